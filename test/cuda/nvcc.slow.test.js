// What can be learnt from the real nvcc without a GPU.
import { describe, expect, test } from "vitest";
import { isInstalled, read } from "../gpu/targets.js";
import { CONFORMANCE, isSweep, sample } from "../support/corpus.js";
import { execute, invoke, run, scratch } from "../support/nessie.js";

const SAMPLE = [
  ["test/gpu/skeletons.nesl", 64],
  ["test/conformance/programs/library-scalar-float.nesl", 32],
  ["test/conformance/programs/printing.nesl", 64],
];
const BENCHMARKS = JSON.parse(read("bench/suite.json")).map(({ name }) => name);

const hasNvcc = isInstalled("nvcc");
if (!hasNvcc) console.warn("nvcc was not found, so it has compiled none of the CUDA output");

async function nvcc(text, bits, flags) {
  const cwd = scratch({ "foo.nesl": text });
  const compiled = await invoke(["compile", "foo.nesl", "--float", String(bits)], { cwd });
  expect(compiled.code, compiled.stderr).toBe(0);
  return execute("nvcc", [...flags, "foo.cu"], { cwd });
}

async function expectMissing(env, what) {
  const ending = await run("0;", "--backend cuda", { env });
  expect(ending).toEqual({ code: 2, stdout: "", stderr: expect.stringContaining(what) });
}

test("without nvcc, the cuda back end exits 2 and says so", () =>
  expectMissing({ NVCC: "/no/such/nvcc" }, "nvcc was not found"));

describe.runIf(hasNvcc)("nvcc", () => {
  test("without a GPU, the cuda back end exits 2 and says so", () =>
    expectMissing({ CUDA_VISIBLE_DEVICES: "-1" }, "no CUDA GPU was found"));

  test.for([...sample(SAMPLE, 3), ...(isSweep ? CONFORMANCE.map((file) => [file, 64]) : [])])(
    "builds %s with %d-bit floats, and has nothing to say",
    async ([file, bits]) => {
      expect(await nvcc(read(file), bits, [])).toEqual({ code: 0, stdout: "", stderr: "" });
    },
  );

  test.for(sample(BENCHMARKS, 4, 1))("spills no registers in %s", async (name) => {
    const text = `${read(`bench/nesl/${name}.nesl`)}bench(100000);`;
    const { stderr } = await nvcc(text, 64, ["-cubin", "-Xptxas", "-v"]);
    expect([...new Set(stderr.match(/\d+(?= bytes spill)/g))], stderr).toEqual(["0"]);
  });
});
