/**
 * Makes a program's own operators fit for kernels, which start every fold from an identity.
 *
 *     reduce (s) { (a, x) => a + x }        add_reduce (s)
 *     reduce (s) { (a, x) => g (a, x) }     reduce ({(x, true) : x in s}) { (a, p, x, q) =>
 *                                             (if p and q then g (a, x) else if q then x else a, p or q) }
 *
 * An operator of the library is recognised. Any other gets a flag that says whether a value is real,
 * and a value that is not is then an identity. This pass also answers `is_operator`: the library
 * folds by recursion where an operator is no scalar code, or does what the target's kernels cannot.
 */
import { calleeOf, CallGraph } from "../analysis/call-graph.ts";
import { type Component, componentsOf } from "../analysis/operators.ts";
import type { CoreBlock, CoreFn, CoreOp, CoreStmt, CoreUnit } from "../frontend/core/ir.ts";
import { CORE_RULES } from "../frontend/core/optimise.ts";
import { elementOf, lengthOf, tabulate } from "../frontend/core/sequences.ts";
import { Builder } from "../ir/builder.ts";
import type { Capabilities } from "../ir/capabilities.ts";
import { builtIn, type Laws, type Operator, sideBySide } from "../ir/operators.ts";
import { isFloat, type ScalarType } from "../ir/scalar-types.ts";
import {
  type Atom,
  bool,
  constant,
  freshLike,
  isScalar,
  scalarTypeOf,
  variable,
} from "../ir/syntax.ts";
import { someStmt } from "../ir/traverse.ts";
import { Simplifier, simplify } from "../simplifier/simplify.ts";
import { Bodies } from "./translate/bodies.ts";

type Fold = Extract<CoreOp, { laws: Laws }>;

export function settleOperators(unit: CoreUnit, target: Capabilities): CoreUnit {
  const asks = ({ block }: CoreFn): boolean =>
    someStmt(
      block.body,
      ({ op }) => op.kind === "is_operator" || ("laws" in op && op.laws.identity.length === 0),
    );
  if (!unit.functions.some(asks)) return unit;
  const fits = fitsKernels(unit, target);
  const rewrite = (stmt: CoreStmt, s: Simplifier<CoreOp>): readonly Atom[] | undefined => {
    const { op, blocks } = stmt;
    if (op.kind === "is_operator") return [bool(fits(blocks[0], op.use))];
    return "laws" in op && op.laws.identity.length === 0 ? withIdentity(stmt, op, s) : undefined;
  };
  return simplify<CoreOp>(unit, {
    ...CORE_RULES,
    concerns: asks,
    rewrite: (stmt, s) => rewrite(stmt, s) ?? CORE_RULES.rewrite?.(stmt, s),
  });
}

function fitsKernels(
  unit: CoreUnit,
  { memory }: Capabilities,
): (operator: CoreBlock, use: "fold" | "write") => boolean {
  const [bodies, graph] = [new Bodies(unit), new CallGraph(unit)];
  /** Such code may choose between sequences that are stored apart, which no thunk can. */
  const choosesSequence = ({ op, args, results }: CoreStmt, fn?: CoreFn): boolean =>
    (op.kind === "if" && results.some(({ type }) => !isScalar(type))) ||
    (op.kind === "call" &&
      op.callee === fn?.name &&
      args.some((arg, k) => !isScalar(arg.type) && arg !== fn.block.params[k]));
  // Carries are combined inside an exchange, when other ranks' elements are out of reach.
  const isUnfit = (stmt: CoreStmt, fn?: CoreFn): boolean =>
    choosesSequence(stmt, fn) || (memory === "ranks" && stmt.op.kind === "at");
  const unfit = graph.reaching((fn) => someStmt(fn.block.body, (stmt) => isUnfit(stmt, fn)));
  return (operator, use) => {
    if (use === "write" && memory === "device") return isAtomic(operator);
    const isFit = !someStmt(
      operator.body,
      (stmt) => isUnfit(stmt) || unfit.has(calleeOf(stmt.op) ?? ""),
    );
    return isFit && bodies.isScalarCode(operator.body);
  };
}

/** Whether every GPU has it as atomic instructions, whose order does not show in the result. */
function isAtomic(operator: CoreBlock): boolean {
  return (
    operator.results.every(({ type }) => type === "i32") &&
    componentsOf(operator)?.includes("mul") === false
  );
}

function withIdentity(
  stmt: CoreStmt,
  op: Fold,
  s: Simplifier<CoreOp>,
): readonly Atom[] | undefined {
  const {
    args,
    results,
    blocks: [operator],
  } = stmt;
  const components = componentsOf(operator);
  if (components) {
    const { laws, block } = sideBySide(
      components.map((name, k) => exactly(name, scalarTypeOf(operator.results[k]))),
    );
    // A scan keeps the order, and so can keep what the operator does with nans and zeros.
    const isOrdered = op.kind === "scan" && operator.results.some(({ type }) => isFloat(type));
    return s.add({ ...op, laws }, args, results, [isOrdered ? operator : s.rebuild(block)]);
  }
  // A combining write starts from what its target holds.
  if (op.kind === "write") return undefined;
  const b = new Builder<CoreOp>();
  const each = (sequence: Atom, change: (element: Atom[]) => Atom[]): Atom =>
    tabulate(b, lengthOf(b, sequence), (i) => change(elementOf(b, sequence, i)));
  const sequence = freshLike(args[0]);
  const flagged = b.block([sequence], () => {
    const { laws, block } = withFlag(operator, op.laws);
    const elements = each(sequence, (element) => [...element, bool(true)]);
    if (op.kind === "reduce")
      return b.emit({ ...op, laws }, [elements], block.results, [block]).slice(0, -1);
    const [prefixes] = b.emit({ ...op, laws }, [elements], [elements], [block]);
    return [each(prefixes, (element) => element.slice(0, -1))];
  });
  return s.inline(flagged, args);
}

/** Of the two zeros, only the negative one leaves every float as it is. */
function exactly(name: Component, type: ScalarType): Operator {
  const { laws, block } = builtIn(name, type);
  return {
    laws: name === "add" && isFloat(type) ? { ...laws, identity: [constant(type, -0)] } : laws,
    block,
  };
}

function withFlag(operator: CoreBlock, laws: Laws): Operator<CoreOp> {
  const b = new Builder<CoreOp>();
  const [earlier, later] = [0, 1].map(() => operator.results.map(freshLike));
  const [p, q] = ["is_real", "is_real"].map((name) => variable(name, "bool"));
  const either = (): Atom[] => later.map((x, k) => b.scalar("select", q, x, earlier[k]));
  const block = b.block([...earlier, p, ...later, q], () => [
    ...b.branch(b.scalar("and", p, q), () => b.inline(operator, [...earlier, ...later]), either),
    b.scalar("or", p, q),
  ]);
  return {
    laws: { ...laws, identity: block.results.map((x) => constant(scalarTypeOf(x), 0)) },
    block,
  };
}
