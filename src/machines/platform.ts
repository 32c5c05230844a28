/**
 * A SimGrid platform with every route written out. SimGrid's own clusters are shorter to write,
 * but give a node no port, have no meshes, and send half-way messages mostly one way round a torus.
 *
 * SimGrid is told that microseconds are seconds. Its solver adds and subtracts the reciprocals of
 * latencies, and crashes on the rounding errors when these are as large as a real T3D's.
 */
import type { Link, Routing } from "./topology.ts";

export function hostNames(nodes: number): string[] {
  return Array.from({ length: nodes }, (_, node) => `n${node}`);
}

/** Each node has a port out, which holds the latency of any message, and a port in. */
export function platformXml(nodes: number, routing: Routing, port: Omit<Link, "id">): string {
  const hosts = hostNames(nodes);
  const links = new Map<string, Link>();
  const routeXml = (source: number, destination: number): string => {
    const route = [
      { ...port, id: `o${source}` },
      ...routing(source, destination),
      { ...port, id: `i${destination}`, latency: 0 },
    ];
    for (const link of route) links.set(link.id, link);
    const ends = `src="${hosts[source]}" dst="${hosts[destination]}" symmetrical="NO"`;
    return `<route ${ends}>${route.map(({ id }) => `<link_ctn id="${id}"/>`).join("")}</route>\n`;
  };
  const routes = hosts.map((_, from) =>
    hosts.map((_, to) => (from === to ? "" : routeXml(from, to))).join(""),
  );
  return [
    '<?xml version="1.0"?>',
    '<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">',
    '<platform version="4.1">',
    '<zone id="machine" routing="Full">',
    ...hosts.map((host) => `<host id="${host}" speed="1Gf"/>`),
    ...[...links.values()].map(
      ({ id, rate, latency }) => `<link id="${id}" bandwidth="${rate}Bps" latency="${latency}s"/>`,
    ),
    `${routes.join("")}</zone>`,
    "</platform>\n",
  ].join("\n");
}
