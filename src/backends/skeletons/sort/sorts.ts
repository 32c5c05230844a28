/**
 * The functions that a program's sorts call, each defined when it is first needed.
 *
 *     keys, values = sort(count, keys, start, values, start)
 *
 * A short input is sorted in one memory: on a GPU's host if it is there, and by every rank alike.
 */
import type { Capabilities } from "../../../ir/capabilities.ts";
import { BYTES } from "../../../ir/scalar-types.ts";
import { int, scalarTypeOf, variable, type Var } from "../../../ir/syntax.ts";
import { eq, le, ne } from "../../imp/arithmetic.ts";
import { runtime, type ImpBuilder } from "../../imp/builder.ts";
import type { ImpFn } from "../../imp/ir.ts";
import type { GpuKernels } from "../gpu/kernel.ts";
import { MOST_ON_HOST } from "../gpu/residency.ts";
import { Outliner } from "../outline.ts";
import { BlockSteps, MOST_COMPARED, sortByComparing } from "./blocks.ts";
import { RankSteps } from "./ranks.ts";
import { radixSort, type Rows } from "./radix.ts";
import { Onesweep } from "./onesweep.ts";

/** One function's name and parameters. */
interface Sort {
  readonly name: string;
  readonly count: Var;
  readonly columns: readonly (readonly [vector: Var, start: Var])[];
  readonly keys: number;
}

/** What a simulated machine charges for a pass over a replicated row, besides three moves of its bytes. */
const REPLICATED_PASS = { operations: 4, bytes: 16 };

export class Sorts {
  private readonly defined = new Map<string, ImpFn>();
  private readonly outliner: Outliner;

  constructor(
    private readonly b: ImpBuilder,
    private readonly target: Capabilities,
    private readonly gpu?: GpuKernels,
  ) {
    this.outliner = new Outliner(b);
  }

  /** The function that sorts such columns by the first `keys` of them. */
  of(like: readonly Var[], keys: number): ImpFn {
    const types = like.map(scalarTypeOf);
    const name = [
      "sort",
      ...types.slice(0, keys),
      ...(keys < like.length ? ["with"] : []),
      ...types.slice(keys),
    ].join(" ");
    const columns = like.map(
      ({ type }, k) =>
        [variable(k < keys ? "keys" : "values", type), variable("start", "i32")] as const,
    );
    const fn =
      this.defined.get(name) ??
      this.define({ name, count: variable("count", "i32"), columns, keys });
    this.defined.set(name, fn);
    return fn;
  }

  private define(sort: Sort): ImpFn {
    const { b, target, gpu } = this;
    if (target.memory === "host") return this.inOneMemory(sort);
    const local = this.inOneMemory({ ...sort, name: `${sort.name} local` });
    return b.define({ name: sort.name, role: "host" }, parametersOf(sort), () => {
      const rows = gpu ? this.onGpu(gpu, sort, local) : this.onRanks(sort, local);
      return [...rows.keys, ...rows.payload];
    });
  }

  private inOneMemory(sort: Sort): ImpFn {
    const { b, outliner } = this;
    const { name, count } = sort;
    return b.define({ name, role: "inner" }, parametersOf(sort), () => {
      const steps = new BlockSteps(outliner, name, count, this.target.threads);
      const rows = rowsOf(sort, this.parts(sort));
      b.if(
        le(count, this.target.hasVectorForm ? MOST_COMPARED.inLanes : MOST_COMPARED.inTurn),
        () => sortByComparing(outliner, name, rows),
        () => radixSort(b, name, steps, rows),
      );
      return [...rows.keys, ...rows.payload];
    });
  }

  private onGpu(gpu: GpuKernels, sort: Sort, local: ImpFn): Rows {
    const { b } = this;
    const { name, count, columns } = sort;
    gpu.residency.returnOnHost(
      count,
      MOST_ON_HOST,
      columns.map(([vector]) => vector),
      () => b.call(local, parametersOf(sort)),
    );
    const rows = rowsOf(sort, this.parts(sort));
    const steps = new Onesweep(gpu, name, count);
    radixSort(b, name, steps, rows);
    for (const histogram of steps.histograms.values()) b.run("release", histogram);
    return rows;
  }

  private onRanks(sort: Sort, local: ImpFn): Rows {
    const { b, outliner } = this;
    const { name, count, columns, keys } = sort;
    const [block, ...windows] = outliner.call(`${name}_window`, () => {
      const block = b.let("block", runtime("block_for", [count]));
      const windows = columns.map(([vector, start]) =>
        b.let("window", runtime("window", [vector, start, count, block], vector.type)),
      );
      b.run("finish_moves");
      // There is a pass for each byte of the key.
      const bytes = columns
        .slice(0, keys)
        .reduce((sum, [vector]) => sum + BYTES[scalarTypeOf(vector)], 0);
      const costs = [REPLICATED_PASS.operations, REPLICATED_PASS.bytes + 3 * bytes];
      b.if(eq(block, 0), () => b.run("charge", count, ...costs.map((cost) => int(cost * bytes))));
      return [block, ...windows];
    });
    b.if(eq(block, 0), () => {
      const results = b.call(local, [count, ...windows.flatMap((window) => [window, int(0)])]);
      for (const window of windows) b.run("release", window);
      b.emit({ kind: "return", values: results });
    });
    const rows = rowsOf(sort, windows);
    radixSort(b, name, new RankSteps(outliner, name, count, block), rows);
    return rows;
  }

  /** References to vectors that start with the rows to be sorted. */
  private parts({ columns, count }: Sort): Var[] {
    const { b } = this;
    return columns.map(([vector, start]) => {
      const part = b.let(vector.name, vector);
      b.run("retain", part);
      b.if(ne(start, 0), () => b.set([part], [runtime("own", [part, start, count], part.type)]));
      return part;
    });
  }
}

function parametersOf({ count, columns }: Sort): Var[] {
  return [count, ...columns.flat()];
}

function rowsOf({ keys, count }: Sort, columns: readonly Var[]): Rows {
  return { keys: columns.slice(0, keys), payload: columns.slice(keys), count };
}
