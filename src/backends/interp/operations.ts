/** What the primitives on sequences and the effects do, and the work that each is charged. */
import { SystemCalls, type Io } from "../../../runtime/js/system.ts";
import type { Column } from "../../../runtime/js/value-types.ts";
import type { Layout } from "../../frontend/mono/ir.ts";
import type { Operation } from "../../frontend/primitives.ts";
import type { ScalarType, ScalarValue } from "../../ir/scalar-types.ts";
import { isScalar, type Type } from "../../ir/syntax.ts";
import { extremePosition, fold } from "./scalars.ts";
import {
  asNumber,
  asPair,
  asScalar,
  asSequence,
  bytesOf,
  Fault,
  numbersOf,
  Pair,
  requireRoom,
  Sequence,
  type Value,
} from "./values.ts";

/** Everything that an operation can see or change, apart from its arguments. */
export interface World {
  readonly io: Io;
  /** A value is whole in the first of its ports. */
  readonly ports: Map<number, Value>;
  generatorState: Value;
  systemCalls?: SystemCalls;
  work: number;
}

export function perform(
  operation: Exclude<Operation, { kind: "scalar" }>,
  args: readonly Value[],
  parameter: Layout,
  world: World,
): Value {
  const [first, second, third] = args;
  const made = (items: Value[]): Sequence => {
    world.work += items.length;
    return Sequence.of(items);
  };
  const scalars = (): ScalarValue[] => {
    world.work += asSequence(first).length;
    return asSequence(first).toArray().map(asScalar);
  };
  switch (operation.kind) {
    case "length":
      return asSequence(first).length;
    case "at":
      return asSequence(first).at(asNumber(second));
    case "slice":
      return asSequence(first).slice(asNumber(second), asNumber(third));
    case "positions":
      requireRoom(asNumber(first));
      return made(Array.from({ length: asNumber(first) }, (_, i) => i));
    case "append":
      return made(concatenate(args));
    case "flatten":
      world.work += asSequence(first).length;
      return made(concatenate(asSequence(first).toArray()));
    case "partition": {
      let end = 0;
      return made(numbersOf(second).map((n) => asSequence(first).slice((end += n) - n, n)));
    }
    case "grouped":
      return first;
    case "pack": {
      const [values, flags] = [asSequence(first), asSequence(second)];
      world.work += flags.length;
      return Sequence.of(values.toArray().filter((_, i) => flags.at(i) === 1));
    }
    case "write": {
      const [target, values] = [asSequence(first), asSequence(third).toArray()];
      world.work += values.length;
      const { length } = target;
      return target.write(numbersOf(second), values, () => (world.work += length));
    }
    case "reduce":
    case "scan": {
      const { operator } = operation;
      if (operator === "max_index") return extremePosition(scalars(), 1);
      if (operator === "min_index") return extremePosition(scalars(), -1);
      const { scan, total } = fold(scalars(), operator, elementType(parameter[0]));
      return operation.kind === "scan" ? Sequence.of(scan) : total;
    }
    case "sort": {
      const [keys, values] = args.map((arg) => asSequence(arg).toArray());
      const order = keys.map((_, i) => i).sort((i, j) => compare(keys[i], keys[j]));
      world.work += keys.length * Math.ceil(Math.log2(keys.length + 1));
      return new Pair(
        Sequence.of(order.map((i) => keys[i])),
        Sequence.of(order.map((i) => values[i])),
      );
    }
    // With no kernels, the library folds in NESL, and so judges those of the other back ends.
    case "with_operator":
      return 0;
    case "print":
      world.io.write(Uint8Array.from(scalars(), Number));
      return 0;
    case "error":
      throw new Fault(new TextDecoder().decode(bytesOf(first)));
    case "import":
      return world.ports.get(operation.port) ?? 0;
    case "export":
      world.ports.set(
        operation.port,
        args.reduceRight((rest, item) => new Pair(item, rest)),
      );
      return 0;
    case "echo":
      throw new Error("the interpreter makes no calls that can be kept");
    case "system": {
      world.systemCalls ??= new SystemCalls(world.io);
      const replies = world.systemCalls.serve(Int32Array.from(scalars(), Number));
      requireRoom(replies.length);
      const ints = new Int32Array(replies.length);
      replies.copyTo(ints);
      return made(Array.from(ints.subarray(1)));
    }
    case "clock": {
      const milliseconds = performance.now();
      return new Pair(Math.floor(milliseconds / 1e3), Math.floor((milliseconds % 1e3) * 1e6));
    }
    case "get_state":
      return world.generatorState;
    case "set_state":
      world.generatorState = new Pair(first, second);
      return 0;
  }
}

export function rowsOf(column: Column): Value[] {
  if (column.kind === "pair") {
    const rests = rowsOf(column.rest);
    return rowsOf(column.first).map((first, i) => new Pair(first, rests[i]));
  }
  if (column.kind !== "sequence") return Array.from<Value>(column.values);
  const elements = rowsOf(column.elements);
  let end = 0;
  return Array.from(column.lengths, (length) => Sequence.of(elements.slice(end, (end += length))));
}

function concatenate(parts: readonly Value[]): Value[] {
  const sequences = parts.map(asSequence);
  requireRoom(sequences.reduce((total, { length }) => total + length, 0));
  const items: Value[] = [];
  for (const part of sequences) for (let i = 0; i < part.length; i++) items.push(part.at(i));
  return items;
}

/** Ascending, with nan last. */
function compare(a: Value, b: Value): number {
  if (a instanceof Pair)
    return compare(a.first, asPair(b).first) || compare(a.rest, asPair(b).rest);
  if (a < b) return -1;
  return a > b ? 1 : Number(Number.isNaN(a)) - Number(Number.isNaN(b));
}

function elementType(type: Type): ScalarType {
  const element = !isScalar(type) && type.kind === "sequence" ? type.elements[0] : undefined;
  if (element && isScalar(element)) return element;
  throw new Error("expected a sequence of scalars");
}
