/** Dates and times as ISO 8601 and spreadsheets write them, as milliseconds since 1970. Without a zone they are UTC. */
import { ConversionError } from "../../runtime/js/column-builders.ts";
import { quote } from "./text.ts";

export type DateOrder = "dmy" | "mdy" | "ymd";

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

/** A version, like `1.2.10`, does not count. */
export function isDate(text: string): boolean {
  return partsOf(text) !== undefined && !/^(?:\d\.\d\d?|\d\d\.\d)\.\d\d$/.test(text);
}

/** `24-01-15` shows nothing, since its year may be first. */
export function orderShownBy(text: string): DateOrder | undefined {
  const date = DATES[1].exec(text)?.groups ?? {};
  if (mayStartWithYear(date)) return undefined;
  return Number(date.a) > 12 ? "dmy" : Number(date.b) > 12 ? "mdy" : undefined;
}

const mayStartWithYear = ({ a, s, y }: NonNullable<Parts["date"]>): boolean =>
  s === "-" && a?.length === 2 && y?.length === 2;

/** Reads dates that belong together: once one has settled the order of day and month, it holds for the rest. */
export class DateReader {
  constructor(private order?: DateOrder) {}

  /** In milliseconds. A time alone counts from midnight. Throws a `ConversionError` rather than guess. */
  read(text: string): number | undefined {
    const parts = partsOf(text);
    if (!parts) return undefined;
    const { y = "1970", m = "1", d = "1", a, b = "" } = parts.date ?? {};
    const order = a && this.orderFor(text, parts.date ?? {});
    const [years, month, day] = !order
      ? [y, monthOf(m), +d]
      : order === "ymd"
        ? [a, +b, +y]
        : order === "dmy"
          ? [y, +b, +a]
          : [y, +a, +b];
    const year =
      years.length > 2
        ? +years
        : FIRST_SHORT_YEAR + ((+years + 100 - (FIRST_SHORT_YEAR % 100)) % 100);
    const date = new Date(0);
    date.setUTCFullYear(year, month - 1, day);
    const exists = date.getUTCMonth() === month - 1 && date.getUTCDate() === day;
    const total = exists ? date.getTime() + timeOfDay(parts.time ?? []) : NaN;
    if (!Number.isNaN(total)) return total;
    const reading = order
      ? `, with the ${{ dmy: "day", mdy: "month", ymd: "year" }[order]} first`
      : "";
    throw new ConversionError(`there is no such date or time as ${quote(text)}${reading}`);
  }

  private orderFor(text: string, date: NonNullable<Parts["date"]>): DateOrder {
    // Those who write points put the day first.
    this.order ??= orderShownBy(text) ?? (date.s === "." ? "dmy" : undefined);
    if (this.order) return this.order;
    if (Number(date.a) === Number(date.b) && !mayStartWithYear(date)) return "dmy";
    const year = mayStartWithYear(date) ? ", or the year (--dates ymd)" : "";
    throw new ConversionError(
      `${quote(text)} is ambiguous: the day could be first (--dates dmy) or the month (--dates mdy)${year}`,
    );
  }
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
  const isLate = +h > (half ? 12 : 23) && !(+h === 24 && +minutes + +seconds === 0);
  if (isLate || +minutes > 59 || +seconds > 60 || +zoneHours > 23 || +zoneMinutes > 59) return NaN;
  const zone = (sign === "-" ? -1 : 1) * (60 * +zoneHours + +zoneMinutes);
  return (
    1000 * (60 * (60 * hours + +minutes - zone) + +seconds) +
    Number(fraction.padEnd(3, "0").slice(0, 3))
  );
}

/** Rounds a time down to a coarser unit, also before 1970. */
export const flooredBy =
  (by: bigint) =>
  (n: bigint): bigint =>
    (n - (n < 0n ? by - 1n : 0n)) / by;
