/**
 * The reference interpreter. It runs the monomorphic program element by element.
 *
 * It shares nothing with the passes from core onwards, so a disagreement shows a bug in one of those,
 * or here. It cannot judge what it does share: the parser, type inference, monomorphisation, the library's NESL
 * and the table of scalar operations. A bug in those gives the same wrong answer on every back end, and only tests with
 * recorded outputs, such as the corpus, can find it.
 */
import type { Echoed } from "../../../runtime/js/echo.ts";
import { formatOf } from "../../../runtime/js/formats.ts";
import type { Pattern, Program, Statement } from "../../frontend/mono/ir.ts";
import { validateMono } from "../../frontend/mono/validate.ts";
import type { TypedProgram } from "../../frontend/program.ts";
import { Diagnostic } from "../../source/diagnostic.ts";
import { inPass } from "../../source/internal-error.ts";
import { echo, leavesOf } from "./echo.ts";
import { Machine } from "./machine.ts";
import { Meter, type Costs } from "./meter.ts";
import type { InputOutput } from "./operations.ts";
import { asPair, bytesOf, type Value } from "./values.ts";

export type { InputOutput };

/** So that checking a program ends, whatever its `load` paths compute. */
const MAX_COMPILE_TIME_CALLS = 5_000_000;

export interface InterpreterOptions {
  readonly seed: number;
  /** Whether to count work and depth by the cost model, which takes time. */
  readonly costs?: boolean;
  /** Checks the program's IR first. */
  readonly validate?: boolean;
}

/**
 * Runs a program. `steps` are the operations that it really took, the library's code included.
 * A run-time error is thrown as a `Diagnostic`.
 */
export function interpret(
  program: TypedProgram,
  { seed, costs, validate }: InterpreterOptions,
  io: InputOutput & { echo?(value: Echoed): void },
): { steps: number; costs?: Costs } {
  if (validate) inPass("monomorphise", () => validateMono(program.monomorphic));
  const { statements, generator } = program.monomorphic;
  const meter = costs ? new Meter() : undefined;
  const machine = new Machine(io, generator, meter);
  if (generator) machine.derive("seeded", seed | 0, { span: statements[0].span });
  for (const statement of statements) {
    const value = execute(statement, machine);
    const { display } = statement;
    if (!display) continue;
    if (!io.echo) io.write(echo(value, display));
    else io.echo({ format: formatOf(display), leaves: leavesOf([value], display) });
  }
  return { steps: machine.work, costs: meter?.costs() };
}

/** The front end's `Host.evaluate`. A failure refuses the program, since nothing has run yet. */
export function evaluateLoadPath({ statements }: Program): string {
  const impure = (): never => {
    throw new Error("the path of a load has an effect");
  };
  const machine = new Machine({ write: impure });
  machine.fuel = MAX_COMPILE_TIME_CALLS;
  try {
    const values = statements.map((statement) => execute(statement, machine));
    return new TextDecoder().decode(bytesOf(values[values.length - 1]));
  } catch (error) {
    if (!(error instanceof Diagnostic)) throw error;
    throw new Diagnostic("name", `in the path of a \`load\`: ${error.message}`, error.span);
  }
}

function execute(statement: Statement, machine: Machine): Value {
  const value = machine.evaluate(statement);
  store(statement.pattern, value, machine);
  return value;
}

function store(pattern: Pattern, value: Value, machine: Machine): void {
  if (pattern.kind === "variable") {
    machine.globals.set(pattern, value);
    return;
  }
  let rest = value;
  for (const [i, item] of pattern.items.entries()) {
    const isLast = i === pattern.items.length - 1;
    store(item, isLast ? rest : asPair(rest).first, machine);
    if (!isLast) rest = asPair(rest).rest;
  }
}
