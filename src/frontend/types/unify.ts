/** Unification with classes on variables, and equality up to the renaming of variables. */
import {
  CLASS_MEMBERS,
  construct,
  type Constructed,
  fresh,
  instantiate,
  isIdentity,
  resolve,
  type Type,
  type TypeClass,
  type TypeVariable,
  variablesOf,
  visibleArgs,
  Walk,
} from "./type.ts";

/** The innermost reason why two types do not unify, and the part of each that is at fault. */
export interface Clash {
  readonly kind: "heads" | "class" | "identities" | "cycle";
  readonly left: Type;
  readonly right: Type;
}

export function unify(a: Type, b: Type): Clash | undefined {
  const walk = new Walk();
  const step = (one: Type, other: Type, depth: number): Clash | undefined => {
    const [left, right] = [walk.visit(one, depth), resolve(other)];
    if (left === right) return undefined;
    const clash = (kind?: Clash["kind"]): Clash | undefined => kind && { kind, left, right };
    if (left.kind === "variable") return clash(bind(left, right));
    if (right.kind === "variable") return clash(bind(right, left));
    if (left.head !== right.head) return clash(isIdentity(left.head) ? "identities" : "heads");
    for (const [i, arg] of left.args.entries()) {
      const inner = step(arg, right.args[i], depth + 1);
      if (inner) return inner;
    }
    return undefined;
  };
  return step(a, b, 0);
}

function bind(variable: TypeVariable, type: Type): Clash["kind"] | undefined {
  const { typeClass } = variable;
  if (type.kind === "variable") {
    const common = intersection(typeClass, type.typeClass);
    if (common !== type.typeClass) type.link = fresh(common, variable.origin);
  } else if (typeClass !== "any") {
    const isMember = CLASS_MEMBERS[typeClass].some((member) => member === type.head);
    if (!isMember) return "class";
  } else if (variablesOf(type).has(variable)) {
    return "cycle";
  }
  variable.link = type;
  return undefined;
}

/** Two classes are nested, or else have only the integers in common. */
function intersection(a: TypeClass, b: TypeClass): TypeClass {
  if (a === "any" || b === "any") return a === "any" ? b : a;
  const common = CLASS_MEMBERS[a].filter((member) => CLASS_MEMBERS[b].includes(member));
  return [a, b].find((candidate) => CLASS_MEMBERS[candidate].length === common.length) ?? "integer";
}

/** Whether the two types print alike, identities ignored, once an open `integer` is taken as `int`. */
export function sameVisibleType(a: Type, b: Type): boolean {
  const settled = (type: Type): Type => {
    const integers = [...variablesOf(type)].filter(({ typeClass }) => typeClass === "integer");
    return instantiate(type, new Map(integers.map((variable) => [variable, construct("int")])));
  };
  return equivalent(settled(a), settled(b), visibleArgs);
}

export function sameType(a: Type, b: Type): boolean {
  return equivalent(a, b, ({ args }) => args);
}

function equivalent(a: Type, b: Type, argsOf: (type: Constructed) => readonly Type[]): boolean {
  const walk = new Walk();
  const [forth, back] = [new Map<Type, Type>(), new Map<Type, Type>()];
  const step = (one: Type, other: Type, depth: number): boolean => {
    const [left, right] = [walk.visit(one, depth), resolve(other)];
    if (left.kind === "constructed" && right.kind === "constructed") {
      if (left.head !== right.head) return false;
      return argsOf(left).every((arg, i) => step(arg, right.args[i], depth + 1));
    }
    if (left.kind === "constructed" || right.kind === "constructed") return false;
    if (!forth.has(left) && !back.has(right)) {
      forth.set(left, right);
      back.set(right, left);
    }
    return forth.get(left) === right && left.typeClass === right.typeClass;
  };
  return step(a, b, 0);
}
