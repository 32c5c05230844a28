/** Merges the kernels of a region, where that is legal and suits the skeletons. */
import { gathers } from "../../analysis/access.ts";
import { iterates } from "../../analysis/cost.ts";
import type { Capabilities } from "../../ir/capabilities.ts";
import { isScalar, type Var } from "../../ir/syntax.ts";
import { isThunk } from "../../ir/thunk.ts";
import { sizeOf } from "../../ir/traverse.ts";
import { asKernel, type Kernel, kernelStmt, prefixIn } from "../ir/ir.ts";
import type { Node, Region } from "../ir/regions.ts";
import { fuseKernels, type Refines } from "./rules.ts";
import { suitsSkeleton, withPrefix } from "./scans.ts";

/** Past these, a kernel runs out of registers or of bindings. */
const MOST_STATEMENTS = 600;
const MOST_OUTPUTS = 24;
/** An ordered permute runs on one thread or in three passes, so little work should join it. */
const MOST_STATEMENTS_IN_ORDER = 40;

/** Why two kernels cannot be one. */
export type Obstacle =
  | "sizes"
  | "no rule"
  | "ordered permute"
  | "too many statements"
  | "too many outputs"
  | "irregular"
  | "kinds of space";

export class Clusters {
  constructor(
    readonly region: Region,
    private readonly refines: Refines,
    private readonly target: Pick<Capabilities, "scansInThunks"> = {},
  ) {}

  kernels(): Node[] {
    return this.region.nodes.filter((node) => node.stmt.op.kind === "kernel");
  }

  copy(): Clusters {
    return new Clusters(this.region.copy(), this.refines, this.target);
  }

  /** Whether the second kernel has as many positions as the first, a filter, has kept. */
  runsOverResultOf(first: Node, second: Node): boolean {
    return first.stmt.results.some((count) => count === second.stmt.args[0]);
  }

  feeds(producer: Node, consumer: Node): boolean {
    return producer.stmt.results.some((result) => consumer.uses.has(result));
  }

  sharesInput(a: Node, b: Node): boolean {
    return [...a.uses].some((v) => !isScalar(v.type) && b.uses.has(v));
  }

  /** Whether anything but `consumer` needs the variable. */
  isNeededBeyond(v: Var, consumer: Node): boolean {
    const { region } = this;
    return (
      region.isUsedLater(v) || region.nodes.some((node) => node !== consumer && node.uses.has(v))
    );
  }

  /** The kernel that does the work of both, leaving other nodes out of account. */
  fused(first: Node, second: Node): Kernel | undefined {
    const attempt = this.attempt(first, second);
    return typeof attempt === "string" ? undefined : attempt;
  }

  /** The same, or else what stands in its way. */
  attempt(first: Node, second: Node): Kernel | Obstacle {
    const [m, n] = [first.stmt.args[0], second.stmt.args[0]];
    if (!this.refines(m, n) && !this.refines(n, m) && !this.runsOverResultOf(first, second))
      return "sizes";
    const [a, b] = [asKernel(first.stmt), asKernel(second.stmt)];
    if (!a || !b) return "no rule";
    const misfit = this.misfit(first, a, second, b);
    if (misfit) return misfit;
    const producer =
      (this.target.scansInThunks && a.space.kind === "flat" && withPrefix(a, b)) || a;
    const kernel = fuseKernels(producer, b, this.refines);
    return kernel && (![producer, b].some(prefixIn) || suitsSkeleton(kernel)) ? kernel : "no rule";
  }

  /** Merges `first` into `second` if it can. */
  merge(first: Node, second: Node): boolean {
    // Only fusing under a filter removes dependences. Otherwise a cycle shows before the kernel is built.
    if (!this.runsOverResultOf(first, second) && this.region.areSeparated(first, second))
      return false;
    const kernel = this.fused(first, second);
    return kernel !== undefined && this.region.merge(first, second, kernelStmt(kernel));
  }

  /** Why the fused kernel would not suit the skeletons. */
  private misfit(first: Node, a: Kernel, second: Node, b: Kernel): Obstacle | undefined {
    const size = sizeOf(a.body) + sizeOf(b.body);
    const outputs = a.consumers
      .flatMap((c) => c.outputs)
      .filter((v) => this.isNeededBeyond(v, second));
    if (isOrdered(a)) return "ordered permute";
    if (size > MOST_STATEMENTS) return "too many statements";
    if (outputs.length > 0 && outputs.length + second.stmt.results.length > MOST_OUTPUTS)
      return "too many outputs";
    if (isOrdered(b)) {
      const combines = b.consumers.some(({ soac }) => "operator" in soac);
      const isLight = combines
        ? isThunk(a.body)
        : !isIrregular(a) && size <= MOST_STATEMENTS_IN_ORDER;
      return outputs.length === 0 && isLight ? undefined : "ordered permute";
    }
    // Vector lanes overlap the cache misses of a gather, for which serial code would wait in turn.
    if (isThunk(a.body) !== isThunk(b.body) && gathers(isThunk(a.body) ? a : b)) return "irregular";
    if (this.feeds(first, second)) return undefined;
    // Side by side, an irregular or segmented thunk would only slow a plain one down.
    if (isIrregular(a) || isIrregular(b)) return "irregular";
    return a.space.kind === b.space.kind ? undefined : "kinds of space";
  }
}

function isOrdered({ consumers }: Kernel): boolean {
  return consumers.some(({ soac }) => soac.kind === "permute" && soac.ordered);
}

function isIrregular({ body }: Kernel): boolean {
  return !isThunk(body) || iterates(body);
}
