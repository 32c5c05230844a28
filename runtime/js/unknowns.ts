/**
 * Lets data decide the unknowns of a polymorphic function. Each datum offers a shape, which is a
 * type with gaps, and an unknown becomes the least type that all its offers convert to.
 */
import type {
  Base,
  ClosedShape,
  Gap,
  OpenType,
  Scalar,
  Shape,
  TypeTree,
  Unknown,
  ValueType,
} from "./value-types.ts";

/** The gap that an empty sequence leaves in a shape. */
export const ANYTHING: Shape = { kind: "unknown", id: -1 };

export function tupleType<Leaf>([first, ...rest]: readonly TypeTree<Leaf>[]): TypeTree<Leaf> {
  return rest.length === 0 ? first : { kind: "pair", first, rest: tupleType(rest) };
}

const [INT, LONG] = [{ kind: "int" }, { kind: "long" }] as const;
const WIDENING: readonly string[] = ["int", "long", "float"];

/** The least shape that both convert to, if there is one. */
export function join(a: Shape, b: Shape): Shape | undefined {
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
  const [first, second] = [a, b].map(({ kind }) => WIDENING.indexOf(kind));
  if (first < 0 || second < 0) return a.kind === b.kind ? a : undefined;
  return first < second ? b : a;
}

export function isOpen(type: OpenType): boolean {
  if (type.kind === "pair") return isOpen(type.first) || isOpen(type.rest);
  if (type.kind === "sequence") return isOpen(type.element);
  return type.kind === "datatype" ? isOpen(type.inner) : type.kind === "unknown";
}

export class Unknowns {
  /** What is known of each, by their numbers. */
  constructor(private readonly shapes: (Shape | undefined)[] = []) {}

  /** An offer that conflicts is ignored: converting that datum will fail, and say where it is. */
  offer({ id, members }: Unknown, shape: Shape): void {
    if (members && !members.some((member) => member === shape.kind)) return;
    const known = this.shapes[id] ?? ANYTHING;
    this.shapes[id] = join(known, shape) ?? known;
  }

  close(type: OpenType): ValueType {
    return mapLeaves<Scalar | Unknown, Scalar>(type, (leaf) => {
      if (leaf.kind !== "unknown") return leaf;
      const { id, precision } = leaf;
      return mapLeaves<Base, Scalar>(withoutGaps(this.shapes[id]), ({ kind }) =>
        kind === "float" ? { kind, precision } : { kind },
      );
    });
  }

  /** By their numbers, for `Session.call`. */
  types(): ClosedShape[] {
    return Array.from(this.shapes, withoutGaps);
  }
}

/** What nothing has decided is `int`, which is in every class. */
function withoutGaps(shape: Shape = ANYTHING): ClosedShape {
  return mapLeaves<Base | Gap, Base>(shape, (leaf) =>
    leaf.kind === "unknown" ? { kind: "int" } : leaf,
  );
}

function mapLeaves<From extends Base | Gap, To>(
  type: TypeTree<From>,
  map: (leaf: From) => TypeTree<To>,
): TypeTree<To> {
  switch (type.kind) {
    case "pair":
      return { kind: "pair", first: mapLeaves(type.first, map), rest: mapLeaves(type.rest, map) };
    case "sequence":
      return { kind: "sequence", element: mapLeaves(type.element, map) };
    case "datatype":
      return { ...type, inner: mapLeaves(type.inner, map) };
    default:
      return map(type);
  }
}

/** A whole number is an int if it fits one, and else a long. */
export function wholeShape(n: number | bigint): Base {
  return n >= -(2 ** 31) && n < 2 ** 31 ? INT : LONG;
}
