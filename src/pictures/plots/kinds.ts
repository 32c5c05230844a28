/**
 * Which pictures a type can give. Ints, longs, floats and bools are numbers, and strings and chars are names.
 *
 *   [float]              line       [([char], int)]      bar
 *   [(float, float)]     scatter    [[float]]            image
 *   ([int], [float])     scatter    [[(float, float)]]   scatter, a colour for each row
 *
 * This needs no data and no plotting library, so a run can be refused before it starts.
 */
import { isString, typeText, type OpenType } from "../../../runtime/js/value-types.ts";
import { elementOf, fieldsOf, isCell } from "../../data/fields.ts";

export const KINDS = ["line", "scatter", "bar", "histogram", "image"] as const;
export type Kind = (typeof KINDS)[number];

/** The value has no picture of the kind asked for. */
export class NotDrawable extends Error {}

export const isName = (type: OpenType): boolean => type.kind === "char" || isString(type);

/** The first is the default. */
export function kindsFor(type: OpenType): Kind[] {
  const isNumber = (field: OpenType): boolean => isCell(field) && !isName(field);
  const element = elementOf(type);
  const inner = element && elementOf(element);
  if (inner) {
    const fields = fieldsOf(inner);
    if (!fields.every(isNumber) || fields.length > 2) return [];
    return fields.length === 1 ? ["image", "line", "scatter", "histogram"] : ["scatter", "line"];
  }
  const elements = fieldsOf(type).flatMap((column) => elementOf(column) ?? []);
  const fields = elements.flatMap(fieldsOf);
  const numbers = fields.filter(isNumber).length;
  if (elements.length < fieldsOf(type).length || !fields.every(isCell) || numbers === 0) return [];
  const first = numbers < fields.length ? "bar" : numbers === 1 ? "line" : "scatter";
  return [first, ...KINDS.filter((kind) => kind !== first && kind !== "image")];
}

export function kindOf(type: OpenType, asked?: Kind): Kind {
  const kinds = kindsFor(type);
  if (kinds.length === 0)
    throw new NotDrawable(
      `a value of type ${typeText(type)} has no picture; give a sequence of numbers, of pairs, of names with numbers, or of rows of numbers`,
    );
  if (asked && !kinds.includes(asked))
    throw new NotDrawable(
      `a value of type ${typeText(type)} has no ${asked} plot, only ${kinds.join(", ")}`,
    );
  return asked ?? kinds[0];
}
