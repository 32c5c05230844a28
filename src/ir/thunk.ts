import { isScalar, type Operation, type Stmt } from "./syntax.ts";
import { someStmt } from "./traverse.ts";

const THUNK_OPS = new Set([
  "scalar",
  "guard",
  "if",
  "loop",
  "continue",
  "load",
  "length",
  "prefix",
]);

/** Whether the statements make a thunk: they read vectors, but bind only scalars and call nothing. */
export function isThunk(body: readonly Stmt<Operation>[]): boolean {
  return !someStmt(
    body,
    ({ op, args, results }) =>
      !THUNK_OPS.has(op.kind) ||
      !results.every((result) => isScalar(result.type)) ||
      ((op.kind === "loop" || op.kind === "continue") && !args.every((arg) => isScalar(arg.type))),
  );
}
