/** A JavaScript caller's arguments, as what goes into ports, and the making of one call. */
import { ConversionError } from "./column-builders.ts";
import type { TypedValue } from "./columns.ts";
import { Handle, isHandle, portsFor, type Handles, type Kept } from "./handles.ts";
import type { ArrayInput, Copy, DeviceArray, Outcome, Run } from "./instance.ts";
import { intInput, KEEP_PORT, type PortInput } from "./ports.ts";
import { isOpen, tupleType, Unknowns } from "./unknowns.ts";
import { itemsOf, typeText, unwrapped } from "./value-types.ts";
import type { ClosedShape, Column, OpenType, ValueType } from "./value-types.ts";
import {
  ArgumentError,
  convertValue,
  offerShape,
  offerValue,
  type Parameter,
} from "./values-in.ts";
import { toJsValue, type JsValue } from "./values-out.ts";

type Piece =
  { readonly column: Column } | { readonly kept: Kept } | { readonly array: DeviceArray };

export interface Arguments {
  /** Of the unknowns, by their numbers. */
  readonly types: readonly ClosedShape[];
  readonly result: ValueType;
  /** End to end they are the tuple of all the arguments. A column shares nothing with the caller. */
  readonly pieces: readonly (Piece & { readonly type: ValueType })[];
}

const COPY_SOURCE = 4;

/** Takes a value for each parameter, but the handle of a tuple may stand for several. Throws an `ArgumentError`. */
export function convertArguments(
  { parameters, result }: { readonly parameters: readonly Parameter[]; readonly result: OpenType },
  values: readonly unknown[],
  handles: Handles,
): Arguments {
  const slots = slotsFor(parameters, values, handles);
  const unknowns = new Unknowns();
  slots.forEach(({ type, kept }, k) =>
    kept
      ? offerShape(type, shapeOf(kept.type), unknowns)
      : bufferIn(values[k]) || offerValue(type, values[k], unknowns),
  );
  const pieces = slots.map(({ name, type: open, kept }, k) => {
    const type = unknowns.close(open);
    if (kept && typeText(shapeOf(kept.type)) !== typeText(shapeOf(type)))
      throw new ArgumentError(
        name,
        `expected ${typeText(type)}, but the handle holds ${typeText(kept.type)}`,
      );
    if (kept) return { type, kept };
    if (bufferIn(values[k])) return { type, array: deviceArray(name, open, values[k], handles) };
    try {
      return { type, column: convertValue(type, values[k]) };
    } catch (error) {
      if (!(error instanceof ConversionError)) throw error;
      throw new ArgumentError(name + error.path.map((i) => `[${i}]`).join(""), error.message);
    }
  });
  return { types: unknowns.types(), result: unknowns.close(result), pieces };
}

function slotsFor(
  parameters: readonly Parameter[],
  values: readonly unknown[],
  handles: Handles,
): (Parameter & { kept?: Kept })[] {
  const left = [...parameters];
  const slots = values.slice(0, left.length).map((value, k) => {
    const kept = isHandle(value)
      ? handles.keptBy(value, `the handle for ${left[0].name}`)
      : undefined;
    const items = kept ? itemsOf(shapeOf(kept.type)).length : 1;
    const own = left.splice(0, Math.max(1, Math.min(items, left.length - (values.length - k - 1))));
    return {
      name: own.map(({ name }) => name).join(", "),
      type: tupleType(own.map(({ type }) => type)),
      kept,
    };
  });
  if (left.length === 0 && slots.length === values.length) return slots;
  const wanted = `${parameters.length} (${parameters.map(({ name }) => name).join(", ")})`;
  throw new ArgumentError("", `the number of arguments must be ${wanted}, not ${values.length}`);
}

/** The type without its datatypes, which make no difference to a caller. */
function shapeOf(wrapped: ValueType): ClosedShape {
  const type = unwrapped(wrapped);
  if (type.kind === "pair")
    return { kind: "pair", first: shapeOf(type.first), rest: shapeOf(type.rest) };
  return type.kind === "sequence"
    ? { kind: "sequence", element: shapeOf(type.element) }
    : { kind: type.kind };
}

/** A `GPUBuffer`, or `{ buffer, length }`. */
function bufferIn(value: unknown): GPUBuffer | undefined {
  const isBuffer = (one: unknown): one is GPUBuffer =>
    typeof (one as Partial<GPUBuffer> | null)?.mapAsync === "function";
  if (typeof value !== "object" || ArrayBuffer.isView(value)) return undefined;
  return [value, (value as Partial<DeviceArray> | null)?.buffer].find(isBuffer);
}

function deviceArray(
  name: string,
  open: OpenType,
  value: unknown,
  { keeper }: Handles,
): DeviceArray {
  const refuse = (reason: string): never => {
    throw new ArgumentError(name, reason);
  };
  const [buffer, type] = [bufferIn(value) as GPUBuffer, unwrapped(open)];
  if (!keeper.bufferAt) refuse("a GPUBuffer can be an argument only on `webgpu`");
  if (isOpen(type))
    refuse("a GPUBuffer does not show its type; name that after the function, as in `f:float`");
  const element = type.kind === "sequence" ? unwrapped(type.element) : type;
  if (element === type || (element.kind !== "int" && element.kind !== "float"))
    return refuse(`expected ${typeText(type)}, but a GPUBuffer holds only [int] or [float]`);
  if ((buffer.usage & COPY_SOURCE) === 0) refuse("the buffer needs the usage COPY_SRC");
  if (buffer.mapState !== "unmapped") refuse("the buffer is still mapped");
  const room = Math.floor(
    buffer.size / (element.kind === "float" && element.precision === "f64" ? 8 : 4),
  );
  const { length = room } = value === buffer ? {} : (value as Partial<DeviceArray>);
  if (!Number.isInteger(length) || length < 0 || length > room)
    refuse(`the length must be from 0 to ${room}, not ${length}`);
  return { buffer, length, element };
}

/** A function that is ready to run. Its argument goes in the ports from `port` on. */
export interface Callee<Result> {
  readonly port: number;
  readonly inputs: readonly PortInput[];
  readonly run: Run<Result>;
}

export function makeCall(
  callee: Callee<Outcome>,
  args: Arguments,
  handles: Handles,
  keeps: boolean,
): JsValue | Handle;
export function makeCall(
  callee: Callee<Outcome | Promise<Outcome>>,
  args: Arguments,
  handles: Handles,
  keeps: boolean,
): JsValue | Handle | Promise<JsValue | Handle>;
export function makeCall(
  callee: Callee<Outcome | Promise<Outcome>>,
  { pieces, result }: Arguments,
  handles: Handles,
  keeps: boolean,
): JsValue | Handle | Promise<JsValue | Handle> {
  const { keeper } = handles;
  const request = {
    inputs: [...callee.inputs, intInput(KEEP_PORT, Number(keeps))],
    copies: [] as Copy[],
    arrays: [] as ArrayInput[],
  };
  let port = callee.port;
  for (const piece of pieces) {
    if ("column" in piece) request.inputs.push({ port, column: piece.column });
    else if ("array" in piece) request.arrays.push({ port, ...piece.array });
    else {
      handles.requireIntact(piece.kept);
      request.copies.push({ from: piece.kept.port, port, count: piece.kept.count });
    }
    port += portsFor(piece.type, keeper.longPorts);
  }
  const range = keeps ? handles.reserve(result) : undefined;
  const used = { port: callee.port, count: Math.max(port - callee.port, range?.count ?? 0) };
  const isSequence = unwrapped(result).kind === "sequence";
  const finish = (outcome: Outcome): JsValue | Handle => {
    if (!range && !outcome) throw new Error("a call has ended without a result");
    if (!range) return toJsValue(outcome as TypedValue);
    const length = isSequence && outcome ? (toJsValue(outcome) as number) : undefined;
    return new Handle({ ...range, type: result, owner: handles, epoch: keeper.epoch, length });
  };
  const abandon = (error: unknown): never => {
    if (range) handles.release(range);
    throw error;
  };
  try {
    const outcome = callee.run({
      ...request,
      used,
      kept: range && { ...range, from: callee.port, isSequence },
    });
    return outcome instanceof Promise ? outcome.then(finish, abandon) : finish(outcome);
  } catch (error) {
    return abandon(error);
  }
}
