/** The bytes that pass between `run` and a native program. `runtime/c/program/caller.h` is the other end. */
import type { Io } from "../../runtime/js/base.ts";
import { leavesOf, type ColumnLeaf } from "../../runtime/js/columns.ts";
import type { Leaf } from "../../runtime/js/echo.ts";
import { ARRAYS, type ElementType } from "../../runtime/js/elements.ts";
import type { PortInput } from "../../runtime/js/ports.ts";
import type { Column } from "../../runtime/js/value-types.ts";

const SCALAR = -1;
const HEADER_BYTES = 8;
const [IN_FILE, LEAST_IN_FILE] = [256, 1 << 16];
/** Bools and the text of a format travel as bytes. */
const WIDE_KINDS: Partial<Record<string, (typeof ARRAYS)[ElementType] | typeof BigInt64Array>> = {
  l: BigInt64Array,
  i: ARRAYS.i32,
  f: ARRAYS.f32,
  d: ARRAYS.f64,
};

/** The file through which long leaves go. */
export interface Exchange {
  /** Says whether there was room. */
  put(bytes: Uint8Array): boolean;
  get(into: Uint8Array, at: number): void;
}

export function bytesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}

/** For each leaf, the column that it comes from. */
function ownersOf(column: Column): Column[] {
  if (column.kind === "pair") return [...ownersOf(column.first), ...ownersOf(column.rest)];
  return column.kind === "sequence" ? [column, column, ...ownersOf(column.elements)] : [column];
}

export function encodeArgument({ port, column }: PortInput, exchange?: Exchange): Uint8Array[] {
  const owners = ownersOf(column);
  const pieces = leavesOf(column).flatMap((leaf, k): ArrayBufferView[] => {
    const [kind, elements] = encodeLeaf(leaf, owners[k]);
    const length = typeof leaf === "object" ? leaf.length : SCALAR;
    const isInFile = elements.byteLength >= LEAST_IN_FILE && exchange?.put(bytesOf(elements));
    const header = Int32Array.of(kind.charCodeAt(0) | (isInFile ? IN_FILE : 0), length);
    return isInFile ? [header] : [header, elements];
  });
  return [Int32Array.of(port, owners.length), ...pieces].map(bytesOf);
}

function encodeLeaf(leaf: ColumnLeaf, owner: Column): [string, ArrayBufferView] {
  if (owner.kind === "float")
    return [owner.values instanceof Float32Array ? "f" : "d", owner.values];
  if (owner.kind === "long") return ["l", owner.values];
  if (typeof leaf !== "object") return ["i", Int32Array.of(Number(leaf))];
  return owner.kind === "bool" ? ["b", new Uint8Array(owner.values)] : ["i", leaf];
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
    private readonly exchange?: Exchange,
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
    for (let inFile = 0; ;) {
      const header = new Int32Array(HEADER_BYTES / 4);
      yield bytesOf(header);
      const [kind, length] = [String.fromCharCode(header[0] & ~IN_FILE), header[1]];
      const elements = new (WIDE_KINDS[kind] ?? Uint8Array)(length === SCALAR ? 1 : length);
      if (header[0] & IN_FILE)
        this.exchange?.get(
          bytesOf(elements),
          (inFile += elements.byteLength) - elements.byteLength,
        );
      else yield bytesOf(elements);
      if (kind === "s")
        return void this.io.echo?.({
          format: new TextDecoder().decode(elements),
          leaves,
          areCopies: true,
        });
      leaves.push(length === SCALAR ? elements[0] : elements);
    }
  }
}
