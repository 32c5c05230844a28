/** The WebGPU counterpart of `runtime/js/instance.ts`. */
import type { Frame } from "../js/base.ts";
import { fillPorts, NO_TABLES, type Caller, type Outcome, type Run } from "../js/instance.ts";
import { NeslError } from "../js/nesl-error.ts";
import type { Program } from "../js/program.ts";
import { builtInGpu, requestDevice } from "./device.ts";
import { GpuRuntime } from "./runtime.ts";

/** A device, and what to do when we have finished with it. */
export interface Lease {
  readonly device: GPUDevice;
  end(): void;
  /** Asks for another, if the device is ours. */
  renew?(): Promise<Lease>;
}

export class GpuInstance {
  private readonly rt: GpuRuntime;

  constructor(
    private readonly caller: Caller,
    private lease: Lease,
  ) {
    this.rt = new GpuRuntime(NO_TABLES, caller, lease.device);
  }

  load(program: Program<GpuRuntime, Frame>): Run<Promise<Outcome>> {
    const { rt, caller } = this;
    rt.tables = program.tables;
    const main = program.link(rt);
    return async (inputs) => {
      if (rt.isLost) await this.renew();
      rt.tables = program.tables;
      const clearPorts = fillPorts(rt, inputs);
      try {
        await rt.run(main(caller.seed));
        // Only the run without an argument makes globals.
        if (inputs.length === 0 && this.lease.renew) await rt.backUp();
        return caller.end();
      } finally {
        clearPorts();
        caller.end();
      }
    };
  }

  private async renew(): Promise<void> {
    const old = this.lease;
    if (!old.renew)
      throw new NeslError(
        "unavailable",
        "your `device` was lost; load the program again, with a new one",
      );
    this.lease = await old.renew();
    this.rt.moveTo(this.lease.device);
    old.end();
  }

  close(): void {
    this.rt.close();
    this.lease.end();
  }
}

/** The caller's own device, which stays the caller's. */
export function borrow(device: unknown): Lease {
  if (typeof (device as Partial<GPUDevice> | null)?.createComputePipeline !== "function")
    throw new NeslError("argument", "`device` must be a GPUDevice");
  return { device: device as GPUDevice, end: () => undefined };
}

/** A device of our own from the browser, with the largest buffers that it allows. */
export async function leaseFromNavigator(): Promise<Lease> {
  const gpu = builtInGpu();
  if (!gpu) {
    const remedy = "a page must be on https or localhost, and Node must give a `device`";
    throw new NeslError("unavailable", `there is no WebGPU here: ${remedy}`);
  }
  const adapter = await gpu.requestAdapter({ powerPreference: "high-performance" });
  if (!adapter) throw new NeslError("unavailable", "no WebGPU adapter answers");
  const device = await requestDevice({ gpu, adapter });
  return { device, end: () => device.destroy(), renew: leaseFromNavigator };
}
