/**
 * Fusion's integer linear programs as one file in CPLEX LP format. Regions share no variable, so
 * the optimum of the sum is that of each.
 */
import type { Schedule } from "../lambda-cu/fusion/fuse.ts";
import { linearProgram, modelOf, type Model } from "../lambda-cu/fusion/ilp.ts";
import { modelledKernels } from "../lambda-cu/fusion/optimal.ts";
import { problemOf } from "../lambda-cu/fusion/problem.ts";
import { nodeOf, type Namer } from "./graphs.ts";

const LEGEND = [
  "The clusters of kernels that move the fewest bytes per element. In region r:",
  "  r_same_i_j  kernels i and j share a cluster",
  "  r_slot_i    the place of kernel i's cluster in the schedule",
  "  r_launch_i  kernel i is the first of its cluster",
  "  r_read_v_i  kernel i is the first of its cluster to read vector v from memory",
  "  r_write_v   vector v is written to memory only so that another cluster can read it",
];

export function linearProgramText(schedules: readonly Schedule[], name: Namer): string {
  const comments = [...LEGEND];
  const models: Model[] = [];
  for (const { fn, before } of schedules) {
    const clusters = before.copy();
    const kernels = modelledKernels(clusters);
    if (!kernels) comments.push(`A region of ${fn} has too many kernels for the solver.`);
    if (!kernels || kernels.length < 2) continue;
    const region = `r${models.length + 1}`;
    comments.push(`${region} is in ${fn}:`);
    kernels.forEach(({ stmt }, k) => {
      const node = nodeOf(stmt, name);
      const words = [node.name, node.operation, node.place && `line ${node.place.line}`];
      comments.push(`  kernel ${k}: ${words.filter(Boolean).join(", ")}`);
    });
    models.push(prefixed(modelOf(problemOf(clusters, kernels)), region));
  }
  return `${comments.map((line) => `\\ ${line}\n`).join("")}${linearProgram(...models)}\n`;
}

function prefixed({ objective, rows, bounds, binaries }: Model, region: string): Model {
  const rename = (lines: readonly string[]): string[] =>
    lines.map((line) => ` ${line.replace(/\b[a-z]+_\d/g, `${region}_$&`)}`);
  return {
    objective: rename(objective),
    rows: rename(rows),
    bounds: rename(bounds),
    binaries: rename(binaries),
  };
}
