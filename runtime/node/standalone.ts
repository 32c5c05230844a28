/** The main function of the scripts that `compile --target js` and `--target wgsl` write. */
import { RuntimeFailure, type Frame, type Io } from "../js/base.ts";
import { runOnJs, type Program } from "../js/program.ts";
import type { Runtime } from "../js/runtime.ts";
import { runOnWebGpu, type GpuRuntime } from "../webgpu/runtime.ts";
import { NoDevice, openDevice } from "./gpu.ts";
import { OutputClosed, ProcessIo } from "./io.ts";

export function mainOnJs(program: Program<Runtime, void>): Promise<never> {
  return runProcess(async (io, seed) => runOnJs(program, io, seed));
}

export function mainOnWebGpu(program: Program<GpuRuntime, Frame>): Promise<never> {
  return runProcess(async (io, seed) => {
    const open = await openDevice();
    return [await runOnWebGpu(program, io, seed, open.device), open];
  });
}

async function runProcess(run: (io: Io, seed: number) => Promise<unknown>): Promise<never> {
  const fs = await import("node:fs");
  const io = new ProcessIo(fs, await import("node:child_process"));
  const [flag = "--seed", seed = "0", ...extra] = process.argv.slice(2);
  const end = (code: number, message: string): never => {
    fs.writeSync(2, message);
    process.exit(code);
  };
  if (flag !== "--seed" || !/^-?\d+$/.test(seed) || extra.length > 0)
    end(2, "usage: node PROGRAM [--seed N]\n");
  try {
    await run(io, Number(seed) | 0).finally(() => io.flush());
  } catch (error) {
    if (error instanceof RuntimeFailure) end(3, error.message);
    if (error instanceof NoDevice) end(2, `error: ${error.message}\n`);
    if (!(error instanceof OutputClosed)) throw error;
  }
  process.exit(0);
}
