/**
 * Lets data decide the unknowns of a polymorphic function. Each datum offers a shape, which is a
 * type with gaps, and an unknown becomes the least type that all its offers convert to.
 */
import type { OpenType, Unknown, ValueType } from "./value-types.ts";

/** The gap that an empty sequence leaves in a shape. */
export const ANYTHING: Unknown = { kind: "unknown", id: -1 };

export function tupleType([first, ...rest]: readonly OpenType[]): OpenType {
  return rest.length === 0 ? first : { kind: "pair", first, rest: tupleType(rest) };
}

/** The least shape that both convert to, if there is one. */
export function join(a: OpenType, b: OpenType): OpenType | undefined {
  if (a === b || b.kind === "unknown") return a;
  if (a.kind === "unknown") return b;
  if (a.kind === "sequence" && b.kind === "sequence") {
    const element = join(a.element, b.element);
    return element && (element === a.element ? a : { kind: "sequence", element });
  }
  if (a.kind === "pair" && b.kind === "pair") {
    const [first, rest] = [join(a.first, b.first), join(a.rest, b.rest)];
    return first && rest && { kind: "pair", first, rest };
  }
  if (a.kind === b.kind || (a.kind === "float" && b.kind === "int")) return a;
  return a.kind === "int" && b.kind === "float" ? b : undefined;
}

export function isOpen(type: OpenType): boolean {
  if (type.kind === "pair") return isOpen(type.first) || isOpen(type.rest);
  if (type.kind === "sequence") return isOpen(type.element);
  return type.kind === "datatype" ? isOpen(type.inner) : type.kind === "unknown";
}

export class Unknowns {
  private readonly shapes: (OpenType | undefined)[] = [];

  /** An offer that conflicts is ignored: converting that datum will fail, and say where it is. */
  offer({ id, members }: Unknown, shape: OpenType): void {
    if (members && !members.some((member) => member === shape.kind)) return;
    const known = this.shapes[id] ?? ANYTHING;
    this.shapes[id] = join(known, shape) ?? known;
  }

  /** What nothing has decided is `int`, which is in every class. */
  close(type: OpenType): ValueType {
    switch (type.kind) {
      case "unknown":
        return this.close(this.shapes[type.id] ?? { kind: "int" });
      case "pair":
        return { kind: "pair", first: this.close(type.first), rest: this.close(type.rest) };
      case "sequence":
        return { kind: "sequence", element: this.close(type.element) };
      case "datatype":
        return { ...type, inner: this.close(type.inner) };
      default:
        return type;
    }
  }

  /** By their numbers, for `Session.call`. */
  types(): (ValueType | undefined)[] {
    return Array.from(this.shapes, (shape) => shape && this.close(shape));
  }
}
