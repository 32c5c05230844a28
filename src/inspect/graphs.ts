/** The dependence graph of each control region as fusion saw it, with the clusters that it chose. */
import { forEachStmt } from "../ir/traverse.ts";
import type { Fusion, Schedule } from "../lambda-cu/fusion/fuse.ts";
import type { Verdict } from "../lambda-cu/fusion/optimal.ts";
import { asKernel, type CuStmt, type CuUnit } from "../lambda-cu/ir/ir.ts";
import { nameKernels } from "../lambda-cu/ir/numbering.ts";
import { soacKinds } from "../lambda-cu/ir/print.ts";
import type { Node } from "../lambda-cu/ir/regions.ts";
import type { Span } from "../source/span.ts";
import { placeOf } from "./places.ts";
import type { Transcript } from "./transcript.ts";
import type { Graph, GraphEdge, GraphNode } from "./types.ts";

const VERDICTS: Record<Exclude<Verdict, "not asked">, string> = {
  solver: "by the integer linear program, which beat greedy",
  "greedy is optimal": "greedy, which the integer linear program cannot beat",
  "too large": "greedy: the region has too many kernels for the solver",
  unsolved: "greedy: the solver did not settle the question",
};

/** The name that a kernel has in the unit, found by its span, of which each kernel has its own. */
export type Namer = (kernel: CuStmt) => string | undefined;

export function namerOf(unit: CuUnit, prefix: "K" | "KF"): Namer {
  const names = nameKernels(unit, prefix);
  const bySpan = new Map<Span | undefined, string[]>();
  for (const { block } of unit.functions)
    forEachStmt(block.body, (stmt) => {
      const name = stmt.span && names.get(stmt);
      if (name) bySpan.set(stmt.span, [...(bySpan.get(stmt.span) ?? []), name]);
    });
  return ({ span }) => bySpan.get(span)?.join(", ");
}

export function graphsOf(transcript: Transcript, fusion: Fusion): Graph[] {
  const before = namerOf(transcript.ir("lambda-cu"), "K");
  const after = namerOf(transcript.ir("fused"), "KF");
  return transcript.schedules
    .filter((schedule) => schedule.before.kernels().length > 0)
    .map((schedule) => ({
      function: schedule.fn,
      ...graphOf(schedule, before, after),
      schedule:
        schedule.verdict === "not asked" ? `--fusion ${fusion}` : VERDICTS[schedule.verdict],
    }));
}

function graphOf(
  { before: clusters, after: merged }: Schedule,
  nameBefore: Namer,
  nameAfter: Namer,
): Pick<Graph, "nodes" | "edges" | "clusters"> {
  const { region } = clusters;
  const kernels = new Set(clusters.kernels());
  const needed = region.ancestors(kernels);
  const shown = new Map<Node, number>();
  for (const node of region.nodes) {
    const follows = [...region.predecessors(node)].some((earlier) => shown.has(earlier));
    if (kernels.has(node) || (follows && needed.has(node))) shown.set(node, shown.size);
  }
  const edges = [...shown].flatMap(([node, to]) =>
    [...region.predecessors(node)].flatMap((earlier): GraphEdge[] => {
      const from = shown.get(earlier);
      if (from === undefined) return [];
      const carried = earlier.stmt.results.filter((result) => node.uses.has(result));
      const label = [...new Set(carried.map(({ name }) => name))].filter(Boolean).join(", ");
      const isFusible = kernels.has(earlier) && kernels.has(node) && clusters.fused(earlier, node);
      const kind = carried.length === 0 ? "order" : isFusible ? "fusible" : "preventing";
      return [{ from, to, label, kind }];
    }),
  );
  const members = new Map<CuStmt, number[]>();
  region.nodes.forEach((node, k) => {
    const index = kernels.has(node) ? shown.get(node) : undefined;
    if (index !== undefined) members.set(merged[k], [...(members.get(merged[k]) ?? []), index]);
  });
  return {
    nodes: [...shown.keys()].map(({ stmt }) => nodeOf(stmt, nameBefore)),
    edges,
    clusters: [...members].map(([stmt, nodes]) => ({ name: nameAfter(stmt), nodes })),
  };
}

export function nodeOf(stmt: CuStmt, name: Namer): GraphNode {
  const { op, span } = stmt;
  const kernel = asKernel(stmt);
  const results = [...new Set(stmt.results.map((result) => result.name))].filter(Boolean);
  const place = placeOf(span);
  if (kernel)
    return { kind: "kernel", name: name(stmt), operation: soacKinds(kernel), results, place };
  const operation =
    op.kind === "call" ? `call ${op.callee}` : op.kind === "scalar" ? op.op : op.kind;
  return { kind: "host", operation, results, place };
}
