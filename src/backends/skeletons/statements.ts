/** Translates λcu statements, of host code and of thunks alike. Kernels go to a skeleton. */
import { formatOf } from "../../../runtime/js/formats.ts";
import type { ThreadsOp } from "../../flatten/vcode/ir.ts";
import { freshLike, int, isVar, type Atom, type Var } from "../../ir/syntax.ts";
import { freeVars } from "../../ir/traverse.ts";
import type { CuBlock, CuStmt } from "../../lambda-cu/ir/ir.ts";
import { apply, load, runtime, type ImpBuilder } from "../imp/builder.ts";
import type { Call, Expr, ImpFn } from "../imp/ir.ts";

/** What host code leaves to the GPU skeletons. */
export interface Device {
  /** Emits the call of a kernel, whose totals may come later. */
  run(stmt: CuStmt, call: Call): void;
  /** Waits for those totals if the next statement, or the end of the block, needs them. */
  prepare(next?: CuStmt): void;
  /** The function that reads an element of such a vector. */
  read(vector: Atom): ImpFn;
}

export interface Translation {
  readonly b: ImpBuilder;
  /** The device, if vectors may be on one, out of this code's reach. */
  readonly remote?: Device;
  /** The call that runs a kernel. A thunk has none to run. */
  readonly kernel?: (stmt: CuStmt) => Call;
  /** The function that sorts such columns by the first few: see `sort/sorts.ts`. A thunk has none to sort. */
  readonly sort?: (columns: readonly Var[], keys: number) => ImpFn;
  /** The function that tries calls in a device's threads: see `threads/attempt.ts`. */
  readonly threads?: (stmt: CuStmt & { op: ThreadsOp }) => ImpFn;
  /** Emits the scan that a thunk has in it. */
  readonly prefix?: (stmt: CuStmt) => void;
  /** Present in a program that is profiled: see `probes.ts`. */
  readonly probe?: (stmt: CuStmt, emit: () => void) => void;
}

export function asVar(atom: Atom): Var {
  if (!isVar(atom)) throw new Error("expected a variable");
  return atom;
}

export function translateBody(t: Translation, body: readonly CuStmt[]): void {
  for (const stmt of body) {
    if (t.remote) t.remote.prepare(stmt);
    if (t.probe) t.probe(stmt, () => translate(t, stmt));
    else translate(t, stmt);
  }
  if (t.remote) t.remote.prepare();
}

function translateInto(t: Translation, targets: readonly Var[], { body, results }: CuBlock): void {
  const last = body.at(-1);
  const isTail =
    last?.results.length === results.length && last.results.every((r, k) => r === results[k]);
  if (isTail && last.op.kind === "if") {
    translateBody(t, body.slice(0, -1));
    const [yes, no] = last.blocks.map((branch) => () => translateInto(t, targets, branch));
    return t.b.if(last.args[0], yes, no);
  }
  translateBody(t, body);
  if (last?.op.kind !== "continue") t.b.set(targets, results);
}

function translate(t: Translation, stmt: CuStmt): void {
  const { b } = t;
  const { op, args, blocks, results } = stmt;
  const [result] = results;
  switch (op.kind) {
    case "scalar":
      return void b.declare(result, apply(op.op, ...args));
    case "guard":
      b.check(args[0], args[1], op.message, args.slice(3));
      return void b.declare(result, args[2]);
    case "load":
      if (t.remote)
        return b.emit({ kind: "call", results, callee: t.remote.read(args[0]).name, args });
      return void b.declare(result, load(asVar(args[0]), args[1]));
    case "if":
      results.forEach((r) => b.declare(r));
      return b.if(
        args[0],
        () => translateInto(t, results, blocks[0]),
        () => translateInto(t, results, blocks[1]),
      );
    case "loop": {
      results.forEach((r) => b.declare(r));
      const state = blocks[0].params.map((param, k) => b.declare(param, args[k]));
      return b.emit({
        kind: "loop",
        state,
        body: b.collect(() => translateInto(t, results, blocks[0])),
      });
    }
    case "continue":
      return b.emit({ kind: "continue", values: args });
    case "call":
      return b.emit({ kind: "call", results, callee: op.callee, args });
    case "versions":
      throw new Error("no version has been chosen");
    case "fork":
      return b.emit({ kind: "fork", calls: forkedCalls(t, stmt), relayed: args.length });
    case "kernel":
      if (!t.kernel) throw new Error("a thunk has a kernel in it");
      return t.remote ? t.remote.run(stmt, t.kernel(stmt)) : b.emit(t.kernel(stmt));
    case "threads":
      if (!t.threads) throw new Error("only a device has such threads");
      return b.emit({ kind: "call", results, callee: t.threads({ ...stmt, op }).name, args });
    case "prefix":
      if (!t.prefix) throw new Error("a scan is outside its kernel");
      return t.prefix(stmt);
    case "literal":
      return b.emit({ kind: "literal", variable: result, values: args });
    case "append":
      return append(b, result, args);
    case "sort":
      if (!t.sort) throw new Error("a thunk has a sort in it");
      return b.emit({ kind: "call", results, callee: t.sort(results, op.keys).name, args });
    case "clock":
      b.declare(results[0], runtime("clock", []));
      return void b.declare(results[1], runtime("clock_fraction", []));
    case "echo":
      return b.emit({ kind: "echo", format: formatOf(op.display), leaves: args });
    case "claim":
      b.declare(result, args[0]);
      return void b.declare(results[1], runtime("is_unshared", args, "bool"));
    case "put":
      b.declare(result, args[0]);
      return args
        .slice(2)
        .forEach((value, k) => b.store(result, apply("add", args[1], int(k)), value));
    case "reserve":
    case "reopen":
    case "extend":
    case "grow":
    case "allocate":
    case "own":
    case "length":
    case "room":
    case "import":
    case "system":
      return void b.declare(result, runtime(op.kind, args, result.type));
    case "retain":
    case "release":
    case "export":
    case "print":
    case "error":
      return b.run(op.kind, ...args);
  }
}

/** Makes each block a function. */
function forkedCalls(t: Translation, { args, blocks, results }: CuStmt): Call[] {
  const queue = [...results];
  let relayed = args;
  return blocks.map((block, k) => {
    const free = [...freeVars(block)];
    const head = { name: `branch ${++t.b.branches}`, role: "hot" } as const;
    t.b.define(
      head,
      [...free, ...block.params],
      () => (translateBody(t, block.body), block.results),
    );
    const own = queue.splice(0, block.results.length - args.length);
    const grown = k === blocks.length - 1 ? queue : args.map(freshLike);
    const call = { callee: head.name, args: [...free, ...relayed], results: [...own, ...grown] };
    relayed = grown;
    return { kind: "call", ...call };
  });
}

function append(b: ImpBuilder, result: Var, [size, ...parts]: readonly Atom[]): void {
  b.allocate(result, size);
  let at: Expr = int(0);
  for (let k = 0; k < parts.length; k += 3) {
    if (k > 0) at = b.let("at", apply("add", at, parts[k - 1]));
    b.run("copy", result, at, ...parts.slice(k, k + 3));
  }
}
