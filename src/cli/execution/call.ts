/** `--entry` and `--arg`: reads the arguments, lets them fix the function's type, and makes the call. */
import { readFileSync, statSync, existsSync } from "node:fs";
import { extname } from "node:path";
import { tupleColumn } from "../../../runtime/js/columns.ts";
import { tupleType, Unknowns } from "../../../runtime/js/unknowns.ts";
import { isString, itemsOf, typeText, type OpenType } from "../../../runtime/js/value-types.ts";
import { DataError, type Datum } from "../../data/datum.ts";
import { readLiteral } from "../../data/notation.ts";
import { readDatum } from "../../data/read.ts";
import { Selection } from "../../data/selection.ts";
import { counted } from "../../data/text.ts";
import { treeDatum } from "../../data/tree.ts";
import { NoEntry, type Signature } from "../../frontend/entry.ts";
import type { Session, TypedProgram } from "../../frontend/program.ts";
import { reasonOf } from "../../node/errors.ts";
import { inPass } from "../../source/internal-error.ts";
import { UsageError } from "../errors.ts";
import type { DataFlags } from "../options/data.ts";
import type { Caller } from "./caller.ts";

/** Node reads no more at once. */
const LARGEST_FILE = 2 ** 31 - 1;

/** What one `--arg` must fill: a parameter, an item of one, or all of them. */
interface Slot {
  readonly names: readonly string[];
  readonly type: OpenType;
}

export function prepareCall(
  session: Session,
  entry: string,
  flags: DataFlags,
  note: (message: string) => void,
): { program: TypedProgram; argument: Caller["argument"] } {
  const signature = signatureOf(session, entry);
  const args = flags.arg ?? [];
  const slots = slotsOf(signature, args);
  const withArgumentContext = <T>(k: number, step: () => T): T => {
    try {
      return step();
    } catch (error) {
      if (!(error instanceof DataError)) throw error;
      const { names, type } = slots[k];
      const source = args[k].startsWith("@") ? nameOf(args[k]) : `--arg ${k + 1}`;
      const role =
        names.length > 1
          ? arityMessage(signature, 1)
          : `it is for ${names[0]} : ${typeText(type)}, of \`${signature.name}\``;
      throw new UsageError(`${source}: ${error.message}\n  ${role}`);
    }
  };
  const unknowns = new Unknowns();
  const data = slots.map((slot, k) =>
    withArgumentContext(k, () => {
      const datum = read(args[k], slot, flags, note);
      datum.offer(slot.type, unknowns);
      return datum;
    }),
  );
  const columns = data.map((datum, k) =>
    withArgumentContext(k, () => datum.convert(unknowns.close(slots[k].type))),
  );
  return inPass("check", () => {
    const call = session.call(entry, unknowns.types());
    return {
      program: session.script.wholeWith(call),
      argument: { port: call.port, value: tupleColumn(columns) },
    };
  });
}

function signatureOf(session: Session, entry: string): Signature {
  try {
    return session.signature(entry);
  } catch (error) {
    throw error instanceof NoEntry ? new UsageError(`--entry: ${error.message}`) : error;
  }
}

function arityMessage({ name, parameters }: Signature, given: number): string {
  const list = parameters.map((one) => `${one.name} : ${typeText(one.type)}`).join(", ");
  return `\`${name}\` takes ${counted(parameters.length, "argument")} (${list}), but was given ${given}`;
}

/** A function takes one tuple, so that may also come whole, or with its last part in items. */
function slotsOf(signature: Signature, args: readonly string[]): Slot[] {
  const { parameters } = signature;
  const slots = parameters.map(({ name, type }) => ({ names: [name], type }));
  if (args.length === slots.length) return slots;
  if (args.length === 1)
    return [
      { names: parameters.map(({ name }) => name), type: tupleType(slots.map(({ type }) => type)) },
    ];
  const last = slots[slots.length - 1];
  const finer = [...slots.slice(0, -1), ...itemsOf(last.type).map((type) => ({ ...last, type }))];
  if (args.length === finer.length) return finer;
  throw new UsageError(`${arityMessage(signature, args.length)}; give each with --arg`);
}

/** `@FILE#PARTS`. A file whose own name has a # in it comes first. */
function splitFile(arg: string): [path: string, parts?: string] {
  const cuts = [...arg.matchAll(/#|$/g)].map(({ index }) => index);
  const cut = cuts.findLast((at) => existsSync(arg.slice(1, at))) ?? cuts[0];
  return [arg.slice(1, cut), cut < arg.length ? arg.slice(cut + 1) : undefined];
}

function nameOf(arg: string): string {
  const [path] = splitFile(arg);
  return path === "-" ? "<stdin>" : path;
}

export function isStandardInput(arg: string): boolean {
  return arg.startsWith("@") && splitFile(arg)[0] === "-";
}

function read(
  arg: string,
  { names, type }: Slot,
  flags: DataFlags,
  note: (message: string) => void,
): Datum {
  if (!arg.startsWith("@")) return literal(arg, type);
  const [path, parts] = splitFile(arg);
  const file = {
    ...flags,
    bytes: bytesOf(path, nameOf(arg)),
    extension: extname(path).toLowerCase(),
    selection: new Selection(parts, names.length > 1 ? names : []),
    note: (message: string) => note(`${nameOf(arg)}: ${message}`),
  };
  return readDatum(file, type);
}

function literal(text: string, type: OpenType): Datum {
  try {
    return treeDatum(readLiteral(text));
  } catch (error) {
    if (!(error instanceof DataError)) throw error;
    const forString = isString(type)
      ? `; a string needs quotes that the shell leaves, as in '"text"'`
      : "";
    const hint = existsSync(text) ? "; a file needs an @ before its name" : forString;
    throw new DataError(error.message.replace(/^line 1, /, "") + hint);
  }
}

function bytesOf(path: string, name: string): Uint8Array {
  try {
    if (path !== "-" && statSync(path).size > LARGEST_FILE)
      throw new Error("it is larger than 2 GiB");
    return readFileSync(path === "-" ? 0 : path);
  } catch (error) {
    throw new UsageError(`cannot read ${name}: ${reasonOf(error)}`);
  }
}
