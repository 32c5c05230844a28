/** The interpreter's values. Booleans are 0 and 1, characters their codes, and the unit value 0. */
import type { ScalarValue } from "../../ir/scalar-types.ts";

export type Value = ScalarValue | Pair | Sequence;

export class Pair {
  constructor(
    readonly first: Value,
    readonly rest: Value,
  ) {}
}

/** A run-time error, which the machine reports at the place that it has reached. */
export class Fault extends Error {}

/** More than this would exhaust JavaScript's heap, which cannot be recovered from. */
const MAX_LENGTH = 2 ** 26;

export function requireRoom(length: number): void {
  if (length <= MAX_LENGTH) return;
  throw new Fault(`out of memory: the interpreter's sequences hold at most ${MAX_LENGTH} elements`);
}

/** How to get a version's elements back from the version that took them over. */
interface Undo {
  readonly newer: Version;
  readonly overwritten: ReadonlyMap<number, Value>;
  /** Charges for the copy. */
  readonly onRestore: () => void;
}

/**
 * An array that is written in place. The old version keeps only what was overwritten, and makes its
 * copy if it is ever read again: the cost that the language promises for `<-` and `rep`.
 */
class Version {
  constructor(
    public contents: Value[] | Undo,
    /** Writes since the last copy. Keeping them below the length bounds the cost of restoring. */
    readonly writes = 0,
  ) {}

  get items(): Value[] {
    if (Array.isArray(this.contents)) return this.contents;
    this.contents.onRestore();
    const undos: Undo[] = [];
    let newest: Value[] | Undo = this.contents;
    for (; !Array.isArray(newest); newest = newest.newer.contents) undos.push(newest);
    const items = newest.slice();
    for (const undo of undos.reverse()) undo.overwritten.forEach((old, i) => (items[i] = old));
    return (this.contents = items);
  }
}

/** A stretch of an array that other sequences may share. */
export class Sequence {
  private constructor(
    private readonly version: Version,
    private readonly start: number,
    readonly length: number,
  ) {}

  /** Takes over the array. */
  static of(items: Value[]): Sequence {
    return new Sequence(new Version(items), 0, items.length);
  }

  at(i: number): Value {
    if (i < 0 || i >= this.length) throw new Error(`an unguarded read of position ${i}`);
    return this.version.items[this.start + i];
  }

  slice(start: number, length: number): Sequence {
    if (start < 0 || length < 0 || start + length > this.length)
      throw new Error("an unguarded slice");
    return new Sequence(this.version, this.start + start, length);
  }

  toArray(): Value[] {
    return this.version.items.slice(this.start, this.start + this.length);
  }

  /** The last write to a position wins. `onCopy` is called if the old sequence is used again. */
  write(positions: readonly number[], values: readonly Value[], onCopy: () => void): Sequence {
    const { version, length } = this;
    const writes = version.writes + positions.length + 1;
    const inPlace = length === version.items.length && writes <= length;
    const items = inPlace ? version.items : this.toArray();
    const newer = new Version(items, inPlace ? writes : 0);
    if (inPlace) {
      const overwritten = new Map(positions.map((i) => [i, items[i]]));
      version.contents = { newer, overwritten, onRestore: onCopy };
    }
    positions.forEach((i, k) => (items[i] = values[k]));
    return new Sequence(newer, 0, length);
  }
}

export function asNumber(value: Value): number {
  if (typeof value === "number") return value;
  throw new Error("expected a number");
}

export function asScalar(value: Value): ScalarValue {
  if (typeof value !== "object") return value;
  throw new Error("expected a scalar");
}

export function asPair(value: Value): Pair {
  if (value instanceof Pair) return value;
  throw new Error("expected a pair");
}

export function asSequence(value: Value): Sequence {
  if (value instanceof Sequence) return value;
  throw new Error("expected a sequence");
}

export function numbersOf(value: Value): number[] {
  return asSequence(value).toArray().map(asNumber);
}

export function bytesOf(value: Value): Uint8Array {
  return Uint8Array.from(numbersOf(value));
}
