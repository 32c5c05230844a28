/**
 * The grammar of statements and commands, and the entry to the parser. Shorthands become calls of
 * the library, as `v[i]` becomes `elt(v, i)`.
 */
import { EOF } from "chevrotain";
import { Diagnostic, type Warn, Warning } from "../../source/diagnostic.ts";
import type { SourceFile } from "../../source/span.ts";
import type { Command, Expr, FunctionStatement, Keyword, Signature, Statement } from "./ast.ts";
import type { Fragment } from "./base-parser.ts";
import { ExpressionParser } from "./expression-parser.ts";
import { pitfallOf, stringContents } from "./literals.ts";
import { requireDistinct, toDistinctPattern, toPattern } from "./patterns.ts";
import { tuple } from "./sugar.ts";
import { Name, NotTerminator, T, Terminator, Text } from "./tokens.ts";

/** The commands of the interactive system that mean nothing to a compiler. */
const COMMANDS = "set describe apropos show help ? edit shell defconfig dump get".split(" ");

type ParameterList = Pick<FunctionStatement, "parameters" | "defaults">;

/** Building a parser costs more than reading most files, so one serves a whole compilation. */
export class Parser extends ExpressionParser {
  /** `validate` has Chevrotain check the grammar itself, which only tests need. */
  constructor({ validate = false } = {}) {
    super(validate);
    this.performSelfAnalysis();
  }

  /** The statements of a file, up to any `exit`. */
  parse(file: SourceFile | Fragment, warn?: Warn): Statement[] {
    return this.parseWithCommands(file, warn).filter((one) => one.kind !== "command");
  }

  parseWithCommands(file: SourceFile | Fragment, warn?: Warn): (Statement | Command)[] {
    const statements = this.read(file, () => this.statements());
    const end = statements.find(({ kind }) => kind === "exit")?.span.start ?? Infinity;
    this.input.forEach((token, k, tokens) => {
      const pitfall = warn && token.startOffset < end && pitfallOf(token, tokens[k - 1]);
      if (pitfall) warn(new Warning(pitfall, this.span(token, token)));
    });
    return statements;
  }

  parseSignature(file: SourceFile): Signature {
    return this.read(file, () => this.signature());
  }

  private readonly statements = this.RULE("statements", (): (Statement | Command)[] => {
    const statements: (Statement | Command)[] = [];
    this.MANY(() => {
      const statement = this.OPTION(() => this.SUBRULE(this.statement));
      this.CONSUME(Terminator);
      if (statement) statements.push(statement);
      if (statement?.kind === "exit") while (!this.sees(EOF)) this.SKIP_TOKEN();
    });
    return statements;
  });

  private readonly statement = this.RULE("statement", (): Statement | Command =>
    this.OR<Statement | Command>({
      ERR_MSG: "a statement",
      DEF: [
        { ALT: () => this.SUBRULE(this.functionStatement) },
        { ALT: () => this.SUBRULE(this.datatypeStatement) },
        { GATE: () => this.seesCommand(["load"]), ALT: () => this.SUBRULE(this.load) },
        {
          GATE: () => this.seesCommand(["exit", "lisp"]),
          ALT: () => ({ kind: "exit", span: this.span(this.CONSUME(Name)) }),
        },
        { GATE: () => this.seesCommand(COMMANDS), ALT: () => this.SUBRULE(this.command) },
        { ALT: () => this.SUBRULE(this.bindingOrExpression) },
      ],
    }),
  );

  private seesCommand(words: readonly string[]): boolean {
    const word = this.LA(1).image.toLowerCase();
    if (!words.includes(word) || (word === "get" && this.sees(Name, T["("]))) return false;
    return ![T["="], T["|="], T["&="]].some((binder) => this.sees(Name, binder));
  }

  private readonly functionStatement = this.RULE("functionStatement", (): Statement => {
    const start = this.CONSUME(T.function);
    const { name } = this.SUBRULE(this.name);
    const span = this.span(start);
    const { parameters, defaults } = this.SUBRULE(this.parameters);
    const signature = this.OPTION(() => {
      this.CONSUME(T[":"]);
      return this.SUBRULE(this.signature);
    });
    const definition = this.OPTION2((): Statement => {
      const doc = this.OPTION3(() => stringContents(this.CONSUME(Text)));
      this.CONSUME(T["="]);
      const body = this.SUBRULE(this.expression);
      return { kind: "function", name, parameters, defaults, signature, doc, body, span };
    });
    if (definition) return definition;
    return signature ? { kind: "declaration", name, signature, span } : this.refuse("`=`");
  });

  private readonly parameters = this.RULE("parameters", (): ParameterList => {
    const { items, keywords } = this.OR<{ items: Expr[]; keywords: Keyword[] }>({
      ERR_MSG: "the parameters of the function",
      DEF: [
        { ALT: () => ({ items: [this.SUBRULE(this.name)], keywords: [] }) },
        { ALT: () => this.parenthesised() },
      ],
    });
    return this.ACTION(() => {
      requireDistinct(keywords.map(({ name, span }) => ({ kind: "name", name, span })));
      return { parameters: items.map(toPattern), defaults: keywords };
    });
  });

  private readonly datatypeStatement = this.RULE("datatypeStatement", (): Statement => {
    const start = this.CONSUME(T.datatype);
    const { name } = this.SUBRULE(this.name);
    const span = this.span(start);
    return { kind: "datatype", name, signature: this.SUBRULE(this.signature), span };
  });

  private readonly load = this.RULE("load", (): Statement => {
    const start = this.CONSUME(Name);
    const operand = this.OPTION(() => this.SUBRULE(this.expression));
    const span = this.span(start);
    if (operand?.kind !== "arguments") return { kind: "load", path: operand, echo: false, span };
    const path = tuple(operand.items, operand.span);
    return { kind: "load", path, echo: asksForEcho(operand.keywords), span };
  });

  private readonly command = this.RULE("command", (): Command => {
    const start = this.LA(1);
    this.OR([
      {
        // The expression of `dump vcode "file" expression` may have a `;` inside it.
        GATE: () => this.sees(Name, Name, Text) && /^vcode$/i.test(this.LA(2).image),
        ALT: () => {
          this.CONSUME(Name);
          this.CONSUME2(Name);
          this.CONSUME(Text);
          this.SUBRULE(this.expression);
        },
      },
      { ALT: () => this.AT_LEAST_ONE(() => this.CONSUME(NotTerminator)) },
    ]);
    return this.ACTION(() => {
      const span = this.span(start);
      const operand = span.file.text.slice(span.start + start.image.length, span.end).trim();
      return { kind: "command", word: start.image.toLowerCase(), operand, span };
    });
  });

  private readonly bindingOrExpression = this.RULE("bindingOrExpression", (): Statement => {
    const start = this.LA(1);
    const left = this.SUBRULE(this.expression);
    const binding = this.OPTION((): Statement => {
      const binder = this.OR([
        { ALT: () => this.CONSUME(T["="]) },
        { ALT: () => this.CONSUME(T["|="]) },
        { ALT: () => this.CONSUME(T["&="]) },
      ]);
      const pattern = this.ACTION(() => toDistinctPattern(left));
      const value = this.SUBRULE2(this.expression);
      this.OPTION2({
        GATE: () => binder.tokenType === T["&="],
        DEF: () => this.SUBRULE(this.keywords),
      });
      return { kind: "binding", pattern, value, span: this.span(start) };
    });
    return binding ?? { kind: "expression", value: left, span: this.span(start) };
  });
}

function asksForEcho(options: readonly Keyword[]): boolean {
  let echo = false;
  for (const { name, value, span } of options) {
    if (name !== "print" && name !== "verbose") {
      throw new Diagnostic("name", `expected \`print\` or \`verbose\`, found \`${name}\``, span);
    }
    if (value.kind !== "literal" || value.base !== "bool") {
      throw new Diagnostic("type", "expected `t` or `f`, found another expression", value.span);
    }
    if (name === "print") echo = value.value === 1;
  }
  return echo;
}
