/** Takes the counts and reductions out of one apply-to-each over groups, and puts combining writes before it. */
import { isBulk } from "../../../analysis/cost.ts";
import { type Definitions, definitionsIn, operandsOf } from "../../../analysis/definitions.ts";
import { Effects, isTotal } from "../../../analysis/effects.ts";
import { Builder } from "../../../ir/builder.ts";
import { builtIn, type Operator, sideBySide } from "../../../ir/operators.ts";
import { isFloat, MAX_INT } from "../../../ir/scalar-types.ts";
import { type Atom, freshLike, int, sequenceOf, type Var, variable } from "../../../ir/syntax.ts";
import { freeVars, someStmt } from "../../../ir/traverse.ts";
import { typesOf } from "../../../ir/validate.ts";
import { removeDeadCode } from "../../../simplifier/dead-code.ts";
import type { CoreBlock, CoreOp, CoreStmt } from "../ir.ts";
import { elementOf, lengthOf, tabulate } from "../sequences.ts";
import { Members } from "./members.ts";

export interface Grouping {
  readonly keys: Atom;
  readonly ids: Atom;
  readonly values: Atom;
}

/** A result for each group, and what gives a member's share of it. */
interface Reduction {
  readonly totals: Var;
  readonly operator: Operator<CoreOp>;
  readonly share: CoreBlock;
  /** It comes after the reductions of lower stages, whose totals it may read. */
  readonly stage: number;
}

export class GroupReductions {
  private readonly reductions = new Map<Atom, Reduction>();
  private readonly group = variable("group", "i32");
  /** The new body so far, and all that the old one or the new one binds. */
  private readonly body: CoreStmt[] = [];
  private readonly local = new Set<Atom>();

  constructor(
    private readonly b: Builder<CoreOp>,
    private readonly grouping: Grouping,
    private readonly effects: Effects,
  ) {}

  /** `read` takes the element's group. The elements are the groups that have these `numbers`. */
  emit(
    each: CoreStmt,
    read: CoreStmt,
    { numbers, isAll }: { numbers: Atom; isAll: boolean },
  ): void {
    const { b, group, grouping } = this;
    const [block] = each.blocks;
    const known = definitionsIn(block);
    const [keys, row] = [read.results.slice(0, -1), read.results[read.results.length - 1]];
    const members = new Members(b, known, row, grouping.values);
    const note = ({ params, body }: CoreBlock): void =>
      [...params, ...body.flatMap((stmt) => (stmt.blocks.forEach(note), stmt.results))].forEach(
        (v) => this.local.add(v),
      );
    note(block);
    const rewrite = (stmt: CoreStmt, isSure: boolean): void => {
      if (stmt === read) {
        b.push({ ...read, results: [...keys.map(freshLike), row] });
        return b.push({ ...read, args: [grouping.keys, group], results: keys });
      }
      if (this.replace(stmt, members, known, isSure)) return;
      const inner = (branch: CoreBlock): CoreBlock =>
        b.block([], () => (branch.body.forEach((one) => rewrite(one, false)), branch.results));
      b.push(stmt.op.kind === "if" ? { ...stmt, blocks: stmt.blocks.map(inner) } : stmt);
    };
    for (const stmt of block.body) this.body.push(...b.collect(() => rewrite(stmt, isAll))[0]);

    const perGroup = { params: [group], body: this.body, results: block.results };
    const whole = b.block(block.params, () =>
      b.inline(perGroup, elementOf(b, numbers, block.params[0])),
    );
    const live = removeDeadCode(whole, this.effects);
    this.emitWrites(freeVars(live));
    b.push({ ...each, blocks: [live] });
  }

  /** Emits what takes the statement's place, if anything can. `isSure`: it runs for every group. */
  private replace(
    stmt: CoreStmt,
    members: Members,
    known: Definitions<CoreOp>,
    isSure: boolean,
  ): boolean {
    const { b, group } = this;
    const { op, args, blocks, results } = stmt;
    const [sequence] = args;
    if (!sequence || !members.baseOf(sequence)) return false;
    const reduce = (
      source: Atom,
      operator: Operator<CoreOp>,
      share: (p: Atom) => readonly Atom[],
    ): Var | undefined =>
      this.add(operator, isSure, (p) =>
        members.ifKept(source, p, () => share(p), operator.laws.identity),
      );
    if (op.kind === "length" || op.kind === "reduce") {
      const totals =
        op.kind === "length"
          ? reduce(sequence, builtIn("add", "i32"), () => [int(1)])
          : reduce(sequence, { laws: op.laws, block: blocks[0] }, (p) =>
              members.valueOf(sequence, p),
            );
      if (totals) b.push({ ...stmt, op: { kind: "at" }, args: [totals, group], blocks: [] });
      return totals !== undefined;
    }
    // In `row[min_index (...)]`, the winner's position among all members serves as well as that in its group.
    const search = op.kind === "at" ? searchBehind(args[1], known) : undefined;
    if (search?.op.kind !== "reduce") return false;
    const [pairs] = search.args;
    if (![sequence, pairs].every((one) => members.baseOf(one) === members.row)) return false;
    const winners = reduce(pairs, { laws: search.op.laws, block: search.blocks[0] }, (p) => [
      members.valueOf(pairs, p)[0],
      p,
    ]);
    const firsts = reduce(pairs, builtIn("min", "i32"), (p) => [p]);
    if (!winners || !firsts) return false;
    const [value, winner] = elementOf(b, winners, group);
    // Among nothing but nans no position wins, and the library then takes the first.
    const p = isFloat(value.type)
      ? b.scalar(
          "select",
          b.scalar("eq", winner, int(MAX_INT)),
          ...elementOf(b, firsts, group),
          winner,
        )
      : winner;
    const element = b.block([], () => members.valueOf(sequence, p));
    const usesPlace = [...freeVars(element)].some((v) => this.local.has(v) && !known.definition(v));
    if (!usesPlace) b.rename(results, b.inline(element, []));
    return !usesPlace;
  }

  /** The totals, unless a member's share needs something of its group that cannot be worked out again. */
  private add(
    operator: Operator<CoreOp>,
    isSure: boolean,
    shareOf: (p: Atom) => readonly Atom[],
  ): Var | undefined {
    const { b, local } = this;
    const p = variable("member", "i32");
    const own = b.block([p], () => shareOf(p));
    const share = removeDeadCode(
      b.block([p], () =>
        b.inline(
          { ...own, params: [this.group], body: [...this.body, ...own.body] },
          elementOf(b, this.grouping.ids, p),
        ),
      ),
      this.effects,
    );
    const free = [...freeVars(share), ...freeVars(operator.block)];
    const reads = new Set([
      this.grouping.keys,
      this.grouping.ids,
      this.grouping.values,
      ...this.reductions.keys(),
    ]);
    const isUnfit = (stmt: CoreStmt): boolean =>
      isBulk(stmt) ||
      this.effects.isKept(stmt) ||
      !(isSure || isTotal(stmt) || stmt.op.kind === "if" || reads.has(stmt.args[0]));
    if (
      free.some((v) => local.has(v)) ||
      someStmt([...share.body, ...operator.block.body], isUnfit)
    )
      return undefined;
    const totals = variable("totals", sequenceOf(typesOf(share.results)));
    const stage = Math.max(0, ...free.map((v) => (this.reductions.get(v)?.stage ?? -1) + 1));
    this.reductions.set(totals, { totals, operator, share, stage });
    return totals;
  }

  /** One write for each stage of the reductions that are `needed`. */
  private emitWrites(needed: Set<Atom>): void {
    const { b, grouping } = this;
    const all = [...this.reductions.values()];
    for (const { totals, share } of all.toReversed())
      if (needed.has(totals)) freeVars(share).forEach((v) => needed.add(v));
    const live = all.filter(({ totals }) => needed.has(totals));
    for (const stage of [...new Set(live.map((one) => one.stage))].sort((s, t) => s - t)) {
      const batch = live.filter((one) => one.stage === stage);
      const { laws, block } = sideBySide(batch.map(({ operator }) => operator));
      const count = lengthOf(b, grouping.keys);
      const start = tabulate(b, count, () => laws.identity);
      const shares = tabulate(b, lengthOf(b, grouping.ids), (p) =>
        batch.flatMap(({ share }) => b.inline(share, [p])),
      );
      const [written] = b.emit(
        { kind: "write", ordered: true, laws },
        [start, grouping.ids, shares],
        [start],
        [block],
      );
      let offset = 0;
      for (const { totals, share } of batch) {
        const [from, to] = [offset, offset + share.results.length];
        const column = tabulate(b, count, (g) => elementOf(b, written, g).slice(from, to));
        offset = to;
        b.rename([totals], [column]);
      }
    }
  }
}

/** The reduction behind a checked index that `min_index` or `max_index` has given. */
function searchBehind(index: Atom, known: Definitions<CoreOp>): CoreStmt | undefined {
  const check = known.definition(index);
  const [, , position] =
    operandsOf(check?.op.kind === "guard" ? check.args[2] : index, "select", known) ?? [];
  const search = position && known.definition(position);
  return search?.op.kind === "reduce" && ["min_index", "max_index"].includes(search.op.laws.name)
    ? search
    : undefined;
}
