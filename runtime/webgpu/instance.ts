/** The WebGPU counterpart of `runtime/js/instance.ts`. */
import type { Frame } from "../js/base.ts";
import type { TypedValue } from "../js/columns.ts";
import { FLAT_PORTS, type Keeper, type Range } from "../js/handles.ts";
import { FIRST_RUN, Instance, NO_TABLES } from "../js/instance.ts";
import type { Caller, Outcome, Request, Run } from "../js/instance.ts";
import { NeslError } from "../js/nesl-error.ts";
import type { Program } from "../js/program.ts";
import type { ValueType } from "../js/value-types.ts";
import { builtInGpu, requestDevice } from "./device.ts";
import { GpuRuntime } from "./runtime.ts";

/** A device, and what to do when we have finished with it. */
export interface Lease {
  readonly device: GPUDevice;
  end(): void;
  /** Asks for another, if the device is ours. */
  renew?(): Promise<Lease>;
}

export class GpuInstance extends Instance<GpuRuntime> implements Keeper {
  private renewals = 0;

  constructor(
    caller: Caller,
    private lease: Lease,
  ) {
    super(new GpuRuntime(NO_TABLES, caller, lease.device), caller);
  }

  load(program: Program<GpuRuntime, Frame>): Run<Promise<Outcome>> {
    const { rt, caller } = this;
    rt.tables = program.tables;
    const main = program.link(rt);
    function* frame({ arrays, kept }: Request): Generator<unknown, void> {
      for (const array of arrays) yield rt.takeIn(array);
      yield main(caller.seed);
      if (kept?.isSequence && kept.count === FLAT_PORTS) rt.putOnDevice(kept.from + FLAT_PORTS - 1);
    }
    return async (request) => {
      if (rt.isLost) await this.renew();
      rt.tables = program.tables;
      try {
        this.fill(request);
        await rt.run(frame(request));
        if (request === FIRST_RUN && this.lease.renew) await rt.backUp();
        return this.outcomeOf(request);
      } finally {
        this.clear(request.used);
        caller.end();
      }
    };
  }

  /** A device is lost before another replaces it. */
  get epoch(): number {
    return this.renewals + Number(this.rt.isLost);
  }

  async read(range: Range, type: ValueType): Promise<TypedValue> {
    const [{ rt }, echoed] = [this, this.echoOf(range, type)];
    await rt.run(
      (function* (): Generator<unknown, void> {
        yield rt.echo(...echoed);
      })(),
    );
    return this.caller.end() as TypedValue;
  }

  bufferAt(port: number): GPUBuffer | undefined {
    return this.rt.bufferAt(port);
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
    this.renewals++;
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
