// WebGPU's limits, adapters and ways of failing.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { openDevice } from "../../runtime/node/gpu.ts";
import { runOnWebGpu } from "../../runtime/webgpu/runtime.ts";
import { printWgsl } from "../../src/backends/wgsl/print.ts";
import { TARGETS } from "../../src/backends/targets.ts";
import { compileToImp } from "../../src/pipelines.ts";
import { check } from "../frontend/harness.js";
import { invoke, lacks, measure, nessie, outputOf, run, scratch } from "../support/nessie.js";

const DEFAULT_LIMITS = { env: { NESSIE_WEBGPU_LIMITS: "default" } };
const STEPS = `function steps(n, k) = if n <= 0 then k else steps(n - 1, 3 * k + n);
               sum({steps(100000 + i, 0) : i in [0:100]});`;
/** Dawn may crash if a device's instance is collected. */
const opened = [];

/** Runs a program on a device of which `tamper` has replaced some methods. */
async function runTampered(text, tamper) {
  const options = { target: TARGETS.wgsl, fusion: "greedy", shortcuts: false };
  const program = new Function(
    `return ${printWgsl(await compileToImp(check(text, {}, "f32"), options))}`,
  )();
  opened.push(await openDevice());
  const { device } = opened.at(-1);
  const replaced = tamper(device);
  const bound = (value) => (typeof value === "function" ? value.bind(device) : value);
  const proxy = new Proxy({}, { get: (_, key) => replaced[key] ?? bound(device[key]) });
  let output = "";
  await runOnWebGpu(program, { write: (bytes) => (output += Buffer.from(bytes)) }, 0, proxy);
  return output;
}

describe.skipIf(lacks("webgpu"))("webgpu", () => {
  test("vectors of 20 million elements fit the default limits", async () => {
    const text = `xs = {rem(i, 3) : i in [0:20000000]}; ys = plus_scan(xs);
                  (ys[19999999], #{x in xs | x == 1});`;
    expect(await outputOf(text, "--backend webgpu", DEFAULT_LIMITS)).toBe("(19999998, 6666667)\n");
  });

  test("a vector may span bindings, under every kind of access", async () => {
    const text = `xs = {rem(i, 1000) : i in [0:34000000]}; ys = {x in xs | x /= 7};
                  #ys, ys[#ys - 1], reduce_by_index('+, xs, [(33999999, 1), (5, 2)] ++ dist((33554432, 1), 5000))[33554432];`;
    expect(await outputOf(text, "--backend webgpu", DEFAULT_LIMITS)).toBe(
      "(33966000, 999, 5432)\n",
    );
  });

  test("vectors too large for the device get an error naming the limit", async () => {
    const text = "xs = plus_scan([0:400000000]); xs[9];";
    const { code, stderr } = await run(text, "--backend webgpu", DEFAULT_LIMITS);
    expect(stderr).toMatch(/^<stdin>:1:\d+: error: .*binds only 7 buffers of 128 MiB/);
    expect(code).toBe(3);
  });

  test("a result may be larger than any one buffer", async () => {
    const cwd = scratch({
      "main.nesl":
        "function three(n) = {i + 1 : i in [0:n]}, {i + 2 : i in [0:n]}, {i + 3 : i in [0:n]}; three(23000000);",
    });
    const ending = await invoke("run main.nesl --backend webgpu -o out.npy".split(" "), {
      cwd,
      ...DEFAULT_LIMITS,
    });
    expect(ending).toMatchObject({ code: 0 });
    const written = readFileSync(join(cwd, "out.npy"));
    expect(written.readInt32LE(written.length - 4)).toBe(23000002);
  });

  test("doctor lists the adapters, and --adapter chooses one", async () => {
    const [, name, word] = /--adapter "((\w+).*)"/.exec((await nessie(["doctor"])).stdout);
    expect((await measure("0;", `--backend webgpu --adapter ${word}`)).device).toContain(name);
    const refusal = await run("0;", "--backend webgpu --adapter nonesuch");
    expect(refusal).toMatchObject({ code: 2, stderr: expect.stringContaining(name) });
  });

  test("a long loop runs to its end", async () => {
    expect(await runTampered(STEPS, () => ({}))).toBe(await outputOf(STEPS, "--backend js"));
  });

  test("a driver that bounds a thread's loops is found out", async () => {
    const limit = (code) =>
      `${code}\nvar<private> fuel = 65535;`
        .replaceAll(/(going\w*) = fault.y == NO_FAULT;/g, "fuel--; $1 = fuel > 0;")
        .replace("x *= x;", "x *= x; if (fuel <= 0) { break; }");
    const tamper = (device) => ({
      createShaderModule: ({ code }) => device.createShaderModule({ code: limit(code) }),
    });
    await expect(runTampered(STEPS, tamper)).rejects.toThrow("ended a long loop");
  });

  test("on hardware, shaders are compiled ahead, and bind groups are reused", async () => {
    const text = `function sweep(xs, k) = if k == 0 then xs else sweep({x + k : x in xs}, k - 1);
                  xs = sweep([0:100], 100); sum(xs); max_val(xs);`;
    const events = [];
    const note =
      (device, method) =>
      (...args) => (events.push(method), device[method](...args));
    const tamper = (device) => ({
      adapterInfo: { subgroupMaxSize: device.adapterInfo.subgroupMaxSize },
      createComputePipelineAsync: note(device, "createComputePipelineAsync"),
      createBindGroup: note(device, "createBindGroup"),
    });
    expect(await runTampered(text, tamper)).toBe("509950\n5149\n");
    const count = (method, all = events) => all.filter((event) => event === method).length;
    const beforeFirstDispatch = events.slice(0, events.indexOf("createBindGroup"));
    expect(count("createComputePipelineAsync", beforeFirstDispatch)).toBe(
      count("createComputePipelineAsync"),
    );
    expect(count("createBindGroup")).toBeLessThan(12);
  });

  test("a validation error is reported", async () => {
    const tamper = (device) => ({
      createShaderModule: ({ code }) => device.createShaderModule({ code: `${code} nonsense` }),
    });
    await expect(runTampered(STEPS, tamper)).rejects.toThrow("WebGPU refused a command");
  });

  test("a lost device is reported", async () => {
    const tamper = (device) => ({
      createShaderModule: (source) => (device.destroy(), device.createShaderModule(source)),
    });
    await expect(runTampered(STEPS, tamper)).rejects.toThrow("the device was lost");
  });

  test("exhausted memory is reported", async () => {
    const scopes = [];
    const tamper = (device) => ({
      pushErrorScope: (kind) => (scopes.push(kind), device.pushErrorScope(kind)),
      popErrorScope() {
        const [kind, real] = [scopes.pop(), device.popErrorScope()];
        return kind === "out-of-memory" ? real.then(() => ({ message: "no room" })) : real;
      },
    });
    await expect(runTampered(STEPS, tamper)).rejects.toThrow("out of memory: no room");
  });
});
