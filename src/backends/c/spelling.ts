/** How C spells types and text. */
import type { ScalarType } from "../../ir/scalars.ts";
import { isScalar, type Type } from "../../ir/syntax.ts";

const SCALAR: Record<ScalarType, string> = { int: "int32_t", float: "real", bool: "bool" };

/** The type of an element in memory. */
export const STORED: Record<ScalarType, string> = { ...SCALAR, bool: "uint8_t" };

/** The macro that gives a vector's elements. */
export const ELEMENTS: Record<ScalarType, string> = { int: "INTS", float: "FLOATS", bool: "BOOLS" };

export function declare(type: Type, name: string): string {
  return isScalar(type) ? `${SCALAR[type]} ${name}` : `Vector *${name}`;
}

export function struct(name: string, types: readonly Type[]): string {
  return `typedef struct { ${types.map((type, k) => `${declare(type, `field${k}`)}; `).join("")}} ${name};`;
}

export function stringLiteral(text: string): string {
  const escaped = [...new TextEncoder().encode(text)].map((byte) => {
    const char = String.fromCharCode(byte);
    if (char === "\n") return "\\n";
    return /[ -~]/.test(char) && !/["\\?]/.test(char)
      ? char
      : `\\${byte.toString(8).padStart(3, "0")}`;
  });
  return `"${escaped.join("")}"`;
}
