/**
 * Runs statements one at a time, each as a unit of its own on one `js` runtime. A statement that is
 * refused, fails or is interrupted leaves the definitions and their values as they were.
 */
import { setImmediate } from "node:timers/promises";
import { runInThisContext } from "node:vm";
import type { Io } from "../../../runtime/js/base.ts";
import type { Echoed } from "../../../runtime/js/echo.ts";
import { NO_TABLES } from "../../../runtime/js/instance.ts";
import type { Program } from "../../../runtime/js/program.ts";
import { Runtime, type Vector } from "../../../runtime/js/runtime.ts";
import { codeOf } from "../../../runtime/node/streams.ts";
import { printJs } from "../../backends/js/print.ts";
import { TARGETS } from "../../backends/targets.ts";
import type { CheckedStatement, Session, TypedProgram } from "../../frontend/program.ts";
import type * as ast from "../../frontend/syntax/ast.ts";
import type { Source } from "../../frontend/syntax/base-parser.ts";
import { inPass } from "../../source/internal-error.ts";
import { translate, type CompilerFlags } from "../options/compiler.ts";

export type ReplFlags = Pick<CompilerFlags, "float"> & { readonly seed: number };

export class Interrupted extends Error {}

/** Is notified of each statement that has succeeded. */
export interface Listener {
  /** `value` is valid only during the call. */
  echo(statement: CheckedStatement, value?: Echoed): void;
  accepted(statement: CheckedStatement): void;
  command(command: ast.Command): void;
}

/** Defers exports, since an interrupt may come between two of them. */
class StagingRuntime extends Runtime {
  private staged: [number, number | Vector][] = [];

  override export(port: number, value: number | Vector): void {
    this.staged.push([port, typeof value === "number" ? value : this.retain(value)]);
  }

  begin({ tables }: Program<Runtime, void>): void {
    [this.tables, this.depth, this.staged] = [tables, 0, []];
  }

  commit(unreachable: readonly number[]): void {
    for (const [port, value] of this.staged.splice(0)) {
      super.export(port, value);
      if (typeof value !== "number") this.release(value);
    }
    for (const port of unreachable) super.export(port, 0);
  }
}

export class Evaluator {
  private readonly compilerFlags: CompilerFlags;
  private readonly runtime: StagingRuntime;
  private running?: CheckedStatement;
  private isInterrupted = false;

  constructor(
    private readonly session: Session,
    private readonly flags: ReplFlags,
    { write, system }: Io,
    private readonly listener: Listener,
  ) {
    // Loading the solver would take longer than a statement may.
    this.compilerFlags = { fusion: "greedy", serialise: true, shortcuts: true };

    const echo = (value: Echoed): void => this.running && listener.echo(this.running, value);
    this.runtime = new StagingRuntime(NO_TABLES, { write, system, echo });
  }

  /** Throws all the errors of checking, or the first of running. The statements before them stay in force. */
  async run(text: Source): Promise<void> {
    const { session, listener } = this;
    const interrupt = (): void => void (this.isInterrupted = true);
    this.isInterrupted = false;
    process.on("SIGINT", interrupt);
    let undo = session.checkpoint();
    try {
      for (const step of session.expand(text)) {
        const checked = inPass("check", () => session.check(step, step.echo));
        if (session.faults.errors.length > 0) continue;
        if (step.syntax?.kind === "command") listener.command(step.syntax);
        if (!checked) continue;
        const unit = session.script.nextUnit();
        if (checked.value) await this.execute(checked, unit);
        else if (step.echo) listener.echo(checked);
        listener.accepted(checked);
        undo = session.checkpoint();
      }
      session.requireSound();
    } catch (error) {
      undo();
      throw error;
    } finally {
      process.off("SIGINT", interrupt);
    }
  }

  /** Takes a statement through the compiler and forgets it, so that the next finds the compiler warm. */
  async warmUp(text: Source): Promise<void> {
    const undo = this.session.checkpoint();
    for (const step of this.session.expand(text)) this.session.check(step, true);
    await this.compile(this.session.script.nextUnit()).finally(undo);
  }

  private async compile(unit: TypedProgram): Promise<Program<Runtime, void>> {
    const imp = await translate(unit, this.compilerFlags, TARGETS.js);
    return inPass("print JavaScript", () => runInThisContext(`"use strict"; (${printJs(imp)})`));
  }

  private async execute(statement: CheckedStatement, unit: TypedProgram): Promise<void> {
    const { runtime } = this;
    const program = await this.compile(unit);
    // A signal that came while compiling is delivered only by the event loop.
    await setImmediate();
    if (this.isInterrupted) throw new Interrupted();
    this.running = statement;
    runtime.begin(program);
    interruptibly(() => program.link(runtime)(this.flags.seed));
    runtime.commit(this.session.portsFreedBy(statement));
  }
}

const WORK = Symbol.for("nessie-ts.repl");

/** Only a script can be stopped by a signal in the middle of a loop. */
function interruptibly(work: () => void): void {
  Object.assign(globalThis, { [WORK]: work });
  try {
    runInThisContext(`globalThis[Symbol.for("${WORK.description}")]()`, {
      breakOnSigint: true,
      displayErrors: false,
    });
  } catch (error) {
    throw codeOf(error) === "ERR_SCRIPT_EXECUTION_INTERRUPTED" ? new Interrupted() : error;
  }
}
