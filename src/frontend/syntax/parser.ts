/**
 * The grammar of statements and commands, and the entry to the parser. Shorthands become calls of
 * the library, as `v[i]` becomes `elt(v, i)`.
 */
import { EOF, type IToken } from "chevrotain";
import { Diagnostic } from "../../source/diagnostic.ts";
import type { SourceFile } from "../../source/span.ts";
import type { Command, Expr, FunctionStatement, Keyword, Signature, Statement } from "./ast.ts";
import type { Source } from "./base-parser.ts";
import { ExpressionParser } from "./expression-parser.ts";
import { stringContents } from "./literals.ts";
import { requireDistinct, toDistinctPattern, toPattern } from "./patterns.ts";
import { tuple } from "./sugar.ts";
import { Name, NotTerminator, T, Terminator, Text } from "./tokens.ts";

/** The commands of the interactive system that mean nothing to a compiler. */
const COMMANDS = "set describe apropos show help ? edit shell defconfig dump get".split(" ");

type ParameterList = Pick<FunctionStatement, "parameters" | "defaults">;

/** An empty statement is none. `end` is the number of the token after its terminator. */
export interface Parsed {
  readonly statement?: Statement | Command;
  readonly end: number;
}

export interface Failure {
  readonly error: Diagnostic;
  /** The number of the first token that the parser did not take. */
  readonly stuck: number;
  /** What the grammar needs there, as the message has it, if the grammar is what refuses. */
  readonly wanted?: string;
}

/** Building a parser costs more than reading most files, so one serves a whole compilation. */
export class Parser extends ExpressionParser {
  /** `validate` has Chevrotain check the grammar itself, which only tests need. */
  constructor({ validate = false } = {}) {
    super(validate);
    this.performSelfAnalysis();
  }

  /** The statements of a file, up to any `exit`. Throws at the first error, whereas `../recovery/` goes on. */
  parse(file: Source): Statement[] {
    return this.parseWithCommands(file).filter((one) => one.kind !== "command");
  }

  parseWithCommands(file: Source): (Statement | Command)[] {
    const { text, start = 0 } = file;
    const tokens = this.lex(" ".repeat(start) + text.slice(start));
    const statements: (Statement | Command)[] = [];
    for (let first = 0; first < tokens.length && statements.at(-1)?.kind !== "exit";) {
      const attempt = this.statementAt(file, tokens, first);
      if ("error" in attempt) throw attempt.error;
      if (attempt.statement) statements.push(attempt.statement);
      first = attempt.end;
    }
    return statements;
  }

  /** The statement that begins at token number `first`. */
  statementAt(file: Source, tokens: IToken[], first: number): Parsed | Failure {
    try {
      return this.read(file, tokens, first, () => this.terminated());
    } catch (error) {
      if (!(error instanceof Diagnostic)) throw error;
      const token = this.errors.at(0)?.token;
      const stuck = !token
        ? this.currIdx + 1
        : token.tokenType === EOF
          ? tokens.length
          : tokens.indexOf(token, first);
      const wanted = /^expected (`.+?`|[^,]*), found (?!an)/.exec(error.message)?.[1];
      return { error, stuck, wanted: token || wanted?.startsWith("`") ? wanted : undefined };
    }
  }

  parseSignature(file: SourceFile): Signature {
    return this.read(file, this.lex(file.text), 0, () => this.signature());
  }

  private readonly terminated = this.RULE("terminated", (): Parsed => {
    const statement = this.OR<Statement | Command | undefined>({
      ERR_MSG: "a statement",
      DEF: [
        { ALT: () => void this.CONSUME(Terminator) },
        {
          ALT: () => {
            const inner = this.SUBRULE(this.statement);
            this.CONSUME2(Terminator);
            return inner;
          },
        },
      ],
    });
    const end = this.currIdx + 1;
    // Chevrotain would complain of the statements that are left.
    this.ACTION(() => (this.currIdx = this.input.length - 1));
    return { statement, end };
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
