/**
 * The reference interpreter. It runs the monomorphic program element by element.
 *
 * It shares nothing with the passes from core onwards, so a disagreement shows a bug in one of those,
 * or here. It cannot judge what it does share: the parser, type inference, monomorphisation, the library's NESL
 * and the table of scalar operations. A bug in those gives the same wrong answer on every back end, and only tests with
 * recorded outputs, such as the corpus, can find it.
 */
import { formatOf } from "../../../runtime/js/formats.ts";
import { PART_PORT, type PortInput } from "../../../runtime/js/ports.ts";
import type { Io } from "../../../runtime/js/system.ts";
import type { Pattern, Program, Statement } from "../../frontend/mono/ir.ts";
import { partsOf } from "../../frontend/mono/traverse.ts";
import { validateMono } from "../../frontend/mono/validate.ts";
import type { TypedProgram } from "../../frontend/program.ts";
import { Diagnostic } from "../../source/diagnostic.ts";
import { inPass } from "../../source/internal-error.ts";
import { echo, leavesOf } from "./echo.ts";
import { Machine } from "./machine.ts";
import { Meter, type Costs } from "./meter.ts";
import { rowsOf } from "./operations.ts";
import { asPair, bytesOf, type Value } from "./values.ts";

/** So that checking a program ends, whatever its `load` paths compute. */
const MAX_COMPILE_TIME_CALLS = 5_000_000;

export interface InterpreterOptions {
  readonly seed: number;
  /** Whether to count work and depth by the cost model, which takes time. */
  readonly costs?: boolean;
  /** Checks the program's IR first. */
  readonly validate?: boolean;
}

/** `steps` are the operations that it really took, the library's code included. */
export interface Effort {
  readonly steps: number;
  readonly costs?: Costs;
}

/** Runs a program. A run-time error is thrown as a `Diagnostic`. */
export function interpret(program: TypedProgram, options: InterpreterOptions, io: Io): Effort {
  const interpreter = new Interpreter(program, options, io);
  interpreter.run([]);
  return interpreter.effort();
}

export class Interpreter {
  private readonly meter?: Meter;
  private readonly machine: Machine;
  private readonly parts: readonly (readonly Statement[])[];

  constructor(
    { monomorphic }: TypedProgram,
    { seed, costs, validate }: InterpreterOptions,
    private readonly io: Io,
  ) {
    if (validate) inPass("monomorphise", () => validateMono(monomorphic));
    const { generator } = monomorphic;
    this.parts = partsOf(monomorphic);
    this.meter = costs ? new Meter() : undefined;
    this.machine = new Machine(io, generator, this.meter);
    if (generator) this.machine.derive("seeded", seed | 0, { span: this.parts.flat()[0].span });
  }

  /** Runs the part that the inputs ask for. */
  run(inputs: readonly PortInput[]): void {
    const { io, machine } = this;
    for (const { port, column } of inputs) machine.ports.set(port, rowsOf(column)[0]);
    for (const statement of this.parts[Number(machine.ports.get(PART_PORT) ?? 0)]) {
      const value = execute(statement, machine);
      const { display } = statement;
      if (!display) continue;
      if (!io.echo) io.write(echo(value, display));
      else io.echo({ format: formatOf(display), leaves: leavesOf([value], display) });
    }
  }

  effort(): Effort {
    return { steps: this.machine.work, costs: this.meter?.costs() };
  }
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
