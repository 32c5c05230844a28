/**
 * Which of the library's operators a program's own is, component by component.
 *
 *     { (a, b, x, y) => (a + x, if b < y then y else b) }          add, max
 *
 * Such an operator commutes and has an identity, and a GPU may have it as an atomic instruction.
 */
import { isFloat } from "../ir/scalar-types.ts";
import { type Atom, type Block, isControl, type Operation } from "../ir/syntax.ts";
import { someStmt } from "../ir/traverse.ts";
import { definitionsIn, operandsOf } from "./definitions.ts";

const KNOWN = ["add", "mul", "max", "min", "and", "or", "xor"] as const;

export type Component = (typeof KNOWN)[number];

export function componentsOf(block: Block<Operation>): Component[] | undefined {
  const { params, results } = block;
  const known = definitionsIn(block);
  const components = results.flatMap((result, k): Component[] => {
    const operands: readonly Atom[] = [params[k], params[results.length + k]];
    const areOperands = (args?: readonly Atom[]): boolean =>
      operands.every((x) => args?.includes(x));
    const [test, ...choices] = operandsOf(result, "select", known) ?? [];
    if (!areOperands(choices))
      return KNOWN.filter((op) => areOperands(operandsOf(result, op, known)));
    const sides = operandsOf(test, "lt", known) ?? operandsOf(test, "le", known);
    return areOperands(sides) ? [sides?.[0] === choices[0] ? "min" : "max"] : [];
  });
  return components.length === results.length ? components : undefined;
}

/** Whether the operator does arithmetic on floats, and does not just choose among them. */
export function rounds<Op extends Operation>({ body }: Block<Op>): boolean {
  return someStmt(
    body,
    ({ op, results }) =>
      isControl(op, "scalar") &&
      isFloat(results[0].type) &&
      !["max", "min", "select"].includes(op.op),
  );
}
