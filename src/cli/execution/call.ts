/** `--entry` and `--arg`: reads the arguments, lets them fix the function's type, and makes the call. */
import { existsSync } from "node:fs";
import { tupleColumn } from "../../../runtime/js/columns.ts";
import { tupleType, Unknowns } from "../../../runtime/js/unknowns.ts";
import {
  isString,
  itemsOf,
  typeText,
  type Column,
  type OpenType,
} from "../../../runtime/js/value-types.ts";
import { DataError, type Datum, type ReadOptions } from "../../data/datum.ts";
import { readLiteral } from "../../data/notation.ts";
import { readDatum } from "../../data/read.ts";
import { Selection } from "../../data/selection.ts";
import { counted } from "../../data/text.ts";
import { treeDatum } from "../../data/tree.ts";
import { NoEntry, type Signature } from "../../frontend/entry.ts";
import { findRequested, shapesOf, type Requested } from "../../frontend/exports.ts";
import type { Session, TypedProgram } from "../../frontend/program.ts";
import { inPass } from "../../source/internal-error.ts";
import { UsageError } from "../errors.ts";
import type { DataFlags } from "../options/data.ts";
import type { Caller } from "./caller.ts";
import { Input } from "./inputs.ts";

/** What one `--arg` must fill: a parameter, an item of one, or all of them. */
export interface Slot {
  readonly names: readonly string[];
  readonly type: OpenType;
}

type Note = (message: string) => void;

export async function prepareCall(
  session: Session,
  entry: string,
  flags: DataFlags,
  note: Note,
): Promise<{ program: TypedProgram; argument: Caller["argument"] }> {
  const signature = signatureOf(session, entry);
  const args = flags.arg ?? [];
  const unknowns = new Unknowns(shapesOf(signature.types));
  const sources = slotsOf(signature, args).map((slot, k) => {
    const role = slot.names.length > 1 ? arityMessage(signature, 1) : roleOf(slot, signature);
    return new Source(args[k], `--arg ${k + 1}`, slot, role, flags, note);
  });
  const data: Datum[] = [];
  for (const source of sources) data.push(await source.offer(unknowns));
  const columns: Column[] = [];
  for (const [k, source] of sources.entries())
    columns.push(await source.explaining(() => data[k].convert(unknowns.close(source.slot.type))));
  return inPass("check", () => {
    const call = session.call(signature.name, unknowns.types());
    return {
      program: session.script.wholeWith(call),
      argument: { port: call.port, column: tupleColumn(columns) },
    };
  });
}

export function signatureOf(session: Session, entry: string): Requested {
  try {
    return findRequested(session, entry);
  } catch (error) {
    throw error instanceof NoEntry ? new UsageError(`--entry: ${error.message}`) : error;
  }
}

export function roleOf({ names, type }: Slot, { name }: Signature): string {
  return `it is for ${names.join(", ")} : ${typeText(type)}, of \`${name}\``;
}

/** The value of one flag: a literal, or a file. */
export class Source {
  readonly input?: Input;
  readonly options: ReadOptions;
  private readonly name: string;

  constructor(
    private readonly text: string,
    flag: string,
    readonly slot: Slot,
    private readonly role: string,
    { decimal, dates, missing, skipRows }: DataFlags,
    note: Note,
  ) {
    this.input = text.startsWith("@") ? new Input(text) : undefined;
    this.name = this.input?.name ?? flag;
    const selection = new Selection(this.input?.parts, slot.names.length > 1 ? slot.names : []);
    this.options = {
      decimal,
      dates,
      missing,
      skipRows,
      selection,
      note: (message) => note(`${this.name}: ${message}`),
    };
  }

  /** Reads it, and lets it say what it would make of the unknowns. */
  offer(unknowns: Unknowns): Promise<Datum> {
    const { input, options, slot } = this;
    return this.explaining(async () => {
      const datum = input
        ? await readDatum(
            { ...options, bytes: await input.bytes(), extension: input.extension },
            slot.type,
          )
        : this.literal();
      datum.offer(slot.type, unknowns);
      return datum;
    });
  }

  /** Adds the source and its purpose to a `DataError`. */
  async explaining<T>(step: () => T | Promise<T>): Promise<T> {
    try {
      return await step();
    } catch (error) {
      throw error instanceof DataError
        ? new UsageError(`${this.name}: ${error.message}\n  ${this.role}`)
        : error;
    }
  }

  private literal(): Datum {
    const { text } = this;
    try {
      return treeDatum(readLiteral(text), { ...this.options, selection: undefined });
    } catch (error) {
      if (!(error instanceof DataError)) throw error;
      const forString = isString(this.slot.type)
        ? `; a string needs quotes that the shell leaves, as in '"text"'`
        : "";
      const hint = existsSync(text) ? "; a file needs an @ before its name" : forString;
      throw new DataError(error.message.replace(/^line 1, /, "") + hint);
    }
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
