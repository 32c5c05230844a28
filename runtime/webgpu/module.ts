/** What the modules of `compile --target wgsl --entry` contain besides their program. */
import type { Frame } from "../js/base.ts";
import { Caller, CallQueue, type Settings } from "../js/instance.ts";
import { resultOf, inputsFor, type Callable } from "../js/module.ts";
import { toNeslError } from "../js/nesl-error.ts";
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
    throw toNeslError(error);
  });
  const queue = new CallQueue();
  const call = async (callable: Callable, args: readonly unknown[]): Promise<JsValue> => {
    try {
      const inputs = inputsFor(callable, args);
      return resultOf(await queue.enqueue(() => run(inputs)));
    } catch (error) {
      throw toNeslError(error);
    }
  };
  const functions = callables.map((one) => [one.name, (...args: unknown[]) => call(one, args)]);
  return { ...Object.fromEntries(functions), dispose: () => queue.close(() => instance.close()) };
}
