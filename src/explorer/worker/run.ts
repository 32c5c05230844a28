/** Runs a program on JavaScript or on the browser's WebGPU device, with a profile. */
import type { Frame, Io, Stats } from "../../../runtime/js/base.ts";
import { copyEchoed, type TypedValue } from "../../../runtime/js/columns.ts";
import { echoText, type Echoed } from "../../../runtime/js/echo.ts";
import { typeOfFormat } from "../../../runtime/js/formats.ts";
import { runOnJs, runWaitingOnJs } from "../../../runtime/js/program.ts";
import type { Runtime } from "../../../runtime/js/runtime.ts";
import type { Screen } from "../../../runtime/js/system.ts";
import { requestDevice } from "../../../runtime/webgpu/device.ts";
import { runOnWebGpu, type GpuRuntime } from "../../../runtime/webgpu/runtime.ts";
import { evaluate } from "../../backends/js/evaluate.ts";
import { printJs, printWaitingJs } from "../../backends/js/print.ts";
import { printWgsl } from "../../backends/wgsl/print.ts";
import { inspect } from "../../inspect/inspection.ts";
import { kindsFor } from "../../pictures/plots/kinds.ts";
import { opensWindows } from "../../pictures/windows/requests.ts";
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
  screen: Screen,
): Promise<Finished> {
  const { backend } = settings;
  const options = { ...optionsFor(backend, settings), profile: true };
  const checked = check({ program, settings }, backend);
  const inspection = await inspect(checked, options);
  const hasWindows = opensWindows(checked);
  const print = backend === "js" ? (hasWindows ? printWaitingJs : printJs) : printWgsl;
  // It is linked to the runtime that it was printed for.
  const compiled = inPass(`print ${backend}`, () =>
    evaluate<Runtime | GpuRuntime, Frame>(print(inspection.imp)),
  );
  const { write } = outputTo(show);
  let value: TypedValue | undefined;
  let unseen = checked.monomorphic.statements.filter(({ display }) => display).length;
  const echo = (echoed: Echoed): void => {
    echoText(echoed.format, echoed.leaves, write);
    if (--unseen === 0) value = drawable(echoed);
  };
  const io = { write, echo, screen: hasWindows ? screen : undefined };
  const device = backend === "webgpu" ? await openDevice() : undefined;
  const start = performance.now();
  let stats: Stats;
  try {
    stats = device
      ? await runOnWebGpu(compiled, io, SEED, device)
      : await (hasWindows ? runWaitingOnJs : runOnJs)(compiled, io, SEED);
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
    ...{ seconds, kernels, dispatches, readbacks, value },
    untimed: profile.untimed,
    profile: profile.kernels.map((kernel) => ({
      ...kernel,
      sources: origins.ofKernel("fused", kernel.name) ?? origins.of(kernel.place),
    })),
  };
}

/** A copy of the value, if it has a picture. One that holds a function, or is too large to copy, has none. */
function drawable(echoed: Echoed): TypedValue | undefined {
  try {
    return kindsFor(typeOfFormat(echoed.format)).length > 0 ? copyEchoed(echoed) : undefined;
  } catch {
    return undefined;
  }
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
