/** The back ends that a JavaScript caller can choose, and what they need of its platform. */
import type { Frame } from "../../runtime/js/base.ts";
import type { Keeper } from "../../runtime/js/handles.ts";
import { JsInstance, type Caller, type Outcome, type Run } from "../../runtime/js/instance.ts";
import type { Runtime } from "../../runtime/js/runtime.ts";
import type { System } from "../../runtime/js/system.ts";
import { GpuInstance, type Lease } from "../../runtime/webgpu/instance.ts";
import type { GpuRuntime } from "../../runtime/webgpu/runtime.ts";
import type { ImpProgram } from "../backends/imp/ir.ts";
import { evaluate } from "../backends/js/evaluate.ts";
import { printJs } from "../backends/js/print.ts";
import { TARGETS, type Target } from "../backends/targets.ts";
import { printWgsl } from "../backends/wgsl/print.ts";
import type { SourceFile } from "../source/span.ts";

/** Runs the units of one program, which share its globals. */
export interface Engine {
  readonly target: Target;
  readonly keeper: Keeper;
  load(unit: ImpProgram): Run<Outcome | Promise<Outcome>>;
  close(): void | Promise<void>;
}

/** What differs between Node and a browser. Whatever is missing throws a `NeslError`. */
export interface Platform {
  readFile(path: string): SourceFile | undefined;
  newSystem(): (System & { closeAll(): void }) | undefined;
  leaseDevice(): Promise<Lease>;
  cpuEngine(caller: Caller): Engine;
}

export function jsEngine(caller: Caller): Engine {
  const instance = new JsInstance(caller);
  return {
    target: TARGETS.js,
    keeper: instance,
    load: (unit) => instance.load(evaluate<Runtime, undefined>(printJs(unit))),
    close: () => undefined,
  };
}

export function webGpuEngine(caller: Caller, lease: Lease): Engine {
  const instance = new GpuInstance(caller, lease);
  return {
    target: TARGETS.wgsl,
    keeper: instance,
    load: (unit) => instance.load(evaluate<GpuRuntime, Frame>(printWgsl(unit))),
    close: () => instance.close(),
  };
}
