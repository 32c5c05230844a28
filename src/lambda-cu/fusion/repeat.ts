/**
 * A map that only reads a value or two, such as a view or a projection, is cheaper to repeat in
 * each consumer than to store. Doing that first leaves the scheduler only the real choices.
 */
import { isCheap } from "../../analysis/effects.ts";
import { freshLike, isScalar, type Atom } from "../../ir/syntax.ts";
import { instantiate, sliceFor, usesOf } from "../../ir/traverse.ts";
import { asKernel, kernelStmt, type CuBlock, type Kernel } from "../ir/ir.ts";
import { readsOf } from "../ir/reads.ts";
import { mayOverwrite, type Node, type Region } from "../ir/regions.ts";
import { commonSpace, pullThrough, withInputs, type Refines } from "./rules.ts";

const MOST_STATEMENTS = 5;
const MOST_LOADS = 2;

export function repeatCheapMaps(region: Region, refines: Refines): void {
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
  const formula = map && sliceFor(map.inputs[0], body, MOST_STATEMENTS);
  if (!map || !formula) return undefined;
  const others = formula.filter((stmt) => stmt.op.kind !== "load");
  const isWorthIt = formula.length - others.length <= MOST_LOADS && others.every(isCheap);
  return isWorthIt ? { params, body: formula, results: map.inputs } : undefined;
}

function isOverwrittenBetween({ nodes }: Region, producer: Node, consumer: Node): boolean {
  return nodes
    .slice(nodes.indexOf(producer), nodes.indexOf(consumer))
    .some(
      ({ stmt, uses }) =>
        mayOverwrite(stmt) && [...uses].some((v) => !isScalar(v.type) && producer.uses.has(v)),
    );
}
