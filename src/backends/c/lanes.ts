/** How C spells operations on vector registers: mostly as the functions of `runtime/c/lanes/`. */
import { isFloat, type ScalarType } from "../../ir/scalar-types.ts";
import { operandType, type ScalarOp } from "../../ir/scalars.ts";
import { isBytes, type LaneBits, laneBitsOf, variable } from "../../ir/syntax.ts";
import { scalarOf, typeOf, type Expr, type Gather, type LaneCall } from "../imp/ir.ts";
import { OPERATORS, type ImpPrinter } from "../imp/printer.ts";
import { elementsIn, FAMILY, primitiveCall, primitiveName } from "./spelling.ts";

const VECTOR_FORMS: ReadonlySet<ScalarOp> = new Set<ScalarOp>([
  ...(["add", "sub", "mul", "div", "rem", "max", "min", "neg", "abs", "add_sizes"] as const),
  ...(["eq", "ne", "lt", "le", "and", "or", "xor", "not", "shl", "shr", "select"] as const),
  ...(["to_f32", "to_f64", "to_i32", "to_i64", "opaque", "floor", "sqrt"] as const),
]);

/** Whether the runtime has the operation on whole registers. */
export function hasVectorForm(op: ScalarOp, operands: ScalarType): boolean {
  if (operands === "i64" && (op === "div" || op === "rem")) return false;
  if (op === "low_bits" || op === "high_bits") return operands === "i64";
  return VECTOR_FORMS.has(op) || (operands === "f64" && (op === "exp" || op === "ln"));
}

export function laneOperation(
  p: ImpPrinter,
  expr: Extract<Expr, { kind: "apply" }>,
  laneBits: LaneBits,
): string {
  const [{ op, args }, family] = [expr, FAMILY[laneBits]];
  const type = operandType(op, args.map(scalarOf));
  const texts = args.map((arg) => p.expr(arg));
  if (!hasVectorForm(op, type)) {
    const lanes = args.map((arg, k) =>
      arg.kind === "constant" ? texts[k] : `${family}_lane_${scalarOf(arg)}(${texts[k]}, lane)`,
    );
    return `EACH_LANE(${family}, ${scalarOf(expr)}, ${primitiveCall(op, type, lanes)})`;
  }
  // The compiler turns a division by a constant into multiplications and shifts.
  const isByConstant = args.at(1)?.kind === "constant";
  const isInfix =
    isByConstant ||
    (isFloat(type) ? ["add", "sub", "mul", "div"] : ["and", "or", "xor"]).includes(op);
  return isInfix
    ? `(${texts.join(` ${OPERATORS[op] ?? "%"} `)})`
    : `${family}_${primitiveName(op, type)}(${texts.join(", ")})`;
}

export function laneCall(p: ImpPrinter, call: LaneCall): string {
  const { op, laneBits, args } = call;
  const [family, texts] = [FAMILY[laneBits], args.map((arg) => p.bare(arg))];
  const typed = (name: string, ...given: string[]): string =>
    `${family}_${name}_${suffixOf(args[0])}(${given.join(", ")})`;
  // Added to the pointer one by one, a shift that the loop does not change is added only once.
  const address = (...terms: Expr[]): string =>
    [elementsOf(p, args[0]), ...terms.map((term) => p.expr(term))].join(" + ");
  const long = laneBits === 8 ? "ll" : "";
  switch (op) {
    case "width":
      return `${family}_WIDTH`;
    case "width_bits":
      return `__builtin_ctz(${family}_WIDTH)`;
    case "count":
      return `__builtin_popcount${long}(${texts[0]})`;
    case "lowest":
      return `__builtin_ctz${long}(${texts[0]})`;
    case "count_from":
    case "first":
    case "below":
    case "bits":
      return `${family}_${op}(${texts.join(", ")})`;
    case "load":
      return typed("load", address(args[1], args[2]));
    case "stream":
      return typed("load", `streamed(${address(args[1], args[2])})`);
    case "strided":
    case "store":
      return typed(op, address(args[1]), ...texts.slice(2));
    default:
      return typed(op, ...texts);
  }
}

export function printGather(p: ImpPrinter, { indices, fields, records }: Gather): void {
  const [family, at] = [FAMILY[laneBitsOf(typeOf(indices)) ?? 32], p.name(variable("at", "i32"))];
  p.line(`${family}_places ${at} = ${family}_to_places(${p.bare(indices)});`);
  fields.forEach(({ register, vector }, k) => {
    const type = scalarOf(vector);
    const value = records
      ? `field_${type}(${p.name(records.table)}, ${records.bytes}, ${at}, ${records.offsets[k]})`
      : `gather_${suffixOf(vector)}(${elementsOf(p, vector)}, ${at})`;
    p.line(`${p.name(register)} = ${family}_${value};`);
  });
}

function elementsOf(p: ImpPrinter, vector: Expr): string {
  return elementsIn(typeOf(vector), p.expr(vector));
}

function suffixOf(operand: Expr): string {
  return isBytes(typeOf(operand)) ? "u8" : scalarOf(operand);
}
