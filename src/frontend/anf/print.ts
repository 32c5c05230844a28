/** Prints a unit. An IR supplies the notation for its own operations. */
import { isControl } from "./effects.ts";
import { Names } from "./names.ts";
import type { ScalarOp } from "./scalars.ts";
import {
  isVar,
  typeText,
  type Atom,
  type Block,
  type Fn,
  type Operation,
  type Stmt,
  type Unit,
  type Var,
} from "./syntax.ts";

/** The right-hand side of a statement, or nothing for the plain `op(args) { blocks }`. */
export type Notation<Op extends Operation> = (
  stmt: Stmt<Op>,
  printer: Printer<Op>,
) => string | undefined;

const INFIX: Partial<Record<ScalarOp, string>> = {
  ...{ add: "+", sub: "-", mul: "*", div: "/", eq: "==", ne: "/=", lt: "<", le: "<=" },
  ...{ and: "and", or: "or", xor: "xor" },
};

export function indent(text: string): string {
  return text.replace(/^(?=.)/gm, "  ");
}

export function printUnit<Op extends Operation>(unit: Unit<Op>, notation: Notation<Op>): string {
  return unit.functions.map((fn) => new Printer(notation).fn(fn)).join("\n");
}

export class Printer<Op extends Operation> {
  private readonly names = new Names<Var>();
  /** Definitions that the notation wants to stand before the function. */
  readonly preamble: string[] = [];

  constructor(private readonly notation: Notation<Op>) {}

  fn({ name, block }: Fn<Op>): string {
    const text = `function ${name} (${this.declare(block.params)}) ${this.block(block, "")}\n`;
    return [...this.preamble, text].join("\n");
  }

  atom(atom: Atom): string {
    if (isVar(atom)) return this.names.of(atom, atom.name);
    if (atom.type === "bool") return atom.value ? "true" : "false";
    const text = Object.is(atom.value, -0) ? "-0" : String(atom.value);
    return atom.type === "float" && /^-?\d+$/.test(text) ? `${text}.0` : text;
  }

  atoms(atoms: readonly Atom[]): string {
    return atoms.map((atom) => this.atom(atom)).join(", ");
  }

  declare(variables: readonly Var[]): string {
    return variables.map((v) => `${this.atom(v)} : ${typeText(v.type)}`).join(", ");
  }

  /** `{ params => statements results }`, with `suffix` after the results. */
  block(block: Block<Op>, head = this.arrow(block), suffix = ""): string {
    const lines = block.body.map((stmt) => this.stmt(stmt));
    const results = block.results.length === 1 ? "%" : "(%)";
    const last = results.replace("%", () => this.atoms(block.results)) + suffix;
    if (lines.length === 0) return `{${head} ${last} }`;
    return `{${head}\n${indent([...lines, last].join("\n"))}\n}`;
  }

  arrow({ params }: Block<Op>): string {
    return params.length > 0 ? ` ${this.atoms(params)} =>` : "";
  }

  private stmt(stmt: Stmt<Op>): string {
    const left = stmt.results.length > 0 ? `let ${this.declare(stmt.results)} = ` : "";
    return left + (this.notation(stmt, this) ?? this.plain(stmt));
  }

  private plain({ op, args, blocks }: Stmt<Op>): string {
    const [a, b] = args.slice(0, 2).map((arg) => this.atom(arg));
    if (isControl(op, "if"))
      return `if ${a} then ${blocks.map((x) => this.block(x)).join(" else ")}`;
    if (isControl(op, "call"))
      return `${op.parallel ? "parallel " : ""}${op.callee}(${this.atoms(args)})`;
    if (isControl(op, "guard")) {
      return `guard ${this.atom(args[2])} by ${a} else ${JSON.stringify(op.message)} at ${b}`;
    }
    if (isControl(op, "scalar")) {
      return op.op in INFIX ? `${a} ${INFIX[op.op]} ${b}` : `${op.op}(${this.atoms(args)})`;
    }
    return [`${op.kind}(${this.atoms(args)})`, ...blocks.map((x) => this.block(x))].join(" ");
  }
}
