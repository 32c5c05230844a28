import { printUnit } from "../../ir/print.ts";
import type { Listing } from "../../source/listing.ts";
import type { CoreUnit } from "./ir.ts";

export function printCore(unit: CoreUnit): Listing[] {
  return printUnit(unit, {
    operation: ({ op, args }, printer) =>
      "laws" in op ? `${op.laws.name}_${op.kind} (${printer.atoms(args)})` : undefined,
  });
}
