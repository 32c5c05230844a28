/** Where the values of a run go: to standard output, as NESL or JSON, and the last to `--output`. */
import { copyEchoed, type TypedValue } from "../../../runtime/js/columns.ts";
import { echoText, type Echoed } from "../../../runtime/js/echo.ts";
import { formatOf, typeOfFormat } from "../../../runtime/js/formats.ts";
import type { Column } from "../../../runtime/js/value-types.ts";
import { abbreviate } from "../../data/abbreviate.ts";
import { writeJson } from "../../data/write-text.ts";
import type { Display } from "../../frontend/core/ir.ts";
import { partsOf } from "../../frontend/mono/traverse.ts";
import type { TypedProgram } from "../../frontend/program.ts";
import { location, type Span } from "../../source/span.ts";
import { UsageError } from "../errors.ts";
import type { DataFlags } from "../options/data.ts";
import { Output } from "./output.ts";
import { isPicture } from "../picture-file.ts";
import { PlotOutput } from "./plot-output.ts";
import type { Stream } from "./stream.ts";

export interface Screen {
  readonly abbreviates: boolean;
  readonly write: (bytes: Uint8Array) => void;
  readonly writeError: (bytes: Uint8Array) => void;
}

function hasFunction(display: Display): boolean {
  if (display.kind === "pair") return hasFunction(display.first) || hasFunction(display.rest);
  if (display.kind === "sequence") return hasFunction(display.element);
  return display.kind === "datatype" ? hasFunction(display.inner) : display.kind === "function";
}

export class Results {
  wasAbbreviated = false;
  /** Of the statements that give a value. */
  private readonly spans: readonly Span[];
  private received = 0;
  private watcher?: (place: string) => void;
  private last?: TypedValue;

  private constructor(
    shown: readonly { span: Span }[],
    private readonly flags: DataFlags,
    private readonly screen: Screen,
    /** For the rows of a stream, or else for the last value. */
    private readonly output?: Output | PlotOutput,
    /** One whose steps give rows. */
    private readonly stream?: Stream,
  ) {
    this.spans = shown.map(({ span }) => span);
  }

  /** Refuses at once what the types show cannot be written. */
  static async open(
    program: TypedProgram,
    flags: DataFlags,
    screen: Screen,
    stream?: Stream,
  ): Promise<Results> {
    const shown = partsOf(program.monomorphic)
      .flat()
      .flatMap(({ display, span }) => (display ? [{ display, span }] : []));
    if (stream?.rows) {
      const rows = await Output.open(flags, stream.rows, screen.write, { inPieces: true });
      // The state must not pass for one more row.
      const write = flags.output === undefined ? screen.writeError : screen.write;
      return new Results(shown.slice(-1), flags, { ...screen, write }, rows, stream);
    }
    const isWritten = flags.output !== undefined || flags.header !== undefined;
    const asData = flags.json ? shown : isWritten ? shown.slice(-1) : [];
    const refused = asData.find(({ display }) => hasFunction(display));
    if (refused)
      throw new UsageError(
        `the value at ${location(refused.span)} holds a function, which is not data`,
      );
    if (!isWritten) return new Results(shown, flags, screen);
    if (shown.length === 0)
      throw new UsageError(
        `${flags.output === undefined ? "--header" : "--output"} needs a value: use --entry, or end the program with an expression`,
      );
    const type = typeOfFormat(formatOf(shown[shown.length - 1].display));
    const output = isPicture(flags.output)
      ? new PlotOutput(flags.output, flags, type, screen.write)
      : await Output.open(flags, type, screen.write);
    return new Results(shown, flags, screen, output);
  }

  /** Whether values must come as values, since their plain text will not do. */
  get wantsValues(): boolean {
    return Boolean(this.flags.json) || this.output !== undefined || this.screen.abbreviates;
  }

  /** Tells the watcher which value the run is working towards, now and whenever that changes. */
  watch(watcher: (place: string) => void): void {
    this.watcher = watcher;
    const next = this.wantsValues && this.spans.length > 1 && this.spans.at(this.received);
    watcher(next ? `: value ${this.received + 1} of ${this.spans.length}, line ${next.line}` : "");
  }

  receive(value: Echoed): void {
    const { stream, output, screen } = this;
    if (++this.received <= (stream?.steps ?? 0)) return this.addRows(copyOf(value));
    if (output && !stream && this.received === this.spans.length) this.last = copyOf(value);
    else if (this.flags.json) writeJson(copyOf(value), (text) => screen.write(Buffer.from(text)));
    else if (!screen.abbreviates) echoText(value.format, value.leaves, screen.write);
    else if (abbreviate(value, screen.write)) this.wasAbbreviated = true;
    if (this.watcher) this.watch(this.watcher);
  }

  /** After a run that has succeeded. */
  async save(): Promise<void> {
    const { output, last } = this;
    if (output && !last && !this.stream)
      throw new UsageError(
        `cannot write ${this.flags.output ?? "the table"}: the program ended before its last value`,
      );
    if (last) output?.add(last);
    await output?.finish();
  }

  /** After any run. */
  close(): void {
    if (this.output instanceof Output) this.output.close();
  }

  private addRows(rows: TypedValue): void {
    const hasRows = (column: Column): boolean =>
      column.kind === "pair"
        ? hasRows(column.first) || hasRows(column.rest)
        : column.kind === "sequence" && column.lengths[0] > 0;
    if (hasRows(rows.column)) this.output?.add(rows);
  }
}

function copyOf(value: Echoed): TypedValue {
  try {
    return copyEchoed(value);
  } catch (error) {
    throw error instanceof RangeError
      ? new UsageError(`cannot write the value: ${error.message}`)
      : error;
  }
}
