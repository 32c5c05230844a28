/** Builds a column of a given type from JavaScript values, row by row. Nothing converts inexactly but a float. */
import { LONGEST_SEQUENCE } from "./columns.ts";
import { ARRAYS, type Elements } from "./elements.ts";
import { itemsOf, typeText, unwrapped } from "./value-types.ts";
import type { BaseType, Column, Scalar, Shape, ValueType } from "./value-types.ts";

/** A value that does not fit its type. */
export class ConversionError extends TypeError {
  /** The indices that lead to it. */
  readonly path: number[] = [];
}

/** A value whose notation says more than JavaScript can: `1.0`, a char, `(1, 2)`, `[] float`. */
export class Tagged {
  constructor(
    readonly tag: Shape | "tuple" | "sequence",
    readonly value: unknown,
  ) {}
}

export interface Builder {
  add(value: unknown): void;
  /** Adds many rows. */
  addAll(values: ArrayLike<unknown>): void;
  finish(): Column;
}

export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && !(value instanceof DataView));
}

export function untagged(value: unknown): unknown {
  return value instanceof Tagged ? value.value : value;
}

export function hasTag(value: unknown, tag: "tuple" | "sequence"): boolean {
  return value instanceof Tagged && value.tag === tag;
}

export function builderFor(wrapped: ValueType): Builder {
  const type = unwrapped(wrapped);
  if (type.kind === "pair") return new Pairs(type);
  if (type.kind === "sequence") return new Sequences(type);
  return new Scalars(type);
}

function typeMismatch(type: ValueType, value: unknown): ConversionError {
  return new ConversionError(`expected ${typeText(type)}, but found ${describe(value)}`);
}

function describe(given: unknown): string {
  const value = untagged(given);
  if (typeof value === "string")
    return `the text ${JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}...` : value)}`;
  if (!isList(value)) return Object(value) === value ? "an object" : String(value);
  const what =
    given instanceof Tagged && typeof given.tag === "string" ? `a ${given.tag}` : "an array";
  return `${what} of ${value.length} ${value.length === 1 ? "item" : "items"}`;
}

function within(error: unknown, index: number): unknown {
  if (error instanceof ConversionError) error.path.unshift(index);
  return error;
}

function addEach(builder: Builder, values: ArrayLike<unknown>): void {
  let i = 0;
  try {
    for (; i < values.length; i++) builder.add(values[i]);
  } catch (error) {
    throw within(error, i);
  }
}

/** A float below this overflows at neither width. */
export const LARGEST_SINGLE = 3.4e38;

const NOT_IN_JSON: readonly unknown[] = ["NaN", "Infinity", "-Infinity"];

export class Scalars implements Builder {
  /** For longs a BigInt64Array, which has the same methods. */
  values: Elements;
  count = 0;
  private readonly kind: BaseType;

  constructor(private readonly type: Scalar) {
    this.kind = type.kind;
    this.values = this.allocate(0);
  }

  add(value: unknown): void {
    this.reserve(1);
    this.values[this.count++] = this.convert(untagged(value)) as number;
  }

  addAll(values: ArrayLike<unknown>): void {
    const isExact =
      this.kind !== "bool" &&
      this.kind !== "char" &&
      values.constructor === this.values.constructor;
    if (isExact || this.takesWhole(values)) return this.copy(values as Elements);
    this.reserve(values.length);
    addEach(this, values);
  }

  copy(values: ArrayLike<number>): void {
    this.reserve(values.length);
    this.values.set(values, this.count);
    this.count += values.length;
  }

  copyAscii(text: string): void {
    this.reserve(text.length);
    for (let i = 0; i < text.length; i++) this.values[this.count++] = text.charCodeAt(i);
  }

  finish(): Column {
    return { kind: this.kind, values: this.values.subarray(0, this.count) } as Column;
  }

  /** A fast way for doubles, in which files hold their numbers. */
  private takesWhole(values: ArrayLike<unknown>): boolean {
    if (!(values instanceof Float64Array)) return false;
    let i = 0;
    if (this.kind === "int") while (i < values.length && (values[i] | 0) === values[i]) i++;
    if (this.kind === "float")
      while (i < values.length && Math.abs(values[i]) < LARGEST_SINGLE) i++;
    return i === values.length;
  }

  private convert(value: unknown): number | bigint {
    const { kind } = this;
    if (kind === "bool" && typeof value === "boolean") return Number(value);
    if (kind === "char" && typeof value === "string" && value.length === 1) {
      if (value < "\x80") return value.charCodeAt(0);
      throw new ConversionError(`a char is one byte, and ${JSON.stringify(value)} takes several`);
    }
    if (kind === "float" && NOT_IN_JSON.includes(value)) return Number(value);
    if (typeof value !== "number" && typeof value !== "bigint")
      throw typeMismatch(this.type, value);
    const x = Number(value);
    if (kind === "float") {
      if (
        this.values instanceof Float64Array ||
        Number.isFinite(Math.fround(x)) ||
        !Number.isFinite(x)
      )
        return x;
      throw new ConversionError(`${value} is too large for a 32-bit float`);
    }
    if (kind === "long" && (typeof value === "bigint" || Number.isInteger(x)))
      return exactLong(value);
    if (kind === "int" && (x | 0) === x) return x;
    if (kind === "bool" && (x === 0 || x === 1)) return x;
    if (kind !== "int" || !Number.isInteger(x)) throw typeMismatch(this.type, value);
    throw new ConversionError(`${value} does not fit an int, which has 32 bits`);
  }

  reserve(more: number): void {
    const needed = this.count + more;
    if (needed <= this.values.length) return;
    if (needed > LONGEST_SEQUENCE)
      throw new ConversionError(`more than ${LONGEST_SEQUENCE} elements`);
    const larger = this.allocate(Math.min(Math.max(needed, 2 * this.count), LONGEST_SEQUENCE));
    larger.set(this.values);
    this.values = larger;
  }

  private allocate(length: number): Elements {
    if (this.kind === "long") return new BigInt64Array(length) as unknown as Elements;
    return new ARRAYS[this.type.kind === "float" ? this.type.precision : "i32"](length);
  }
}

function exactLong(value: number | bigint): bigint {
  const long = BigInt(value);
  if (BigInt.asIntN(64, long) !== long)
    throw new ConversionError(`${value} does not fit a long, which has 64 bits`);
  if (typeof value === "bigint" || Number.isSafeInteger(value)) return long;
  throw new ConversionError(
    `${value} may have lost digits as a float; a long this large needs all of them, or a bigint`,
  );
}

const ENCODER = new TextEncoder();

class Sequences implements Builder {
  private readonly lengths = new Scalars({ kind: "int" });
  private readonly elements: Builder;
  private readonly chars?: Scalars;

  constructor(private readonly type: Extract<ValueType, { kind: "sequence" }>) {
    if (unwrapped(type.element).kind === "char") this.chars = new Scalars({ kind: "char" });
    this.elements = this.chars ?? builderFor(type.element);
  }

  add(given: unknown): void {
    const value = untagged(given);
    if (typeof value === "string" && this.chars) {
      const before = this.chars.count;
      if (/[^\0-\x7f]/.test(value)) this.chars.copy(ENCODER.encode(value));
      else this.chars.copyAscii(value);
      return this.lengths.add(this.chars.count - before);
    }
    if (!isList(value) || hasTag(given, "tuple")) throw typeMismatch(this.type, given);
    this.elements.addAll(value);
    this.lengths.add(value.length);
  }

  addAll(values: ArrayLike<unknown>): void {
    addEach(this, values);
  }

  finish(): Column {
    const lengths = this.lengths.values.subarray(0, this.lengths.count) as Int32Array;
    return { kind: "sequence", lengths, elements: this.elements.finish() };
  }
}

/** `(a, b, c)` is `(a, (b, c))`, so both `[a, b, c]` and `[a, [b, c]]` will do. */
class Pairs implements Builder {
  private readonly first: Builder;
  private readonly rest: Builder;

  constructor(private readonly type: Extract<ValueType, { kind: "pair" }>) {
    this.first = builderFor(type.first);
    this.rest = builderFor(type.rest);
  }

  add(given: unknown): void {
    const value = untagged(given);
    if (!isList(value) || hasTag(given, "sequence") || !this.takes(value, 0)) {
      const wanted = `${typeText(this.type)}, a tuple of ${itemsOf(this.type).length}`;
      throw new ConversionError(`expected ${wanted}, but found ${describe(given)}`);
    }
    this.addFrom(value, 0);
  }

  addAll(values: ArrayLike<unknown>): void {
    addEach(this, values);
  }

  finish(): Column {
    return { kind: "pair", first: this.first.finish(), rest: this.rest.finish() };
  }

  private takes(items: ArrayLike<unknown>, from: number): boolean {
    const left = items.length - from;
    if (!(this.rest instanceof Pairs) || left < 2) return left === 2;
    return left === 2 ? isList(untagged(items[from + 1])) : this.rest.takes(items, from + 1);
  }

  private addFrom(items: ArrayLike<unknown>, from: number): void {
    let at = from;
    try {
      this.first.add(items[at++]);
      if (items.length - at === 1) return this.rest.add(items[at++]);
    } catch (error) {
      throw within(error, at - 1);
    }
    if (this.rest instanceof Pairs) this.rest.addFrom(items, at);
  }
}
