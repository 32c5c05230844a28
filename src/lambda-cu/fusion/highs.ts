import type { Solver } from "./ilp.ts";

/** A limit on the search, not on time, so that a program compiles the same on every machine. */
const MOST_SEARCH_NODES = 2000;

/** HiGHS, which is large, and so is loaded only on request. */
export async function loadSolver(): Promise<Solver> {
  const { default: start } = await import("highs");
  // WebAssembly reserves gigabytes of address space. Where that is rationed, greedy must do.
  const highs = await start({ printErr: () => undefined }).catch((error: unknown) => {
    if (!/out of memory/i.test(String(error))) throw error;
  });
  if (!highs) return () => undefined;
  const known = new Map<string, ReturnType<Solver>>();
  return (program) => {
    if (!known.has(program)) {
      const solution = highs.solve(program, {
        output_flag: false,
        mip_rel_gap: 0,
        mip_max_nodes: MOST_SEARCH_NODES,
      });
      const columns = solution.Status === "Optimal" ? Object.entries(solution.Columns) : undefined;
      known.set(
        program,
        columns && new Map(columns.map(([name, column]) => [name, column.Primal])),
      );
    }
    return known.get(program);
  };
}
