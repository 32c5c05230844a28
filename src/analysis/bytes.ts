/**
 * Which ints are sure to be from 0 to 255, across a whole program.
 *
 *   c = 97 + rem (i, 26)      by its range
 *   text = MAP { i => c }     since all that is stored in it is
 *   d = text[k]               since its vector is
 *
 * The caller says what flows where. A value counts as a byte unless something wide may flow into it.
 */
import { MAX_BYTE } from "../ir/scalar-types.ts";
import { type Atom, int, isScalar, isVar, scalarTypeOf, type Var } from "../ir/syntax.ts";
import type { Definitions } from "./definitions.ts";
import { type Assumption, Ranges } from "./ranges.ts";
import { Uniformity } from "./uniformity.ts";

export class Bytes {
  /** Here to vary is to be wide. */
  private readonly width = new Uniformity([]);
  /** How to find out about each scalar, which is put off until it is seen to flow into a vector. */
  private readonly unasked = new Map<Atom, (() => void)[]>();
  private readonly pending: Atom[] = [];
  private readonly asked = new Set<Atom>();

  constructor(private readonly known: Definitions) {}

  isByte(vector: Var): boolean {
    return !this.width.varies(vector);
  }

  widen(atoms: readonly Atom[]): void {
    for (const atom of atoms) this.width.markVarying(atom);
  }

  /** Two names for one vector, or two vectors of which one is copied into the other. */
  private alias(a: Atom, b: Atom): void {
    this.width.depend(a, [b]);
    this.width.depend(b, [a]);
  }

  /** `from` is stored in the vector `to`, or read from a vector, or is one of the values of a variable. */
  flow(from: Atom, to: Atom, assumptions: readonly Assumption[]): void {
    if (scalarTypeOf(to) !== "i32") return;
    if (!isScalar(from.type) && !isScalar(to.type)) return this.alias(from, to);
    const settle = (): void => {
      if (isScalar(from.type) && this.isInRange(from, assumptions)) return;
      if (!isVar(from)) return this.widen([to]);
      this.width.depend(to, [from]);
      this.pending.push(from);
    };
    if (!isScalar(to.type)) settle();
    else if (!this.unasked.get(to)?.push(settle)) this.unasked.set(to, [settle]);
  }

  /** Follows the flows back from the vectors. A scalar that nothing flows into is wide. */
  finish(): void {
    for (const atom of this.pending) {
      if (!isScalar(atom.type) || this.asked.has(atom)) continue;
      this.asked.add(atom);
      const flows = this.unasked.get(atom);
      if (flows) for (const settle of flows) settle();
      else this.widen([atom]);
    }
  }

  private isInRange(value: Atom, assumptions: readonly Assumption[]): boolean {
    if (!isVar(value)) return value.value >= 0 && value.value <= MAX_BYTE;
    const ranges = new Ranges({ definition: (atom) => this.known.definition(atom), assumptions }, [
      value,
    ]);
    return ranges.isAtMost(value, int(MAX_BYTE)) && ranges.isAtMost(int(0), value);
  }
}
