/** A value from `notation.ts` as a datum. JSON's objects have no order, so their fields must be named. */
import { untagged, Tagged } from "../../runtime/js/column-builders.ts";
import { convertValue, offerValue } from "../../runtime/js/values-in.ts";
import { DataError, pathText, withLocation, type Datum, type ReadOptions } from "./datum.ts";
import type { Selection } from "./selection.ts";
import { quote } from "./text.ts";
import { Tidier, withFillers } from "./tidy.ts";

type Step = number | string;

/** The objects and the fields that a selection has found. With `--missing`, a field that some lack is null there. */
interface Usage {
  count: number;
  readonly keys: Set<string>;
  readonly mayLack: boolean;
}

export function treeDatum(
  root: unknown,
  options: Omit<ReadOptions, "selection"> & { selection?: Selection },
  /** That of a stream, which reports for itself at its end. */
  shared?: Tidier,
): Datum {
  const { selection } = options;
  const keys = root instanceof Map ? [...(root as Map<string, unknown>).keys()] : [];
  const steps = selection?.stepsFor(keys) ?? [];
  const used: Usage = { count: 0, keys: new Set(), mayLack: options.missing !== undefined };
  const value = selection ? select(root, steps, [], used) : root;
  if (used.count === 0 && steps.length > 0 && !(Array.isArray(root) && root.length === 0))
    throw new DataError(`there is no object to take ${quote(steps[0][0])} from`);
  const absent = steps.flat().find((key) => !used.keys.has(key));
  if (used.mayLack && used.count > 0 && absent !== undefined && !shared)
    throw new DataError(`there is no field ${quote(absent)}`);
  const placeOf = (path: readonly number[]): string => pathText(originalPath(root, steps, path));
  return {
    offer: (type, unknowns) => offerValue(type, withFillers(value, options.missing), unknowns),
    convert(type) {
      const tidier = shared ?? new Tidier(options);
      tidier.placeOf = placeOf;
      const tidy = withLocation(placeOf, () => tidier.tidy(type, value));
      if (!shared) tidier.report();
      const placeAmongKept = (path: readonly number[]): string =>
        `${pathText(path)} of the rows that were kept`;
      return withLocation(tidier.dropped > 0 ? placeAmongKept : placeOf, () =>
        convertValue(type, tidy),
      );
    },
  };
}

/** Replaces each outermost object by the fields that the first step names, and so on inwards. */
function select(
  value: unknown,
  steps: readonly (readonly string[])[],
  path: Step[],
  used: Usage,
): unknown {
  const inside = (step: Step, item: unknown, rest: typeof steps): unknown => {
    if (typeof item !== "object") return item;
    path.push(step);
    const result = select(item, rest, path, used);
    path.pop();
    return result;
  };
  if (Array.isArray(value)) return value.map((item, i) => inside(i, item, steps));
  if (!(value instanceof Map)) return value;
  const fields = value as Map<string, unknown>;
  const refuse = (message: string): never => {
    throw new DataError([pathText(path), message].filter(Boolean).join(": "));
  };
  if (steps.length === 0) {
    const example = quote(`#${[...fields.keys()].slice(0, 6).join(",")}`);
    refuse(
      `an object's fields have no order; name those you want after the file, as in ${example}`,
    );
  }
  used.count++;
  const items = steps[0].map((key) => {
    if (!fields.has(key)) return used.mayLack ? null : refuse(`there is no field ${quote(key)}`);
    used.keys.add(key);
    return inside(key, fields.get(key), steps.slice(1));
  });
  return items.length === 1 ? items[0] : new Tagged("tuple", items);
}

/** A path in the selected value, as a path in the file. */
function originalPath(
  value: unknown,
  steps: readonly (readonly string[])[],
  path: readonly number[],
): Step[] {
  const isOnlyField = value instanceof Map && steps[0].length === 1;
  if (path.length === 0 && !isOnlyField) return [];
  if (!(value instanceof Map)) {
    const item = (untagged(value) as unknown[] | null)?.[path[0]];
    return [path[0], ...originalPath(item, steps, path.slice(1))];
  }
  const key = steps[0][isOnlyField ? 0 : path[0]];
  return [key, ...originalPath(value.get(key), steps.slice(1), path.slice(isOnlyField ? 0 : 1))];
}
