/** How JavaScript spells primitives and text. */
import { isFloat, type ScalarType } from "../../ir/scalar-types.ts";
import { resultType, SCALAR_PRIMITIVES, type ScalarOp } from "../../ir/scalars.ts";
import { OPERATORS } from "../imp/printer.ts";

export function stringLiteral(text: string): string {
  const escape = (char: string): string => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return JSON.stringify(text).replace(/<(?=[/!])|[^ -~]/g, escape);
}

export function jsOperation(op: ScalarOp, type: ScalarType, args: readonly string[]): string {
  const [a, b, c] = args;
  const real = (text: string): string =>
    resultType(op, [type, type]) === "f32" ? `Math.fround(${text})` : `(${text})`;
  const number = (text: string): string => (isFloat(type) ? real(text) : `((${text}) | 0)`);
  switch (op) {
    case "mul":
      return type === "i32" ? `Math.imul(${a}, ${b})` : real(`${a} * ${b}`);
    case "add":
    case "sub":
    case "div":
      return number(`${a} ${OPERATORS[op]} ${b}`);
    case "rem":
      return number(`${a} % ${b}`);
    case "neg":
      return number(`-${a}`);
    case "abs":
      return number(`Math.abs(${a})`);
    case "max":
    case "min":
      return type === "i32"
        ? `Math.${op}(${a}, ${b})`
        : `(${a} ${op === "max" ? ">" : "<"} ${b} ? ${a} : ${b})`;
    case "add_sizes":
      return `((${a} | ${b} | (${a} + ${b})) < 0 ? -1 : ${a} + ${b})`;
    case "eq":
    case "ne":
      return `(+(${a} ${OPERATORS[op]}= ${b}))`;
    case "lt":
    case "le":
      return `(+(${a} ${OPERATORS[op]} ${b}))`;
    case "and":
    case "or":
    case "xor":
      return `(${a} ${OPERATORS[op]} ${b})`;
    case "not":
      return type === "i32" ? `(~${a})` : `(${a} ^ 1)`;
    case "shl":
    case "shr":
      return `(${a} ${op === "shl" ? "<<" : ">>"} ${b})`;
    case "select":
      return b === "1" && c === "0" ? a : `(${a} ? ${b} : ${c})`;
    case "to_f32":
    case "to_f64":
      return real(a);
    case "to_i32":
      return `(${a} | 0)`;
    case "pow":
      return real(`${a} === 1 ? 1 : ${a} ** ${b}`);
    case "decimal_to_f32":
    case "decimal_to_f64":
      return real(`rt.from_decimal(${args.join(", ")})`);
    case "opaque":
      return a;
    case "leading_zeros":
      return `Math.clz32(${a})`;
    case "popcount":
    case "float_bits":
    case "low_bits":
    case "high_bits":
    case "decimal_digits":
    case "decimal_exponent":
      return `rt.${op}(${args.join(", ")})`;
    default:
      return real(`Math.${SCALAR_PRIMITIVES[op].math}(${args.join(", ")})`);
  }
}
