/** How C spells types and text. */
import type { ScalarType } from "../../ir/scalar-types.ts";
import { SCALAR_PRIMITIVES, type ScalarOp } from "../../ir/scalars.ts";
import { isBytes, isScalar, laneBitsOf, scalarTypeOf, type Type } from "../../ir/syntax.ts";

const SCALAR: Record<ScalarType, string> = {
  i32: "int32_t",
  i64: "int64_t",
  f32: "float",
  f64: "double",
  bool: "bool",
};

/** The type of an element in memory. */
export const STORED: Record<ScalarType, string> = { ...SCALAR, bool: "uint8_t" };

/** The macro that gives a vector's elements. */
export const ELEMENTS: Record<ScalarType, string> = {
  i32: "INTS",
  i64: "LONGS",
  f32: "FLOATS",
  f64: "DOUBLES",
  bool: "BOOLS",
};

/** The runtime's function for a scalar operation. */
export function primitiveName(op: ScalarOp, type: ScalarType): string {
  return `${op}_${type}`;
}

/** A call of the operation: of the mathematical library, unless the runtime has its own. */
export function primitiveCall(op: ScalarOp, type: ScalarType, args: readonly string[]): string {
  const { math } = SCALAR_PRIMITIVES[op];
  const isOwn = math === undefined || (type === "f64" && (op === "exp" || op === "ln"));
  return `${isOwn ? primitiveName(op, type) : math + (type === "f32" ? "f" : "")}(${args.join(", ")})`;
}

/** The prefix of the runtime's names for lanes of a width: bytes, narrow or wide. */
export const FAMILY = { 8: "b", 32: "n", 64: "w" } as const;

export function declare(type: Type, name: string): string {
  const laneBits = laneBitsOf(type);
  if (laneBits) return `${FAMILY[laneBits]}_${scalarTypeOf({ type })} ${name}`;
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

/** The type of the elements of a vector, in memory. */
export function storedIn(type: Type): string {
  return STORED[isBytes(type) ? "bool" : scalarTypeOf({ type })];
}

/** The elements of a vector, given its text. */
export function elementsIn(type: Type, vector: string): string {
  return `${isBytes(type) ? "BYTES" : ELEMENTS[scalarTypeOf({ type })]}(${vector})`;
}
