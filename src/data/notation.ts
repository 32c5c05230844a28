/**
 * Reads JSON, and NESL's literals and number lists. They differ so little that one reader serves.
 * `JSON.parse` would not do: it forgets that `1.0` is a float, and which of two equal keys was meant.
 */
import { untagged, Tagged } from "../../runtime/js/column-builders.ts";
import type { Shape } from "../../runtime/js/value-types.ts";
import { DataError } from "./datum.ts";
import { quote } from "./text.ts";

export class NotationError extends DataError {
  constructor(
    message: string,
    readonly offset: number,
  ) {
    super(message);
  }
}

const NUMBER = /[-+\u2212]?(?:\d+\.?\d*|\.\d+)(?:e[-+\u2212]?\d+)?(?![\w.+\u2212-])/iy;
const WORD = /[-+\u2212]?[\w.~]+/y;
const BLANKS = /[\s\u200b]*/y;
const STRING_STOP = /["\\]/g;
const DEEPEST = 100;
const FLOAT: Shape = { kind: "float" };
const BASE_TYPES = ["int", "long", "float", "bool", "char"] as const;

const WORDS = new Map<string, unknown>([
  ["true", true],
  ["false", false],
  ["null", null],
  ["nan", NaN],
  ...["inf", "infinity"].flatMap((word): [string, number][] => [
    [word, Infinity],
    [`-${word}`, -Infinity],
  ]),
]);

/** An object is read as a `Map`. */
abstract class Reader {
  protected at = 0;
  private depth = 0;

  constructor(protected readonly text: string) {}

  /** A value that does not start like a number. */
  protected abstract other(first: string): unknown;

  value(): unknown {
    const first = this.peek();
    const digits = first === "[" || first === '"' ? undefined : this.match(NUMBER);
    if (digits !== undefined) return this.number(digits);
    return this.nested(() => this.other(first));
  }

  /** The next character that is not blank, or "" at the end. */
  peek(): string {
    const code = this.text.charCodeAt(this.at);
    if (code <= 32 || code > 126) this.match(BLANKS);
    return this.text.charAt(this.at);
  }

  end(): void {
    if (this.peek() !== "") this.expected("the end");
  }

  protected nested<T>(read: () => T): T {
    if (++this.depth > DEEPEST) this.fail(`the value nests more than ${DEEPEST} deep`);
    const result = read();
    this.depth--;
    return result;
  }

  protected match(pattern: RegExp): string | undefined {
    const start = (pattern.lastIndex = this.at);
    return pattern.test(this.text)
      ? this.text.slice(start, (this.at = pattern.lastIndex))
      : undefined;
  }

  protected take(char: string): boolean {
    return this.peek() === char && ++this.at > 0;
  }

  /** Items with commas between them, up to and including `close`. */
  protected list<T>(close: string, item: () => T): T[] {
    const items: T[] = [];
    while (!this.take(close)) {
      items.push(item());
      if (!this.take(",") && this.peek() !== close) this.expected(`a comma or ${close}`);
    }
    // An array that has grown has room to spare, which millions of short ones cannot afford.
    return items.slice();
  }

  /** From the opening quote to the closing one. */
  protected quoted(): string {
    const start = this.at;
    STRING_STOP.lastIndex = start + 1;
    for (let stop; (stop = STRING_STOP.exec(this.text)); STRING_STOP.lastIndex++)
      if (stop[0] === '"') return this.text.slice(start, (this.at = STRING_STOP.lastIndex));
    return this.fail("this string is never closed");
  }

  protected word(): unknown {
    const start = this.at;
    const word = this.match(WORD)?.toLowerCase().replace("\u2212", "-") ?? "";
    if (WORDS.has(word)) return WORDS.get(word);
    this.at = start;
    return this.expected("a value");
  }

  protected expected(what: string): never {
    const found = /^(?:[^\s,()[\]{}]+|.)/su.exec(this.text.slice(this.at, this.at + 50));
    return this.fail(`expected ${what}, but found ${found ? quote(found[0]) : "the end"}`);
  }

  protected fail(message: string, offset = this.at): never {
    let [line, start] = [1, 0];
    for (let next; (next = this.text.indexOf("\n", start) + 1) > 0 && next <= offset; line++)
      start = next;
    throw new NotationError(`line ${line}, column ${offset - start + 1}: ${message}`, offset);
  }

  private number(digits: string): unknown {
    let x = Number(digits);
    if (Number.isNaN(x)) x = Number(digits.replaceAll("\u2212", "-"));
    if (!Number.isFinite(x))
      this.fail(`${quote(digits)} is too large for a float`, this.at - digits.length);
    if (!Number.isInteger(x)) return x;
    if (/[.e]/i.test(digits)) return new Tagged(FLOAT, x);
    return Number.isSafeInteger(x) ? x : BigInt(digits.replace("\u2212", "-"));
  }
}

class JsonReader extends Reader {
  protected other(first: string): unknown {
    if (first === '"') return this.string();
    if (this.take("[")) return this.list("]", () => this.value());
    if (!this.take("{")) return this.word();
    const fields = new Map<string, unknown>();
    this.list("}", () => {
      if (this.peek() !== '"') this.expected("a key in double quotes");
      const [start, key] = [this.at, this.string()];
      if (fields.has(key)) this.fail(`the key ${quote(key)} occurs twice`, start);
      if (!this.take(":")) this.expected("a colon");
      fields.set(key, this.value());
    });
    return fields;
  }

  private string(): string {
    const [start, source] = [this.at, this.quoted()];
    try {
      return JSON.parse(source) as string;
    } catch {
      return this.fail("this string has a bad escape, or a raw control character", start);
    }
  }
}

class NeslReader extends Reader {
  protected other(first: string): unknown {
    if (first === '"') return this.quoted().slice(1, -1).replace(/\\(.)/gs, "$1");
    if (first === "`" && this.at + 1 < this.text.length)
      return new Tagged({ kind: "char" }, this.text[(this.at += 2) - 1]);
    const long = this.match(/[-+]?\d{1,30}L\b/iy);
    if (long) return new Tagged({ kind: "long" }, BigInt(long.slice(0, -1)));
    if (this.take("(")) return this.parenthesised();
    if (this.take("[")) return this.sequence();
    // The parameter's type says which datatype it is, so a constructor's name adds nothing.
    if (this.match(/[a-z_][\w~]*\(/iy)) return this.parenthesised();
    const bool = this.match(/[tf]\b/iy);
    return bool ? bool.toLowerCase() === "t" : this.word();
  }

  /** The rest of `(1 2 3)`. */
  private numberList(items: unknown[] = []): unknown {
    while (!this.take(")")) {
      if (this.peek() === "" || this.peek() === ",") this.expected("a number or )");
      items.push(this.value());
    }
    return new Tagged("sequence", items);
  }

  private parenthesised(): unknown {
    if (this.peek() === ")") return this.numberList();
    const first = this.value();
    if (this.take(")")) return first;
    if (this.take(",")) return new Tagged("tuple", [first, this.value(), ...this.more(")")]);
    return typeof untagged(first) === "object"
      ? this.expected("a comma or )")
      : this.numberList([first]);
  }

  private more(close: string): unknown[] {
    if (!this.take(",") && this.peek() !== close) this.expected(`a comma or ${close}`);
    return this.list(close, () => this.value());
  }

  private sequence(): unknown {
    const items = this.list("]", () => this.value());
    if (items.length > 0 || !/[a-z([]/i.test(this.peek())) return new Tagged("sequence", items);
    return new Tagged({ kind: "sequence", element: this.type() }, items);
  }

  private type(): Shape {
    const until = (close: string): Shape => {
      const first = this.nested(() => this.type());
      if (this.take(",")) return { kind: "pair", first, rest: this.nested(() => until(close)) };
      return this.take(close) ? first : this.expected(close);
    };
    if (this.take("[")) return { kind: "sequence", element: until("]") };
    if (this.take("(")) return until(")");
    const name = this.match(/[a-z_][\w~]*/iy)?.toLowerCase() ?? this.expected("a type");
    const kind = BASE_TYPES.find((base) => base === name);
    return kind ? { kind } : { kind: "unknown", id: -1 };
  }
}

/** JSON Lines are a sequence. */
export function readJson(text: string, isLines = false): unknown {
  const reader = new JsonReader(text);
  const values = isLines ? [] : [reader.value()];
  while (isLines && reader.peek() !== "") values.push(reader.value());
  reader.end();
  return isLines ? values : values[0];
}

export function readLiteral(text: string): unknown {
  const reader = new NeslReader(text);
  const value = reader.value();
  reader.end();
  return value;
}

/** The same, but `( 4 )` is a list. */
export function readLiteralFile(text: string): unknown {
  const value = readLiteral(text);
  const isOneNumber = /^\s*\(/.test(text) && typeof untagged(value) !== "object";
  return isOneNumber ? new Tagged("sequence", [value]) : value;
}
