/** A stable sort: by insertion if short, and otherwise by bytes, least significant first. */
import type { Elements } from "./elements.ts";

const SHORT = 48;

/** Where each element of the sorted sequence comes from. The zeros are equal, and nan is last. */
export function sortingOrder(values: Elements): Int32Array {
  const count = values.length;
  let order = new Int32Array(count);
  for (let i = 0; i < count; i++) order[i] = i;
  if (count <= SHORT) {
    const key = (i: number): number => values[i];
    return order.sort(
      (a, b) => Number(isNaN(key(a))) - Number(isNaN(key(b))) || key(a) - key(b) || a - b,
    );
  }
  let [keys, spareKeys, spareOrder] = [0, 1, 2].map(() => new Int32Array(count));
  for (const word of keyWords(values)) {
    for (let i = 0; i < count; i++) keys[i] = word[order[i]];
    for (let shift = 0; shift < 32; shift += 8) {
      if (!moveByDigit(shift, keys, order, spareKeys, spareOrder)) continue;
      [keys, spareKeys, order, spareOrder] = [spareKeys, keys, spareOrder, order];
    }
  }
  return order;
}

/** Words that, read as unsigned and least significant first, are ordered like the values. */
function keyWords(values: Elements): Int32Array[] {
  if (values instanceof Int32Array) return [values.map((value) => value ^ (1 << 31))];
  const [low, high] = [new Int32Array(values.length), new Int32Array(values.length)];
  const bits = new DataView(new ArrayBuffer(8));
  values.forEach((value, i) => {
    bits.setFloat64(0, value + 0);
    const sign = bits.getInt32(0) >> 31;
    high[i] = isNaN(value) ? -1 : bits.getInt32(0) ^ (sign | (1 << 31));
    low[i] = isNaN(value) ? -1 : bits.getInt32(4) ^ sign;
  });
  return [low, high];
}

/** Gives false, and moves nothing, if all keys have the same digit. */
function moveByDigit(
  shift: number,
  keys: Int32Array,
  order: Int32Array,
  movedKeys: Int32Array,
  movedOrder: Int32Array,
): boolean {
  const places = new Int32Array(257);
  for (let i = 0; i < keys.length; i++) places[((keys[i] >> shift) & 255) + 1]++;
  if (places.includes(keys.length)) return false;
  for (let digit = 1; digit < 256; digit++) places[digit] += places[digit - 1];
  for (let i = 0; i < keys.length; i++) {
    const place = places[(keys[i] >> shift) & 255]++;
    movedKeys[place] = keys[i];
    movedOrder[place] = order[i];
  }
  return true;
}
