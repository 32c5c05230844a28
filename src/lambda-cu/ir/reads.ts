/** How a kernel reads its vectors. */
import { isScalar, type Atom, type Var } from "../../ir/syntax.ts";
import { forEachStmt, freeVars } from "../../ir/traverse.ts";
import type { Kernel } from "./ir.ts";

/** At the kernel's position, at its segment's number, or anywhere (or passed on whole). */
export type ReadTag = "aligned" | "per-segment" | "arbitrary";

export interface Reads {
  /** Everything from outside that the thunk uses, and those of its parameters that it uses. */
  readonly uses: ReadonlySet<Var>;
  readonly tags: ReadonlyMap<Atom, ReadTag>;
}

export function readsOf({ params, body, consumers }: Kernel): Reads {
  const inputs = consumers.flatMap((c) => c.inputs);
  const uses = freeVars({ params: [], body, results: inputs });
  const [i, s] = params;
  const tags = new Map<Atom, ReadTag>();
  const tag = (vector: Atom, how: ReadTag): void => {
    if (vector.kind === "var" && uses.has(vector)) {
      tags.set(vector, (tags.get(vector) ?? how) === how ? how : "arbitrary");
    }
  };
  const use = (atom: Atom): void => {
    if (!isScalar(atom.type)) tag(atom, "arbitrary");
  };
  forEachStmt(body, ({ op, args, blocks }) => {
    if (op.kind === "load" && args[1] === i) tag(args[0], "aligned");
    else if (op.kind === "load" && args[1] === s) tag(args[0], "per-segment");
    else args.forEach(use);
    for (const block of blocks) block.results.forEach(use);
  });
  inputs.forEach(use);
  return { uses, tags };
}
