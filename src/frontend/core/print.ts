import { foldName, isBuiltIn } from "../../ir/operators.ts";
import { printUnit } from "../../ir/print.ts";
import { join, type Listing } from "../../source/listing.ts";
import type { CoreUnit } from "./ir.ts";

export function printCore(unit: CoreUnit): Listing[] {
  return printUnit(unit, {
    operation({ op, args, blocks }, printer) {
      if (!("laws" in op)) return undefined;
      const call = `${foldName(op)} (${printer.atoms(args)})`;
      return isBuiltIn(op.laws)
        ? `${op.laws.name}_${call}`
        : join(`${call} `, printer.thunk(blocks[0]));
    },
  });
}
