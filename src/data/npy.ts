/** A NumPy array as a datum. Each axis is a sequence or a tuple, as the type says; a record is a tuple. */
import { builderFor } from "../../runtime/js/column-builders.ts";
import { LONGEST_SEQUENCE } from "../../runtime/js/columns.ts";
import { tupleType, type Unknowns, wholeShape } from "../../runtime/js/unknowns.ts";
import { isString, itemsOf, typeText, unwrapped } from "../../runtime/js/value-types.ts";
import type { BaseType, Column, OpenType, Shape, ValueType } from "../../runtime/js/value-types.ts";
import { rowReader } from "../../runtime/js/values-out.ts";
import {
  DataError,
  MOST_EMPTY_ROWS,
  pathText,
  withLocation,
  type Datum,
  type ReadOptions,
} from "./datum.ts";
import { flooredBy } from "./dates.ts";
import { asColumn, TEXT } from "./fields.ts";
import { readHeader } from "./npy-header.ts";
import { lossOfDigits } from "./numerals.ts";
import { quote } from "./text.ts";
import { treeDatum } from "./tree.ts";

type Numbers = Float64Array | Float32Array | Int32Array | BigInt64Array | BigUint64Array | string[];
type Getter = (view: DataView, at: number, isLittle: boolean) => number | bigint;

function half(bits: number): number {
  const [exponent, fraction] = [(bits >> 10) & 31, bits & 1023];
  const normal =
    exponent === 31 ? (fraction ? NaN : Infinity) : (1024 + fraction) * 2 ** (exponent - 25);
  return (bits >> 15 ? -1 : 1) * (exponent === 0 ? fraction * 2 ** -24 : normal);
}

const GETTERS: Partial<Record<string, Getter>> = {
  b1: (view, at) => Number(view.getUint8(at) !== 0),
  i1: (view, at) => view.getInt8(at),
  u1: (view, at) => view.getUint8(at),
  i2: (view, at, isLittle) => view.getInt16(at, isLittle),
  u2: (view, at, isLittle) => view.getUint16(at, isLittle),
  i4: (view, at, isLittle) => view.getInt32(at, isLittle),
  u4: (view, at, isLittle) => view.getUint32(at, isLittle),
  i8: (view, at, isLittle) => view.getBigInt64(at, isLittle),
  u8: (view, at, isLittle) => view.getBigUint64(at, isLittle),
  f2: (view, at, isLittle) => half(view.getUint16(at, isLittle)),
  f4: (view, at, isLittle) => view.getFloat32(at, isLittle),
  f8: (view, at, isLittle) => view.getFloat64(at, isLittle),
};
const NATIVE = new Map<
  string,
  { new (buffer: ArrayBufferLike, at: number, count: number): Numbers }
>([
  ["<f8", Float64Array],
  ["<f4", Float32Array],
  ["<i4", Int32Array],
]);

interface Field {
  readonly kind: BaseType | "text";
  /** In the order of the file. */
  readonly values: Numbers;
}

/** How far a type has gone into the array. Each axis passed was taken whole, or at one index. */
interface Position {
  readonly indices: readonly (number | "all")[];
  readonly field?: number;
}

export class NpyDatum implements Datum {
  private readonly shape: readonly number[];
  private readonly strides: readonly number[];
  private readonly fields: readonly Field[];

  constructor(
    bytes: Uint8Array,
    private readonly options: ReadOptions,
  ) {
    const [{ dtypes, shape, isFortran }, data] = readHeader(bytes);
    const count = product(shape);
    const rows = product(shape.map((size) => size || 1));
    if (rows > (count === 0 ? MOST_EMPTY_ROWS : LONGEST_SEQUENCE))
      throw new DataError(`an array of shape (${shape.join(", ")}) is too large`);
    this.shape = shape;
    this.strides = shape.map((_, k) => product(isFortran ? shape.slice(0, k) : shape.slice(k + 1)));
    this.fields = readFields(dtypes, count, data);
  }

  offer(type: OpenType, unknowns: Unknowns): void {
    const visit = (wrapped: OpenType, at: Position): void => {
      const part = unwrapped(wrapped);
      if (part.kind === "unknown") unknowns.offer(part, this.shapeAt(at));
      else for (const [inner, next] of this.partsOf(part, at) ?? []) visit(inner, next);
    };
    visit(type, this.start());
  }

  convert(type: ValueType): Column {
    const visit = (wrapped: ValueType, at: Position): Column => {
      const part = unwrapped(wrapped);
      const parts = this.partsOf(part, at);
      if (!parts) {
        const held = `${typeText(this.shapeAt(this.start()))} of shape (${this.shape.join(", ")})`;
        throw new DataError(`expected ${typeText(type)}, but the array is ${held}`);
      }
      const columns = parts.map(([inner, next]) => visit(inner as ValueType, next));
      if (part.kind === "pair")
        return columns.reduceRight((rest, first) => ({ kind: "pair", first, rest }));
      if (parts.length === 0) return this.scalars(part, at);
      const lengths = new Int32Array(product(this.sizes(at))).fill(this.shape[at.indices.length]);
      return { kind: "sequence", lengths, elements: columns[0] };
    };
    const column = visit(type, this.start());
    const hasNan = ({ kind, values }: Field): boolean =>
      kind === "float" && (values as Float64Array).includes(NaN);
    if (this.options.missing === undefined || !this.fields.some(hasNan)) return column;
    return treeDatum(rowReader(type, column)(0), { ...this.options, selection: undefined }).convert(
      type,
    );
  }

  private start(): Position {
    return { indices: [], field: this.fields.length === 1 ? 0 : undefined };
  }

  /** The parts of the type with their positions, or nothing if the array cannot have it there. */
  private partsOf(type: OpenType, at: Position): [OpenType, Position][] | undefined {
    const size = this.shape.at(at.indices.length);
    const along = (index: number | "all"): Position => ({ ...at, indices: [...at.indices, index] });
    const isText =
      size === undefined && at.field !== undefined && this.fields[at.field].kind === "text";
    if (isText) return isString(type) ? [] : undefined;
    if (type.kind === "sequence")
      return size === undefined ? undefined : [[type.element, along("all")]];
    if (type.kind !== "pair") {
      const kind = size === undefined && at.field !== undefined && this.fields[at.field].kind;
      return kind && type.kind !== "char" && (kind !== "bool" || type.kind === "bool")
        ? []
        : undefined;
    }
    const items = itemsOf(type);
    if (items.length !== (size ?? (at.field === undefined && this.fields.length))) return undefined;
    return items.map((item, k) => [item, size === undefined ? { ...at, field: k } : along(k)]);
  }

  private shapeAt({ indices, field }: Position): Shape {
    const fields = field === undefined ? this.fields : [this.fields[field]];
    const record = tupleType(fields.map(({ kind }): Shape => (kind === "text" ? TEXT : { kind })));
    return this.shape
      .slice(indices.length)
      .reduce<Shape>((element) => ({ kind: "sequence", element }), record);
  }

  private sizes({ indices }: Position): number[] {
    return indices.map((index, axis) => (index === "all" ? this.shape[axis] : 1));
  }

  private scalars(type: ValueType, at: Position): Column {
    const sizes = this.sizes(at);
    const firsts = at.indices.map((index) => (index === "all" ? 0 : index));
    const values = pick(this.fields[at.field ?? 0].values, firsts, sizes, this.strides);
    const ready = asColumn(type, values);
    if (ready) return ready;
    for (const n of type.kind === "float" && this.fields[at.field ?? 0].kind !== "float"
      ? values
      : []) {
      const loss =
        type.kind === "float" && typeof n !== "string" && lossOfDigits(n, type.precision);
      if (loss) this.options.note(loss);
      if (loss) break;
    }
    const builder = builderFor(type);
    const indicesOf = (row: number): number[] =>
      sizes.map((size, k) => firsts[k] + (Math.floor(row / product(sizes.slice(k + 1))) % size));
    withLocation(
      ([row]) => pathText([...indicesOf(row), ...(this.fields.length > 1 ? [at.field ?? 0] : [])]),
      () => builder.addAll(values),
    );
    return builder.finish();
  }
}

function product(sizes: readonly number[]): number {
  return sizes.reduce((a, b) => a * b, 1);
}

/** A block of the array, with the last axis varying fastest. */
function pick(
  values: Numbers,
  firsts: number[],
  sizes: number[],
  strides: readonly number[],
): Numbers {
  const count = product(sizes);
  if (count === values.length && strides.every((step, k) => step === product(sizes.slice(k + 1))))
    return values;
  const block = new (values.constructor as new (length: number) => Numbers)(count);
  const innermost = sizes.findLastIndex((size) => size !== 1);
  let filled = 0;
  const walk = (axis: number, from: number): void => {
    const [size, step] = [sizes[axis], strides[axis]];
    if (axis < innermost) for (let i = 0; i < size; i++) walk(axis + 1, from + i * step);
    else for (let i = 0; i < size; i++) block[filled++] = values[from + i * step];
  };
  walk(
    0,
    firsts.reduce((offset, first, axis) => offset + first * strides[axis], 0),
  );
  return block;
}

/** NumPy's usual ints, if they all fit in 32 bits. */
function narrowed(view: DataView, count: number): Int32Array | undefined {
  const values = new Int32Array(count);
  for (let i = 0; i < count; i++) {
    values[i] = view.getInt32(8 * i, true);
    if (view.getInt32(8 * i + 4, true) !== values[i] >> 31) return undefined;
  }
  return values;
}

/** Milliseconds in each unit of `datetime64`, as a fraction. */
const UNITS: Partial<Record<string, readonly [bigint, bigint]>> = {
  D: [86_400_000n, 1n],
  h: [3_600_000n, 1n],
  m: [60_000n, 1n],
  s: [1000n, 1n],
  ms: [1n, 1n],
  us: [1n, 1000n],
  ns: [1n, 1_000_000n],
};
const NOT_A_TIME = -(2n ** 63n);

function getterOf(dtype: string): Getter | undefined {
  const unit = UNITS[/^.M8\[(\w+)\]$/.exec(dtype)?.[1] ?? ""];
  if (!unit) return GETTERS[dtype.slice(1)];
  return (view, at, isLittle) => {
    const n = view.getBigInt64(at, isLittle);
    if (n === NOT_A_TIME)
      throw new DataError("one of its dates is NaT; fill it, or save the data as CSV or Parquet");
    return flooredBy(unit[1])(n * unit[0]);
  };
}

function widthOf(dtype: string): number {
  const [, code, size] = /^[<>|=]([a-zA-Z])(\d+)/.exec(dtype) ?? [];
  if (/^.[USV]\d+$/.test(dtype) || (code && getterOf(dtype)))
    return Number(size) * (code === "U" ? 4 : 1);
  throw new DataError(
    `the dtype ${quote(dtype)} is not one of ints, floats, bools, strings or dates`,
  );
}

/** Strings are padded with zeros. */
function textAt(view: DataView, at: number, dtype: string, width: number): string {
  const bytes = new Uint8Array(view.buffer, view.byteOffset + at, width);
  const wide = (): string[] =>
    Array.from({ length: width / 4 }, (_, k) =>
      String.fromCodePoint(Math.min(view.getUint32(at + 4 * k, dtype[0] !== ">"), 0x10ffff)),
    );
  return (dtype[1] === "U" ? wide().join("") : new TextDecoder().decode(bytes)).replace(/\0+$/, "");
}

/** A field of the dtype `V` is the padding of an aligned record. */
function readFields(dtypes: readonly string[], count: number, data: Uint8Array): Field[] {
  const widths = dtypes.map(widthOf);
  const width = widths.reduce((a, b) => a + b);
  if (data.length !== count * width)
    throw new DataError(
      `its header promises ${count * width} bytes of data, but it has ${data.length}`,
    );
  if (width === 0 || dtypes.every((dtype) => dtype[1] === "V"))
    throw new DataError(`the dtype ${quote(dtypes[0])} holds no values`);
  const view = new DataView(data.buffer, data.byteOffset, data.length);
  return dtypes.flatMap((dtype, k): Field | [] => {
    const offset = widths.slice(0, k).reduce((a, b) => a + b, 0);
    const [get, isLittle, code] = [getterOf(dtype), dtype[0] !== ">", dtype.slice(1, 3)];
    if (dtype[1] === "V") return [];
    if (!get)
      return {
        kind: "text",
        values: Array.from({ length: count }, (_, i) =>
          textAt(view, offset + i * width, dtype, widths[k]),
        ),
      };
    const kind = dtype[1] === "f" ? "float" : dtype[1] === "b" ? "bool" : "int";
    const Native = dtypes.length === 1 && data.byteOffset % width === 0 && NATIVE.get(dtype);
    if (Native) return { kind, values: new Native(data.buffer, data.byteOffset, count) };
    const narrow = dtypes.length === 1 && dtype === "<i8" && narrowed(view, count);
    if (narrow) return { kind, values: narrow };
    const values = new (
      code === "i8" || code === "M8" ? BigInt64Array : code === "u8" ? BigUint64Array : Float64Array
    )(count);
    let isLong = code === "M8";
    for (let i = 0; i < count; i++) {
      const value = (values[i] = get(view, offset + i * width, isLittle));
      isLong ||= kind === "int" && wholeShape(value).kind === "long";
    }
    return { kind: isLong ? "long" : kind, values };
  });
}
