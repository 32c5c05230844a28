/** Prints VCODE, with the instruction names of Blelloch's. */
import { printUnit, type Printer } from "../frontend/anf/print.ts";
import type { Monoid } from "../frontend/anf/scalars.ts";
import type { Operation, Stmt } from "../frontend/anf/syntax.ts";
import { splitSpace, type Instruction, type Space, type VcodeStmt, type VcodeUnit } from "./ir.ts";
import { isThunk } from "./thunk.ts";

export function printVcode(unit: VcodeUnit): string {
  return printUnit(unit, (stmt, printer) => {
    const { op } = stmt;
    if (!("space" in op)) return hostNotation(stmt, printer);
    const [space, operands] = splitSpace(op.space, stmt.args);
    const name = (space.kind === "flat" ? "" : "SEG_") + instructionName(op, stmt);
    const parts = [name, printer.atoms(operands), spaceText(space, printer)];
    return [...parts, ...stmt.blocks.map((block) => printer.block(block))]
      .filter(Boolean)
      .join(" ");
  });
}

function instructionName(op: Instruction, { blocks }: VcodeStmt): string {
  if (op.kind === "map" && !isThunk(blocks[0].body)) return "SERIAL";
  return ("monoid" in op ? `${monoidName(op.monoid)}_${op.kind}` : op.kind).toUpperCase();
}

export function monoidName(monoid: Monoid): string {
  return monoid === "add" ? "+" : monoid === "mul" ? "*" : monoid;
}

export function spaceText<Op extends Operation>(space: Space, printer: Printer<Op>): string {
  const size = printer.atom(space.size);
  if (space.kind === "flat") return `(${size})`;
  const count = printer.atom(space.count);
  if (space.kind === "uniform") return `<${size} = ${count} x ${printer.atom(space.width)}>`;
  return `<${size} in ${count} segments: ${printer.atoms([space.lengths, space.offsets])}>`;
}

export function hostNotation<Op extends Operation>(
  { op, args }: Stmt<Op>,
  printer: Printer<Op>,
): string | undefined {
  if (op.kind === "load") return `${printer.atom(args[0])}[${printer.atom(args[1])}]`;
  if (op.kind === "length") return `#${printer.atom(args[0])}`;
  return op.kind === "literal" ? `[${printer.atoms(args)}]` : undefined;
}
