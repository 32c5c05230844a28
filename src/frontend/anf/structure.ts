import {
  isVar,
  typeText,
  type Atom,
  type Block,
  type Operation,
  type Stmt,
  type Var,
} from "./syntax.ts";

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
  const atom = (a: Atom): string => {
    if (!isVar(a)) return `${a.type}${Object.is(a.value, -0) ? "-0" : a.value}`;
    if (local.has(a)) return `l${local.get(a)}`;
    if (!free.has(a)) free.set(a, free.size);
    return `v${free.get(a)}${typeText(a.type)}`;
  };
  const declare = (v: Var): string => {
    local.set(v, local.size);
    return typeText(v.type);
  };
  const block = ({ params, body, results }: Block<Operation>): string =>
    `{${params.map(declare)};${body.map(stmt)};${results.map(atom)}}`;
  const stmt = ({ op, args, blocks, results }: Stmt<Operation>): string =>
    op.kind === "guard" && ignoreReports
      ? `guard(${atom(args[0])},${atom(args[2])})${results.map(declare)}`
      : `${JSON.stringify(op)}(${args.map(atom)})${blocks.map(block)}${results.map(declare)}`;
  return stmt(root);
}
