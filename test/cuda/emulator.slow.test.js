// The emulator must notice the mistakes that it exists to find.
import { join } from "node:path";
import { beforeEach, describe, expect, test } from "vitest";
import { emulated, lacksEmulator, ORDERS } from "../gpu/targets.js";
import { execute, invoke, outputOf, ROOT, run, scratch } from "../support/nessie.js";

const SORT = `xs = {rem(i * 7919, 251) : i in [0:60000]};
              sum({x * i : x in sort(xs); i in [0:60000]});`;
const BARRIER = "__syncthreads();";

/** How the CUDA text ends when it is run in each order. */
async function endingsOf(source, sanitize = false) {
  const [cwd, { env }] = [scratch({ "program.cu": source }), emulated({ sanitize })];
  const args = [...env.NESSIE_NVCCFLAGS.split(" "), "program.cu", "-o", "program"];
  expect(await execute(env.NVCC, args, { cwd, env })).toMatchObject({ code: 0, stderr: "" });
  const endings = [];
  for (const EMULATOR_ORDER of ORDERS)
    endings.push(await execute(join(cwd, "program"), [], { env: { ...env, EMULATOR_ORDER } }));
  return endings;
}

describe.skipIf(lacksEmulator)("the emulator", () => {
  let source, right;
  const isRight = ({ code, stdout }) => code === 0 && stdout === right;
  const altered = (pattern, replacement) => {
    expect(source).toMatch(pattern);
    return source.replace(pattern, replacement);
  };

  beforeEach(async () => {
    source ??= (await invoke(["compile", "-"], { input: SORT })).stdout;
    right ??= await outputOf(SORT, "--backend js");
  });

  test("passes the program as it is", async () => {
    expect((await endingsOf(source)).every(isRight)).toBe(true);
  });

  test("catches the removal of any one barrier", async () => {
    // The one before `stalled` matters only if a block stalls between two barriers, which the emulator's never do.
    const barriers = [...source.matchAll(/__syncthreads\(\);(?!\s*int32_t stalled)/g)];
    expect(barriers.length).toBeGreaterThan(0);
    for (const [k, { index }] of barriers.entries()) {
      const endings = await endingsOf(
        source.slice(0, index) + source.slice(index + BARRIER.length),
      );
      expect(endings.every(isRight), `without barrier ${k}`).toBe(false);
    }
  });

  test("catches the host reading device memory", async () => {
    const [{ code }] = await endingsOf(altered("start_read(vector->host", "memcpy(vector->host"));
    expect(code).toBe("SIGSEGV");
  });

  test("catches a read-back that does not wait", async () => {
    const endings = await endingsOf(altered("CHECK(cudaStreamSynchronize, stream);", ""));
    expect(endings.some(isRight)).toBe(false);
  });

  test("catches a write past the end of a vector", async () => {
    const [{ stderr }] = await endingsOf(
      altered(/(KERNEL kernel_1_run[^]*?k_0) < /, "$1 <= "),
      true,
    );
    expect(stderr).toContain("AddressSanitizer");
  });

  test("reports exhausted device memory as a run-time error", async () => {
    const small = emulated({ EMULATOR_MEGABYTES: "1" });
    const { code, stderr } = await run("xs = [0:1000000]; sum(xs);", "--backend cuda", small);
    expect(stderr).toMatch(/^<stdin>:1:\d+: error: the device is out of memory/);
    expect(code).toBe(3);
  });
});

test.skipIf(lacksEmulator).for([32, 64])(
  "%d-bit floats convert as in the C library",
  async (bits) => {
    const [file, program] = [join(ROOT, "test/cuda/decimal.c"), join(scratch(), "decimal")];
    await execute("gcc", ["-O1", `-DFLOAT_BITS=${bits}`, file, "-o", program, "-lm"]);
    expect((await execute(program, [])).stdout).toBe("0 wrong\n");
  },
);
