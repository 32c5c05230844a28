/**
 * The host's side of running each call of a recursive function in a thread of the GPU.
 *
 *   copy the vectors that the calls read into a heap
 *   each thread runs the serial code of its call, and copies its result to a place that it takes in the outputs
 *   read back the outcome; if memory ran out, try again with more
 */
import { asAtom, freshValue, heads, type Tree, withLeaves } from "../../../flatten/layout/trees.ts";
import type { ThreadsOp } from "../../../flatten/vcode/ir.ts";
import { MAX_INT } from "../../../ir/scalar-types.ts";
import {
  type Atom,
  bool,
  int,
  isScalar,
  scalarTypeOf,
  type Var,
  variable,
  vectorOf,
} from "../../../ir/syntax.ts";
import { lookup } from "../../../ir/traverse.ts";
import type { CuStmt } from "../../../lambda-cu/ir/ir.ts";
import { add, and, div, eq, le, lt, min, mul, or, select, sub } from "../../imp/arithmetic.ts";
import { load, runtime, type ImpBuilder } from "../../imp/builder.ts";
import { WORKGROUP_SIZE, type Expr, type ImpFn, type ImpProgram } from "../../imp/ir.ts";
import { blockCount } from "../blocks.ts";
import type { GpuKernels } from "../gpu/kernel.ts";
import { cyclicLoop, LANE } from "../gpu/team.ts";
import { allocateZeros } from "../gpu/workgroup.ts";
import { asVar } from "../statements.ts";
import {
  HEADER,
  Heap,
  type HeapMemory,
  OUTCOMES,
  scaled,
  STATUS,
  storeElement,
  storeInputHeader,
} from "./heap.ts";
import { routineOf } from "./onto-heap.ts";
import { runRoutines } from "./stack-machine.ts";

/**
 * A thread's steps: the most, which take a GPU about half a second; so many for each element of its arguments,
 * which is three times what a merge sort needs; and the least, which cost about as much as a flattened level.
 */
const FUEL = { most: 1 << 21, perElement: 1024, least: 4096 };
/** The first guess at the heap, in words for each element and each call. Quicksort uses about half. */
const GUESS = { perElement: 16, perUpdated: 1, perCall: 128 };
/** A try that runs out of room is followed by one with so many times as much, up to the most. */
const GROWTH = { each: 4, most: 64 };
/** The results' rows that a call may have beyond its arguments', at the first try. */
const SPARE_ROWS = 4;
/** Copying the inputs must not dwarf the calls: it may take so many words, and so many for each element and call. */
const COPIED = { least: 1 << 18, perElement: 256 };
/** No dispatch has more, so that none outlasts a watchdog. */
const WORKGROUPS = 1024;
const COPIED_PER_BLOCK = 8 * WORKGROUP_SIZE;

/** Defines the function that takes the statement's arguments and gives its results. */
export function defineAttempt(
  gpu: GpuKernels,
  name: string,
  stmt: CuStmt & { op: ThreadsOp },
  serial: ImpProgram,
): ImpFn {
  const params = stmt.args.map((arg) => variable(arg.kind === "var" ? arg.name : "", arg.type));
  return gpu.b.define({ name, role: "host" }, params, () =>
    new Attempt(gpu, name, stmt, serial, params).run(),
  );
}

class Attempt {
  private readonly b: ImpBuilder;
  private readonly functions: ReadonlyMap<string, ImpFn>;
  private readonly calls: Record<"count" | "most" | "total", Var>;
  private readonly args: readonly Var[];
  private readonly outputs: readonly Var[];
  private readonly columns: readonly Tree[];
  private readonly stores: readonly Var[][];
  /** Where each vector that the calls read is in the heap, and the first word after them all. */
  private readonly inputs = new Map<Var, Var>();
  private readonly first: Var;

  constructor(
    private readonly gpu: GpuKernels,
    private readonly name: string,
    private readonly stmt: CuStmt & { op: ThreadsOp },
    private readonly serial: ImpProgram,
    [count, most, total, ...args]: readonly Var[],
  ) {
    const b = (this.b = gpu.b);
    const { functions } = stmt.op.unit;
    const shape = functions[functions.length - 1].block.results.map(({ type }) =>
      freshValue("", type),
    );
    this.functions = new Map(serial.functions.map((fn) => [fn.name, fn]));
    this.calls = { count, most, total };
    this.args = args;
    this.outputs = stmt.results.slice(1).map((result) => variable(result.name, result.type));
    this.columns = withLeaves(shape, this.outputs);
    this.stores = storesIn(this.columns);
    const { params } = lookup(this.functions, serial.main);
    this.first = b.let("first", int(0));
    for (const vector of args.filter((_, k) => !isScalar(params[k].type))) {
      const place = this.plus(this.first, int(HEADER));
      this.inputs.set(vector, place);
      b.set([this.first], [this.plus(place, this.wordsOf(vector, runtime("length", [vector])))]);
    }
  }

  run(): Expr[] {
    const { b, first, outputs } = this;
    const { count, total } = this.calls;
    b.run("count_kernel");
    const [scale, outcome] = [b.let("scale", int(1)), b.let("outcome", int(OUTCOMES.gaveUp))];
    for (const output of outputs) b.allocate(output, int(0));
    const perElement = int(this.stmt.op.updates ? GUESS.perUpdated : GUESS.perElement);
    const guess = this.plus(this.times(total, perElement), this.times(count, int(GUESS.perCall)));
    const rows = this.plus(total, this.times(count, int(SPARE_ROWS)));
    const worth = this.plus(
      this.times(this.plus(total, count), int(COPIED.perElement)),
      int(COPIED.least),
    );
    b.loop([scale], () => {
      const [size, room] = [this.plus(first, this.times(guess, scale)), this.times(rows, scale)];
      const needed = this.stores
        .flat()
        .reduce((sum, v) => this.plus(sum, this.wordsOf(v, room)), size);
      b.if(and(le(first, worth), lt(needed, runtime("room", []))), () => {
        this.tryWith(size, room, outcome);
        b.if(and(eq(outcome, OUTCOMES.outOfRoom), lt(scale, GROWTH.most)), () =>
          b.emit({ kind: "continue", values: [mul(scale, GROWTH.each)] }),
        );
      });
    });
    return [eq(outcome, OUTCOMES.finished), ...outputs];
  }

  /** With a heap of `size` words, and `room` for so many rows in each store of the results. */
  private tryWith(size: Var, room: Var, outcome: Var): void {
    const { b, stores } = this;
    const heap = b.allocate(variable("heap", vectorOf("i32")), size);
    const status = allocateZeros(b, "status", int(STATUS.sizes + stores.length));
    for (const [vector, place] of this.inputs)
      copyIn(this.gpu, `${this.name}_copy_${scalarTypeOf(vector)}`, heap, vector, place);
    for (const output of this.outputs) {
      const length = heads(this.columns).includes(output) ? this.calls.count : room;
      b.run("release", output);
      b.set([output], [runtime("allocate", [length], output.type)]);
    }
    this.launch({ heap, status, first: this.first, size }, room);
    b.run("release", heap);
    b.run("download", status);
    b.set([outcome], [runtime("fetch", [status, int(STATUS.outcome)])]);
    stores.forEach((store, k) => {
      const used = b.let("used", int(0));
      b.if(eq(outcome, OUTCOMES.finished), () =>
        b.set([used], [runtime("fetch", [status, int(STATUS.sizes + k)])]),
      );
      for (const vector of store)
        b.set([vector], [runtime("truncate", [vector, used], vector.type)]);
    });
    b.run("release", status);
  }

  private launch(memory: HeapMemory, room: Var): void {
    const { b, gpu, stmt, columns, stores } = this;
    const { count, most } = this.calls;
    // Flattening would be far worse for updates, and no better for calls that fill the device.
    const isAmple = or(bool(stmt.op.updates), le(gpu.tuning.threads, count));
    const scanty = min(FUEL.most, add(mul(most, FUEL.perElement), FUEL.least));
    const fuel = b.let("fuel", select(isAmple, FUEL.most, scanty));
    // Lanes that take different branches hold each other up, so few calls are spread over the whole device.
    const resident = b.let("resident", runtime("resident_workgroups", []));
    const each = b.let("each", min(blockCount(b, count, resident), WORKGROUP_SIZE));
    const head = { name: `${this.name}_run`, team: "workgroup", span: stmt.span } as const;
    gpu.launchInParts(head, blockCount(b, count, each), int(WORKGROUPS), (block) => {
      const i = b.let("i", add(mul(block, each), LANE));
      b.if(and(lt(LANE, each), lt(i, count)), () => {
        const heap = new Heap(b, memory, fuel);
        const results = withLeaves(columns, this.call(heap, i));
        copyOut(b, heap, { stores, room }, columns, i, results, (head) => head);
        heap.giveUpIf(runtime("were_loops_cut", [], "bool"));
      });
    });
  }

  private call(heap: Heap, i: Var): readonly Var[] {
    const { b, serial } = this;
    const own = this.args.map(
      (arg) => this.inputs.get(arg) ?? (isScalar(arg.type) ? arg : load(arg, i)),
    );
    const routines = serial.functions
      .filter(({ role }) => role === "host")
      .map((fn) => [fn.name, routineOf(b, heap, this.functions, fn)] as const);
    return runRoutines(b, heap, new Map(routines), serial.main, own);
  }

  private wordsOf(vector: Var, length: Expr): Var {
    return this.times(length, scaled(int(1), scalarTypeOf(vector)));
  }

  /** Sizes stop at the largest int, for which there is never room. */
  private times(x: Expr, y: Expr): Var {
    return this.b.let("", select(le(x, div(MAX_INT, y)), mul(x, y), MAX_INT));
  }

  private plus(x: Expr, y: Expr): Var {
    return this.b.let("", add(x, min(y, sub(MAX_INT, x))));
  }
}

/** For each sequence in the trees, however deep, the vectors that hold the heads of its elements. */
function storesIn(trees: readonly Tree[]): Var[][] {
  return trees.flatMap((tree) =>
    tree.kind === "view" ? [heads(tree.store).map(asVar), ...storesIn(tree.store)] : [],
  );
}

function copyIn(gpu: GpuKernels, name: string, heap: Var, vector: Var, place: Var): void {
  const { b } = gpu;
  const length = b.let("length", runtime("length", [vector]));
  gpu.launch({ name, team: "workgroup" }, add(div(length, COPIED_PER_BLOCK), 1), (block) => {
    const from = b.let("from", mul(block, COPIED_PER_BLOCK));
    b.if(eq(add(block, LANE), 0), () => storeInputHeader(b, heap, place, length));
    cyclicLoop(b, from, add(from, min(COPIED_PER_BLOCK, sub(length, from))), (i) =>
      storeElement(b, heap, place, i, load(vector, i)),
    );
  });
}

/** Stores one row of the columns. `read` gives the value of each of the row's heads. */
function copyOut(
  b: ImpBuilder,
  heap: Heap,
  outputs: { stores: readonly Var[][]; room: Expr },
  columns: readonly Tree[],
  row: Expr,
  values: readonly Tree[],
  read: (head: Atom, like: Atom) => Expr,
): void {
  columns.forEach((column, c) => {
    const value = values[c];
    if (column.kind !== "view" || value.kind !== "view")
      return b.store(asVar(asAtom(column)), row, read(asAtom(value), asAtom(column)));
    const [start, length] = [value.start, value.length].map((head) =>
      b.let("", read(head, column.start)),
    );
    const store = outputs.stores.findIndex(([first]) => first === heads(column.store).at(0));
    const place = heap.take(STATUS.sizes + store, length, outputs.room);
    b.store(asVar(column.start), row, place);
    b.store(asVar(column.length), row, length);
    heap.spend(length);
    b.each(int(0), length, (k) =>
      copyOut(b, heap, outputs, column.store, add(place, k), value.store, (head, like) =>
        heap.load(head, add(start, k), scalarTypeOf(like)),
      ),
    );
  });
}
