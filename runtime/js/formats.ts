/** Between a type and the format that echoes its values. `echo.ts` describes formats. */
import type { Scalar, TypeTree, ValueType } from "./value-types.ts";

type Shown = TypeTree<Scalar | { readonly kind: "function" | "words" }>;

export function formatOf(type: Shown): string {
  switch (type.kind) {
    case "pair":
      return `(${components(type)})`;
    case "datatype":
      return `${type.name.replace(/[%[\]]/g, "%$&")}(${components(type.inner)})`;
    case "sequence":
      return type.element.kind === "char" ? "%s" : `[${formatOf(type.element)}]`;
    case "function":
      return "fn";
    case "float":
      return type.precision === "f32" ? "%f" : "%d";
    default:
      return `%${type.kind[0]}`;
  }
}

function components(type: Shown): string {
  return type.kind === "pair"
    ? `${formatOf(type.first)}, ${components(type.rest)}`
    : formatOf(type);
}

const FIELDS: Record<string, Scalar> = {
  i: { kind: "int" },
  l: { kind: "long" },
  f: { kind: "float", precision: "f32" },
  d: { kind: "float", precision: "f64" },
  b: { kind: "bool" },
  c: { kind: "char" },
};

/** The inverse of `formatOf`, for a value with no function in it. */
export function typeOfFormat(format: string): ValueType {
  const token = /%([ilfdbcs])|\[|((?:%[%[\]]|[^%[\](), ])*)\(/y;
  const items = (): ValueType => {
    const first = item();
    if (format[token.lastIndex++] !== ",") return first;
    token.lastIndex++;
    return { kind: "pair", first, rest: items() };
  };
  const item = (): ValueType => {
    const match = token.exec(format);
    if (!match) throw new Error("a function cannot leave the program");
    const [text, field, name] = match;
    if (field === "s") return { kind: "sequence", element: { kind: "char" } };
    if (field) return FIELDS[field];
    if (text === "[") return { kind: "sequence", element: items() };
    return name ? { kind: "datatype", name: name.replace(/%(.)/g, "$1"), inner: items() } : items();
  };
  return item();
}
