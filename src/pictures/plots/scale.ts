/**
 * Brings the numbers of one axis to a size that its labels can show.
 *
 *   2e-30, 5e-30                                 2, 5      × 1e-30
 *   1700000000000000002L, 1700000000000000005L   2, 5      + 1700000000000000000
 *
 * The offset of longs is taken before they become floats, so that neighbours stay apart.
 */
import type { Numbers } from "./series.ts";

/** Labels have at most about nine digits. */
const [LARGE, SMALL, NARROW] = [1e9, 1e-4, 1e-7];

export class Scale {
  /** Of the finite numbers as they are shown; both are 0 if there are none. */
  readonly low: number;
  readonly high: number;
  readonly isWhole: boolean;
  readonly finite: number = 0;
  readonly nans: number = 0;
  readonly infinities: number = 0;
  private readonly offset: number | bigint = 0;
  private readonly power: number = 0;

  constructor(columns: readonly Numbers[], { fromZero = false } = {}) {
    let [low, high]: (number | bigint)[] = fromZero ? [0, 0] : [Infinity, -Infinity];
    for (const column of columns)
      for (let i = 0; i < column.length; i++) {
        const value = column[i];
        if (value !== value) this.nans++;
        else if (value === Infinity || value === -Infinity) this.infinities++;
        else {
          this.finite++;
          if (value < low) low = value;
          if (value > high) high = value;
        }
      }
    if (low > high) low = high = 0;
    const span = difference(high, low);
    if (span > 0 && span < NARROW * Math.abs(Number(low)))
      this.offset = roundedDown(low, Math.ceil(Math.log10(span)));
    const largest = Math.max(-difference(low, this.offset), difference(high, this.offset));
    if (largest >= LARGE || (largest > 0 && largest < SMALL))
      this.power = Math.max(-323, Math.floor(Math.log10(largest)));
    [this.low, this.high] = [this.shown(low), this.shown(high)];
    this.isWhole =
      this.power === 0 &&
      columns.every((one) => one instanceof Int32Array || one instanceof BigInt64Array);
  }

  /** Infinities become nan. */
  apply(column: Numbers): Float64Array {
    const shown = new Float64Array(column.length);
    for (let i = 0; i < column.length; i++) shown[i] = this.shown(column[i]);
    return shown;
  }

  /** An axis's title, with what its labels leave out. */
  titled(title = ""): string {
    const { power, offset } = this;
    const shift = offset < 0 ? `− ${-offset}` : offset > 0 && `+ ${offset}`;
    const rule = [power !== 0 && `× 1e${power}`, shift].filter(Boolean).join(" ");
    return title && rule ? `${title} (${rule})` : title + rule;
  }

  /** A distance as it is shown, with its factor. */
  withFactor(distance: string): string {
    return this.power === 0 ? distance : `${distance} × 1e${this.power}`;
  }

  private shown(value: number | bigint): number {
    const shifted = difference(value, this.offset);
    return !Number.isFinite(shifted)
      ? NaN
      : this.power === 0
        ? shifted
        : shifted / 10 ** this.power;
  }
}

function difference(a: number | bigint, b: number | bigint): number {
  return typeof a === "bigint" && typeof b === "bigint" ? Number(a - b) : Number(a) - Number(b);
}

/** To a multiple of ten to this power. */
function roundedDown(value: number | bigint, power: number): number | bigint {
  if (typeof value === "bigint") return value - (value % 10n ** BigInt(power));
  return Number((value - (value % 10 ** power)).toPrecision(15));
}
