// Whichever rank fails or is killed, all end, with the report and the output that one process gives.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { CLI, execute, lacks, nessie, scratch } from "../support/nessie.js";
import { QUICK_BUILD } from "./ranks.js";

const FILE = "test/mpi/failures.nesl";
const REAL = ["--ranks", "3"];
const SIMULATED = ["--ranks", "8", "--machine", "sp2"];
const BOTH = '"before"\n"between"\n';

function ending(mode, flags, started) {
  return nessie(["run", FILE, ...flags], { input: mode, env: QUICK_BUILD, started });
}

async function expectReport(flags, { mode, report, stdout = BOTH }) {
  const result = await ending(mode, flags);
  expect(result).toMatchObject({ code: 3, stdout });
  // The message, the line and the caret: once, and nothing from the launcher.
  expect(result.stderr).toMatch(new RegExp(`^${FILE}:${report}\n.*\n +\\^+\n$`));
}

/** Runs until it spins, and then kills the process that the launcher started with this number. */
function killing(flags, wrapping, number) {
  const script = 'echo $$ > "$0.${OMPI_COMM_WORLD_RANK:-0}"; exec "$@"\n';
  const wrapper = join(scratch({ wrapper: script }), "wrapper");
  const args = wrapping(wrapper).map((arg) => `--launcher-arg=${arg}`);
  return ending("k", [...flags, ...args], (child) =>
    child.stdout.on("data", (text) => {
      if (!text.includes("between")) return;
      process.kill(Number(readFileSync(`${wrapper}.${number}`, "utf8")), "SIGKILL");
    }),
  );
}

const FAILURES = [
  { where: "on the last rank", mode: "l", report: "5:\\d+: error: division by zero" },
  { where: "on every rank", mode: "a", report: "6:\\d+: error: index \\d+ is out of range.*" },
  { where: "in host code", mode: "h", report: "7:\\d+: error: index 4000 is out of range.*" },
  { where: "of the program's own", mode: "e", report: "12:\\d+: error: ERROR: stop 7998000" },
  { where: "of endless recursion", mode: "r", report: "3:1: error: recursion is too deep.*" },
  {
    where: "in a kernel that sends nothing",
    mode: "m",
    report: "15:\\d+: error: division by zero",
    stdout: '"before"\n',
  },
];

const KILLED = {
  code: 3,
  stdout: BOTH,
  stderr: expect.stringMatching(/^(Killed\n)?nessie-ts: error: the program was killed.*\n$/),
};

describe.skipIf(lacks("mpi"))("on real ranks", () => {
  test.for(FAILURES)("an error $where", (failure) => expectReport(REAL, failure));

  test("an error while another rank never ends", () =>
    expectReport(REAL, { mode: "s", report: "8:\\d+: error: division by zero" }));

  test("a killed rank", async () => {
    expect(await killing(REAL, (wrapper) => ["sh", wrapper], 1)).toEqual(KILLED);
  });
});

describe.skipIf(lacks("mpi"))("on simulated ranks", () => {
  test.for(FAILURES.filter(({ mode }) => "aerm".includes(mode)))("an error $where", (failure) =>
    expectReport(SIMULATED, failure),
  );

  test("a killed simulator", async () => {
    expect(await killing(SIMULATED, (wrapper) => ["-wrapper", `sh ${wrapper}`], 0)).toEqual(KILLED);
  });

  test("a reader that leaves early", async () => {
    const pipeline = ["-o", "pipefail", "-c", '"$@" | head -n 3', "-"];
    const command = [process.execPath, CLI, "run", FILE, ...SIMULATED];
    const result = await execute("bash", [...pipeline, ...command], {
      input: "p",
      env: QUICK_BUILD,
    });
    expect(result).toEqual({ code: 0, stdout: `${BOTH}line\n`, stderr: "" });
  });
});
