// Machine files, and the networks made from them.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { UsageError } from "../../src/cli/errors.ts";
import { prepareSimulation } from "../../src/cli/options/machine.ts";
import { BUILT_IN_MACHINES } from "../../src/machines/built-in.ts";
import { parseMachine } from "../../src/machines/parse.ts";
import { gridExtents, routing } from "../../src/machines/topology.ts";
import { ROOT, scratch } from "../support/nessie.js";

const manual = readFileSync(join(ROOT, "docs/multicomputers.md"), "utf8");
const [, EXAMPLE] = /```json\n(.*?)```/s.exec(manual);

const fromFile = (contents) =>
  prepareSimulation(join(scratch({ "m.json": contents }), "m.json"), 4);
const networkOf = (name) => parseMachine(BUILT_IN_MACHINES.get(name), name).network;

function edited(edit) {
  const machine = JSON.parse(EXAMPLE);
  edit(machine);
  return JSON.stringify(machine);
}

test.each([...BUILT_IN_MACHINES])("%s cites or marks every number", (_, text) => {
  const uncited = [];
  JSON.parse(text, function (key, value) {
    const cited = key === "value" && Boolean(this.source) !== Boolean(this.assumed);
    if (typeof value === "number" && !cited) uncited.push(key);
    return value;
  });
  expect(uncited).toEqual(["version"]);
});

test("each machine has its native layer by default", () => {
  const names = [...BUILT_IN_MACHINES.keys()];
  expect(Object.fromEntries(names.map((name) => [name, prepareSimulation(name, 2).layer]))).toEqual(
    {
      cm5: "active",
      paragon: "buffered",
      sp1: "buffered",
      sp2: "active",
      t3d: "deposit",
      iwarp: "deposit",
      myrinet: "stream",
    },
  );
});

test.each([
  ["UTF-8", (text) => text],
  ["UTF-8 with a mark and CRLF", (text) => `\ufeff${text.replaceAll("\n", "\r\n")}`],
  ["UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
])("the manual's example is read in %s", (_, encode) => {
  const { name, programArguments } = fromFile(encode(EXAMPLE));
  expect(name).toBe("A small cluster");
  expect(programArguments.at(-1)).toContain("operation=1e-9,memory_byte=1e-10,");
});

test("a machine's name reaches neither SimGrid nor the command line", () => {
  const { name, ...rest } = fromFile(edited((m) => (m.name = '"><zone $(id)')));
  expect({ ...rest, name: "A small cluster" }).toEqual(fromFile(EXAMPLE));
  expect(name).toBe('"><zone $(id)');
});

test.each(
  [
    ['{\n  "version": 1,\n  name', "m.json:3:3: this is not JSON"],
    ["", "m.json: this is not JSON"],
    ["[]", "m.json: a machine must be an object, not a list"],
    [edited((m) => delete m.version), "m.json: version is missing"],
    [edited((m) => (m.version = 2)), "version is 2, but this release reads only version 1"],
    [edited((m) => (m.node.memoryRate = 0)), "node.memoryRate must be a number from 0.001 to"],
    [edited((m) => (m.node.memoryRate = { value: "9" })), "node.memoryRate.value must be a number"],
    [edited((m) => (m.layers.buffered.roundtrip = 1)), "layers.buffered.roundtrip is not a field"],
    [edited((m) => (m.network.topology = "ring")), 'network.topology must be "crossbar" or'],
    [edited((m) => (m.network.dimensions = 2.5)), "network.dimensions must be a whole number"],
    [
      edited((m) => (m.network.wormhole = true)),
      "network.wormhole needs a torus of two dimensions",
    ],
    [edited((m) => (m.nativeLayer = "stream")), 'nativeLayer is "stream", which is not among'],
  ].map(([text, message]) => [message, text]),
)("a faulty file: %s", (message, text) => {
  expect(() => fromFile(text)).toThrow(UsageError);
  expect(() => fromFile(text)).toThrow(message);
});

test.each([
  ["cm2", 4, "the machine cm2 is neither a file nor one of cm5, paragon"],
  [ROOT, 4, "is neither a file"],
  ["cm5", 513, "from 1 to 512 ranks, not 513"],
])("a faulty request: %s, %i", (machine, ranks, message) => {
  expect(() => prepareSimulation(machine, ranks)).toThrow(message);
});

test("grids are as near to cubes as the nodes allow", () => {
  const extents = (name, nodes) => gridExtents(networkOf(name), nodes).join("x");
  expect([1, 7, 32, 64, 144].map((nodes) => extents("iwarp", nodes))).toEqual([
    "1x1",
    "3x3",
    "8x4",
    "8x8",
    "12x12",
  ]);
  expect([extents("t3d", 512), extents("myrinet", 128)]).toEqual(["8x8x4", "4x4x2"]);
});

test("a torus wraps round and a mesh does not", () => {
  const hops = (name) => routing(networkOf(name), 64)(0, 63).length;
  expect([hops("iwarp"), hops("paragon")]).toEqual([2, 14]);
});

test("the CM-5's tree leaves a node 10 MB/s beyond its 4 neighbours, and 5 beyond 16", () => {
  const upward = routing(networkOf("cm5"), 256)(0, 255).filter(({ id }) => id.startsWith("u"));
  expect(upward.map(({ rate }, level) => rate / 4 ** (level + 1))).toEqual([10, 5, 5]);
});
