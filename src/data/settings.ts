/** Reads the fields of one JSON object, with errors that give the path to the faulty one. */
import type { SourceFile } from "../source/span.ts";

/** A file of settings is wrong, or does not suit what is asked of it. */
export class SettingsError extends Error {}

export interface Range {
  readonly least: number;
  readonly most: number;
  readonly whole?: boolean;
}

function isObject(value: unknown): value is Readonly<Record<string, unknown>> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function shown(value: unknown): string {
  if (typeof value === "object" && value !== null)
    return Array.isArray(value) ? "a list" : "an object";
  return typeof value === "string" ? JSON.stringify(value.slice(0, 40)) : String(value);
}

export class Fields {
  private readonly known = new Set<string>();

  private constructor(
    private readonly values: Readonly<Record<string, unknown>>,
    private readonly path: string,
  ) {}

  /** Refuses any field that `read` has not asked about, since it is probably misspelt. */
  static read<T>(value: unknown, path: string, read: (fields: Fields) => T): T {
    if (!isObject(value))
      throw new SettingsError(`${path || "a machine"} must be an object, not ${shown(value)}`);
    const fields = new Fields(value, path);
    const result = read(fields);
    const unknown = Object.keys(value).find((key) => !fields.known.has(key));
    if (unknown !== undefined)
      fields.fail(unknown, `is not a field here; these are: ${[...fields.known].join(", ")}`);
    return result;
  }

  fail(key: string, problem: string): never {
    throw new SettingsError(`${this.pathTo(key)} ${problem}`);
  }

  has(key: string): boolean {
    this.known.add(key);
    return Object.hasOwn(this.values, key);
  }

  object<T>(key: string, read: (fields: Fields) => T): T {
    return Fields.read(this.get(key), this.pathTo(key), read);
  }

  text(key: string): string {
    const value = this.get(key);
    return typeof value === "string" ? value : this.refuse(key, "a string");
  }

  oneOf<const T>(key: string, choices: readonly T[]): T {
    const value = this.get(key);
    const choice = choices.find((candidate) => candidate === value);
    return choice ?? this.refuse(key, choices.map(shown).join(" or "));
  }

  /** A bare number, or `{"value": …}` with a `source` or the reason that it is `assumed`. */
  number(key: string, range: Range): number {
    const value = this.get(key);
    if (isObject(value))
      return this.object(key, (cited) => {
        for (const note of ["source", "assumed"]) if (cited.has(note)) cited.text(note);
        return cited.bareNumber("value", range);
      });
    return this.bareNumber(key, range);
  }

  optionalNumber(key: string, range: Range): number | undefined {
    return this.has(key) ? this.number(key, range) : undefined;
  }

  private bareNumber(key: string, { least, most, whole }: Range): number {
    const value = this.get(key);
    const inRange = typeof value === "number" && value >= least && value <= most;
    if (inRange && (!whole || Number.isInteger(value))) return value;
    return this.refuse(key, `a ${whole ? "whole " : ""}number from ${least} to ${most}`);
  }

  private get(key: string): unknown {
    return this.has(key) ? this.values[key] : this.fail(key, "is missing");
  }

  private refuse(key: string, expected: string): never {
    return this.fail(key, `must be ${expected}, not ${shown(this.values[key])}`);
  }

  private pathTo(key: string): string {
    const name = /^\w+$/.test(key) ? key : shown(key);
    return this.path ? `${this.path}.${name}` : name;
  }
}

/** Reads a JSON object whose `version` is at most the latest. An error names the file, and the line or the field. */
export function readSettings<T>(
  { text, name }: SourceFile,
  latest: number,
  read: (fields: Fields) => T,
): T {
  const json = parseJson(text, name);
  try {
    return Fields.read(json, "", (fields) => {
      const version = fields.number("version", { least: 1, most: 1e6, whole: true });
      if (version > latest)
        fields.fail("version", `is ${version}, but this release reads only version ${latest}`);
      return read(fields);
    });
  } catch (error) {
    throw error instanceof SettingsError ? new SettingsError(`${name}: ${error.message}`) : error;
  }
}

function parseJson(text: string, fileName: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const message = error instanceof Error ? error.message : String(error);
    const [, reason = message, position] =
      /^(.*?)(?: in JSON)? at position (\d+)/s.exec(message) ?? [];
    const lines = position ? text.slice(0, Number(position)).split("\n") : [];
    const place = position ? `:${lines.length}:${lines[lines.length - 1].length + 1}` : "";
    throw new SettingsError(
      `${fileName}${place}: this is not JSON: ${reason.replace(/\s+/g, " ")}`,
    );
  }
}
