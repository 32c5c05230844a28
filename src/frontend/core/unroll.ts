/**
 * Unrolls short sequences of fixed length, which become one variable per element and are never built.
 *
 *     {sort(part) : part in [below, above]}          [parallel sort(below), parallel sort(above)]
 *     sum({a[i + d] : d in [-1, 0, 1]})              0 + a[i - 1] + a[i] + a[i + 1]
 *
 * The first is done in recursive functions, and the second there and inside an apply-to-each. It
 * suits targets that run the body of an apply-to-each as serial code; flattening needs the sequence.
 */
import { isBulk } from "../../analysis/cost.ts";
import { Builder } from "../../ir/builder.ts";
import { elementsOf, int, isConstant, isVar, sameAtom, variable } from "../../ir/syntax.ts";
import type { Atom } from "../../ir/syntax.ts";
import { freeVars, rewriteStmts, sizeOf, someStmt } from "../../ir/traverse.ts";
import { simplify, type Simplifier } from "../../simplifier/simplify.ts";
import type { CoreBlock, CoreOp, CoreStmt, CoreUnit } from "./ir.ts";
import { CORE_RULES } from "./optimise.ts";
import { reduceFew } from "./reduce-few.ts";
import { blank } from "./sequences.ts";

type CoreSimplifier = Simplifier<CoreOp>;
type Replacement = readonly Atom[] | undefined;

/** The most elements, and statements in all of them together, for bodies of either kind. */
const MOST_OF_CALLS = { elements: 8, statements: 240 };
/** Only size limits these: enough for a stencil of 5 by 5. A longer reduction becomes a loop in a thunk. */
const MOST_OF_SCALARS = { elements: 400, statements: 400 };

export function unroll(unit: CoreUnit): CoreUnit {
  return simplify<CoreOp>(unit, {
    ...CORE_RULES,
    concerns: ({ block }, isRecursive) =>
      isRecursive || someStmt(block.body, ({ op }) => op.kind === "reduce"),
    rewrite: (stmt, s) => CORE_RULES.rewrite?.(stmt, s) ?? rewrite(stmt, s),
  });
}

function rewrite(stmt: CoreStmt, s: CoreSimplifier): Replacement {
  const { op, args } = stmt;
  if (op.kind === "each" && s.inRecursiveFunction)
    return isVar(args[0]) ? unrollOverKept(stmt, s) : unrollCalls(stmt, s);
  if (op.kind === "flatten") return flattenKept(stmt, s);
  if (!s.inRecursiveFunction && s.enclosing.length === 0) return undefined;
  if (op.kind === "at" && !isVar(args[1])) {
    const short = shortMap(args[0], s);
    return short && args[1].value < short.positions.length
      ? s.inline(short.block, [args[1]])
      : undefined;
  }
  if (op.kind !== "reduce") return undefined;
  // A stencil, for instance. Unrolled, the body around it is a thunk.
  return reduceFew(stmt, s, () => scalarsOf(args[0], s));
}

/** The positions, if the block may be written out once for each. */
function positionsFor(
  count: Atom,
  { body }: CoreBlock,
  most: typeof MOST_OF_CALLS,
): Atom[] | undefined {
  if (isVar(count) || count.value < 1 || count.value > most.elements) return undefined;
  if (count.value * sizeOf(body) > most.statements) return undefined;
  return Array.from({ length: count.value }, (_, k) => int(k));
}

/** The elements of a short sequence of scalars, worked out again. */
function scalarsOf(sequence: Atom, s: CoreSimplifier): readonly Atom[] | undefined {
  const source = s.definition(sequence);
  if (source?.op.kind === "literal") return source.args;
  const short = shortMap(sequence, s);
  return short?.positions.flatMap((k) => s.inline(short.block, [k]));
}

/** The apply-to-each that makes the sequence, if it is short, and scalar code. */
function shortMap(
  sequence: Atom,
  s: CoreSimplifier,
): { block: CoreBlock; positions: Atom[] } | undefined {
  const source = s.definition(sequence);
  if (source?.op.kind !== "each") return undefined;
  const [block] = source.blocks;
  const positions = positionsFor(source.args[0], block, MOST_OF_SCALARS);
  return positions && !someStmt(block.body, isBulk) && !s.effects.isKept(source)
    ? { block, positions }
    : undefined;
}

/** The body with its calls marked, if it is more than a thunk and none of them is in an inner loop. */
function withParallelCalls(block: CoreBlock): CoreBlock | undefined {
  const isCall = ({ op }: CoreStmt): boolean => op.kind === "call";
  const hidesCall = (stmt: CoreStmt): boolean =>
    stmt.op.kind === "each" && someStmt([stmt], isCall);
  if (someStmt(block.body, hidesCall) || !someStmt(block.body, isBulk)) return undefined;
  return rewriteStmts(block, (stmt) => [
    stmt.op.kind === "call" ? { ...stmt, op: { ...stmt.op, parallel: true } } : stmt,
  ]);
}

/**
 * Divide and conquer is written `{f(x) : x in [a, b]}`. Serial code would copy `a` and `b` into one
 * nested sequence and the results into another, at every level. Unrolled, it is two calls that
 * may run in parallel.
 */
function unrollCalls({ args, blocks, results }: CoreStmt, s: CoreSimplifier): Replacement {
  const positions = positionsFor(args[0], blocks[0], MOST_OF_CALLS);
  const block = positions && withParallelCalls(blocks[0]);
  if (!block) return undefined;
  const elements = positions.flatMap((k) => s.inline(block, [k]));
  return s.add({ kind: "literal", count: positions.length }, elements, results);
}

/** `{f(x) : x in [a, b] | p(x)}` is `[if p(a) then f(a) else blank, ...]`, packed afterwards. */
function unrollOverKept(
  { args, blocks: [each], results }: CoreStmt,
  s: CoreSimplifier,
): Replacement {
  const length = s.definition(args[0]);
  const pack = length?.op.kind === "length" ? s.definition(length.args[0]) : undefined;
  if (pack?.op.kind !== "pack") return undefined;
  const [[i], [read, ...rest]] = [each.params, each.body];
  const readsKept =
    each.body.length > 0 &&
    read.op.kind === "at" &&
    read.args[0] === pack.results[0] &&
    read.args[1] === i;
  const block =
    readsKept && withParallelCalls({ params: read.results, body: rest, results: each.results });
  if (!block || freeVars(block).has(i)) return undefined;
  const [candidates, sieve] = pack.args;
  const [count] = s.add({ kind: "length" }, [sieve], ["i32"]);
  const positions = positionsFor(count, block, MOST_OF_CALLS);
  const flags = positions && scalarsOf(sieve, s);
  if (!flags) return undefined;
  const guarded = onlyIf(block);
  const elements = positions.flatMap((position, k) =>
    s.inline(guarded, [
      flags[k],
      ...s.add({ kind: "at" }, [candidates, position], elementsOf(candidates)),
    ]),
  );
  const literal = { kind: "literal", count: positions.length } as const;
  const packed = [...s.add(literal, elements, results), ...s.add(literal, flags, [sieve.type])];
  return s.add({ kind: "pack" }, packed, results);
}

/** The block with a flag as its first parameter. Where that is clear, it gives blanks. */
function onlyIf({ params, body, results }: CoreBlock): CoreBlock {
  const [b, flag] = [new Builder<CoreOp>(), variable("", "bool")];
  return b.block([flag, ...params], () =>
    b.branch(
      flag,
      () => (body.forEach((stmt) => b.push(stmt)), results),
      () => results.map(({ type }) => blank(type, b)),
    ),
  );
}

/** Sequences that are empty unless they are kept need no packing to be flattened. */
function flattenKept({ args, results }: CoreStmt, s: CoreSimplifier): Replacement {
  const pack = s.definition(args[0]);
  const [rows, flags] = pack?.op.kind === "pack" ? pack.args.map((arg) => s.definition(arg)) : [];
  if (rows?.op.kind !== "literal" || flags?.op.kind !== "literal") return undefined;
  const isEmpty = (row: Atom): boolean => {
    const op = s.definition(row)?.op;
    return op?.kind === "literal" && op.count === 0;
  };
  const isEmptyUnless = (row: Atom, flag: Atom): boolean => {
    const choice = s.definition(row);
    if (choice?.op.kind !== "if" || !sameAtom(choice.args[0], flag))
      return isConstant(flag, 1) || isEmpty(row);
    return isEmpty(choice.blocks[1].results[choice.results.findIndex((r) => r === row)]);
  };
  const isSafe = rows.args.every((row, k) => isEmptyUnless(row, flags.args[k]));
  return isSafe ? s.add({ kind: "flatten" }, rows.results, results) : undefined;
}
