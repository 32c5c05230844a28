// Reads and writes data as `run` does, but in this process.
import { extname } from "node:path";
import { typeOfFormat } from "../../runtime/js/formats.ts";
import { Unknowns } from "../../runtime/js/unknowns.ts";
import { inMemory } from "../../src/data/bytes.ts";
import { readDatum } from "../../src/data/read.ts";
import { Selection } from "../../src/data/selection.ts";
import { writeJson } from "../../src/data/write-text.ts";

const FIELDS = { int: "%i", long: "%l", bool: "%b", char: "%c", text: "%s" };

/** A type in NESL's syntax, with `text` for `[char]`. `a` and `b` are any types, and `n` any number. */
export function typeOf(text, precision = "f64") {
  const fields = { ...FIELDS, float: precision === "f32" ? "%f" : "%d" };
  const unknowns = { a: { id: 0 }, b: { id: 1 }, n: { id: 2, members: ["int", "long", "float"] } };
  const open = (type) => {
    if (type.kind === "datatype" && unknowns[type.name])
      return { kind: "unknown", precision, ...unknowns[type.name] };
    const parts = Object.entries(type).map(([key, part]) => [key, part.kind ? open(part) : part]);
    return Object.fromEntries(parts);
  };
  const field = (word) => fields[word] ?? (unknowns[word] ? `${word}(%i)` : word);
  return open(typeOfFormat(text.replace(/\w+/g, field)));
}

export function convert(datum, text, precision) {
  const [open, unknowns] = [typeOf(text, precision), new Unknowns()];
  datum.offer(open, unknowns);
  const type = unknowns.close(open);
  return { type, column: datum.convert(type) };
}

/** `name` may end in a selection. */
export function read(name, contents, text, { notes = [], parameters, precision, ...options } = {}) {
  const [path, parts] = name.split(/#(.*)/);
  const file = {
    ...options,
    extension: extname(path),
    bytes: inMemory(Buffer.from(contents)),
    selection: new Selection(parts, parameters),
    note: (note) => notes.push(note),
  };
  const datum = readDatum(file, typeOf(text));
  return datum instanceof Promise
    ? datum.then((one) => convert(one, text, precision))
    : convert(datum, text, precision);
}

export function written(write, value) {
  const pieces = [];
  write(value, (piece) => pieces.push(Buffer.from(piece)));
  return Buffer.concat(pieces);
}

/** The data as JSON, in which a float has a point. */
export function jsonOf(...args) {
  return written(writeJson, read(...args))
    .toString()
    .trim();
}
