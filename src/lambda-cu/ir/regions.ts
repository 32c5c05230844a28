/**
 * The program dependence graph of one control region: a run of statements with no input, output or
 * clock among them. Scheduling merges its nodes, and then puts what is left back in order.
 */
import { continues, mayOverwrite, type Effects } from "../../analysis/effects.ts";
import { isScalar, type Atom, type Var } from "../../ir/syntax.ts";
import { isThunk } from "../../ir/thunk.ts";
import { usesOf } from "../../ir/traverse.ts";
import type { CuBlock, CuStmt } from "./ir.ts";

export interface Node {
  stmt: CuStmt;
  uses: ReadonlySet<Var>;
  /** Nodes that it must follow although it uses none of their results. */
  readonly after: Set<Node>;
}

/** Longer regions are cut, which keeps scheduling linear in the size of the program. */
const MOST_KERNELS = 96;

export class Region {
  /** In an order that was valid before any merging. */
  nodes: Node[] = [];
  private readonly mergedInto = new Map<Node, Node>();
  private readonly producers = new Map<Atom, Node>();
  /** What `areSeparated` has found since the last merge. */
  private readonly distant = new Map<Node, ReadonlySet<Node>>();

  /** `isUsedLater` tells whether anything after the region needs a variable. */
  constructor(
    body: readonly CuStmt[],
    private readonly effects: Effects,
    readonly isUsedLater: (v: Var) => boolean,
  ) {
    const readers = new Map<Var, Node[]>();
    let failure: Node | undefined;
    for (const stmt of body) {
      const node: Node = { stmt, uses: usesOf(stmt), after: new Set(failure && [failure]) };
      for (const vector of [...node.uses].filter((v) => !isScalar(v.type))) {
        // A read that slipped past the write would force a copy of the whole vector.
        const earlier = readers.get(vector) ?? [];
        if (mayOverwrite(stmt)) for (const reader of earlier.splice(0)) node.after.add(reader);
        readers.set(vector, earlier);
        earlier.push(node);
      }
      if (effects.isKept(stmt)) failure = node;
      for (const result of stmt.results) this.producers.set(result, node);
      this.nodes.push(node);
    }
  }

  producer(atom: Atom): Node | undefined {
    return this.producers.get(atom);
  }

  predecessors({ uses, after }: Pick<Node, "uses" | "after">): Set<Node> {
    const earlier = new Set(after);
    for (const v of uses) {
      const producer = this.producers.get(v);
      if (producer) earlier.add(producer);
    }
    return earlier;
  }

  /** Everything that must run before the given nodes, and those nodes. */
  ancestors(nodes: Iterable<Node>): Set<Node> {
    const found = new Set(nodes);
    for (const node of found) for (const earlier of this.predecessors(node)) found.add(earlier);
    return found;
  }

  /** Whether a third node must run after the first and before the second. */
  areSeparated(first: Node, second: Node): boolean {
    const earlier = (node: Node): Node[] => [...this.predecessors(node)];
    const distant = this.distant.get(second) ?? this.ancestors(earlier(second).flatMap(earlier));
    this.distant.set(second, distant);
    return distant.has(first);
  }

  /** Replaces both nodes by `stmt`, unless something must run after one and before the other. */
  merge(first: Node, second: Node, stmt: CuStmt): boolean {
    const uses = usesOf(stmt);
    const after = new Set(
      [...first.after, ...second.after].filter((n) => n !== first && n !== second),
    );
    const before = this.ancestors(this.predecessors({ uses, after }));
    if (before.has(first) || before.has(second)) return false;
    this.nodes.splice(this.nodes.indexOf(first), 1);
    this.mergedInto.set(first, second);
    this.distant.clear();
    for (const node of this.nodes) if (node.after.delete(first)) node.after.add(second);
    for (const result of stmt.results) this.producers.set(result, second);
    second.stmt = stmt;
    second.uses = uses;
    second.after.clear();
    for (const node of after) second.after.add(node);
    return true;
  }

  /** The node that now does the work of one that may have been merged. */
  representative(node: Node): Node {
    const next = this.mergedInto.get(node);
    return next ? this.representative(next) : node;
  }

  /** A region to experiment on. This one must be sorted. */
  copy(): Region {
    return new Region(
      this.nodes.map((node) => node.stmt),
      this.effects,
      this.isUsedLater,
    );
  }

  /** Puts each node after what it depends on, and otherwise leaves the order. */
  sort(): void {
    const done = new Set<Node>();
    const stack = this.nodes.toReversed();
    while (stack.length > 0) {
      const node = stack[stack.length - 1];
      const waiting = done.has(node)
        ? []
        : [...this.predecessors(node)].filter((n) => !done.has(n));
      if (waiting.length > 0) {
        for (const earlier of waiting.reverse()) stack.push(earlier);
        continue;
      }
      stack.pop();
      done.add(node);
    }
    this.nodes = [...done];
  }
}

/** Rearranges each region of the block, and of the blocks inside it, inner ones first. */
export function rearrangeRegions(
  block: CuBlock,
  effects: Effects,
  rearrange: (region: Region) => void,
): CuBlock {
  if (isThunk(block.body)) return block;
  const lastUse = new Map<Atom, number>();
  block.body.forEach((stmt, k) => usesOf(stmt).forEach((v) => lastUse.set(v, k)));
  block.results.forEach((result) => lastUse.set(result, Infinity));
  const body: CuStmt[] = [];
  let pending: CuStmt[] = [];
  let kernels = 0;
  const flush = (end: number): void => {
    const region = new Region(pending, effects, (v) => (lastUse.get(v) ?? -1) >= end);
    rearrange(region);
    region.sort();
    for (const { stmt } of region.nodes) body.push(stmt);
    [pending, kernels] = [[], 0];
  };
  block.body.forEach((old, k) => {
    const stmt = {
      ...old,
      blocks: old.blocks.map((inner) => rearrangeRegions(inner, effects, rearrange)),
    };
    const isFixed = effects.isOrdered(stmt) || continues(stmt);
    if (isFixed || kernels === MOST_KERNELS) flush(k);
    (isFixed ? body : pending).push(stmt);
    if (stmt.op.kind === "kernel") kernels++;
  });
  flush(block.body.length);
  return { ...block, body };
}
