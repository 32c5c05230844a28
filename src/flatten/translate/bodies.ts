/** Classifies core code by what it takes to run it once per element. */
import { CallGraph } from "../../analysis/call-graph.ts";
import { isBulk } from "../../analysis/cost.ts";
import { uniformityOf } from "../../analysis/uniformity.ts";
import type { CoreBlock, CoreFn, CoreOp, CoreStmt, CoreUnit } from "../../frontend/core/ir.ts";
import type { Capabilities } from "../../ir/capabilities.ts";
import { isScalar, sameAtom } from "../../ir/syntax.ts";
import { forEachStmt, lookup, someStmt } from "../../ir/traverse.ts";

/** A thunk has its calls inlined, which can grow exponentially. Past this size they stay calls. */
const LARGEST_THUNK = 4000;

/** The calls of `name` in tail position. */
export function tailCalls(name: string, { body, results }: CoreBlock): CoreStmt[] {
  const last = body.at(-1);
  if (!last || last.results.length !== results.length) return [];
  if (!last.results.every((result, k) => sameAtom(result, results[k]))) return [];
  if (last.op.kind === "if") return last.blocks.flatMap((block) => tailCalls(name, block));
  return last.op.kind === "call" && last.op.callee === name ? [last] : [];
}

/** How an apply-to-each is translated, and the property of it or of the target that settles that. */
export interface Strategy {
  readonly versions: "serial" | "flattened" | "both";
  readonly reason:
    | "scalar body"
    | "nested maps"
    | "any serial code"
    | "no serial code"
    | "yields sequences"
    | "inside serial code"
    | "inside flattened code"
    | "loop nest"
    | "one reduction"
    | "calls"
    | "needs memory";
}

export class Bodies {
  private readonly graph: CallGraph<CoreOp>;
  /** The functions that are scalar code, with their size once inlined. */
  private readonly scalarSizes = new Map<string, number>();

  constructor(unit: CoreUnit) {
    this.graph = new CallGraph(unit);
    for (const { name, block, opaque } of this.graph.bottomUp) {
      const loops = new Set(tailCalls(name, block));
      let size = opaque ? Infinity : 0;
      forEachStmt(block.body, (stmt) => (size += loops.has(stmt) ? 1 : this.scalarSize(stmt)));
      if (size <= LARGEST_THUNK) this.scalarSizes.set(name, size);
    }
  }

  fn(name: string): CoreFn {
    return lookup(this.graph.functions, name);
  }

  isScalarFunction(name: string): boolean {
    return this.scalarSizes.has(name);
  }

  /** Scalars, conditionals, indexing, slicing and tail recursion only. */
  isScalarCode(body: readonly CoreStmt[]): boolean {
    return !someStmt(body, (stmt) => this.scalarSize(stmt) === Infinity);
  }

  /**
   * Nested maps are always flattened: one segmented kernel writes their result in place. Anything
   * else is better done per element, where the target can, since its temporaries stay in the cache.
   * A GPU gets both versions of a body that may fuse into loops.
   */
  strategy(
    body: CoreBlock,
    element: Capabilities["element"],
    runs: "once" | "per element",
  ): Strategy {
    const choose = (versions: Strategy["versions"], reason: Strategy["reason"]): Strategy => ({
      versions,
      reason: this.isScalarCode(body.body) ? "scalar body" : reason,
    });
    const yieldsSequence = body.results.some(({ type }) => !isScalar(type));
    if (element === "anything")
      return yieldsSequence && this.isMapNest(body)
        ? choose("flattened", "nested maps")
        : choose("serial", "any serial code");
    if (element === "thunk") return choose("flattened", "no serial code");
    if (yieldsSequence) return choose("flattened", "yields sequences");
    if (runs === "per element") return choose("serial", "inside serial code");
    const nest = this.loopNest(body);
    return choose(nest === "loop nest" ? "both" : "flattened", nest);
  }

  /** That of an apply-to-each inside one that is flattened. */
  strategyOverSegments(body: CoreBlock, element: Capabilities["element"]): Strategy {
    const strategy = this.strategy(body, element, "once");
    // Here even one reduction may be a product, whose pairs had better not be listed.
    if (strategy.versions === "both" || strategy.reason === "one reduction")
      return { versions: "both", reason: "loop nest" };
    const reason = this.isScalarCode(body.body) ? "scalar body" : "inside flattened code";
    return { versions: "flattened", reason };
  }

  /** Scalar code, and apply-to-each of the same kind whose results are returned. */
  isMapNest({ body, results }: CoreBlock): boolean {
    return body.every((stmt) =>
      stmt.op.kind === "each"
        ? results.includes(stmt.results[0]) && this.isMapNest(stmt.blocks[0])
        : this.isScalarCode([stmt]),
    );
  }

  /**
   * A loop nest is scalar code with inner reductions, and the maps and filters under them. One
   * reduction whose length varies does not count: the segmented skeleton gives short segments a
   * thread each anyway.
   */
  private loopNest({ params, body }: CoreBlock): Strategy["reason"] {
    const bulk: CoreStmt[] = [];
    forEachStmt(body, (stmt) => this.scalarSize(stmt) === Infinity && bulk.push(stmt));
    const uniformity = uniformityOf(body, params);
    const reductions = bulk.filter(({ op }) => op.kind === "reduce").length;
    const isUniform = bulk.some(
      ({ op, args }) => op.kind === "each" && !uniformity.varies(args[0]),
    );
    if (bulk.some(({ op }) => op.kind === "call")) return "calls";
    if (reductions === 0 || !bulk.every(({ op }) => ["each", "pack", "reduce"].includes(op.kind)))
      return "needs memory";
    return isUniform || reductions > 1 ? "loop nest" : "one reduction";
  }

  private scalarSize(stmt: CoreStmt): number {
    if (stmt.op.kind === "call") return this.scalarSizes.get(stmt.op.callee) ?? Infinity;
    return isBulk(stmt) ? Infinity : 1;
  }
}
