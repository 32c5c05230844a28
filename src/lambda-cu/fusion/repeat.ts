/**
 * Repeats a cheap map in each kernel that reads it, so that it need not be stored.
 *
 *     u = MAP { i => v[start + i] } (n)            s = REDUCE { i => v[start + i] } (n)
 *     s = REDUCE { i => u[i] } (n)                 w = MAP { i => v[start + i] / s } (n)
 *     w = MAP { i => u[i] / s } (n)
 *
 * Views and projections are such maps. Doing this first leaves the scheduler only the real choices.
 * A map stays if something may write to what it reads before its consumer runs.
 */
import { isWorthRepeating, LONGEST_FORMULA } from "../../analysis/cost.ts";
import { mayOverwrite } from "../../analysis/effects.ts";
import { freshLike, isScalar, type Atom } from "../../ir/syntax.ts";
import { instantiate, sliceFor, usesOf } from "../../ir/traverse.ts";
import { asKernel, kernelStmt, type CuBlock, type CuUnit, type Kernel } from "../ir/ir.ts";
import { readsOf } from "../ir/reads.ts";
import type { Node, Region } from "../ir/regions.ts";
import { rearrangeKernels } from "./regions.ts";
import { commonSpace, pullThrough, withInputs, type Refines } from "./rules.ts";

export function repeatCheapMaps(unit: CuUnit): CuUnit {
  return rearrangeKernels(unit, repeatIn);
}

function repeatIn(region: Region, refines: Refines): void {
  for (const node of region.nodes) {
    const reads = asKernel(node.stmt);
    for (const [vector, tag] of reads ? readsOf(reads).tags : []) {
      const source = region.producer(vector);
      const [producer, consumer] = [source && asKernel(source.stmt), asKernel(node.stmt)];
      if (tag !== "aligned" || !source || !producer || !consumer) continue;
      const formula = cheapFormula(producer, vector);
      const space = commonSpace(producer.space, consumer.space, refines);
      if (!formula || !space || isOverwrittenBetween(region, source, node)) continue;
      const params = [
        ...consumer.params,
        ...producer.params.slice(consumer.params.length).map(freshLike),
      ];
      const value = instantiate(formula, params);
      const thunk = pullThrough(consumer, params, new Map([[vector, value.results[0]]]));
      const body = [...value.body, ...thunk.body];
      const consumers = withInputs(consumer.consumers, thunk.results);
      node.stmt = kernelStmt({ space, params, body, consumers, span: consumer.span });
      node.uses = usesOf(node.stmt);
    }
  }
}

function cheapFormula({ params, body, consumers }: Kernel, vector: Atom): CuBlock | undefined {
  const map = consumers.find((c) => c.soac.kind === "map" && c.outputs[0] === vector);
  const formula = map && sliceFor(map.inputs[0], body, LONGEST_FORMULA);
  const isWorthIt = formula && isWorthRepeating(formula, { mayRead: true });
  return map && isWorthIt ? { params, body: formula, results: map.inputs } : undefined;
}

function isOverwrittenBetween({ nodes }: Region, producer: Node, consumer: Node): boolean {
  return nodes
    .slice(nodes.indexOf(producer), nodes.indexOf(consumer))
    .some(
      ({ stmt, uses }) =>
        mayOverwrite(stmt) && [...uses].some((v) => !isScalar(v.type) && producer.uses.has(v)),
    );
}
