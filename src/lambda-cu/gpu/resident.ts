/**
 * Keeps scalars on the device, so that the host need not wait for them.
 *
 *     s = REDUCE xs (n)                     s = REDUCE xs (n)               a vector of one element
 *     mean = s / float (n)                  mean = ONCE { s[0] / float (n) }
 *     MAP { i => xs[i] - mean } (n)         MAP { i => xs[i] - mean[0] } (n)
 *
 * Only what the host branches on, sizes a buffer with or passes on is read back.
 */
import { Effects } from "../../analysis/effects.ts";
import { vectorLike } from "../../flatten/layout/emitter.ts";
import { flat } from "../../flatten/vcode/ir.ts";
import { freshLike, int, variable, type Atom, type Var } from "../../ir/syntax.ts";
import { isThunk } from "../../ir/thunk.ts";
import { copyBlock, freeVars, mapFunctions, someStmt, usesOf } from "../../ir/traverse.ts";
import { withInputs } from "../fusion/rules.ts";
import { asKernel, kernelStmt } from "../ir/ir.ts";
import type { Consumer, CuBlock, CuStmt, CuUnit, Kernel } from "../ir/ir.ts";

export function keepResident(unit: CuUnit): CuUnit {
  const effects = new Effects(unit);
  return mapFunctions(unit, (block) => placeScalars(block, effects));
}

/** The scalars that the host itself needs, and the statements that could run on the device. */
function demands({ body, results }: CuBlock, effects: Effects): [Set<Atom>, Set<CuStmt>] {
  const onHost = new Set<Atom>(results);
  const movable = new Set<CuStmt>();
  for (const stmt of body.toReversed()) {
    const isWanted = effects.isKept(stmt) || stmt.results.some((r) => onHost.has(r));
    if (isThunk([stmt]) && !isWanted) movable.add(stmt);
    else {
      // Only a thunk can load a resident scalar.
      const blocks = stmt.op.kind === "kernel" ? stmt.blocks.slice(1) : stmt.blocks;
      for (const atom of usesOf({ ...stmt, blocks })) onHost.add(atom);
    }
  }
  return [onHost, movable];
}

function placeScalars(block: CuBlock, effects: Effects): CuBlock {
  const [onHost, movable] = demands(block, effects);
  /** The vector that holds each resident scalar. */
  const homes = new Map<Var, Var>();
  const settle = (scalar: Var): Var => {
    const home = vectorLike(scalar);
    homes.set(scalar, home);
    return home;
  };
  const body: CuStmt[] = [];
  let waiting: CuStmt[] = [];
  const flush = (): void => {
    const values = waiting.flatMap((stmt) => stmt.results);
    if (values.length === 0) return;
    const params = [variable("i", "i32")];
    const once = fetching(homes, {
      space: flat(int(1)),
      params,
      body: waiting,
      span: waiting[0].span,
      consumers: values.map((value) => ({ soac: { kind: "once" }, inputs: [value], outputs: [] })),
    });
    const consumers = once.consumers.map((c, k) => ({ ...c, outputs: [settle(values[k])] }));
    body.push(kernelStmt({ ...once, consumers }));
    waiting = [];
  };
  for (const stmt of block.body) {
    const kernel = asKernel(stmt);
    const isResident = (v: Var): boolean =>
      homes.has(v) || waiting.some((s) => s.results.includes(v));
    if (
      movable.has(stmt) &&
      (someStmt([stmt], ({ op }) => op.kind === "load") || [...usesOf(stmt)].some(isResident))
    ) {
      waiting.push(stmt);
      continue;
    }
    if (!isThunk([stmt])) flush();
    if (!kernel) {
      body.push({
        ...stmt,
        blocks: isThunk([stmt]) ? stmt.blocks : stmt.blocks.map((b) => placeScalars(b, effects)),
      });
      continue;
    }
    const fetched = fetching(homes, kernel);
    const consumers = fetched.consumers.map((c): Consumer =>
      c.soac.kind === "reduce" && !c.soac.segmented && !c.outputs.some((total) => onHost.has(total))
        ? { ...c, soac: { ...c.soac, resident: true }, outputs: c.outputs.map(settle) }
        : c,
    );
    body.push(kernelStmt({ ...fetched, consumers }));
  }
  return { ...block, body };
}

/** The kernel, with its thunk loading the resident scalars that it uses. */
function fetching(homes: ReadonlyMap<Var, Var>, kernel: Kernel): Kernel {
  const thunk = {
    params: [],
    body: kernel.body,
    results: kernel.consumers.flatMap((c) => c.inputs),
  };
  const substitution = new Map<Var, Atom>();
  const loads = [...freeVars(thunk)].flatMap((scalar): CuStmt[] => {
    const home = homes.get(scalar);
    if (!home) return [];
    const value = freshLike(scalar);
    substitution.set(scalar, value);
    return [{ results: [value], op: { kind: "load" }, args: [home, int(0)], blocks: [] }];
  });
  const { body, results } = copyBlock(thunk, substitution);
  return { ...kernel, body: [...loads, ...body], consumers: withInputs(kernel.consumers, results) };
}
