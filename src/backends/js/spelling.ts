/** How JavaScript spells primitives and text. */
import type { ScalarOp, ScalarType } from "../../ir/scalars.ts";
import { OPERATORS } from "../imp/printer.ts";

export function stringLiteral(text: string): string {
  const escape = (char: string): string => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return JSON.stringify(text).replace(/<(?=[/!])|[^ -~]/g, escape);
}

export function jsOperation(
  op: ScalarOp,
  type: ScalarType,
  args: readonly string[],
  floatBits: 32 | 64,
): string {
  const [a, b, c] = args;
  const real = (text: string): string => (floatBits === 32 ? `Math.fround(${text})` : `(${text})`);
  const number = (text: string): string => (type === "float" ? real(text) : `((${text}) | 0)`);
  switch (op) {
    case "mul":
      return type === "int" ? `Math.imul(${a}, ${b})` : real(`${a} * ${b}`);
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
      return type === "int"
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
      return type === "int" ? `(~${a})` : `(${a} ^ 1)`;
    case "shl":
    case "shr":
      return `(${a} ${op === "shl" ? "<<" : ">>"} ${b})`;
    case "select":
      return b === "1" && c === "0" ? a : `(${a} ? ${b} : ${c})`;
    case "to_float":
      return real(a);
    case "to_int":
      return `(${a} | 0)`;
    case "pow":
      return real(`${a} === 1 ? 1 : ${a} ** ${b}`);
    case "ln":
      return real(`Math.log(${a})`);
    case "from_decimal":
      return real(`rt.${op}(${args.join(", ")})`);
    case "float_bits":
    case "decimal_digits":
    case "decimal_exponent":
      return `rt.${op}(${args.join(", ")})`;
    default:
      return real(`Math.${op}(${a})`);
  }
}
