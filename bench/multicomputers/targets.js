// Published measurements, and how each is simulated. No machine file takes a number from here.
// A target's `rows` are [what, unit, published], and `simulate` gives one value for each.
import { experiment, program } from "./simulator.js";

const micro = (seconds) => seconds * 1e6;
const powersOfTwo = (from, to) => Array.from({ length: to - from + 1 }, (_, k) => 2 ** (from + k));
const loopMeans = (on, ...names) => names.map((name) => micro(experiment(on, name, 100)[0]));
const rate = (on, name, size, amount = size) => amount / micro(experiment(on, name, size)[0]);

/** The size at which the rate is half of that at the last size, by interpolation. */
function halfRateSize(on, name, sizes) {
  const rates = experiment(on, name, ...sizes).map((seconds, k) => sizes[k] / seconds);
  const half = rates.at(-1) / 2;
  const k = rates.findIndex((reached) => reached >= half);
  return (
    sizes[k - 1] * (sizes[k] / sizes[k - 1]) ** ((half - rates[k - 1]) / (rates[k] - rates[k - 1]))
  );
}

const WORDS = 2 ** 16;

const permute = (id, machine, layer, published) => ({
  id,
  on: { machine, ranks: 32, layer },
  source: "Hardwick",
  rows: [[`random permute, ${layer}`, "Mword/s per node", published]],
  simulate: (on) => [rate(on, "random_permute", WORDS)],
});

const sumByMessages = (machine, published) => ({
  id: `sum-${machine}`,
  on: { machine, ranks: 32, layer: "buffered" },
  source: "Hardwick",
  rows: [["sum by buffered messages", "µs", published]],
  simulate: (on) => loopMeans(on, "sum_by_messages"),
});

const trees = (ranks, published) => ({
  id: `trees-${ranks}`,
  on: { machine: "cm5", ranks },
  source: "Luna",
  rows: ["broadcast", "reduce", "scan"].map((name, k) => [`${name} on a tree`, "µs", published[k]]),
  simulate: (on) => loopMeans(on, "fenced_broadcast", "fenced_reduce", "fenced_scan"),
});

const gGroup = (machine, bytes, router, [small, large]) => ({
  id: `g-group-${machine}-${router}`,
  on: { machine, ranks: 64, router },
  source: "Bader",
  rows: [
    [`g-group of 2^20, ${router}`, "ms", small],
    [`g-group of 2^22, ${router}`, "ms", large],
  ],
  simulate: (on) => experiment(on, `g_group_${bytes}`, 2 ** 14, 2 ** 16).map((s) => s * 1e3),
});

const iwarpAllToAll = (router, published) => ({
  id: `all-to-all-iwarp-${router}`,
  on: { machine: "iwarp", ranks: 64, router },
  source: "Hinrichs",
  rows: [[`all-to-all of 16 KB, ${router}`, "MB/s in all", published]],
  simulate: (on) => [rate(on, "all_to_all", 16384, 64 * 64 * 16384)],
});

const t3dAllToAll = (router, published) => ({
  id: `all-to-all-t3d-${router}`,
  on: { machine: "t3d", ranks: 512, router },
  source: "Stricker 1",
  slow: true,
  rows: [[`all-to-all of 64 KB, ${router}`, "MB/s per node", published]],
  simulate: (on) => [rate(on, "all_to_all", 65536, 512 * 65536)],
});

export const PRIMITIVES = [
  permute("permute-cm5-active", "cm5", "active", 0.11),
  {
    id: "permute-half-rate",
    on: { machine: "cm5", ranks: 32 },
    source: "Hardwick",
    rows: [["random permute, size for half the rate", "words per node", 4.5]],
    simulate: (on) => [halfRateSize(on, "random_permute", powersOfTwo(0, 14))],
  },
  permute("permute-cm5-buffered", "cm5", "buffered", 0.07),
  permute("permute-paragon", "paragon", "buffered", 0.24),
  permute("permute-sp1", "sp1", "buffered", 0.24),
  {
    id: "sum-control",
    on: { machine: "cm5", ranks: 32 },
    source: "Hardwick",
    rows: [["sum on the control network", "µs", 75]],
    simulate: (on) => loopMeans(on, "sum"),
  },
  sumByMessages("sp1", 750),
  sumByMessages("paragon", 900),
  sumByMessages("cm5", 2350),
  trees(4, [25.2, 22.3, 48.1]),
  trees(64, [68.3, 65.3, 134.1]),
  {
    id: "trees-paragon",
    on: { machine: "paragon", ranks: 8, layer: "active" },
    source: "Luna",
    rows: Object.entries({ barrier: 705, broadcast: 453, reduce: 486, scan: 661 }).map(
      ([name, published]) => [`${name} on a tree, active`, "µs", published],
    ),
    simulate: (on) => loopMeans(on, "net_barrier", "tree_broadcast", "tree_reduce", "tree_scan"),
  },
  {
    id: "both-ways",
    on: { machine: "cm5", ranks: 2 },
    source: "von Eicken",
    rows: [["bulk transfer both ways at once", "MB/s each way", 5]],
    simulate: (on) => [rate(on, "both_ways", 2 ** 20)],
  },
  {
    id: "send-receive",
    on: { machine: "cm5", ranks: 2 },
    source: "von Eicken",
    rows: [
      ["request, reply and data: start-up", "µs", 23],
      ["request, reply and data: per byte", "µs", 0.12],
    ],
    simulate(on) {
      const [short, long] = experiment(on, "one_way", 256, 4096).map(micro);
      const perByte = (long - short) / (4096 - 256);
      return [short - 256 * perByte, perByte];
    },
  },
  {
    id: "blocking-store",
    on: { machine: "sp2", ranks: 2 },
    source: "Chang",
    rows: [["blocking store, size for half the rate", "bytes", 2800]],
    simulate: (on) => [halfRateSize(on, "acknowledged", powersOfTwo(7, 22))],
  },
  gGroup("cm5", 8, "two-phase", [153, 609]),
  gGroup("cm5", 8, "direct", [236, 1040]),
  gGroup("t3d", 16, "two-phase", [33.4, 131]),
  gGroup("t3d", 16, "direct", [30.6, 125]),
  t3dAllToAll("direct", 31.1),
  t3dAllToAll("phased", 55.5),
  {
    id: "transpose",
    on: { machine: "t3d", ranks: 64 },
    source: "Stricker 2",
    rows: [["transpose of 1024², packed", "MB/s per node", 20]],
    simulate: (on) => [rate(on, "transpose", 2 ** 14, 16 * 2 ** 14)],
  },
  iwarpAllToAll("direct", 500),
  iwarpAllToAll("phased", 2000),
  {
    id: "multicast",
    on: { machine: "myrinet", ranks: 64 },
    source: "Bhoedjang",
    rows: [
      ["multicast, shortest message", "µs", 72],
      ["multicast, long message", "MB/s", 28],
    ],
    simulate(on) {
      const [shortest, long] = experiment(on, "broadcast", 1, 2 ** 18).map(micro);
      return [shortest, 2 ** 18 / long];
    },
  },
];

/** `published` is in milliseconds, by the logarithm of the size. */
const unfused = (id, what, file, ranks, source, published) => ({
  id,
  on: { machine: "cm5", ranks, fusion: "none" },
  source,
  rows: Object.entries(published).map(([power, ms]) => [`${what} of 2^${power}`, "ms", ms]),
  simulate: (on) =>
    program(on, file, ...Object.keys(published).map((power) => 2 ** power)).map((s) => s * 1e3),
});

export const PROGRAMS = [
  unfused("linefit", "line fit", "nesl/linefit.nesl", 256, "Blelloch", {
    10: 3.9,
    14: 4.0,
    18: 10.1,
    22: 325.1,
  }),
  unfused("median", "median", "nesl/median.nesl", 256, "Blelloch", {
    10: 18.5,
    14: 28.5,
    18: 59.6,
    22: 524.3,
  }),
  unfused("sort", "radix sort", "multicomputers/sort.nesl", 32, "Bader", {
    17: 143,
    21: 1600,
    24: 12500,
  }),
];

/** By the first row of each of two targets. */
export const RANKINGS = [
  ["iwarp: phased over direct", "all-to-all-iwarp-phased", "all-to-all-iwarp-direct"],
  ["cm5: two-phase over direct", "g-group-cm5-two-phase", "g-group-cm5-direct"],
  ["cm5: active over buffered", "permute-cm5-active", "permute-cm5-buffered"],
  ["t3d: direct over two-phase", "g-group-t3d-direct", "g-group-t3d-two-phase"],
  ["t3d: phased over direct", "all-to-all-t3d-phased", "all-to-all-t3d-direct"],
];
