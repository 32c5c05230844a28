/** Compares what a check has printed on two back ends. */
import type { Check } from "./checks.ts";

const TOKEN = /[-+.\w]+/g;
const EPSILON = { f32: 2 ** -23, f64: 2 ** -52 };

/** The first place where the texts disagree, and how many more there are. */
export function difference(
  { float, ulps }: Check,
  wanted: string,
  got: string,
): string | undefined {
  if (got === wanted) return undefined;
  if (/\berror\b/.test(got + wanted))
    return `gave ${got.trim().slice(0, 1000).replaceAll("\n", "\n        ")}`;
  const isNear = (a: string, b: string): boolean =>
    a === b ||
    (ulps > 0 && Math.abs(Number(a) - Number(b)) <= ulps * EPSILON[float] * Math.abs(Number(a)));
  const lines = got.split("\n");
  const faults = wanted.split("\n").flatMap((line, row) => {
    const [expected, found] = [line, lines.at(row) ?? ""].map((text) => text.match(TOKEN) ?? []);
    if (found.length !== expected.length)
      return `result ${row + 1} has ${found.length} values, not ${expected.length}`;
    return expected.flatMap((token, k) =>
      isNear(token, found[k])
        ? []
        : `value ${k + 1} of result ${row + 1} is ${found[k]}, not ${token}`,
    );
  });
  return faults.length > 1 ? `${faults[0]}, and ${faults.length - 1} more differ` : faults.at(0);
}
