/**
 * Translates core that runs once: host code, and equally the thunk or the serial code of one element.
 *
 *     function skip (s) =                          function skip (start, length, store):
 *       if s[0] < 0 then skip (drop (s, 1))          loop (start, length):
 *       else s                                         if store[start] < 0: continue (start + 1, length - 1)
 *
 * Sequence operations become flat instructions, and a function's calls of itself in tail position a
 * loop. Conditionals and loops carry only the leaves that really differ, so code that merely narrows a
 * view binds no vector and can still be a thunk.
 */
import { continues } from "../../analysis/effects.ts";
import type { CoreBlock, CoreFn, CoreStmt } from "../../frontend/core/ir.ts";
import type { Laws, Operator } from "../../ir/operators.ts";
import { freshLike, int, isScalar, isVar, sameAtom, type Atom, type Var } from "../../ir/syntax.ts";
import { boundIn } from "../layout/emitter.ts";
import { freshSize, outlineOf, sizesIn, withOutline, worthKnowing } from "../layout/outlines.ts";
import {
  asAtom,
  freshValue,
  leaves,
  sameLeaves,
  type Tree,
  view,
  withLeaves,
} from "../layout/trees.ts";
import type { VcodeBlock, VcodeOp, VcodeStmt } from "../vcode/ir.ts";
import { tailCalls } from "./bodies.ts";
import type { Context, Lookup } from "./context.ts";
import { flatOperation } from "./flat-operations.ts";
import { serialEach } from "./serial.ts";

/** The values of some code, or nothing if it always goes round the enclosing loop again. */
type Outcome = readonly Tree[] | undefined;

type Call = Extract<CoreStmt["op"], { kind: "call" }>;

interface Loop {
  readonly calls: ReadonlySet<CoreStmt>;
  /** What was there before the loop. */
  readonly initial: readonly Atom[];
  next(args: readonly Tree[]): void;
}

export class Direct {
  private readonly values = new Map<Atom, Tree>();

  constructor(
    private readonly context: Context,
    private readonly outer: Lookup,
    /** In code that runs per element, calls of scalar functions are inlined. */
    private readonly runs: "once" | "per element",
    private readonly loop?: Loop,
  ) {}

  readonly lookup: Lookup = (atom) =>
    isVar(atom) ? (this.values.get(atom) ?? this.outer(atom)) : atom;

  /** The body of a function, on the given arguments. */
  apply(fn: CoreFn, args: readonly Tree[]): readonly Tree[] {
    const calls = new Set(tailCalls(fn.name, fn.block));
    if (calls.size === 0) return this.inner().body(fn.block, args);
    const { e } = this.context;
    const initial = leaves(args);
    // Assume that no leaf changes, and try again with those that turn out to.
    const carried = new Set<number>();
    for (;;) {
      const assumed = new Set(carried);
      const pick = <T>(all: readonly T[]): T[] => all.filter((_, k) => assumed.has(k));
      const fresh = leaves(fn.block.params.map((p) => freshValue(p.name, p.type)));
      const state = initial.map((leaf, k) => (assumed.has(k) ? fresh[k] : leaf));
      const next = (trees: readonly Tree[]): void => {
        leaves(trees).forEach((leaf, k) => sameAtom(leaf, state[k]) || carried.add(k));
        e.emit({ kind: "continue" }, pick(leaves(trees)), []);
      };
      const inner = this.inner({ calls, initial, next });
      // An argument that never changes keeps what is known of it.
      const current = withLeaves(args, state).map((tree, k) =>
        sameLeaves([tree], [args[k]]) ? args[k] : tree,
      );
      const [body, outcome] = e.collect(() => inner.block(fn.block, current));
      if (carried.size > assumed.size) continue;
      const params = pick(fresh).filter(isVar);
      const shape = fn.block.results.map(({ type }) => freshValue("", type));
      return inner.join({ kind: "loop" }, pick(initial), [{ params, body, outcome }], shape);
    }
  }

  /** A block that contains no tail call of the enclosing loop. */
  body(block: CoreBlock, args: readonly Tree[]): readonly Tree[] {
    return this.block(block, args) ?? [];
  }

  statement(stmt: CoreStmt): Outcome {
    const { e } = this.context;
    e.span = stmt.span ?? e.span;
    const mark = e.mark();
    const outcome = this.translate(stmt);
    if (outcome) e.nameTrees(outcome, stmt.results, mark);
    outcome?.forEach((tree, k) => this.values.set(stmt.results[k], tree));
    return outcome;
  }

  operator(laws: Laws, block: CoreBlock): Operator<VcodeOp> {
    const params = block.params.map(freshLike);
    const direct = new Direct(this.context, this.lookup, "per element");
    return { laws, block: this.context.e.block(params, () => leaves(direct.body(block, params))) };
  }

  private inner(loop?: Loop): Direct {
    return new Direct(this.context, this.lookup, this.runs, loop);
  }

  private block({ params, body, results }: CoreBlock, args: readonly Tree[]): Outcome {
    params.forEach((param, k) => this.values.set(param, args[k]));
    return body.every((stmt) => this.statement(stmt)) ? results.map(this.lookup) : undefined;
  }

  private translate(stmt: CoreStmt): Outcome {
    const { context } = this;
    const { e, bodies } = context;
    const { op, results } = stmt;
    const args = stmt.args.map(this.lookup);
    const shape = (): Tree[] => results.map(({ name, type }) => freshValue(name, type));
    switch (op.kind) {
      case "scalar":
      case "guard":
      case "clock":
        return e.emit(op, leaves(args), results);
      case "if": {
        const arms = stmt.blocks.map((block) => {
          const [body, outcome] = e.collect(() => this.block(block, []));
          return { params: [], body, outcome };
        });
        const joined = this.join(op, leaves(args), arms, shape());
        return arms.some((arm) => arm.outcome) ? joined : undefined;
      }
      case "call": {
        if (this.loop?.calls.has(stmt)) return void this.loop.next(args);
        if (this.runs === "per element" && bodies.isScalarFunction(op.callee)) {
          return this.apply(bodies.fn(op.callee), args);
        }
        return this.call(op, args, shape());
      }
      case "each":
        return [view(int(0), asAtom(args[0]), this.each(asAtom(args[0]), stmt))];
      case "is_operator":
      case "grouped":
        throw new Error(`${op.kind} has not been settled`);
      default:
        return flatOperation(
          e,
          op,
          args,
          results,
          "laws" in op ? this.operator(op.laws, stmt.blocks[0]) : undefined,
        );
    }
  }

  private call(op: Call, args: readonly Tree[], shape: readonly Tree[]): Tree[] {
    const { context } = this;
    const given = worthKnowing(context.bodies.fn(op.callee), outlineOf(args));
    const { name, returned } = context.direct(op.callee, given);
    const sizes: Var[] = [];
    const trees = withOutline(returned, shape, () => freshSize(sizes));
    context.e.push({
      results: [...leaves(shape).filter(isVar), ...sizes],
      op: { ...op, callee: name },
      args: [...leaves(args), ...sizesIn(given, args)],
      blocks: [],
      span: context.e.span,
    });
    return trees;
  }

  private each(count: Atom, stmt: CoreStmt): readonly Tree[] {
    const [body] = stmt.blocks;
    const { context } = this;
    const { e, bodies, options } = context;
    const flattened = (): Tree[] => context.flattenEach(count, body, this.lookup);
    const serial = (): Tree[] =>
      serialEach(e, count, (i) => new Direct(context, this.lookup, "per element").body(body, [i]));
    const strategy = bodies.strategy(body, options.element, this.runs);
    options.decided?.(stmt, strategy);
    if (strategy.versions !== "both")
      return strategy.versions === "serial" ? serial() : flattened();
    return e.versions(count, serial, flattened);
  }

  /** Emits a conditional or a loop whose results are the leaves not known outside it. */
  private join(
    op: { kind: "if" | "loop" },
    args: readonly Atom[],
    arms: readonly { params: Var[]; body: VcodeStmt[]; outcome: Outcome }[],
    shape: readonly Tree[],
  ): Tree[] {
    const { e } = this.context;
    const ends = arms.map(({ outcome }) => outcome && leaves(outcome));
    const reached = ends.filter((end) => end !== undefined);
    const inside = new Set(arms.flatMap(({ params, body }) => [...params, ...boundIn(body)]));
    const fresh = leaves(shape);
    // A vector of this round that was still wanted after a `continue` could not be moved into it.
    const goesRound = op.kind === "loop" || arms.some(({ body }) => body.some(continues));
    const isOutside = (atom: Atom): boolean =>
      goesRound
        ? !isScalar(atom.type) && this.loop?.initial.includes(atom) === true
        : !inside.has(atom);
    const merged = fresh.map((variable, k) => {
      const known = reached.at(0)?.[k];
      return known && isOutside(known) && reached.every((end) => sameAtom(end[k], known))
        ? known
        : variable;
    });
    const differs = (_: Atom, k: number): boolean => merged[k] === fresh[k];
    const results = fresh.filter(differs).filter(isVar);
    const blocks = arms.map(({ params, body }, k): VcodeBlock => {
      const end = ends[k]?.filter(differs);
      return end ? { params, body, results: end } : diverge({ params, body, results: [] }, results);
    });
    e.push({ results, op, args, blocks, span: e.span });
    return withLeaves(shape, merged);
  }
}

/** Gives a block that always continues the result types of its siblings. */
function diverge(block: VcodeBlock, like: readonly Atom[]): VcodeBlock {
  const last = block.body[block.body.length - 1];
  const results = like.map(freshLike);
  const blocks = last.blocks.map((inner) => diverge(inner, like));
  return { ...block, body: [...block.body.slice(0, -1), { ...last, blocks, results }], results };
}
