// How many dispatches and read-backs programs take. WebGPU and CUDA must count alike.
import { describe, expect, test } from "vitest";
import { lacks, measure } from "../support/nessie.js";
import { emulated, lacksEmulator } from "./targets.js";

/** One dispatch, which leaves `xs` on the device. */
const INPUT = "xs = {rem(i * 7, 1000) : i in [0:100000]};";

describe.for(["webgpu", "cuda"])("%s", (backend) => {
  const works = backend === "cuda" ? !lacksEmulator : !lacks(backend);
  const counts = (text) => measure(text, `--backend ${backend}`, backend === "cuda" && emulated());

  test.runIf(works)("reductions are two dispatches and one read-back, however many", async () => {
    const text =
      "(sum(xs), max_val(xs), all({x < 999 : x in xs}), sum({float(x) : x in xs}) > 1.0)";
    const stdout = "(49950000, 999, f, t)\n";
    expect(await counts(`${INPUT} ${text};`)).toMatchObject({
      stdout,
      dispatches: 1 + 2,
      readbacks: 1,
    });
  });

  test.runIf(works)("consecutive kernels share a read-back", async () => {
    const text = "(sum(xs), sum(take(xs, 50000)), sum(drop(xs, 90000)))";
    const stdout = "(49950000, 24975000, 4995000)\n";
    expect(await counts(`${INPUT} ${text};`)).toMatchObject({
      stdout,
      dispatches: 1 + 6,
      readbacks: 1,
    });
  });

  test.runIf(works)("a total that only kernels need stays on the device", async () => {
    const text = "let mean = sum(xs) / #xs in sum({abs(x - mean) : x in xs})";
    expect(await counts(`${INPUT} ${text};`)).toMatchObject({ stdout: "25000000\n", readbacks: 1 });
  });

  test.runIf(works)("scans and filters are one dispatch, flat or segmented", async () => {
    const flat = "let (a, b) = (plus_scan(xs), {x in xs | x < 9}) in a[99999] + b[800]";
    expect(await counts(`${INPUT} ${flat};`)).toMatchObject({
      stdout: "49949013\n",
      dispatches: 1 + 1,
    });
    const rows =
      "rows = partition(xs, dist(1000, 100)); flatten({plus_scan(row) : row in rows})[999]";
    expect(await counts(`${INPUT} ${rows};`)).toMatchObject({
      stdout: "498507\n",
      dispatches: 1 + 1,
    });
  });

  test.runIf(works)("a sort of ints is five dispatches, and no read-back", async () => {
    const expected = { stdout: "543\n", dispatches: 1 + 5, readbacks: 1 };
    expect(await counts(`${INPUT} sort(xs)[54321];`)).toMatchObject(expected);
  });

  test.runIf(works)("a long run of short steps leaves the device", async () => {
    const fill =
      "function fill(s, i) = if i == #s then s else fill(rep(s, s[i - 1] + 1, i), i + 1);";
    const { stdout, dispatches, readbacks } = await counts(
      `${fill} fill(dist(0, 200000), 1)[199999];`,
    );
    expect(stdout).toBe("199999\n");
    expect(dispatches + readbacks).toBeLessThan(100);
  });
});
