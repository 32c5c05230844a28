/**
 * The sequences that are made from one group by maps and filters, as functions of one member.
 *
 *   squares = each (#row) { j => row[j] * row[j] }        member p:  x = values[p]
 *   kept = pack (squares, flags)                                     if flag then x * x else nothing
 */
import type { Definitions } from "../../../analysis/definitions.ts";
import { Builder } from "../../../ir/builder.ts";
import type { Atom, Var } from "../../../ir/syntax.ts";
import { rewriteStmts } from "../../../ir/traverse.ts";
import type { CoreOp } from "../ir.ts";
import { elementOf } from "../sequences.ts";
export class Members {
  private readonly emitted = new Map<Atom, Map<Atom, readonly Atom[]>>();

  constructor(
    private readonly b: Builder<CoreOp>,
    private readonly known: Definitions<CoreOp>,
    readonly row: Atom,
    private readonly values: Atom,
  ) {}

  /** The row, or the filter of it, that has the same positions as the sequence, if it is made from the row. */
  baseOf(sequence: Atom): Atom | undefined {
    const { op, args = [] } = this.known.definition(sequence) ?? {};
    if (sequence === this.row) return sequence;
    if (op?.kind === "pack") {
      const base = this.baseOf(args[0]);
      return base && base === this.baseOf(args[1]) ? sequence : undefined;
    }
    const count = op?.kind === "each" ? this.known.definition(args[0]) : undefined;
    return count?.op.kind === "length" ? this.baseOf(count.args[0]) : undefined;
  }

  /** Emits `use` of what member `p` has become in the sequence; or gives `otherwise`, if it has been filtered out. */
  ifKept(
    sequence: Atom,
    p: Atom,
    use: () => readonly Atom[],
    otherwise: readonly Atom[],
  ): readonly Atom[] {
    const base = this.baseOf(sequence);
    const [, flags] = (base !== this.row && base && this.known.definition(base)?.args) || [];
    if (!flags) return use();
    return this.ifKept(
      flags,
      p,
      () => this.b.branch(this.valueOf(flags, p)[0], use, () => otherwise),
      otherwise,
    );
  }

  /**
   * Emits what member `p` has become in the sequence, unless that has been done. A member's place in its
   * group is not known, so code that uses it is left with a free variable.
   */
  valueOf(sequence: Atom, p: Atom): readonly Atom[] {
    const known = this.emitted.get(p) ?? new Map<Atom, readonly Atom[]>();
    this.emitted.set(p, known);
    const value = known.get(sequence) ?? this.compute(sequence, p);
    known.set(sequence, value);
    return value;
  }

  private compute(sequence: Atom, p: Atom): readonly Atom[] {
    const source = sequence === this.row ? undefined : this.known.definition(sequence);
    if (!source) return elementOf(this.b, this.values, p);
    if (source.op.kind === "pack") return this.valueOf(source.args[0], p);
    const [[j], base] = [source.blocks[0].params, this.baseOf(sequence)];
    const forwarded = new Map<Var, Atom>();
    const { body, results } = rewriteStmts(source.blocks[0], (stmt) => {
      const { op, args } = stmt;
      if (op.kind !== "at" || args[1] !== j || this.baseOf(args[0]) !== base) return [stmt];
      this.valueOf(args[0], p).forEach((value, k) => forwarded.set(stmt.results[k], value));
      return [];
    });
    return this.b.inline({ params: [...forwarded.keys()], body, results }, [...forwarded.values()]);
  }
}
