// Times the reading of tables beside `numpy.loadtxt`, and gives the memory that it takes.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const CLI = fileURLToPath(new URL("../bin/nessie-ts.js", import.meta.url));
const [ROWS, ROUNDS] = [3_000_000, 3];
const noise = (i) => (Math.imul(i, 2654435761) >>> 0) / 2 ** 32;
/** For each table: a row, its types in NESL and in NumPy, and its bytes in our columns. */
const TABLES = {
  "an int and two floats": [
    (i) => `${i},${(1000 * noise(i)).toFixed(2)},${noise(i + 1).toFixed(6)}`,
    "int, float, float",
    "i4,f8,f8",
    20,
  ],
  "floats of 17 digits": [(i) => `${noise(i)},${noise(i + 1)}`, "float, float", "f8,f8", 16],
  "a name and two numbers": [
    (i) => `item${100 + (i % 900)},${i % 50},${(100 * noise(i)).toFixed(2)}`,
    "[char], int, float",
    "U7,i4,f8",
    44,
  ],
};

/** Python starts the command, since it can ask for a child's peak memory. */
const MEASURE = `import resource, subprocess, sys, time
begun = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(time.perf_counter() - begun, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1e3)`;
const PYTHON = process.env.PYTHON ?? "/usr/bin/python3";

/** The least seconds and megabytes of a command on the table, beyond those on one row of it. */
function costOf(command, cwd) {
  const [whole, start] = ["t.csv", "one.csv"].map((file) => {
    const once = () =>
      execFileSync(PYTHON, ["-c", MEASURE, ...command(file)], { cwd, encoding: "utf8" })
        .split(" ")
        .map(Number);
    const rounds = Array.from({ length: ROUNDS }, once);
    return [0, 1].map((k) => Math.min(...rounds.map((round) => round[k])));
  });
  return whole.map((cost, k) => cost - start[k]);
}

const cwd = mkdtempSync(join(tmpdir(), "nessie-bench-"));
try {
  const rows = Object.entries(TABLES).map(([table, [row, type, dtype, bytes]]) => {
    writeFileSync(
      join(cwd, "t.csv"),
      Array.from({ length: ROWS }, (_, i) => `${row(i)}\n`).join(""),
    );
    writeFileSync(join(cwd, "one.csv"), `${row(1)}\n`);
    writeFileSync(join(cwd, "p.nesl"), `function rows(table) : [(${type})] -> int = #table;`);
    const [ours, megabytes] = costOf(
      (file) => [
        process.execPath,
        CLI,
        "run",
        "p.nesl",
        "--backend",
        "js",
        "--entry",
        "rows",
        "--arg",
        `@${file}`,
      ],
      cwd,
    );
    const [numpy] = costOf(
      (file) => [PYTHON, "-c", `import numpy; numpy.loadtxt("${file}", "${dtype}", delimiter=",")`],
      cwd,
    );
    const rounded = (x, digits) => Number(x.toFixed(digits));
    return {
      table,
      "file, MB": rounded(statSync(join(cwd, "t.csv")).size / 1e6, 0),
      "ours, s": rounded(ours, 2),
      "loadtxt, s": rounded(numpy, 2),
      ratio: rounded(ours / numpy, 2),
      "peak, MB": rounded(megabytes, 0),
      "columns, MB": (ROWS * bytes) / 1e6,
    };
  });
  console.table(rows);
} finally {
  rmSync(cwd, { recursive: true });
}
