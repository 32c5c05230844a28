/** Says why neighbouring kernels of the final program are two, by putting the pair to fusion again. */
import { Effects } from "../analysis/effects.ts";
import { isScalar, type Var } from "../ir/syntax.ts";
import { forEachStmt, lookup, rewriteStmts } from "../ir/traverse.ts";
import { Clusters, type Obstacle } from "../lambda-cu/fusion/clusters.ts";
import type { Fusion } from "../lambda-cu/fusion/fuse.ts";
import { forEachRegion } from "../lambda-cu/fusion/regions.ts";
import { asKernel, isSegmented, keptBy } from "../lambda-cu/ir/ir.ts";
import type { CuStmt, CuUnit, Kernel } from "../lambda-cu/ir/ir.ts";
import { nameKernels } from "../lambda-cu/ir/numbering.ts";
import { soacName } from "../lambda-cu/ir/print.ts";
import { readsOf } from "../lambda-cu/ir/reads.ts";
import type { Node } from "../lambda-cu/ir/regions.ts";
import { placeOf } from "./places.ts";
import type { UnfusedExplanation } from "./types.ts";

const OBSTACLES: Record<Obstacle, string> = {
  sizes: "their sizes are not known to be equal",
  "no rule": "they run over different segment descriptors",
  "ordered permute":
    "one is a `<-` or a `reduce_by_index`, whose writes may collide, so it runs by a method of its own and takes on little other work",
  "too many statements": "one kernel would have too many statements for the registers",
  "too many outputs": "one kernel would write too many vectors",
  irregular: "one has a loop or serial code, which would only slow the other down",
  "kinds of space": "only one is over segments of that kind, which would slow the other down",
};

const MAKERS: Partial<Record<string, string>> = {
  if: "a conditional",
  loop: "a loop",
  fork: "parallel calls",
  sort: "a sort",
  append: "an append",
  literal: "a literal",
  allocate: "an allocation",
};

export function explainUnfused(unit: CuUnit, fusion: Fusion): UnfusedExplanation[] {
  const effects = new Effects(unit);
  // Regions hold copies of the statements, but a kernel's position is bound only once.
  const key = (kernel: CuStmt): Var => kernel.blocks[0].params[0];
  const names = new Map([...nameKernels(unit, "KF")].map(([stmt, name]) => [key(stmt), name]));
  return unit.functions.flatMap((fn) => {
    const reasons = new Map<Var, string>();
    const unplanned = rewriteStmts(fn.block, (stmt) =>
      stmt.op.kind === "retain" || stmt.op.kind === "release" ? [] : [stmt],
    );
    forEachRegion(unplanned, effects, (region, refines) => {
      const clusters = new Clusters(region, refines);
      for (const [a, b] of neighbours(clusters.kernels())) {
        const [first, second] = [a, b].map(({ stmt }) => lookup(names, key(stmt)));
        reasons.set(key(b.stmt), reasonFor(clusters, [a, first], [b, second]) ?? unwanted(fusion));
      }
    });
    const blocks = [unplanned];
    forEachStmt(unplanned.body, (stmt) => blocks.push(...stmt.blocks));
    return blocks.flatMap(({ body }) =>
      neighbours(body.filter(({ op }) => op.kind === "kernel")).map(([a, b]) => {
        const kernels = [lookup(names, key(a)), lookup(names, key(b))] as const;
        const isOrdered = body
          .slice(body.indexOf(a), body.indexOf(b) + 1)
          .some((s) => effects.isOrdered(s));
        const reason =
          reasons.get(key(b)) ??
          (isOrdered
            ? "input, output or a clock keeps them in order, and nothing moves across that"
            : "a long run of kernels is cut into regions, and the cut falls between them");
        return {
          kind: "unfused" as const,
          function: fn.name,
          kernels,
          place: placeOf(b.span),
          earlier: placeOf(a.span),
          message: `${kernels[0]} and ${kernels[1]} are not fused: ${reason}.`,
        };
      }),
    );
  });
}

function neighbours<T>(items: readonly T[]): [T, T][] {
  return items.slice(1).map((item, k) => [items[k], item]);
}

function unwanted(fusion: Fusion): string {
  return fusion === "none"
    ? "they could be, but --fusion is none"
    : "they could be now, but became neighbours like this only after fusion had run";
}

function reasonFor(
  clusters: Clusters,
  [a, first]: [Node, string],
  [b, second]: [Node, string],
): string | undefined {
  const { region } = clusters;
  const attempt = clusters.attempt(a, b);
  const [producer, consumer] = [asKernel(a.stmt), asKernel(b.stmt)];
  const need = typeof attempt === "string" && producer && consumer && needOf(producer, consumer, b);
  if (need) return `${second} ${need.replace("PRODUCER", first)}`;
  const between = [...region.predecessors(b)].find(
    (node) => node !== a && region.ancestors([node]).has(a),
  );
  if (between) {
    const { op, results } = between.stmt;
    const value = results.find((result) => b.uses.has(result));
    if (!value || op.kind === "own")
      return `${second} must wait for a check or a write in place that must wait for ${first}`;
    const what = value === b.stmt.args[0] ? "its size" : named(value, "a value");
    const maker =
      op.kind === "call"
        ? `a call of ${op.callee}`
        : (MAKERS[op.kind] ?? "scalar code on the host");
    return `${second} gets ${what} from ${maker}, which needs ${first} to have finished`;
  }
  return typeof attempt === "string" ? OBSTACLES[attempt] : undefined;
}

/** What the consumer needs of the producer that no rule can pull through a thunk. */
function needOf(producer: Kernel, consumer: Kernel, { uses }: Node): string | undefined {
  const { tags } = readsOf(consumer);
  const needs = producer.consumers.flatMap((c) =>
    c.outputs
      .filter((v) => uses.has(v))
      .flatMap((v) => {
        const { kind } = c.soac;
        const isElements = kind === "map" || (kind === "filter" && keptBy(c).includes(v));
        if (isElements && tags.get(v) !== "aligned")
          return `reads ${named(v, "a result")} of PRODUCER at other positions than its own`;
        if (kind === "map") return [];
        if (kind === "filter" && consumer.space.size === c.outputs[0])
          return "scans what PRODUCER keeps, or needs positions or a count that are known only once the filter has finished";
        const total = kind === "filter" || kind === "partition" ? "the count" : "the total";
        const what =
          isScalar(v.type) || (kind === "reduce" && !isSegmented(c)) ? total : "the result";
        return `needs ${named(v, what)} of PRODUCER's ${soacName(c)}, which is complete only when that has finished`;
      }),
  );
  return needs.at(0);
}

function named({ name }: Var, what: string): string {
  return name === "" ? what : `${what} \`${name}\``;
}
