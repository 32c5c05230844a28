/** What the modules of `compile --target wgsl --entry` contain besides their program. */
import type { Frame } from "../js/base.ts";
import { convertArguments, makeCall } from "../js/calls.ts";
import { Handles } from "../js/handles.ts";
import { Caller, CallQueue, FIRST_RUN, type Settings } from "../js/instance.ts";
import { calleeOf, methodsOf, type Callable } from "../js/module.ts";
import { toNeslError } from "../js/nesl-error.ts";
import type { Program } from "../js/program.ts";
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
  await run(FIRST_RUN).catch((error: unknown) => {
    instance.close();
    throw toNeslError(error);
  });
  const queue = new CallQueue();
  const handles = new Handles(instance, queue);
  const methods = methodsOf(callables, async (find, values, keeps) => {
    try {
      const args = convertArguments(find(), values, handles);
      return await queue.enqueue(async () => makeCall(calleeOf(find(), run), args, handles, keeps));
    } catch (error) {
      throw toNeslError(error);
    }
  });
  const dispose = (): Promise<void> => (
    (handles.isOpen = false),
    queue.close(() => instance.close())
  );
  return { ...methods, dispose };
}
