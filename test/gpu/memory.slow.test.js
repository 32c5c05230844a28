// Programs whose flattened temporaries would not fit, on both GPU back ends.
import { describe, expect, test } from "vitest";
import { lacks, measure, outputOf, run } from "../support/nessie.js";
import { emulated, lacksEmulator } from "./targets.js";

const MEBIBYTE = 2 ** 20;
/** Each makes 30 MB or more of inner sequences. */
const NESTS = {
  "of one length": "sum({plus_scan({rem(i + j, 3) : j in [0:2000]})[1999] : i in [0:4000]});",
  "whose lengths are read": `sizes = {1000 + rem(i * 7, 2000) : i in [0:4000]};
    sum({plus_scan(dist(n, n))[n / 2] : n in sizes});`,
  "that are filtered and indexed":
    "sum({{j in [0:3000] | rem(i + j, 7) > 0}[i / 2] : i in [0:4000]});",
  "that are sorted": "sum({sort({rem(i * j, 1009) : j in [0:1000]})[500] : i in [0:1500]});",
  "that shrink": `sum({sum({plus_scan(dist(i, 120 - j))[119 - j] : j in [0:120]}) : i in [0:1000]});`,
  "that yield rows": `rows = {take(plus_scan({i + j : j in [0:i]}), i / 1000) : i in [0:4000]};
    sum({sum(row) : row in rows});`,
};

describe.for(["webgpu", "cuda"])("%s", (backend) => {
  const works = backend === "cuda" ? !lacksEmulator : !lacks(backend);
  const options = () => (backend === "cuda" ? emulated() : {});
  const measured = async (text, flags = "") => {
    const stats = await measure(text, `--backend ${backend}${flags}`, options());
    expect(stats.stdout).toBe(await outputOf(text, "--backend js"));
    return stats;
  };

  test.runIf(works).for(Object.entries(NESTS))("nests %s run in slices", async ([, text]) => {
    expect((await measured(text, " --memory-limit 8M")).peakBytes).toBeLessThan(8 * MEBIBYTE);
  });

  test.runIf(works)("what cannot be sliced gets an error that names the limit", async () => {
    const text = "xs = plus_scan([0:3000000]); xs[9];";
    const { code, stderr } = await run(text, `--backend ${backend} --memory-limit 8M`, options());
    expect(stderr).toMatch(
      /^<stdin>:1:\d+: error: this needs 12 MiB .* --memory-limit allows 8 MiB/,
    );
    expect(code).toBe(3);
  });

  test.runIf(works)("tables that a loop updates are not copied at each step", async () => {
    const text = `function fill(table, k) = if k == 0 then table else fill(table <- [(k, k), (0, table[k + 1])], k - 1);
      sum({sum(fill(dist(b, 8192), 50 + b)) : b in [0:32]});`;
    const { peakBytes, dispatches } = await measured(text);
    expect(peakBytes).toBeLessThan(8 * MEBIBYTE);
    expect(dispatches).toBeLessThan(20);
  });

  test.runIf(works)("tables too long for a thread do not pile up", async () => {
    const text = `function fill(table, k) = if k == 0 then table else fill(rep(table, k, k), k - 1);
      sum({sum(fill(dist(b, 600000), 20 + b)) : b in [0:2]});`;
    expect((await measured(text)).peakBytes).toBeLessThan(32 * MEBIBYTE);
  });

  test.runIf(works)("a product's pairs are never listed", async () => {
    const text = `a = {{rem(i + j, 3) : j in [0:128]} : i in [0:128]};
      sum(flatten({{sum({x * y : x in p; y in q}) : q in a} : p in a}));`;
    expect((await measured(text)).peakBytes).toBeLessThan(MEBIBYTE / 4);
  });
});

test.skipIf(lacks("webgpu"))("a nest of more than 2^31 positions is run in parts", async () => {
  const text = "n = 1100000; sum({sum({1 : j in [0:n]}) / n : i in [0:2000]});";
  expect(await outputOf(text, "--backend webgpu")).toBe("2000\n");
});

test.for(["0", "64", "2P", "-1G", "lots"])("the limit %s is refused", async (size) => {
  const stderr = expect.stringContaining("Expected a size from 1M to 1T");
  expect(await run("0;", `--backend webgpu --memory-limit ${size}`)).toMatchObject({
    code: 2,
    stderr,
  });
});

test("a back end without a device refuses the limit", async () => {
  const stderr = expect.stringContaining("is for WebGPU and CUDA");
  expect(await run("0;", "--backend js --memory-limit 1G")).toMatchObject({ code: 2, stderr });
});
