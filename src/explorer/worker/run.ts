/** Runs a program on JavaScript or on the browser's WebGPU device, with a profile. */
import type { Frame, Io, Stats } from "../../../runtime/js/base.ts";
import { runOnJs } from "../../../runtime/js/program.ts";
import type { Runtime } from "../../../runtime/js/runtime.ts";
import { requestDevice } from "../../../runtime/webgpu/device.ts";
import { runOnWebGpu, type GpuRuntime } from "../../../runtime/webgpu/runtime.ts";
import { evaluate } from "../../backends/js/evaluate.ts";
import { printJs } from "../../backends/js/print.ts";
import { printWgsl } from "../../backends/wgsl/print.ts";
import { inspect } from "../../inspect/inspection.ts";
import { inPass } from "../../source/internal-error.ts";
import type { Finished } from "../protocol.ts";
import type { Session } from "../session.ts";
import { check, optionsFor } from "./compile.ts";
import { Origins } from "./origins.ts";
import { Unsupported } from "./problems.ts";

const SEED = 0;
/** More would make the page too slow to press Stop. */
const MOST_OUTPUT_BYTES = 100_000;

export async function run(
  { program, settings }: Session,
  show: (text: string) => void,
): Promise<Finished> {
  const { backend } = settings;
  const options = { ...optionsFor(backend, settings), profile: true };
  const inspection = await inspect(check({ program, settings }, backend), options);
  const print = backend === "js" ? printJs : printWgsl;
  // It is linked to the runtime that it was printed for.
  const compiled = inPass(`print ${backend}`, () =>
    evaluate<Runtime | GpuRuntime, Frame>(print(inspection.imp)),
  );
  const io = outputTo(show);
  const device = backend === "webgpu" ? await openDevice() : undefined;
  const start = performance.now();
  let stats: Stats;
  try {
    stats = device ? await runOnWebGpu(compiled, io, SEED, device) : runOnJs(compiled, io, SEED);
  } finally {
    device?.destroy();
  }
  const seconds = (performance.now() - start) / 1000;
  const { kernels, dispatches, readbacks, timings } = stats;
  const origins = new Origins(program.name, inspection);
  const profile = inspection.profile(timings);
  return {
    kind: "finished",
    device: device ? nameOf(device.adapterInfo) : "JavaScript",
    ...{ seconds, kernels, dispatches, readbacks },
    untimed: profile.untimed,
    profile: profile.kernels.map((kernel) => ({
      ...kernel,
      sources: origins.ofKernel("fused", kernel.name) ?? origins.of(kernel.place),
    })),
  };
}

function outputTo(show: (text: string) => void): Io {
  const decoder = new TextDecoder();
  let room = MOST_OUTPUT_BYTES;
  return {
    write(bytes) {
      if (room < 0) return;
      show(decoder.decode(bytes.subarray(0, room), { stream: true }));
      room -= bytes.length;
      if (room < 0)
        show(
          `\n[Only the first ${MOST_OUTPUT_BYTES.toLocaleString("en")} bytes of output are shown.]\n`,
        );
    },
  };
}

async function openDevice(): Promise<GPUDevice> {
  const { gpu } = navigator;
  const adapter = await gpu?.requestAdapter({ powerPreference: "high-performance" });
  if (!adapter)
    throw new Unsupported("this browser offers no WebGPU adapter; choose JavaScript instead");
  return requestDevice({ gpu, adapter });
}

function nameOf({ vendor, architecture, description, isFallbackAdapter }: GPUAdapterInfo): string {
  const name = description || `${vendor} ${architecture}`.trim() || "an unnamed adapter";
  return `WebGPU (${name}${isFallbackAdapter ? ", in software" : ""})`;
}
