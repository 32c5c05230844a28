/** The bytes that pass between `run` and a native program. `runtime/c/program/caller.h` is the other end. */
import type { Io } from "../../runtime/js/base.ts";
import { leavesOf } from "../../runtime/js/columns.ts";
import type { Leaf } from "../../runtime/js/echo.ts";
import { ARRAYS, type ElementType } from "../../runtime/js/elements.ts";
import type { Column } from "../../runtime/js/value-types.ts";

const SCALAR = -1;
const HEADER_BYTES = 8;
/** Bools and the text of a format travel as bytes. */
const WIDE_KINDS: Partial<Record<string, (typeof ARRAYS)[ElementType] | typeof BigInt64Array>> = {
  l: BigInt64Array,
  i: ARRAYS.i32,
  f: ARRAYS.f32,
  d: ARRAYS.f64,
};

export function bytesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}

/** For each leaf, the column that it comes from. */
function ownersOf(column: Column): Column[] {
  if (column.kind === "pair") return [...ownersOf(column.first), ...ownersOf(column.rest)];
  return column.kind === "sequence" ? [column, column, ...ownersOf(column.elements)] : [column];
}

export function encodeArgument(port: number, value: Column): Uint8Array[] {
  const owners = ownersOf(value);
  const pieces = leavesOf(value).flatMap((leaf, k): ArrayBufferView[] => {
    const owner = owners[k];
    const header = (kind: string): Int32Array =>
      Int32Array.of(kind.charCodeAt(0), typeof leaf === "object" ? leaf.length : SCALAR);
    if (owner.kind === "float")
      return [header(owner.values instanceof Float32Array ? "f" : "d"), owner.values];
    if (owner.kind === "long") return [header("l"), owner.values];
    if (typeof leaf !== "object") return [header("i"), Int32Array.of(Number(leaf))];
    return owner.kind === "bool"
      ? [header("b"), new Uint8Array(owner.values)]
      : [header("i"), leaf];
  });
  return [Int32Array.of(port, owners.length), ...pieces].map(bytesOf);
}

/** Separates a program's output into text and values, however it is cut into chunks. */
export class ValueDecoder {
  private readonly mark: Uint8Array;
  /** How much of the mark has just been seen. Its first byte occurs in it only once. */
  private matched = 0;
  /** Inside a value: it yields each buffer that it needs filled. */
  private value?: Generator<Uint8Array, undefined>;
  private wanted: Uint8Array = new Uint8Array(0);

  constructor(
    mark: string,
    private readonly io: Pick<Io, "write" | "echo">,
  ) {
    this.mark = new TextEncoder().encode(mark);
  }

  push(chunk: Uint8Array): void {
    for (let at = 0; at < chunk.length;) {
      const rest = chunk.subarray(at);
      at += this.value ? this.fill(rest) : this.seek(rest);
      while (this.value && this.wanted.length === 0) {
        const step = this.value.next();
        if (step.done) this.value = undefined;
        else this.wanted = step.value;
      }
    }
  }

  /** Passes on what looked like the start of a mark. */
  end(): void {
    if (this.matched > 0) this.io.write(this.mark.subarray(0, this.matched));
    this.matched = 0;
  }

  private fill(bytes: Uint8Array): number {
    const count = Math.min(bytes.length, this.wanted.length);
    this.wanted.set(bytes.subarray(0, count));
    this.wanted = this.wanted.subarray(count);
    return count;
  }

  private seek(bytes: Uint8Array): number {
    if (bytes[0] === this.mark[this.matched]) {
      if (++this.matched === this.mark.length) [this.matched, this.value] = [0, this.readValue()];
      return 1;
    }
    this.end();
    const found = bytes.indexOf(this.mark[0]);
    const count = found < 0 ? bytes.length : found;
    if (count > 0) this.io.write(bytes.subarray(0, count));
    return count;
  }

  private *readValue(): Generator<Uint8Array, undefined> {
    const leaves: Leaf[] = [];
    for (;;) {
      const header = new Int32Array(HEADER_BYTES / 4);
      yield bytesOf(header);
      const [kind, length] = [String.fromCharCode(header[0]), header[1]];
      const elements = new (WIDE_KINDS[kind] ?? Uint8Array)(length === SCALAR ? 1 : length);
      yield bytesOf(elements);
      if (kind === "s")
        return void this.io.echo?.({ format: new TextDecoder().decode(elements), leaves });
      leaves.push(length === SCALAR ? elements[0] : elements);
    }
  }
}
