/** Puts expressions into A-normal form, spreading each value over the atoms of its layout. */
import { builtIn } from "../../ir/operators.ts";
import { bool, elementsOf, isScalar, isVar, scalarTypeOf } from "../../ir/syntax.ts";
import type { Atom, Var } from "../../ir/syntax.ts";
import type { SequenceOp } from "../core/ir.ts";
import { layoutOf } from "../mono/ir.ts";
import type { Operation } from "../primitives.ts";
import type * as mono from "../mono/ir.ts";
import { lowerEach, tabulate } from "./apply-to-each.ts";
import { freshState, freshVars, namesOf, type Frame, type Names } from "./frame.ts";

export function lower(frame: Frame, expr: mono.Expr, names: Names = []): readonly Atom[] {
  switch (expr.kind) {
    case "constant":
      return [expr];
    case "variable": {
      const literal = frame.unit.literals.get(expr);
      return literal ? lower(frame, literal) : frame.read(expr);
    }
    case "tuple": {
      const atoms: Atom[] = [];
      for (const item of expr.items) atoms.push(...lower(frame, item, names.slice(atoms.length)));
      return atoms;
    }
    case "let":
      for (const { pattern, value } of expr.bindings) {
        frame.bind(pattern, lower(frame, value, namesOf(pattern)));
      }
      return lower(frame, expr.body, names);
    case "sequence": {
      const args = lowerAll(frame, expr.elements);
      const results = freshVars(expr.layout, names);
      frame.span = expr.site?.span;
      return frame.add({ kind: "literal", count: expr.elements.length }, args, results);
    }
    case "call": {
      const argument = lower(frame, expr.argument);
      frame.span = expr.site?.span;
      return frame.call(expr.callee, argument, expr.site, names);
    }
    case "guard": {
      const { message, kept } = expr;
      const [condition, value, ...details] = lowerAll(frame, expr.args);
      const args = [condition, frame.site(expr.site), value, ...details];
      return frame.add({ kind: "guard", message, kept }, args, freshVars([value.type], names));
    }
    case "property":
      return [bool(expr.effects[expr.name])];
    case "if":
      return lowerIf(frame, expr, names);
    case "each":
      return [lowerEach(frame, expr, names, (part) => lower(frame, part))];
    case "primitive":
      return lowerPrimitive(frame, expr, names);
  }
}

function lowerAll(frame: Frame, exprs: readonly mono.Expr[]): Atom[] {
  return exprs.flatMap((expr) => lower(frame, expr));
}

function lowerIf(frame: Frame, expr: mono.If, names: Names): readonly Atom[] {
  const condition = lower(frame, expr.condition);
  // The branch not taken here may be one that core forbids, such as input under an `each`.
  if (!isVar(condition[0])) return lower(frame, condition[0].value ? expr.yes : expr.no, names);
  const before = frame.state;
  const arms = [expr.yes, expr.no].map((arm) => {
    frame.state = before;
    const [body, results] = frame.collect(() => lower(frame, arm, names));
    return { body, results, state: frame.state };
  });
  const draws = arms.some(({ state }) => state !== before);
  const blocks = arms.map(({ body, results, state }) => {
    return { params: [], body, results: draws ? [...results, ...state] : results };
  });
  const layout = arms[0].results.map(({ type }) => type);
  const [results, after] = [freshVars(layout, names), draws ? freshState() : []];
  frame.span = expr.site?.span;
  frame.add({ kind: "if" }, condition, [...results, ...after], blocks);
  frame.state = draws ? after : before;
  return results;
}

function lowerPrimitive(frame: Frame, expr: mono.Primitive, names: Names): readonly Atom[] {
  const { operation, site } = expr;
  const args = lowerAll(frame, expr.args);
  const results = freshVars(expr.result, names);
  frame.span = site?.span;
  switch (operation.kind) {
    case "reduce":
    case "scan":
      return lowerFold(frame, operation, args[0], results);
    case "with_operator":
      return lowerWithOperator(frame, operation.op, expr, args, results);
    case "get_state":
      return frame.state;
    case "set_state":
      frame.state = args;
      return [];
    case "positions":
      return [tabulate(frame, args[0], names, (position) => [position])];
    case "error":
      return frame.add(operation, [frame.site(site), ...args], results);
    default:
      return frame.add(operation, args, results);
  }
}

function lowerWithOperator(
  frame: Frame,
  op: SequenceOp,
  { operator }: mono.Primitive,
  args: readonly Atom[],
  results: readonly Var[],
): readonly Atom[] {
  if (!operator) throw new Error(`${op.kind} lacks its operator`);
  const operands = freshVars(layoutOf(operator.pattern), []);
  // Then the library takes another way, and the operation itself is not lowered.
  if (
    !operator.effects.isPure ||
    operands.length === 0 ||
    !operands.every(({ type }) => isScalar(type))
  )
    return [bool(false)];
  const block = frame.block(operands, () => {
    frame.bind(operator.pattern, operands);
    return lower(frame, operator.value);
  });
  return frame.add(op, args, results, [block]);
}

/** The position of an extreme is the second half of a reduction over values and positions. */
function lowerFold(
  frame: Frame,
  { kind, operator }: Extract<Operation, { kind: "reduce" | "scan" }>,
  sequence: Atom,
  results: readonly Var[],
): readonly Atom[] {
  const [value] = freshVars(elementsOf(sequence), []);
  const { laws, block } = builtIn(operator, scalarTypeOf(value));
  if (laws.identity.length === 1) return frame.add({ kind, laws }, [sequence], results, [block]);
  const [length] = frame.emit({ kind: "length" }, [sequence], ["i32"]);
  const pairs = tabulate(frame, length, [], (position) => [
    ...frame.emit({ kind: "at" }, [sequence, position], [value]),
    position,
  ]);
  frame.add({ kind, laws }, [pairs], [value, ...results], [block]);
  return results;
}
