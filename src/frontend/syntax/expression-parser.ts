/** The grammar of expressions, from the loosest construct to the tightest. */
import type { IOrAlt, IToken } from "chevrotain";
import type { Binding, Each, Expr, Keyword, Link } from "./ast.ts";
import { literal } from "./literals.ts";
import { INFIX } from "./operators.ts";
import { requireDistinct, toDistinctPattern, toPattern } from "./patterns.ts";
import { callBuiltin, inOrder, operatorFunction, prefixed, range, tuple } from "./sugar.ts";
import { Infix, Literal, Name, Prefix, T, Text } from "./tokens.ts";
import { TypeParser } from "./type-parser.ts";

/** An `else if`, an operator or an application takes far less stack than a bracket does. */
const SHALLOW = 0.25;

export abstract class ExpressionParser extends TypeParser {
  protected readonly expression = this.RULE("expression", (): Expr => {
    const start = this.LA(1);
    return tuple(this.items(), this.span(start));
  });

  /** Items with commas between them, up to any keyword argument. */
  private items(): Expr[] {
    const items = [this.SUBRULE(this.item)];
    this.MANY({
      GATE: () => !this.sees(T[","], Name, T[":="]),
      DEF: () => {
        this.CONSUME(T[","]);
        items.push(this.SUBRULE2(this.item));
      },
    });
    return items;
  }

  private readonly item = this.RULE("item", (): Expr => {
    const start = this.LA(1);
    const depth = this.descend();
    const left = this.SUBRULE(this.chain, { ARGS: [0] });
    const lambda = this.OPTION((): Expr => {
      this.CONSUME(T["=>"]);
      const parameter = this.ACTION(() => toPattern(left));
      const body = this.SUBRULE(this.item);
      return { kind: "lambda", parameter, body, span: this.span(start) };
    });
    this.ascend(depth);
    return lambda ?? left;
  });

  /** Precedence climbing, over the operators of level `loosest` and above. */
  private readonly chain = this.RULE("chain", (loosest: number): Expr => {
    const start = this.LA(1);
    const first = this.SUBRULE(this.operand);
    const links: Link[] = [];
    this.MANY({
      GATE: () => INFIX[this.LA(1).tokenType.name]?.level >= loosest,
      DEF: () => {
        const token = this.CONSUME(Infix);
        const symbol = token.tokenType.name;
        const operator = operatorFunction(symbol, this.span(token));
        const level = this.ACTION(() => INFIX[symbol].level + (INFIX[symbol].groupsRight ? 0 : 1));
        const depth = this.descend(SHALLOW);
        links.push({ operator, operand: this.SUBRULE(this.chain, { ARGS: [level] }) });
        this.ascend(depth);
      },
    });
    return links.length === 0 ? first : { kind: "chain", first, links, span: this.span(start) };
  });

  /** A primary, indexed and applied any number of times, or a negation. */
  private readonly operand = this.RULE("operand", (): Expr => {
    const start = this.LA(1);
    const depth = this.descend(0);
    let result = this.OR<Expr>({
      ERR_MSG: "an expression",
      DEF: [
        { ALT: () => this.SUBRULE(this.primary) },
        { ALT: () => this.afterPrefix(this.CONSUME(T["-"])) },
      ],
    });
    this.MANY(() => {
      result = this.OR2<Expr>([
        { IGNORE_AMBIGUITIES: true, ALT: () => this.indexed(result, start) },
        {
          ALT: () => {
            const argument = this.SUBRULE2(this.primary);
            return { kind: "apply", callee: result, argument, span: this.span(start) };
          },
        },
      ]);
      this.descend(SHALLOW);
    });
    this.ascend(depth);
    return result;
  });

  private indexed(sequence: Expr, start: IToken): Expr {
    this.CONSUME(T["["]);
    const index = this.SUBRULE(this.expression);
    this.CONSUME(T["]"]);
    return callBuiltin("elt", "indexing", [sequence, index], this.span(start));
  }

  private afterPrefix(token: IToken): Expr {
    const depth = this.descend();
    const operand = this.SUBRULE(this.operand);
    this.ascend(depth);
    return this.ACTION(() => prefixed(token.image, operand, this.span(token)));
  }

  private readonly primary = this.RULE("primary", (): Expr => this.OR(this.primaries));

  private readonly primaries: IOrAlt<Expr>[] = [
    { ALT: () => this.SUBRULE(this.name) },
    { ALT: () => literal(this.CONSUME(Literal), this.span(this.LA(0))) },
    { ALT: () => literal(this.CONSUME(Text), this.span(this.LA(0))) },
    { ALT: () => this.afterPrefix(this.CONSUME(Prefix)) },
    { ALT: () => this.SUBRULE(this.group) },
    { ALT: () => this.SUBRULE(this.brackets) },
    { ALT: () => this.SUBRULE(this.applyToEach) },
    { ALT: () => this.SUBRULE(this.conditional) },
    { ALT: () => this.SUBRULE(this.letIn) },
    { ALT: () => this.SUBRULE(this.quotedOperator) },
    { ALT: () => this.SUBRULE(this.timing) },
    { ALT: () => this.SUBRULE(this.partial) },
  ];

  private readonly group = this.RULE("group", (): Expr => {
    const start = this.LA(1);
    const { items, keywords } = this.parenthesised();
    const span = this.span(start);
    return keywords.length > 0 ? { kind: "arguments", items, keywords, span } : tuple(items, span);
  });

  /** `(a, b, k := v)`: an expression, the arguments of a call or the parameters of a function. */
  protected parenthesised(): { items: Expr[]; keywords: Keyword[] } {
    this.CONSUME(T["("]);
    const items = this.items();
    const keywords = this.SUBRULE(this.keywords);
    this.CONSUME(T[")"]);
    return { items, keywords };
  }

  protected readonly keywords = this.RULE("keywords", (): Keyword[] => {
    const keywords: Keyword[] = [];
    this.MANY(() => {
      this.CONSUME(T[","]);
      const { name, span } = this.SUBRULE(this.name);
      this.CONSUME(T[":="]);
      keywords.push({ name, value: this.SUBRULE(this.item), span });
    });
    return keywords;
  });

  private readonly brackets = this.RULE("brackets", (): Expr => {
    const start = this.CONSUME(T["["]);
    return this.OR({
      ERR_MSG: "an expression",
      DEF: [{ ALT: () => this.emptySequence(start) }, { ALT: () => this.sequenceOrRange(start) }],
    });
  });

  private emptySequence(start: IToken): Expr {
    this.CONSUME2(T["]"]);
    const elementType = this.OPTION(() => this.SUBRULE(this.atomicType));
    return { kind: "sequence", elements: [], elementType, span: this.span(start) };
  }

  private sequenceOrRange(start: IToken): Expr {
    const elements = this.items();
    const bounds: Expr[] = [];
    this.MANY2({
      GATE: () => elements.length === 1 && bounds.length < 2,
      DEF: () => {
        this.CONSUME(T[":"]);
        bounds.push(this.SUBRULE(this.expression));
      },
    });
    this.CONSUME(T["]"]);
    const span = this.span(start);
    if (bounds.length > 0) return range([...elements, ...bounds], span);
    return { kind: "sequence", elements, span };
  }

  private readonly applyToEach = this.RULE("applyToEach", (): Expr => {
    const start = this.CONSUME(T["{"]);
    const star = this.OPTION(() => this.CONSUME(T["*"]));
    const head = this.SUBRULE(this.expression);
    const afterBody = this.OPTION2(() => {
      this.CONSUME(T[":"]);
      return this.SUBRULE2(this.expression);
    });
    const bindings = [this.SUBRULE(this.generator, { ARGS: [afterBody ?? head] })];
    this.MANY(() => {
      this.CONSUME(T[";"]);
      const left = this.SUBRULE3(this.expression);
      bindings.push(this.SUBRULE2(this.generator, { ARGS: [left] }));
    });
    const sieve = this.OPTION3(() => {
      this.CONSUME(T["|"]);
      return this.SUBRULE4(this.expression);
    });
    this.CONSUME(T["}"]);
    return this.ACTION(() => {
      requireDistinct(bindings.map(({ pattern }) => pattern));
      const body = afterBody && head;
      const each: Each = { kind: "each", body, bindings, sieve, span: this.span(start) };
      return star ? inOrder(each) : each;
    });
  });

  /** The rest of `pattern in sequence`. A bare `x` stands for `x in x`. */
  private readonly generator = this.RULE("generator", (left: Expr): Binding => {
    const value = this.OPTION(() => {
      this.CONSUME(T.in);
      return this.SUBRULE(this.expression);
    });
    if (!value && left.kind !== "name") this.refuse("`in`");
    return this.ACTION(() => ({ pattern: toPattern(left), value: value ?? left }));
  });

  private readonly conditional = this.RULE("conditional", (): Expr => {
    const arms: { start: IToken; condition: Expr; yes: Expr }[] = [];
    const depth = this.descend(0);
    this.AT_LEAST_ONE(() => {
      const start = this.CONSUME(T.if);
      if (arms.length > 0) this.descend(SHALLOW);
      const condition = this.SUBRULE(this.expression);
      this.CONSUME(T.then);
      arms.push({ start, condition, yes: this.SUBRULE2(this.expression) });
      this.CONSUME(T.else);
    });
    const last = this.SUBRULE3(this.expression);
    this.ascend(depth);
    return arms.reduceRight(
      (no, { start, ...arm }): Expr => ({ kind: "if", ...arm, no, span: this.span(start) }),
      last,
    );
  });

  /** A `let` whose body is a `let` is read as one list of bindings. */
  private readonly letIn = this.RULE("letIn", (): Expr => {
    const start = this.LA(1);
    const bindings: Binding[] = [];
    this.AT_LEAST_ONE(() => {
      this.CONSUME(T.let);
      bindings.push(this.SUBRULE(this.binding));
      this.MANY({
        GATE: () => !this.sees(T[";"], T.in),
        DEF: () => {
          this.CONSUME(T[";"]);
          bindings.push(this.SUBRULE2(this.binding));
        },
      });
      this.OPTION(() => this.CONSUME2(T[";"]));
      this.CONSUME(T.in);
    });
    const body = this.SUBRULE(this.expression);
    return { kind: "let", bindings, body, span: this.span(start) };
  });

  private readonly binding = this.RULE("binding", (): Binding => {
    const left = this.SUBRULE(this.expression);
    this.CONSUME(T["="]);
    const pattern = this.ACTION(() => toDistinctPattern(left));
    return { pattern, value: this.SUBRULE2(this.expression) };
  });

  private readonly quotedOperator = this.RULE("quotedOperator", (): Expr => {
    const start = this.CONSUME(T["'"]);
    const { tokenType } = this.OR({
      ERR_MSG: "an operator",
      DEF: [{ ALT: () => this.CONSUME(Infix) }, { ALT: () => this.CONSUME(Prefix) }],
    });
    return this.ACTION(() => operatorFunction(tokenType.name, this.span(start)));
  });

  private readonly timing = this.RULE("timing", (): Expr => {
    const start = this.CONSUME(T.time);
    return { kind: "time", operand: this.SUBRULE(this.group), span: this.span(start) };
  });

  private readonly partial = this.RULE("partial", (): Expr => {
    const start = this.CONSUME(T.closure);
    return callBuiltin("__closure", "`closure`", [this.SUBRULE(this.expression)], this.span(start));
  });
}
