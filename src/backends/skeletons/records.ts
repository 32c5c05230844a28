/**
 * A sequence of tuples is a vector per component, so a loop that walks a tree or a table of them
 * touches a cache line per component at every step. Its kernel first interleaves those vectors.
 */
import { isFloat } from "../../ir/scalar-types.ts";
import { variable, vectorOf, type Atom, type Var } from "../../ir/syntax.ts";
import { forEachStmt } from "../../ir/traverse.ts";
import type { CuStmt } from "../../lambda-cu/ir/ir.ts";
import { scalarOf, type Records } from "../imp/ir.ts";
import { asVar } from "./statements.ts";

const COLUMNS = { fewest: 3, most: 16 };

/** The records for the loops of a thunk. */
export function recordsFor(thunk: readonly CuStmt[]): Records[] {
  const found: Var[][] = [];
  forEachStmt(thunk, (loop) => {
    if (loop.op.kind !== "loop") return;
    forEachStmt([loop], ({ blocks }) => found.push(...blocks.flatMap(({ body }) => rowsIn(body))));
  });
  const isSame = (a: Var[], b: Var[]): boolean =>
    a.length === b.length && a.every((column) => b.includes(column));
  return found
    .filter(({ length }) => length >= COLUMNS.fewest && length <= COLUMNS.most)
    .filter((row, k, rows) => rows.findIndex((other) => isSame(row, other)) === k)
    .map((row) => ({
      table: variable("records", vectorOf("i32")),
      columns: row.toSorted((a, b) => Number(holdsFloats(b)) - Number(holdsFloats(a))),
    }));
}

function holdsFloats(column: Var): boolean {
  return isFloat(scalarOf(column));
}

/** The vectors of each run of loads at one index. */
function rowsIn(body: readonly CuStmt[]): Var[][] {
  const rows: Var[][] = [];
  let index: Atom | undefined;
  for (const { op, args } of body) {
    if (op.kind === "load" && args[1] !== index) rows.push([]);
    index = op.kind === "load" ? args[1] : undefined;
    if (index) rows[rows.length - 1].push(asVar(args[0]));
  }
  return rows;
}
