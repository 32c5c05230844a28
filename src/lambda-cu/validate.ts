import type { HostOp } from "../flatten/ir.ts";
import { checkSpace, hostTypes, vectorsOf } from "../flatten/validate.ts";
import { scalarTypeOf, vectorOf, type Type } from "../frontend/anf/syntax.ts";
import { mapFunctions, rewriteStmts } from "../frontend/anf/traverse.ts";
import { expectTypes, typesOf, validateUnit } from "../frontend/anf/validate.ts";
import {
  asKernel,
  isSegmented,
  type Consumer,
  type CuOp,
  type CuUnit,
  type ForkOp,
  type KernelOp,
  type MemoryOp,
} from "./ir.ts";

export function validateLambdaCu(unit: CuUnit): void {
  // Counting references may follow a conditional that is otherwise in tail position.
  const isCounting = ({ kind }: CuOp): boolean => kind === "retain" || kind === "release";
  const uncounted = mapFunctions(unit, (block) =>
    rewriteStmts(block, (s) => (isCounting(s.op) ? [] : [s])),
  );
  validateUnit<HostOp | KernelOp | MemoryOp | ForkOp>(uncounted, (stmt, op) => {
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
      case "fork":
        return stmt.blocks.flatMap((block) => typesOf(block.results));
      default:
        return hostTypes(stmt, op);
    }
  });
}

function outputTypes({ soac, inputs, targets = [] }: Consumer): Type[] {
  const values = vectorsOf(inputs.slice(1));
  switch (soac.kind) {
    case "map":
    case "once":
      return vectorsOf(inputs);
    case "concat":
      return [inputs[0].type];
    case "reduce":
      return soac.segmented || soac.resident ? vectorsOf(inputs) : typesOf(inputs);
    case "scan":
      return [...vectorsOf(inputs), ...(soac.segmented ? [] : [scalarTypeOf(inputs[0])])];
    case "filter":
      expectTypes(inputs.slice(0, 1), ["bool"]);
      return ["int", ...(soac.segmented ? [vectorOf("int")] : []), ...values];
    case "partition":
      expectTypes(inputs.slice(0, 1), ["bool"]);
      return ["int", ...values, "int", ...values];
    case "permute":
      expectTypes(inputs.slice(0, 2), ["bool", "int"]);
      expectTypes(targets, values.slice(1));
      return values.slice(1);
  }
}
