/**
 * The ranges of ints, in terms of each other: which comparisons are sure to hold at some point.
 *
 *     n = guard #a - 1 by 1 <= #a          inside the block:
 *     each (n) { k =>                        0 <= k <= #a - 2
 *       i = k + 1                            i = k + 1, which cannot wrap
 *       ...                                  so 0 <= i - 1 and i < #a
 *
 * Facts come from the positions and the branches around the point, from how each int is defined, and
 * from the guards that it has passed. A sum counts as a sum only once it is known not to wrap.
 */
import { MAX_INT, MIN_INT } from "../ir/scalar-types.ts";
import type { ScalarOp } from "../ir/scalars.ts";
import { isControl, isVar, type Atom, type Operation, type Stmt, type Var } from "../ir/syntax.ts";
import type { Definitions } from "./definitions.ts";
import { Inequalities, type Case } from "./inequalities.ts";
import { combination, difference, number, unknown, type Linear } from "./linear.ts";

/** What holds inside a branch, or in a block that runs for each position below a count. */
export type Assumption =
  | { readonly atom: Atom; readonly isTrue: boolean }
  | { readonly atom: Atom; readonly position: Var };

export interface Point extends Definitions {
  /** The outermost first. */
  readonly assumptions: readonly Assumption[];
}

/** How many definitions back the analysis looks, and how many of the innermost assumptions it uses. */
const REACH = { definitions: 12, assumptions: 8 };

/** Every int that these give is a number of elements. */
const COUNTING = new Set(["length", "pack", "partition"]);

const ZERO = number(0);

export class Ranges {
  private readonly known = new Inequalities();
  private readonly forms = new Map<Atom, Linear>();
  private readonly passed = new Set<Atom>();
  private depth = 0;

  /** Knows what holds at the point, given that the `operands` have their values. */
  constructor(
    private readonly point: Point,
    operands: readonly Atom[],
  ) {
    for (const assumption of point.assumptions.slice(-REACH.assumptions)) {
      const { atom } = assumption;
      this.assumeGuards(atom);
      if ("isTrue" in assumption) {
        this.assume(atom, assumption.isTrue);
        continue;
      }
      const [count, position] = [this.form(atom), this.form(assumption.position)];
      this.known.assume(position, difference(count, position, -1), difference(count, ZERO, -1));
    }
    for (const operand of operands) this.assumeGuards(operand);
  }

  /** Whether `a + gap <= b` is sure. */
  isAtMost(a: Atom, b: Atom, gap = 0): boolean {
    return this.known.proves(difference(this.form(b), this.form(a), -gap));
  }

  /** The value of a comparison of two `i32`, if that is sure. */
  decide(op: ScalarOp, [a, b]: readonly Atom[]): boolean | undefined {
    if (op === "eq" || op === "ne")
      return this.isAtMost(a, b, 1) || this.isAtMost(b, a, 1) ? op === "ne" : undefined;
    if (op !== "lt" && op !== "le") return undefined;
    const gap = op === "lt" ? 1 : 0;
    if (this.isAtMost(a, b, gap)) return true;
    return this.isAtMost(b, a, 1 - gap) ? false : undefined;
  }

  /** The statement that defines the atom, unless that is too far back. */
  private definition(atom: Atom): Stmt<Operation> | undefined {
    return this.depth < REACH.definitions ? this.point.definition(atom) : undefined;
  }

  private further<T>(look: () => T): T {
    this.depth++;
    const found = look();
    this.depth--;
    return found;
  }

  /** An atom has its value only if the guards that it is computed from have held. */
  private assumeGuards(atom: Atom): void {
    if (!isVar(atom) || this.passed.has(atom)) return;
    this.passed.add(atom);
    const { op, args } = this.definition(atom) ?? {};
    if (!args || (op?.kind !== "scalar" && op?.kind !== "guard")) return;
    this.further(() => args.forEach((arg) => this.assumeGuards(arg)));
    if (op.kind === "guard") this.assume(args[0], true);
  }

  private assume(condition: Atom, isTrue: boolean): void {
    this.factsOf(condition, isTrue, (fact) => this.known.assume(fact));
  }

  /** Gives `found` one fact after another, so that an earlier one may show that a later sum does not wrap. */
  private factsOf(condition: Atom, isTrue: boolean, found: (fact: Linear) => void): void {
    const { op, args } = this.definition(condition) ?? {};
    if (!op || !args || !isControl(op, "scalar")) return;
    if (op.op === "not" || op.op === (isTrue ? "and" : "or")) {
      const value = op.op === "not" ? !isTrue : isTrue;
      return this.further(() => args.forEach((arg) => this.factsOf(arg, value, found)));
    }
    if (args[0].type !== "i32") return;
    const [a, b] = args.map((arg) => this.form(arg));
    if (op.op === "lt") found(isTrue ? difference(b, a, -1) : difference(a, b));
    if (op.op === "le") found(isTrue ? difference(b, a) : difference(a, b, -1));
    if (op.op !== "eq" && op.op !== "ne") return;
    for (const excess of [difference(a, b), difference(b, a)]) {
      if (isTrue === (op.op === "eq")) found(excess);
      else if (this.known.proves(excess)) found(difference(excess, ZERO, -1));
    }
  }

  /** The int as a form over those that are not sums. */
  private form(atom: Atom): Linear {
    if (!isVar(atom)) return number(atom.value);
    const stmt = this.definition(atom);
    const form = this.forms.get(atom) ?? this.further(() => this.formBy(atom, stmt));
    this.forms.set(atom, form);
    return form;
  }

  private formBy(v: Var, stmt: Stmt<Operation> | undefined): Linear {
    const { known } = this;
    if (stmt?.op.kind === "guard") return this.form(stmt.args[2]);
    if (!stmt || !isControl(stmt.op, "scalar") || stmt.args.at(-1)?.type !== "i32") {
      if (COUNTING.has(stmt?.op.kind ?? "")) known.assume(unknown(v));
      return known.introduce(v);
    }
    const { op } = stmt.op;
    const [a, b = ZERO] = stmt.args.slice(-2).map((arg) => this.form(arg));
    const exact = exactly(op, a, b);
    const fits = (sum: Linear): boolean =>
      known.proves(difference(sum, number(MIN_INT))) &&
      known.proves(difference(number(MAX_INT), sum));
    if (exact && fits(exact)) return exact;
    const result = known.introduce(v, this.casesOf(op, stmt.args[0], a, b));
    known.assume(...this.boundsOf(op, result, a, b));
    return result;
  }

  private casesOf(op: ScalarOp, condition: Atom, a: Linear, b: Linear): Case[] | undefined {
    if (op !== "select" && op !== "min" && op !== "max") return undefined;
    return [a, b].map((value, k) => {
      const facts: Linear[] = [];
      const other = k === 0 ? b : a;
      if (op === "select") this.factsOf(condition, k === 0, (fact) => facts.push(fact));
      else facts.push(op === "max" ? difference(value, other) : difference(other, value));
      return { value, facts };
    });
  }

  /** The forms that are not negative, for `r = op(a, b)`. */
  private boundsOf(op: ScalarOp, r: Linear, a: Linear, b: Linear): Linear[] {
    const isAtLeast = (x: Linear, least: number): boolean =>
      this.known.proves(difference(x, ZERO, -least));
    const upTo = (x: Linear): Linear[] => (isAtLeast(x, 0) ? [r, difference(x, r)] : []);
    const quotient = (d: number): Linear[] => [
      combination(1, a, -d, r),
      combination(d, r, -1, a, d - 1),
    ];
    const isFixed = b.terms.size === 0;
    switch (op) {
      case "min":
        return [difference(a, r), difference(b, r)];
      case "max":
        return [difference(r, a), difference(r, b)];
      case "and":
        return [...upTo(a), ...upTo(b)];
      case "or":
      case "xor":
        return isAtLeast(a, 0) && isAtLeast(b, 0)
          ? [r, difference(combination(1, a, 1, b), r)]
          : [];
      case "shr":
        return [...upTo(a), ...(isFixed ? quotient(2 ** (b.constant & 31)) : [])];
      case "div":
        if (!isAtLeast(a, 0) || !isAtLeast(b, 1)) return [];
        return [...upTo(a), ...(isFixed ? quotient(b.constant) : [])];
      case "rem":
        if (!isAtLeast(b, 1)) return [];
        return [...upTo(a), difference(b, r, -1), combination(1, b, 1, r, -1)];
      default:
        return [];
    }
  }
}

/** What the operation would give if ints did not wrap, where that is linear. */
function exactly(op: ScalarOp, a: Linear, b: Linear): Linear | undefined {
  if (op === "add" || op === "sub") return combination(1, a, op === "add" ? 1 : -1, b);
  if (op === "neg") return difference(ZERO, a);
  return op === "mul" && b.terms.size === 0 ? combination(b.constant, a, 0, ZERO) : undefined;
}
