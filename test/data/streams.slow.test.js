// `run --stream` on every back end, and compressed input.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, onTestFinished, test } from "vitest";
import { emulated, lacksEmulator } from "../gpu/targets.js";
import { CLI, invokeWithStats, lacks, nessie, scratch } from "../support/nessie.js";

const PROGRAM = `limit = sum([1, 2]);
function tally((batches, names, total), rows) =
  (batches + 1, drop(names ++ [first(rows[0])], btoi(#names == 2)), total + sum({long(n) : (_, n) in rows}));
function large(count, rows) = (count + #rows, {(name, n) in rows | n > limit});
function total(sum_so_far, xs) = sum_so_far + sum(xs);
function wrong(state, xs) = #xs > state;
function nth(state, xs) = state + xs[1];`;
const table = (count) =>
  `name,n\n${Array.from({ length: count }, (_, i) => `r${i},${i}\n`).join("")}`;

function start(files, env) {
  const cwd = scratch({ "p.nesl": PROGRAM, ...files });
  const argsOf = (args) => ["run", "p.nesl", ...args.split(" ")];
  const options = { cwd, env: { NESSIE_CFLAGS: "-O0", ...env } };
  return {
    cwd,
    argsOf,
    options,
    run: (args, input) => nessie(argsOf(args), { ...options, input }),
  };
}

describe.for(["interp", "js", "cpu", "webgpu", "cuda", "mpi --ranks 2"])("on %s", (backend) => {
  const works = backend === "cuda" ? !lacksEmulator : !lacks(backend.split(" ")[0]);
  const env = () => (backend === "cuda" ? emulated().env : {});

  test.runIf(works)("the state goes from batch to batch of a pipe", async () => {
    const args = `--backend ${backend} --entry tally --arg (0,[][char],0) --stream - --batch 5000`;
    const { stdout, stderr } = await start({}, env()).run(args, table(12000));
    expect(stdout, stderr).toBe('(3, ["r5000", "r10000"], 71994000L)\n');
  });

  test.runIf(works)("a slow pipe's rows come out before it ends", async () => {
    const { cwd, argsOf, options } = start({}, env());
    const args = argsOf(`--backend ${backend} --entry large --arg 0 --stream - --header k,v`);
    const child = spawn(process.execPath, [CLI, ...args], {
      cwd,
      env: { ...process.env, ...options.env },
    });
    onTestFinished(() => void child.kill());
    let [output, errors] = ["", ""];
    child.stdout.on("data", (chunk) => (output += chunk));
    child.stderr.on("data", (chunk) => (errors += chunk));
    const ended = once(child, "close");
    for (const [lines, last] of [
      ["name,n\na,5\nb,1\n", "a,5\n"],
      ["c,7\n", "c,7\n"],
    ]) {
      child.stdin.write(lines);
      while (!output.endsWith(last) && child.exitCode === null)
        await Promise.race([once(child.stdout, "data"), ended]);
    }
    child.stdin.end();
    expect([(await ended)[0], output, errors.split("\n")[0]]).toEqual([0, "k,v\na,5\nc,7\n", "3"]);
  });
});

describe.for(["js", "cpu"].filter((backend) => !lacks(backend)))("on %s", (backend) => {
  test("memory does not grow with the input", async () => {
    const { argsOf, options } = start({
      "short.csv": table(20000),
      "long.csv": table(20000) + table(20000).slice(7).repeat(9),
    });
    const peak = async (name) =>
      (
        await invokeWithStats(
          argsOf(
            `--backend ${backend} --entry tally --arg (0,[][char],0) --stream @${name}.csv --batch 5000`,
          ),
          options,
        )
      ).stats.peakBytes;
    expect(await peak("long")).toBeLessThan(2 * (await peak("short")));
  });

  test("a bad row, or a failure, ends the run and leaves no file", async () => {
    const { cwd, run } = start({ "t.csv": `${table(200000)}x,oops\n` });
    expect(
      await run(
        `--backend ${backend} --entry large --arg 0 --stream @t.csv --batch 999 -o out.csv`,
      ),
    ).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('t.csv: row 200002, column 2 ("n")'),
    });
    expect(readdirSync(cwd).sort()).toEqual(["p.nesl", "t.csv"]);
    expect(
      await run(`--backend ${backend} --entry nth --arg 0 --stream - --batch 2`, "1\n2\n3\n"),
    ).toMatchObject({
      code: 3,
      stderr: expect.stringContaining("index 1 is out of range"),
    });
  });
});

test("streams and arguments may be gzipped, JSON Lines or Parquet", async () => {
  const zipped = gzipSync(table(10));
  const { cwd, run } = start({ "t.csv.gz": zipped, "cut.csv.gz": zipped.subarray(0, -9) });
  const total = async (flags, input) =>
    (await run(`--backend js --entry total --arg 0 ${flags}`, input)).stdout;
  expect(await total("--stream @t.csv.gz#n --batch 3")).toBe("45\n");
  expect(await total("--arg @-#n", zipped)).toBe("45\n");
  expect(await total("--stream -#n --batch 1", '{"n": 1}\n{"n": 2.5}\n')).toBe("3.5\n");
  expect(await total("--stream -", "")).toBe("0\n");
  await run("--backend js --entry reverse --arg @t.csv.gz -o t.parquet --header k,v");
  expect(await total("--stream @t.parquet#v --batch 4")).toBe("45\n");
  expect((await run("--backend js --entry sum --arg @cut.csv.gz#n")).stderr).toContain(
    "its gzip data is damaged",
  );
  expect(
    (
      await run(
        "--backend js --entry large --arg 0 --stream @t.csv.gz --batch 4 -o o.jsonl --header k,v",
      )
    ).stdout,
  ).toBe("10\n");
  expect(readFileSync(join(cwd, "o.jsonl"), "utf8")).toMatch(/^\{"k":"r4","v":4\}\n(.+\n){5}$/);
});

test.for([
  ["--entry wrong --arg 0 --stream -", "must return the next state, int,"],
  ["--entry sum --arg 0 --stream -", "must take a state and rows"],
  ["--entry total --stream -", "needs one --arg"],
  ["--entry total --arg 0 --stream t.csv", "Expected @"],
  ["--entry large --arg 0 --stream - -o o.npy", "a name that ends in .jsonl, .csv, .tsv"],
  ["--entry large --arg 0 --stream - --header a", "2 columns, but --header has 1 name"],
])("%s is refused", async ([flags, message]) => {
  const input = flags.includes("large") ? table(2) : "1\n";
  expect(await start().run(`--backend js ${flags}`, input)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(message),
  });
});
