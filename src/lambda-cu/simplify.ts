/**
 * Simplifies kernels: shares work inside thunks, and drops the SOACs that nobody needs.
 *
 *     p, s = MAP & REDUCE { i => (xs[i] * xs[i], ...) }        s = REDUCE { i => x = xs[i]; x * x }
 *     n, kept = FILTER { i => (0 < xs[i], xs[i]) }             n = REDUCE { i => 0 < xs[i] ? 1 : 0 }
 *     return s, n                                              return s, n
 *
 * Fusion leaves every output in place, and relies on this pass to remove those that it made needless.
 */
import { flat } from "../flatten/vcode/ir.ts";
import { literalElement } from "../flatten/vcode/simplify.ts";
import { int, variable, type Atom } from "../ir/syntax.ts";
import { mapFunctions, rewriteStmts } from "../ir/traverse.ts";
import { simplify } from "../simplifier/simplify.ts";
import { asKernel, isSegmented, keptBy, kernelStmt, reduction } from "./ir/ir.ts";
import type { Consumer, CuOp, CuStmt, CuUnit, Kernel } from "./ir/ir.ts";
import { readsOf } from "./ir/reads.ts";

export function simplifyKernels(unit: CuUnit): CuUnit {
  const simplified = simplify<CuOp>(unit, {
    iterates: (op) => op.kind === "kernel",
    isGenerative: (op) =>
      op.kind === "kernel"
        ? op.soacs.some(([soac]) => soac.kind === "permute")
        : ["own", "claim", "allocate", "threads"].includes(op.kind),
    rewrite({ op, args }, s) {
      const source = op.kind === "load" ? s.definition(args[0]) : undefined;
      return source?.op.kind === "literal" ? literalElement(source.args, args[1], s) : undefined;
    },
    prune(stmt, isLive) {
      const kernel = asKernel(stmt);
      return kernel ? kernelStmt(prune(kernel, isLive)) : stmt;
    },
  });
  return mapFunctions(simplified, (block) => rewriteStmts(block, dropSegments));
}

function prune(kernel: Kernel, isLive: (atom: Atom) => boolean): Kernel {
  const body = [...kernel.body];
  const consumers = kernel.consumers
    .filter((c) => c.outputs.some(isLive))
    .flatMap((c): Consumer | Consumer[] => {
      if (c.soac.kind === "scan" && !c.outputs.slice(0, c.inputs.length).some(isLive))
        return {
          ...c,
          soac: { ...c.soac, kind: "reduce" },
          outputs: c.outputs.slice(c.inputs.length),
        };
      if (c.soac.kind !== "filter") return c;
      const [flag, ...values] = c.inputs;
      const kept = keptBy(c);
      const [count, lengths] = c.outputs.slice(0, c.outputs.length - kept.length);
      const segmented = c.soac.segmented && isLive(lengths);
      const outputs = [count, ...(segmented ? [lengths] : []), ...kept.filter(isLive)];
      if (kept.some(isLive)) {
        const inputs = [flag, ...values.filter((_, k) => isLive(kept[k]))];
        return { soac: { ...c.soac, segmented }, inputs, outputs };
      }
      const one = variable("", "i32");
      body.push({
        results: [one],
        op: { kind: "scalar", op: "select" },
        args: [flag, int(1), int(0)],
        blocks: [],
      });
      return outputs.filter(isLive).map((total) => reduction("add", one, total));
    });
  return { ...kernel, body, consumers };
}

/** A kernel that never asks which segment it is in is a flat one. */
function dropSegments(stmt: CuStmt): CuStmt[] {
  const kernel = asKernel(stmt);
  if (!kernel || kernel.space.kind === "flat" || kernel.consumers.some(isSegmented)) return [stmt];
  const { uses } = readsOf(kernel);
  if (kernel.params.slice(1).some((param) => uses.has(param))) return [stmt];
  return [
    kernelStmt({ ...kernel, space: flat(kernel.space.size), params: kernel.params.slice(0, 1) }),
  ];
}
