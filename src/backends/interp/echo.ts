/** A top-level result: its text, or its leaves for a caller that wants the value. */
import { startsOf } from "../../../runtime/js/columns.ts";
import type { Leaf } from "../../../runtime/js/echo.ts";
import { floatText } from "../../../runtime/js/float-text.ts";
import type { Display } from "../../frontend/core/ir.ts";
import { asNumber, asPair, asScalar, asSequence, type Value } from "./values.ts";

/** The line that echoes a value. */
export function echo(value: Value, display: Display): Uint8Array {
  const line = `${text(value, display)}\n`;
  return new Uint8Array(line.length).map((_, i) => line.charCodeAt(i));
}

/** Each character of the text stands for one byte. */
function text(value: Value, display: Display): string {
  switch (display.kind) {
    case "int":
      return String(asNumber(value));
    case "long":
      return `${asScalar(value)}L`;
    case "float":
      return floatText(asNumber(value), display.precision);
    case "bool":
      return value === 0 ? "f" : "t";
    case "char":
      return `\`${character(value)}`;
    case "function":
      return "fn";
    case "words":
      throw new Error("the interpreter splits no longs");
    case "pair":
      return `(${items(value, display)})`;
    case "datatype": {
      const name = String.fromCharCode(...new TextEncoder().encode(display.name));
      return `${name}(${items(value, display.inner)})`;
    }
    case "sequence": {
      const elements = asSequence(value).toArray();
      if (display.element.kind === "char") {
        return `"${elements.map(character).join("").replace(/["\\]/g, "\\$&")}"`;
      }
      return `[${elements.map((element) => text(element, display.element)).join(", ")}]`;
    }
  }
}

function items(value: Value, display: Display): string {
  if (display.kind !== "pair") return text(value, display);
  const { first, rest } = asPair(value);
  return `${text(first, display.first)}, ${items(rest, display.rest)}`;
}

function character(code: Value): string {
  return String.fromCharCode(asNumber(code) & 0xff);
}

/** Those of the values side by side, each as a vector. */
export function leavesOf(values: readonly Value[], display: Display): Leaf[] {
  switch (display.kind) {
    case "function":
      return [];
    case "datatype":
      return leavesOf(values, display.inner);
    case "pair": {
      const pairs = values.map(asPair);
      const [firsts, rests] = [pairs.map(({ first }) => first), pairs.map(({ rest }) => rest)];
      return [...leavesOf(firsts, display.first), ...leavesOf(rests, display.rest)];
    }
    case "sequence": {
      const rows = values.map(asSequence);
      const lengths = Int32Array.from(rows, ({ length }) => length);
      const elements = rows.flatMap((row) => row.toArray());
      return [startsOf(lengths), lengths, ...leavesOf(elements, display.element)];
    }
    case "long":
      return [BigInt64Array.from(values, (value) => BigInt(asScalar(value)))];
    default:
      return [values.map(asNumber)];
  }
}
