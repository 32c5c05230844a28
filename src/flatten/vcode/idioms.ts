/** Recognises the maps that are single instructions of Blelloch's VCODE, for printing them so. */
import { operatorOf } from "../../ir/expressions.ts";
import type { ScalarType } from "../../ir/scalar-types.ts";
import { operandType } from "../../ir/scalars.ts";
import { isVar, scalarTypeOf, type Atom } from "../../ir/syntax.ts";
import type { VcodeBlock } from "./ir.ts";

/** The type in an instruction's name. That of its result gives the size. */
export const TYPE_NAMES: Readonly<Record<ScalarType, string>> = {
  ...{ i32: "INT", i64: "LONG" },
  ...{ f32: "FLOAT", f64: "FLOAT", bool: "BOOL" },
};

/** The instruction's name and operands. A scalar operand stands for its DIST. */
export function idiomOf({ params, body, results }: VcodeBlock): [string, Atom[]] | undefined {
  if (results.length !== 1) return undefined;
  const [[result], [i, s, j = i]] = [results, params];
  const makers = new Map(body.map((stmt) => [stmt.results[0] as Atom, stmt]));
  const isOutside = (atom: Atom): boolean =>
    !isVar(atom) || (!makers.has(atom) && !params.includes(atom));
  const readAt = (atom: Atom, position: Atom): Atom | undefined => {
    const maker = makers.get(atom);
    return maker?.op.kind === "load" && maker.args[1] === position ? maker.args[0] : undefined;
  };
  const type = TYPE_NAMES[scalarTypeOf(result)];
  const spread = isOutside(result) ? result : readAt(result, s);
  const maker = makers.get(result);
  if (body.some((stmt) => stmt !== maker && !readAt(stmt.results[0], i))) return undefined;
  if (spread) return [`DIST ${type}`, [spread]];
  if (result === j) return ["INDEX", []];
  if (maker?.op.kind === "load") {
    const positions = readAt(maker.args[1], i);
    return positions && [`BPERMUTE ${type}`, [maker.args[0], positions]];
  }
  if (maker?.op.kind !== "scalar") return undefined;
  const operands = maker.args.flatMap((arg) => (isOutside(arg) ? arg : (readAt(arg, i) ?? [])));
  if (operands.length < maker.args.length) return undefined;
  const { op } = maker.op;
  const name = `${operatorOf(op)} ${TYPE_NAMES[operandType(op, maker.args.map(scalarTypeOf))]}`;
  return [name.toUpperCase(), operands];
}
