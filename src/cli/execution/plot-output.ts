/** `--output` with the name of a picture: draws the last value. */
import { leavesOf, type TypedValue } from "../../../runtime/js/columns.ts";
import { echoText } from "../../../runtime/js/echo.ts";
import { formatOf } from "../../../runtime/js/formats.ts";
import type { ValueType } from "../../../runtime/js/value-types.ts";
import { requireNames } from "../../data/write-columns.ts";
import { DataError } from "../../data/datum.ts";
import { cellsOf, elementOf } from "../../data/fields.ts";
import { kindOf, NotDrawable, type Kind } from "../../pictures/plots/kinds.ts";
import { UsageError } from "../errors.ts";
import type { DataFlags } from "../options/data.ts";
import { writePicture } from "../picture-file.ts";

export class PlotOutput {
  private readonly kind: Kind;
  private value?: TypedValue;

  /** Refuses at once a type that has no such picture. */
  constructor(
    private readonly path: string,
    private readonly flags: DataFlags,
    type: ValueType,
    private readonly show: (bytes: Uint8Array) => void,
  ) {
    try {
      this.kind = kindOf(type, flags.plot);
      const element = elementOf(type);
      if (!element || !elementOf(element)) requireNames(flags.header, cellsOf(type).length);
    } catch (error) {
      throw error instanceof NotDrawable || error instanceof DataError
        ? this.refusal(error.message)
        : error;
    }
  }

  add(value: TypedValue): void {
    this.value = value;
  }

  /** A value that turns out to have no picture is printed, so that the run is not lost. */
  async finish(): Promise<void> {
    const { value, kind } = this;
    if (!value) return;
    const { plot } = await import("../../pictures/plots/plot.ts");
    const drawn = await plot({ value, kind, header: this.flags.header });
    if ("svg" in drawn) return writePicture(this.path, drawn.svg, { doubles: true });
    echoText(formatOf(value.type), leavesOf(value.column), this.show);
    throw this.refusal(drawn.refusal);
  }

  private refusal(reason: string): UsageError {
    return new UsageError(`cannot draw ${this.path}: ${reason}`);
  }
}
