/** `--output` and `--header`: values as the contents of a file, or as a table on standard output. */
import { extname } from "node:path";
import { columnOf, type TypedValue } from "../../../runtime/js/columns.ts";
import { formatOf } from "../../../runtime/js/formats.ts";
import { typeText, type ValueType } from "../../../runtime/js/value-types.ts";
import { DataError } from "../../data/datum.ts";
import type { Writer } from "../../data/write-columns.ts";
import { FORMATS, type Format } from "../../data/write.ts";
import { UsageError } from "../errors.ts";
import { checkWritable, Draft } from "../files.ts";
import type { DataFlags } from "../options/data.ts";
import { isPicture } from "../picture-file.ts";

/** Refuses a path that `--output` could not write. */
export function checkOutput(flags: DataFlags): void {
  if (!isPicture(flags.output) && !formatFor(flags).hasHeader && flags.header)
    throw new UsageError(
      `--header needs a name that ends in ${endings(({ hasHeader }) => hasHeader)}`,
    );
  if (flags.output !== undefined) checkWritable(flags.output);
}

function endings(test: (format: Format) => unknown): string {
  return Object.entries(FORMATS)
    .flatMap(([ending, format]) => (format && test(format) ? ending : []))
    .join(", ");
}

function formatFor({ output, json }: DataFlags): Format {
  const format =
    FORMATS[output === undefined ? (json ? ".jsonl" : ".csv") : extname(output).toLowerCase()];
  if (format) return format;
  throw new UsageError(
    `cannot tell the format of ${output}: its name must end in ${endings(() => true)}, .svg, .png`,
  );
}

export class Output {
  private draft?: Draft;
  private values = 0;

  private constructor(
    private readonly flags: DataFlags,
    private readonly writer: Writer,
    private readonly show: (bytes: Uint8Array) => void,
    /** A value with no rows. */
    private readonly blank: TypedValue,
  ) {}

  /** Refuses at once a type that cannot be written, or a format that cannot take several values if it must. */
  static async open(
    flags: DataFlags,
    type: ValueType,
    show: (bytes: Uint8Array) => void,
    { inPieces = false } = {},
  ): Promise<Output> {
    if (inPieces && (isPicture(flags.output) || !formatFor(flags).appends))
      throw new UsageError(
        `the rows of a stream need a name that ends in ${endings(({ appends }) => appends)}`,
      );
    const blank = {
      type,
      column: columnOf(type, Array<number>(2 * formatOf(type).length).fill(0)),
    };
    const output = new Output(flags, await formatFor(flags).load(), show, blank);
    output.encode(blank, () => undefined);
    return output;
  }

  add(value: TypedValue): void {
    const { output } = this.flags;
    if (output !== undefined) this.draft ??= new Draft(output);
    this.encode(value, (piece) =>
      this.draft ? this.draft.write(piece) : this.show(Buffer.from(piece)),
    );
    this.values++;
  }

  /** After a run that has succeeded. */
  finish(): void {
    if (this.values === 0) this.add(this.blank);
    this.draft?.commit();
  }

  /** After any run. */
  close(): void {
    this.draft?.discard();
  }

  private encode(value: TypedValue, write: Parameters<Writer>[1]): void {
    const { header, output = "standard output" } = this.flags;
    const isNamed = this.values === 0 || formatFor(this.flags).appends === "with names";
    try {
      this.writer(value, write, isNamed ? header : undefined);
    } catch (error) {
      if (!(error instanceof DataError)) throw error;
      const hint = error.message.includes("--header") ? "" : "; .json takes any value";
      throw new UsageError(
        `cannot write this ${typeText(value.type)} to ${output}: ${error.message}${hint}`,
      );
    }
  }
}
