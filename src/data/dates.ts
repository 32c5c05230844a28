/** Dates and times as ISO 8601 and spreadsheets write them, as milliseconds since 1970. Without a zone they are UTC. */
import { ConversionError } from "../../runtime/js/column-builders.ts";
import { quote } from "./text.ts";

export type DateOrder = "dmy" | "mdy";

const MONTHS =
  "january february march april may june july august september october november december".split(
    " ",
  );
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+/i;
/** Each has the groups `y`, and `m` and `d`, or else `a` and `b` for a month and a day in either order. */
const DATES = [
  /^(?<y>\d{4})(?<s>[-/.])(?<m>\d\d?)\k<s>(?<d>\d\d?)(?!\d)/,
  /^(?<a>\d\d?)(?<s>[-/.]) ?(?<b>\d\d?)\k<s> ?(?<y>\d{4}|\d\d)(?!\d)/,
  /^(?<d>\d\d?)(?:st|nd|rd|th|\.)?[-\s](?<m>[a-z]{3,9})\.?,?[-\s](?<y>\d{4}|\d\d)(?!\d)/i,
  /^(?<m>[a-z]{3,9})\.?\s(?<d>\d\d?)(?:st|nd|rd|th)?,?\s(?<y>\d{4})(?!\d)/i,
  /^(?<y>\d{4})(?<m>\d\d)(?<d>\d\d)(?=T)/,
  /^(?<y>\d{4})-(?<m>\d\d)$/,
];
const TIME =
  /^(\d\d?):?(\d\d)(?::?(\d\d)(?:[.,](\d+))?)?(?:\s?([ap])\.?m\.?)?\s?(?:z|utc|gmt)?(?:([-+])(\d\d)(?::?(\d\d))?)?$/i;
/** As in spreadsheets, 29 is 2029 and 30 is 1930. */
const FIRST_SHORT_YEAR = 1930;

interface Parts {
  readonly date?: Partial<Record<string, string>>;
  readonly time?: readonly (string | undefined)[];
}

function partsOf(given: string): Parts | undefined {
  const text = given.replace(WEEKDAY, "");
  for (const pattern of DATES) {
    const found = pattern.exec(text);
    if (!found) continue;
    const rest = text.slice(found[0].length);
    const time = /^(?:T|,?\s+)/i.test(rest)
      ? TIME.exec(rest.replace(/^(?:T|,?\s+)/i, ""))
      : undefined;
    const isWhole = (rest === "" || time) && !Number.isNaN(monthOf(found.groups?.m ?? "1"));
    return isWhole ? { date: found.groups, time: time ?? undefined } : undefined;
  }
  const time = /^\d\d?:/.test(text) && TIME.exec(text);
  return time ? { time } : undefined;
}

function monthOf(word: string): number {
  return /^\d/.test(word)
    ? Number(word)
    : MONTHS.findIndex((name) => name.startsWith(word.toLowerCase())) + 1 || NaN;
}

export function isDate(text: string): boolean {
  return partsOf(text) !== undefined;
}

export function orderShownBy(text: string): DateOrder | undefined {
  const { a, b } = DATES[1].exec(text)?.groups ?? {};
  return Number(a) > 12 ? "dmy" : Number(b) > 12 ? "mdy" : undefined;
}

/** A time alone counts from midnight. Throws a `ConversionError` rather than guess. */
export function millisecondsOf(text: string, given: DateOrder | undefined): number | undefined {
  const parts = partsOf(text);
  if (!parts) return undefined;
  const { y = "1970", m = "1", d = "1", a, b = "", s } = parts.date ?? {};
  // Those who write points put the day first.
  const order =
    given ?? orderShownBy(text) ?? (s === "." || Number(a) === Number(b) ? "dmy" : undefined);
  if (a && !order)
    throw new ConversionError(
      `${quote(text)} is ambiguous: the day could be first (--dates dmy) or the month (--dates mdy)`,
    );
  const [month, day] = !a ? [monthOf(m), +d] : order === "dmy" ? [+b, +a] : [+a, +b];
  const year = y.length > 2 ? +y : FIRST_SHORT_YEAR + ((+y + 100 - (FIRST_SHORT_YEAR % 100)) % 100);
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  const total =
    date.getUTCMonth() === month - 1 ? date.getTime() + timeOfDay(parts.time ?? []) : NaN;
  if (!Number.isNaN(total)) return total;
  const reading = a ? `, with the ${order === "dmy" ? "day" : "month"} first` : "";
  throw new ConversionError(`there is no such date or time as ${quote(text)}${reading}`);
}

function timeOfDay(time: NonNullable<Parts["time"]>): number {
  const [
    ,
    h = 0,
    minutes = 0,
    seconds = 0,
    fraction = "",
    half,
    sign,
    zoneHours = 0,
    zoneMinutes = 0,
  ] = time;
  const hours = half ? (+h % 12) + (half.toLowerCase() === "p" ? 12 : 0) : +h;
  if (+h > (half ? 12 : 24) || +minutes > 59 || +seconds > 60) return NaN;
  const zone = (sign === "-" ? -1 : 1) * (60 * +zoneHours + +zoneMinutes);
  return (
    1000 * (60 * (60 * hours + +minutes - zone) + +seconds) +
    Number(fraction.padEnd(3, "0").slice(0, 3))
  );
}
