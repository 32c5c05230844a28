/**
 * Turns each VCODE instruction into a kernel of its own, whose thunk reads the operands.
 *
 *     s = +_REDUCE xs (n)            s = REDUCE { i => xs[i] } (0) { (x, y) => x + y } (n)
 *
 * All instructions then have one form, so fusing two is a matter of joining their thunks.
 */
import { thunkParams } from "../flatten/layout/emitter.ts";
import { splitSpace } from "../flatten/vcode/ir.ts";
import type { Instruction, VcodeBlock, VcodeStmt, VcodeUnit } from "../flatten/vcode/ir.ts";
import type { Laws } from "../ir/operators.ts";
import { bool, scalarTypeOf, variable, type Atom } from "../ir/syntax.ts";
import { mapFunctions } from "../ir/traverse.ts";
import { type CuOperator, kernelStmt } from "./ir/ir.ts";
import type { Consumer, CuBlock, CuStmt, CuUnit, Soac } from "./ir/ir.ts";

export function lower(unit: VcodeUnit): CuUnit {
  return mapFunctions(unit, lowerBlock);
}

function lowerBlock(block: VcodeBlock): CuBlock {
  const body = block.body.map((stmt): CuStmt => {
    const { op } = stmt;
    return "space" in op
      ? lowerInstruction(stmt, op)
      : { ...stmt, op, blocks: stmt.blocks.map(lowerBlock) };
  });
  return { ...block, body };
}

function lowerInstruction(stmt: VcodeStmt, op: Instruction): CuStmt {
  const { args, blocks, results } = stmt;
  // Passes hand spans on, so with one of its own a kernel can be traced through fusion.
  const span = stmt.span && { ...stmt.span };
  const [space, operands] = splitSpace(op.space, args);
  if (op.kind === "map") {
    const { params, body, results: values } = lowerBlock(blocks[0]);
    const queue = [...values];
    const consumers = results.map((result, k): Consumer =>
      k < results.length - op.slices
        ? { soac: { kind: "map" }, inputs: queue.splice(0, 1), outputs: [result] }
        : { soac: { kind: "concat" }, inputs: queue.splice(0, 3), outputs: [result] },
    );
    return kernelStmt({ space, params, body, consumers, span });
  }
  const params = thunkParams(space);
  const targets =
    op.kind === "permute" ? operands.splice(-results.length, results.length) : undefined;
  const body = operands.map((vector): CuStmt => ({
    results: [variable("", scalarTypeOf(vector))],
    op: { kind: "load" },
    args: [vector, params[0]],
    blocks: [],
  }));
  const inputs: Atom[] = body.map((load) => load.results[0]);
  if (op.kind === "permute") inputs.unshift(bool(true));
  const consumers = [{ soac: soacOf(op, blocks), inputs, outputs: results, targets }];
  return kernelStmt({ space, params, body, consumers, span });
}

function soacOf(op: Exclude<Instruction, { kind: "map" }>, [block]: readonly VcodeBlock[]): Soac {
  const segmented = op.space !== "flat";
  const operatorOf = ({ laws }: { laws: Laws }): CuOperator => ({ laws, block: lowerBlock(block) });
  switch (op.kind) {
    case "reduce":
      return { kind: op.kind, operator: operatorOf(op), segmented };
    case "scan":
      return { kind: op.kind, operator: operatorOf(op), segmented, inclusive: op.inclusive };
    case "pack":
      return { kind: "filter", segmented, tail: op.tail };
    case "partition":
      return { kind: "partition" };
    case "permute":
      return "laws" in op
        ? { kind: "permute", ordered: true, operator: operatorOf(op) }
        : { kind: "permute", ordered: op.ordered };
  }
}
