/** Dependence graphs as one Graphviz drawing: a frame per region, and a shaded box per cluster. */
import type { Graph, GraphEdge, GraphNode } from "./types.ts";

const SHADES = ["#cfe2f3", "#d9ead3", "#fff2cc", "#ead1dc", "#fce5cd", "#d9d2e9"];

const EDGE_STYLES: Record<GraphEdge["kind"], string> = {
  fusible: "",
  preventing: ", color=firebrick, style=bold",
  order: ", style=dotted",
};

export function graphvizText(graphs: readonly Graph[]): string {
  const defaults = [
    'graph [fontname="Helvetica"]',
    'node [fontname="Helvetica", shape=box]',
    'edge [fontname="Helvetica"]',
  ];
  return `${block("digraph pdg", [...defaults, ...graphs.flatMap(region)]).join("\n")}\n`;
}

function region(graph: Graph, r: number): string[] {
  const id = (k: number): string => `r${r + 1}n${k + 1}`;
  const declare = (k: number): string => `${id(k)} [${attributes(graph.nodes[k])}]`;
  const clusters = graph.clusters.flatMap(({ name = "", nodes }, c) =>
    block(`subgraph cluster_${r + 1}_${c + 1}`, [
      `graph [label=${quoted(name)}, style=filled, fillcolor="${SHADES[c % SHADES.length]}"]`,
      ...nodes.map(declare),
    ]),
  );
  return block(`subgraph cluster_${r + 1}`, [
    `graph [label=${quoted(graph.function, graph.schedule)}]`,
    ...clusters,
    ...graph.nodes.flatMap(({ kind }, k) => (kind === "host" ? declare(k) : [])),
    ...graph.edges.map(
      ({ from, to, label, kind }) =>
        `${id(from)} -> ${id(to)} [label=${quoted(label)}${EDGE_STYLES[kind]}]`,
    ),
  ]);
}

function attributes({ kind, name, operation, results, place }: GraphNode): string {
  const title = name ? `${name}: ${operation}` : operation;
  const label = quoted(title, results.join(", "), place ? `line ${place.line}` : "");
  return `label=${label}${kind === "host" ? ", shape=ellipse" : ""}`;
}

function block(head: string, lines: readonly string[]): string[] {
  return [`${head} {`, ...lines.map((line) => `  ${line}`), "}"];
}

function quoted(...lines: readonly string[]): string {
  const escaped = lines.filter(Boolean).map((line) => line.replace(/["\\]/g, "\\$&"));
  return `"${escaped.join("\\n")}"`;
}
