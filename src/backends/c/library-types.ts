/** The C types in which a library's caller holds values, and the tables that describe them to the runtime. */
import { itemsOf, typeText, unwrapped, type ValueType } from "../../../runtime/js/value-types.ts";

interface Shape {
  /** The first fields of the runtime's `Shape`. */
  readonly head: string;
  readonly shapes: number;
  readonly leaves: number;
}

export class LibraryTypes {
  /** By name. A type follows those that it uses. */
  readonly definitions = new Map<string, string>();
  readonly tables = new Map<string, string>();

  constructor(private readonly prefix: string) {}

  /** The C type, which is defined if it is new. */
  nameOf(wrapped: ValueType): string {
    const type = unwrapped(wrapped);
    if (type.kind === "int") return "int32_t";
    if (type.kind === "long") return "int64_t";
    if (type.kind === "float") return type.precision === "f64" ? "double" : "float";
    if (type.kind !== "sequence" && type.kind !== "pair") return type.kind;
    const name = `${this.prefix}_${wordsFor(type)}`;
    if (this.definitions.has(name)) return name;
    const fields =
      type.kind === "sequence"
        ? [`const ${this.nameOf(type.element)} *data`, "size_t length"]
        : itemsOf(type).map((item, k) => `${this.nameOf(item)} item${k + 1}`);
    const struct = `typedef struct { ${fields.map((field) => `${field}; `).join("")}} ${name};`;
    this.definitions.set(name, `${struct} /* ${commentOn(type)} */`);
    return name;
  }

  /** The name of the type's table, which is defined if it is new. */
  tableOf(type: ValueType): string {
    // Every public name has an underscore.
    const name = `shape_${wordsFor(type)}`.replace(/_(.)/g, (_, first: string) =>
      first.toUpperCase(),
    );
    const rows = this.shapesOf(type, "0").map((s) => `  {${s.head}, ${s.shapes}, ${s.leaves}},\n`);
    this.tables.set(name, `static const Shape ${name}[] = {\n${rows.join("")}};`);
    return name;
  }

  private shapesOf(wrapped: ValueType, offset: string): Shape[] {
    const type = unwrapped(wrapped);
    const name = this.nameOf(type);
    const parts =
      type.kind === "pair"
        ? itemsOf(type).map((item, k) => this.shapesOf(item, `offsetof(${name}, item${k + 1})`))
        : type.kind === "sequence"
          ? [this.shapesOf(type.element, "0")]
          : [];
    const own = type.kind === "pair" ? 0 : type.kind === "sequence" ? 2 : 1;
    const kind = type.kind === "pair" ? "TUPLE" : type.kind.toUpperCase();
    const leaves = parts.reduce((total, [part]) => total + part.leaves, own);
    const inner = parts.flat();
    const head = `${kind}_SHAPE, sizeof(${name}), ${offset}`;
    return [{ head, shapes: 1 + inner.length, leaves }, ...inner];
  }
}

/** Polish notation, so that different types have different words. */
function wordsFor(wrapped: ValueType): string {
  const type = unwrapped(wrapped);
  if (type.kind === "sequence") return `seq_${wordsFor(type.element)}`;
  if (type.kind !== "pair") return type.kind;
  const items = itemsOf(type);
  return [`tuple${items.length}`, ...items.map(wordsFor)].join("_");
}

/** The type as NESL writes it, with nothing of a datatype's name that could end a comment. */
export function commentOn(type: ValueType): string {
  return typeText(type).replace(/[^\w[\](), ]/g, "_");
}
