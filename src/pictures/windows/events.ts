/** What the user does in a window, and its form as a reply. */

export const [SHIFT, CONTROL] = [1, 4];

export interface Action {
  /** `release` ends a drag, and means nothing otherwise. */
  readonly kind: "press" | "key" | "release";
  readonly x: number;
  readonly y: number;
  readonly state: number;
  /** The mouse's button, counted from 1, or the code of the key's character. */
  readonly code: number;
}

/** An action in a page, at a pixel from the window's lower left corner. */
export interface PageAction extends Action {
  readonly window: number;
}

export function isPageAction(value: unknown): value is PageAction {
  const { kind, window, x, y, state, code } = Object(value) as Record<string, unknown>;
  return (
    (kind === "press" || kind === "key" || kind === "release") &&
    [window, x, y, state, code].every((n) => typeof n === "number" && (n | 0) === n)
  );
}

const SPACE = 32;

/** The point is in the units of the `part` at this position, or without one in pixels. */
export function replyOf({ kind, x, y, state, code }: Action, part = -1): number[] {
  const [button, key] = kind === "key" ? [0, code] : [code, SPACE];
  return [part, ...decimal(x), ...decimal(y), state, button, key];
}

/** Up to nine digits and a power of ten, from which `0.3` comes back as the float that NESL calls `0.3`. */
function decimal(value: number): [digits: number, power: number] {
  const [mantissa, exponent] = Number(value.toPrecision(9)).toExponential().split("e");
  const [whole, fraction = ""] = mantissa.split(".");
  return [Number(whole + fraction), Number(exponent) - fraction.length];
}
