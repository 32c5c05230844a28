/**
 * The errors of a program, and what keeps one mistake from being reported twice.
 *
 *   function g(x) = x + 1.0 + 1;    one error, and `g` is mistyped
 *   g("a"); y = g(2); y ++ y;       none: each use of `g` has an unknown type
 *
 * Within a statement, an unknown name is reported once, and so is a type that several uses reject.
 */
import { Diagnostic } from "../../source/diagnostic.ts";
import { location } from "../../source/span.ts";
import type * as ast from "../syntax/ast.ts";
import type { Definition, Scope } from "./definition.ts";
import type { Expr } from "./tree.ts";
import type { Origin, Type } from "./type.ts";

/** An `incomplete` type is right as far as it goes. A `mistyped` one cannot be relied on. */
export type Flaw = "incomplete" | "mistyped";

/** Past this many errors, nobody reads the suggestions, which are slow to find. */
const CROWD = 100;

export class Faults {
  readonly errors: Diagnostic[] = [];
  /** That of the statement at hand. */
  flaw?: Flaw;
  /** How many pairs of types have failed to unify, reported or not. */
  mismatches = 0;
  /** Whether a file could not be loaded, so that any name may be one of its own. */
  lacksFile = false;
  /** The function before the statement at hand, if that is indented as if it were part of its body. */
  lastFunction?: ast.FunctionStatement;
  private statement?: ast.Statement;
  private isMuted = false;
  private readonly places = new Set<string>();
  private readonly mentioned = { statement: new Set<string>(), program: new Set<string>() };
  private readonly blamed = new Set<Type | Origin>();

  constructor(private readonly flaws = new Map<Definition, Flaw>()) {}

  /** One that knows the same flaws, and keeps its errors to itself. */
  forTrial(): Faults {
    return Object.assign(new Faults(this.flaws), { lacksFile: this.lacksFile });
  }

  get isCrowded(): boolean {
    return this.errors.length >= CROWD;
  }

  /** Starts a statement. If its syntax `isGuess`, its types are of no use and its errors are dropped. */
  begin(statement: ast.Statement, isGuess: boolean): void {
    const isIndented = statement.span.column > (this.lastFunction?.span.column ?? Infinity);
    if (!isIndented) this.lastFunction = undefined;
    this.statement = statement;
    this.isMuted = isGuess;
    this.flaw = isGuess ? "mistyped" : undefined;
    this.mentioned.statement.clear();
  }

  /** Ends a statement, whose flaw passes to what it has defined. */
  end(definitions: readonly Definition[]): void {
    if (this.flaw) for (const definition of definitions) this.flaws.set(definition, this.flaw);
    if (this.statement?.kind === "function") this.lastFunction = this.statement;
    [this.isMuted, this.flaw] = [false, undefined];
  }

  add(error: Diagnostic): void {
    this.weaken("incomplete");
    const place = location(error.span);
    if (!this.isMuted && !this.places.has(place)) this.errors.push(error);
    this.places.add(place);
  }

  /** For work that throws its error. */
  attempt<Result>(work: () => Result): Result | undefined {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof Diagnostic)) throw error;
      this.add(error);
      return undefined;
    }
  }

  weaken(flaw: Flaw): void {
    if (this.flaw !== "mistyped") this.flaw = flaw;
  }

  isFlawed(definition: Definition): boolean {
    return this.flaws.has(definition);
  }

  /** Notes a use of the definition, and gives its flaw. */
  mention(definition: Definition): Flaw | undefined {
    const flaw = this.flaws.get(definition);
    if (flaw) this.weaken("incomplete");
    return flaw;
  }

  /** Whether the expression is a name of which an error has left nothing known. */
  isUnknown(expr: Expr): boolean {
    if (expr.kind !== "global") return expr.kind === "unsupported" && this.flaw !== undefined;
    return expr.slot.isDefined && this.flaws.get(expr.slot.definition) === "mistyped";
  }

  isFirstMention(name: string, within: "statement" | "program" = "statement"): boolean {
    const names = this.mentioned[within];
    return names.size < names.add(name).size;
  }

  /** Notes a mismatch, and tells whether neither type has been in one before. */
  isFirstMismatch(...types: (Type | Origin)[]): boolean {
    const isFirst = !types.some((type) => this.blamed.has(type));
    for (const type of types) this.blamed.add(type);
    this.mismatches++;
    this.weaken("mistyped");
    return isFirst;
  }

  /** Forgets everything, once the statements at fault have been taken back. */
  clear(): void {
    this.errors.length = 0;
    this.lacksFile = false;
    for (const memory of [this.flaws, this.places, this.mentioned.program, this.blamed])
      memory.clear();
  }
}

export function report({ faults }: Scope, error: Diagnostic): void {
  if (!faults) throw error;
  faults.add(error);
}
