/** Inner reductions as loops, which can make a thunk of serial code. */
import { Builder, freshLike } from "../../ir/builder.ts";
import { combineWith, identityOf } from "../../ir/operators.ts";
import type { ScalarOp } from "../../ir/scalars.ts";
import { int, scalarTypeOf, type Atom } from "../../ir/syntax.ts";
import { rewriteStmts } from "../../ir/traverse.ts";
import { asKernel, type CuBlock, type CuOp, type CuStmt } from "../ir/ir.ts";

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
  if (kernel?.space.kind !== "flat" || folds?.length !== kernel.consumers.length) return undefined;
  const b = new Builder<CuOp>();
  const [i] = kernel.params;
  const running = folds.map(({ inputs }) => inputs.map(freshLike));
  const state = running.flat();
  const step = (): Atom[] => {
    kernel.body.forEach((inner) => b.push(inner));
    const apply = (op: ScalarOp, ...args: Atom[]): Atom => b.scalar(op, ...args);
    const sums = folds.flatMap(({ monoid, inputs }, k) =>
      combineWith<Atom>(apply, monoid, running[k], inputs),
    );
    return b.emit({ kind: "continue" }, [b.scalar("add", i, int(1)), ...sums], state);
  };
  const block = b.block([i, ...state], () =>
    b.branch(b.scalar("lt", i, kernel.space.size), step, () => state),
  );
  const identities = folds.flatMap(({ monoid, inputs }) =>
    identityOf(monoid, scalarTypeOf(inputs[0])),
  );
  return { ...stmt, op: { kind: "loop" }, args: [int(0), ...identities], blocks: [block] };
}
