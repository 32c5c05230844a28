/**
 * Prints a top-level value, given as a format and its leaves.
 *
 * In a format, `%i`, `%l`, `%f`, `%d`, `%b` and `%c` take one leaf: an int, long, f32, f64, bool or char.
 * `%w` is a long in two words, which `longs.ts` joins before anything else sees it.
 * `[...]` takes a start and a length, and repeats its contents for that many rows of the leaves that
 * follow; `%s` is the same for a string. Any other character, or one after `%`, stands for itself.
 * Leaves are scalars outside all brackets and vectors inside.
 */
import { floatText } from "./float-text.ts";

export type Leaf = number | bigint | ArrayLike<number> | BigInt64Array;

/** A top-level value. The leaves are the program's own, and last only until it goes on, unless they `areCopies`. */
export interface Echoed {
  readonly areCopies?: boolean;
  readonly format: string;
  readonly leaves: readonly Leaf[];
}

type RowWriter = (row: number) => void;

const CHUNK = 1 << 16;
const CHARS_PER_ELEMENT = 16;

/** Of a long sequence, only `edge` elements at each end are shown. */
export function echoText(
  format: string,
  leaves: readonly Leaf[],
  write: (bytes: Uint8Array) => void,
  edge = Infinity,
): void {
  const buffer = new Uint8Array(CHUNK);
  let filled = 0;
  const byte = (code: number): void => {
    buffer[filled++] = code;
    if (filled < CHUNK) return;
    write(buffer.slice());
    filled = 0;
  };
  const text = (ascii: string): void => {
    for (let k = 0; k < ascii.length; k++) byte(ascii.charCodeAt(k));
  };
  const codes = new TextEncoder().encode(format);
  let [at, taken] = [0, 0];
  const take = <T = number>(): ((row: number) => T) => {
    const leaf = leaves[taken++];
    return (row) => (typeof leaf === "object" ? leaf[row] : leaf) as T;
  };
  const sequence = (
    open: string,
    between: string,
    close: string,
    contents: () => RowWriter,
    shown = edge,
  ): RowWriter => {
    const [start, length, element] = [take(), take(), contents()];
    return (row) => {
      text(open);
      for (let i = 0, first = start(row), count = length(row); i < count; i++) {
        if (i > 0) text(between);
        if (i === shown && count > 2 * shown + 1) {
          text(`... ${count - 2 * shown} more ...${between}`);
          i = count - shown;
        }
        element(first + i);
      }
      text(close);
    };
  };
  const scalar = <T = number>(show: (value: T) => void): RowWriter => {
    const value = take<T>();
    return (row) => show(value(row));
  };
  const quoted = (code: number): void => {
    if ((code & 255) === 0x22 || (code & 255) === 0x5c) text("\\");
    byte(code);
  };
  const fields: Partial<Record<string, () => RowWriter>> = {
    i: () => scalar((n) => text(String(n))),
    l: () => scalar<bigint>((n) => text(`${n}L`)),
    f: () => scalar((x) => text(floatText(x, "f32"))),
    d: () => scalar((x) => text(floatText(x, "f64"))),
    b: () => scalar((flag) => text(flag ? "t" : "f")),
    c: () => scalar((code) => (text("`"), byte(code))),
    s: () => sequence('"', "", '"', () => scalar(quoted), edge * CHARS_PER_ELEMENT),
  };
  /** Reads up to the end of the format or of the enclosing sequence. */
  const parse = (): RowWriter => {
    const parts: RowWriter[] = [];
    while (at < codes.length) {
      const char = String.fromCharCode(codes[at++]);
      if (char === "]") break;
      const code = codes[char === "%" ? at++ : at - 1];
      const field = char === "%" ? fields[String.fromCharCode(code)] : undefined;
      parts.push(
        char === "[" ? sequence("[", ", ", "]", parse) : (field?.() ?? (() => byte(code))),
      );
    }
    return (row) => {
      for (const part of parts) part(row);
    };
  };

  parse()(0);
  text("\n");
  write(buffer.subarray(0, filled));
}
