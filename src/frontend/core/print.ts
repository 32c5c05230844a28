import { printUnit } from "../anf/print.ts";
import type { CoreUnit } from "./ir.ts";

export function printCore(unit: CoreUnit): string {
  return printUnit(unit, ({ op, args }, printer) => {
    if (op.kind === "at") return `${printer.atom(args[0])}[${printer.atom(args[1])}]`;
    if (op.kind === "length") return `#${printer.atom(args[0])}`;
    return "monoid" in op ? `${op.monoid}_${op.kind}(${printer.atoms(args)})` : undefined;
  });
}
