/**
 * Foresees how much memory the inner sequences of an apply-to-each will take, by a dry run of the scalar code that
 * leads to their lengths. Lengths that depend on bulk operations, or lie behind calls, are not foreseen.
 */
import { isBulk } from "../../analysis/cost.ts";
import { uniformityOf } from "../../analysis/uniformity.ts";
import { Builder } from "../../ir/builder.ts";
import { builtIn } from "../../ir/operators.ts";
import { type Atom, constant, int, isScalar, isVar, type Var } from "../../ir/syntax.ts";
import { copyBlock, forEachStmt, someStmt, usesOf } from "../../ir/traverse.ts";
import type { CoreBlock, CoreOp, CoreStmt } from "./ir.ts";
import { tabulate } from "./sequences.ts";

type CoreBuilder = Builder<CoreOp>;

/** For each scalar of an inner element: itself, and what is made of it, which may take twice the words. */
const WORDS_PER_SCALAR = 4;
/** A sort or a call is taken to need so many times as much again. */
const COSTLY = 3;
/** The most positions of a slice that is only iterated: half of what a segment descriptor can hold. */
const MOST_POSITIONS = 2 ** 30;

const real = (value: number): Atom => constant("f32", value);

/** Whether fusion can do without storing its inner sequences, but for those that it returns. */
function isOnlyIterated({ body }: CoreBlock): boolean {
  const [made, positions] = [new Set<Atom>(), new Set<Atom>()];
  return !someStmt(body, (stmt) => {
    const { op, args, blocks, results } = stmt;
    if (op.kind === "at") return made.has(args[0]) && !positions.has(args[1]);
    if (op.kind === "each") positions.add(blocks[0].params[0]);
    if (isBulk(stmt)) for (const result of results) made.add(result);
    return isBulk(stmt) && !["each", "pack", "reduce"].includes(op.kind);
  });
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

/** Whether the inner sequences may outgrow all that exists before and after. */
export function multiplies(stmt: CoreStmt): boolean {
  const [block] = stmt.blocks;
  if (positionsIn([stmt]) <= ALWAYS_FIT) return false;
  if (isOnlyIterated(block) && block.results.some(({ type }) => !isScalar(type))) return false;
  const isKnown = foreseeable(block);
  return someStmt(
    block.body,
    ({ op, args: [count] }) =>
      op.kind === "each" && isKnown(count) && (isVar(count) || count.value > FEW),
  );
}

/** Infinite unless every count is a constant. */
function positionsIn(body: readonly CoreStmt[]): number {
  return body.reduce((sum, { op, args: [count], blocks }) => {
    const inner = positionsIn(blocks.flatMap((block) => block.body));
    if (op.kind !== "each") return sum + inner;
    return isVar(count) ? Infinity : sum + count.value * (1 + inner);
  }, 0);
}

/** So many positions are within the least memory limit. */
const ALWAYS_FIT = 1 << 14;

/** Inner sequences no longer than this take only a few times the memory of the outer one. */
const FEW = 8;

/** Emits the number of elements that fit at once. */
export function sliceLength(b: CoreBuilder, { args: [count], blocks: [block] }: CoreStmt): Atom {
  // Of each inner apply-to-each, the first or the last element stands for all, whichever is heavier.
  const weightAt = (i: Atom): Atom => {
    const weights = (["first", "last"] as const).map((sample) => {
      const copy = copyBlock(block);
      b.rename(copy.params, [i]);
      return weigh(b, copy.body, foreseeable(copy), sample);
    });
    return b.scalar("max", ...weights);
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
  const isCostly = someStmt(block.body, ({ op }) => op.kind === "sort" || op.kind === "call");
  const words = b.scalar("mul", weight, real(isCostly ? COSTLY : 1));
  const most = b.scalar(
    "min",
    b.scalar("div", room, b.scalar("max", words, real(1))),
    real(MOST_POSITIONS),
  );
  return b.scalar("max", b.scalar("to_i32", most), int(1));
}

/** Emits the scalar code that leads to the counts, and gives the words that the inner sequences take. */
function weigh(
  b: CoreBuilder,
  body: readonly CoreStmt[],
  isKnown: (atom: Atom) => boolean,
  sample: "first" | "last",
): Atom {
  let words = real(0);
  for (const stmt of body) {
    const { op, args, blocks } = stmt;
    if (op.kind === "each" && isKnown(args[0])) {
      const inner = (): Atom[] => {
        b.rename(blocks[0].params, [
          sample === "first" ? int(0) : b.scalar("sub", args[0], int(1)),
        ]);
        const own = b.scalar(
          "add",
          weigh(b, blocks[0].body, isKnown, sample),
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
      const [yes, no] = blocks.map((arm) => () => [weigh(b, arm.body, isKnown, sample)]);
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
