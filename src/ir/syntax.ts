/**
 * The A-normal form that core, VCODE and λcu share. Each of them is a `Unit<Op>` with its own union
 * of operations, so traversal, printing, scope checking and most of the simplifier exist once.
 *
 * There are no tuples: a statement binds several variables and a block returns several atoms.
 * A variable is its object, and is bound exactly once; names are only for people.
 */
import type { Span } from "../source/span.ts";
import type { ScalarType, ScalarValue } from "./scalar-types.ts";
import type { ScalarOp } from "./scalars.ts";

/** In core: a sequence, each of whose elements is one value per entry of `elements`. */
export interface SequenceType {
  readonly kind: "sequence";
  readonly elements: readonly Type[];
}

export type LaneBits = 8 | 32 | 64;

/** After flattening: a buffer of scalars. With `laneBits`, in imp: a vector register, with lanes that wide. */
export interface VectorType {
  readonly kind: "vector";
  readonly element: ScalarType;
  readonly laneBits?: LaneBits;
  /** Of ints from 0 to 255: each takes one byte. */
  readonly isBytes?: boolean;
}

export type Type = ScalarType | SequenceType | VectorType;

export interface Var {
  readonly kind: "var";
  /** The one thing in an IR that may change: see `Builder.name`. */
  name: string;
  readonly type: Type;
}

/** Booleans are 0 and 1. */
export interface Constant {
  readonly kind: "constant";
  readonly type: ScalarType;
  readonly value: number;
  /** Of an `i64` that no number holds exactly: what must be added to `value`. */
  readonly residue?: number;
}

export type Atom = Var | Constant;

export interface Operation {
  readonly kind: string;
}

export interface Stmt<Op> {
  readonly results: readonly Var[];
  readonly op: Op;
  readonly args: readonly Atom[];
  readonly blocks: readonly Block<Op>[];
  /** The user's code that this came from. Library code has none until it is inlined. */
  readonly span?: Span;
}

export interface Block<Op> {
  readonly params: readonly Var[];
  readonly body: readonly Stmt<Op>[];
  readonly results: readonly Atom[];
}

/** A closed function: its body mentions only its parameters. */
export interface Fn<Op> {
  /** Unique in the unit. */
  readonly name: string;
  readonly block: Block<Op>;
  /**
   * A top-level statement or the operand of `time`. Calls of it are never inlined, dropped, shared
   * or reordered, so its arguments are in memory before it starts and its results when it ends.
   */
  readonly opaque: boolean;
  /** Where to report exhausted memory or stack while it runs. Library functions have none. */
  readonly site?: number;
  /** The block as the simplifier last left it. If it still is that, there is no need to go over it again. */
  readonly simplified?: Block<Operation>;
}

/** A place where a run-time error can be reported. Programs pass its index around as an int. */
export interface Site {
  readonly span: Span;
  /** The library function that the user named there, if any. */
  readonly callee?: string;
}

export interface Unit<Op> {
  readonly functions: readonly Fn<Op>[];
  /** The opaque function that runs the unit. Its one parameter is the random seed. */
  readonly main: string;
  readonly sites: readonly Site[];
}

/** The operations of every IR. Comments give `results = op(args) blocks`. */
export type ControlOp =
  /** `x = op(operands)` */
  | { readonly kind: "scalar"; readonly op: ScalarOp }
  /** `xs = if(condition) then else` */
  | { readonly kind: "if" }
  /** `xs = call(args)`. Calls marked `parallel` came from one apply-to-each and may overlap. */
  | { readonly kind: "call"; readonly callee: string; readonly parallel?: boolean }
  /**
   * `x = guard(condition, site, value, details...)` is `value` if the condition holds, and else a
   * run-time error whose message has `{0}` and `{1}` replaced by the int details, or `{long}` by the long
   * whose high and low words they are. Whatever relies
   * on the condition uses `x`, so data dependence alone keeps it after the test. A guard whose
   * result is unused is dropped, unless it is `kept`.
   */
  | { readonly kind: "guard"; readonly message: string; readonly kept: boolean }
  /** `seconds, nanoseconds = clock()`, both ints. Nothing moves across it. */
  | { readonly kind: "clock" };

export function isControl<K extends ControlOp["kind"]>(
  op: Operation,
  kind: K,
): op is Extract<ControlOp, { kind: K }> {
  return op.kind === kind;
}

export function variable(name: string, type: Type): Var {
  return { kind: "var", name, type };
}

/** A new variable of a type, or named and typed like an atom. */
export function freshLike(like: Type | Atom): Var {
  if (typeof like === "string" || like.kind === "sequence" || like.kind === "vector") {
    return variable("", like);
  }
  return variable(isVar(like) ? like.name : "", like.type);
}

export function constant(type: ScalarType, exact: ScalarValue): Constant {
  const value = Number(exact);
  const residue = typeof exact === "bigint" ? Number(exact - BigInt(value)) : 0;
  return residue === 0
    ? { kind: "constant", type, value }
    : { kind: "constant", type, value, residue };
}

export function valueOfConstant({ type, value, residue = 0 }: Constant): ScalarValue {
  return type === "i64" ? BigInt(value) + BigInt(residue) : value;
}

export function int(value: number): Constant {
  return constant("i32", value);
}

export function bool(value: boolean): Constant {
  return constant("bool", value ? 1 : 0);
}

export function sequenceOf(elements: readonly Type[]): SequenceType {
  return { kind: "sequence", elements };
}

export function vectorOf(element: ScalarType): VectorType {
  return { kind: "vector", element };
}

export function isScalar(type: Type): type is ScalarType {
  return typeof type === "string";
}

export function laneBitsOf(type: Type): LaneBits | undefined {
  return isScalar(type) || type.kind === "sequence" ? undefined : type.laneBits;
}

export function isBytes(type: Type): boolean {
  return !isScalar(type) && type.kind === "vector" && type.isBytes === true;
}

export function isVar(atom: Atom): atom is Var {
  return atom.kind === "var";
}

export function isConstant(atom: Atom, value: number): boolean {
  return atom.kind === "constant" && Object.is(atom.value, value) && !atom.residue;
}

export function sameAtom(a: Atom, b: Atom): boolean {
  if (a.kind === "var" || b.kind === "var") return a === b;
  return a.type === b.type && Object.is(a.value, b.value) && a.residue === b.residue;
}

export function typeText(type: Type): string {
  if (isScalar(type)) return type;
  if (isBytes(type)) return "[u8]";
  if (type.kind === "vector") return type.laneBits ? `<${type.element}>` : `[${type.element}]`;
  return `[${type.elements.map(typeText).join(", ")}]`;
}

/** The type of a scalar, or of the elements of a vector. */
export function scalarTypeOf({ type }: { readonly type: Type }): ScalarType {
  if (isScalar(type)) return type;
  if (type.kind === "vector") return type.element;
  throw new Error(`expected a scalar or a vector, found ${typeText(type)}`);
}

export function elementsOf({ type }: Atom): readonly Type[] {
  if (!isScalar(type) && type.kind === "sequence") return type.elements;
  throw new Error(`expected a sequence, found ${typeText(type)}`);
}
