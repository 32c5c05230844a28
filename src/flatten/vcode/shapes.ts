/**
 * Shape analysis, as rules that the simplifier applies while it walks.
 *
 *     lengths = DIST w (n)                            MAP { i, s, j => xs[i] } (n segments of w)
 *     offsets = +_SCAN lengths (n)
 *     MAP { i, s, j => xs[offsets[s] + j] } (lengths, offsets)
 *
 * - Equal lengths: a guard that compares two lengths yields one that stands for both; see
 *   `isAtLeastAsChecked`, which fusion asks too.
 * - Equal descriptors: a descriptor is the scan of its lengths, so equal ones are shared like any
 *   common subexpression, and a read at `offsets[s] + j` of the current one is the aligned read `i`.
 * - Uniform descriptors: if all lengths are one value, offsets are products and need no vector.
 */
import { operandsOf } from "../../analysis/definitions.ts";
import { builtIn, primitiveOf } from "../../ir/operators.ts";
import { MAX_INT } from "../../ir/scalar-types.ts";
import { int, sameAtom, variable, type Atom } from "../../ir/syntax.ts";
import { freeVars } from "../../ir/traverse.ts";
import type { Simplifier } from "../../simplifier/simplify.ts";
import { spaceArgs, splitSpace, type Space, type VcodeOp, type VcodeStmt } from "./ir.ts";

type VcodeSimplifier = Simplifier<VcodeOp>;
type Replacement = readonly Atom[] | undefined;

export function applyShapes(stmt: VcodeStmt, s: VcodeSimplifier): Replacement {
  const { op, args, results, blocks } = stmt;
  if (op.kind === "scalar") return op.op === "add" ? alignedPosition(args, s) : undefined;
  if (op.kind === "length") {
    const source = s.definition(args[0]);
    return source?.op.kind === "literal" ? [int(source.args.length)] : undefined;
  }
  if (!("space" in op)) return undefined;
  const [space, operands] = splitSpace(op.space, args);
  if (op.kind === "scan" && primitiveOf(blocks[0]) === "add_sizes" && space.kind === "flat") {
    const width = commonValue(operands[0], s);
    return width ? uniformOffsets(stmt, width, s) : packedOffsets(stmt, s);
  }
  if (op.kind === "map" && space.kind !== "flat") {
    const [i, ...segment] = blocks[0].params;
    const used = freeVars({ ...blocks[0], params: [] });
    if (!segment.some((param) => used.has(param))) {
      return s.add({ ...op, space: "flat" }, [space.size], results, [
        { ...blocks[0], params: [i] },
      ]);
    }
  }
  const width = space.kind === "segmented" ? commonValue(space.lengths, s) : undefined;
  if (space.kind !== "segmented" || !width) return undefined;
  const uniform: Space = { kind: "uniform", size: space.size, count: space.count, width };
  return s.add({ ...op, space: "uniform" }, [...spaceArgs(uniform), ...operands], results, blocks);
}

/** The one value in all places of a vector, if a map filled it with a value from outside. */
function commonValue(vector: Atom, s: VcodeSimplifier): Atom | undefined {
  const source = s.definition(vector);
  if (source?.op.kind !== "map" || source.op.slices > 0) return undefined;
  const [{ params, body, results }] = source.blocks;
  const value = results[source.results.findIndex((result) => result === vector)];
  const local: Atom[] = [...params, ...body.flatMap((stmt) => stmt.results)];
  return local.includes(value) ? undefined : value;
}

function uniformOffsets(
  { args: [count], results }: VcodeStmt,
  width: Atom,
  s: VcodeSimplifier,
): Atom[] {
  const [i, product] = [variable("i", "i32"), variable("", "i32")];
  const multiply: VcodeStmt = {
    results: [product],
    op: { kind: "scalar", op: "mul" },
    args: [i, width],
    blocks: [],
  };
  const thunk = s.rebuild({ params: [i], body: [multiply], results: [product] });
  const [offsets] = s.add(
    { kind: "map", space: "flat", slices: 0 },
    [count],
    [results[0]],
    [thunk],
  );
  const fits = s.scalar("le", count, s.scalar("div", int(MAX_INT), s.scalar("max", width, int(1))));
  return [offsets, s.scalar("select", fits, s.scalar("mul", count, width), int(-1))];
}

/** The lengths that a segmented pack gives add up to its count, and so cannot overflow. */
function packedOffsets({ op, args, results }: VcodeStmt, s: VcodeSimplifier): Replacement {
  const pack = s.definition(args[1]);
  if (op.kind !== "scan" || pack?.op.kind !== "pack" || pack.op.space === "flat") return undefined;
  if (pack.results[1] !== args[1] || !sameAtom(pack.args[1], args[0])) return undefined;
  const { laws, block } = builtIn("add", "i32");
  return [s.add({ ...op, laws }, args, results, [block])[0], pack.results[0]];
}

/** `offsets[s] + j` is `i`. */
function alignedPosition([base, index]: readonly Atom[], s: VcodeSimplifier): Replacement {
  const around = s.enclosing.find(({ params }) => params[2] === index);
  if (!around || !("space" in around.op)) return undefined;
  const [space] = splitSpace(around.op.space, around.args);
  const [i, segment] = around.params;
  if (space.kind === "uniform") {
    const factors = operandsOf(base, "mul", s);
    return factors?.[0] === segment && sameAtom(factors[1], space.width) ? [i] : undefined;
  }
  const read = s.definition(base);
  if (space.kind === "flat" || read?.op.kind !== "load") return undefined;
  return read.args[0] === space.offsets && read.args[1] === segment ? [i] : undefined;
}
