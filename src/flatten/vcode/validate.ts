import { continues } from "../../analysis/effects.ts";
import { scalarTypeOf, vectorOf } from "../../ir/syntax.ts";
import type { Atom, Operation, Stmt, Type } from "../../ir/syntax.ts";
import { forEachStmt } from "../../ir/traverse.ts";
import { checkOperator, expectTypes, typesOf, validateUnit } from "../../ir/validate.ts";
import { sortedColumns, spaceArgs, splitSpace } from "./ir.ts";
import type { HostOp, Instruction, Space, VcodeStmt, VcodeUnit } from "./ir.ts";

const INTS = vectorOf("i32");
const FLAGS = vectorOf("bool");

export function validateVcode(unit: VcodeUnit): void {
  validateUnit<HostOp | Instruction>(unit, (stmt, op) =>
    "space" in op ? instructionTypes(stmt, op) : hostTypes(stmt, op),
  );
}

export function vectorsOf(atoms: readonly Atom[]): Type[] {
  return atoms.map((atom) => vectorOf(scalarTypeOf(atom)));
}

/** Checks a space, and the parameters of a block over it. */
export function checkSpace(space: Space, params?: readonly Atom[]): void {
  const types: Record<Space["kind"], Type[]> = {
    flat: ["i32"],
    uniform: ["i32", "i32", "i32"],
    segmented: ["i32", "i32", INTS, INTS],
  };
  expectTypes(spaceArgs(space), types[space.kind]);
  if (params) expectTypes(params, space.kind === "flat" ? types.flat : types.uniform);
}

export function hostTypes({ args, blocks, results }: Stmt<Operation>, op: HostOp): readonly Type[] {
  const signature = (params: readonly Type[], types: readonly Type[]): readonly Type[] => {
    expectTypes(args, params);
    return types;
  };
  const vector = (): Type => vectorsOf(args)[0];
  switch (op.kind) {
    case "loop":
      checkContinues(blocks[0].body, typesOf(args));
      return signature(typesOf(blocks[0].params), typesOf(blocks[0].results));
    case "versions":
      expectTypes(blocks[1].results, typesOf(blocks[0].results));
      return signature(["i32"], typesOf(blocks[0].results));
    case "room":
      return signature([], ["i32"]);
    case "threads":
    case "continue":
    case "echo":
      return typesOf(results);
    case "import":
      return signature(["i32"], typesOf(results));
    case "export":
      return signature(["i32", args[1].type], []);
    case "load":
      return signature([vector(), "i32"], [scalarTypeOf(args[0])]);
    case "length":
      return signature([vector()], ["i32"]);
    case "literal":
      return signature(
        args.map(() => scalarTypeOf(results[0])),
        vectorsOf(results),
      );
    case "append":
      return signature(
        args.map((_, k) => (k % 3 === 1 ? results[0].type : "i32")),
        vectorsOf(results),
      );
    case "allocate":
      return signature(["i32"], vectorsOf(results));
    case "claim":
      return signature([vector()], [vector(), "bool"]);
    case "own":
      return signature([vector(), "i32", "i32"], [vector()]);
    case "sort": {
      const columns = vectorsOf(sortedColumns(args).map(([column]) => column));
      return signature(["i32", ...columns.flatMap((type): Type[] => [type, "i32"])], columns);
    }
    case "print":
      return signature([INTS, "i32", "i32"], []);
    case "error":
      return signature(["i32", INTS, "i32", "i32"], []);
    case "system":
      return signature([INTS, "i32", "i32"], [INTS]);
  }
}

function checkContinues(body: readonly Stmt<Operation>[], state: readonly Type[]): void {
  forEachStmt(body, ({ blocks }) => {
    if (blocks.some((block) => block.body.slice(0, -1).some(continues))) {
      throw new Error("continue is not in tail position");
    }
  });
  const last = body.at(-1);
  if (last?.op.kind === "continue") expectTypes(last.args, state);
  if (last?.op.kind === "if") last.blocks.forEach((block) => checkContinues(block.body, state));
}

function instructionTypes({ args, blocks }: VcodeStmt, op: Instruction): readonly Type[] {
  const [space, operands] = splitSpace(op.space, args);
  checkSpace(space, op.kind === "map" ? blocks[0].params : undefined);
  const combined = op.kind === "permute" ? operands.slice(1, (operands.length + 1) / 2) : operands;
  if ("laws" in op) checkOperator({ laws: op.laws, block: blocks[0] }, combined.map(scalarTypeOf));
  expectTypes(operands, vectorsOf(operands));
  const isFlat = space.kind === "flat";
  const values = typesOf(operands.slice(1));
  switch (op.kind) {
    case "map": {
      const scalars = blocks[0].results.length - 3 * op.slices;
      return vectorsOf(blocks[0].results.filter((_, k) => k < scalars || (k - scalars) % 3 === 0));
    }
    case "reduce":
      return isFlat ? operands.map(scalarTypeOf) : typesOf(operands);
    case "scan":
      return [...typesOf(operands), ...(isFlat ? operands.map(scalarTypeOf) : [])];
    case "pack":
      expectTypes([operands[0]], [FLAGS]);
      return ["i32", ...(isFlat ? [] : [INTS]), ...values];
    case "partition":
      expectTypes([operands[0]], [FLAGS]);
      return ["i32", ...values, "i32", ...values];
    case "permute": {
      const written = values.slice(values.length / 2);
      expectTypes(operands, [INTS, ...written, ...written]);
      return written;
    }
  }
}
