/**
 * Translates core that runs for all elements at once: Blelloch's flattening.
 *
 *     each (n) { i =>                      flags = MAP { i => xs[i] < k } (n)
 *       if xs[i] < k                       yes, no = PARTITION the positions by flags
 *       then f (xs[i])                     a = f^v (#yes, xs at yes)
 *       else g (xs[i])                     b = g^v (#no, xs at no)
 *     }                                    MAP { i => flags[i] ? a[rank[i]] : b[i - rank[i]] } (n)
 *
 * It has three economies. A variable stays at the level where it was bound and is read from there,
 * never copied per element. A statement that uses no varying variable is translated directly, once.
 * And consecutive scalar statements, conditionals and tail recursion included, stay whole as one thunk.
 */
import { isHarmless } from "../../analysis/effects.ts";
import type { CoreBlock, CoreOp, CoreStmt } from "../../frontend/core/ir.ts";
import type { Laws } from "../../ir/operators.ts";
import {
  type Atom,
  int,
  isScalar,
  isVar,
  scalarTypeOf,
  type Var,
  vectorOf,
} from "../../ir/syntax.ts";
import { isThunk } from "../../ir/thunk.ts";
import { freeVars, someStmt, usesOf } from "../../ir/traverse.ts";
import { positionOf, segmentsOf, thunkParams } from "../layout/emitter.ts";
import { compacted, type Table, unify } from "../layout/stores.ts";
import {
  asAtom,
  asView,
  freshColumn,
  heads,
  leaves,
  type Tree,
  withHeads,
  withLeaves,
} from "../layout/trees.ts";
import { flat, type VcodeStmt } from "../vcode/ir.ts";
import { besideCaptures, withCaptures } from "./captures.ts";
import type { Lookup } from "./context.ts";
import { Direct } from "./direct.ts";
import { Levels, type Level } from "./levels.ts";
import { segmentedOperation } from "./segmented-operations.ts";

/** Scalar statements gathered for one thunk. */
interface Run {
  readonly params: Var[];
  readonly body: VcodeStmt[];
  readonly direct: Direct;
  readonly bound: Set<Var>;
}

export class Lifted extends Levels {
  /** The body of an apply-to-each, whose parameter is the position within the segment. */
  each(block: CoreBlock, level: Level): Tree[] {
    this.indices.set(level, block.params[0]);
    this.bind(
      block.params[0],
      this.context.e.vector(level.space, ({ j }) => j),
      level,
    );
    return this.block(block, level);
  }

  block({ body, results }: CoreBlock, level: Level): Tree[] {
    const { e, effects } = this.context;
    let run = this.startRun(level);
    for (const stmt of body) {
      e.span = stmt.span ?? e.span;
      if (stmt.op.kind === "length") this.measures.set(stmt.results[0], stmt.args[0]);
      const isInRun = stmt.args.some((arg) => isVar(arg) && run.bound.has(arg));
      const rows = isInRun ? undefined : this.ownRows(stmt, level);
      if (rows) {
        stmt.results.forEach((result, k) => this.bind(result, rows[k], level));
        continue;
      }
      const varies = [...usesOf(stmt)].some((v) => run.bound.has(v) || this.binding(v).level);
      const once = !varies && (stmt.op.kind === "clock" || !effects.isOrdered(stmt));
      if (!once && this.extendRun(run, stmt)) continue;
      if (!once || effects.isKept(stmt)) {
        this.finishRun(run, level);
        run = this.startRun(level);
      }
      const mark = e.mark();
      const trees = once ? this.once(stmt, level) : this.statement(stmt, level);
      e.nameTrees(trees, stmt.results, mark);
      stmt.results.forEach((result, k) => this.bind(result, trees[k], once ? undefined : level));
    }
    this.finishRun(run, level);
    return results.map((result) => this.column(result, level));
  }

  private startRun(level: Level): Run {
    const params = thunkParams(level.space);
    const fetch: Lookup = (atom) => this.fetch(atom, level, positionOf(params));
    return {
      params,
      body: [],
      direct: new Direct(this.context, fetch, "per element"),
      bound: new Set(),
    };
  }

  /** Scalar code is still no thunk if it chooses between sequences of different stores. */
  private extendRun(run: Run, stmt: CoreStmt): boolean {
    if (!this.context.bodies.isScalarCode([stmt])) return false;
    const [body] = this.context.e.collect(() => run.direct.statement(stmt));
    if (!isThunk(body)) return false;
    for (const translated of body) run.body.push(translated);
    for (const result of stmt.results) run.bound.add(result);
    return true;
  }

  private finishRun({ params, body, direct, bound }: Run, level: Level): void {
    if (body.length === 0 && bound.size === 0) return;
    const variables = [...bound];
    const columns = this.context.e.mapOf(level.space, params, body, variables.map(direct.lookup));
    variables.forEach((variable, k) => this.bind(variable, columns[k], level));
  }

  /** An invariant statement. Unless it is free of cost and risk, it waits for an element to exist. */
  private once(stmt: CoreStmt, level: Level): readonly Tree[] {
    const translate = (): readonly Tree[] => this.uniform().statement(stmt) ?? [];
    return isHarmless(stmt) ? translate() : this.ifAny(level, translate);
  }

  /** Translates code that uses no varying variable. */
  private uniform(): Direct {
    return new Direct(this.context, (atom) => this.binding(atom).tree, "once");
  }

  private ifAny(level: Level, work: () => readonly Tree[]): readonly Tree[] {
    const { e } = this.context;
    return level.nonEmpty ? work() : e.onlyIf(e.scalar("lt", int(0), level.space.size), work);
  }

  private statement(stmt: CoreStmt, level: Level): readonly Tree[] {
    const { context } = this;
    const { e } = context;
    const { op, args, blocks, results } = stmt;
    const count = level.space.size;
    const columns = (): Tree[] => args.map((arg) => this.column(arg, level));
    switch (op.kind) {
      case "if":
        return this.conditional(stmt, level);
      case "each": {
        const strategy = context.bodies.strategyOverSegments(blocks[0], context.options.element);
        context.options.decided?.(stmt, strategy);
        const space = this.segdes(args[0], level);
        const parent = { level, positions: e.vector(space, ({ s }) => s) };
        const inner = { space, parent, nonEmpty: false };
        const flattened = (): Tree[] => this.each(blocks[0], inner);
        const serial = (): Tree[] =>
          e.map(space, (at) =>
            new Direct(context, (atom) => this.fetch(atom, inner, at), "per element").body(
              blocks[0],
              [at.j],
            ),
          );
        return [
          segmentsOf(
            space,
            strategy.versions === "both" ? e.versions(space.size, serial, flattened) : flattened(),
          ),
        ];
      }
      case "call":
        // Without the test for elements, lifted recursion would never end.
        return this.ifAny(level, () => {
          const varying = args.map((arg) => this.binding(arg).level !== undefined);
          const trees = args.map((a, k) =>
            varying[k] ? this.column(a, level) : this.binding(a).tree,
          );
          const shape = results.map(({ name, type }) => freshColumn(name, type));
          const { name: callee, first } = context.lifted(op.callee, varying);
          return withLeaves(
            shape,
            e.emit({ kind: "call", callee }, [count, ...first, ...leaves(trees)], leaves(shape)),
          );
        });
      case "error":
        return this.ifAny(level, () => {
          const [site, start, length, text] = leaves(e.row(columns(), int(0)));
          return e.emit(op, [site, text, start, length], []);
        });
      case "reduce":
      case "scan":
      case "literal":
      case "append":
      case "flatten":
      case "partition":
      case "pack":
      case "write":
      case "sort":
      case "print":
      case "system":
        return "laws" in op
          ? this.withOperator(stmt, op, level)
          : segmentedOperation(context, op, count, columns(), results);
      default:
        throw new Error(`${op.kind} cannot be lifted`);
    }
  }

  /** What the operator uses of its own segment travels with each element, as further components. */
  private withOperator(
    { args, blocks: [block], results }: CoreStmt,
    op: Extract<CoreOp, { laws: Laws }>,
    level: Level,
  ): readonly Tree[] {
    const { context } = this;
    const { e } = context;
    const count = level.space.size;
    const columns = args.map((arg) => asView(this.column(arg, level)));
    const varying = [...freeVars(block)].filter((v) => this.binding(v).level);
    if (varying.length === 0)
      return segmentedOperation(
        context,
        op,
        count,
        columns,
        results,
        this.uniform().operator(op.laws, block),
      );
    const captured = varying.map((v) => this.column(v, level));
    const operator = withCaptures(
      e,
      op.laws,
      block.results.map(scalarTypeOf),
      captured,
      (own, operands) => {
        const outer: Lookup = (atom) =>
          own[varying.findIndex((v) => v === atom)] ?? this.binding(atom).tree;
        return leaves(new Direct(context, outer, "per element").body(block, operands));
      },
    );
    // The positions of a write are its second argument.
    const widened = columns.map((column, k) =>
      k === 1 ? column : besideCaptures(e, count, column, captured),
    );
    const trees = segmentedOperation(context, op, count, widened, results, operator);
    const own = (all: readonly Tree[]): Tree[] => all.slice(0, block.results.length);
    return op.kind === "reduce"
      ? own(trees)
      : [{ ...asView(trees[0]), store: own(asView(trees[0]).store) }];
  }

  /** Splits the elements by the condition, runs each branch on its share, and merges the results. */
  private conditional({ args: [condition], blocks }: CoreStmt, level: Level): readonly Tree[] {
    const { e, bodies } = this.context;
    const { tree, level: home } = this.binding(condition);
    if (!home) {
      let shape: readonly Tree[] = [];
      const arm = (block: CoreBlock) => (): Atom[] => leaves((shape = this.block(block, level)));
      const merged = e.branch(asAtom(tree), arm(blocks[0]), arm(blocks[1]));
      return withLeaves(shape, merged);
    }
    const space = flat(level.space.size);
    const flags = asAtom(this.column(condition, level));
    const ints = vectorOf("i32");
    const operands = [space.size, flags, e.vector(space, ({ i }) => i)];
    const shares = e.emit({ kind: "partition", space: "flat" }, operands, [
      "i32",
      ints,
      "i32",
      ints,
    ]);
    const ones = e.vector(space, ({ i }) => e.scalar("select", e.load(flags, i), int(1), int(0)));
    const [ranks] = e.offsetsOf(space, ones, "add");
    const totals = blocks.map((block, k) => this.measure(freeVars(block), level, flags, k === 0));
    const run = (k: number): Table => {
      const [block, [count, positions]] = [blocks[k], shares.slice(2 * k)];
      const parent = { level, positions };
      const share: Level = { space: flat(count), parent, nonEmpty: false, totals: totals[k] };
      const columns = bodies.isScalarCode(block.body)
        ? this.block(block, share)
        : this.ifAny(share, () => this.block(block, { ...share, nonEmpty: true }));
      return { count, columns };
    };
    // Rows that leave a loop of updates are copied out first, or each step's whole store would stay alive.
    const leaving = blocks.findIndex(
      (block, k) => bodies.isScalarCode(block.body) && updatesAndRecurs(blocks[1 - k]),
    );
    const left = leaving < 0 ? undefined : compacted(e, run(leaving));
    const [yes, no] = unify(
      e,
      blocks.map((_, k) => (left && k === leaving ? left : run(k))),
    );
    return e.map(space, ({ i }) => {
      const rank = e.load(ranks, i);
      const chosen = e.branch(
        e.load(flags, i),
        () => heads(e.row(yes, rank)),
        () => heads(e.row(no, e.scalar("sub", i, rank))),
      );
      return withHeads(yes, chosen);
    });
  }

  /**
   * Sums the lengths of the varying sequences where the flags are as wanted. A sum that is used fuses
   * with the split, and so saves a GPU's host a second wait.
   */
  private measure(
    variables: Iterable<Var>,
    level: Level,
    flags: Atom,
    wanted: boolean,
  ): Map<Atom, Atom> {
    const { e } = this.context;
    const sequences = [...variables].filter(
      (v) => !isScalar(v.type) && this.binding(v).level === level,
    );
    const space = flat(level.space.size);
    const total = (sequence: Var): Atom => {
      const lengths = e.vector(space, ({ i }) => {
        const choices = [e.load(asView(this.binding(sequence).tree).length, i), int(0)];
        return e.scalar("select", e.load(flags, i), ...(wanted ? choices : choices.reverse()));
      });
      return e.sumOf(space, lengths);
    };
    return new Map(sequences.map((sequence) => [sequence, total(sequence)]));
  }
}

function updatesAndRecurs({ body }: CoreBlock): boolean {
  return body.at(-1)?.op.kind === "call" && someStmt(body, ({ op }) => op.kind === "write");
}
