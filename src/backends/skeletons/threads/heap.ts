/**
 * The vectors of serial code that runs in a GPU's thread: the runtime of `runtime/js/runtime.ts`, written in imp.
 *
 *   ... | size class | references | length | elements ... | ...        a vector is the place of its first element
 *
 * All threads share one heap of words. They take new blocks from its top by an atomic addition, and keep those that
 * they free in lists of their own, one for each power of two. The inputs have no count of references, and stay.
 */
import type { ScalarType } from "../../../ir/scalar-types.ts";
import { int, type Var } from "../../../ir/syntax.ts";
import { add, and, eq, le, lt, max, mul, ne, not, or, shl, sub } from "../../imp/arithmetic.ts";
import { apply, load, type ImpBuilder } from "../../imp/builder.ts";
import { scalarOf, type Expr } from "../../imp/ir.ts";
import { fromWords, privateArray, takeFrom, toWords, wordsIn } from "../gpu/workgroup.ts";

export const HEADER = 3;
const [SIZE_CLASS, REFERENCES, LENGTH] = [3, 2, 1];
const LEAST_CLASS = 2;
const CLASSES = 32;
/** The steps after which a thread looks whether another has ended the attempt. */
const BETWEEN_LOOKS = 4096;

/** The cells of the vector in which the threads report. The sizes of the results follow. */
export const STATUS = { outcome: 0, top: 1, sizes: 2 };
/** The worst of any thread counts. */
export const OUTCOMES = { finished: 0, outOfRoom: 1, gaveUp: 2 };

export interface HeapMemory {
  readonly heap: Var;
  readonly status: Var;
  /** The words from `first` to `size` are free. */
  readonly first: Expr;
  readonly size: Expr;
}

export function storeElement(
  b: ImpBuilder,
  heap: Var,
  vector: Expr,
  index: Expr,
  value: Expr,
): void {
  const words = toWords(
    value.kind === "var" || value.kind === "constant" ? value : b.let("", value),
  );
  words.forEach((word, n) =>
    b.store(heap, add(add(vector, scaled(index, scalarOf(value))), n), word),
  );
}

export function storeInputHeader(b: ImpBuilder, heap: Var, vector: Expr, length: Expr): void {
  [int(0), int(0), length].forEach((word, k) => b.store(heap, sub(vector, HEADER - k), word));
}

export function scaled(count: Expr, type: ScalarType): Expr {
  return wordsIn(type) === 1 ? count : mul(count, wordsIn(type));
}

export class Heap {
  private readonly free: Var;
  private readonly fuel: Var;
  /** The fuel below which the next look is due. */
  private readonly due: Var;

  constructor(
    private readonly b: ImpBuilder,
    private readonly memory: HeapMemory,
    fuel: Expr,
  ) {
    this.fuel = b.let("fuel", fuel);
    this.due = b.let("due", fuel);
    this.free = privateArray(b, "free", CLASSES);
    b.each(int(0), int(CLASSES), (k) => b.store(this.free, k, int(0)));
  }

  /** Ends the thread, and with it the attempt, if the condition holds. */
  giveUpIf(condition: Expr, outcome = OUTCOMES.gaveUp): void {
    const { b } = this;
    b.if(condition, () => {
      b.emit({
        kind: "store",
        atomic: "max",
        vector: this.memory.status,
        index: int(STATUS.outcome),
        value: int(outcome),
      });
      b.emit({ kind: "return", values: [] });
    });
  }

  /** Comes before so many turns of a loop. */
  spend(steps: Expr): void {
    const { b, fuel, due } = this;
    b.set([fuel], [sub(fuel, max(steps, 0))]);
    b.if(lt(fuel, due), () => {
      this.giveUpIf(lt(fuel, 0));
      const outcome = load(this.memory.status, int(STATUS.outcome));
      b.if(ne(outcome, OUTCOMES.finished), () => b.emit({ kind: "return", values: [] }));
      b.set([due], [max(sub(fuel, BETWEEN_LOOKS), 0)]);
    });
  }

  /** The start of so many places, of which a cell of the status counts how many are taken. */
  take(cell: number, count: Expr, room: Expr): Var {
    this.giveUpIf(lt(sub(room, count), load(this.memory.status, int(cell))), OUTCOMES.outOfRoom);
    const start = takeFrom(this.b, this.memory.status, int(cell), count);
    this.giveUpIf(or(lt(start, 0), lt(sub(room, count), start)), OUTCOMES.outOfRoom);
    return start;
  }

  load(vector: Expr, index: Expr, type: ScalarType): Expr {
    const first = add(vector, scaled(index, type));
    return fromWords(
      type,
      Array.from({ length: wordsIn(type) }, (_, n) => load(this.memory.heap, add(first, n))),
    );
  }

  store(vector: Expr, index: Expr, value: Expr): void {
    storeElement(this.b, this.memory.heap, vector, index, value);
  }

  length(vector: Expr): Expr {
    return this.field(vector, LENGTH);
  }

  withLength(vector: Expr, length: Expr): Expr {
    this.setField(vector, LENGTH, length);
    return vector;
  }

  isUnshared(vector: Expr): Expr {
    return eq(this.field(vector, REFERENCES), 1);
  }

  allocate(type: ScalarType, length: Expr, room = length): Var {
    const { b, free } = this;
    const { heap, first, size } = this.memory;
    // No thread could fill more than it has the fuel for.
    this.giveUpIf(lt(this.fuel, room));
    const words = max(scaled(room, type), 1 << LEAST_CLASS);
    const sizeClass = b.let("size_class", sub(32, apply("leading_zeros", sub(words, 1))));
    const vector = b.let("vector", load(free, sizeClass));
    b.if(
      ne(vector, 0),
      () => b.store(free, sizeClass, load(heap, vector)),
      () => {
        const block = this.take(STATUS.top, add(shl(1, sizeClass), HEADER), sub(size, first));
        b.set([vector], [add(add(first, block), HEADER)]);
        this.setField(vector, SIZE_CLASS, sizeClass);
      },
    );
    this.setField(vector, REFERENCES, int(1));
    this.setField(vector, LENGTH, length);
    return vector;
  }

  retain(vector: Expr): void {
    const references = this.b.let("references", this.field(vector, REFERENCES));
    this.b.if(ne(references, 0), () => this.setField(vector, REFERENCES, add(references, 1)));
  }

  release(vector: Expr): void {
    const { b, free } = this;
    const references = b.let("references", this.field(vector, REFERENCES));
    b.if(lt(1, references), () => this.setField(vector, REFERENCES, sub(references, 1)));
    b.if(eq(references, 1), () => {
      const sizeClass = b.let("size_class", this.field(vector, SIZE_CLASS));
      b.store(this.memory.heap, vector, load(free, sizeClass));
      b.store(free, sizeClass, vector);
    });
  }

  copy(type: ScalarType, [to, at, from, start, count]: readonly Expr[]): void {
    const { b } = this;
    const { heap } = this.memory;
    const [target, source] = [
      b.let("target", add(to, scaled(at, type))),
      b.let("source", add(from, scaled(start, type))),
    ];
    this.spend(count);
    b.each(int(0), scaled(count, type), (k) =>
      b.store(heap, add(target, k), load(heap, add(source, k))),
    );
  }

  /** Takes a reference, and gives an unshared vector that starts with the part named, and has so much room. */
  reopen(type: ScalarType, [given, start, count, wanted]: readonly Expr[]): Var {
    const { b } = this;
    const [vector, room] = [b.let("vector", given), b.let("room", max(wanted, count))];
    const fits = le(scaled(room, type), shl(1, this.field(vector, SIZE_CLASS)));
    b.if(not(and(and(this.isUnshared(vector), eq(start, 0)), fits)), () => {
      const moved = this.allocate(type, count, room);
      this.copy(type, [moved, int(0), vector, start, count]);
      this.release(vector);
      b.set([vector], [moved]);
    });
    return vector;
  }

  /** Gives the longer vector, and where its new elements start. */
  grow(type: ScalarType, given: Expr, count: Expr): [Expr, Var] {
    const { b } = this;
    const at = b.let("at", this.length(given));
    const length = b.let("length", add(at, count));
    this.giveUpIf(lt(length, 0));
    return [this.withLength(this.reopen(type, [given, int(0), at, length]), length), at];
  }

  private field(vector: Expr, distance: number): Expr {
    return load(this.memory.heap, sub(vector, distance));
  }

  private setField(vector: Expr, distance: number, value: Expr): void {
    this.b.store(this.memory.heap, sub(vector, distance), value);
  }
}
