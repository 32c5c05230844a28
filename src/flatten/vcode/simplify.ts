/**
 * The simplifier's rules for VCODE. Those that need to know shapes are in `shapes.ts`.
 *
 *     u = DIST 5 (n)                              w = MAP { i => v[i] * 5 } (n)
 *     c = MAP { i => v[i] } (n)
 *     w = MAP { i => c[i] * u[i] } (n)
 *
 * Generators and copies never reach memory, and results that nothing reads are not computed.
 */
import { isWorthRepeating, LONGEST_FORMULA } from "../../analysis/cost.ts";
import { sourcesOf, type Definitions } from "../../analysis/definitions.ts";
import { isVar, sameAtom, type Atom, type Var } from "../../ir/syntax.ts";
import { sliceFor } from "../../ir/traverse.ts";
import { pruneResults } from "../../simplifier/dead-code.ts";
import type { Rules, Simplifier } from "../../simplifier/simplify.ts";
import { sortedColumns, spaceArgs, splitSpace, type VcodeOp, type VcodeStmt } from "./ir.ts";
import { applyShapes } from "./shapes.ts";

type VcodeSimplifier = Simplifier<VcodeOp>;
type Replacement = readonly Atom[] | undefined;

/** Joining longer ones again and again would make compile time quadratic. */
const LONGEST_JOINED_LITERAL = 1024;

export const VCODE_RULES: Rules<VcodeOp> = {
  iterates: (op) => op.kind === "map",
  isGenerative: (op) => ["own", "claim", "allocate", "permute", "threads"].includes(op.kind),
  rewrite: (stmt, s) => rewrite(stmt, s) ?? applyShapes(stmt, s),
  prune,
};

function rewrite(stmt: VcodeStmt, s: VcodeSimplifier): Replacement {
  switch (stmt.op.kind) {
    case "load":
      return knownElement(stmt.args[0], stmt.args[1], s);
    case "append":
      return appendLiterals(stmt, s);
    case "sort":
      return sortOnce(stmt, stmt.op.keys, s);
    case "map":
      return stmt.op.slices === 0 ? forwardCopies(stmt, s) : undefined;
    default:
      return undefined;
  }
}

/** A generator is read by working its formula out again, so it need never reach memory. */
function knownElement(vector: Atom, index: Atom, s: VcodeSimplifier): Replacement {
  const source = s.definition(vector);
  if (source?.op.kind === "literal") return literalElement(source.args, index, s);
  if (source?.op.kind !== "map") return undefined;
  const k = source.results.findIndex((result) => result === vector);
  if (k >= source.results.length - source.op.slices) return undefined;
  const [{ params, body, results }] = source.blocks;
  const formula = sliceFor(results[k], body, LONGEST_FORMULA);
  if (!formula || !isWorthRepeating(formula, { mayRead: false })) return undefined;
  const block = { params, body: formula, results: [results[k]] };
  const used = new Set([results[k], ...formula.flatMap((stmt) => stmt.args)]);
  if (!params.some((param) => used.has(param)) && isChecked(index, s)) return undefined;
  if (!params.slice(1).some((param) => used.has(param)))
    return s.inline(
      block,
      params.map(() => index),
    );
  // A formula of the segment can be repeated only where the same segment is at hand.
  const here = s.enclosing.find((around) => around.params[0] === index);
  const sameSpace =
    here?.params.length === 3 && here.args.every((a, n) => sameAtom(a, source.args[n]));
  return sameSpace ? s.inline(block, here.params) : undefined;
}

/** Whether a read that did without its index would lose a check of it. */
function isChecked(index: Atom, facts: Definitions): boolean {
  const isCheck = (atom: Atom): boolean =>
    ["guard", "if", "loop", "call"].includes(facts.definition(atom)?.op.kind ?? "");
  return [...sourcesOf([index], facts)].some(isCheck);
}

export function literalElement(
  elements: readonly Atom[],
  index: Atom,
  facts: Definitions,
): Replacement {
  if (elements.length === 1 && !isChecked(index, facts)) return elements;
  const element = isVar(index) ? undefined : elements[index.value];
  return element && [element];
}

function appendLiterals({ args, results }: VcodeStmt, s: VcodeSimplifier): Replacement {
  const pieces: (readonly Atom[])[] = [];
  for (let k = 1; k < args.length; k += 3) {
    const [vector, start, length] = args.slice(k, k + 3);
    const source = s.definition(vector);
    if (source?.op.kind !== "literal" || isVar(start) || isVar(length)) return undefined;
    pieces.push(source.args.slice(start.value, start.value + length.value));
  }
  const few = pieces.every((piece) => piece.length <= LONGEST_JOINED_LITERAL);
  return few ? s.add({ kind: "literal" }, pieces.flat(), results) : undefined;
}

/** A column that is a key as well need move only once. */
function sortOnce({ op, args, results }: VcodeStmt, keys: number, s: VcodeSimplifier): Replacement {
  const columns = sortedColumns(args);
  const firsts = columns.map(([v, start], k) =>
    k < keys ? k : columns.findIndex((c) => c[0] === v && sameAtom(c[1], start)),
  );
  const distinct = [...new Set(firsts)];
  if (distinct.length === columns.length) return undefined;
  const sorted = s.add(
    op,
    [args[0], ...distinct.flatMap((k) => columns[k])],
    distinct.map((k) => results[k]),
  );
  return firsts.map((k) => sorted[distinct.indexOf(k)]);
}

/** A result that is `v[i]` at every position is `v` itself. */
function forwardCopies({ op, args, blocks, results }: VcodeStmt, s: VcodeSimplifier): Replacement {
  const [block] = blocks;
  const local = new Set<Atom>(block.body.flatMap((stmt) => stmt.results));
  const copied = block.results.map((result) => {
    const read = local.has(result) ? s.definition(result) : undefined;
    const isCopy = read?.op.kind === "load" && read.args[1] === block.params[0];
    return isCopy && !local.has(read.args[0]) ? read.args[0] : undefined;
  });
  if (copied.every((vector) => vector === undefined)) return undefined;
  const computed = (_: Atom, k: number): boolean => copied[k] === undefined;
  const rest = [{ ...block, results: block.results.filter(computed) }];
  const remaining = [...s.add(op, args, results.filter(computed), rest)];
  return copied.map((vector) => vector ?? remaining.splice(0, 1)[0]);
}

function prune(stmt: VcodeStmt, isLive: (atom: Atom) => boolean): VcodeStmt {
  const { op, args, results, blocks } = stmt;
  switch (op.kind) {
    case "map": {
      if (op.slices === 0) return pruneResults(stmt, isLive);
      const scalars = results.length - op.slices;
      const owner = (k: number): Var =>
        results[k < scalars ? k : scalars + Math.floor((k - scalars) / 3)];
      const block = { ...blocks[0], results: blocks[0].results.filter((_, k) => isLive(owner(k))) };
      const slices = results.slice(scalars).filter(isLive).length;
      return { ...stmt, op: { ...op, slices }, blocks: [block], results: results.filter(isLive) };
    }
    case "sort": {
      const isNeeded = (_: unknown, k: number): boolean => k < op.keys || isLive(results[k]);
      return {
        ...stmt,
        args: [args[0], ...sortedColumns(args).filter(isNeeded).flat()],
        results: results.filter(isNeeded),
      };
    }
    case "pack": {
      const [space, [flags, ...values]] = splitSpace(op.space, args);
      const counts = results.slice(0, results.length - values.length);
      const outputs = results.slice(counts.length);
      const operands = [flags, ...values.filter((_, k) => isLive(outputs[k]))];
      return {
        ...stmt,
        args: [...spaceArgs(space), ...operands],
        results: [...counts, ...outputs.filter(isLive)],
      };
    }
    default:
      return stmt;
  }
}
