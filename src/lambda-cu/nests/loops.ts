/** Inner reductions as loops, which can make a thunk of serial code. */
import { Builder } from "../../ir/builder.ts";
import { type Atom, bool, freshLike, int } from "../../ir/syntax.ts";
import { rewriteStmts } from "../../ir/traverse.ts";
import { asKernel, type CuBlock, type CuOp, type CuStmt, prefixIn } from "../ir/ir.ts";
import { isUnanswered, unansweredOf } from "./searches.ts";

/** The statement, with the reductions inside it as loops. */
export function withLoops(stmt: CuStmt): CuStmt {
  return {
    ...stmt,
    blocks: stmt.blocks.map((block): CuBlock =>
      rewriteStmts(block, (inner) => [asLoop(inner) ?? inner]),
    ),
  };
}

function asLoop(stmt: CuStmt): CuStmt | undefined {
  const kernel = asKernel(stmt);
  const folds = kernel?.consumers.flatMap(({ soac, inputs }) =>
    soac.kind === "reduce" ? [{ ...soac, inputs }] : [],
  );
  if (
    kernel?.space.kind !== "flat" ||
    prefixIn(kernel) ||
    folds?.length !== kernel.consumers.length
  )
    return undefined;
  const b = new Builder<CuOp>();
  const [i] = kernel.params;
  const running = folds.map(({ inputs }) => inputs.map(freshLike));
  const [state, unanswered] = [running.flat(), unansweredOf(kernel)];
  const step = (): Atom[] => {
    kernel.body.forEach((inner) => b.push(inner));
    const sums = folds.flatMap(({ operator, inputs }, k) =>
      b.inline(operator.block, [...running[k], ...inputs]),
    );
    return b.emit({ kind: "continue" }, [b.scalar("add", i, int(1)), ...sums], state);
  };
  const block = b.block([i, ...state], () =>
    b.branch(
      b.scalar(
        "and",
        b.scalar("lt", i, kernel.space.size),
        unanswered ? isUnanswered(b, state[0], unanswered) : bool(true),
      ),
      step,
      () => state,
    ),
  );
  const identities = folds.flatMap(({ operator }) => operator.laws.identity);
  return { ...stmt, op: { kind: "loop" }, args: [int(0), ...identities], blocks: [block] };
}
