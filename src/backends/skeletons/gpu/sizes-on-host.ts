/**
 * The part of a kernel that gives the host its totals, where that needs only some of the kernel's vectors.
 *
 *     factors, starts, n = MAP & SCAN { i => (xs[...] / p, lengths[i] - 1) }       starts, n = SCAN { i => lengths[i] - 1 }
 *
 * The lengths of a few rows are mostly on the host, and their elements on the device. The host then works that
 * part out for itself, and need not wait.
 */
import { isScalar, type Atom } from "../../../ir/syntax.ts";
import { sliceFor, usesOf } from "../../../ir/traverse.ts";
import { type Consumer, type Kernel, kernelStmt } from "../../../lambda-cu/ir/ir.ts";

export function sizesOf(kernel: Kernel): Kernel | undefined {
  const part = (consumers: readonly Consumer[]): Kernel => {
    const needed = new Set(
      consumers.flatMap(({ inputs }) =>
        inputs.flatMap((x) => sliceFor(x, kernel.body, Infinity) ?? []),
      ),
    );
    return { ...kernel, body: kernel.body.filter((stmt) => needed.has(stmt)), consumers };
  };
  const vectorsOf = (one: Kernel): Atom[] =>
    [...usesOf(kernelStmt(one))].filter(({ type }) => !isScalar(type));
  const totals = kernel.consumers.filter(({ outputs }) =>
    outputs.some(({ type }) => isScalar(type)),
  );
  const read = vectorsOf(part(totals));
  if (totals.length === 0 || read.length === vectorsOf(kernel).length) return undefined;
  const sizes = part(
    kernel.consumers.filter((c) => vectorsOf(part([c])).every((v) => read.includes(v))),
  );
  return sizes.consumers.every(({ soac }) => ["map", "scan", "reduce"].includes(soac.kind))
    ? sizes
    : undefined;
}
