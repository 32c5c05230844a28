/**
 * Unrolls the outer loop of a product of matrices, or of any nest like one, and jams the copies together.
 *
 *   each (n) { i =>                        each (n / 4) { tile =>
 *     each (m) { j =>                        each (m) { j =>
 *       dot (a[i], b[j]) } }                   dot (a[4 * tile], b[j]), ..., dot (a[4 * tile + 3], b[j]) } }
 *
 * The four reductions fuse, so that what they read of `b` is loaded once and their sums advance side by
 * side. Each keeps its order of summation. The last tile repeats the last row. A nest is left alone unless
 * its reductions read something that changes with `j` and not with `i`.
 */
import { isBulk } from "../../analysis/cost.ts";
import {
  type Definitions,
  definitionsIn,
  isAtLeastAsChecked,
  sourcesOf,
} from "../../analysis/definitions.ts";
import { Effects } from "../../analysis/effects.ts";
import { Uniformity, uniformityOf } from "../../analysis/uniformity.ts";
import { Builder } from "../../ir/builder.ts";
import { type Atom, int, isScalar, isVar, type Var } from "../../ir/syntax.ts";
import { copyBlock, mapFunctions, sizeOf, someStmt } from "../../ir/traverse.ts";
import type { CoreBlock, CoreOp, CoreStmt, CoreUnit } from "./ir.ts";
import { elementOf, tabulate } from "./sequences.ts";

/** With four registers of lanes each, four rows take half of AVX-512's registers. */
const ROWS = 4;
/** A larger body has arithmetic enough to hide its loads. */
const MOST_STATEMENTS = 60;

export function unrollAndJam(unit: CoreUnit): CoreUnit {
  const effects = new Effects(unit);
  const visit = (block: CoreBlock): CoreBlock => {
    const b = new Builder<CoreOp>();
    const rewrite = (stmt: CoreStmt): void => {
      if (stmt.op.kind !== "each") return b.push({ ...stmt, blocks: stmt.blocks.map(visit) });
      return isProduct(stmt) && !effects.isKept(stmt) ? inTiles(b, stmt) : b.push(stmt);
    };
    const hasProduct = someStmt(block.body, isProduct);
    return hasProduct
      ? b.block(block.params, () => (block.body.forEach(rewrite), block.results))
      : block;
  };
  return mapFunctions(unit, visit);
}

function isProduct({ op, blocks: [outer] }: CoreStmt): boolean {
  const row = op.kind === "each" ? outer.body.at(-1) : undefined;
  if (row?.op.kind !== "each" || outer.results.length !== 1 || outer.results[0] !== row.results[0])
    return false;
  const [inner] = row.blocks;
  const isOther = (stmt: CoreStmt): boolean =>
    isBulk(stmt) && stmt.op.kind !== "each" && stmt.op.kind !== "reduce";
  if (
    sizeOf(outer.body) > MOST_STATEMENTS ||
    someStmt(outer.body.slice(0, -1), isBulk) ||
    someStmt(inner.body, isOther)
  )
    return false;
  const byRow = uniformityOf(outer.body, outer.params);
  const isShared = (
    { op, args: [source, index] }: CoreStmt,
    k: Atom,
    known: Definitions,
  ): boolean => {
    const sources = op.kind === "at" ? [...sourcesOf([source, index], known)] : [];
    return (
      sources.includes(k) && sources.includes(inner.params[0]) && !sources.includes(outer.params[0])
    );
  };
  const known = definitionsIn(outer);
  const reusesReads = ({ op, args, blocks }: CoreStmt): boolean =>
    op.kind === "each" &&
    isSameCount(args[0], byRow, known) &&
    someStmt(blocks[0].body, (stmt) => isShared(stmt, blocks[0].params[0], known));
  return (
    !byRow.varies(row.args[0]) &&
    inner.results.every(({ type }) => isScalar(type)) &&
    inner.body.some(reusesReads)
  );
}

/** Whether the count is the same for all rows, or has been checked to equal one that is. */
function isSameCount(count: Atom, byRow: Uniformity, known: Definitions): boolean {
  return [...sourcesOf([count], known)].some(
    (other) => !byRow.varies(other) && isAtLeastAsChecked(count, other, known),
  );
}

function inTiles(b: Builder<CoreOp>, each: CoreStmt): void {
  const {
    args: [count],
    blocks: [outer],
  } = each;
  const row = outer.body[outer.body.length - 1];
  const [inner] = row.blocks;
  const [byRow, known] = [uniformityOf(outer.body, outer.params), definitionsIn(outer)];
  const copies = Array.from({ length: ROWS }, () => new Map<Var, Atom>());
  const inCopy = (copy: Map<Var, Atom>, atom: Atom): Atom =>
    (isVar(atom) && copy.get(atom)) || atom;
  const emit = (stmt: CoreStmt): void => {
    // The least of equal counts is one that all have been checked for.
    const isShared = stmt.op.kind === "each" && isSameCount(stmt.args[0], byRow, known);
    const args = isShared
      ? [copies.map((copy) => inCopy(copy, stmt.args[0])).reduce((m, n) => b.scalar("min", m, n))]
      : stmt.args;
    for (const copy of copies)
      b.push(copyBlock({ params: [], body: [{ ...stmt, args }], results: [] }, copy).body[0]);
  };
  b.span = each.span;
  const last = b.scalar("sub", count, int(1));
  const tiles = tabulate(
    b,
    b.scalar("add", b.scalar("shr", last, int(Math.log2(ROWS))), int(1)),
    (tile) => {
      const first = b.scalar("mul", tile, int(ROWS));
      copies.forEach((copy, r) =>
        copy.set(outer.params[0], b.scalar("min", b.scalar("add", first, int(r)), last)),
      );
      outer.body.slice(0, -1).forEach(emit);
      const width = inCopy(copies[0], row.args[0]);
      const columns = tabulate(b, width, (j) => {
        for (const copy of copies) copy.set(inner.params[0], j);
        inner.body.forEach(emit);
        return copies.flatMap((copy) => inner.results.map((result) => inCopy(copy, result)));
      });
      const parts = inner.results.length;
      const rows = copies.map((_, r) =>
        tabulate(b, width, (j) => elementOf(b, columns, j).slice(r * parts, (r + 1) * parts)),
      );
      return b.emit({ kind: "literal", count: ROWS }, rows, each.results);
    },
  );
  const [rows] = b.emit({ kind: "flatten" }, [tiles], each.results);
  b.push({ ...each, op: { kind: "slice" }, args: [rows, int(0), count], blocks: [] });
}
