/** The statements that have been checked, and the ways of making units of them. See `units.ts`. */
import type { FloatType } from "../ir/scalar-types.ts";
import type * as mono from "./mono/ir.ts";
import type { Monomorphiser } from "./mono/monomorphise.ts";
import type * as ast from "./syntax/ast.ts";
import type { Definition, Slot } from "./types/definition.ts";
import type * as typed from "./types/tree.ts";
import { withDependencies, type Linker } from "./units.ts";

export interface CheckedStatement {
  readonly syntax: ast.Statement;
  /** The globals that it defines, as they were just after it. */
  readonly defines: readonly { readonly name: string; readonly definition: Definition }[];
  /** What it evaluates, if anything. */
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

/** A statement that calls a function on a value in the ports from `port` on, and echoes the result. */
export interface Call {
  readonly statement: mono.Statement;
  readonly port: number;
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
  wholeWith({ statement }: Call): TypedProgram {
    return this.program(withDependencies([statement], this.runnable, hasEffect));
  }

  /** A unit that makes the call. It runs after all the units of `nextUnit`, any number of times. */
  unitOf({ statement }: Call): TypedProgram {
    return this.program(this.linker.link([statement], () => false));
  }

  /** A program in parts: part 0 runs once and prepares the globals, and part `k + 1` makes call `k`. */
  inParts(calls: readonly Call[]): TypedProgram {
    const roots = calls.map(({ statement }) => statement);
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

function hasEffect({ effects }: mono.Statement): boolean {
  return effects.isOrdered;
}
