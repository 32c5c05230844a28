/** Lays out a dependence graph with dagre, keeping the kernels of a cluster together. */
import { Graph as Diagram, layout } from "@dagrejs/dagre";
import type { Graph, GraphEdge, GraphNode } from "../../inspect/types.ts";
import type { Box, Drawing, Point } from "../protocol.ts";
import type { Origins } from "./origins.ts";

/** The widths of a character in the monospaced labels of style/sheets.css. */
const CHARACTER = { label: 7.9, detail: 6.7 };
const LONGEST_DETAIL = 24;
/** A cluster's name must fit in its margin, which is half of `ranksep`. */
const SPACING = { nodesep: 18, edgesep: 8, ranksep: 30, marginx: 4, marginy: 6 };

export function layOut(graph: Graph, origins: Origins): Drawing {
  const nodes = graph.nodes.map((node) =>
    describe(node, origins.ofKernel("lambda-cu", node.name) ?? origins.of(node.place)),
  );
  const diagram = new Diagram({ compound: true }).setGraph({ ...SPACING });
  nodes.forEach(({ width, height }, k) => diagram.setNode(`n${k}`, { width, height }));
  const clusterOf = new Map<number, number>();
  graph.clusters.forEach((cluster, c) => {
    diagram.setNode(`c${c}`, {});
    for (const k of cluster.nodes) {
      diagram.setParent(`n${k}`, `c${c}`);
      clusterOf.set(k, c);
    }
  });
  for (const { from, to } of graph.edges) diagram.setEdge(`n${from}`, `n${to}`, {});
  layout(diagram);

  const box = (id: string): Box => {
    const { x, y, width, height } = diagram.node(id) as Box;
    return { x, y, width, height };
  };
  const route = (from: string, to: string): Point[] => {
    const bends = (diagram.edge(from, to) as { points: Point[] }).points.slice(1, -1);
    return [
      port(box(from), bends[0]),
      ...bends.slice(1, -1),
      port(box(to), bends[bends.length - 1]),
    ];
  };
  const isFused = ({ from, to }: GraphEdge): boolean =>
    clusterOf.has(from) && clusterOf.get(from) === clusterOf.get(to);
  const { width, height } = diagram.graph() as Box;
  return {
    title: graph.function,
    summary:
      clusterOf.size > 1
        ? `${clusterOf.size} kernels → ${graph.clusters.length} · ${graph.schedule}`
        : "",
    width,
    height,
    clusters: graph.clusters.map(({ name = "" }, c) => ({
      ...box(`c${c}`),
      label: name,
      sources: origins.ofKernel("fused", name) ?? [],
    })),
    nodes: nodes.map((node, k) => ({ ...node, ...box(`n${k}`) })),
    edges: graph.edges.map((edge) => ({
      points: route(`n${edge.from}`, `n${edge.to}`),
      kind: isFused(edge) ? "fused" : edge.kind,
      tooltip: edge.label,
      ends: [edge.from, edge.to],
    })),
  };
}

/** An edge meets the top or the bottom of a node. From the side, it would pass behind the neighbours. */
function port({ x, y, width, height }: Box, towards: Point): Point {
  const reach = width / 2 - 10;
  return {
    x: x + reach * Math.tanh((towards.x - x) / width),
    y: y + (Math.sign(towards.y - y) * height) / 2,
  };
}

function describe(
  { kind, name, operation, results, place }: GraphNode,
  sources: number[],
): Omit<Drawing["nodes"][number], "x" | "y"> {
  const isKernel = kind === "kernel";
  const names = results.join(", ");
  const short = names.length > LONGEST_DETAIL ? `${names.slice(0, LONGEST_DETAIL - 1)}…` : names;
  const label = isKernel || !short ? operation : `${short} = ${operation}`;
  const detail = isKernel ? [name, short].filter(Boolean).join(" ") : "";
  const textWidth = Math.max(
    label.length * CHARACTER[isKernel ? "label" : "detail"],
    detail.length * CHARACTER.detail,
  );
  return {
    ...{ label, detail, isKernel, sources },
    tooltip: [name, operation, names, place && `${place.file}:${place.line}:${place.column}`]
      .filter(Boolean)
      .join("\n"),
    width: Math.ceil(textWidth) + 22,
    height: isKernel ? 42 : 22,
  };
}
