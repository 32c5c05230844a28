/** Draws a laid-out dependence graph as SVG. */
import type { Box, Drawing, Point } from "../protocol.ts";
import { html, svg } from "./dom.ts";
import { from } from "./sources.ts";

/** A wider graph scrolls, rather than shrinking until it cannot be read. */
const SMALLEST_SCALE = 0.7;
const ARROWHEAD = 8;

const EDGES: Record<Drawing["edges"][number]["kind"], string> = {
  fused: "fused",
  fusible: "could fuse",
  preventing: "prevents fusion",
  order: "order only",
};

export function legend(): HTMLElement {
  const keys = Object.entries(EDGES).map(([kind, meaning]) =>
    html(
      "span",
      {},
      svg(
        "svg",
        { width: 28, height: 10 },
        svg("path", { class: `edge ${kind}`, d: "M 0 5 H 27" }),
      ),
      meaning,
    ),
  );
  return html("p", { class: "legend" }, ...keys);
}

export function figure({
  title,
  summary,
  width,
  height,
  clusters,
  nodes,
  edges,
}: Drawing): HTMLElement {
  const arrows = edges.map(({ points, kind, tooltip }) =>
    svg("path", { class: `edge ${kind}`, d: curve(points) }, svg("title", {}, tooltip)),
  );
  const boxes = nodes.map(node);
  boxes.forEach((box, k) => {
    box.onpointerenter = () =>
      edges.forEach(({ ends }, e) => arrows[e].classList.toggle("incident", ends.includes(k)));
  });
  const picture = svg(
    "svg",
    {
      viewBox: `0 0 ${width} ${height}`,
      width,
      role: "img",
      "aria-label": `The dependence graph of ${title}`,
    },
    ...clusters.map((box) =>
      svg("g", { class: "cluster", ...from(box.sources) }, rectangle(box, 9)),
    ),
    ...arrows,
    ...boxes,
    ...clusters.map(clusterName),
  );
  picture.style.minWidth = `${width * SMALLEST_SCALE}px`;
  return html("figure", {}, html("figcaption", {}, html("b", {}, title), summary), picture);
}

function rectangle({ x, y, width, height }: Box, rx: number): SVGElement {
  return svg("rect", { x: x - width / 2, y: y - height / 2, width, height, rx });
}

function clusterName(box: Drawing["clusters"][number]): SVGElement {
  const corner = { x: box.x - box.width / 2 + 7, y: box.y - box.height / 2 + 11 };
  return svg("text", { class: "cluster-name", ...corner }, box.label);
}

function node(box: Drawing["nodes"][number]): SVGElement {
  const { x, y, label, detail, tooltip, isKernel, sources } = box;
  return svg(
    "g",
    { class: `node ${isKernel ? "kernel" : "host"}`, ...from(sources) },
    svg("title", {}, tooltip),
    rectangle(box, isKernel ? 6 : box.height / 2),
    svg("text", { class: "label", x, y: detail ? y - 8 : y }, label),
    ...(detail ? [svg("text", { class: "detail", x, y: y + 9 }, detail)] : []),
  );
}

/** Goes straight down through each point, and ends in a stretch as long as the arrowhead. */
function curve(points: readonly Point[]): string {
  const end = points[points.length - 1];
  const bends = points.with(-1, { x: end.x, y: end.y - ARROWHEAD }).map(({ x, y }, k) => {
    if (k === 0) return `M ${x} ${y}`;
    const middle = (points[k - 1].y + y) / 2;
    return `C ${points[k - 1].x} ${middle} ${x} ${middle} ${x} ${y}`;
  });
  return `${bends.join(" ")} V ${end.y}`;
}
