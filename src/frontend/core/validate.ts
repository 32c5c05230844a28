import { elementsOf, sequenceOf, type Type } from "../../ir/syntax.ts";
import { checkSignature, expectTypes, typesOf, validateUnit } from "../../ir/validate.ts";
import type { CoreStmt, CoreUnit, EffectOp, SequenceOp } from "./ir.ts";

const INTS = sequenceOf(["i32"]);

export function validateCore(unit: CoreUnit): void {
  validateUnit<SequenceOp | EffectOp>(unit, resultTypes);
}

function resultTypes(stmt: CoreStmt, op: SequenceOp | EffectOp): readonly Type[] {
  const { args, blocks, results } = stmt;
  const first = args.at(0)?.type ?? INTS;
  const signature = (params: readonly Type[], types: readonly Type[]): readonly Type[] => {
    expectTypes(args, params);
    return types;
  };
  switch (op.kind) {
    case "length":
      return signature([sequenceOf(elementsOf(args[0]))], ["i32"]);
    case "at":
      return signature([first, "i32"], elementsOf(args[0]));
    case "slice":
      return signature([first, "i32", "i32"], [first]);
    case "each":
      expectTypes(blocks[0].params, ["i32"]);
      return signature(["i32"], [sequenceOf(typesOf(blocks[0].results))]);
    case "literal": {
      const element = elementsOf(results[0]);
      return signature(Array.from({ length: op.count }, () => element).flat(), [results[0].type]);
    }
    case "append":
      return signature(
        args.map(() => first),
        [first],
      );
    case "flatten":
      return signature([first], elementsOf(args[0]));
    case "partition":
      return signature([first, INTS], [sequenceOf([first])]);
    case "grouped":
      return signature([first, args[1].type, INTS, args[3].type, INTS], [first]);
    case "pack":
      return signature([first, sequenceOf(["bool"])], [first]);
    case "is_operator":
      return signature([], ["bool"]);
    case "write":
      if ("laws" in op) checkSignature({ laws: op.laws, block: blocks[0] }, elementsOf(args[0]));
      return signature([first, INTS, first], [first]);
    case "reduce":
    case "scan":
      checkSignature({ laws: op.laws, block: blocks[0] }, elementsOf(args[0]));
      return signature([first], op.kind === "scan" ? [first] : elementsOf(args[0]));
    case "sort":
      return signature([first, args[1].type], [first, args[1].type]);
    case "print":
      return signature([INTS], []);
    case "error":
      return signature(["i32", INTS], []);
    case "echo":
    case "export":
      return [];
    case "import":
      return signature([], typesOf(results));
    case "room":
      return signature([], ["i32"]);
    case "system":
      return signature([INTS], [INTS]);
  }
}
