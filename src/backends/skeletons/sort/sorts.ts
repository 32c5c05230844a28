/**
 * The functions that a program's sorts call, each defined when it is first needed.
 *
 *   sorted, order = sort(values, start, count)      keys: the part of `values`; payload: 0..count
 *
 * A short input is sorted in one memory: on a GPU's host if it is there, and by every rank alike.
 */
import type { Capabilities } from "../../../ir/capabilities.ts";
import { BYTES } from "../../../ir/scalar-types.ts";
import { int, scalarTypeOf, variable, type Atom, type Var } from "../../../ir/syntax.ts";
import { eq, le, ne } from "../../imp/arithmetic.ts";
import { runtime, type ImpBuilder } from "../../imp/builder.ts";
import type { ImpFn } from "../../imp/ir.ts";
import type { GpuKernels } from "../gpu/kernel.ts";
import { MOST_ON_HOST } from "../gpu/residency.ts";
import { Outliner } from "../outline.ts";
import { BlockSteps, MOST_COMPARED, sortByComparing } from "./blocks.ts";
import { RankSteps } from "./ranks.ts";
import { radixSort, type SortSteps, type Rows } from "./radix.ts";
import { TileSteps } from "./tiles.ts";

/** One function's name and parameters, and whether it gives the order too. */
interface Sort extends Readonly<Record<"values" | "start" | "count", Var>> {
  readonly name: string;
  readonly order: boolean;
}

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

  /** The function that sorts such a vector. Its results are the values, and perhaps the `order`. */
  of(like: Atom, order: boolean): ImpFn {
    const name = `sort ${scalarTypeOf(like)}${order ? " order" : ""}`;
    const [start, count] = [variable("start", "i32"), variable("count", "i32")];
    const sort = { name, order, values: variable("values", like.type), start, count };
    const fn = this.defined.get(name) ?? this.define(sort);
    this.defined.set(name, fn);
    return fn;
  }

  private define(sort: Sort): ImpFn {
    const { b, target, gpu } = this;
    const { name, values, start, count } = sort;
    if (target.memory === "host") return this.inOneMemory(sort);
    const local = this.inOneMemory({ ...sort, name: `${name} local` });
    return b.define({ name, role: "host" }, [values, start, count], () => {
      const rows = gpu ? this.onGpu(gpu, sort, local) : this.onRanks(sort, local);
      return [...rows.keys, ...rows.payload];
    });
  }

  private inOneMemory(sort: Sort): ImpFn {
    const { b, outliner } = this;
    const { name, values, start, count } = sort;
    return b.define({ name, role: "rare" }, [values, start, count], () => {
      const steps = new BlockSteps(outliner, name, count, this.target.threads);
      const rows = rowsOf(sort, this.part(sort), steps);
      b.if(
        le(count, MOST_COMPARED),
        () => sortByComparing(outliner, name, rows),
        () => radixSort(b, name, steps, rows),
      );
      return [...rows.keys, ...rows.payload];
    });
  }

  private onGpu(gpu: GpuKernels, sort: Sort, local: ImpFn): Rows {
    const { b } = this;
    const { name, values, start, count } = sort;
    gpu.residency.returnOnHost(count, MOST_ON_HOST, [values], () =>
      b.call(local, [values, start, count]),
    );
    const steps = new TileSteps(gpu, name, count);
    const rows = rowsOf(sort, this.part(sort), steps);
    radixSort(b, name, steps, rows);
    return rows;
  }

  private onRanks(sort: Sort, local: ImpFn): Rows {
    const { b, outliner } = this;
    const { name, values, start, count } = sort;
    const [block, window] = outliner.call(`${name}_window`, () => {
      const block = b.let("block", runtime("block_for", [count]));
      const window = b.let("window", runtime("window", [values, start, count, block], values.type));
      b.run("finish_moves");
      // A replicated sort is charged a pass for each byte of the key.
      const bytes = BYTES[scalarTypeOf(values)];
      b.if(eq(block, 0), () =>
        b.run("charge", count, int(4 * bytes), int((16 + 3 * bytes) * bytes)),
      );
      return [block, window];
    });
    b.if(eq(block, 0), () => {
      const results = b.call(local, [window, int(0), count]);
      b.run("release", window);
      b.emit({ kind: "return", values: results });
    });
    const steps = new RankSteps(outliner, name, count, block);
    const rows = rowsOf(sort, window, steps);
    radixSort(b, name, steps, rows);
    return rows;
  }

  /** A reference to a vector that starts with the values to be sorted. */
  private part({ values, start, count }: Sort): Var {
    const { b } = this;
    const keys = b.let("keys", values);
    b.run("retain", keys);
    b.if(ne(start, 0), () => b.set([keys], [runtime("own", [keys, start, count], keys.type)]));
    return keys;
  }
}

function rowsOf({ order, count }: Sort, keys: Var, steps: SortSteps): Rows {
  return { keys: [keys], payload: order ? [steps.positions()] : [], count };
}
