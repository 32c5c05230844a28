/** Prints a unit in the style of the λcu paper. An IR supplies the notation for its own operations. */
import { braced, from, join, onOneLine } from "../source/listing.ts";
import type { Line, Listing, Text } from "../source/listing.ts";
import { expressionOf, foldableIn, TIGHTEST, type Expression } from "./expressions.ts";
import { isFloat } from "./scalar-types.ts";
import { type Constant, isControl, isScalar, isVar, typeText, valueOfConstant } from "./syntax.ts";
import type { Atom, Block, Fn, Operation, Site, Stmt, Unit, Var } from "./syntax.ts";

export interface Notation<Op extends Operation> {
  /** The right-hand side of a statement, or nothing for the plain `op(args) { blocks }`. */
  operation(stmt: Stmt<Op>, printer: Printer<Op>): Text | undefined;
  /** The length of a result that is a vector, if the statement tells. */
  shape?(stmt: Stmt<Op>, result: Var, printer: Printer<Op>): string | undefined;
}

const LONGEST_FOLDED = 48;
const LONGEST_INLINE_BLOCK = 64;

export function printUnit<Op extends Operation>(unit: Unit<Op>, notation: Notation<Op>): Listing[] {
  return unit.functions.flatMap((fn) => new Printer(fn, notation).listings(unit.sites));
}

/** A lone item stands for itself. */
export function tupleText(items: readonly string[]): string {
  return items.length === 1 ? items[0] : `(${items.join(", ")})`;
}

export class Printer<Op extends Operation> {
  /** Definitions that the notation wants to stand before the function. */
  readonly preamble: Listing[] = [];
  private readonly foldable: ReadonlySet<Atom>;
  private readonly texts = new Map<Atom, Expression>();
  /** How many variables in scope have each name. */
  private inScope = new Map<string, number>();
  private inThunk = false;

  constructor(
    readonly fn: Fn<Op>,
    private readonly notation: Notation<Op>,
  ) {
    this.foldable = foldableIn(fn.block);
  }

  listings(sites: readonly Site[]): Listing[] {
    const { name, block, site = -1 } = this.fn;
    const head = `function ${name} ${this.signature(block.params, block.results)} {`;
    const body = this.statements(block);
    const last = { text: `return ${this.tuple(block.results)}`, span: this.endOf(block) };
    const lines = braced(head, block.results.length > 0 ? [...body, last] : body);
    if (site >= 0) lines[0] = { text: head, span: sites[site].span };
    return [...this.preamble, { name, lines }];
  }

  atom(atom: Atom): string {
    return this.expression(atom).text;
  }

  atoms(atoms: readonly Atom[]): string {
    return atoms.map((atom) => this.atom(atom)).join(", ");
  }

  tuple(atoms: readonly Atom[]): string {
    return tupleText(atoms.map((atom) => this.atom(atom)));
  }

  signature(params: readonly Var[], results: readonly Atom[]): string {
    const declared = params.map((v) => `${this.atom(v)} : ${typeText(v.type)}`);
    return `(${declared.join(", ")}) -> ${tupleText(results.map(({ type }) => typeText(type)))}`;
  }

  /** `{ params => statements results }`. `ending` replaces the plain results. */
  block(block: Block<Op>, ending?: () => string): Line[] {
    const { inScope, inThunk } = this;
    this.inScope = new Map(inScope);
    const open = block.params.length > 0 ? `{ ${this.tuple(block.params)} =>` : "{";
    const body = this.statements(block, !ending && endsInTail(block));
    if (ending || !endsInTail(block))
      body.push({ text: ending?.() ?? this.tuple(block.results), span: this.endOf(block) });
    this.inScope = inScope;
    const text = body.map((line) => line.text).join(" ");
    const span = body.find((line) => line.span)?.span;
    const fits = text.length <= LONGEST_INLINE_BLOCK && body.every((l) => onOneLine(l.span, span));
    if (fits && (inThunk || body.length === 1)) return [{ text: `${open} ${text} }`, span }];
    return braced(open, body);
  }

  /** A block of scalar code, whose bindings are `let x = e in`, without types. */
  thunk(block: Block<Op>, ending?: () => string): Line[] {
    const { inThunk } = this;
    this.inThunk = true;
    const lines = this.block(block, ending);
    this.inThunk = inThunk;
    return lines;
  }

  private expression(atom: Atom): Expression {
    const known = this.texts.get(atom);
    if (known) return known;
    const text = isVar(atom) ? this.freshName(atom) : constantText(atom);
    this.texts.set(atom, { text, precedence: TIGHTEST });
    return { text, precedence: TIGHTEST };
  }

  private freshName({ name }: Var): string {
    const count = this.inScope.get(name) ?? 0;
    this.inScope.set(name, count + 1);
    if (name === "") return `t${count + 1}`;
    return count === 0 && !/^t\d+$/.test(name) ? name : `${name}.${count + 1}`;
  }

  /** Where the expressions that are folded into the block's results came from. */
  private endOf({ body, results }: Block<Op>): Line["span"] {
    return results.some((result) => this.foldable.has(result)) ? body.at(-1)?.span : undefined;
  }

  /** With `bareTail`, the last one binds nothing, and stands for the block's results. */
  private statements({ body }: Block<Op>, bareTail = false): Line[] {
    return body.flatMap((stmt) => {
      const isBare = bareTail && stmt === body.at(-1);
      const expression = expressionOf(stmt, (atom) => this.expression(atom));
      const [result] = stmt.results;
      const isFolded = expression && !isBare && this.foldable.has(result);
      if (isFolded && expression.text.length <= LONGEST_FOLDED) {
        this.texts.set(result, expression);
        return [];
      }
      const left = isBare ? "" : this.binder(stmt);
      const right = expression?.text ?? this.notation.operation(stmt, this) ?? this.plain(stmt);
      const [first, ...rest] = join(left, right, this.inThunk && left ? " in" : "");
      return from(stmt.span, [{ ...first, span: stmt.span ?? first.span }, ...rest]);
    });
  }

  private binder(stmt: Stmt<Op>): string {
    if (stmt.results.length === 0) return "";
    const names = stmt.results.map((result) => this.atom(result));
    const typed = stmt.results.map((v, k) => {
      const shape = !isScalar(v.type) && this.notation.shape?.(stmt, v, this);
      return `${names[k]} : ${typeText(v.type).replace(/\]$/, () => (shape ? ` # ${shape}]` : "]"))}`;
    });
    return `let ${tupleText(this.inThunk ? names : typed)} = `;
  }

  private plain({ op, args, blocks }: Stmt<Op>): Text {
    if (isControl(op, "if")) {
      const [yes, no] = blocks.map((block) => this.block(block));
      return join(`if ${this.atom(args[0])} then `, yes, " else ", no);
    }
    if (isControl(op, "call"))
      return `${op.parallel ? "parallel " : ""}${op.callee} (${this.atoms(args)})`;
    if (isControl(op, "guard")) {
      const [condition, site, value, ...details] = args;
      const message = details.reduce(
        (text, detail, k) => text.replaceAll(`{${k}}`, () => `{${this.atom(detail)}}`),
        JSON.stringify(op.message),
      );
      const place = isVar(site) ? ` at ${this.atom(site)}` : "";
      return `guard ${this.atom(value)} by ${this.atom(condition)} else ${message}${place}`;
    }
    const call = args.length > 0 || blocks.length === 0 ? ` (${this.atoms(args)})` : "";
    return join(op.kind + call, ...blocks.flatMap((block) => [" ", this.block(block)]));
  }
}

/** Whether the block's results are just the nameless ones of its last statement. */
function endsInTail({ body, results }: Block<Operation>): boolean {
  const last = body.at(-1);
  if (last?.results.length !== results.length) return false;
  const isNameless = last.op.kind === "continue" || last.results.every(({ name }) => name === "");
  return isNameless && last.results.every((result, k) => result === results[k]);
}

export function constantText(atom: Constant): string {
  const { type, value } = atom;
  if (type === "i64") return `${valueOfConstant(atom)}L`;
  if (type === "bool") return value ? "true" : "false";
  const text = Object.is(value, -0) ? "-0" : String(value);
  return isFloat(type) && /^-?\d+$/.test(text) ? `${text}.0` : text;
}
