/**
 * Interleaves into records the vectors that an inner loop gathers from at one index.
 *
 *     kernel:                                   kernel:
 *       ...                                       table = interleave(n, xs, ys, next)
 *       loop:                                     loop:
 *         x, y, k = gather xs, ys, next at k        if 0 < length(table): x, y, k = gather table at k
 *                                                   else: x, y, k = gather xs, ys, next at k
 *
 * A sequence of tuples is a vector per component, so a walk over a tree of them touches a cache line
 * per component at every step, and afterwards only one. The runtime leaves the table empty where
 * copying would not pay. Gathers outside inner loops are left alone: they read each record too seldom.
 */
import { BYTES } from "../../ir/scalar-types.ts";
import { scalarTypeOf, variable, vectorOf, type Atom, type Var } from "../../ir/syntax.ts";
import { lt } from "../imp/arithmetic.ts";
import { runtime } from "../imp/builder.ts";
import type { Gather, ImpFn, ImpProgram, ImpStmt } from "../imp/ir.ts";
import { allStmts, fallsThrough, rewriteBody } from "../imp/traverse.ts";

/** Two vectors gain less than the copy costs, and more than sixteen fill several cache lines anyway. */
const COLUMNS = { fewest: 3, most: 16 };

interface Table {
  readonly table: Var;
  /** The widest first, so that each is aligned. */
  readonly columns: readonly Var[];
}

export function interleave(program: ImpProgram): ImpProgram {
  /** The tables that each function is passed. A function comes before those that call it. */
  const needs = new Map<string, readonly Table[]>();
  const functions = program.functions.map((fn): ImpFn => {
    const stmts = allStmts(fn.body);
    const passed = stmts.flatMap((stmt) =>
      "callee" in stmt ? (needs.get(stmt.callee) ?? []) : [],
    );
    const own = tablesFor(stmts);
    const tables = [...new Set([...own, ...passed])];
    if (tables.length === 0) return fn;
    const body = rewriteBody(fn.body, (stmt) => {
      if (stmt.kind === "loop") return [{ ...stmt, body: fromRecords(stmt.body, own) }];
      if (!("callee" in stmt)) return [stmt];
      return [
        {
          ...stmt,
          args: [...stmt.args, ...(needs.get(stmt.callee) ?? []).map(({ table }) => table)],
        },
      ];
    });
    if (fn.positions) return { ...fn, body: withTables(body, tables, fn.positions) };
    needs.set(fn.name, tables);
    return { ...fn, params: [...fn.params, ...tables.map(({ table }) => table)], body };
  });
  return { ...program, functions };
}

function serves({ columns }: Table, { fields }: Gather): boolean {
  return columns.length === fields.length && fields.every(({ vector }) => columns.includes(vector));
}

function tablesFor(stmts: readonly ImpStmt[]): Table[] {
  const tables: Table[] = [];
  for (const stmt of allStmts(stmts.filter(({ kind }) => kind === "loop"))) {
    if (stmt.kind !== "gather" || tables.some((table) => serves(table, stmt))) continue;
    const columns = stmt.fields
      .map(({ vector }) => vector)
      .sort((a, b) => fieldBytes(b) - fieldBytes(a));
    if (columns.length >= COLUMNS.fewest && columns.length <= COLUMNS.most)
      tables.push({ table: variable("records", vectorOf("i32")), columns });
  }
  return tables;
}

/** In a record a bool takes as much as an int. */
function fieldBytes(column: Var): number {
  return Math.max(4, BYTES[scalarTypeOf(column)]);
}

/** Consecutive gathers from one table, which are for registers side by side, share one test. */
function fromRecords(body: readonly ImpStmt[], tables: readonly Table[]): ImpStmt[] {
  const result: ImpStmt[] = [];
  let open: { table: Table; yes: ImpStmt[]; no: ImpStmt[] } | undefined;
  for (const stmt of body) {
    const table = stmt.kind === "gather" ? tables.find((one) => serves(one, stmt)) : undefined;
    if (stmt.kind !== "gather" || !table) {
      open = undefined;
      const inner = (branch: readonly ImpStmt[]): ImpStmt[] => fromRecords(branch, tables);
      result.push(
        stmt.kind === "if" ? { ...stmt, yes: inner(stmt.yes), no: inner(stmt.no) } : stmt,
      );
      continue;
    }
    if (open?.table !== table) {
      open = { table, yes: [], no: [] };
      const condition = lt(0, runtime("length", [table.table]));
      result.push({ kind: "if", condition, yes: open.yes, no: open.no, isLikely: true });
    }
    const before = (count: number): number =>
      table.columns.slice(0, count).reduce((sum, c) => sum + fieldBytes(c), 0);
    const offsets = stmt.fields.map(({ vector }) => before(table.columns.indexOf(vector)));
    open.yes.push({ ...stmt, records: { table: table.table, bytes: before(Infinity), offsets } });
    open.no.push(stmt);
  }
  return result;
}

/** The tables last for one run of the kernel. */
function withTables(body: readonly ImpStmt[], tables: readonly Table[], readers: Atom): ImpStmt[] {
  const make = tables.map(({ table, columns }): ImpStmt => {
    return {
      kind: "let",
      variable: table,
      value: runtime("interleave", [readers, ...columns], table.type),
    };
  });
  const release = tables.map(({ table }) => runtime("release", [table]));
  const released = rewriteBody(body, (stmt) =>
    stmt.kind === "return" ? [...release, stmt] : [stmt],
  );
  return [...make, ...released, ...(fallsThrough(body) ? release : [])];
}
