/**
 * Prints VCODE with Blelloch's instruction names, and each vector's length in its type. A map that
 * is just one of his instructions, such as a DIST or an elementwise `* FLOAT`, is shown as that.
 */
import { foldName, isBuiltIn, type Laws } from "../../ir/operators.ts";
import { printUnit, type Printer } from "../../ir/print.ts";
import { int, scalarTypeOf } from "../../ir/syntax.ts";
import type { Atom, Operation, Stmt, Var } from "../../ir/syntax.ts";
import { isThunk } from "../../ir/thunk.ts";
import { join, type Listing, type Text } from "../../source/listing.ts";
import { idiomOf, TYPE_NAMES } from "./idioms.ts";
import { splitSpace, type Space, type VcodeOp, type VcodeStmt, type VcodeUnit } from "./ir.ts";

export function printVcode(unit: VcodeUnit): Listing[] {
  return printUnit(unit, { operation, shape });
}

function operation(stmt: VcodeStmt, printer: Printer<VcodeOp>): Text | undefined {
  const { op, args, blocks } = stmt;
  if (!("space" in op)) return hostNotation(stmt, printer);
  const [space, operands] = splitSpace(op.space, args);
  const over = spaceText(space, printer);
  const instruction = (name: string, given: readonly Atom[]): string =>
    [name, printer.atoms(given), over].filter(Boolean).join(" ");
  if ("laws" in op) {
    const name =
      `${isBuiltIn(op.laws) ? `${operatorName(op.laws)}_` : ""}${foldName(op)}`.toUpperCase();
    if (!isBuiltIn(op.laws))
      return join(`${instruction(name, operands)} `, printer.thunk(blocks[0]));
    return instruction(`${name} ${TYPE_NAMES[scalarTypeOf(blocks[0].results[0])]}`, operands);
  }
  if (op.kind === "permute") return instruction("DPERMUTE", operands);
  if (op.kind !== "map") return instruction(op.kind.toUpperCase(), operands);
  const [block] = blocks;
  if (op.slices > 0 || !isThunk(block.body))
    return join("SERIAL ", printer.block(block), ` ${over}`);
  const idiom = idiomOf(block);
  return idiom ? instruction(...idiom) : join("MAP ", printer.thunk(block), ` ${over}`);
}

function shape(stmt: VcodeStmt, result: Var, printer: Printer<VcodeOp>): string | undefined {
  const length = lengthOf(stmt, stmt.results.indexOf(result));
  return length && printer.atom(length);
}

/** The length of the statement's result number `k`. */
function lengthOf({ op, args, results }: VcodeStmt, k: number): Atom | undefined {
  const [size, segments, third] = args;
  switch (op.kind) {
    case "literal":
      return int(args.length);
    case "append":
    case "sort":
    case "allocate":
    case "scan":
      return size;
    case "own":
      return third;
    case "map":
      return k < results.length - op.slices ? size : undefined;
    case "reduce":
      return segments;
    case "pack":
      if (op.space !== "flat" && k === 1) return segments;
      return op.tail === "needed" ? size : results[0];
    case "partition":
      return results[k < results.length / 2 ? 0 : results.length / 2];
    default:
      return undefined;
  }
}

function operatorName({ name }: Laws): string {
  return name === "add" || name === "add_sizes" ? "+" : name === "mul" ? "*" : name;
}

/** `(n)` positions, or a segment descriptor in angle brackets. */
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
  if ("function" in op) return `${op.kind} ${String(op.function)} (${printer.atoms(args)})`;
  return op.kind === "literal" ? `[${printer.atoms(args)}]` : undefined;
}
