/**
 * Between bigints and the two words as which JavaScript and WGSL code holds a long: the high one, and
 * the low one with its top bit flipped. `src/frontend/core/split-longs.ts` says why.
 */
import type { Echoed, Leaf } from "./echo.ts";

const FLIP = 1 << 31;

/** The long that has these two halves as its bits. */
export function longOf(high: number, low: number): bigint {
  return (BigInt(high) << 32n) | BigInt(low >>> 0);
}

export function wordsOf(leaf: bigint | BigInt64Array): (number | Int32Array)[] {
  if (typeof leaf === "bigint")
    return wordsOf(BigInt64Array.of(leaf)).map((words) => (words as Int32Array)[0]);
  const both = new Int32Array(leaf.buffer, leaf.byteOffset, 2 * leaf.length);
  const blank = new Int32Array(leaf.length);
  return [blank.map((_, i) => both[2 * i + 1]), blank.map((_, i) => both[2 * i] ^ FLIP)];
}

function joined(high: Leaf, low: Leaf): Leaf {
  if (typeof high !== "object" || typeof low !== "object")
    return longOf(Number(high), Number(low) ^ FLIP);
  const both = new Int32Array(2 * Math.min(high.length, low.length));
  for (let i = 0; 2 * i < both.length; i++) {
    both[2 * i] = Number(low[i]) ^ FLIP;
    both[2 * i + 1] = Number(high[i]);
  }
  return new BigInt64Array(both.buffer);
}

/** The same value with a `%l` and one leaf for each `%w` and its two. */
export function withLongsJoined({ format, leaves }: Echoed): Echoed {
  const [queue, result] = [[...leaves], [] as Leaf[]];
  const visit = (field: string): string => {
    const count =
      field === "%s" ? 3 : field === "[" || field === "%w" ? 2 : Number(/[a-z]/.test(field));
    const own = queue.splice(0, count);
    result.push(...(field === "%w" ? [joined(own[0], own[1])] : own));
    return field === "%w" ? "%l" : field;
  };
  return { format: format.replace(/%.|\[/g, visit), leaves: result };
}
