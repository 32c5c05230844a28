/** A growing vector while its parts are being added: emits the operations that fill it. */
import type { Builder } from "../../ir/builder.ts";
import { int, type Atom, type Var } from "../../ir/syntax.ts";
import type { CuOp, CuStmt } from "../ir/ir.ts";
import type { Made, Part } from "./parts.ts";

export class Destination {
  private readonly waiting: Part[];
  /** Where room has been left, and for what. */
  private readonly gaps: [Atom, readonly Atom[]][] = [];

  /** Without `current`, it starts as a new vector like `model`. */
  constructor(
    private readonly b: Builder<CuOp>,
    private readonly model: Atom,
    parts: readonly Part[],
    private current?: Atom,
  ) {
    this.waiting = [...parts];
  }

  /** The statements that make a part in place. */
  get makers(): Set<CuStmt> {
    return new Set(this.waiting.flatMap((part) => (part.kind === "made" ? [part.maker] : [])));
  }

  /**
   * Adds the parts before the first that `maker` makes, or else all. Gives the vector, which the
   * caller must use up and replace through `moveTo`. `isReady` tells which sizes are known by now.
   */
  advance(isReady: (atom: Atom) => boolean, maker?: CuStmt): Atom {
    let vector = this.current ?? this.open(isReady);
    const next = this.waiting.findIndex((part) => part.kind === "made" && part.maker === maker);
    for (const part of this.waiting.splice(0, next < 0 ? Infinity : next)) {
      if (part.kind !== "listed") {
        vector = this.step("extend", vector, ...part.slice);
        continue;
      }
      const [at, grown] = this.grow(vector, int(part.values.length));
      this.gaps.push([at, part.values]);
      vector = grown;
    }
    return (this.current = vector);
  }

  /** Takes the part that a branch of `maker` makes, if there is one, and the parts before it. */
  take(maker: CuStmt, branch = 0): { before: Part[]; made: Made } | undefined {
    const k = this.waiting.findIndex((part) => part.kind === "made");
    const made = this.waiting.at(k);
    if (made?.kind !== "made" || made.maker !== maker || made.branch !== branch) return undefined;
    return { before: this.waiting.splice(0, k + 1).slice(0, -1), made };
  }

  /** Gives where the new elements start, and the longer vector. */
  grow(vector: Atom, count: Atom): [Atom, Var] {
    const [at] = this.b.emit({ kind: "length" }, [vector], ["i32"]);
    return [at, this.step("grow", vector, count)];
  }

  moveTo(vector: Var): void {
    this.current = vector;
  }

  /** Adds the rest, and gives the vector. */
  finish(): Atom {
    let vector = this.advance(() => true);
    for (const [at, values] of this.gaps) vector = this.step("put", vector, at, ...values);
    return vector;
  }

  /** A first part that is to be copied may be able to stay where it is. */
  private open(isReady: (atom: Atom) => boolean): Atom {
    const [size = int(0), ...sizes] = this.waiting
      .map((part) => (part.kind === "listed" ? int(part.values.length) : part.slice[2]))
      .filter(isReady);
    const room = sizes.reduce((sum, next) => this.b.scalar("add_sizes", sum, next), size);
    const first = this.waiting.at(0);
    const vectors = this.waiting.map((part) => part.kind !== "listed" && part.slice[0]);
    if (first?.kind !== "copied" || vectors.includes(first.slice[0], 1))
      return this.step("reserve", room);
    this.waiting.shift();
    return this.step("reopen", ...first.slice, room);
  }

  private step(kind: "reserve" | "reopen" | "extend" | "grow" | "put", ...args: Atom[]): Var {
    return this.b.emit({ kind }, args, [this.model])[0];
  }
}
