/** What the modules of `compile --target wgsl --entry` contain besides their program. */
import type { Frame } from "../js/base.ts";
import { Caller, Turns, type Settings } from "../js/instance.ts";
import { resultOf, suppliesFor, type Callable } from "../js/module.ts";
import { structured } from "../js/nesl-error.ts";
import type { Program } from "../js/program.ts";
import type { JsValue } from "../js/values-out.ts";
import { borrow, GpuInstance, leaseFromNavigator } from "./instance.ts";
import type { GpuRuntime } from "./runtime.ts";

export { NeslError } from "../js/nesl-error.ts";

export async function load(
  program: Program<GpuRuntime, Frame>,
  callables: readonly Callable[],
  settings: Settings & { readonly device?: unknown } = {},
): Promise<object> {
  const caller = new Caller(settings);
  const lease =
    settings.device === undefined ? await leaseFromNavigator() : borrow(settings.device);
  const instance = new GpuInstance(caller, lease);
  const run = instance.load(program);
  await run([]).catch((error: unknown) => {
    instance.close();
    throw structured(error);
  });
  const turns = new Turns();
  const call = async (callable: Callable, args: readonly unknown[]): Promise<JsValue> => {
    try {
      const supplies = suppliesFor(callable, args, 32);
      return resultOf(await turns.take(() => run(supplies)));
    } catch (error) {
      throw structured(error);
    }
  };
  const functions = callables.map((one) => [one.name, (...args: unknown[]) => call(one, args)]);
  return { ...Object.fromEntries(functions), dispose: () => turns.close(() => instance.close()) };
}
