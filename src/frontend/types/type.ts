/**
 * Types: variables, and heads applied to arguments.
 *
 * An arrow has three arguments. The hidden third is the function's *identity*: a type whose head is
 * the function's slot and whose arguments are the types it captures. Unifying identities like any
 * other type is what gives every call one known target.
 *
 * Only top-level definitions are generalised, and their scope holds no open types. So there are no
 * type schemes: every variable in the type of a finished definition is universally quantified.
 */
import type { Span } from "../../source/span.ts";
import type { BaseType } from "../syntax/ast.ts";
import type { Slot } from "./definition.ts";

export type TypeClass = "any" | "scalar" | "ordinal" | "number" | "logical" | "integer";

export const CLASS_MEMBERS: Readonly<Record<Exclude<TypeClass, "any">, readonly BaseType[]>> = {
  scalar: ["int", "long", "float", "char", "bool"],
  ordinal: ["int", "long", "float", "char"],
  number: ["int", "long", "float"],
  logical: ["int", "long", "bool"],
  integer: ["int", "long"],
};

/** The place in the user's program that a type, or a variable's class, comes from. Only messages read it. */
export interface Origin {
  /** Completes "because of ...". */
  readonly what: string;
  readonly span: Span;
}

export interface TypeVariable {
  readonly kind: "variable";
  readonly typeClass: TypeClass;
  readonly origin?: Origin;
  /** What unification has found it to be. */
  link?: Type;
}

export interface Datatype {
  readonly kind: "datatype";
  readonly name: string;
  /** The `arity` that were declared, then the identities of the functions that it holds. */
  readonly parameters: readonly TypeVariable[];
  readonly arity: number;
  readonly inner: Type;
}

/** Programs cannot write `unit`: it is what a function captures when it captures nothing. */
export type Head = BaseType | "unit" | "pair" | "sequence" | "arrow" | Datatype | Slot;

export interface Constructed {
  readonly kind: "constructed";
  readonly head: Head;
  readonly args: readonly Type[];
  readonly origin?: Origin;
}

export type Type = TypeVariable | Constructed;

export function fresh(typeClass: TypeClass = "any", origin?: Origin): TypeVariable {
  return { kind: "variable", typeClass, origin };
}

export function construct(head: Head, args: readonly Type[] = [], origin?: Origin): Constructed {
  return { kind: "constructed", head, args, origin };
}

export const STRING = sequenceOf(construct("char"));

export function sequenceOf(element: Type, origin?: Origin): Constructed {
  return construct("sequence", [element], origin);
}

/** Right-nested pairs. */
export function tupleOf(items: readonly Type[], origin?: Origin): Type {
  if (items.length > MAX_TYPE_DEPTH) throw new TypeTooLarge();
  if (items.length === 0) return construct("unit");
  return items.reduceRight((rest, first) => construct("pair", [first, rest], origin));
}

/** The items of a tuple, or at `most` so many, of which the last is all the rest. */
export function itemsOf(type: Type, most = MAX_TYPE_DEPTH): Type[] {
  const known = resolve(type);
  if (most <= 1 || known.kind === "variable" || known.head !== "pair") return [known];
  return [known.args[0], ...itemsOf(known.args[1], most - 1)];
}

export function arrow(
  parameter: Type,
  result: Type,
  identity: Type = fresh(),
  origin?: Origin,
): Constructed {
  return construct("arrow", [parameter, result, identity], origin);
}

export function isDatatype(head: Head): head is Datatype {
  return typeof head !== "string" && head.kind === "datatype";
}

export function isIdentity(head: Head): head is Slot {
  return typeof head !== "string" && head.kind === "slot";
}

/** The arguments that a program can write. */
export function visibleArgs({ head, args }: Constructed): readonly Type[] {
  if (head === "arrow") return args.slice(0, 2);
  return isDatatype(head) ? args.slice(0, head.arity) : args;
}

/** Follows links to a constructed type or an unknown variable, and shortens the path. */
export function resolve(type: Type): Type {
  let end = type;
  while (end.kind === "variable" && end.link) end = end.link;
  for (let step = type; step.kind === "variable" && step.link;) {
    const next: Type = step.link;
    step.link = end;
    step = next;
  }
  return end;
}

export const MAX_TYPE_SIZE = 10_000;
export const MAX_TYPE_DEPTH = 500;

/** A few lines can double a type many times over, so every walk over a type is bounded. */
export class TypeTooLarge extends Error {
  constructor() {
    const limits = `${MAX_TYPE_SIZE} parts, nested ${MAX_TYPE_DEPTH} deep`;
    super(`a type here grows too large: the limits are ${limits}`);
  }
}

/** Counts the parts that one walk visits. */
export class Walk {
  private size = 0;

  visit(type: Type, depth: number): Type {
    if (++this.size > MAX_TYPE_SIZE || depth > MAX_TYPE_DEPTH) throw new TypeTooLarge();
    return resolve(type);
  }
}

/** The unknown variables, from left to right, among the arguments that `argsOf` picks. */
export function variablesOf(
  type: Type,
  argsOf = ({ args }: Constructed): readonly Type[] => args,
): Set<TypeVariable> {
  const walk = new Walk();
  const found = new Set<TypeVariable>();
  const search = (part: Type, depth: number): void => {
    const known = walk.visit(part, depth);
    if (known.kind === "variable") found.add(known);
    else for (const arg of argsOf(known)) search(arg, depth + 1);
  };
  search(type, 0);
  return found;
}

export function requireWithinLimits(type: Type): void {
  variablesOf(type);
}

/** A copy with fresh variables, but for those that `copies` already maps. Parts that have no origin get this one. */
export function instantiate(
  type: Type,
  copies = new Map<TypeVariable, Type>(),
  origin?: Origin,
): Type {
  const walk = new Walk();
  const copy = (part: Type, depth: number): Type => {
    const known = walk.visit(part, depth);
    if (known.kind === "constructed") {
      const args = known.args.map((arg) => copy(arg, depth + 1));
      return construct(known.head, args, known.origin ?? origin);
    }
    const variable = copies.get(known) ?? fresh(known.typeClass, known.origin ?? origin);
    copies.set(known, variable);
    return variable;
  };
  return copy(type, 0);
}
