// NESL text that follows the structure of a type.
import { code } from "./tree.js";
import { elementOf, isWithin, typeText } from "./types.js";

/** The simplest value of a type. */
export function blank(type) {
  const parts = type.parts.map(blank);
  switch (type.kind) {
    case "sequence":
      return `([] ${typeText(elementOf(type))})`;
    case "pair":
      return `(${parts.join(", ")})`;
    case "box":
      return `box(0, ${parts[0]})`;
    default:
      return { int: "0", long: "0L", float: "0.0", bool: "f", char: "`a" }[type.kind];
  }
}

/** An int that depends on every part of the value, and on their order. */
export function checksum(type, value) {
  const [first, second] = type.parts;
  switch (type.kind) {
    case "sequence":
      if (first.kind === "int") return code`digest(${value})`;
      return code`digest({${checksum(first, "e")} : e in ${value}})`;
    case "pair":
      return code`(let (l, r) = ${value} in mix(${checksum(first, "l")}, ${checksum(second, "r")}))`;
    case "box":
      return code`(let box(l, r) = ${value} in mix(l, ${checksum(first, "r")}))`;
    case "float":
      return code`trunc(${value} * 4.0)`;
    case "long":
      return code`(let w = ${value} in mix(low_bits(w), int(rshift(w, 32))))`;
    case "bool":
      return code`btoi(${value})`;
    case "char":
      return code`char_code(${value})`;
    case "int":
      return code`${value}`;
  }
}

/** A value of `type`, with its sequences cut down to the bounds of `limit`. */
export function clamp(type, limit, value) {
  if (isWithin(type, limit)) return code`${value}`;
  const part = (k, name) => clamp(type.parts[k], limit.parts[k], name);
  if (type.kind === "pair")
    return code`(let (l, r) = ${value} in (${part(0, "l")}, ${part(1, "r")}))`;
  if (type.kind === "box") return code`(let box(l, r) = ${value} in box(l, ${part(0, "r")}))`;
  const cut =
    type.length > limit.length ? code`at_most(${value}, ${limit.length})` : code`${value}`;
  return isWithin(elementOf(type), elementOf(limit)) ? cut : code`{${part(0, "e")} : e in ${cut}}`;
}
