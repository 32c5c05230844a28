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
import { HEADER, Heap, OUTCOMES, scaled, STATUS, storeElement, storeInputHeader } from "./heap.ts";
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
/** Lanes that take different branches hold each other up, so few calls are spread over this many workgroups. */
const WORKGROUPS = 1024;
const COPIED_PER_BLOCK = 8 * WORKGROUP_SIZE;

/** Defines the function that takes the statement's arguments and gives its results. */
export function defineAttempt(
  gpu: GpuKernels,
  name: string,
  stmt: CuStmt & { op: ThreadsOp },
  serial: ImpProgram,
): ImpFn {
  const { b } = gpu;
  const { op } = stmt;
  const params = stmt.args.map((arg) => variable(arg.kind === "var" ? arg.name : "", arg.type));
  const [count, most, total, ...args] = params;
  const functions = new Map(serial.functions.map((fn) => [fn.name, fn]));
  const main = lookup(functions, serial.main);
  const outputs = stmt.results.slice(1).map((result) => variable(result.name, result.type));
  const { block } = op.unit.functions[op.unit.functions.length - 1];
  const columns = withLeaves(
    block.results.map(({ type }) => freshValue("", type)),
    outputs,
  );
  const stores = storesIn(columns);
  // Sizes stop at the largest int, for which there is never room.
  const times = (x: Expr, y: Expr): Var =>
    b.let("", select(le(x, div(MAX_INT, y)), mul(x, y), MAX_INT));
  const plus = (x: Expr, y: Expr): Var => b.let("", add(x, min(y, sub(MAX_INT, x))));
  return b.define({ name, role: "host" }, params, () => {
    b.run("count_kernel");
    const inputs = new Map<Var, Var>();
    let first: Expr = int(0);
    for (const vector of args.filter((_, k) => !isScalar(main.params[k].type))) {
      inputs.set(vector, b.let("vector", plus(first, int(HEADER))));
      first = b.let(
        "first",
        plus(
          lookup(inputs, vector),
          times(runtime("length", [vector]), scaled(int(1), scalarTypeOf(vector))),
        ),
      );
    }
    const isAmple = or(bool(op.loops), le(gpu.tuning.threads, count));
    const fuel = b.let(
      "fuel",
      select(isAmple, FUEL.most, min(FUEL.most, add(mul(most, FUEL.perElement), FUEL.least))),
    );
    const [scale, outcome] = [b.let("scale", int(1)), b.let("outcome", int(OUTCOMES.gaveUp))];
    for (const output of outputs) b.allocate(output, int(0));
    b.loop([scale], () => {
      const guess = plus(
        times(total, int(op.updates ? GUESS.perUpdated : GUESS.perElement)),
        times(count, int(GUESS.perCall)),
      );
      const size = b.let("size", plus(first, times(guess, scale)));
      const room = b.let("room", times(plus(total, times(count, int(4))), scale));
      const needed = stores
        .flat()
        .reduce<Var>((sum, v) => plus(sum, times(room, scaled(int(1), scalarTypeOf(v)))), size);
      b.if(lt(needed, runtime("room", [])), () => {
        const heap = b.allocate(variable("heap", vectorOf("i32")), size);
        const status = allocateZeros(b, "status", int(STATUS.sizes + stores.length));
        for (const [vector, place] of inputs)
          copyIn(gpu, `${name}_copy_${scalarTypeOf(vector)}`, heap, vector, place);
        for (const output of outputs) {
          b.run("release", output);
          b.set(
            [output],
            [runtime("allocate", [heads(columns).includes(output) ? count : room], output.type)],
          );
        }
        const each = b.let("each", min(blockCount(b, count, int(WORKGROUPS)), WORKGROUP_SIZE));
        gpu.launchInParts(
          { name: `${name}_run`, team: "workgroup", span: stmt.span },
          blockCount(b, count, each),
          each,
          (block) => {
            const i = b.let("i", add(mul(block, each), LANE));
            b.if(and(lt(LANE, each), lt(i, count)), () => {
              const memory = new Heap(b, { heap, status, first, size }, fuel);
              const own = args.map(
                (arg, k) => inputs.get(arg) ?? (isScalar(arg.type) ? arg : load(arg, i)),
              );
              const routines = new Map(
                serial.functions
                  .filter(({ role }) => role === "host")
                  .map((fn) => [fn.name, routineOf(b, memory, functions, fn)]),
              );
              const results = withLeaves(
                columns,
                runRoutines(b, memory, routines, serial.main, own),
              );
              copyOut(b, memory, { stores, room }, columns, i, results, (head) => head);
              memory.giveUpIf(runtime("were_loops_cut", [], "bool"));
            });
          },
        );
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
        b.if(and(eq(outcome, OUTCOMES.outOfRoom), lt(scale, GROWTH.most)), () =>
          b.emit({ kind: "continue", values: [mul(scale, GROWTH.each)] }),
        );
      });
    });
    return [eq(outcome, OUTCOMES.finished), ...outputs];
  });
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
