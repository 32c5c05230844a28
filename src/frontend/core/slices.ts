/**
 * Runs an apply-to-each in slices when its inner sequences would not fit on a device together.
 *
 *     each (n) { i => scan (each (m) { ... }) ... }        slices (0, n, room / words (m))
 *
 *                                                          function slices (first, n, most):
 *                                                            if n <= most then each (n) { k => i = first + k; ... }
 *                                                            else slices (the first half) ++ slices (the second)
 *
 * An apply-to-each is left alone if its inner sequences are only as long as rows that exist already, if they are
 * its results, or if it is itself inside another.
 */
import { CallGraph } from "../../analysis/call-graph.ts";
import { Effects } from "../../analysis/effects.ts";
import { Builder } from "../../ir/builder.ts";
import { type Atom, freshLike, int, variable, type Var } from "../../ir/syntax.ts";
import { copyBlock, forEachStmt, freeVars } from "../../ir/traverse.ts";
import { multiplies, sliceLength } from "./footprint.ts";
import type { CoreBlock, CoreFn, CoreOp, CoreStmt, CoreUnit } from "./ir.ts";
import { tabulate } from "./sequences.ts";

type CoreBuilder = Builder<CoreOp>;

export function sliceLargeNests(unit: CoreUnit): CoreUnit {
  const graph = new CallGraph(unit);
  const effects = new Effects(unit, graph);
  const lifted = calledPerElement(graph);
  const added: CoreFn[] = [];
  const visit = (owner: CoreFn, block: CoreBlock): CoreBlock => ({
    ...block,
    body: block.body.flatMap((stmt) => {
      if (stmt.op.kind === "if")
        return { ...stmt, blocks: stmt.blocks.map((arm) => visit(owner, arm)) };
      if (stmt.op.kind !== "each" || effects.isOrdered(stmt) || !multiplies(stmt)) return stmt;
      const b = new Builder<CoreOp>();
      b.span = stmt.span;
      const free = [...freeVars(stmt.blocks[0])];
      const callee = `${owner.name} in slices ${added.length + 1}`;
      added.push({
        name: callee,
        block: slices(b, callee, stmt, free),
        opaque: false,
        site: owner.site,
      });
      return b.collect(() => {
        const args = [int(0), stmt.args[0], sliceLength(b, stmt), ...free];
        b.push({ ...stmt, op: { kind: "call", callee }, args, blocks: [] });
      })[0];
    }),
  });
  const functions = unit.functions.map((fn) => {
    const count = added.length;
    const block = lifted.has(fn.name) ? fn.block : visit(fn, fn.block);
    return added.length === count ? fn : { ...fn, block };
  });
  return { ...unit, functions: [...functions, ...added] };
}

function calledPerElement({ bottomUp, callees }: CallGraph<CoreOp>): Set<string> {
  const found = new Set<string>();
  const note = ({ op }: CoreStmt): void => void (op.kind === "call" && found.add(op.callee));
  for (const { block } of bottomUp)
    forEachStmt(
      block.body,
      ({ op, blocks }) => op.kind === "each" && forEachStmt(blocks[0].body, note),
    );
  for (const name of found) for (const callee of callees.get(name) ?? []) found.add(callee);
  return found;
}

function slices(
  b: CoreBuilder,
  callee: string,
  { blocks: [block], results }: CoreStmt,
  free: readonly Var[],
): CoreBlock {
  const [first, count, most] = ["first", "count", "most"].map((name) => variable(name, "i32"));
  const own = free.map(freshLike);
  const element = copyBlock(block, new Map(free.map((v, k) => [v, own[k]])));
  const halves = (): Atom[] => {
    const half = b.scalar("shr", count, int(1));
    const parts = [
      [first, half],
      [b.scalar("add", first, half), b.scalar("sub", count, half)],
    ];
    return b.emit(
      { kind: "append" },
      parts.flatMap((part) => b.emit({ kind: "call", callee }, [...part, most, ...own], results)),
      results,
    );
  };
  const whole = (): Atom[] => [
    tabulate(b, count, (k) => b.inline(element, [b.scalar("add", first, k)])),
  ];
  return b.block([first, count, most, ...own], () =>
    b.branch(b.scalar("le", count, most), whole, halves),
  );
}
