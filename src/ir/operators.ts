/**
 * The operators of reductions and scans. An operator is a block of scalar code, which takes the
 * components of an earlier and then of a later value, and combines them:
 *
 *     { (a, i, x, k) => (max(x, a), if a < x or a == x and k < i then k else i) }
 *
 * It is associative, and need not commute. A statement holds the block among its others, where every
 * traversal finds it, and the operator's `Laws` in its operation.
 */
import { Builder } from "./builder.ts";
import {
  MAX_INT,
  MAX_LONG,
  MIN_INT,
  MIN_LONG,
  type ScalarType,
  type ScalarValue,
} from "./scalar-types.ts";
import type { ScalarOp } from "./scalars.ts";
import { constant, freshLike, int, isControl, variable } from "./syntax.ts";
import type { Atom, Block, Constant, ControlOp, Operation } from "./syntax.ts";

export interface Laws {
  /** What dumps call it. */
  readonly name: string;
  /** Empty if none is known. By the time of flattening, that is so only in a combining write. */
  readonly identity: readonly Constant[];
  readonly commutes: boolean;
}

export interface Operator<Op = ControlOp> {
  readonly laws: Laws;
  readonly block: Block<Op>;
}

/**
 * The operators of the library. `max` and `min` ignore nan. `max_index` and `min_index` work on
 * (value, position) pairs, and prefer the lower position on a tie.
 */
export type BuiltIn =
  "add" | "mul" | "max" | "min" | "and" | "or" | "xor" | "add_sizes" | "max_index" | "min_index";

export function builtIn(name: BuiltIn, type: ScalarType): Operator {
  const b = new Builder<ControlOp>();
  const [a, x] = [variable("x", type), variable("y", type)];
  const extreme = name.startsWith("max") ? "max" : "min";
  if (name !== "max_index" && name !== "min_index") {
    // A nan as the first operand never wins a comparison, so none reaches a running extreme.
    const operands = name === extreme ? [x, a] : [a, x];
    const laws = { name, identity: [identityOf(name, type)], commutes: true };
    return { laws, block: b.block([a, x], () => [b.scalar(name, ...operands)]) };
  }
  const [i, k] = [variable("p", "i32"), variable("q", "i32")];
  const combine = (): Atom[] => {
    const beats = extreme === "max" ? b.scalar("lt", a, x) : b.scalar("lt", x, a);
    const wins = b.scalar("or", beats, b.scalar("and", b.scalar("eq", a, x), b.scalar("lt", k, i)));
    return [b.scalar(extreme, x, a), b.scalar("select", wins, k, i)];
  };
  const laws = { name, identity: [identityOf(extreme, type), int(MAX_INT)], commutes: true };
  return { laws, block: b.block([a, i, x, k], combine) };
}

export function identityOf(op: ScalarOp, type: ScalarType): Constant {
  const bounds: Partial<Record<ScalarType, ScalarValue[]>> = {
    i32: [MIN_INT, MAX_INT],
    i64: [MIN_LONG, MAX_LONG],
  };
  const [least, most] = bounds[type] ?? [-Infinity, Infinity];
  const identities: Partial<Record<ScalarOp, ScalarValue>> = {
    mul: 1,
    and: type === "bool" ? 1 : -1,
    max: least,
    min: most,
  };
  return constant(type, identities[op] ?? 0);
}

/** The scalar operation that the block applies to its two parameters, if that is all it does. */
export function primitiveOf({ params, body, results }: Block<Operation>): ScalarOp | undefined {
  if (body.length !== 1 || params.length !== 2) return undefined;
  const [
    {
      op,
      args,
      results: [result],
    },
  ] = body;
  const isPlain =
    results[0] === result && args.length === 2 && params.every((p) => args.includes(p));
  return isPlain && isControl(op, "scalar") ? op.op : undefined;
}

/** Whether the operator is one of the library's, or several side by side, and so needs no showing. */
export function isBuiltIn({ name }: Laws): boolean {
  return name !== "user";
}

/** What dumps call an operation that has an operator. */
export function foldName({
  kind,
  inclusive,
}: Operation & { readonly inclusive?: boolean }): string {
  return kind === "reduce"
    ? kind
    : kind !== "scan"
      ? "combine"
      : inclusive
        ? "inclusive_scan"
        : kind;
}

/** The operator on tuples that applies each of these to its own components. */
export function sideBySide<Op extends Operation>(
  parts: readonly Operator<Op | ControlOp>[],
): Operator<Op | ControlOp> {
  const b = new Builder<Op>();
  const [earlier, later] = [0, 1].map(() => parts.map(({ block }) => block.results.map(freshLike)));
  const all = parts.map(({ laws }) => laws);
  const laws = {
    name: all.every(isBuiltIn) ? all.map(({ name }) => name).join("_") : "user",
    identity: all.flatMap(({ identity }) => identity),
    commutes: all.every(({ commutes }) => commutes),
  };
  const combine = (): Atom[] =>
    parts.flatMap(({ block }, k) => b.inline(block, [...earlier[k], ...later[k]]));
  return { laws, block: b.block([...earlier.flat(), ...later.flat()], combine) };
}
