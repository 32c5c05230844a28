/**
 * A lane's run in a tile: some consecutive steps of the merge path, each an element or the end of a segment.
 * The lane goes over it twice. First it runs the thunk, totals the run, and keeps the values in registers. Then,
 * from the total of all that precedes the run, it writes out the scans and what the filters keep.
 */
import { bool, freshLike, int, scalarTypeOf, variable, type Var } from "../../../ir/syntax.ts";
import { add, and, lt, ne, not, or, select, shl, sub } from "../../imp/arithmetic.ts";
import { load, type ImpBuilder } from "../../imp/builder.ts";
import type { Expr } from "../../imp/ir.ts";
import { subexpressions } from "../../imp/traverse.ts";
import { accumulate } from "../operators.ts";
import type { Plan } from "../plan.ts";
import { segmentEnd } from "../range.ts";
import { translateBody, type Translation } from "../statements.ts";
import type { Carries } from "./carries.ts";
import { splitInvariant } from "./invariants.ts";
import { segmentBegin } from "./pieces.ts";
import { writeElement } from "./walk.ts";
import { privateArray } from "./workgroup.ts";

/** The variables of the thunk that these expressions mention. */
export function thunkValuesIn({ kernel, inputs }: Plan, exprs: readonly Expr[]): Var[] {
  const mentioned = exprs
    .flatMap((expr) => subexpressions(expr))
    .filter((expr) => expr.kind === "var");
  return [...new Set(mentioned)].filter(
    (v) => !inputs.includes(v) && !kernel.params.slice(0, 2).includes(v),
  );
}

/** Those that are needed the second time. */
export function keptValues(plan: Plan): Var[] {
  return thunkValuesIn(plan, [
    ...plan.folds.flatMap((fold) => (fold.segmented || fold.prefixes ? fold.values : [])),
    ...plan.filters.flatMap(({ flag, writes }) => [flag, ...writes.map(({ value }) => value)]),
  ]);
}

export class Run {
  private readonly b: ImpBuilder;
  /** Where it starts, how many steps it has, and a bit for each of those that is an end. */
  private readonly place: Readonly<Record<"position" | "segment" | "steps" | "ends", Var>>;
  /** For each kept value an array, or for a bool an int with a bit for each step. */
  private readonly kept: ReadonlyMap<Var, Var>;

  constructor(
    private readonly t: Translation,
    private readonly plan: Plan,
    private readonly carries: Carries,
    private readonly longest: number,
  ) {
    const b = (this.b = t.b);
    const [position, segment, steps, ends] = ["position", "segment", "steps", "ends"].map((name) =>
      b.let(name, int(0)),
    );
    this.place = { position, segment, steps, ends };
    this.kept = new Map(
      keptValues(plan).map((v) => [
        v,
        v.type === "bool"
          ? b.let("flags", int(0))
          : privateArray(b, "kept", longest, scalarTypeOf(v)),
      ]),
    );
  }

  /** Gives the run's own carry. It stores what maps and permutes make only if `writes`. */
  total(step: Expr, segment: Expr, steps: Expr, writes: Expr): Var[] {
    const { b, t, plan, carries, place, kept } = this;
    const { space, params } = plan.kernel;
    b.set([place.position, place.segment, place.steps], [sub(step, segment), segment, steps]);
    for (const bits of [
      place.ends,
      ...[...kept].flatMap(([v, home]) => (v.type === "bool" ? home : [])),
    ])
      b.set([bits], [int(0)]);
    const carry = carries.start();
    const { invariant, varying } = splitInvariant(plan.kernel, { bySegment: true });
    const shared = invariant.flatMap((stmt) => stmt.results);
    const held = shared.map((v) => b.declare(freshLike(v)));
    const [begin, end, isNew] = [
      b.let("begin", int(0)),
      b.let("end", int(0)),
      b.let("is_new", bool(true)),
    ];
    const isElement = space.kind === "flat" ? bool(true) : lt(params[0], end);
    const element = (k: Var): void => {
      shared.forEach((v, n) => b.declare(v, held[n]));
      if (space.kind !== "flat") b.declare(params[2], sub(params[0], begin));
      translateBody(t, varying);
      if (plan.maps.length + plan.scatters.length > 0) b.if(writes, () => writeElement(b, plan));
      const values = [
        ...plan.folds.map((fold) => fold.values),
        ...plan.filters.map(({ flag }) => [select(flag, 1, 0)]),
      ];
      carries.folds(carry).forEach((fold, n) => accumulate(b, fold, values[n]));
      for (const [v, home] of kept)
        if (v.type === "bool") b.set([home], [or(home, select(v, shl(1, k), 0))]);
        else b.store(home, k, v);
    };
    const enterSegment = (): void => {
      if (space.kind !== "flat")
        b.set([begin, end], [segmentBegin(space, params[1]), segmentEnd(space, params[1])]);
      b.set([isNew], [bool(false)]);
      // A load may be out of range where there is no element to ask for it.
      b.if(isElement, () => (translateBody(t, invariant), b.set(held, shared)));
    };
    const endSegment = (k: Var): void => {
      carries.endSegment(carry);
      b.set([place.ends, isNew], [or(place.ends, shl(1, k)), bool(true)]);
    };
    this.walk(() => (b.if(isNew, enterSegment), isElement), element, endSegment);
    return carry;
  }

  finish(carry: readonly Var[]): void {
    const { b, plan, carries } = this;
    const { folds, filters, kernel } = plan;
    const [i, s] = kernel.params;
    const running = carries.folds(carry);
    const hasBit = (bits: Var, k: Var): Expr => ne(and(bits, shl(1, k)), 0);
    const element = (k: Var): void => {
      for (const [v, home] of this.kept)
        b.declare(v, v.type === "bool" ? hasBit(home, k) : load(home, k));
      folds.forEach(({ values, prefixes, inclusive, segmented }, n) => {
        const store = (): void =>
          prefixes?.forEach((vector, c) => b.store(vector, i, running[n].variables[c]));
        if (!inclusive) store();
        if (prefixes ?? segmented) accumulate(b, running[n], values);
        if (inclusive) store();
      });
      filters.forEach(({ flag, writes }, n) => {
        const [cursor] = running[folds.length + n].variables;
        b.if(flag, () => {
          for (const { vector, value } of writes) b.store(vector, cursor, value);
          b.set([cursor], [add(cursor, 1)]);
        });
      });
    };
    const endSegment = (): void => {
      folds.forEach(({ segmented, totals }, n) => {
        if (segmented) totals.forEach((vector, c) => b.store(vector, s, running[n].variables[c]));
      });
      carries.endSegment(carry);
    };
    const isElement = (k: Var): Expr =>
      kernel.space.kind === "flat" ? bool(true) : not(hasBit(this.place.ends, k));
    this.walk(isElement, element, endSegment);
  }

  private walk(
    isElement: (k: Var) => Expr,
    element: (k: Var) => void,
    end: (k: Var) => void,
  ): void {
    const { b, place } = this;
    const [i, s = variable("s", "i32")] = this.plan.kernel.params;
    const [position, segment] = [
      b.let("position", place.position),
      b.let("segment", place.segment),
    ];
    b.unrolled(this.longest, (k) =>
      b.if(lt(k, place.steps), () => {
        b.declare(i, position);
        b.declare(s, segment);
        b.if(
          isElement(k),
          () => (element(k), b.set([position], [add(position, 1)])),
          () => (end(k), b.set([segment], [add(segment, 1)])),
        );
      }),
    );
  }
}
