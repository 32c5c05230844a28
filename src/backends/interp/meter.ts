/**
 * Counts work and depth by NESL's cost model, in total and per function. A call of the library costs
 * what `library-costs.ts` says, whatever its code here does, plus any calls back into the program.
 */
import type { Operation } from "../../frontend/primitives.ts";
import type { Fn } from "../../frontend/mono/ir.ts";
import type { Span } from "../../source/span.ts";
import { libraryCosts, sequencesIn, type Counted } from "./library-costs.ts";
import { asSequence, Pair, type Sequence, type Value } from "./values.ts";

export interface FunctionCost {
  /** A top-level statement is `line_N`. */
  readonly name: string;
  readonly file: string;
  readonly line: number;
  calls: number;
  /** Of its own code and the library's. Over all functions, this adds up to the total. */
  ownWork: number;
  /** With that of the program's functions that it calls. Recursion is counted once. */
  work: number;
  /** Of its deepest call. */
  depth: number;
}

export interface Costs {
  readonly work: number;
  readonly depth: number;
  /** Most work first. */
  readonly functions: readonly FunctionCost[];
}

/** A call in progress, together with those that it has taken the place of by being a tail call. */
interface Activation {
  counts: Counted;
  owner: FunctionCost;
  /** What to do with the result, last first. */
  readonly endings: ((result: Value) => void)[];
}

/** One pass of an apply-to-each. */
interface Pass {
  /** The depth at which the elements start, unless they take turns. */
  readonly start: number | undefined;
  /** The depth at which each element's sieve ended. */
  readonly sifted: readonly number[] | undefined;
  readonly ends: number[];
}

export class Meter {
  private work = 0;
  private depth = 0;
  private readonly costOf = libraryCosts();
  private readonly functions = new Map<Span, FunctionCost>();
  private readonly active = new Set<FunctionCost>();
  private readonly calls: Activation[] = [];
  private readonly passes: Pass[] = [];
  /** What the sieve that has just finished leaves to the pass over the body. */
  private sifted: number[] | undefined;
  private readonly sizes = new WeakMap<Sequence, number>();
  /** Sequences that were updated in place, on the assumption that they are not used again. */
  private readonly updated = new WeakSet<Sequence>();

  costs(): Costs {
    const functions = [...this.functions.values()].sort((a, b) => b.work - a.work);
    return { work: this.work, depth: this.depth, functions };
  }

  beginStatement(span: Span): void {
    // A copy, since the call of an entry has the very span of the function that it calls.
    const owner = this.functionAt({ ...span }, `line_${span.line}`);
    this.calls.push({ counts: "everything", owner, endings: [] });
    this.enter(owner);
  }

  call({ name, span }: Fn, argument: Value, isTail: boolean): void {
    const { counts, owner } = this.top;
    if (!isTail) this.calls.push({ counts, owner, endings: [] });
    if (span) return this.enter(this.functionAt(span, name));
    if (counts === "callbacks") return;
    const cost = this.costOf(name);
    if (typeof cost === "string") return void (this.top.counts = cost);
    this.use(argument);
    if (cost.target) this.updated.add(asSequence(cost.target(argument)));
    this.top.counts = "callbacks";
    this.top.endings.push((result) => {
      const call = { argument, result, size: this.size };
      this.charge(cost.work(call), cost.depth?.(call) ?? 1, owner);
    });
  }

  /** Ends a call or a statement. */
  return(result: Value): void {
    if (this.calls.length === 1) this.use(result);
    const { endings } = this.top;
    for (let k = endings.length - 1; k >= 0; k--) endings[k](result);
    this.calls.pop();
  }

  scalar(): void {
    if (this.top.counts === "everything") this.charge(1, 1, this.top.owner);
  }

  /** The program reaches only those that are operators: `#` and `++`. */
  primitive({ kind }: Operation, args: readonly Value[], result: Value): void {
    const { counts, owner } = this.top;
    if (counts !== "everything" || kind === "import" || kind === "export") return;
    for (const arg of args) this.use(arg);
    this.charge(this.size(result), 1, owner);
  }

  literal(sequence: Value): void {
    if (this.top.counts === "everything") this.charge(this.size(sequence), 1, this.top.owner);
  }

  /** The copy that an update in place was spared is charged when the old sequence is next used. */
  use(value: Value): void {
    if (typeof value !== "object" || this.top.counts === "callbacks") return;
    for (const sequence of sequencesIn(value))
      if (this.updated.delete(sequence)) this.charge(this.size(sequence), 0, this.top.owner);
  }

  beginPass(sources: readonly Sequence[], inTurn: boolean): void {
    for (const source of sources) this.use(source);
    const start = inTurn ? undefined : this.depth;
    this.passes.push({ start, sifted: this.sifted, ends: [] });
    this.sifted = undefined;
  }

  /** Comes before each element, and once more after the last. */
  nextElement(position: number): void {
    const { start, sifted, ends } = this.passes[this.passes.length - 1];
    if (position > 0) ends.push(this.depth);
    if (start !== undefined) this.depth = sifted?.at(position) ?? start;
  }

  /** `flags` are the results of a sieve. */
  endPass(flags: readonly Value[] | undefined): void {
    const [{ ends }] = this.passes.splice(-1);
    this.depth = ends.reduce((deepest, end) => Math.max(deepest, end), this.depth);
    if (flags) this.sifted = ends.filter((_, k) => flags[k]);
  }

  private get top(): Activation {
    return this.calls[this.calls.length - 1];
  }

  private functionAt(span: Span, name: string): FunctionCost {
    const place = { name, file: span.file.name, line: span.line };
    const cost = this.functions.get(span) ?? { ...place, calls: 0, ownWork: 0, work: 0, depth: 0 };
    this.functions.set(span, cost);
    return cost;
  }

  private enter(fn: FunctionCost): void {
    const { top, work, depth } = this;
    [top.counts, top.owner] = ["everything", fn];
    fn.calls++;
    if (this.active.has(fn)) return;
    this.active.add(fn);
    top.endings.push(() => {
      this.active.delete(fn);
      fn.work += this.work - work;
      fn.depth = Math.max(fn.depth, this.depth - depth);
    });
  }

  private charge(work: number, depth: number, owner: FunctionCost): void {
    this.work += work;
    this.depth += depth;
    owner.ownWork += work;
  }

  private readonly size = (value: Value): number => {
    let size = 0;
    for (; value instanceof Pair; value = value.rest) size += 1 + this.size(value.first);
    return size + (typeof value !== "object" ? 1 : this.sizeOfSequence(value));
  };

  private sizeOfSequence(sequence: Sequence): number {
    const { length } = sequence;
    if (length === 0) return 1;
    const known = this.sizes.get(sequence);
    if (known !== undefined) return known;
    const first = sequence.at(0);
    if (sequencesIn(first).length === 0) return 1 + length * this.size(first);
    const size = sequence.toArray().reduce<number>((sum, item) => sum + this.size(item), 1);
    this.sizes.set(sequence, size);
    return size;
  }
}
