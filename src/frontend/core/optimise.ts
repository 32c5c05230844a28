/**
 * The simplifier's rules for sequences.
 *
 *     s = each (n) { i => 2 * i }         x = 2 * k
 *     x = s[k]                            m = n
 *     m = #s
 *
 * They run before flattening, where a generator such as `[a:b]` or `dist` can still be replaced by
 * its formula at any depth of nesting.
 */
import { isWorthRepeating } from "../../analysis/cost.ts";
import { isAtLeastAsChecked, sourcesOf } from "../../analysis/definitions.ts";
import { bool, elementsOf, int, isConstant, isVar, typeText, type Atom } from "../../ir/syntax.ts";
import type { Rules, Simplifier } from "../../simplifier/simplify.ts";
import type { CoreBlock, CoreOp, CoreStmt } from "./ir.ts";
import { reduceFew } from "./reduce-few.ts";

type CoreSimplifier = Simplifier<CoreOp>;
type Replacement = readonly Atom[] | undefined;

/** A chain of `++` is cut after so many parts, which keeps compile time linear. */
const WIDEST_APPEND = 16;

export const CORE_RULES: Rules<CoreOp> = { iterates: (op) => op.kind === "each", rewrite };

function rewrite(stmt: CoreStmt, s: CoreSimplifier): Replacement {
  const { op, args, results } = stmt;
  const source = args.length > 0 ? s.definition(args[0]) : undefined;
  switch (op.kind) {
    case "length":
      return source && knownLength(source, s);
    case "at": {
      const element = results.length === 0 ? [] : source && knownElement(source, args[1], s);
      if (element) keepCheck(args[1], element, s);
      return element;
    }
    case "slice":
      return isConstant(args[1], 0) && isAtLeastAsChecked(lengthOf(args[0], s), args[2], s)
        ? [args[0]]
        : undefined;
    case "each":
      return copiedSequence(stmt, s);
    case "flatten":
      return source?.op.kind === "literal" && source.args.length > 0
        ? s.add({ kind: "append" }, source.args, results)
        : undefined;
    case "append":
      return mergeAppends(stmt, s);
    case "reduce":
      return source?.op.kind === "literal" ? reduceFew(stmt, s, () => source.args) : undefined;
    case "error":
      return fixedError(args[0], s.definition(args[1]), s);
    default:
      return undefined;
  }
}

function lengthOf(sequence: Atom, s: CoreSimplifier): Atom {
  return s.add({ kind: "length" }, [sequence], ["i32"])[0];
}

function knownLength({ op, args }: CoreStmt, s: CoreSimplifier): Replacement {
  switch (op.kind) {
    case "each":
      return [args[0]];
    case "slice":
      return [args[2]];
    case "literal":
      return [int(op.count)];
    case "partition":
      return [lengthOf(args[1], s)];
    case "scan":
    case "sort":
    case "write":
      return [lengthOf(args[0], s)];
    default:
      return undefined;
  }
}

function knownElement(source: CoreStmt, index: Atom, s: CoreSimplifier): Replacement {
  const { op, args, blocks, results } = source;
  if (op.kind === "each") return isFormula(blocks[0]) ? s.inline(blocks[0], [index]) : undefined;
  if (op.kind !== "literal" || isVar(index)) return undefined;
  if (index.value < 0 || index.value >= op.count) return undefined;
  const width = elementsOf(results[0]).length;
  return args.slice(index.value * width, (index.value + 1) * width);
}

/** An element that is known without its index must still fail if the index is out of range. */
function keepCheck(index: Atom, element: readonly Atom[], s: CoreSimplifier): void {
  const guard = s.definition(index);
  if (guard?.op.kind !== "guard") return;
  if (element.length > 0 && element.every((atom) => sourcesOf([atom], s).has(index))) return;
  s.add({ ...guard.op, kept: true }, guard.args, guard.results);
}

/** A body that is cheaper to repeat than to store: a little arithmetic, or a zip or projection. */
function isFormula({ params: [index], body }: CoreBlock): boolean {
  const rest = body.filter(({ op, args }) => op.kind !== "at" || args[1] !== index);
  if (rest.length < body.length) return rest.length === 0;
  return isWorthRepeating(rest, { mayRead: false });
}

/** `{x : x in a}` is `a`. */
function copiedSequence({ args, blocks, results }: CoreStmt, s: CoreSimplifier): Replacement {
  const [{ params, body, results: yielded }] = blocks;
  if (body.length !== 1) return undefined;
  const [read] = body;
  if (read.op.kind !== "at" || read.args[1] !== params[0]) return undefined;
  if (typeText(read.args[0].type) !== typeText(results[0].type)) return undefined;
  if (!read.results.every((result, k) => result === yielded[k])) return undefined;
  return s.add({ kind: "slice" }, [read.args[0], int(0), args[0]], results);
}

function mergeAppends({ args, results }: CoreStmt, s: CoreSimplifier): Replacement {
  if (args.length === 1) return args;
  const parts = args.flatMap((arg) => {
    const source = s.definition(arg);
    return source?.op.kind === "append" ? source.args : [arg];
  });
  if (parts.length === args.length || parts.length > WIDEST_APPEND) return undefined;
  return s.add({ kind: "append" }, parts, results);
}

/** An error with a literal message needs no sequence, so it can stand in a thunk. */
function fixedError(site: Atom, text: CoreStmt | undefined, s: CoreSimplifier): Replacement {
  const parts = text?.op.kind === "append" ? text.args.map((arg) => s.definition(arg)) : [text];
  if (!parts.every((part) => part?.op.kind === "literal")) return undefined;
  const codes = parts.flatMap((part) => part?.args ?? []).map((c) => (isVar(c) ? -1 : c.value));
  if (!codes.every((code) => code >= 9 && code < 128)) return undefined;
  const message = new TextDecoder().decode(Uint8Array.from(codes));
  s.add({ kind: "guard", message, kept: true }, [bool(false), site, int(0)], ["i32"]);
  return [];
}
