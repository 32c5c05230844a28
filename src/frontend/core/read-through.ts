/**
 * Reads the parts of a `++` where they are, if its result is only ever indexed.
 *
 *   arcs = append (a, b)                      each (#a + #b) { i =>
 *   each (#arcs) { i => f (arcs[i]) }           f (if i < #a then a[i] else b[i - #a]) }
 *
 * Loop splitting later takes the test out again. Sequences of sequences are left alone, and so is one
 * that an inner apply-to-each reads, which may do so many times over.
 */
import { Builder } from "../../ir/builder.ts";
import { MAX_INT } from "../../ir/scalar-types.ts";
import { type Atom, elementsOf, int, isScalar } from "../../ir/syntax.ts";
import { lookup, mapFunctions, rewriteStmts } from "../../ir/traverse.ts";
import type { CoreBlock, CoreOp, CoreStmt, CoreUnit } from "./ir.ts";
import { elementOf, lengthOf } from "./sequences.ts";

/** Each part is a copy of the reads in every kernel. */
const MOST_PARTS = 3;

export function readThroughAppends(unit: CoreUnit): CoreUnit {
  return mapFunctions(unit, (root) => {
    const appends = onlyIndexed(root);
    if (appends.size === 0) return root;
    const b = new Builder<CoreOp>();
    const sizes = new Map<Atom, Atom>();
    const read = ([first, ...rest]: readonly Atom[], index: Atom): readonly Atom[] => {
      if (rest.length === 0) return elementOf(b, first, index);
      const length = lengthOf(b, first);
      return b.branch(
        b.scalar("lt", index, length),
        () => read([first], index),
        () => read(rest, b.scalar("sub", index, length)),
      );
    };
    const rewrite = (stmt: CoreStmt): void => {
      const { op, args, results } = stmt;
      const parts = appends.get(args[0]);
      b.span = stmt.span;
      if (appends.has(results[0])) {
        const size = args
          .map((part) => lengthOf(b, part))
          .reduce((m, n) => b.scalar("add_sizes", m, n));
        sizes.set(
          results[0],
          b.guard(
            b.scalar("le", int(0), size),
            int(-1),
            size,
            `a sequence would have more than ${MAX_INT} elements`,
          ),
        );
      } else if (parts)
        b.rename(results, op.kind === "at" ? read(parts, args[1]) : [lookup(sizes, args[0])]);
      else b.push(stmt);
    };
    return rewriteStmts(root, (stmt) => b.collect(() => rewrite(stmt))[0]);
  });
}

/** The parts of each append that may be read through. */
function onlyIndexed(root: CoreBlock): Map<Atom, readonly Atom[]> {
  const parts = new Map<Atom, readonly Atom[]>();
  const depths = new Map<Atom, number>();
  const visit = ({ body, results }: CoreBlock, depth: number): void => {
    for (const {
      op,
      args,
      blocks,
      results: [result],
    } of body) {
      const isRead =
        (op.kind === "at" && depth <= (depths.get(args[0]) ?? 0) + 1) || op.kind === "length";
      if (!isRead) args.forEach((arg) => parts.delete(arg));
      blocks.forEach((block) => visit(block, depth + Number(op.kind !== "if")));
      if (op.kind !== "append" || args.length > MOST_PARTS || !elementsOf(result).every(isScalar))
        continue;
      parts.set(result, args);
      depths.set(result, depth);
    }
    results.forEach((result) => parts.delete(result));
  };
  visit(root, 0);
  return parts;
}
