/**
 * Turns recursion into one loop over basic blocks, with a stack of its own, since a shader may not recurse.
 *
 *   f(n):                              loop:
 *     if 0 < n: r = n * f(n - 1)         if next == 1: if 0 < n: push n, 2; n = n - 1; next = 1  else: r = 1; next = 3
 *     else: r = 1                        if next == 2: pop n; r = n * r; next = 3
 *                                        if next == 3: pop next
 *
 * A statement with no call in it stays as it is. A call saves only the variables that are live after it.
 */
import { int, scalarTypeOf, type Var } from "../../../ir/syntax.ts";
import { lookup } from "../../../ir/traverse.ts";
import { add, eq, lt, ne, select, sub } from "../../imp/arithmetic.ts";
import { load, type ImpBuilder } from "../../imp/builder.ts";
import type { Call, Expr, ImpStmt } from "../../imp/ir.ts";
import {
  allExprs,
  allStmts,
  assignedIn,
  continuesOf,
  declaredIn,
  subexpressions,
} from "../../imp/traverse.ts";
import { fromWords, privateArray, toWords, wordsIn } from "../gpu/workgroup.ts";
import type { Heap } from "./heap.ts";
import type { Routine } from "./onto-heap.ts";

/** Half of what WGSL allows a function's variables. It holds about a hundred calls. */
const STACK_WORDS = 1024;
const STOPPED = -1;

type Exit =
  | { readonly kind: "jump"; readonly to: readonly Block[]; readonly condition?: Expr }
  | { readonly kind: "call"; readonly to: readonly [Block]; readonly call: Call }
  | { readonly kind: "return"; readonly to: readonly []; readonly results: readonly Var[] };

interface Block {
  readonly body: ImpStmt[];
  exit: Exit;
  /** The variables that are live at its start. */
  readonly live: Set<Var>;
}

interface Loop {
  readonly head: Block;
  readonly state: readonly Var[];
}

/** Emits a call of `main`, and gives its results. */
export function runRoutines(
  b: ImpBuilder,
  heap: Heap,
  routines: ReadonlyMap<string, Routine>,
  main: string,
  args: readonly Expr[],
): readonly Var[] {
  const graph = new FlowGraph(b);
  const entries = new Map([...routines].map(([name, routine]) => [name, graph.add(routine)]));
  const { blocks } = graph;
  findLive(blocks);
  const signatures = [...routines.values()].flatMap(({ params, results }) => [
    ...params,
    ...results,
  ]);
  const received = blocks.flatMap(({ exit }) => (exit.kind === "call" ? exit.call.results : []));
  const foreign = blocks.flatMap(({ body, live }) => {
    const declared = new Set(declaredIn(body));
    return [...live, ...[...assignedIn(body)].filter((v) => !declared.has(v))];
  });
  const shared = new Set([...signatures, ...received, ...foreign]);
  for (const v of graph.own) if (shared.has(v)) b.declare(v);
  const [stack, top] = [privateArray(b, "stack", STACK_WORDS), b.let("top", int(0))];
  const next = b.let("next", int(0));
  const numberOf = (block: Block): Expr => int(blocks.indexOf(block));
  const call = (
    callee: string,
    values: readonly Expr[],
    saved: readonly Expr[],
    back: Expr,
  ): void => {
    const words = [...saved.flatMap(toWords), back];
    heap.giveUpIf(lt(STACK_WORDS - words.length, top));
    words.forEach((word, k) => b.store(stack, add(top, k), word));
    b.set(lookup(routines, callee).params, values);
    b.set([top, next], [add(top, words.length), numberOf(lookup(entries, callee))]);
  };
  const savedBy = ({ call, to: [after] }: Exit & { kind: "call" }): Var[] =>
    [...after.live].filter((v) => graph.own.has(v) && !call.results.includes(v));
  const resume = (exit: Exit & { kind: "call" }): void => {
    b.set(exit.call.results, lookup(routines, exit.call.callee).results);
    for (const v of savedBy(exit).toReversed()) {
      const type = scalarTypeOf(v);
      b.set([top], [sub(top, wordsIn(type))]);
      b.set(
        [v],
        [
          fromWords(
            type,
            Array.from({ length: wordsIn(type) }, (_, k) => load(stack, add(top, k))),
          ),
        ],
      );
    }
  };
  const run = (block: Block): void => {
    for (const { exit } of blocks) if (exit.kind === "call" && exit.to[0] === block) resume(exit);
    for (const stmt of block.body)
      if (stmt.kind !== "let" || !shared.has(stmt.variable)) b.emit(stmt);
      else if (stmt.value) b.set([stmt.variable], [stmt.value]);
    const { exit } = block;
    if (exit.kind === "call")
      return call(exit.call.callee, exit.call.args, savedBy(exit), numberOf(exit.to[0]));
    if (exit.kind === "return") return b.set([next, top], [load(stack, sub(top, 1)), sub(top, 1)]);
    const [yes, no] = exit.to.map(numberOf);
    b.set([next], [exit.condition ? select(exit.condition, yes, no) : yes]);
  };
  call(main, args, [], int(STOPPED));
  b.loop([], () => {
    heap.spend(int(1));
    for (const block of blocks) b.if(eq(next, numberOf(block)), () => run(block));
    b.if(ne(next, STOPPED), () => b.emit({ kind: "continue", values: [] }));
  });
  return lookup(routines, main).results;
}

class FlowGraph {
  /** In the order of the text, so that most jumps go forwards, within one turn of the loop. */
  readonly blocks: Block[] = [];
  /** The variables of the routines, as opposed to the thread's. */
  readonly own = new Set<Var>();
  private current = newBlock();

  constructor(private readonly b: ImpBuilder) {}

  /** Gives its first block. */
  add({ params, results, body }: Routine): Block {
    const entry = this.begin(newBlock());
    this.body(body);
    this.current.exit = { kind: "return", to: [], results };
    for (const v of [
      ...params,
      ...results,
      ...this.blocks.flatMap((block) => declaredIn(block.body)),
      ...declaredIn(body),
    ])
      this.own.add(v);
    return entry;
  }

  private begin(block: Block): Block {
    this.blocks.push(block);
    return (this.current = block);
  }

  private jump(to: Block): void {
    this.current.exit = { kind: "jump", to: [to] };
  }

  private body(stmts: readonly ImpStmt[], loop?: Loop): void {
    for (const stmt of stmts) {
      const isPlain =
        continuesOf([stmt]).length === 0 && allStmts([stmt]).every(({ kind }) => kind !== "call");
      if (isPlain) this.current.body.push(stmt);
      else this.split(stmt, loop);
    }
  }

  private split(stmt: ImpStmt, loop?: Loop): void {
    const after = newBlock();
    if (stmt.kind === "call") {
      this.current.exit = { kind: "call", to: [after], call: stmt };
    } else if (stmt.kind === "continue" && loop) {
      this.current.body.push(...this.b.collect(() => this.b.set(loop.state, stmt.values)));
      this.jump(loop.head);
    } else if (stmt.kind === "if") {
      const arms = [newBlock(), newBlock()];
      this.current.exit = { kind: "jump", to: arms, condition: stmt.condition };
      [stmt.yes, stmt.no].forEach(
        (arm, k) => (this.begin(arms[k]), this.body(arm, loop), this.jump(after)),
      );
    } else if (stmt.kind === "for") {
      const { index, from, to, step = int(1), body } = stmt;
      const yes: ImpStmt[] = [...body, { kind: "continue", values: [add(index, step)] }];
      const turn: ImpStmt = { kind: "if", condition: lt(index, to), yes, no: [] };
      return this.body([
        { kind: "let", variable: index, value: from },
        { kind: "loop", state: [index], body: [turn] },
      ]);
    } else if (stmt.kind === "loop") {
      const head = newBlock();
      this.jump(head);
      this.begin(head);
      this.body(stmt.body, { head, state: stmt.state });
      this.jump(after);
    }
    this.begin(after);
  }
}

function newBlock(): Block {
  return { body: [], exit: { kind: "jump", to: [] }, live: new Set() };
}

function findLive(blocks: readonly Block[]): void {
  const variablesIn = (exprs: readonly Expr[]): Var[] =>
    exprs.flatMap((expr) => subexpressions(expr)).filter((expr) => expr.kind === "var");
  const update = ({ body, exit, live }: Block): boolean => {
    const found = new Set(exit.to.flatMap((next) => [...next.live]));
    if (exit.kind === "call") for (const v of exit.call.results) found.delete(v);
    const used =
      exit.kind === "call"
        ? exit.call.args
        : exit.kind === "return"
          ? exit.results
          : [exit.condition ?? int(0)];
    for (const v of variablesIn(used)) found.add(v);
    for (const stmt of body.toReversed()) {
      if (stmt.kind === "set") found.delete(stmt.variable);
      for (const v of variablesIn(stmt.kind === "set" ? [stmt.value] : allExprs([stmt])))
        found.add(v);
      for (const v of declaredIn([stmt])) found.delete(v);
    }
    const size = live.size;
    for (const v of found) live.add(v);
    return live.size > size;
  };
  while (blocks.toReversed().map(update).includes(true));
}
