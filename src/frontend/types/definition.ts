/** What global names stand for. */
import type { Span } from "../../source/span.ts";
import type { Primitive } from "../primitives.ts";
import type * as ast from "../syntax/ast.ts";
import type { Faults } from "./faults.ts";
import type { Expr, Local, Pattern } from "./tree.ts";
import type { Datatype, Type } from "./type.ts";

/** How a function with default arguments is called. */
export interface Defaults {
  readonly positional: number;
  /** Each default is a function of the unit value. */
  readonly keywords: ReadonlyMap<string, Slot>;
}

/** A named function, a `=>`, the operand of `time` or a default argument. */
export interface FunctionDefinition {
  readonly kind: "function";
  readonly type: Type;
  readonly captures: readonly Local[];
  readonly parameter: Pattern;
  readonly body: Expr;
  readonly span: Span;
  readonly defaults?: Defaults;
  /** Whether it mentions something that may not run under an apply-to-each. */
  readonly serial: boolean;
  /** Whether it is the operand of `time`. */
  readonly timed: boolean;
  /** Infers it anew, against the present definitions of the slots that it mentions. */
  readonly revise: () => FunctionDefinition;
}

/** A library function with a definition for each form of its one type variable. */
export interface Family {
  readonly kind: "family";
  readonly type: Type;
  readonly cases: readonly { readonly type: Type; readonly slot: () => Slot }[];
}

export type Callable =
  | FunctionDefinition
  | Family
  | { readonly kind: "declared"; readonly type: Type; readonly span: Span }
  | { readonly kind: "constructor"; readonly type: Type }
  | { readonly kind: "primitive"; readonly type: Type; readonly primitive: Primitive };

export type Definition =
  | Callable
  | { readonly kind: "variable"; readonly type: Type }
  | { readonly kind: "constant"; readonly type: Type; readonly value: Expr };

/** The home of a global. Defining the name again at the same type replaces what the slot holds. */
export class Slot {
  readonly kind = "slot";
  /** The functions whose bodies mention this slot. */
  readonly users = new Set<Slot>();
  private current?: Definition;
  private lastCallable?: Callable;

  readonly inLibrary: boolean;

  constructor(
    readonly name: string,
    { inLibrary }: Pick<Scope, "inLibrary">,
  ) {
    this.inLibrary = inLibrary;
  }

  define(definition: Definition): this {
    this.current = definition;
    if (definition.kind !== "variable" && definition.kind !== "constant") {
      this.lastCallable = definition;
    }
    return this;
  }

  /** Gives a function that takes back whatever has happened to the slot since. */
  checkpoint(): () => void {
    const { current, lastCallable, users } = this;
    const { size } = users;
    return () => {
      [this.current, this.lastCallable] = [current, lastCallable];
      for (const user of [...users].slice(size)) users.delete(user);
    };
  }

  get isDefined(): boolean {
    return this.current !== undefined;
  }

  get definition(): Definition {
    if (!this.current) throw new Error(`${this.name} is used before it is defined`);
    return this.current;
  }

  /** What a stored function value runs. It outlasts the name's being rebound to a variable. */
  get callable(): Callable {
    if (!this.lastCallable) throw new Error(`${this.name} is not a function`);
    return this.lastCallable;
  }
}

/** The globals that some piece of code can see. */
export interface Scope {
  readonly inLibrary: boolean;
  /** Takes the errors, so that inference goes on. Without it, the first is thrown. */
  readonly faults?: Faults;
  /** Whether inference is only asked for its errors, and must leave no trace. */
  readonly isTrial?: boolean;
  /** The slot of each `=>` and `time`, so that inferring one again keeps its identity. */
  readonly lambdas: Map<ast.Expr, Slot>;
  value(name: string): Slot | undefined;
  datatype(name: string): Datatype | undefined;
  /** A library function, whatever the program has defined. */
  builtin(name: string): Slot;
  /** Candidates for a misspelt name. */
  names(): string[];
}
