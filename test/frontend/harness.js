// Drives the front end and the interpreter on programs held in memory.
import { evaluateLoadPath, interpret } from "../../src/backends/interp/interpret.ts";
import { checkProgram } from "../../src/frontend/program.ts";
import { errorsOf } from "../../src/source/diagnostic.ts";

export function check(text, files = {}, float) {
  const readFile = (name) => (name in files ? { name, text: files[name] } : undefined);
  return checkProgram({ name: "main.nesl", text }, { readFile, evaluate: evaluateLoadPath }, float);
}

/** The lines that a program prints, and the steps that it took. */
export function execute(text, { files, input = [], float, seed = 0 } = {}) {
  const chunks = [];
  const unread = [...input];
  const read = () => {
    const line = unread.shift() ?? "";
    return { stop: line.endsWith("\n") ? 10 : -1, bytes: Buffer.from(line.replace("\n", "")) };
  };
  const io = { write: (bytes) => chunks.push(bytes), system: { read } };
  const { steps } = interpret(check(text, files, float), { seed, validate: true }, io);
  return { lines: Buffer.concat(chunks).toString().split("\n").slice(0, -1), steps };
}

export const run = (text, options) => execute(text, options).lines;

/** `kind line:column message` for a program that is refused or fails, of its first error. */
export function fault(text, options) {
  try {
    return `no fault: ${run(text, options)}`;
  } catch (thrown) {
    const [error] = errorsOf(thrown);
    if (!error) throw thrown;
    return `${error.kind} ${error.span.line}:${error.span.column} ${error.message}`;
  }
}

export const repeat = (count, part, separator = "") =>
  Array.from({ length: count }, (_, i) => part(i)).join(separator);
