/** Values that are missing, and what `--missing` puts in their place. */
import { ConversionError } from "../../runtime/js/column-builders.ts";
import { join, wholeShape } from "../../runtime/js/unknowns.ts";
import { isString, typeText, type Shape, type ValueType } from "../../runtime/js/value-types.ts";
import { DateReader } from "./dates.ts";
import type { ReadOptions } from "./datum.ts";
import { boolOf, isWhole, normalised } from "./numerals.ts";
import { quote } from "./text.ts";

export const DROP = "drop";

/** As R, pandas, spreadsheets and databases write it. */
const MARKER =
  /^(?:|[-–—?.]{1,3}|na|n\/a|n\.a\.|<na>|nat|null|none|nil|missing|\\n|#[\w/]+[!?]|#n\/a)$/i;

export function isMissing(cell: string): boolean {
  return MARKER.test(cell);
}

/** The shape of a column with gaps, once they are filled. */
export function filledShape(shape: Shape, missing: string | undefined): Shape {
  const digits = missing === undefined ? undefined : normalised(missing, "point");
  if (digits === undefined) return shape;
  return join(shape, isWhole(digits) ? wholeShape(Number(digits)) : { kind: "float" }) ?? shape;
}

/** What fills a gap in text: the value, if it is a word. */
export function textFiller(missing: string | undefined): string {
  const isWord =
    missing !== undefined && missing !== DROP && normalised(missing, "point") === undefined;
  return isWord ? missing : "";
}

/** What fills a gap of the type. `found` describes the gap, for the `ConversionError` if nothing can. */
export function fillerFor(
  type: ValueType,
  { missing, dates }: Pick<ReadOptions, "missing" | "dates">,
  found: string,
): unknown {
  const expected = `expected ${typeText(type)}, but ${found}`;
  if (missing === undefined)
    throw new ConversionError(
      `${expected}; --missing nan, drop or a value says what to do with it`,
    );
  if (isString(type)) return textFiller(missing);
  if (type.kind === "sequence") return [];
  const digits = normalised(missing, "point") ?? "";
  const whole = isWhole(digits) ? BigInt(digits) : undefined;
  const fillers: Partial<Record<string, () => unknown>> = {
    float: () => (digits ? Number(digits) : undefined),
    int: () => whole,
    long: () => whole ?? new DateReader(dates).read(missing),
    bool: () => boolOf(missing) ?? whole,
    char: () => missing,
  };
  const filler = missing === DROP ? undefined : fillers[type.kind]?.();
  if (filler !== undefined) return filler;
  throw new ConversionError(
    missing === DROP
      ? `${expected}, and it is in no row that --missing could drop`
      : `${expected}, and ${quote(missing)} is no ${typeText(type)}; give --missing drop, or another value`,
  );
}
