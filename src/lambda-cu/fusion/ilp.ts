/**
 * The best clustering, as an integer linear program after Robinson, Lippmeier and Keller.
 *
 * `same_i_j` is 1 if kernels i and j share a cluster. `slot_i` is the cluster's place in the
 * schedule: equal within a cluster and rising along edges between clusters, which rules out cycles.
 * The objective is `costOf`, with a variable for each read, write and launch that might be saved.
 */
import { LAUNCH_COST, type Clustering, type Problem } from "./problem.ts";

/** Gives the optimal values of the variables of a program in CPLEX LP format, if it finds them. */
export type Solver = (program: string) => ReadonlyMap<string, number> | undefined;

/** The sections of a program in CPLEX LP format. */
export interface Model {
  readonly objective: readonly string[];
  readonly rows: readonly string[];
  readonly bounds: readonly string[];
  readonly binaries: readonly string[];
}

export function modelOf(problem: Problem): Model {
  const { size, edges, vectors } = problem;
  const kernels = Array.from({ length: size }, (_, k) => k);
  /** As a list of terms: empty where the answer can only be no. */
  const same = (a: number, b: number, coefficient = "+"): string[] => {
    const [i, j] = [Math.min(a, b), Math.max(a, b)];
    return problem.compatible(i, j) ? [`${coefficient} same_${i}_${j}`] : [];
  };
  const objective: string[] = [];
  const rows: string[] = [];
  const binaries: string[] = [];
  const row = (terms: readonly string[], bound: string): void =>
    void rows.push(`${terms.join(" ")} ${bound}`);
  /** Charges `weight` unless the kernel is in the cluster of one of the others. */
  const charge = (
    name: string,
    weight: number,
    kernel: number,
    others: readonly number[],
  ): void => {
    objective.push(`+ ${weight} ${name}`);
    row([name, ...others.flatMap((other) => same(other, kernel))], ">= 1");
  };

  for (const [i, j] of edges) row([`slot_${j} - slot_${i}`, ...same(i, j)], ">= 1");
  for (const j of kernels) {
    charge(`launch_${j}`, LAUNCH_COST, j, kernels.slice(0, j));
    for (const i of kernels.slice(0, j).filter((k) => problem.compatible(k, j))) {
      binaries.push(`same_${i}_${j}`);
      row([`slot_${j} - slot_${i}`, ...same(i, j, `+ ${size}`)], `<= ${size}`);
      row([`slot_${i} - slot_${j}`, ...same(i, j, `+ ${size}`)], `<= ${size}`);
    }
    // Sharing a cluster is transitive.
    const friends = kernels.filter((k) => k !== j && same(k, j).length > 0);
    friends.forEach((a, n) =>
      friends
        .slice(0, n)
        .forEach((b) => row([...same(a, j), ...same(b, j), ...same(a, b, "-")], "<= 1")),
    );
  }
  vectors.forEach(({ producer, readers, escapes, weight }, v) => {
    const source = producer === undefined ? [] : [producer];
    readers.forEach((reader, n) =>
      charge(`read_${v}_${reader}`, weight, reader, [...source, ...readers.slice(0, n)]),
    );
    if (producer === undefined || escapes) return;
    objective.push(`+ ${weight} write_${v}`);
    for (const reader of readers) row([`write_${v}`, ...same(producer, reader)], ">= 1");
  });
  const bounds = kernels.map((k) => `0 <= slot_${k} <= ${size}`);
  return { objective, rows, bounds, binaries };
}

/** One program for models that share no variable. */
export function linearProgram(...models: readonly Model[]): string {
  const section = (title: string, part: keyof Model): string[] => [
    title,
    ...models.flatMap((model) => model[part]),
  ];
  return [
    ...section("Minimize", "objective"),
    ...section("Subject To", "rows"),
    ...section("Bounds", "bounds"),
    ...section("Binary", "binaries"),
    "End",
  ].join("\n");
}

export function bestClustering(problem: Problem, solve: Solver): Clustering | undefined {
  const values = solve(linearProgram(modelOf(problem)));
  const kernels = Array.from({ length: problem.size }, (_, k) => k);
  return (
    values &&
    kernels.map((j) =>
      kernels.findIndex((i) => i === j || (values.get(`same_${i}_${j}`) ?? 0) > 0.5),
    )
  );
}
