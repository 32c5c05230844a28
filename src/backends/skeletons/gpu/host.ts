/**
 * The host's side of GPU kernels. Their totals are not read back until a statement needs one, and
 * then those of all the kernels since the last wait come in one read-back.
 */
import { int, isScalar, type Atom, type Var } from "../../../ir/syntax.ts";
import { forEachStmt, usesOf } from "../../../ir/traverse.ts";
import { asKernel, type CuStmt, type CuUnit } from "../../../lambda-cu/ir/ir.ts";
import { apply, runtime } from "../../imp/builder.ts";
import type { Call, ImpFn } from "../../imp/ir.ts";
import { planKernel, type Filter } from "../plan.ts";
import type { Device } from "../statements.ts";
import type { GpuKernels } from "./kernel.ts";
import { scalarColumns, vectorFor } from "./totals.ts";

/** These have no effect but failure, and no blocks whose ends would have to wait too. */
const MAY_GO_AHEAD = new Set([
  "kernel",
  "scalar",
  "guard",
  "retain",
  "release",
  "allocate",
  "length",
  "literal",
  "append",
]);

/** Up to this length, a wait costs more than the memory that cutting a harmless tail would free. */
const MOST_UNCUT = 1 << 20;

export class GpuHost implements Device {
  private readonly used = new Set<Atom>();
  /** Totals that are on their way, and filters whose vectors are too long until then. */
  private columns: { vector: Var; totals: readonly Var[] }[] = [];
  private filters: Filter[] = [];
  private readonly awaited = new Set<Atom>();

  constructor(
    private readonly gpu: GpuKernels,
    unit: CuUnit,
  ) {
    const use = (atoms: readonly Atom[]): void => atoms.forEach((atom) => this.used.add(atom));
    for (const { block } of unit.functions) {
      use(block.results);
      forEachStmt(block.body, (s) => use([...s.args, ...s.blocks.flatMap((b) => b.results)]));
    }
  }

  run(stmt: CuStmt, call: Call): void {
    const { b } = this.gpu;
    const kernel = asKernel(stmt);
    const cut = kernel
      ? planKernel(call.callee, kernel).filters.filter((f) => f.tail !== "needed")
      : [];
    const filters = cut.filter(({ tail, count }) => tail === undefined || this.used.has(count));
    const columns = scalarColumns(stmt.results).map((c) => ({ vector: vectorFor(c), totals: c }));
    const vectors = stmt.results.filter((result) => !isScalar(result.type));
    b.emit({ ...call, results: [...vectors, ...columns.map((column) => column.vector)] });
    for (const { count, writes } of cut.filter((filter) => !filters.includes(filter))) {
      const [{ vector: totalsVector, totals }] = columns.filter((c) => c.totals.includes(count));
      b.if(apply("lt", int(MOST_UNCUT), stmt.args[0]), () => {
        b.run("download", totalsVector);
        this.truncate(
          writes,
          b.let("count", runtime("fetch", [totalsVector, int(totals.indexOf(count))])),
        );
      });
    }
    for (const { count, writes } of filters) {
      this.used.add(count);
      for (const { vector } of writes) this.awaited.add(vector);
    }
    this.filters.push(...filters);
    for (const column of columns) {
      for (const total of column.totals) this.awaited.add(total);
      if (column.totals.some((total) => this.used.has(total))) this.columns.push(column);
      else b.run("release", column.vector);
    }
  }

  prepare(next?: CuStmt): void {
    const { b } = this.gpu;
    const { columns, filters, awaited } = this;
    if (columns.length === 0) return;
    if (next && MAY_GO_AHEAD.has(next.op.kind) && ![...usesOf(next)].some((v) => awaited.has(v)))
      return;
    b.run("download", ...columns.map((column) => column.vector));
    for (const { vector, totals } of columns) {
      totals.forEach((total, k) => {
        if (this.used.has(total)) b.declare(total, runtime("fetch", [vector, int(k)], total.type));
      });
      b.run("release", vector);
    }
    for (const { count, writes } of filters) this.truncate(writes, count);
    [this.columns, this.filters] = [[], []];
    awaited.clear();
  }

  private truncate(writes: Filter["writes"], count: Var): void {
    for (const { vector } of writes)
      this.gpu.b.set([vector], [runtime("truncate", [vector, count], vector.type)]);
  }

  read(vector: Atom): ImpFn {
    return this.gpu.residency.read(vector);
  }
}
