/** Reduces a kernel's SOACs to the five things that a skeleton does with an element. */
import type { Space, Tail } from "../../flatten/vcode/ir.ts";
import { int, isConstant, isVar, type Atom, type Var } from "../../ir/syntax.ts";
import { usesOf } from "../../ir/traverse.ts";
import { keptBy, kernelStmt, prefixIn } from "../../lambda-cu/ir/ir.ts";
import type { Consumer, CuOperator, Kernel } from "../../lambda-cu/ir/ir.ts";
import { apply } from "../imp/builder.ts";
import type { Expr, Write } from "../imp/ir.ts";
import { COUNTING } from "./operators.ts";
import { asVar } from "./statements.ts";

/** A reduction, or with `prefixes` a scan. */
export interface Fold {
  readonly operator: CuOperator;
  readonly values: readonly Expr[];
  readonly segmented: boolean;
  readonly prefixes?: readonly Var[];
  readonly inclusive?: boolean;
  /** Scalars; vectors of one element if resident; one element per segment if segmented. */
  readonly totals: readonly Var[];
}

export interface Filter {
  readonly flag: Expr;
  readonly writes: readonly Write[];
  readonly count: Var;
  readonly tail?: Tail;
}

export interface Scatter {
  readonly flag: Expr;
  readonly position: Expr;
  readonly ordered: boolean;
  /** What combines each value with the one in its place. */
  readonly operator?: CuOperator;
  /** The vectors are the kernel's results, which are its targets under another name. */
  readonly writes: readonly (Write & { readonly target: Var })[];
}

/** With `into`, the map writes there from `at` on, and its vector is that target under another name. */
export interface MapWrite extends Write {
  readonly into?: { readonly target: Var; readonly at: Atom };
}

/** Each element turns `piece` into `grown`. */
export interface Concat {
  readonly piece: Var;
  readonly grown: Atom;
  readonly vector: Var;
}

export interface Plan {
  readonly name: string;
  readonly kernel: Kernel;
  /** The variables that the kernel uses and binds: the signature of the function that runs it. */
  readonly inputs: readonly Var[];
  readonly outputs: readonly Var[];
  readonly maps: MapWrite[];
  readonly folds: Fold[];
  readonly filters: Filter[];
  readonly scatters: Scatter[];
  readonly concats: Concat[];
  /** The scan that is inside the thunk. */
  readonly prefix?: Fold;
}

export function planKernel(name: string, kernel: Kernel): Plan {
  const stmt = kernelStmt(kernel);
  const plan: Plan = {
    ...{ name, kernel, inputs: [...usesOf(stmt)], outputs: stmt.results },
    ...{ maps: [], folds: [], filters: [], scatters: [], concats: [], prefix: prefixOf(kernel) },
  };
  for (const consumer of kernel.consumers) addConsumer(plan, consumer);
  return plan;
}

function prefixOf(kernel: Kernel): Fold | undefined {
  const stmt = prefixIn(kernel);
  if (!stmt) return undefined;
  const {
    op: { laws, inclusive },
    args,
    blocks: [block],
  } = stmt;
  return { operator: { laws, block }, values: args, inclusive, segmented: false, totals: [] };
}

function addConsumer(plan: Plan, consumer: Consumer): void {
  const { soac, inputs, outputs, targets = [] } = consumer;
  const [flag, ...values] = inputs;
  const writes = (vectors: readonly Var[]): Write[] =>
    vectors.map((vector, k) => ({ vector, value: values[k] }));
  switch (soac.kind) {
    case "map":
    case "once":
      return void plan.maps.push({ vector: outputs[0], value: inputs[0] });
    case "place": {
      const into = { target: asVar(targets[0]), at: inputs[0] };
      return void plan.maps.push({ vector: outputs[0], value: inputs[1], into });
    }
    case "concat":
      throw new Error("a concatenation has no destination");
    case "extend":
      return void plan.concats.push({
        piece: asVar(targets[0]),
        grown: inputs[0],
        vector: outputs[0],
      });
    case "reduce":
      return void plan.folds.push({ ...soac, values: inputs, totals: outputs });
    case "scan":
      return void plan.folds.push({
        ...soac,
        values: inputs,
        prefixes: outputs.slice(0, inputs.length),
        totals: outputs.slice(inputs.length),
      });
    case "filter":
      if (soac.segmented) {
        const ones = [apply("select", flag, int(1), int(0))];
        plan.folds.push({
          operator: COUNTING,
          segmented: true,
          values: ones,
          totals: [outputs[1]],
        });
      }
      return void plan.filters.push({
        flag,
        writes: writes(keptBy(consumer)),
        count: outputs[0],
        tail: soac.tail,
      });
    case "partition":
      return [flag, apply("not", flag)].forEach((side, k) => {
        const [count, ...vectors] = outputs.slice(k * inputs.length, (k + 1) * inputs.length);
        plan.filters.push({ flag: side, writes: writes(vectors), count });
      });
    case "permute": {
      const [position, ...stored] = values;
      const moved = outputs.map((vector, k) => ({
        vector,
        value: stored[k],
        target: asVar(targets[k]),
      }));
      // Writes of one constant cannot disagree, and neither can a single write.
      const { size } = plan.kernel.space;
      const agree =
        !stored.some((value) => isVar(value) && !plan.inputs.includes(value)) ||
        isConstant(size, 1);
      const operator = "operator" in soac ? soac.operator : undefined;
      const ordered = soac.ordered && (!agree || operator !== undefined);
      return void plan.scatters.push({ flag, position, ordered, operator, writes: moved });
    }
  }
}

/** The vectors that the skeleton allocates before the elements run, with their lengths. */
export function buffersOf({ kernel: { space }, maps, folds, filters }: Plan): [Var, Atom][] {
  const perElement = [
    ...maps.flatMap((map) => (map.into ? [] : map.vector)),
    ...folds.flatMap((fold) => fold.prefixes ?? []),
    ...filters.flatMap((filter) => filter.writes.map((write) => write.vector)),
  ];
  const perSegment = folds.flatMap((fold) => (fold.segmented ? fold.totals : []));
  return [
    ...perElement.map((vector): [Var, Atom] => [vector, space.size]),
    ...perSegment.map((vector): [Var, Atom] => [vector, segmentCount(space)]),
  ];
}

/** The results that are targets under another name. */
export function targetsOf({ maps, scatters }: Plan): Map<Var, Var> {
  const placed = maps.flatMap(({ vector, into }) => (into ? { vector, ...into } : []));
  const writes = [...placed, ...scatters.flatMap((scatter) => scatter.writes)];
  return new Map(writes.map(({ vector, target }) => [vector, target]));
}

export function segmentCount(space: Space): Atom {
  return space.kind === "flat" ? int(0) : space.count;
}

/** The variables that running the elements reads or writes through. */
export function environmentOf(plan: Plan): Var[] {
  return [...plan.inputs, ...buffersOf(plan).map(([vector]) => vector)];
}
