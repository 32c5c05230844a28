/** Linear forms over the whole numbers, such as `2n - i - 1`. */
import type { Var } from "../ir/syntax.ts";

export interface Linear {
  readonly constant: number;
  /** The coefficients, of which none is 0. */
  readonly terms: ReadonlyMap<Var, number>;
}

export function number(constant: number): Linear {
  return { constant, terms: new Map() };
}

export function unknown(v: Var): Linear {
  return { constant: 0, terms: new Map([[v, 1]]) };
}

/** `p * a + q * b + c` */
export function combination(p: number, a: Linear, q: number, b: Linear, c = 0): Linear {
  const terms = new Map<Var, number>();
  if (p !== 0) for (const [v, k] of a.terms) terms.set(v, p * k);
  for (const [v, k] of b.terms) {
    const sum = (terms.get(v) ?? 0) + q * k;
    if (sum === 0) terms.delete(v);
    else terms.set(v, sum);
  }
  return { constant: p * a.constant + q * b.constant + c, terms };
}

/** `a - b + c` */
export function difference(a: Linear, b: Linear, c = 0): Linear {
  return combination(1, a, -1, b, c);
}

/** The form with `value` in place of `v`. */
export function substitute(form: Linear, v: Var, value: Linear): Linear {
  return combination(1, form, form.terms.get(v) ?? 0, difference(value, unknown(v)));
}
