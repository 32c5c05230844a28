/**
 * Which values vary from one element to another, and which are uniform: the same for all.
 *
 *     each (n) { i =>
 *       total = reduce (a)        uniform
 *       x = a[i]                  varies, since `i` does
 *       x / total                 varies, since `x` does
 *     }
 *
 * Whatever depends on something that varies is taken to vary.
 */
import type { Operation, Stmt, Var } from "../ir/syntax.ts";
import { forEachStmt } from "../ir/traverse.ts";

/** Over any IR: its nodes are variables, statements, or whatever else the caller relates. */
export class Uniformity {
  private readonly varying: Set<object>;
  /** For each node that is uniform so far, those that would vary if it did. */
  private readonly dependents = new Map<object, object[]>();

  constructor(seeds: Iterable<object>) {
    this.varying = new Set(seeds);
  }

  varies(node: object): boolean {
    return this.varying.has(node);
  }

  markVarying(node: object): void {
    const pending = [node];
    for (const next of pending) {
      if (this.varying.has(next)) continue;
      this.varying.add(next);
      for (const dependent of this.dependents.get(next) ?? []) pending.push(dependent);
    }
  }

  /** Dependences may come in any order, and in cycles. */
  depend(node: object, sources: Iterable<object>): void {
    for (const source of sources) {
      if (this.varying.has(source)) return this.markVarying(node);
      if (!this.dependents.get(source)?.push(node)) this.dependents.set(source, [node]);
    }
  }
}

/** That of the statements and the variables of a body, however deep, in which the `seeds` vary. */
export function uniformityOf(body: readonly Stmt<Operation>[], seeds: readonly Var[]): Uniformity {
  const uniformity = new Uniformity(seeds);
  forEachStmt(body, (stmt) => {
    const { op, args, blocks, results } = stmt;
    uniformity.depend(stmt, args);
    for (const block of blocks) {
      uniformity.depend(stmt, [...block.body, ...block.results]);
      // A loop's state depends on all that happens in it; a position only on the count.
      for (const param of block.params)
        uniformity.depend(param, op.kind === "loop" ? [stmt] : args);
    }
    for (const result of results) uniformity.depend(result, [stmt]);
  });
  return uniformity;
}

/** Parts the uniform statements that `mayMove` from the rest, which may use their results. */
export function splitUniform<Op extends Operation>(
  body: readonly Stmt<Op>[],
  seeds: readonly Var[],
  mayMove: (stmt: Stmt<Op>) => boolean = () => true,
): { uniform: Stmt<Op>[]; rest: Stmt<Op>[] } {
  const uniformity = uniformityOf(body, seeds);
  for (const stmt of body) if (!mayMove(stmt)) uniformity.markVarying(stmt);
  return {
    uniform: body.filter((stmt) => !uniformity.varies(stmt)),
    rest: body.filter((stmt) => uniformity.varies(stmt)),
  };
}
