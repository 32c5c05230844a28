/** Joins what a runtime has timed with what the compiler knows of each kernel. */
import { DEVICE, type Timings } from "../../runtime/js/profile.ts";
import { numberProbes } from "../backends/skeletons/probes.ts";
import { BYTES, type ScalarType } from "../ir/scalar-types.ts";
import { isScalar, scalarTypeOf, type Atom } from "../ir/syntax.ts";
import { forEachStmt, lookup } from "../ir/traverse.ts";
import { asKernel, isSegmented, keptBy, type CuStmt, type CuUnit } from "../lambda-cu/ir/ir.ts";
import { soacKinds } from "../lambda-cu/ir/print.ts";
import { placeOf } from "./places.ts";
import type { KernelProfile, Profile } from "./types.ts";

type Widths = Readonly<Record<ScalarType, number>>;

/** A program that has run no kernel has no timings. Only C holds a bool in one byte. */
export function profileOf(
  unit: CuUnit,
  timings: Timings = { kernels: [], launches: [] },
  boolBytes: 1 | 4 = 4,
): Profile {
  const widths = { ...BYTES, bool: boolBytes };
  const numbers = numberProbes(unit);
  const rows: [number, KernelProfile][] = [];
  for (const fn of unit.functions)
    forEachStmt(fn.block.body, (stmt) => {
      const number = numbers.get(stmt);
      const totals = number === undefined ? undefined : timings.kernels[number];
      if (number === undefined || !totals?.launches) return;
      const kernel = asKernel(stmt);
      const { launches, onDevice, seconds, positions, segments } = totals;
      const [perPosition, perSegment] = trafficOf(stmt, widths);
      const bulk = stmt.op.kind === "sort" ? "sort" : "append";
      const row = {
        name: kernel ? `KF${number}` : bulk,
        operation: kernel ? soacKinds(kernel) : bulk.toUpperCase(),
        function: fn.name,
        place: placeOf(stmt.span),
        ...{ launches, onDevice, seconds, elements: positions },
        bytes: perPosition * positions + perSegment * segments,
      };
      rows.push([number, row]);
    });
  rows.sort(([, a], [, b]) => b.seconds - a.seconds);
  const indices = new Map(rows.map(([number], index) => [number, index]));
  return {
    kernels: rows.map(([, row]) => row),
    timeline: timings.launches.map(([number, thread, start, seconds]) => ({
      kernel: lookup(indices, number),
      thread: thread === DEVICE ? "device" : thread,
      start,
      seconds,
    })),
    untimed: timings.untimed ?? false,
  };
}

/**
 * Bytes per position and per segment. Each load of the thunk counts once, taken or not and in a loop
 * or not, and a filter counts as keeping everything. What inner kernels move is theirs.
 */
function trafficOf(stmt: CuStmt, widths: Widths): [number, number] {
  const bytes = (atoms: readonly Atom[]): number =>
    atoms.reduce((sum, atom) => sum + (isScalar(atom.type) ? 0 : widths[scalarTypeOf(atom)]), 0);
  const kernel = asKernel(stmt);
  if (!kernel) return [2 * bytes(stmt.results), 0];
  const { space, params, consumers } = kernel;
  let [perPosition, perSegment] = [0, space.kind === "segmented" ? widths.i32 : 0];
  const countLoads = ({ op, args, blocks }: CuStmt): void => {
    if (op.kind === "load" && args[1] === params[1]) perSegment += bytes([args[0]]);
    else if (op.kind === "load" && args[1].kind === "var") perPosition += bytes([args[0]]);
    else if (op.kind !== "kernel") for (const { body } of blocks) body.forEach(countLoads);
  };
  kernel.body.forEach(countLoads);
  for (const consumer of consumers) {
    const { soac, outputs } = consumer;
    if (soac.kind === "reduce") perSegment += isSegmented(consumer) ? bytes(outputs) : 0;
    else if (soac.kind === "partition") perPosition += bytes(outputs) / 2;
    else perPosition += bytes(soac.kind === "filter" ? keptBy(consumer) : outputs);
    if (soac.kind === "filter" && soac.segmented) perSegment += widths.i32;
  }
  return [perPosition, perSegment];
}
