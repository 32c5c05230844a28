/**
 * The simplifier: one forward walk that rebuilds every function while it inlines calls, folds
 * constants, shares common subexpressions and applies the rules of the IR at hand.
 *
 *     x = a + 0                     y = a * b
 *     y = x * b                     return y + y
 *     z = twice(a * b)
 *     return if true then z else y
 *
 * Each statement goes through `add`, and so does each statement that a rule makes, so one walk does
 * the work of many. Dead code is removed afterwards.
 */
import { CallGraph } from "../analysis/call-graph.ts";
import { isWorthSpeculating } from "../analysis/cost.ts";
import { isAtLeastAsChecked, operandsOf } from "../analysis/definitions.ts";
import { continues, Effects } from "../analysis/effects.ts";
import type { Assumption, Point } from "../analysis/ranges.ts";
import { Builder } from "../ir/builder.ts";
import { resultType, SCALAR_PRIMITIVES, type ScalarOp } from "../ir/scalars.ts";
import { structureOf } from "../ir/structure.ts";
import {
  type Atom,
  type Block,
  bool,
  type ControlOp,
  type Fn,
  freshLike,
  int,
  isConstant,
  isControl,
  isScalar,
  isVar,
  type Operation,
  sameAtom,
  scalarTypeOf,
  type Stmt,
  type Type,
  type Unit,
  type Var,
} from "../ir/syntax.ts";
import { lookup, sizeOf } from "../ir/traverse.ts";
import type { Span } from "../source/span.ts";
import { removeDeadCode, type Prune } from "./dead-code.ts";
import { type Facts, foldScalar } from "./fold-scalars.ts";

export interface Rules<Op extends Operation> {
  /** The atoms that replace a statement's results, or nothing to keep the statement. */
  rewrite?(stmt: Stmt<Op | ControlOp>, simplifier: Simplifier<Op>): readonly Atom[] | undefined;
  /** Whether the statement's first block runs for each position below the statement's first argument. */
  iterates(op: Op | ControlOp): boolean;
  /** Whether two equal statements must stay two, although they have no effect. */
  isGenerative?(op: Op | ControlOp): boolean;
  readonly prune?: Prune<Op | ControlOp>;
  /** Whether these rules may find something in a function that is simplified already. */
  concerns?(fn: Fn<Op | ControlOp>, isRecursive: boolean): boolean;
}

/** Functions up to this many statements are always inlined; up to the second, if called once. */
const SMALL_FUNCTION = 80;
const SINGLE_CALL = 300;
/** Statements with more than this many statements or arguments inside are not worth comparing. */
const LARGEST_SHARED = 64;

export function simplify<Op extends Operation>(
  unit: Unit<Op | ControlOp>,
  rules: Rules<Op>,
): Unit<Op | ControlOp> {
  const graph = new CallGraph(unit);
  const effects = new Effects(unit, graph);
  const inlinable = new Map<string, Block<Op | ControlOp>>();
  const functions = graph.bottomUp.map((fn): Fn<Op | ControlOp> => {
    const recursive = graph.loopBreakers.has(fn.name);
    const isDone =
      fn.simplified === fn.block &&
      !rules.concerns?.(fn, recursive) &&
      !lookup(graph.callees, fn.name).some((callee) => inlinable.has(callee));
    const simplifier = new Simplifier(rules, effects, inlinable, recursive);
    const block = isDone ? fn.block : removeDeadCode(simplifier.function(fn), effects, rules.prune);
    const largest = graph.callSites.get(fn.name) === 1 ? SINGLE_CALL : SMALL_FUNCTION;
    if (!fn.opaque && !recursive && sizeOf(block.body) <= largest) inlinable.set(fn.name, block);
    return { ...fn, block, simplified: block };
  });
  return { ...unit, functions: new CallGraph({ ...unit, functions }).bottomUp };
}

export class Simplifier<Op extends Operation> implements Point, Facts {
  private readonly builder = new Builder<Op>();
  private readonly substitution = new Map<Var, Atom>();
  private readonly definitions = new Map<Atom, Stmt<Op | ControlOp>>();
  readonly assumptions: Assumption[] = [];
  private readonly numbers = new Map<Var, number>();
  /** Statements in scope by their text, and conditions whose value a branch has settled. */
  private readonly available = new Map<string | Var, readonly Atom[]>();
  private readonly undo: (string | Var)[] = [];
  /** The variables that have a value however they are used. */
  private readonly settled = new Set<Atom>();
  /** The statements around the current one that iterate, innermost last. */
  readonly enclosing: { args: readonly Atom[]; op: Op | ControlOp; params: readonly Var[] }[] = [];

  constructor(
    private readonly rules: Rules<Op>,
    readonly effects: Effects,
    private readonly inlinable: ReadonlyMap<string, Block<Op | ControlOp>>,
    readonly inRecursiveFunction: boolean,
  ) {}

  definition(atom: Atom): Stmt<Op | ControlOp> | undefined {
    return this.definitions.get(atom);
  }

  cannotFail(atom: Atom): boolean {
    return !isVar(atom) || this.settled.has(atom);
  }

  /** Once a function is inlined, an argument is computed only if the body uses it. */
  function({ block, opaque }: Fn<Op | ControlOp>): Block<Op | ControlOp> {
    return this.rebuild(
      block,
      (params) =>
        (opaque || this.inRecursiveFunction) && params.forEach((p) => this.settled.add(p)),
    );
  }

  /** A simplified copy of the block. `enter` sees its parameters, and may record facts about them. */
  rebuild(block: Block<Op | ControlOp>, enter?: (params: Var[]) => void): Block<Op | ControlOp> {
    const params = block.params.map(freshLike);
    const [mark, depth, assumed] = [
      this.undo.length,
      this.enclosing.length,
      this.assumptions.length,
    ];
    enter?.(params);
    const rebuilt = this.builder.block(params, () => this.inline(block, params));
    for (const key of this.undo.splice(mark)) this.available.delete(key);
    [this.enclosing.length, this.assumptions.length] = [depth, assumed];
    return rebuilt;
  }

  /** Adds the block's statements here, and gives its results. */
  inline(block: Block<Op | ControlOp>, args: readonly Atom[]): Atom[] {
    const outer = this.builder.span;
    this.bind(block.params, args);
    for (const stmt of block.body) {
      const mark = this.builder.mark();
      const atoms = this.visit(stmt, stmt.span ?? outer);
      stmt.results.forEach(({ name }, k) => this.builder.name(atoms[k], name, mark));
      this.bind(stmt.results, atoms);
    }
    this.builder.span = outer;
    return block.results.map((atom) => this.resolve(atom));
  }

  scalar(op: ScalarOp, ...args: readonly Atom[]): Atom {
    return this.add({ kind: "scalar", op }, args, [resultType(op, args.map(scalarTypeOf))])[0];
  }

  /** Adds a statement whose arguments and blocks are already simplified. */
  add(
    op: Op | ControlOp,
    given: readonly Atom[],
    like: readonly (Type | Atom)[],
    blocks: readonly Block<Op | ControlOp>[] = [],
  ): readonly Atom[] {
    const commutes = isControl(op, "scalar") && SCALAR_PRIMITIVES[op.op].commutes;
    const args = commutes && !isVar(given[0]) ? [given[1], given[0]] : given;
    const stmt = { results: like.map(freshLike), op, args, blocks, span: this.builder.span };
    const replacement =
      op.kind === "at"
        ? this.rewriteOnce(stmt)
        : (this.rewriteControl(stmt) ?? this.rules.rewrite?.(stmt, this));
    if (replacement) return replacement;
    const key = this.keyOf(stmt);
    const earlier = key === undefined ? undefined : this.available.get(key);
    if (earlier) return earlier;
    if (key !== undefined) this.remember(key, stmt.results);
    const isSettled = this.isSettled(stmt);
    for (const result of stmt.results) {
      this.definitions.set(result, stmt);
      if (isSettled) this.settled.add(result);
    }
    this.builder.push(stmt);
    return op.kind === "if" ? this.forwardAgreed(stmt) : stmt.results;
  }

  /** A read may be replaced by its formula, which reads others: done along every path, that would be exponential. */
  private rewriteOnce(stmt: Stmt<Op | ControlOp>): readonly Atom[] | undefined {
    const key = structureOf(stmt, this.numbers, { ignoreReports: true });
    const known = this.available.get(key);
    const replacement = known ?? this.rules.rewrite?.(stmt, this);
    if (replacement && !known) this.remember(key, replacement);
    return replacement;
  }

  private isSettled({ op, args, blocks }: Stmt<Op | ControlOp>): boolean {
    if (isControl(op, "guard")) return op.kept;
    return blocks.length === 0 && op.kind !== "call" && args.every((arg) => this.cannotFail(arg));
  }

  private bind(variables: readonly Var[], atoms: readonly Atom[]): void {
    variables.forEach((variable, k) => this.substitution.set(variable, atoms[k]));
  }

  private resolve(atom: Atom): Atom {
    const current = isVar(atom) ? (this.substitution.get(atom) ?? atom) : atom;
    return isVar(current) ? (this.available.get(current)?.[0] ?? current) : current;
  }

  private remember(key: string | Var, atoms: readonly Atom[]): void {
    this.available.set(key, atoms);
    this.undo.push(key);
  }

  private visit(stmt: Stmt<Op | ControlOp>, span: Span | undefined): readonly Atom[] {
    this.builder.span = span;
    const { op, results } = stmt;
    const args = stmt.args.map((atom) => this.resolve(atom));
    const callee = isControl(op, "call") ? this.inlinable.get(op.callee) : undefined;
    if (callee) return this.inline(callee, args);
    if (op.kind === "if") {
      const [condition] = args;
      if (!isVar(condition)) return this.inline(stmt.blocks[condition.value ? 0 : 1], []);
      const branches = stmt.blocks.map((block, k) =>
        this.rebuild(block, () => {
          this.remember(condition, [bool(k === 0)]);
          this.assumptions.push({ atom: condition, isTrue: k === 0 });
        }),
      );
      return this.add(op, args, results, branches);
    }

    const blocks = stmt.blocks.map((block, k) =>
      this.rebuild(block, (params) => {
        if (op.kind === "loop") for (const param of params) this.settled.add(param);
        if (k > 0 || !this.rules.iterates(op)) return;
        this.assumptions.push({ atom: args[0], position: params[0] });
        this.enclosing.push({ args, op, params });
        for (const param of params) this.settled.add(param);
      }),
    );

    return this.add(op, args, results, blocks);
  }

  private rewriteControl(stmt: Stmt<Op | ControlOp>): readonly Atom[] | undefined {
    const { op, args, blocks, results } = stmt;
    if (isControl(op, "scalar")) {
      const folded = foldScalar(op.op, args, this);
      return folded && [folded];
    }
    if (op.kind === "guard") return this.holds(args[0], args[2]) ? [args[2]] : undefined;
    if (op.kind !== "if") return undefined;
    if (continues(stmt)) return this.continueOnce(stmt);
    if (!results.every((result) => isScalar(result.type))) return undefined;
    const body = blocks.flatMap((block) => block.body);
    const isLogic =
      results.length === 1 && blocks.some(({ results: [r] }) => !isVar(r) && r.type === "bool");
    if (!isWorthSpeculating(body, { isLogic })) return undefined;
    const [yes, no] = blocks.map((block) => this.inline(block, []));
    if (isLogic && isConstant(no[0], 0)) return [this.scalar("and", args[0], yes[0])];
    if (isLogic && isConstant(yes[0], 1)) return [this.scalar("or", args[0], no[0])];
    return yes.map((value, k) => this.scalar("select", args[0], value, no[k]));
  }

  /** A step of a search or a merge goes either way at random, so selecting the next state beats branching. */
  private continueOnce({
    args: [condition],
    blocks,
    results,
  }: Stmt<Op | ControlOp>): readonly Atom[] | undefined {
    const [yes, no] = blocks.map(({ body }) => body.at(-1));
    if (yes?.op.kind !== "continue" || no?.op.kind !== "continue") return undefined;
    const before = blocks.map(({ body }) => body.slice(0, -1));
    const isSelectable = yes.args.every((arg, k) => isScalar(arg.type) || arg === no.args[k]);
    if (!isSelectable || !isWorthSpeculating(before.flat(), { isLogic: true })) return undefined;
    const [first, second] = [yes, no].map(({ args }, k) =>
      this.inline({ params: [], body: before[k], results: args }, []),
    );
    const state = first.map((value, k) =>
      sameAtom(value, second[k]) ? value : this.scalar("select", condition, value, second[k]),
    );
    if (first.every((value, k) => sameAtom(value, second[k]))) this.keepTest(condition);
    return this.add(yes.op, state, results);
  }

  /** A guard that compares its value with itself can go even if that may fail, since the value stays. */
  private holds(condition: Atom, value: Atom): boolean {
    const sides = operandsOf(condition, "eq", this);
    return (
      sides?.every((side) => isAtLeastAsChecked(value, side, this)) ?? isConstant(condition, 1)
    );
  }

  /** A result on which both branches agree does not need the conditional. If all do, its test may still fail. */
  private forwardAgreed({
    results,
    args: [condition],
    blocks: [yes, no],
  }: Stmt<Op | ControlOp>): Atom[] {
    const forwarded = results.map((r, k) =>
      sameAtom(yes.results[k], no.results[k]) ? yes.results[k] : r,
    );
    if (results.length > 0 && forwarded.every((atom, k) => atom !== results[k]))
      this.keepTest(condition);
    return forwarded;
  }

  /** For a condition that no longer decides anything, but may fail. */
  private keepTest(condition: Atom): void {
    const needsTest = this.scalar("or", condition, bool(true));
    this.add({ kind: "guard", message: "", kept: true }, [needsTest, int(-1), int(0)], ["i32"]);
  }

  /** A text that is equal for statements that compute the same, if the statement may be shared. */
  private keyOf(stmt: Stmt<Op | ControlOp>): string | undefined {
    const size = stmt.blocks.length > 0 ? sizeOf([stmt]) : 1;
    if (Math.max(size, stmt.args.length) > LARGEST_SHARED) return undefined;
    if (this.rules.isGenerative?.(stmt.op) || this.effects.isKept(stmt)) return undefined;
    // Of two guards with one condition, only the first can be the one to report.
    return structureOf(stmt, this.numbers, { ignoreReports: true });
  }
}
