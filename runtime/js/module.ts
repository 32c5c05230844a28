/** What the modules of `compile --target js --entry` contain besides their program. */
import { convertArguments, makeCall, type Callee } from "./calls.ts";
import { Handles } from "./handles.ts";
import { Caller, disposed, FIRST_RUN, JsInstance, type Run, type Settings } from "./instance.ts";
import { NeslError, toNeslError } from "./nesl-error.ts";
import { intInput, PART_PORT } from "./ports.ts";
import type { Program } from "./program.ts";
import type { Runtime } from "./runtime.ts";
import type { ValueType } from "./value-types.ts";
import type { Parameter } from "./values-in.ts";

export { NeslError };

/** One function of a program in parts. See `src/frontend/exports.ts`. */
export interface Callable {
  readonly name: string;
  readonly parameters: readonly Parameter[];
  readonly result: ValueType;
  readonly part: number;
  readonly port: number;
}

export function calleeOf<Result>({ part, port }: Callable, run: Run<Result>): Callee<Result> {
  return { port, run, inputs: [intInput(PART_PORT, part)] };
}

/** A method for each function, and `keep`, which gains underscores if a function has its name. */
export function methodsOf(
  callables: readonly Callable[],
  call: (find: () => Callable, args: readonly unknown[], keeps: boolean) => unknown,
): object {
  const find = (name: unknown): Callable => {
    const found = callables.find((one) => one.name === name);
    if (found) return found;
    throw new NeslError(
      "argument",
      `there is no function \`${String(name)}\`; there are ${callables.map((one) => one.name).join(", ")}`,
    );
  };
  let keep = "keep";
  while (callables.some(({ name }) => name === keep)) keep += "_";
  const functions = callables.map((one) => [
    one.name,
    (...args: unknown[]) => call(() => one, args, false),
  ]);
  return {
    ...Object.fromEntries(functions),
    [keep]: (name: unknown, ...args: unknown[]) => call(() => find(name), args, true),
  };
}

export function load(
  program: Program<Runtime, void>,
  callables: readonly Callable[],
  settings: Settings = {},
): object {
  const instance = new JsInstance(new Caller(settings));
  const handles = new Handles(instance);
  let loaded: Run | undefined = instance.load(program);
  const attempt = <T>(work: (run: Run) => T): T => {
    if (!loaded) throw disposed();
    try {
      return work(loaded);
    } catch (error) {
      throw toNeslError(error);
    }
  };
  attempt((run) => run(FIRST_RUN));
  const methods = methodsOf(callables, (find, args, keeps) =>
    attempt((run) =>
      makeCall(calleeOf(find(), run), convertArguments(find(), args, handles), handles, keeps),
    ),
  );
  return { ...methods, dispose: () => void ([loaded, handles.isOpen] = [undefined, false]) };
}
