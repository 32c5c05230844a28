/**
 * From λcu to imp: host functions statement by statement, and each distinct kernel by a skeleton.
 *
 *     s = REDUCE { i => xs[i] * ys[i] } (n)        kernel_1(n, xs, ys):
 *                                                    total = 0
 *                                                    for i in 0..n: total = total + xs[i] * ys[i]
 *                                                    return total
 *
 * Where the target's vectors are decides which skeleton: `cpu/`, `gpu/` or `mpi/`.
 */
import { CallGraph } from "../../analysis/call-graph.ts";
import { Effects } from "../../analysis/effects.ts";
import type { CoreUnit } from "../../frontend/core/ir.ts";
import type { Capabilities } from "../../ir/capabilities.ts";
import { structureOf } from "../../ir/structure.ts";
import { int } from "../../ir/syntax.ts";
import { lookup, usesOf } from "../../ir/traverse.ts";
import type { Tuning } from "../../ir/tuning.ts";
import { asKernel, type CuStmt, type CuUnit } from "../../lambda-cu/ir/ir.ts";
import { numberKernels } from "../../lambda-cu/ir/numbering.ts";
import { ImpBuilder } from "../imp/builder.ts";
import type { Call, ImpProgram } from "../imp/ir.ts";
import { cpuKernel, frequentKernels, needsBlocks } from "./cpu/kernel.ts";
import { GpuHost } from "./gpu/host.ts";
import { GpuKernels } from "./gpu/kernel.ts";
import { rankKernel } from "./mpi/kernel.ts";
import { planKernel } from "./plan.ts";
import { probing } from "./probes.ts";
import { Sorts } from "./sort/sorts.ts";
import { translateBody, type Translation } from "./statements.ts";
import { defineAttempt } from "./threads/attempt.ts";

export interface GenerateOptions {
  readonly target: Capabilities;
  /** Short inputs may skip the parallel skeletons. */
  readonly shortcuts: boolean;
  /** For a GPU, in place of the defaults. */
  readonly tuning?: Tuning;
  /** The most bytes that vectors may take on a GPU. */
  readonly memoryLimit?: number;
  readonly fastMath?: boolean;
  /** The program times its kernels, and has `timings` in its statistics. */
  readonly profile?: boolean;
}

export function generate(
  unit: CuUnit,
  { target, shortcuts, tuning, memoryLimit, fastMath, profile }: GenerateOptions,
  /** The serial code of the unit of each `threads`. */
  serial: ReadonlyMap<CoreUnit, ImpProgram>,
): ImpProgram {
  const graph = new CallGraph(unit);
  const effects = new Effects(unit, graph);
  const b = new ImpBuilder();
  const frequent = frequentKernels(graph);
  const numbers = numberKernels(unit);
  const names = new Map<string, string>();
  const kernel = (stmt: CuStmt): Call => {
    const structure = structureOf(stmt, new Map(), { ignoreReports: false });
    const parts = asKernel(stmt);
    if (parts && !names.has(structure)) {
      // No NESL name has a space in it.
      const plan = planKernel(`kernel ${lookup(numbers, stmt)}`, parts);
      names.set(structure, plan.name);
      const parallel =
        (target.threads || !shortcuts || needsBlocks(plan)) && !effects.isOrdered(stmt);
      if (gpu) gpu.define(plan);
      else if (target.memory === "ranks") rankKernel(t, plan);
      else
        cpuKernel(t, plan, {
          parallel,
          shortcuts,
          frequent: frequent.has(stmt),
        });
    }
    return {
      kind: "call",
      callee: lookup(names, structure),
      args: [...usesOf(stmt)],
      results: stmt.results,
    };
  };
  const gpu = target.memory === "device" ? new GpuKernels({ b }, { shortcuts, tuning }) : undefined;
  const probe = profile ? probing(b, unit) : undefined;
  const sorts = new Sorts(b, target, gpu);
  const sort = sorts.of.bind(sorts);
  let attempts = 0;
  const threads: Translation["threads"] =
    gpu &&
    ((stmt) => defineAttempt(gpu, `threads ${++attempts}`, stmt, lookup(serial, stmt.op.unit)));
  const t: Translation = { b, remote: gpu && new GpuHost(gpu, unit), kernel, sort, threads, probe };
  for (const { name, block, opaque, site } of graph.bottomUp) {
    const recursionSite = graph.loopBreakers.has(name) ? (site ?? -1) : undefined;
    b.define({ name, role: "host", recursionSite }, block.params, () => {
      if (gpu && memoryLimit && name === unit.main)
        b.run("limit_memory", int(Math.ceil(memoryLimit / 1024)));
      if (opaque && site !== undefined) b.run("at_statement", int(site));
      translateBody(t, block.body);
      return block.results;
    });
  }
  const { main, sites } = unit;
  return {
    functions: b.functions,
    main,
    sites,
    messages: b.messages,
    shortcuts,
    fastMath,
    profile,
  };
}
