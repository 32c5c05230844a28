/**
 * A rank's share of a kernel, as a kernel of its own over local positions and segments.
 *
 * A read at the position or at the segment, give or take a shift that is the same for all elements,
 * needs elements that are known before the kernel runs. It becomes a read of a `window`, a local
 * vector that holds just those. Every other read is `far`, and is left to `far-reads.ts`.
 */
import { patternsIn } from "../../../analysis/access.ts";
import { flat, type Space } from "../../../flatten/vcode/ir.ts";
import { freshLike, variable, vectorOf, type Atom, type Var } from "../../../ir/syntax.ts";
import { lookup, rewriteStmts } from "../../../ir/traverse.ts";
import type { Consumer, CuOperator, CuStmt, Kernel } from "../../../lambda-cu/ir/ir.ts";
import { sumOf } from "../../imp/builder.ts";
import type { Expr } from "../../imp/ir.ts";
import { asVar } from "../statements.ts";

/** `local[k]` is `source[g + shift]`, where `g` is the global number of position or segment `k`. */
export interface Window {
  readonly local: Var;
  readonly source: Var;
  readonly by: "position" | "segment";
  readonly shift: Expr;
}

/** The writes of a permute, which are kept like a filter's values until they are sent. */
export interface Outbox {
  readonly count: Var;
  readonly positions: Var;
  readonly values: readonly Var[];
  readonly targets: readonly Atom[];
  readonly results: readonly Var[];
  readonly operator?: CuOperator;
}

export interface Share {
  readonly kernel: Kernel;
  /** The global number of the first position. */
  readonly low: Var;
  /** The global number of each segment. Empty segments are in no share. */
  readonly numbers: Var;
  readonly windows: readonly Window[];
  /** For each vector with far reads, the variable through which the share makes them. */
  readonly far: ReadonlyMap<Var, Var>;
  readonly outboxes: readonly Outbox[];
}

export function shareOf(whole: Kernel): Share {
  const [i, s, j] = whole.params;
  const [low, numbers] = [variable("low", "i32"), variable("numbers", vectorOf("i32"))];
  const local = { position: variable("at", "i32"), segment: variable("piece", "i32") };
  const numbering: CuStmt[] = [
    { results: [i], op: { kind: "scalar", op: "add" }, args: [local.position, low], blocks: [] },
  ];
  if (whole.space.kind !== "flat")
    numbering.push({
      results: [s],
      op: { kind: "load" },
      args: [numbers, local.segment],
      blocks: [],
    });

  const patternOf = patternsIn({ params: whole.params, body: whole.body, results: [] });
  const windows: Window[] = [];
  const far = new Map<Var, Var>();
  const { body } = rewriteStmts({ params: [], body: whole.body, results: [] }, (stmt) => {
    if (stmt.op.kind !== "load") return [stmt];
    const source = asVar(stmt.args[0]);
    const access = patternOf(stmt.args[1]);
    if (access.kind !== "affine" || access.index === j) {
      if (!far.has(source)) far.set(source, freshLike(source));
      return [{ ...stmt, args: [lookup(far, source), stmt.args[1]] }];
    }
    const [by, shift] = [access.index === i ? "position" : "segment", sumOf(access.shift)] as const;
    const same = (w: Window): boolean =>
      w.source === source && w.by === by && sameExpr(w.shift, shift);
    if (!windows.some(same)) windows.push({ local: freshLike(source), source, by, shift });
    return windows.filter(same).map((w): CuStmt => ({ ...stmt, args: [w.local, local[by]] }));
  });

  const outboxes: Outbox[] = [];
  const consumers = whole.consumers.map((consumer): Consumer => {
    const { soac, inputs, outputs, targets = [] } = consumer;
    if (soac.kind !== "permute") return consumer;
    const [count, positions] = [variable("writes", "i32"), variable("positions", vectorOf("i32"))];
    const values = outputs.map(freshLike);
    outboxes.push({
      count,
      positions,
      values,
      targets,
      results: outputs,
      operator: "operator" in soac ? soac.operator : undefined,
    });
    const filter = { kind: "filter", segmented: false } as const;
    return { soac: filter, inputs, outputs: [count, positions, ...values] };
  });
  const kernel = {
    space: localSpace(whole.space),
    params: whole.space.kind === "flat" ? [local.position] : [local.position, local.segment, j],
    body: [...numbering, ...body],
    consumers,
    span: whole.span,
  };
  return { kernel, low, numbers, windows, far, outboxes };
}

/** A segment that began on an earlier rank has a negative offset. */
function localSpace({ kind }: Space): Space {
  const size = variable("owned", "i32");
  if (kind === "flat") return flat(size);
  const [lengths, offsets] = ["lengths", "offsets"].map((name) => variable(name, vectorOf("i32")));
  return { kind: "segmented", size, count: variable("pieces", "i32"), lengths, offsets };
}

function sameExpr(a: Expr, b: Expr): boolean {
  if (a.kind === "apply" && b.kind === "apply")
    return a.op === b.op && a.args.every((arg, k) => sameExpr(arg, b.args[k]));
  return a === b || (a.kind === "constant" && b.kind === "constant" && a.value === b.value);
}
