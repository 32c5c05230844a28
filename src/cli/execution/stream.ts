/**
 * `--stream`: calls `step(state, rows)` on each batch of a file or a pipe (GStream). The program is in parts, as
 * `Script.inSteps` makes them, and its state stays in its ports from one run to the next.
 */
import { intInput, PART_PORT, type PortInput } from "../../../runtime/js/ports.ts";
import { formatOf, typeOfFormat } from "../../../runtime/js/formats.ts";
import { tupleType, Unknowns } from "../../../runtime/js/unknowns.ts";
import { typeText, type OpenType, type ValueType } from "../../../runtime/js/value-types.ts";
import { offerShape } from "../../../runtime/js/values-in.ts";
import { batchesOf } from "../../data/batches.ts";
import { elementOf, fieldsOf } from "../../data/fields.ts";
import type { Signature } from "../../frontend/entry.ts";
import { shapesOf } from "../../frontend/exports.ts";
import type { Session, TypedProgram } from "../../frontend/program.ts";
import { inPass } from "../../source/internal-error.ts";
import { UsageError } from "../errors.ts";
import type { DataFlags } from "../options/data.ts";
import { roleOf, signatureOf, Source, type Slot } from "./call.ts";
import { collect, Input } from "./inputs.ts";

/** Enough to fill a GPU, and few enough that the text of the rows takes some tens of megabytes. */
const BATCH_ROWS = 1 << 18;
const PARTS = { globals: 0, step: 1, state: 2 };

export interface Stream {
  readonly program: TypedProgram;
  /** The inputs of each run. */
  readonly runs: AsyncIterable<readonly PortInput[]>;
  /** The type of the rows that a step gives, if it gives any. */
  readonly rows?: ValueType;
  /** The steps that have been asked for so far. */
  steps: number;
}

export async function prepareStream(
  session: Session,
  flags: DataFlags & { readonly entry: string; readonly stream: string },
  note: (message: string) => void,
): Promise<Stream> {
  const signature = signatureOf(session, flags.entry);
  const [state, rows] = slotsOf(signature).map((slot, k) => {
    const [text, flag] = k === 0 ? [flags.arg?.[0] ?? "", "--arg"] : [flags.stream, "--stream"];
    return new Source(text, flag, slot, roleOf(slot, signature), flags, note);
  });
  const unknowns = new Unknowns(shapesOf(signature.types));
  const first = await state.offer(unknowns);
  const batches = await rows.explaining(async () => {
    const input = new Input(flags.stream);
    const data = { ...rows.options, extension: input.extension, pieces: input.pieces(), collect };
    const found = await batchesOf(data, rows.slot.type);
    found.offer(rows.slot.type, unknowns);
    return found;
  });
  const givesRows = returnsRows(signature, state.slot.type, unknowns);
  const column = await state.explaining(() => first.convert(unknowns.close(state.slot.type)));
  const step = inPass("check", () => session.step(signature.name, unknowns.types()));
  const display = givesRows && step.display.kind === "pair" ? step.display.rest : undefined;
  async function* runs(): AsyncGenerator<PortInput[]> {
    yield [intInput(PART_PORT, PARTS.globals), { port: step.port, column }];
    const reader = batches.read(unknowns.close(rows.slot.type), flags.batch ?? BATCH_ROWS);
    for (let batch; !(batch = await rows.explaining(() => reader.next())).done;) {
      stream.steps++;
      yield [intInput(PART_PORT, PARTS.step), { port: step.batchPort, column: batch.value }];
    }
    yield [intInput(PART_PORT, PARTS.state)];
  }
  const stream: Stream = {
    program: inPass("check", () => session.script.inSteps(step, display)),
    runs: runs(),
    rows: display && typeOfFormat(formatOf(display)),
    steps: 0,
  };
  return stream;
}

/** The first parameter is the state, and all the others are the batch. */
function slotsOf({ name, parameters }: Signature): Slot[] {
  const [first, ...others] = parameters;
  if (others.length > 0)
    return [
      { names: [first.name], type: first.type },
      { names: others.map((one) => one.name), type: tupleType(others.map(({ type }) => type)) },
    ];
  if (first.type.kind === "pair")
    return [first.type.first, first.type.rest].map((type) => ({ names: [first.name], type }));
  throw new UsageError(
    `--stream: \`${name}\` must take a state and rows, but takes only ${typeText(first.type)}`,
  );
}

/** Refuses a result that is neither the state nor that and rows. The state's type widens to the result's. */
function returnsRows({ name, result }: Signature, state: OpenType, unknowns: Unknowns): boolean {
  const fits = (part: OpenType): boolean => {
    offerShape(state, unknowns.close(part), unknowns);
    return JSON.stringify(unknowns.close(part)) === JSON.stringify(unknowns.close(state));
  };
  const isRows = (part: OpenType): boolean => fieldsOf(unknowns.close(part)).every(elementOf);
  if (fits(result)) return false;
  if (result.kind === "pair" && fits(result.first) && isRows(result.rest)) return true;
  const [wanted, found] = [state, result].map((type) => typeText(unknowns.close(type)));
  throw new UsageError(
    `--stream: \`${name}\` must return the next state, ${wanted}, or that and a sequence of rows, but returns ${found}`,
  );
}
