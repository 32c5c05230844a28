/** Builds blocks by emitting statements in order. */
import type { Span } from "../source/span.ts";
import { resultType, type ScalarOp } from "./scalars.ts";
import { bool, freshLike, isVar, scalarTypeOf } from "./syntax.ts";
import type { Atom, Block, ControlOp, Operation, Stmt, Type, Var } from "./syntax.ts";
import { instantiate } from "./traverse.ts";

/** `Op` is what the IR adds to the control operations. */
export class Builder<Op extends Operation> {
  private body: Stmt<Op | ControlOp>[] = [];
  /** Given to the statements emitted from now on. */
  span: Span | undefined;

  push(stmt: Stmt<Op | ControlOp>): void {
    this.body.push(stmt);
  }

  /** Emits a statement. Each result is a fresh variable of a type, or named and typed like an atom. */
  emit(
    op: Op | ControlOp,
    args: readonly Atom[],
    like: readonly (Type | Atom)[],
    blocks: readonly Block<Op | ControlOp>[] = [],
  ): Var[] {
    const results = like.map(freshLike);
    this.push({ results, op, args, blocks, span: this.span });
    return results;
  }

  /** Collects what `fill` emits, in a block of its own that returns what `fill` does. */
  block(params: readonly Var[], fill: () => readonly Atom[]): Block<Op | ControlOp> {
    const [body, results] = this.collect(fill);
    return { params, body, results };
  }

  /** Runs `fill`, and returns what it emitted instead of emitting it. */
  collect<T>(fill: () => T): [Stmt<Op | ControlOp>[], T] {
    const { body: outer, span } = this;
    const body = (this.body = []);
    try {
      return [body, fill()];
    } finally {
      this.body = outer;
      this.span = span;
    }
  }

  /** Emits a copy of the block's statements, and gives its results. */
  inline(block: Block<Op | ControlOp>, args: readonly Atom[]): readonly Atom[] {
    const { body, results } = instantiate(block, args);
    for (const stmt of body) this.push(stmt);
    return results;
  }

  /** Binds variables that later code already uses. The simplifier removes the conditional that does so. */
  rename(results: readonly Var[], values: readonly Atom[]): void {
    const block = { params: [], body: [], results: values };
    this.push({
      results,
      op: { kind: "if" },
      args: [bool(true)],
      blocks: [block, block],
      span: this.span,
    });
  }

  /** The present place in the block, for `name`. */
  mark(): number {
    return this.body.length;
  }

  /** Gives the user's name to a value that has none, or that has been bound since the mark. */
  name(atom: Atom, name: string, mark: number): void {
    if (name === "" || !isVar(atom) || atom.name === name) return;
    const binds = ({ results }: Stmt<Op | ControlOp>): boolean => results.includes(atom);
    if (atom.name === "" || this.body.slice(mark).some(binds)) atom.name = name;
  }

  scalar(op: ScalarOp, ...args: readonly Atom[]): Atom {
    return this.emit({ kind: "scalar", op }, args, [resultType(op, args.map(scalarTypeOf))])[0];
  }

  branch(condition: Atom, yes: () => readonly Atom[], no: () => readonly Atom[]): Var[] {
    const blocks = [this.block([], yes), this.block([], no)];
    return this.emit({ kind: "if" }, [condition], blocks[0].results, blocks);
  }

  /** `value`, provided that the condition holds. */
  guard(condition: Atom, site: Atom, value: Atom, message: string, ...details: Atom[]): Atom {
    const args = [condition, site, value, ...details];
    return this.emit({ kind: "guard", message, kept: false }, args, [value])[0];
  }
}
