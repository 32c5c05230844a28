/** Decides whether a loop is worth running in vector lanes, in what shape, and which of its values vary by lane. */
import { accessPatterns, type Access } from "../../../analysis/access.ts";
import { costOf, gainInLanes, SCATTER_FROM_LANES } from "../../../analysis/cost.ts";
import { Uniformity } from "../../../analysis/uniformity.ts";
import type { Capabilities } from "../../../ir/capabilities.ts";
import { isFloat } from "../../../ir/scalar-types.ts";
import { COSTS, operandType } from "../../../ir/scalars.ts";
import { isBytes, type LaneBits, type Var } from "../../../ir/syntax.ts";
import { uniformityAcross } from "../../imp/analysis/uniformity.ts";
import { sumOf } from "../../imp/builder.ts";
import { scalarOf, type Expr, type For, type ImpStmt, type Lanes } from "../../imp/ir.ts";
import {
  allExprs,
  allStmts,
  continuesOf,
  singleAssignments,
  writtenVectors,
} from "../../imp/traverse.ts";
import { ByteLanes } from "./bytes.ts";

export type HasVectorForm = NonNullable<Capabilities["hasVectorForm"]>;

/** Registers side by side, to hide the latency of each step of an inner loop, or of a routine's series. */
const COPIES = { iterating: 4, routine: 2 };
/** For loops that iterate or gather, whose dead lanes cost as much as live ones. */
const SHORTEST_IN_LANES = 16;
/** A scalar filter stores where its last gather has told it to, and so overlaps few of them. */
const SHORTEST_GATHERING_FILTER = 4;
/** Past this many statements, a mask costs too little to be worth a second copy of the loop. */
const MOST_PEELED = 20;

const SHUFFLED_STRIDES = [-1, 2];

export class LanePlan {
  /** The one value of each variable that has just one. */
  readonly values: ReadonlyMap<Var, Expr>;
  readonly laneBits: LaneBits;
  /** Present if its lanes are bytes. */
  readonly bytes?: ByteLanes;
  readonly copies: number;
  /**
   * The vectors that are worth prefetching as streams. None is, if the loop only reads or does so in an
   * inner loop; nor is one that it reads in several places, and so has mostly read before.
   */
  readonly streams: ReadonlySet<Var>;
  /** Whether full strips get a loop without a mask: worth it for a short reduction of floats. */
  readonly peelsTail: boolean;
  /** Ranges shorter than this run as scalar code. */
  readonly shortest: number;
  readonly pays: boolean;
  /** The loads that take every other element, or go backwards, and so are a shuffle of whole registers. */
  readonly strides = new Map<Expr, number>();
  private readonly uniformity: Uniformity;
  private readonly patternOf: (index: Expr) => Access<Expr>;

  constructor(
    readonly loop: For,
    readonly lanes: Lanes,
    private readonly hasVectorForm: HasVectorForm,
  ) {
    const { index } = loop;
    const body = loop.body.map((stmt) =>
      stmt.kind === "if" && stmt.inTurn ? { ...stmt, yes: [] } : stmt,
    );
    const scatters = loop.body.flatMap((stmt) =>
      stmt.kind === "if" && stmt.inTurn ? stmt.condition : [],
    );
    const stmts = allStmts(body);
    const scans = stmts.flatMap((stmt) => (stmt.kind === "prefix" ? stmt.totals : []));
    const accumulators = [...lanes.accumulators, ...scans];
    const folds = accumulators.flatMap(({ fold }) => fold);
    this.values = singleAssignments(body);
    this.uniformity = uniformityAcross(
      [index, ...accumulators.flatMap(({ others }) => others)],
      allStmts(folds, [...stmts]),
    );
    this.patternOf = accessPatterns<Expr>({
      indices: [index],
      isUniform: (expr) => !this.varies(expr),
      definition: (v) => this.values.get(v),
    });

    const exprs = allExprs(body);
    const types = new Set(allExprs(folds).concat(exprs).map(scalarOf));
    const loops = stmts.flatMap((stmt) => (stmt.kind === "loop" ? [stmt.body] : []));
    const filters = stmts.some(({ kind }) => kind === "compress");
    const varying = exprs.filter((expr) => expr.kind !== "var" && this.varies(expr));
    const bytes = new ByteLanes(this, loop.body);
    this.bytes = bytes.suffice(lanes) ? bytes : undefined;
    const hasOneCopy = scans.length > 0 || lanes.isShort || this.bytes;
    this.copies = hasOneCopy
      ? 1
      : loops.length > 0
        ? COPIES.iterating
        : !filters && varying.some((expr) => this.isRoutine(expr))
          ? COPIES.routine
          : 1;
    // Only where the first lane is sure to be alive do those registers stay near the vector.
    if (this.copies === 1) this.findStrides(body);
    const slow = varying.filter((expr) => this.isLaneByLane(expr));
    const foldsFloats = lanes.accumulators.some(({ variables }) => isFloat(variables[0].type));
    const onlyGathers = loops.length === 0 && slow.every(({ kind }) => kind === "load");

    this.laneBits = this.bytes ? 8 : types.has("f64") || types.has("i64") ? 64 : 32;
    const onlyReads = slow.length === 0 && writtenVectors(loop.body).size === 0;
    this.streams = readOnce(loops.length > 0 || onlyReads ? [] : varying);
    this.peelsTail = foldsFloats && loops.length === 0 && stmts.length <= MOST_PEELED;
    const shortest = onlyGathers && filters ? SHORTEST_GATHERING_FILTER : SHORTEST_IN_LANES;
    const isSlow = scans.length + scatters.length + loops.length + slow.length > 0;
    this.shortest = isSlow && !lanes.isShort ? shortest : 0;
    // A register's lanes are as wide as its floats.
    const fits = !(types.has("f32") && this.laneBits === 64) && loops.every(endsInChoice);
    const unconditional = scatters.filter((flag) => !this.varies(flag)).length;
    this.pays =
      fits &&
      this.gain(body) >= unconditional * SCATTER_FROM_LANES &&
      loops.every((part) => this.gain(part) >= 0);
  }

  varies(expr: Expr): boolean {
    if (expr.kind === "load") return this.varies(expr.index);
    return "args" in expr
      ? expr.args.some((arg) => this.varies(arg))
      : this.uniformity.varies(expr);
  }

  /** Whether the expression goes up by one from lane to lane. */
  steps(expr: Expr): boolean {
    return this.patternOf(expr).kind === "affine";
  }

  /** Of an expression that steps: what it adds to the index. */
  shiftOf(expr: Expr): Expr | undefined {
    const access = this.patternOf(expr);
    return access.kind === "affine" ? sumOf(access.shift) : undefined;
  }

  /** Whether the operation at the top of a varying expression has no vector form. */
  isLaneByLane(expr: Expr): boolean {
    if (expr.kind === "load") return !this.steps(expr.index) && !this.strides.has(expr);
    return (
      expr.kind === "apply" &&
      !this.hasVectorForm(expr.op, operandType(expr.op, expr.args.map(scalarOf)))
    );
  }

  private isRoutine(expr: Expr): boolean {
    return expr.kind === "apply" && costOf(expr.op) >= COSTS.routine && !this.isLaneByLane(expr);
  }

  private findStrides(body: readonly ImpStmt[]): void {
    for (const stmt of body) {
      const load = stmt.kind === "let" ? stmt.value : undefined;
      if (load?.kind !== "load" || scalarOf(load) === "bool" || isBytes(load.vector.type)) continue;
      const access = this.patternOf(load.index);
      if (access.kind === "strided" && SHUFFLED_STRIDES.includes(access.stride))
        this.strides.set(load, access.stride);
    }
  }

  private gain(body: readonly ImpStmt[]): number {
    const gainOf = (expr: Expr): number =>
      expr.kind === "apply" && this.varies(expr)
        ? gainInLanes(expr.op, scalarOf(expr), !this.isLaneByLane(expr))
        : 0;
    return allExprs(body).reduce((sum, expr) => sum + gainOf(expr), 0);
  }
}

function readOnce(exprs: readonly Expr[]): Set<Var> {
  const read = exprs.flatMap((expr) => (expr.kind === "load" ? expr.vector : []));
  return new Set(read.filter((vector) => read.indexOf(vector) === read.lastIndexOf(vector)));
}

/** Whether nothing follows the choice between going round and leaving. */
function endsInChoice(body: readonly ImpStmt[]): boolean {
  const last = body.at(-1);
  if (continuesOf(body.slice(0, -1)).length > 0) return false;
  return last?.kind !== "if" || (endsInChoice(last.yes) && endsInChoice(last.no));
}
