/** What the modules of `compile --target js --entry` contain besides their program. */
import { Caller, disposed, JsInstance } from "./instance.ts";
import type { Outcome, Run, Settings, PortInput } from "./instance.ts";
import { toNeslError } from "./nesl-error.ts";
import type { Program } from "./program.ts";
import type { Runtime } from "./runtime.ts";
import { convertArguments, type Parameter } from "./values-in.ts";
import { toJsValue, type JsValue } from "./values-out.ts";

export { NeslError } from "./nesl-error.ts";

/** One function of a program in parts. See `src/frontend/exports.ts`. */
export interface Callable {
  readonly name: string;
  readonly parameters: readonly Parameter[];
  readonly part: number;
  readonly port: number;
}

const PART_PORT = 0;

export function inputsFor(
  { parameters, part, port }: Callable,
  args: readonly unknown[],
): PortInput[] {
  const { column } = convertArguments(parameters, args);
  return [
    { port: PART_PORT, column: { kind: "int", values: Int32Array.of(part) } },
    { port, column },
  ];
}

export function resultOf(outcome: Outcome): JsValue {
  if (!outcome) throw new Error("a call has ended without a result");
  return toJsValue(outcome);
}

export function load(
  program: Program<Runtime, void>,
  callables: readonly Callable[],
  settings: Settings = {},
): object {
  let run: Run | undefined = new JsInstance(new Caller(settings)).load(program);
  const attempt = (inputs: () => PortInput[]): Outcome => {
    if (!run) throw disposed();
    try {
      return run(inputs());
    } catch (error) {
      throw toNeslError(error);
    }
  };
  attempt(() => []);
  const functions = callables.map((callable) => [
    callable.name,
    (...args: unknown[]) => resultOf(attempt(() => inputsFor(callable, args))),
  ]);
  return { ...Object.fromEntries(functions), dispose: () => void (run = undefined) };
}
