/** Where the values of a run go: to standard output, as NESL or JSON, and the last to `--output`. */
import { extname } from "node:path";
import { columnOf, copyEchoed, type TypedValue } from "../../../runtime/js/columns.ts";
import { echoText, type Echoed } from "../../../runtime/js/echo.ts";
import { formatOf, typeOfFormat } from "../../../runtime/js/formats.ts";
import { typeText } from "../../../runtime/js/value-types.ts";
import { abbreviate } from "../../data/abbreviate.ts";
import { DataError } from "../../data/datum.ts";
import { writeNpy } from "../../data/write-npy.ts";
import { writeCsv, writeJson } from "../../data/write-text.ts";
import type { Display } from "../../frontend/core/ir.ts";
import type { TypedProgram } from "../../frontend/program.ts";
import { location, type Span } from "../../source/span.ts";
import type { DataFlags } from "../options/data.ts";
import { UsageError } from "../errors.ts";
import { checkWritable, writeAtomically } from "../files.ts";

type Writer = (value: TypedValue, write: (piece: string | Uint8Array) => void) => void;

const WRITERS: Partial<Record<string, Writer>> = {
  ".json": writeJson,
  ".npy": writeNpy,
  ".csv": writeCsv,
  ".tsv": (value, write) => writeCsv(value, write, "\t"),
};

/** Refuses a path that `--output` could not write. */
export function checkOutput(path: string): void {
  writerFor(path);
  checkWritable(path);
}

function writerFor(path: string): Writer {
  const writer = WRITERS[extname(path).toLowerCase()];
  if (writer) return writer;
  throw new UsageError(
    `cannot tell the format of ${path}: its name must end in ${Object.keys(WRITERS).join(", ")}`,
  );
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

  /** Refuses at once what the types show cannot be written. */
  constructor(
    program: TypedProgram,
    private readonly flags: DataFlags,
    private readonly abbreviates: boolean,
    private readonly write: (bytes: Uint8Array) => void,
  ) {
    const { output, json } = flags;
    const shown = program.monomorphic.statements.flatMap(({ display, span }) =>
      display ? [{ display, span }] : [],
    );
    this.spans = shown.map(({ span }) => span);
    const asData = json ? shown : output === undefined ? [] : shown.slice(-1);
    const refused = asData.find(({ display }) => hasFunction(display));
    if (refused)
      throw new UsageError(
        `the value at ${location(refused.span)} holds a function, which is not data`,
      );
    if (output === undefined) return;
    if (shown.length === 0)
      throw new UsageError(
        "--output needs a value: use --entry, or end the program with an expression",
      );
    const type = typeOfFormat(formatOf(asData[asData.length - 1].display));
    const zeros = Array<number>(2 * formatOf(type).length).fill(0);
    this.encode({ type, column: columnOf(type, zeros) }, output, () => undefined);
  }

  /** Whether values must come as values, since their plain text will not do. */
  get wantsValues(): boolean {
    return Boolean(this.flags.json) || this.flags.output !== undefined || this.abbreviates;
  }

  /** Tells the watcher which value the run is working towards, now and whenever that changes. */
  watch(watcher: (place: string) => void): void {
    this.watcher = watcher;
    const next = this.wantsValues && this.spans.length > 1 && this.spans.at(this.received);
    watcher(next ? `: value ${this.received + 1} of ${this.spans.length}, line ${next.line}` : "");
  }

  receive(value: Echoed): void {
    const isLast = ++this.received === this.spans.length;
    if (isLast && this.flags.output !== undefined) this.last = copyOf(value);
    else if (this.flags.json) writeJson(copyOf(value), (text) => this.write(Buffer.from(text)));
    else if (!this.abbreviates) echoText(value.format, value.leaves, this.write);
    else if (abbreviate(value, this.write)) this.wasAbbreviated = true;
    if (this.watcher) this.watch(this.watcher);
  }

  /** After a run that has succeeded. */
  save(): void {
    const [{ output }, value] = [this.flags, this.last];
    if (output === undefined) return;
    if (!value)
      throw new UsageError(`cannot write ${output}: the program ended before its last value`);
    writeAtomically(output, (write) => this.encode(value, output, write));
  }

  private encode(value: TypedValue, path: string, write: Parameters<Writer>[1]): void {
    try {
      writerFor(path)(value, write);
    } catch (error) {
      if (!(error instanceof DataError)) throw error;
      throw new UsageError(
        `cannot write this ${typeText(value.type)} to ${path}: ${error.message}; .json takes any value`,
      );
    }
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
