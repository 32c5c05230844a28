/**
 * What printing imp as C, JavaScript and WGSL has in common. A target supplies its types, its
 * spelling of the primitives, and the statements in which the languages really differ.
 */
import { Names } from "../../ir/names.ts";
import type { ScalarType } from "../../ir/scalar-types.ts";
import { operandType, type ScalarOp } from "../../ir/scalars.ts";
import { int, variable, type Constant, type Site, type Var } from "../../ir/syntax.ts";
import { excerpt, location, sourceLine, type Span } from "../../source/span.ts";
import { apply } from "./builder.ts";
import { scalarOf, typeOf } from "./ir.ts";
import type { Expr, For, Gather, ImpFn, ImpProgram, ImpStmt, LaneCall, RuntimeCall } from "./ir.ts";
import { fallsThrough, stepsOf } from "./traverse.ts";

/** The statements that each target prints in its own way. */
export type TargetStmt = Extract<
  ImpStmt,
  {
    kind: "store" | "call" | "fork" | "launch" | "return" | "fail" | "literal" | "echo";
  }
>;

export const OPERATORS: Partial<Record<ScalarOp, string>> = {
  ...{ add: "+", sub: "-", mul: "*", div: "/", and: "&", or: "|", xor: "^" },
  ...{ eq: "==", ne: "!=", lt: "<", le: "<=" },
};

/** CUDA and WGSL agree on these. */
export function atomicName(op: ScalarOp | "store"): string {
  return `atomic${op[0].toUpperCase()}${op.slice(1)}`;
}

/** Letters, digits and single underscores, starting with a letter: a name in every target. */
function identifier(hint: string, fallback: string): string {
  const words = hint.replace(/[A-Z]/g, (c) => `_${c.toLowerCase()}`).match(/[a-z0-9]+/g) ?? [];
  const name = words.join("_").slice(0, 40).replace(/_$/, "");
  return /^[a-z]/.test(name) ? name : fallback + name;
}

/** The text before and after the message of an error at a site. */
export function siteTexts({ span, callee }: Site): [string, string] {
  return [`${location(span)}: error: `, `${callee ? ` (in ${callee})` : ""}\n${excerpt(span)}\n`];
}

export abstract class ImpPrinter {
  private lines: string[] = [];
  private depth = 0;
  // The suffixes keep the user's names clear of keywords, of the runtime and of each other.
  private readonly functionNames = new Names<string>(
    (hint, n) => `${identifier(hint, "f")}_fn${n || ""}`,
  );
  private variableNames = new Names<Var>();
  private readonly loops: (readonly Var[])[] = [];

  constructor(protected readonly program: ImpProgram) {}

  /** `name` declared to hold a value of the variable's type, without the initialiser. */
  protected abstract declaration(v: Var): string;
  protected abstract constant(value: Constant): string;
  protected abstract operation(op: ScalarOp, type: ScalarType, args: readonly string[]): string;
  protected abstract load(vector: Var, index: Expr): string;
  protected abstract runtime(call: RuntimeCall): string;
  protected abstract special(stmt: TargetStmt): void;

  /** The arguments with which every target reports a failure. */
  protected failure({ site, message, details }: Extract<ImpStmt, { kind: "fail" }>): string {
    const [first = int(0), second = int(0)] = details;
    return this.list([site, int(message), first, second]);
  }

  protected readonly forever: string = "for (;;)";

  line(text: string): void {
    this.lines.push(text && "  ".repeat(Math.min(this.depth, 40)) + text);
  }

  /** `head { ... }`, then `tail`. */
  braces(head: string, fill: () => void, tail = ""): void {
    this.line(`${head} {`.trimStart());
    this.depth++;
    fill();
    this.depth--;
    this.line(`}${tail}`);
  }

  /** Gives what `fill` prints, instead of printing it. */
  capture(fill: () => void): string {
    const { lines, depth } = this;
    [this.lines, this.depth] = [[], 0];
    fill();
    const text = this.lines.join("\n");
    [this.lines, this.depth] = [lines, depth];
    return text;
  }

  name(v: Var): string {
    return this.variableNames.of(v, identifier(v.name, "t"));
  }

  functionName(name: string): string {
    return this.functionNames.of(name, name);
  }

  /** Starts a function: fresh names, and its source line as a comment. */
  protected begin({ span }: ImpFn): void {
    this.variableNames = new Names((hint, n) => `${hint}_${n}`);
    if (span) this.line(`// ${commentOn(span)}`);
  }

  expr(expr: Expr): string {
    switch (expr.kind) {
      case "var":
        return this.name(expr);
      case "constant":
        return this.constant(expr);
      case "load":
        return this.load(expr.vector, expr.index);
      case "runtime":
        return this.runtime(expr);
      case "lanes":
        return this.lanes(expr);
      case "apply":
        return this.apply(expr);
    }
  }

  protected apply({ op, args }: Extract<Expr, { kind: "apply" }>): string {
    return this.operation(
      op,
      operandType(op, args.map(scalarOf)),
      args.map((arg) => this.expr(arg)),
    );
  }

  /** This and `gather` are in the notation of dumps. A target that has vector lanes spells them itself. */
  protected lanes({ op, args }: LaneCall): string {
    return `lanes.${op}(${this.list(args)})`;
  }

  protected gather({ indices, fields, records }: Gather): void {
    const registers = this.list(fields.map((field) => field.register));
    const from = records
      ? `records ${this.name(records.table)}`
      : this.list(fields.map((field) => field.vector));
    this.line(`${registers} = gather ${from} at ${this.bare(indices)};`);
  }

  /** An expression that stands alone, and so needs no parentheses. */
  bare(expr: Expr): string {
    const text = this.expr(expr);
    if (!text.startsWith("(")) return text;
    let [depth, closes] = [1, 0];
    while (depth > 0) depth += text[++closes] === "(" ? 1 : text[closes] === ")" ? -1 : 0;
    return closes === text.length - 1 ? text.slice(1, -1) : text;
  }

  protected list(exprs: readonly Expr[]): string {
    return exprs.map((expr) => this.bare(expr)).join(", ");
  }

  body(stmts: readonly ImpStmt[]): void {
    for (const stmt of stmts) this.stmt(stmt);
  }

  protected stmt(stmt: ImpStmt): void {
    switch (stmt.kind) {
      case "let":
        return this.line(
          `${this.declaration(stmt.variable)}${stmt.value ? ` = ${this.bare(stmt.value)}` : ""};`,
        );
      case "set":
        return this.line(`${this.name(stmt.variable)} = ${this.bare(stmt.value)};`);
      case "runtime":
      case "lanes":
        return this.line(`${this.bare(stmt)};`);
      case "gather":
        return this.gather(stmt);
      case "break":
        return this.line("break;");
      case "if":
        this.braces(`if (${this.test(stmt)})`, () => this.body(stmt.yes));
        if (stmt.no.length > 0) this.braces("else", () => this.body(stmt.no));
        return;
      case "for":
        return this.for(stmt);
      case "loop":
        return this.braces(this.forever, () => {
          this.inLoop(stmt.state, () => this.body(stmt.body));
          if (fallsThrough(stmt.body)) this.line("break;");
        });
      case "continue":
        this.advance(stmt.values);
        return this.line("continue;");
      case "prefix":
        return this.body(stepsOf(stmt));
      case "compress": {
        // Writing whatever the flag, and then perhaps advancing, needs no branch.
        const { cursor, flag, writes } = stmt;
        this.body(writes.map((write) => ({ kind: "store", index: cursor, ...write })));
        return this.stmt({
          kind: "set",
          variable: cursor,
          value: apply("add", cursor, apply("select", flag, int(1), int(0))),
        });
      }
      default:
        return this.special(stmt);
    }
  }

  protected test({ condition }: Extract<ImpStmt, { kind: "if" }>): string {
    return this.bare(condition);
  }

  protected for({ index, from, to, step, body }: For): void {
    const i = this.name(index);
    const advance = step ? `${i} += ${this.bare(step)}` : `${i}++`;
    const head = `for (${this.declaration(index)} = ${this.bare(from)}; ${i} < ${this.expr(to)}; ${advance})`;
    this.braces(head, () => this.body(body));
  }

  protected inLoop(state: readonly Var[], fill: () => void): void {
    this.loops.push(state);
    fill();
    this.loops.pop();
  }

  /** Gives the state of the innermost loop its next values. */
  protected advance(values: readonly Expr[]): void {
    const state = this.loops[this.loops.length - 1];
    const changed = state.flatMap((target, k) =>
      values[k] === target ? [] : [{ target, value: values[k] }],
    );
    const held = changed.map(({ target, value }) => {
      if (value.kind === "constant" || (value.kind === "var" && !state.includes(value)))
        return value;
      const next = variable(`next_${target.name}`, typeOf(value));
      this.stmt({ kind: "let", variable: next, value });
      return next;
    });
    changed.forEach(({ target }, k) =>
      this.stmt({ kind: "set", variable: target, value: held[k] }),
    );
  }
}

/** Printable ASCII that cannot end or extend a line comment, a template or a script element. */
function commentOn(span: Span): string {
  const text = `${location(span)}: ${sourceLine(span).text.trim()}`;
  return text.replace(/[^ -~]|\\|\?(?=\?)|<(?=[/!])|`|\$(?=\{)/g, " ").trimEnd();
}
