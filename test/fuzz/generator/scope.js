// What the generator knows at a place in a program: the variables there, how often the place may
// be evaluated (`copies`), and how many more nodes it may spend (`fuel`).
import { BOOL, box, CHAR, depthOf, FLOAT, INT, LONG, pair, sequence, volume } from "./types.js";

const DEEPEST_TYPE = 3;

export const isGlobal = (name) => name.endsWith("$");

export class Scope {
  variables = [];
  closures = [];
  copies = 1;

  /** No expression may touch more than `budget` elements over all its evaluations. */
  constructor({ random, grammar, sizes, budget, fuel }) {
    let names = 0;
    Object.assign(this, { random, grammar, sizes, budget, fuel, nextName: () => names++ });
  }

  with(changes) {
    return Object.assign(Object.create(Scope.prototype), this, changes);
  }

  below(limit) {
    return this.random.nextInt(0, limit - 1);
  }

  chance(probability) {
    return this.below(1000) < 1000 * probability;
  }

  pick(items) {
    return items[this.below(items.length)];
  }

  /** Favours the end of the list, where the innermost variables are. */
  pickRecent(items) {
    return items[Math.max(this.below(items.length), this.below(items.length))];
  }

  /** One of `[weight, item]`. */
  weighted(choices) {
    let rest = this.below(choices.reduce((total, [weight]) => total + weight, 0));
    return choices.find(([weight]) => (rest -= weight) < 0)[1];
  }

  localName() {
    return `v${this.nextName()}`;
  }

  /** The `$` becomes the program's number in its batch. */
  globalName() {
    return `g${this.nextName()}_$`;
  }

  /** Sequences of one `family` are equally long, so they may be zipped. */
  bind(name, type, family = name) {
    return this.with({ variables: [...this.variables, { name, type, family }] });
  }

  /** A pattern for a value of the type, and the scope in which its names are bound. */
  pattern(type) {
    if (type.kind === "pair" && this.chance(0.8)) {
      const [first, between] = this.pattern(type.parts[0]);
      const [second, after] = between.pattern(type.parts[1]);
      return [`(${first}, ${second})`, after];
    }
    if (type.kind === "box" && this.chance(0.8)) {
      const [content, after] = this.pattern(pair(INT, type.parts[0]));
      return [`box(${content})`, after];
    }
    const name = this.localName();
    return [name, this.bind(name, type)];
  }

  /** The scope of the body of a top-level function. */
  topLevel() {
    const variables = this.variables.filter(({ name }) => isGlobal(name));
    return this.with({ variables, closures: [] });
  }

  repeated(times) {
    return this.with({ copies: this.copies * Math.max(1, times) });
  }

  affords(type) {
    return this.copies * volume(type) <= this.budget;
  }

  /** Variables that may be traversed here. */
  affordable() {
    return this.variables.filter(({ type }) => this.affords(type));
  }

  /** A random type; often one at hand, so that variables get used. */
  someType(depth = 2) {
    const known = this.variables.filter(({ type }) => depthOf(type) <= depth);
    if (known.length > 0 && this.chance(0.4)) return this.pickRecent(known).type;
    return this.weighted([
      [8, () => INT],
      [4, () => this.pick([FLOAT, FLOAT, LONG, BOOL, CHAR])],
      [depth > 0 ? 7 : 0, () => sequence(this.someType(depth - 1))],
      [2, () => pair(this.someType(depth - 1), this.someType(depth - 1))],
      [1, () => box(this.someType(depth - 1))],
    ])();
  }

  /** An expression of the type, on the given share of the fuel. */
  expression(type, share) {
    const fuel = depthOf(type) > DEEPEST_TYPE ? 0 : (this.fuel - 1) * share;
    return this.grammar(this.with({ fuel }), type);
  }

  node(type, parts, simpler) {
    return { type, parts, simpler, visible: [...this.variables, ...this.closures] };
  }
}
