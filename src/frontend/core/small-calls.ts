/**
 * Gives a recursion straight-line code for its short calls, where all sizes follow from the lengths.
 *
 *   function total (s) =                      function total (s) =
 *     if #s == 1 then s[0]                      if #s == 4 then (s[0] + s[1]) + (s[2] + s[3])
 *     else total (bottom) + total (top)         else ...
 *
 * Several sequences may shrink together, as in `karatsuba (a, b)`, and so may the rows of a square matrix.
 * Most calls of a transform are near its leaves, where kernels and the heap cost far more than the
 * arithmetic. A function is left alone if sizes depend on the data, as after a filter.
 */
import { isBulk } from "../../analysis/cost.ts";
import { definitionsIn, operandsOf, sourcesOf } from "../../analysis/definitions.ts";
import { Effects } from "../../analysis/effects.ts";
import { Builder } from "../../ir/builder.ts";
import {
  type Atom,
  bool,
  elementsOf,
  freshLike,
  int,
  isConstant,
  isScalar,
  isVar,
  type Type,
  type Var,
} from "../../ir/syntax.ts";
import { copyBlock, forEachStmt, sizeOf, someStmt } from "../../ir/traverse.ts";
import { removeDeadCode } from "../../simplifier/dead-code.ts";
import { Simplifier } from "../../simplifier/simplify.ts";
import type { CoreBlock, CoreFn, CoreOp, CoreStmt, CoreUnit } from "./ir.ts";
import { CORE_RULES } from "./optimise.ts";
import { elementOf, lengthOf, tabulate } from "./sequences.ts";

type CoreSimplifier = Simplifier<CoreOp>;
type Replacement = readonly Atom[] | undefined;

/** The most rewarding first. Halving any length meets one of 4 to 7, and a power of two meets 16. */
const LENGTHS = [16, 7, 6, 5, 4];
/** In all the versions of one function. The C compiler takes about a second over so many. */
const MOST_STATEMENTS = 1200;
/** Of one attempt, most of which fold away. */
const MOST_INLINED = 20 * MOST_STATEMENTS;

const UNROLLABLE = new Set(["each", "literal", "append", "flatten", "reduce"]);

/** The `fixed` parameters have this length, and if `isSquare` so do all the sequences inside them. */
interface Shape {
  readonly fixed: readonly Var[];
  readonly length: number;
  readonly isSquare: boolean;
}

export function specialiseSmallCalls(unit: CoreUnit): CoreUnit {
  const effects = new Effects(unit);
  const functions = unit.functions.map((fn): CoreFn => {
    const measured = measuredParameter(fn);
    if (measured < 0 || fn.block.body.some((stmt) => effects.isKept(stmt))) return fn;
    let room = MOST_STATEMENTS;
    const guesses = [
      { fixed: [fn.block.params[measured]], isSquare: false },
      { fixed: shrinkingSequences(fn), isSquare: true },
    ];
    const versions = LENGTHS.flatMap((length) => {
      for (const guess of guesses) {
        const shape = { ...guess, length };
        const block = atShape(fn, measured, shape, effects);
        if (!block || sizeOf(block.body) > room) continue;
        room -= sizeOf(block.body);
        return { shape, block };
      }
      return [];
    });
    if (versions.length === 0) return fn;
    const [b, params] = [new Builder<CoreOp>(), fn.block.params.map(freshLike)];
    const choose = ([first, ...rest]: typeof versions): readonly Atom[] => {
      const fixed = params.filter((_, k) => first.shape.fixed.includes(fn.block.params[k]));
      const fits = haveShape(b, fixed, first.shape);
      const otherwise = (): readonly Atom[] =>
        rest.length > 0 ? choose(rest) : b.inline(fn.block, params);
      return b.branch(fits, () => b.inline(first.block, params), otherwise);
    };
    return { ...fn, block: b.block(params, () => choose(versions)) };
  });
  return { ...unit, functions };
}

/** The vectors and matrices among the parameters, but for those that every call hands on unchanged. */
function shrinkingSequences({ name, block }: CoreFn): Var[] {
  const isFlat = (type: Type): boolean =>
    isScalar(type) || (type.kind === "sequence" && type.elements.every(isScalar));
  return block.params.filter(
    (param, k) =>
      !isScalar(param.type) &&
      elementsOf(param).every(isFlat) &&
      someStmt(
        block.body,
        ({ op, args }) => op.kind === "call" && op.callee === name && args[k] !== param,
      ),
  );
}

/** Emits the test. Rows are read only from sequences that have passed. */
function haveShape(b: Builder<CoreOp>, sequences: readonly Atom[], shape: Shape): Atom {
  const { length, isSquare } = shape;
  const areLong = sequences
    .map((sequence) => b.scalar("eq", lengthOf(b, sequence), int(length)))
    .reduce((all, one) => b.scalar("and", all, one), bool(true));
  const matrices = sequences.filter((one) => isSquare && !elementsOf(one).every(isScalar));
  if (matrices.length === 0) return areLong;
  const rows = (): Atom[] =>
    matrices
      .flatMap((matrix) => Array.from({ length }, (_, k) => elementOf(b, matrix, int(k))).flat())
      .filter(({ type }) => !isScalar(type));
  return b.branch(
    areLong,
    () => [haveShape(b, rows(), shape)],
    () => [bool(false)],
  )[0];
}

/** The same value, with its lengths as constants. */
function withShape(b: Builder<CoreOp>, sequence: Atom, shape: Shape): Atom {
  return tabulate(b, int(shape.length), (i) =>
    elementOf(b, sequence, i).map((x) =>
      isScalar(x.type) || !shape.isSquare ? x : withShape(b, x, shape),
    ),
  );
}

/** The number of the parameter whose length ends the function's recursion, or -1. */
function measuredParameter({ name, block }: CoreFn): number {
  const recurs = ({ op }: CoreStmt): boolean => op.kind === "call" && op.callee === name;
  const test = block.body.find((stmt) => stmt.op.kind === "if" && someStmt([stmt], recurs));
  const bulk: CoreStmt[] = [];
  forEachStmt(block.body, (stmt) => isBulk(stmt) && bulk.push(stmt));
  // A lone call with nothing else in bulk is a loop already.
  if (
    !test ||
    bulk.length < 2 ||
    !bulk.every((stmt) => recurs(stmt) || UNROLLABLE.has(stmt.op.kind))
  )
    return -1;
  const known = definitionsIn(block);
  const lengths = [...sourcesOf(test.args, known)]
    .map((atom) => known.definition(atom))
    .filter((stmt) => stmt?.op.kind === "length");
  return block.params.findIndex((param) => lengths.some((stmt) => stmt?.args[0] === param));
}

/** The function's block for that shape, if nothing is left of its calls and sequences but its results. */
function atShape(
  { name, block }: CoreFn,
  measured: number,
  shape: Shape,
  effects: Effects,
): CoreBlock | undefined {
  const { fixed, length } = shape;
  let [inlined, current] = [0, length];
  const rewrite = (stmt: CoreStmt, s: CoreSimplifier): Replacement => {
    if (stmt.op.kind !== "call") return asScalars(stmt, s, length) ?? CORE_RULES.rewrite?.(stmt, s);
    const [size] = s.add({ kind: "length" }, [stmt.args[measured]], ["i32"]);
    if (isVar(size) || size.value >= current || inlined > MOST_INLINED || stmt.op.callee !== name)
      return undefined;
    const outer = current;
    [inlined, current] = [inlined + sizeOf(block.body), size.value];
    const results = s.inline(copyBlock(block), stmt.args);
    current = outer;
    return results;
  };
  const [b, params] = [new Builder<CoreOp>(), block.params.map(freshLike)];
  const entry = b.block(params, () =>
    b.inline(
      block,
      params.map((param, k) =>
        fixed.includes(block.params[k]) ? withShape(b, param, shape) : param,
      ),
    ),
  );
  const simplifier = new Simplifier<CoreOp>(
    { iterates: CORE_RULES.iterates, rewrite },
    effects,
    new Map(),
    true,
  );
  const result = removeDeadCode(
    simplifier.function({ name, block: entry, opaque: false }),
    effects,
  );
  const isLeft = (stmt: CoreStmt): boolean =>
    (isBulk(stmt) && stmt.op.kind !== "literal") ||
    (stmt.op.kind === "guard" && isConstant(stmt.args[0], 0));
  return someStmt(result.body, isLeft) ? undefined : result;
}

/** Rules that turn every sequence of a known, short length into a literal, and read through the others. */
function asScalars(
  { op, args, blocks, results }: CoreStmt,
  s: CoreSimplifier,
  longest: number,
): Replacement {
  const listed = (count: Atom, element: (k: Atom) => readonly Atom[]): Replacement =>
    isVar(count) || count.value > 2 * longest || count.value < 0
      ? undefined
      : s.add(
          { kind: "literal", count: count.value },
          Array.from({ length: count.value }, (_, k) => element(int(k))).flat(),
          results,
        );
  const at = (sequence: Atom, index: Atom): readonly Atom[] =>
    s.add({ kind: "at" }, [sequence, index], elementsOf(sequence));
  const sources = args.map((arg) => s.definition(arg));
  const [source] = sources;
  switch (op.kind) {
    case "each":
      return listed(args[0], (k) => s.inline(copyBlock(blocks[0]), [k]));
    case "slice":
      return listed(args[2], (k) => at(args[0], s.scalar("add", args[1], k)));
    case "at":
      return source?.op.kind === "each" && !someStmt(source.blocks[0].body, isBulk)
        ? s.inline(copyBlock(source.blocks[0]), [args[1]])
        : undefined;
    case "append": {
      const counts = sources.map((part) => (part?.op.kind === "literal" ? part.op.count : NaN));
      const count = counts.reduce((m, n) => m + n);
      return count >= 0
        ? s.add(
            { kind: "literal", count },
            sources.flatMap((part) => part?.args ?? []),
            results,
          )
        : undefined;
    }
    case "guard": {
      // A length that is checked against a known one is known too, so long as the check stays.
      const sides = operandsOf(args[0], "eq", s) ?? [];
      const known = sides.find((side) => !isVar(side));
      if (!known || op.kept || !sides.includes(args[2])) return undefined;
      s.add({ ...op, kept: true }, args, results);
      return [known];
    }
    default:
      return undefined;
  }
}
