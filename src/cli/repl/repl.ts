/** The read-eval-print loop: lines are cut into statements, and each is evaluated in turn. */
import { isatty } from "node:tty";
import { version } from "../../../package.json";
import { OutputClosed, type ProcessIo } from "../../../runtime/node/io.ts";
import { evaluateLoadPath } from "../../backends/interp/interpret.ts";
import { Session } from "../../frontend/program.ts";
import type { Command } from "../../frontend/syntax/ast.ts";
import type { Fragment } from "../../frontend/syntax/base-parser.ts";
import { Splitter } from "../../frontend/syntax/splitter.ts";
import { readIfThere } from "../../node/source-files.ts";
import { Diagnostic, type Warn } from "../../source/diagnostic.ts";
import { explain } from "../errors.ts";
import { floatTypeOf } from "../options/compiler.ts";
import { Evaluator, Interrupted, type ReplFlags } from "./evaluator.ts";
import { Help, HELP } from "./help.ts";
import { CANCELLED, PipedInput, TerminalInput, type Input } from "./input.ts";
import { Transcript } from "./transcript.ts";

const [PROMPT, CONTINUATION] = ["nesl> ", "  ... "];
const SOURCE_NAME = "<stdin>";
/** Whoever needs one of these may not know about `;`. */
const NEEDS_NO_TERMINATOR = /^\s*(exit|help|\?)\s*$/i;
const WARM_UP = "let s = {float(x) : x in [0:9] | x > 1} in sum(s), @(s[0]), plus_scan(s ++ s);";

export class Repl {
  private readonly isInteractive = isatty(0) && isatty(1);
  private readonly session: Session;
  private readonly help: Help;
  private readonly transcript: Transcript;
  private readonly evaluator: Evaluator;
  private readonly warn: Warn = (warning) => this.transcript.printError(`${warning.render()}\n`);

  constructor(
    flags: ReplFlags,
    private readonly io: ProcessIo,
  ) {
    this.session = new Session(
      { readFile: readIfThere, evaluate: evaluateLoadPath, warn: this.warn },
      floatTypeOf(flags),
    );
    this.help = new Help(this.session);
    const transcript = (this.transcript = new Transcript(io, isatty(1)));
    this.evaluator = new Evaluator(
      this.session,
      flags,
      { write: transcript.write, system: io.system },
      {
        echo: (statement, value) => transcript.echo(statement, value),
        accepted: (statement) => this.help.note(statement),
        command: (command) => this.runCommand(command),
      },
    );
  }

  async run(): Promise<void> {
    const input = await this.start();
    const splitter = new Splitter(SOURCE_NAME, !this.isInteractive);
    while (!this.session.exited) {
      this.transcript.print("");
      this.io.flush();
      const line = await input.next(splitter.isIdle ? PROMPT : CONTINUATION);
      if (line === undefined) return this.finish(splitter.rest());
      if (line === CANCELLED) {
        splitter.rest();
        continue;
      }
      const isBare = splitter.isIdle && NEEDS_NO_TERMINATOR.test(line);
      for (const fragment of splitter.push(isBare ? `${line};` : line)) {
        if (!this.session.exited && !(await this.evaluate(fragment))) break;
      }
    }
  }

  private async start(): Promise<Input> {
    if (!this.isInteractive) return new PipedInput(this.io.system);
    this.transcript.print(`nessie-ts ${version}. Statements end with ";". Try "help".\n`);
    this.io.flush();
    // A second Ctrl-C may come just after the statement has stopped.
    process.on("SIGINT", () => {});
    await this.evaluator.warmUp({ name: "", text: WARM_UP });
    return new TerminalInput(() => this.help.names());
  }

  /** The last statement of a pipe may do without its terminator. */
  private async finish(rest: Fragment): Promise<void> {
    if (this.isInteractive) return this.transcript.print("\n");
    const terminated = { ...rest, text: `${rest.text};` };
    await this.evaluate(this.isWellFormed(terminated) ? terminated : rest);
  }

  private isWellFormed(fragment: Fragment): boolean {
    try {
      this.session.parser.parse(fragment);
      return true;
    } catch (error) {
      if (error instanceof Diagnostic) return false;
      throw error;
    }
  }

  /** False if it was interrupted. */
  private async evaluate(fragment: Fragment): Promise<boolean> {
    try {
      await this.evaluator.run(fragment);
    } catch (error) {
      if (error instanceof OutputClosed) throw error;
      const isInterrupt = error instanceof Interrupted;
      this.transcript.printError(isInterrupt ? "\ninterrupted\n" : explain(error).text);
      return !isInterrupt;
    }
    return true;
  }

  private runCommand({ word, operand, span }: Command): void {
    const { transcript, help } = this;
    const subject = unquoted(operand).toLowerCase();
    if (word === "help" || word === "?") {
      transcript.print(subject === "" ? HELP : help.describe(subject, span));
    } else if (word === "describe" || word === "apropos") {
      if (subject === "") throw new Diagnostic("syntax", `expected a name after \`${word}\``, span);
      transcript.print(word === "describe" ? help.describe(subject, span) : help.apropos(subject));
    } else if (this.isInteractive) {
      transcript.printError(`nessie-ts: note: \`${word}\` has no effect\n`);
    }
  }
}

/** Of `("sum")`, `'+` and `!len-put`, the name. */
function unquoted(operand: string): string {
  return operand.replace(/^\((.*)\)$/s, "$1").replace(/^"(.*)"$|^[!']/s, "$1");
}
