/**
 * Makes parsed values fit their type as the cells of a table do: fills or drops nulls, reads text as a date where
 * a long is wanted, and notes a whole number that a float cannot hold.
 *
 *   [["1970-01-02", 1], [null, 2]]   as [(long, int)], with --missing drop   [[86400000, 1]]
 */
import { ConversionError, isList, Tagged, untagged } from "../../runtime/js/column-builders.ts";
import { tupleType } from "../../runtime/js/unknowns.ts";
import { isString, itemsOf, unwrapped, type ValueType } from "../../runtime/js/value-types.ts";
import { type DateOrder, DateReader, orderShownBy } from "./dates.ts";
import type { ReadOptions } from "./datum.ts";
import { DROP, fillerFor, isMissing } from "./missing.ts";
import { isWhole, lossOfDigits, normalised } from "./numerals.ts";
import { counted, quote } from "./text.ts";

/** Stands for a value that `--missing drop` leaves out, and for each tuple around it. */
export const DROPPED = Symbol("dropped");

/** One serves all the values of a column or a stream. */
export class Tidier {
  dropped = 0;
  private loss?: string;
  private dates?: DateReader;
  private readonly path: number[] = [];
  /** Names the place of a note. */
  placeOf: (path: readonly number[]) => string = () => "";

  constructor(private readonly options: Pick<ReadOptions, "missing" | "dates" | "note">) {}

  /** Looks in the value for the order of day and month. Only the first call counts. */
  survey(value: unknown): void {
    this.dates ??= new DateReader(this.options.dates ?? orderIn(value));
  }

  /** Throws a `ConversionError`. What does not fit for other reasons is left for the conversion to find. */
  tidy(type: ValueType, value: unknown, mayDrop = false): unknown {
    this.survey(value);
    try {
      return this.visit(type, value, mayDrop);
    } catch (error) {
      if (error instanceof ConversionError) error.path.unshift(...this.path.splice(0));
      throw error;
    }
  }

  report(): void {
    if (this.dropped > 0) this.options.note(`--missing dropped ${counted(this.dropped, "row")}`);
    if (this.loss) this.options.note(this.loss);
  }

  /** A row is an element of the outermost sequence: `isInRow` says that there is one to drop. */
  private visit(wrapped: ValueType, given: unknown, isInRow: boolean): unknown {
    const [type, value, { missing }] = [unwrapped(wrapped), untagged(given), this.options];
    const isMarker =
      typeof given === "string" &&
      ["int", "long", "float", "bool"].includes(type.kind) &&
      isMissing(given);
    if (value === null || isMarker || (missing !== undefined && Number.isNaN(value))) {
      if (missing === DROP && isInRow) return DROPPED;
      if (type.kind === "pair" && missing !== DROP)
        return new Tagged(
          "tuple",
          itemsOf(type).map((item) => this.visit(item, null, false)),
        );
      return fillerFor(
        type,
        this.options,
        `found ${isMarker ? quote(given) : value === null ? "null" : "nan"}`,
      );
    }
    if (type.kind === "long" && typeof value === "string") return this.dates?.read(value) ?? given;
    if (
      type.kind === "float" &&
      !this.loss &&
      value === given &&
      (typeof value === "number" || typeof value === "bigint")
    ) {
      const loss = lossOfDigits(value, type.precision);
      if (loss) this.loss = [this.placeOf(this.path), loss].filter(Boolean).join(": ");
    }
    if (!isList(value) || isString(type) || (type.kind !== "sequence" && type.kind !== "pair"))
      return given;
    const types = itemsOf(type);
    const typeAt = (k: number): ValueType =>
      type.kind === "sequence"
        ? type.element
        : k < value.length - 1
          ? (types.at(k) ?? type)
          : tupleType(k < types.length ? types.slice(k) : types);
    const hasRows = type.kind === "sequence" && !isInRow;
    let items: unknown[] | undefined;
    for (let k = 0; k < value.length; k++) {
      this.path.push(k);
      const item = this.visit(typeAt(k), value[k], isInRow || hasRows);
      this.path.pop();
      if (item === DROPPED && !hasRows) return DROPPED;
      if (!Object.is(item, value[k])) (items ??= Array.from(value))[k] = item;
    }
    if (!items) return given;
    const kept = items.filter((item) => item !== DROPPED);
    this.dropped += items.length - kept.length;
    return given instanceof Tagged ? new Tagged(given.tag, kept) : kept;
  }
}

function orderIn(given: unknown): DateOrder | undefined {
  const value = untagged(given);
  if (typeof value === "string") return orderShownBy(value);
  for (const item of Array.isArray(value) ? value : []) {
    const order = typeof item === "number" ? undefined : orderIn(item);
    if (order) return order;
  }
  return undefined;
}

/** The value with a number in the place of each null among numbers, so that an open type has room for it. */
export function withFillers(given: unknown, missing: string | undefined): unknown {
  const digits = missing === undefined ? undefined : normalised(missing, "point");
  if (digits === undefined) return given;
  const filler = isWhole(digits) ? Number(digits) : new Tagged({ kind: "float" }, Number(digits));
  const isNumber = (item: unknown): boolean => ["number", "bigint"].includes(typeof untagged(item));
  const fill = (item: unknown, like: unknown): unknown => {
    const [items, model] = [untagged(item), untagged(like)];
    if (item === null) return isNumber(like) ? filler : item;
    if (!Array.isArray(items)) return item;
    // Rows are alike, and so are the items of one row.
    const firstAt = (rows: readonly unknown[], k: number): unknown =>
      (
        untagged(
          rows.find((row) => ((untagged(row) as unknown[] | null)?.[k] ?? null) !== null),
        ) as unknown[] | undefined
      )?.[k];
    const first: unknown = items.find((one) => one !== null);
    const row = untagged(first);
    const typical = Array.isArray(row) ? row.map((_, k) => firstAt(items, k) ?? null) : first;
    const filled = items.map((one, k) =>
      fill(one, (Array.isArray(model) ? model[k] : undefined) ?? typical),
    );
    return item instanceof Tagged ? new Tagged(item.tag, filled) : filled;
  };
  return fill(given, undefined);
}
