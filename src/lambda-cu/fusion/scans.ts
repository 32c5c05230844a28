/**
 * Moves a scan into its kernel's thunk, so that what reads it can fuse as with a map.
 *
 *   depths = SCAN { i => steps[i] } (n)          depths = MAP { i => prefix (steps[i]) } (n)
 *
 * Threads first reduce their blocks, and then each starts from the total of those before it. So the
 * operand is worked out twice, and a scan is left alone if that is costly. So is one that rounds, since a
 * block's total would differ from its last running sum, and sums of positive floats could fall.
 */
import { gathers } from "../../analysis/access.ts";
import { costOf, iterates } from "../../analysis/cost.ts";
import { rounds } from "../../analysis/operators.ts";
import { COSTS } from "../../ir/scalars.ts";
import { freshLike } from "../../ir/syntax.ts";
import { isThunk } from "../../ir/thunk.ts";
import { copyBlock, someStmt } from "../../ir/traverse.ts";
import type { Consumer, CuStmt, Kernel } from "../ir/ir.ts";
import { readsOf } from "../ir/reads.ts";

/** The kernel in that form, if `reader` reads one of its scans. */
export function withPrefix(kernel: Kernel, reader: Kernel): Kernel | undefined {
  const { uses } = readsOf(reader);
  const scan = kernel.consumers.find(
    ({ soac, outputs }) => soac.kind === "scan" && outputs.some((v) => uses.has(v)),
  );
  if (scan?.soac.kind !== "scan" || rounds(scan.soac.operator.block)) return undefined;
  const {
    soac: { operator, inclusive },
    inputs,
    outputs,
  } = scan;
  const results = inputs.map(({ type }) => freshLike(type));
  const op = { kind: "prefix", laws: operator.laws, inclusive } as const;
  const maps = results.map((result, k): Consumer => ({
    soac: { kind: "map" },
    inputs: [result],
    outputs: [outputs[k]],
  }));
  const total: Consumer = {
    soac: { kind: "reduce", operator, segmented: false },
    inputs,
    outputs: outputs.slice(inputs.length),
  };
  return {
    ...kernel,
    body: [...kernel.body, { results, op, args: inputs, blocks: [copyBlock(operator.block)] }],
    consumers: kernel.consumers.flatMap((consumer) =>
      consumer === scan ? [...maps, total] : consumer,
    ),
  };
}

/** Whether a kernel with a scan in its thunk suits the skeleton. */
export function suitsSkeleton(kernel: Kernel): boolean {
  const { space, body, consumers } = kernel;
  const isPrefix = ({ op }: CuStmt): boolean => op.kind === "prefix";
  const isRoutine = ({ op }: CuStmt): boolean =>
    op.kind === "scalar" && costOf(op.op) >= COSTS.routine;
  const k = body.findIndex(isPrefix);
  const twice = body.slice(0, k);
  return (
    k >= 0 &&
    space.kind === "flat" &&
    isThunk(body) &&
    !someStmt(body.toSpliced(k, 1), isPrefix) &&
    !iterates(twice) &&
    !gathers(kernel, twice) &&
    !someStmt(twice, isRoutine) &&
    consumers.every(({ soac }) => soac.kind !== "permute" || !soac.ordered)
  );
}
