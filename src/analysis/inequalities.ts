/**
 * Proves linear inequalities from others, by eliminating the newest variable first, as in the method
 * of Fourier and Motzkin. Every inequality says that a form is not negative.
 *
 *     facts:  i >= 0,  n - 2 - i >= 0        goal:  n - 1 - (i + 1) >= 0
 *     Take the second fact from the goal, and 0 >= 0 is left.
 */
import { MAX_INT, MIN_INT } from "../ir/scalar-types.ts";
import type { Var } from "../ir/syntax.ts";
import { lookup } from "../ir/traverse.ts";
import { combination, difference, number, substitute, unknown, type Linear } from "./linear.ts";

/** One of the values that a variable may have, with what is true when it does. */
export interface Case {
  readonly value: Linear;
  readonly facts: readonly Linear[];
}

/** Proofs in the corpus take a few dozen steps. Past this many, the answer is no. */
const MOST_STEPS = 400;
/** Products of these with the bounds of an int are exact in a JavaScript number. */
const LARGEST = { coefficient: 2 ** 10, constant: 2 ** 42 };

export class Inequalities {
  private readonly facts: Linear[] = [];
  private readonly ages = new Map<Var, number>();
  private readonly cases = new Map<Var, readonly Case[]>();
  private steps = 0;

  /** Brings in an `i32` as the newest variable. */
  introduce(v: Var, cases?: readonly Case[]): Linear {
    this.ages.set(v, this.ages.size);
    if (cases) this.cases.set(v, cases);
    return unknown(v);
  }

  assume(...facts: readonly Linear[]): void {
    this.facts.push(...facts);
  }

  proves(goal: Linear): boolean {
    this.steps = 0;
    return this.follows(goal, this.facts);
  }

  private newest({ terms }: Linear): Var | undefined {
    let newest: Var | undefined;
    for (const v of terms.keys())
      if (!newest || lookup(this.ages, v) > lookup(this.ages, newest)) newest = v;
    return newest;
  }

  private follows(goal: Linear, facts: readonly Linear[]): boolean {
    if (this.steps++ > MOST_STEPS || !isSmall(goal)) return false;
    const v = this.newest(goal);
    if (!v) return goal.constant >= 0;
    const g = lookup(goal.terms, v);
    const own = facts.filter(
      (fact) => fact.terms.has(v) && this.newest(fact) === v && isSmall(fact),
    );
    const followsBy = (fact: Linear): boolean => {
      const f = lookup(fact.terms, v) * Math.sign(g);
      // A whole number is not negative if `f` times it is above `-f`.
      return f > 0 && this.follows(combination(f, goal, -Math.abs(g), fact, f - 1), facts);
    };
    const followsIn = ({ value, facts: given }: Case): boolean => {
      const known = [...given, ...own.map((fact) => substitute(fact, v, value))];
      return (
        this.follows(substitute(goal, v, value), [...known, ...facts]) ||
        known.some((fact) => this.follows(difference(number(-1), fact), facts))
      );
    };
    return (
      own.some(followsBy) ||
      this.cases.get(v)?.every(followsIn) ||
      this.follows(substitute(goal, v, number(g > 0 ? MIN_INT : MAX_INT)), facts)
    );
  }
}

function isSmall({ constant, terms }: Linear): boolean {
  for (const k of terms.values()) if (Math.abs(k) > LARGEST.coefficient) return false;
  return Math.abs(constant) <= LARGEST.constant;
}
