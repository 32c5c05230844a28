import { isControl, isVar, typeText, valueOfConstant } from "./syntax.ts";
import type { Atom, Operation, Stmt, Var } from "./syntax.ts";

/**
 * A text that two statements share exactly if they differ only in the variables they bind. Free
 * variables appear by their number in `free`, to which new ones are added. With `ignoreReports`,
 * guards count as equal whatever they would report.
 */
export function structureOf(
  root: Stmt<Operation>,
  free: Map<Var, number>,
  { ignoreReports }: { ignoreReports: boolean },
): string {
  const local = new Map<Var, number>();
  let text = "";
  const use = (a: Atom): void => {
    if (!isVar(a)) {
      text += ` ${a.type}=${Object.is(a.value, -0) ? "-0" : valueOfConstant(a)}`;
    } else if (local.has(a)) {
      text += ` l${local.get(a)}`;
    } else {
      if (!free.has(a)) free.set(a, free.size);
      text += ` v${free.get(a)}${typeText(a.type)}`;
    }
  };
  const declare = (v: Var): void => {
    local.set(v, local.size);
    text += `:${typeText(v.type)}`;
  };
  const stmt = ({ op, args, blocks, results }: Stmt<Operation>): void => {
    const isBare = op.kind === "guard" && ignoreReports;
    text += `;${isControl(op, "scalar") ? op.op : isBare ? op.kind : JSON.stringify(op)}`;
    (isBare ? [args[0], args[2]] : args).forEach(use);
    for (const block of blocks) {
      text += "{";
      block.params.forEach(declare);
      block.body.forEach(stmt);
      text += ";";
      block.results.forEach(use);
      text += "}";
    }
    results.forEach(declare);
  };
  stmt(root);
  return text;
}
