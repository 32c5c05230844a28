/**
 * Gathers the calls of an unrolled apply-to-each into a fork, so that threads can share them.
 *
 *     a = parallel sort (below)           a, b = fork { sort (below) } { sort (above) }
 *     b = parallel sort (above)
 *
 * Calls stay apart if one needs the other, or if input or output lies between them.
 */
import { Effects } from "../../analysis/effects.ts";
import { freshLike } from "../../ir/syntax.ts";
import { mapFunctions } from "../../ir/traverse.ts";
import type { CuBlock, CuStmt, CuUnit } from "../ir/ir.ts";
import { rearrangeRegions, type Region } from "../ir/regions.ts";

export function forkCalls(unit: CuUnit): CuUnit {
  const effects = new Effects(unit);
  return mapFunctions(unit, (block) => rearrangeRegions(block, effects, forkRegion));
}

/** Such a call, or a conditional around one. */
function isParallel({ op, blocks }: CuStmt): boolean {
  if (op.kind === "if") return blocks.some(({ body }) => body.some(isParallel));
  return op.kind === "call" && op.parallel === true;
}

function forkRegion(region: Region): void {
  const calls = region.nodes.filter(({ stmt }) => isParallel(stmt));
  calls.forEach((first, k) =>
    calls.slice(k + 1).some((second) => {
      if (first.stmt.results.some((result) => second.uses.has(result))) return false;
      return region.merge(first, second, {
        results: [...first.stmt.results, ...second.stmt.results],
        op: { kind: "fork" },
        args: [],
        blocks: [...branches(first.stmt), ...branches(second.stmt)],
        span: first.stmt.span,
      });
    }),
  );
}

function branches(stmt: CuStmt): readonly CuBlock[] {
  if (stmt.op.kind === "fork") return stmt.blocks;
  const results = stmt.results.map(freshLike);
  return [{ params: [], body: [{ ...stmt, results }], results }];
}
