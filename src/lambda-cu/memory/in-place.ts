/**
 * Destination passing: whatever makes a part of a `++` or a `flatten` writes it in its final place.
 *
 *     function sort (xs):                     function sort^onto (xs, out):
 *       a = sort (below)                        out = sort^onto (below, out)
 *       b = sort (above)                        out = extend (out, equal)
 *       return a ++ equal ++ b                  return sort^onto (above, out)
 *
 * So divide and conquer writes each element once, not once per level. Maps, concatenations,
 * conditionals, loops, forks and recursive functions can write at the end of a growing vector. A part that
 * something else needs too, or that a filter makes, is copied.
 */
import { CallGraph } from "../../analysis/call-graph.ts";
import { Effects } from "../../analysis/effects.ts";
import { Builder } from "../../ir/builder.ts";
import { freshLike, int, isVar, variable, type Atom, type Var } from "../../ir/syntax.ts";
import { isThunk } from "../../ir/thunk.ts";
import { copyBlock, lookup } from "../../ir/traverse.ts";
import { removeDeadCode } from "../../simplifier/dead-code.ts";
import { asKernel, kernelStmt } from "../ir/ir.ts";
import type { Consumer, CuBlock, CuFn, CuOp, CuStmt, CuUnit, Kernel } from "../ir/ir.ts";
import { Destination } from "./destination.ts";
import { Parts, resultsByBranch, slicesOf, Uses, type Part, type Slice } from "./parts.ts";

/** Asks a block to add some parts from outside it, and then a slice of its own, to a growing vector. */
interface Goal {
  readonly onto: Atom;
  readonly before?: readonly Part[];
  readonly slice?: Slice;
}

/** A destination, and the vector that holds what it has so far. */
type Arrival = readonly [Destination, Atom];

/** For each destination of a function: which of its results are the vector, the start and the count. */
type Onto = readonly (readonly number[])[];

export function joinInPlace(unit: CuUnit): CuUnit {
  const graph = new CallGraph(unit);
  const effects = new Effects(unit, graph);
  const wanted = new Map<string, { fn: CuFn; name: string; onto: Onto }>();
  const versionOf = (callee: string, onto: Onto): string => {
    const [fn, key] = [lookup(graph.functions, callee), callee + JSON.stringify(onto)];
    const count = [...wanted.values()].filter((version) => version.fn === fn).length;
    if (!wanted.has(key))
      wanted.set(key, { fn, name: `${callee}^onto${count ? count + 1 : ""}`, onto });
    return lookup(wanted, key).name;
  };
  const translate = (root: CuBlock, onto: Onto): CuBlock => {
    const slices = onto.map((places) => sliceAt(root.results, places));
    const params = slices.map(([vector]) => variable("onto", vector.type));
    const placer = new Placer(new Uses(root), graph.loopBreakers, versionOf);
    const [block, grown] = placer.block(
      root,
      slices.map((slice, k) => ({ onto: params[k], slice })),
    );
    const results = replaced(
      block.results,
      onto.map(([k]) => k),
      grown,
    );
    return removeDeadCode(
      { params: [...block.params, ...params], body: block.body, results },
      effects,
    );
  };
  const functions = unit.functions.map((fn) => ({ ...fn, block: translate(fn.block, []) }));
  // Translating a version may ask for more, and the loop goes on to those.
  for (const { fn, name, onto } of wanted.values())
    functions.push({ ...fn, name, block: translate(copyBlock(fn.block), onto) });
  return { ...unit, functions: new CallGraph({ ...unit, functions }).bottomUp };
}

function sliceAt(atoms: readonly Atom[], [vector, start, count]: readonly number[]): Slice {
  return [atoms[vector], atoms[start], atoms[count]];
}

/** The slice in terms of `inner`, where it mentions `outer`. */
function within(
  [vector, start, count]: Slice,
  outer: readonly Atom[],
  inner: readonly Atom[],
): Slice {
  const find = (atom: Atom): Atom => (outer.includes(atom) ? inner[outer.indexOf(atom)] : atom);
  return [find(vector), find(start), find(count)];
}

function replaced(
  atoms: readonly Atom[],
  places: readonly number[],
  others: readonly Atom[],
): Atom[] {
  return atoms.map((atom, k) => (places.includes(k) ? others[places.indexOf(k)] : atom));
}

/** Rewrites one function. A result that is made in place comes to stand for the whole grown vector. */
class Placer {
  private readonly b = new Builder<CuOp>();

  constructor(
    private readonly uses: Uses,
    private readonly recursive: ReadonlySet<string>,
    private readonly versionOf: (callee: string, onto: Onto) => string,
  ) {}

  /** Also gives what each goal's vector has become. */
  block(block: CuBlock, goals: readonly Goal[]): [CuBlock, Atom[]] {
    if (goals.length === 0 && isThunk(block.body)) return [block, []];
    const { b } = this;
    const parts = new Parts(block, this.uses, this.recursive);
    const given = goals.map(
      ({ onto, before, slice }) =>
        new Destination(b, onto, parts.of(slice ? [slice] : [], { before }), onto),
    );
    const own = new Map<CuStmt, Destination>();
    for (const stmt of block.body.toReversed())
      if (stmt.op.kind === "append" && !parts.absorbed.has(stmt))
        own.set(
          stmt,
          new Destination(b, stmt.results[0], parts.of(slicesOf(stmt), { isWhole: true })),
        );
    const served = new Map<CuStmt, Destination[]>();
    for (const destination of [...given, ...[...own.values()].reverse()])
      for (const maker of destination.makers)
        served.set(maker, [...(served.get(maker) ?? []), destination]);

    const joined = new Map<Atom, Var>();
    const [body, grown] = b.collect(() => {
      for (const stmt of block.body.filter((each) => !parts.absorbed.has(each))) {
        b.span = stmt.span;
        const isReady = (atom: Atom): boolean => parts.isReady(atom, stmt);
        const arrivals = (served.get(stmt) ?? []).map((d): Arrival => [
          d,
          d.advance(isReady, stmt),
        ]);
        const finished = own.get(stmt)?.finish();
        if (finished) joined.set(finished, stmt.results[0]);
        else b.push(this.statement(stmt, arrivals));
      }
      return given.map((destination) => destination.finish());
    });
    const named = body.map((stmt) => ({
      ...stmt,
      results: stmt.results.map((r) => joined.get(r) ?? r),
    }));
    return [{ ...block, body: named }, grown];
  }

  private statement(stmt: CuStmt, arrivals: readonly Arrival[]): CuStmt {
    const { op, args, results } = stmt;
    if (op.kind === "fork") return this.fork(stmt, arrivals);
    const slices = arrivals.flatMap(([destination]) => {
      const slice = destination.take(stmt)?.made.slice;
      if (slice && isVar(slice[0])) destination.moveTo(slice[0]);
      return slice ? [slice] : [];
    });
    const kernel = asKernel(stmt);
    if (kernel)
      return this.kernel(kernel, new Map(slices.map(([vector], k) => [vector, arrivals[k]])));
    const places = slices.map((slice) => slice.map((atom) => results.findIndex((r) => r === atom)));
    if (op.kind === "call" && arrivals.length > 0) {
      const callee = this.versionOf(op.callee, places);
      return {
        ...stmt,
        op: { ...op, callee },
        args: [...args, ...arrivals.map(([, onto]) => onto)],
      };
    }
    // A loop carries each destination as more state.
    const vectors = arrivals.map(([, onto]) => onto);
    const state = op.kind === "loop" ? vectors.map(freshLike) : [];
    const blocks = stmt.blocks.map((inner) => {
      const goals = slices.map((slice, k) => ({
        onto: state.at(k) ?? vectors[k],
        slice: within(slice, results, inner.results),
      }));
      const [{ params, body, results: own }, grown] = this.block(inner, goals);
      return {
        params: [...params, ...state],
        body,
        results: replaced(
          own,
          places.map(([k]) => k),
          grown,
        ),
      };
    });
    const carries = op.kind === "loop" || op.kind === "continue";
    return { ...stmt, blocks, args: carries ? [...args, ...vectors] : args };
  }

  private fork(stmt: CuStmt, arrivals: readonly Arrival[]): CuStmt {
    const gone = new Set<Atom | undefined>();
    const blocks = resultsByBranch(stmt).map((outer, branch): CuBlock => {
      const inner = stmt.blocks[branch];
      const params = arrivals.map(([, onto]) => freshLike(onto));
      const goals = arrivals.map(([destination], k): Goal => {
        const { before, made } = destination.take(stmt, branch) ?? {};
        gone.add(made?.slice[0]);
        return { onto: params[k], before, slice: made && within(made.slice, outer, inner.results) };
      });
      const [{ body, results }, grown] = this.block(inner, goals);
      return {
        params,
        body,
        results: [...results.filter((_, k) => !gone.has(outer[k])), ...grown],
      };
    });
    const args = arrivals.map(([, onto]) => onto);
    const grown = args.map(freshLike);
    arrivals.forEach(([destination], k) => destination.moveTo(grown[k]));
    return {
      ...stmt,
      args,
      blocks,
      results: [...stmt.results.filter((r) => !gone.has(r)), ...grown],
    };
  }

  /** Every concatenation gets a destination, if only one of its own. */
  private kernel(kernel: Kernel, arrivals: ReadonlyMap<Atom, Arrival>): CuStmt {
    const { b } = this;
    const concats = kernel.consumers.filter(({ soac }) => soac.kind === "concat");
    const goals = concats.map(({ inputs, outputs }) => ({
      onto: arrivals.get(outputs[0])?.[1] ?? b.emit({ kind: "reserve" }, [int(0)], outputs)[0],
      slice: sliceAt(inputs, [0, 1, 2]),
    }));
    const [{ body }, grown] = this.block({ params: [], body: kernel.body, results: [] }, goals);
    const consumers = kernel.consumers.map((consumer): Consumer => {
      const { inputs, outputs } = consumer;
      const k = concats.indexOf(consumer);
      if (k >= 0)
        return { soac: { kind: "extend" }, inputs: [grown[k]], outputs, targets: [goals[k].onto] };
      const arrival = arrivals.get(outputs[0]);
      if (!arrival) return consumer;
      const [at, target] = arrival[0].grow(arrival[1], kernel.space.size);
      return { soac: { kind: "place" }, inputs: [at, ...inputs], outputs, targets: [target] };
    });
    return kernelStmt({ ...kernel, body, consumers });
  }
}
