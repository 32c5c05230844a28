/**
 * Reads that may need any rank's elements, wherever they stand: in chains, under conditionals, in
 * loops. The thunk up to its last such read becomes a resumable function. There a far read only
 * asks for its value, and the element is suspended where it first needs one that has not come. The
 * runtime answers all ranks' requests together and resumes the elements, round after round
 * (`runtime/mpi/requests.h`). What the rest of the thunk needs is left in local vectors, so the rest
 * is an ordinary kernel.
 */
import { vectorLike } from "../../../flatten/layout/emitter.ts";
import { variable, vectorOf, type Atom, type Var } from "../../../ir/syntax.ts";
import { freeVars, someStmt } from "../../../ir/traverse.ts";
import type { CuStmt, Kernel } from "../../../lambda-cu/ir/ir.ts";
import { sub } from "../../imp/arithmetic.ts";
import { load, runtime } from "../../imp/builder.ts";
import type { Expr, ImpStmt } from "../../imp/ir.ts";
import { exprsOf } from "../../imp/traverse.ts";
import { launch } from "../outline.ts";
import { asVar, translateBody, type Translation } from "../statements.ts";

/** Emits the resumable part of a share's kernel. Gives the rest, and the vectors made for it. */
export function resolveFarReads(
  t: Translation,
  name: string,
  kernel: Kernel,
  far: ReadonlySet<Atom>,
): { rest: Kernel; temporaries: Var[] } {
  const { b } = t;
  const { space, params, consumers } = kernel;
  const isFar = ({ op, args }: CuStmt): boolean => op.kind === "load" && far.has(args[0]);
  const body = inRounds(kernel.body, isFar);
  const cut = body.findLastIndex((stmt) => someStmt([stmt], isFar)) + 1;
  if (cut === 0) return { rest: kernel, temporaries: [] };

  const [head, tail] = [body.slice(0, cut), body.slice(cut)];
  const needed = freeVars({ params, body: tail, results: consumers.flatMap((c) => c.inputs) });
  const passed = head.flatMap((stmt) => stmt.results).filter((v) => needed.has(v));
  const temporaries = passed.map((v) => b.allocate(vectorLike(v), space.size));
  const owners = variable("piece_at", vectorOf("i32"));
  if (space.kind === "segmented") b.declare(owners, runtime("piece_at", [], owners.type));
  launch(b, { name: `${name}_far`, span: kernel.span }, space.size, (position) => {
    const element = b.collect(() => {
      const [i, s, j] = params;
      b.declare(i, position);
      if (space.kind === "segmented") {
        b.declare(s, load(owners, i));
        b.declare(j, sub(i, load(asVar(space.offsets), s)));
      }
      translateBody(t, head);
      passed.forEach((value, k) => b.store(temporaries[k], i, value));
    });
    withSuspensions(element, far).forEach((stmt) => b.emit(stmt));
  });
  const reloads = passed.map((value, k): CuStmt => ({
    results: [value],
    op: { kind: "load" },
    args: [temporaries[k], params[0]],
    blocks: [],
  }));
  return { rest: { ...kernel, body: [...reloads, ...tail] }, temporaries };
}

/**
 * Sorts each straight run of statements by the number of far reads that they wait for, one after
 * another, so that independent reads share a round.
 */
function inRounds(body: readonly CuStmt[], isFar: (stmt: CuStmt) => boolean): CuStmt[] {
  const readyIn = new Map<Atom, number>();
  let latest = 0;
  let earliest = 0;
  const numbered = body.map((stmt) => {
    const isStraight = stmt.blocks.length === 0 && stmt.op.kind !== "continue";
    if (!isStraight) earliest = latest;
    const round = Math.max(earliest, ...stmt.args.map((arg) => readyIn.get(arg) ?? 0));
    const ready = round + Number(isFar(stmt));
    stmt.results.forEach((result) => readyIn.set(result, ready));
    latest = Math.max(latest, ready);
    const blocks = stmt.blocks.map((block) => ({ ...block, body: inRounds(block.body, isFar) }));
    return { round, stmt: { ...stmt, blocks } };
  });
  return numbered.sort((x, y) => x.round - y.round).map(({ stmt }) => stmt);
}

/** Turns far loads into requests, and awaits them before any use and before control leaves. */
function withSuspensions(body: readonly ImpStmt[], far: ReadonlySet<Atom>): ImpStmt[] {
  const result: ImpStmt[] = [];
  const pending = new Set<Expr>();
  const wait = (): void => {
    if (pending.size > 0) result.push(runtime("await", []));
    pending.clear();
  };
  for (const stmt of body) {
    const isCheck = stmt.kind === "if" && stmt.no.length === 0 && stmt.yes[0]?.kind === "fail";
    const operands = (isCheck ? [stmt, ...stmt.yes] : [stmt]).flatMap((one) => exprsOf(one));
    const branches = !isCheck && ["if", "loop", "continue"].includes(stmt.kind);
    if (branches || operands.some((expr) => pending.has(expr))) wait();
    if (stmt.kind === "let" && stmt.value?.kind === "load" && far.has(stmt.value.vector)) {
      const { vector, index } = stmt.value;
      result.push({ ...stmt, value: runtime("request", [vector, index], stmt.variable.type) });
      pending.add(stmt.variable);
    } else if (stmt.kind === "if") {
      const [yes, no] = [stmt.yes, stmt.no].map((branch) => withSuspensions(branch, far));
      result.push({ ...stmt, yes, no });
    } else {
      result.push(stmt.kind === "loop" ? { ...stmt, body: withSuspensions(stmt.body, far) } : stmt);
    }
  }
  wait();
  return result;
}
