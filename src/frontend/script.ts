/** The statements that have been checked, and the ways of making units of them. See `units.ts`. */
import type { FloatType } from "../ir/scalar-types.ts";
import type { Display } from "./core/ir.ts";
import { EffectSummary } from "./mono/effects.ts";
import type * as mono from "./mono/ir.ts";
import { tuple, UNIT } from "./mono/ir.ts";
import type { Monomorphiser } from "./mono/monomorphise.ts";
import type * as ast from "./syntax/ast.ts";
import type { Definition, Slot } from "./types/definition.ts";
import type * as typed from "./types/tree.ts";
import { echoedOrKept, exported, imported, local, withDependencies, type Linker } from "./units.ts";

export interface CheckedStatement {
  readonly syntax: ast.Statement;
  /** The globals that it defines, as they were just after it. */
  readonly defines: readonly { readonly name: string; readonly definition: Definition }[];
  /** What it evaluates, if anything, and what it binds to that. */
  readonly pattern?: typed.Pattern;
  readonly value?: typed.Expr;
  /** The globals whose names it binds at another type. */
  readonly hides?: readonly Slot[];
}

export interface TypedProgram {
  /** In order, with those of loaded files in place. */
  readonly statements: readonly CheckedStatement[];
  readonly monomorphic: mono.Program;
  readonly float: FloatType;
}

/** A call of a function on a value in the ports from `port` on. Its statement's value is the result. */
export interface Call {
  readonly statement: Omit<mono.Statement, "pattern" | "display">;
  readonly port: number;
  readonly result: mono.Layout;
  readonly display: Display;
}

/** A call of a step: its argument is a state, at `port`, and a batch of rows. */
export interface Stepping extends Call {
  readonly state: { readonly layout: mono.Layout; readonly display: Display };
  readonly batchPort: number;
}

export class Script {
  readonly checked: CheckedStatement[] = [];
  readonly runnable: mono.Statement[] = [];
  /** How many of the checked and of the runnable statements have gone into units. */
  private taken = [0, 0];

  constructor(
    private readonly linker: Linker,
    private readonly monomorphiser: Monomorphiser,
  ) {}

  /** Gives a function that takes back the statements since. */
  checkpoint(): () => void {
    const [checked, runnable, taken] = [this.checked.length, this.runnable.length, this.taken];
    return () => {
      [this.checked.length, this.runnable.length, this.taken] = [checked, runnable, taken];
    };
  }

  /** Everything, as one unit. */
  whole(): TypedProgram {
    return this.program(this.runnable);
  }

  /** What was added since the last such unit. The units run in order, on one runtime. */
  nextUnit(): TypedProgram {
    const [checked, runnable] = this.taken;
    this.taken = [this.checked.length, this.runnable.length];
    const unit = this.program(this.linker.link(this.runnable.slice(runnable), () => true));
    return { ...unit, statements: this.checked.slice(checked) };
  }

  /** One unit: the statements that have an effect or that the call needs, unechoed, then the call. */
  wholeWith({ statement, display }: Call): TypedProgram {
    const root = { ...statement, pattern: UNIT, display };
    return this.program(withDependencies([root], this.runnable, hasEffect));
  }

  /** A unit that makes the call. It runs after all the units of `nextUnit`, any number of times. */
  unitOf(call: Call): TypedProgram {
    return this.program(this.linker.link([keepable(call)], () => false));
  }

  /** A program in parts: part 0 runs once and prepares the globals, and part `k + 1` makes call `k`. */
  inParts(calls: readonly Call[]): TypedProgram {
    return this.withParts(calls.map(keepable));
  }

  /** Part 1 takes a step, and echoes the `rows` that it gives beside the next state, if any. Part 2 echoes the state. */
  inSteps({ statement, port, result, state }: Stepping, rows: Display | undefined): TypedProgram {
    const [next, output] = [
      local("state", state.layout),
      local("rows", result.slice(state.layout.length)),
    ];
    const bindings = [
      { pattern: rows ? tuple([next, output]) : next, value: statement.value },
      { pattern: UNIT, value: exported(port, next, state.layout, true) },
    ];
    const step = { kind: "let", bindings, body: rows ? output : UNIT } as const;
    const last = {
      value: imported(port, state.layout, true),
      effects: new EffectSummary(),
      display: state.display,
    };
    return this.withParts([
      { ...statement, pattern: UNIT, value: step, display: rows },
      { ...statement, pattern: UNIT, ...last },
    ]);
  }

  private withParts(roots: readonly mono.Statement[]): TypedProgram {
    const wanted = new Set(roots.flatMap(({ effects }) => effects.globals));
    const first = withDependencies(roots, this.runnable, hasEffect).slice(0, -roots.length);
    const prepared = this.linker.link(first, (global) => wanted.has(global));
    const parts = roots.map((root) => this.linker.link([root], () => false));
    return this.program(prepared, parts);
  }

  private program(statements: mono.Statement[], laterParts?: mono.Statement[][]): TypedProgram {
    const { generator, types } = this.monomorphiser;
    return {
      statements: this.checked,
      monomorphic: { statements, laterParts, generator },
      float: types.float,
    };
  }
}

function keepable({ statement, result, display, port }: Call): mono.Statement {
  return {
    ...statement,
    pattern: UNIT,
    value: echoedOrKept(statement.value, result, display, port),
  };
}

function hasEffect({ effects }: mono.Statement): boolean {
  return effects.isOrdered;
}
