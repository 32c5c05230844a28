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
import { isBulk } from "../../analysis/cost.ts";
import { Effects } from "../../analysis/effects.ts";
import { uniformityOf } from "../../analysis/uniformity.ts";
import { Builder } from "../../ir/builder.ts";
import { builtIn } from "../../ir/operators.ts";
import {
  type Atom,
  constant,
  freshLike,
  int,
  isScalar,
  isVar,
  variable,
  type Var,
} from "../../ir/syntax.ts";
import { copyBlock, forEachStmt, freeVars, someStmt, usesOf } from "../../ir/traverse.ts";
import type { CoreBlock, CoreFn, CoreOp, CoreStmt, CoreUnit } from "./ir.ts";
import { tabulate } from "./sequences.ts";

type CoreBuilder = Builder<CoreOp>;

/** For each scalar of an inner element: itself, and what is made of it, which may take twice the words. */
const WORDS_PER_SCALAR = 4;
/** The most positions of a slice that is only iterated: half of what a segment descriptor can hold. */
const MOST_POSITIONS = 2 ** 30;

const real = (value: number): Atom => constant("f32", value);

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
      if (stmt.op.kind !== "each" || effects.isOrdered(stmt) || !multiplies(stmt.blocks[0]))
        return stmt;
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

/** Whether fusion can do without storing its inner sequences, but for those that it returns. */
function isOnlyIterated({ body }: CoreBlock): boolean {
  return !someStmt(
    body,
    (stmt) => isBulk(stmt) && !["each", "pack", "reduce"].includes(stmt.op.kind),
  );
}

/** The counts of the inner apply-to-each that are worth working out beforehand. */
function foreseeable(block: CoreBlock): (count: Atom) => boolean {
  const unknown: Var[] = [];
  const varying = uniformityOf(block.body, block.params);
  const isFree = isOnlyIterated(block);
  forEachStmt(block.body, (stmt) => {
    const isRead = stmt.op.kind === "at" && varying.varies(stmt);
    unknown.push(
      ...stmt.results.filter(({ type }) => isBulk(stmt) || (isRead && (isFree || !isScalar(type)))),
    );
  });
  const depends = uniformityOf(block.body, unknown);
  return (count) => !depends.varies(count);
}

function multiplies(block: CoreBlock): boolean {
  if (isOnlyIterated(block) && block.results.some(({ type }) => !isScalar(type))) return false;
  const isKnown = foreseeable(block);
  return someStmt(
    block.body,
    ({ op, args: [count] }) =>
      op.kind === "each" && isKnown(count) && (isVar(count) || count.value > FEW),
  );
}

/** Inner sequences no longer than this take only a few times the memory of the outer one. */
const FEW = 8;

/** Emits the number of elements that fit at once. */
function sliceLength(b: CoreBuilder, { args: [count], blocks: [block] }: CoreStmt): Atom {
  const weightAt = (i: Atom): Atom => {
    const copy = copyBlock(block);
    b.rename(copy.params, [i]);
    return weigh(b, copy.body, foreseeable(copy));
  };
  const [varying, isKnown] = [uniformityOf(block.body, block.params), foreseeable(block)];
  const differs = someStmt(
    block.body,
    ({ op, args }) => op.kind === "each" && isKnown(args[0]) && varying.varies(args[0]),
  );
  const heaviest = (): Atom[] => {
    if (!differs) return [weightAt(int(0))];
    const { laws, block } = builtIn("max", "f32");
    return b.emit(
      { kind: "reduce", laws },
      [tabulate(b, count, (i) => [weightAt(i)])],
      ["f32"],
      [block],
    );
  };
  const [weight] = b.branch(b.scalar("lt", int(1), count), heaviest, () => [real(0)]);
  const room = isOnlyIterated(block)
    ? real(MOST_POSITIONS * WORDS_PER_SCALAR)
    : b.scalar("to_f32", b.emit({ kind: "room" }, [], ["i32"])[0]);
  const most = b.scalar(
    "min",
    b.scalar("div", room, b.scalar("max", weight, real(1))),
    real(MOST_POSITIONS),
  );
  return b.scalar("max", b.scalar("to_i32", most), int(1));
}

/** Emits the scalar code that leads to the counts, and gives the words that the inner sequences take. */
function weigh(b: CoreBuilder, body: readonly CoreStmt[], isKnown: (atom: Atom) => boolean): Atom {
  let words = real(0);
  for (const stmt of body) {
    const { op, args, blocks } = stmt;
    if (op.kind === "each" && isKnown(args[0])) {
      // The last element stands for all.
      const inner = (): Atom[] => {
        b.rename(blocks[0].params, [b.scalar("sub", args[0], int(1))]);
        const own = b.scalar(
          "add",
          weigh(b, blocks[0].body, isKnown),
          real(WORDS_PER_SCALAR * blocks[0].results.length),
        );
        return [b.scalar("mul", b.scalar("to_f32", args[0]), own)];
      };
      words = b.scalar(
        "add",
        words,
        b.branch(b.scalar("lt", int(0), args[0]), inner, () => [real(0)])[0],
      );
    } else if (op.kind === "if" && isKnown(args[0]) && someStmt([stmt], isBulk)) {
      const [yes, no] = blocks.map((arm) => () => [weigh(b, arm.body, isKnown)]);
      words = b.scalar("add", words, b.branch(args[0], yes, no)[0]);
    } else if (
      !someStmt([stmt], isBulk) &&
      stmt.results.every(isKnown) &&
      [...usesOf(stmt)].every(isKnown)
    ) {
      b.push(op.kind === "guard" ? { ...stmt, op: { ...op, kept: false } } : stmt);
    }
  }
  return words;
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
