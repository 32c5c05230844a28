// The messaging runtime, driven by net-check.c on real MPI and on simulated machines.
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { prepareSimulation } from "../../src/cli/options/machine.ts";
import { LAYERS, ROUTERS } from "../../src/machines/machine.ts";
import { routing } from "../../src/machines/topology.ts";
import { execute, ROOT, scratch } from "../support/nessie.js";

const missing =
  !process.env.CI && ["mpicc", "smpicc"].some((tool) => spawnSync(tool, ["--version"]).error);
let built;

function launch(machine, ranks, part, choice) {
  const { platform, hosts, options, programArguments } = prepareSimulation(machine, ranks, choice);
  const cwd = scratch({ "platform.xml": platform, hosts });
  const args = [
    "-quiet",
    "-np",
    ranks,
    "-platform",
    "platform.xml",
    "-hostfile",
    "hosts",
    ...options,
  ];
  return execute("smpirun", [...args, join(built, "smpicc"), part, ...programArguments], { cwd });
}

function launchReal(ranks, ...args) {
  const flags = ["--allow-run-as-root", "--oversubscribe", "-np", ranks];
  return execute("mpirun", [...flags, join(built, "mpicc"), ...args]);
}

async function printed(ending) {
  const { code, stdout, stderr } = await ending;
  expect(code, stderr).toBe(0);
  return JSON.parse(stdout);
}

const simulate = (...args) => printed(launch(...args));

describe.skipIf(missing)("the messaging runtime", () => {
  beforeAll(() => {
    built = mkdtempSync(join(tmpdir(), "nessie-test-"));
    const source = join(ROOT, "test/mpi/net-check.c");
    for (const compiler of ["mpicc", "smpicc"])
      execFileSync(
        compiler,
        ["-Wall", `-I${join(ROOT, "runtime/mpi/net")}`, source, "-o", compiler],
        { cwd: built },
      );
  });
  afterAll(() => rmSync(built, { recursive: true }));

  test("every layer and router delivers in order, and sums floats alike, on any network", async () => {
    const sums = [];
    for (const layer of LAYERS) {
      sums.push((await printed(launchReal(3, "everything", "--layer", layer))).sum);
      sums.push((await simulate("cm5", 3, "everything", { layer })).sum);
    }
    expect(new Set(sums).size).toBe(1);
  });

  test.each([
    ["sp1", 1, "deposit"],
    ["sp2", 2, "stream"],
    ["t3d", 8, "deposit"],
    ["iwarp", 7, "stream"],
    ["iwarp", 16, "active"],
    ["paragon", 13, "buffered"],
    ["myrinet", 21, "stream"],
    ["cm5", 37, "active"],
    ["iwarp", 64, "deposit"],
  ])("%s with %i ranks and the %s layer", async (machine, ranks, layer) => {
    const { messages } = await simulate(machine, ranks, "everything", { layer });
    expect(messages > 0).toBe(ranks > 1);
  });

  test("simulated time and counts repeat exactly", async () => {
    const run = () => simulate("myrinet", 9, "everything");
    expect(await run()).toEqual(await run());
  });

  test("work is charged at the machine's rates", async () => {
    expect(await simulate("cm5", 3, "work")).toMatchObject({
      seconds: 4,
      computing: 3,
      messages: 0,
    });
  });

  test.each([
    ["cm5", "active", 13.1, 10],
    ["paragon", "active", 189, 38],
    // The receiver copies each buffer, and so cannot keep up with 38 MB/s.
    ["paragon", "buffered", 164, 8192 / (56 + (2 * 8192) / 73.9)],
    ["sp1", "active", 88.6, 10],
    ["sp2", "active", 51, 34.3],
    ["t3d", "deposit", 1, 126],
    ["myrinet", "stream", 24, 63],
  ])("%s's %s layer has its file's round trip and rate", async (machine, layer, trip, rate) => {
    const { roundTrip, peakRate } = await simulate(machine, 2, "ping", { layer });
    // The T3D's round trip is shorter than the overhead of its two sends.
    expect(Math.abs(roundTrip / trip - 1)).toBeLessThan(machine === "t3d" ? 0.35 : 0.05);
    expect(Math.abs(peakRate / rate - 1)).toBeLessThan(0.05);
  });

  test("a sum takes no message on a control network, and two a rank without one", async () => {
    const [control, tree] = [await simulate("cm5", 27, "sum"), await simulate("sp2", 27, "sum")];
    expect(control).toMatchObject({ messages: 0, seconds: 31.2e-6 });
    expect(tree).toMatchObject({ messages: 2 * 26, sum: control.sum });
  });

  test("the deposit layer starts and finishes on 256 ranks", async () => {
    expect(await simulate("t3d", 256, "lone")).toMatchObject({ messages: 256 * 8 + 1 });
  });

  test.each(ROUTERS)("one record costs P log P messages under %s", async (router) => {
    const { messages } = await simulate("cm5", 32, "lone", { router });
    const censuses = router === "two-phase" ? 2 : 1;
    expect(messages).toBe(censuses * (32 * 5 + 1));
  });

  test.each([5, 16])("the h-relation's bins keep their bounds on %i ranks", async (ranks) => {
    const patterns = await simulate("sp2", ranks, "bins");
    const slack = patterns.map(([sent, received, first, second]) => [
      sent / ranks + (ranks - 1) / 2 - first,
      received / ranks + (ranks - 1) / 2 - second,
    ]);
    expect(Math.min(...slack.flat())).toBeGreaterThanOrEqual(0);
    expect(slack[3], "the worst case meets them").toEqual([0, 0]);
  });

  test("the torus schedule sends every message once, and one to a link in each phase", async () => {
    const moves = await simulate("sp2", 1, "schedules");
    expect(new Set(moves.map(([side]) => side))).toEqual(new Set([4, 8, 12, 16]));
    for (const side of [4, 8, 12, 16]) {
      const torus = { topology: "torus", dimensions: 2, nodesPerSwitch: 1 };
      const route = routing(torus, side ** 2);
      const own = moves.filter((move) => move[0] === side).map((move) => move.slice(1));
      const distinct = (key) => new Set(own.map(key)).size;
      expect(own.length).toBe(side ** 4);
      expect(distinct(([, node, to]) => `${node} ${to}`)).toBe(side ** 4);
      const sends = new Set(own.map(([phase, node, to]) => `${phase} ${node} ${to}`));
      expect(own.every(([phase, node, , from]) => sends.has(`${phase} ${from} ${node}`))).toBe(
        true,
      );

      const phases = distinct(([phase]) => phase);
      const uses = own.flatMap(([phase, node, to]) =>
        route(node, to).map(({ id }) => `${phase} ${id}`),
      );
      expect(new Set(uses).size).toBe(uses.length);
      const everyLinkIsBusy = side % 8 === 0;
      expect(phases).toBe(side ** 3 / (everyLinkIsBusy ? 8 : 4));
      expect(uses.length).toBe(phases * side ** 2 * (everyLinkIsBusy ? 4 : 2));
    }
  });

  test("one rank's abort ends the rest with its code", async () => {
    expect((await launchReal(3, "fail")).code).toBe(3);
    expect((await launch("cm5", 3, "fail")).code).toBe(3);
  });

  test.each([
    ["--layer", "fast", "error: --layer takes buffered, active, stream or deposit\n"],
    ["--costs", "barrier=1", "error: --costs takes the costs of a simulated machine\n"],
  ])("%s %s is refused once", async (option, value, message) => {
    const { code, stderr } = await launchReal(2, "everything", option, value);
    expect([code, stderr.split(message).length]).toEqual([2, 2]);
  });
});
