import type { HostOp } from "../../flatten/vcode/ir.ts";
import { checkSpace, hostTypes, vectorsOf } from "../../flatten/vcode/validate.ts";
import { scalarTypeOf, vectorOf, type Type } from "../../ir/syntax.ts";
import { mapFunctions, rewriteStmts } from "../../ir/traverse.ts";
import { checkOperator, expectTypes, typesOf, validateUnit } from "../../ir/validate.ts";
import {
  asKernel,
  type Consumer,
  type CuOp,
  type CuStmt,
  type CuUnit,
  type ForkOp,
  type GrowingOp,
  isSegmented,
  type KernelOp,
  type MemoryOp,
  type PrefixOp,
} from "./ir.ts";

export function validateLambdaCu(unit: CuUnit): void {
  // Counting references may follow a conditional that is otherwise in tail position.
  const isCounting = ({ kind }: CuOp): boolean => kind === "retain" || kind === "release";
  const uncounted = mapFunctions(unit, (block) =>
    rewriteStmts(block, (s) => (isCounting(s.op) ? [] : [s])),
  );
  validateUnit<HostOp | KernelOp | PrefixOp | MemoryOp | GrowingOp | ForkOp>(
    uncounted,
    (stmt, op) => {
      const kernel = asKernel(stmt);
      if (kernel) {
        checkSpace(kernel.space, kernel.params);
        if (kernel.space.kind === "flat" && kernel.consumers.some(isSegmented)) {
          throw new Error("a segmented SOAC has no segments");
        }
        return kernel.consumers.flatMap(outputTypes);
      }
      switch (op.kind) {
        case "kernel":
        case "retain":
        case "release":
          return [];
        case "fork":
          return forkTypes(stmt);
        case "prefix":
          checkOperator({ laws: op.laws, block: stmt.blocks[0] }, typesOf(stmt.args));
          return typesOf(stmt.args);
        case "reserve":
        case "reopen":
        case "extend":
        case "grow":
        case "put":
          expectTypes(stmt.args, growingParams(op, stmt));
          return vectorsOf(stmt.results.slice(0, 1));
        default:
          return hostTypes(stmt, op);
      }
    },
  );
}

function forkTypes({ args, blocks }: CuStmt): Type[] {
  const own = blocks.flatMap(({ params, results }) => {
    const count = results.length - args.length;
    for (const relayed of [params, results.slice(count)]) expectTypes(relayed, typesOf(args));
    return results.slice(0, count);
  });
  return typesOf([...own, ...args]);
}

function growingParams({ kind }: GrowingOp, { args, results: [result] }: CuStmt): Type[] {
  const params: Record<GrowingOp["kind"], Type[]> = {
    reserve: ["i32"],
    reopen: [result.type, "i32", "i32", "i32"],
    extend: [result.type, result.type, "i32", "i32"],
    grow: [result.type, "i32"],
    put: [result.type, "i32", ...args.slice(2).map(() => scalarTypeOf(result))],
  };
  return params[kind];
}

function outputTypes({ soac, inputs, targets = [] }: Consumer): Type[] {
  const values = vectorsOf(inputs.slice(1));
  if ("operator" in soac)
    checkOperator(soac.operator, typesOf(inputs.slice(soac.kind === "permute" ? 2 : 0)));
  switch (soac.kind) {
    case "map":
    case "once":
      return vectorsOf(inputs);
    case "concat":
      return [inputs[0].type];
    case "place":
      expectTypes([inputs[0], ...targets], ["i32", ...values]);
      return values;
    case "extend":
      expectTypes(targets, typesOf(inputs));
      return typesOf(inputs);
    case "reduce":
      return soac.segmented || soac.resident ? vectorsOf(inputs) : typesOf(inputs);
    case "scan":
      return [...vectorsOf(inputs), ...(soac.segmented ? [] : typesOf(inputs))];
    case "filter":
      expectTypes(inputs.slice(0, 1), ["bool"]);
      return ["i32", ...(soac.segmented ? [vectorOf("i32")] : []), ...values];
    case "partition":
      expectTypes(inputs.slice(0, 1), ["bool"]);
      return ["i32", ...values, "i32", ...values];
    case "permute":
      expectTypes(inputs.slice(0, 2), ["bool", "i32"]);
      expectTypes(targets, values.slice(1));
      return values.slice(1);
  }
}
