/**
 * Groups the tokens of a valid program into a concrete syntax tree.
 *
 *   -(x + 1)[i]        prefix( `-`  apply( bracket( `(` chain(`x` `+` `1`) `)` )  bracket(…) ) )
 *
 * The compiler's tree has lost parentheses, sugar and spelling; this one holds every token, in order.
 * The compiler's parser has accepted the text, so this grammar can be loose: it reads patterns and
 * types as expressions, and reports nothing.
 */
import { EOF, type TokenType } from "chevrotain";
import type { Command, Statement } from "../frontend/syntax/ast.ts";
import { INFIX } from "../frontend/syntax/operators.ts";
import { Literal, Name, Prefix, T, Terminator, Text } from "../frontend/syntax/tokens.ts";
import type { Token } from "./tokens.ts";

export type Node = Token | Branch;

export interface Branch {
  readonly kind:
    | "file"
    /** What it says, if anything, and the terminator. */
    | "statement"
    /** Clauses: the keyword with the name and parameters, then any type, context and doc string. */
    | "header"
    /** A left side, one of `=`, `|=`, `&=`, `:=`, `=>` and `in`, and a right side. */
    | "binding"
    /** A keyword or an operator, and what it introduces. */
    | "clause"
    /** Items, with `,` or `;` after each but perhaps the last. */
    | "list"
    /** An operand, and clauses whose operators are of one level. */
    | "chain"
    | "prefix"
    /** A function or a sequence, and its arguments or indices. */
    | "apply"
    /** The opener, the contents if any, and the closer. */
    | "bracket"
    /** Bounds, with `:` between them. */
    | "range"
    /** What stands between braces: the first part, and the clauses of `:` and `|`. */
    | "each"
    /** The clauses of `if`, `then` and `else`. An `else if` goes on in the same list. */
    | "if"
    /** The clauses of `let` and `in`, likewise. */
    | "let";
  readonly parts: readonly Node[];
}

const OPENERS = [T["("], T["["], T["{"]];
const PRIMARIES = [Name, Literal, Prefix, T.if, T.let, T["'"], T.time, T.closure, ...OPENERS];

/** `statements` are what the compiler's parser made of the same `source`. */
export function readTree(
  source: string,
  tokens: readonly Token[],
  statements: readonly (Statement | Command)[],
): Branch {
  const reader = new Reader(source, tokens);
  const byStart = new Map(statements.map((one) => [one.span.start, one]));
  const parts: Node[] = [];
  while (!reader.sees(EOF)) {
    const known = byStart.get(reader.peek().start);
    parts.push(reader.statement(known));
    if (known?.kind === "exit" && !reader.sees(EOF)) parts.push(reader.verbatim(source.length));
  }
  return { kind: "file", parts: [...parts, reader.peek()] };
}

export function firstToken(node: Node): Token {
  return node.kind === "token" ? node : firstToken(node.parts[0]);
}

function branch(kind: Branch["kind"], parts: readonly Node[]): Node {
  return parts.length === 1 ? parts[0] : { kind, parts };
}

class Reader {
  private at = 0;
  /** A string after a type is the doc string, and not an argument. */
  private inType = false;

  constructor(
    private readonly source: string,
    private readonly tokens: readonly Token[],
  ) {}

  peek(ahead = 0): Token {
    return this.tokens[Math.min(this.at + ahead, this.tokens.length - 1)];
  }

  /** Whether the coming tokens are of these types. */
  sees(...types: readonly TokenType[]): boolean {
    return types.every((wanted, k) => {
      const { type } = this.peek(k);
      return type === wanted || type.CATEGORIES?.includes(wanted);
    });
  }

  /** All the text up to offset `end`, as one token. */
  verbatim(end: number): Token {
    const first = this.take();
    let last = first;
    while (this.peek().start < end) last = this.take();
    return { ...first, text: this.source.slice(first.start, last.start + last.text.length) };
  }

  statement(known: Statement | Command | undefined): Node {
    if (this.sees(Terminator)) return this.take();
    const said =
      known?.kind === "command"
        ? this.verbatim(known.span.end)
        : this.bound(this.left(), [T["="], T["|="], T["&="]], () => this.arguments());
    return branch("statement", [said, this.take()]);
  }

  private take(): Token {
    return this.tokens[this.at++];
  }

  private clause(read: () => Node): Node {
    return branch("clause", [this.take(), read()]);
  }

  private clauseIf(type: TokenType, read: () => Node): Node[] {
    return this.sees(type) ? [this.clause(read)] : [];
  }

  private bound(left: Node, binders: readonly TokenType[], read: () => Node): Node {
    return binders.includes(this.peek().type)
      ? branch("binding", [left, this.take(), read()])
      : left;
  }

  private separated(kind: "list" | "range", goesOn: () => boolean, read: () => Node): Node {
    const parts = [read()];
    while (goesOn()) {
      parts.push(this.take());
      if (!this.sees(T.in)) parts.push(read());
    }
    return branch(kind, parts);
  }

  private left(): Node {
    const isFunction = this.sees(T.function);
    if (!isFunction && !this.sees(T.datatype)) return this.expression();
    const parts = [
      this.clause(() =>
        isFunction ? branch("apply", [this.take(), this.primary()]) : this.type(),
      ),
      ...this.clauseIf(T[":"], () => this.type()),
      ...this.clauseIf(T["::"], () => this.context()),
    ];
    return branch("header", this.sees(Text) ? [...parts, this.take()] : parts);
  }

  private type(): Node {
    this.inType = true;
    const type = this.expression();
    this.inType = false;
    return type;
  }

  private context(): Node {
    if (this.sees(T["("])) return branch("bracket", [this.take(), this.context(), this.take()]);
    const constraint = (): Node => branch("binding", [this.take(), this.take(), this.take()]);
    return this.separated("list", () => this.sees(T[";"], Name, T.in), constraint);
  }

  private arguments(): Node {
    return this.separated(
      "list",
      () => this.sees(T[","]),
      () => this.item(),
    );
  }

  private expression(): Node {
    const goesOn = (): boolean => this.sees(T[","]) && !this.sees(T[","], Name, T[":="]);
    return this.separated("list", goesOn, () => this.item());
  }

  private item(): Node {
    return this.bound(this.chain(0), [T["=>"], T[":="]], () => this.item());
  }

  /** The operators above level `looser`. */
  private chain(looser: number): Node {
    const coming = (): number => INFIX[this.peek().type.name]?.level ?? 0;
    let result = this.operand();
    for (let level = coming(); level > looser; level = coming()) {
      const parts = [result];
      while (coming() === level) parts.push(this.clause(() => this.chain(level)));
      result = branch("chain", parts);
    }
    return result;
  }

  private operand(): Node {
    if (this.sees(T["-"])) return branch("prefix", [this.take(), this.operand()]);
    const parts = [this.primary()];
    while (PRIMARIES.some((type) => this.sees(type)) || (this.sees(Text) && !this.inType))
      parts.push(this.primary());
    return branch("apply", parts);
  }

  private primary(): Node {
    const enclosed = (read: () => Node): Node =>
      branch("bracket", [this.take(), read(), this.take()]);
    if (this.sees(Prefix)) return branch("prefix", [this.take(), this.operand()]);
    if (this.sees(T["'"])) return branch("prefix", [this.take(), this.take()]);
    if (this.sees(T["["], T["]"])) return branch("bracket", [this.take(), this.take()]);
    if (this.sees(T["("])) return enclosed(() => this.arguments());
    if (this.sees(T["{"])) return enclosed(() => this.each());
    if (this.sees(T["["]))
      return enclosed(() =>
        this.separated(
          "range",
          () => this.sees(T[":"]),
          () => this.expression(),
        ),
      );
    if (this.sees(T.if)) return this.conditional();
    return this.sees(T.let) ? this.letIn() : this.take();
  }

  private bindings(binder: TokenType): Node {
    const binding = (): Node => this.bound(this.expression(), [binder], () => this.expression());
    return this.separated("list", () => this.sees(T[";"]), binding);
  }

  private each(): Node {
    const generators = (): Node => this.bindings(T.in);
    return branch("each", [
      this.sees(T["*"]) ? this.clause(generators) : generators(),
      ...this.clauseIf(T[":"], generators),
      ...this.clauseIf(T["|"], () => this.expression()),
    ]);
  }

  private conditional(): Node {
    const clause = (): Node => this.clause(() => this.expression());
    const parts = [clause(), clause()];
    while (this.sees(T.else, T.if)) parts.push(this.clause(clause), clause());
    return branch("if", [...parts, clause()]);
  }

  private letIn(): Node {
    const clause = (): Node => this.clause(() => this.bindings(T["="]));
    const parts = [clause()];
    while (this.sees(T.in, T.let)) parts.push(this.clause(clause));
    return branch("let", [...parts, this.clause(() => this.expression())]);
  }
}
