/**
 * Rewrites a function of serial code for a GPU's thread: its vectors go into the heap, and its kernels inline.
 *
 *   [i32] v = allocate(n)                  i32 v = a block from the free list, or from the top of the heap
 *   kernel_1(n, v)                         for i in 0..n: heap[v + i] = ...
 *
 * Only the calls of the program's own functions remain. Whatever a thread cannot do, a failure included, makes it
 * give up; the flattened code then does that, and reports it.
 */
import {
  bool,
  constant,
  int,
  isScalar,
  scalarTypeOf,
  type Var,
  variable,
} from "../../../ir/syntax.ts";
import { lookup } from "../../../ir/traverse.ts";
import { add, max, sub } from "../../imp/arithmetic.ts";
import type { ImpBuilder } from "../../imp/builder.ts";
import { scalarOf, type Expr, type ImpFn, type ImpStmt, type RuntimeCall } from "../../imp/ir.ts";
import { stepsOf } from "../../imp/traverse.ts";
import type { Heap } from "./heap.ts";

/** A function of ints and other scalars, whose body ends by assigning its results. */
export interface Routine {
  readonly params: readonly Var[];
  readonly results: readonly Var[];
  readonly body: readonly ImpStmt[];
}

export function routineOf(
  b: ImpBuilder,
  heap: Heap,
  functions: ReadonlyMap<string, ImpFn>,
  fn: ImpFn,
): Routine {
  const results = fn.results.map((type) => variable("result", isScalar(type) ? type : "i32"));
  const rewriter = new Rewriter(b, heap, functions, results);
  const params = fn.params.map((param) => rewriter.rename(param));
  return { params, results, body: b.collect(() => rewriter.body(fn.body)) };
}

class Rewriter {
  private readonly names = new Map<Var, Var>();

  constructor(
    private readonly b: ImpBuilder,
    private readonly heap: Heap,
    private readonly functions: ReadonlyMap<string, ImpFn>,
    private readonly results: readonly Var[],
  ) {}

  rename(v: Var): Var {
    const renamed = this.names.get(v) ?? variable(v.name, isScalar(v.type) ? v.type : "i32");
    this.names.set(v, renamed);
    return renamed;
  }

  body(stmts: readonly ImpStmt[]): void {
    for (const stmt of stmts) this.stmt(stmt);
  }

  private stmt(stmt: ImpStmt): void {
    const { b, heap } = this;
    const exprs = (all: readonly Expr[]): Expr[] => all.map((expr) => this.expr(expr));
    switch (stmt.kind) {
      case "let":
        return void b.declare(this.rename(stmt.variable), stmt.value && this.expr(stmt.value));
      case "set":
        return b.set([this.rename(stmt.variable)], exprs([stmt.value]));
      case "store":
        return heap.store(this.rename(stmt.vector), this.expr(stmt.index), this.expr(stmt.value));
      case "prefix":
        return this.body(stepsOf(stmt));
      case "compress": {
        const cursor = this.rename(stmt.cursor);
        return b.if(this.expr(stmt.flag), () => {
          for (const { vector, value } of stmt.writes)
            heap.store(this.rename(vector), cursor, this.expr(value));
          b.set([cursor], [add(cursor, 1)]);
        });
      }
      case "if":
        return b.if(
          this.expr(stmt.condition),
          () => this.body(stmt.yes),
          () => this.body(stmt.no),
        );
      case "for": {
        const [from, to] = exprs([stmt.from, stmt.to]).map((bound) => b.let("bound", bound));
        const step = stmt.step && this.expr(stmt.step);
        heap.spend(sub(to, from));
        return b.emit({
          kind: "for",
          index: this.rename(stmt.index),
          from,
          to,
          step,
          body: b.collect(() => this.body(stmt.body)),
        });
      }
      case "loop":
        return b.loop(
          stmt.state.map((v) => this.rename(v)),
          () => (heap.spend(int(1)), this.body(stmt.body)),
        );
      case "continue":
        return b.emit({ kind: "continue", values: exprs(stmt.values) });
      case "call":
        return this.call(
          lookup(this.functions, stmt.callee),
          exprs(stmt.args),
          stmt.results.map((v) => this.rename(v)),
        );
      case "return":
        return b.set(this.results, exprs(stmt.values));
      case "literal": {
        const vector = heap.allocate(scalarTypeOf(stmt.variable), int(stmt.values.length));
        stmt.values.forEach((value, k) => heap.store(vector, int(k), this.expr(value)));
        return void b.declare(this.rename(stmt.variable), vector);
      }
      case "runtime":
        return void this.runtime(stmt);
      default:
        return heap.giveUpIf(bool(true));
    }
  }

  private call(fn: ImpFn, args: readonly Expr[], results: readonly Var[]): void {
    const { b } = this;
    if (fn.role === "host") return b.emit({ kind: "call", callee: fn.name, args, results });
    for (const result of results) b.declare(result);
    // Such a function shares its work out among threads.
    if (fn.role === "rare") return this.heap.giveUpIf(bool(true));
    const inner = new Rewriter(b, this.heap, this.functions, results);
    fn.params.forEach((param, k) => b.declare(inner.rename(param), args[k]));
    inner.body(fn.body);
  }

  private expr(expr: Expr): Expr {
    switch (expr.kind) {
      case "var":
        return this.rename(expr);
      case "apply":
        return { ...expr, args: expr.args.map((arg) => this.expr(arg)) };
      case "load":
        return this.heap.load(this.rename(expr.vector), this.expr(expr.index), scalarOf(expr));
      case "runtime":
        return this.runtime(expr);
      default:
        return expr;
    }
  }

  private runtime(call: RuntimeCall): Expr {
    const { heap } = this;
    const args = call.args.map((arg) => this.expr(arg));
    const [first, second, third, fourth] = args;
    const type = scalarOf((call.type ?? call.args.length === 0) ? call : call.args[0]);
    switch (call.name) {
      case "allocate":
        return heap.allocate(type, first);
      case "reserve":
        return heap.allocate(type, int(0), max(first, 0));
      case "length":
        return heap.length(first);
      case "is_unshared":
        return heap.isUnshared(first);
      case "truncate":
        return heap.withLength(first, second);
      case "own":
        return heap.reopen(type, [...args, third]);
      case "reopen":
        return heap.withLength(heap.reopen(type, args), third);
      case "grow":
        return heap.grow(type, first, second)[0];
      case "extend": {
        const [longer, at] = heap.grow(type, first, fourth);
        heap.copy(type, [longer, at, second, third, fourth]);
        return longer;
      }
      case "copy":
        heap.copy(type, args);
        break;
      case "retain":
      case "release":
        heap[call.name](first);
        break;
      // A block size of 0 has a kernel run whole.
      case "block_size":
      case "count_kernel":
      case "at_statement":
        break;
      default:
        heap.giveUpIf(bool(true));
    }
    return call.type && isScalar(call.type) ? constant(call.type, 0) : int(0);
  }
}
