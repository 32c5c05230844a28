/** What the vectors that a block joins are made of, and which parts can be made in their place. */
import { definitionsIn, isAtLeastAsChecked, type Definitions } from "../../analysis/definitions.ts";
import { continues } from "../../analysis/effects.ts";
import { primitiveOf } from "../../ir/operators.ts";
import { isConstant, isVar, sameAtom, type Atom } from "../../ir/syntax.ts";
import { forEachStmt, freeVars, someStmt } from "../../ir/traverse.ts";
import { asKernel, type CuBlock, type CuOp, type CuStmt, type Kernel } from "../ir/ir.ts";

export type Slice = readonly [vector: Atom, start: Atom, count: Atom];

/** A part that nothing else needs, so that `maker` (in a fork, that `branch`) can write it in place. */
export interface Made {
  readonly kind: "made";
  readonly slice: Slice;
  readonly maker: CuStmt;
  readonly branch: number;
}

export type Part =
  | Made
  | { readonly kind: "copied"; readonly slice: Slice }
  | { readonly kind: "listed"; readonly values: readonly Atom[] };

/** The parts of an `append`. */
export function slicesOf({ args }: CuStmt): Slice[] {
  return args.flatMap((_, k): Slice[] =>
    k % 3 === 1 ? [[args[k], args[k + 1], args[k + 2]]] : [],
  );
}

/** What is known of the variables of one function. */
export class Uses {
  private readonly counts = new Map<Atom, number>();
  readonly definition: Definitions<CuOp>["definition"];

  constructor(root: CuBlock) {
    const count = (atom: Atom): void =>
      void this.counts.set(atom, (this.counts.get(atom) ?? 0) + 1);
    root.results.forEach(count);
    forEachStmt(root.body, (stmt) => {
      stmt.args.forEach(count);
      stmt.blocks.forEach((block) => block.results.forEach(count));
    });
    this.definition = definitionsIn(root).definition;
  }

  isUsedOnce(atom: Atom): boolean {
    return this.counts.get(atom) === 1;
  }

  isSameSize(a: Atom, b: Atom): boolean {
    return isAtLeastAsChecked(a, b, this) || isAtLeastAsChecked(b, a, this);
  }
}

export class Parts {
  /** The appends and literals that have become parts of something else. */
  readonly absorbed = new Set<CuStmt>();
  private readonly positions: ReadonlyMap<CuStmt | undefined, number>;

  constructor(
    private readonly block: CuBlock,
    private readonly uses: Uses,
    /** The functions that may be given a destination. */
    private readonly recursive: ReadonlySet<string>,
  ) {
    this.positions = new Map(block.body.map((stmt, k) => [stmt, k]));
  }

  /** Whether the atom has its value when the statement starts. */
  isReady(atom: Atom, stmt: CuStmt): boolean {
    return this.position(this.uses.definition(atom)) < this.position(stmt);
  }

  /**
   * Parts are added from left to right, so one is made in place only if those before it are ready.
   * `isWhole`: they make a new vector, which may be the first of them, reopened.
   */
  of(
    slices: readonly Slice[],
    { before = [], isWhole = false }: { before?: readonly Part[]; isWhole?: boolean },
  ): Part[] {
    const parts = [...before];
    for (const part of slices.flatMap((slice) => this.expand(slice))) {
      const made = part.kind === "copied" ? this.asMade(part.slice) : undefined;
      const mayStay = made && isWhole && parts.length === 0 && passesOn(made);
      parts.push(made && !mayStay && this.mayFollow(parts, made) ? made : part);
    }
    return parts;
  }

  private position(stmt: CuStmt | undefined): number {
    return this.positions.get(stmt) ?? -1;
  }

  private makerOf(vector: Atom): CuStmt | undefined {
    const maker = this.uses.definition(vector);
    return this.uses.isUsedOnce(vector) && this.positions.has(maker) ? maker : undefined;
  }

  private expand(slice: Slice): Part[] {
    const [vector, start, count] = slice;
    if (isConstant(count, 0)) return [];
    const maker = isConstant(start, 0) ? this.makerOf(vector) : undefined;
    if (
      maker?.op.kind === "append" &&
      this.uses.isSameSize(count, maker.args[0]) &&
      !this.freesEarly(maker)
    ) {
      this.absorbed.add(maker);
      return slicesOf(maker).flatMap((inner) => this.expand(inner));
    }
    // A constant literal is in memory already.
    if (
      maker?.op.kind === "literal" &&
      isConstant(count, maker.args.length) &&
      maker.args.some(isVar)
    ) {
      this.absorbed.add(maker);
      return [{ kind: "listed", values: maker.args }];
    }
    return [{ kind: "copied", slice }];
  }

  /** A lone slice that is copied ahead of a recursive call lets go of the rest of its vector meanwhile. */
  private freesEarly(append: CuStmt): boolean {
    const recurs = ({ op }: CuStmt): boolean => op.kind === "call" && this.recursive.has(op.callee);
    return (
      slicesOf(append).length === 1 &&
      someStmt(this.block.body.slice(this.position(append)), recurs)
    );
  }

  private asMade(slice: Slice): Made | undefined {
    const maker = this.makerOf(slice[0]);
    if (!maker) return undefined;
    const branches = resultsByBranch(maker);
    const branch = branches.findIndex((results) => results.includes(slice[0]));
    const isOwn = (atom: Atom): boolean => branches[branch].includes(atom);
    const { op } = maker;
    const kernel = asKernel(maker);
    const isPossible = ["if", "fork", "loop", "continue"].includes(op.kind)
      ? slice.every((atom) => isOwn(atom) || this.isReady(atom, maker)) &&
        (op.kind !== "loop" || this.canRelay(maker, slice[0]))
      : op.kind === "call"
        ? this.recursive.has(op.callee) && slice.every(isOwn)
        : kernel !== undefined && this.isWholeOutput(kernel, slice);
    return isPossible ? { kind: "made", slice, maker, branch } : undefined;
  }

  /** Whether a destination for this result can be handed down to every `continue` in the statement. */
  private canRelay({ blocks, results }: CuStmt, vector: Atom): boolean {
    const k = results.findIndex((result) => result === vector);
    return blocks.every(({ body, results: inner }) => {
      const last = body.at(-1);
      if (!last || !continues(last)) return true;
      return (
        last.results.some((r) => r === inner[k]) &&
        this.uses.isUsedOnce(inner[k]) &&
        this.canRelay(last, inner[k])
      );
    });
  }

  /** The length of a concatenation is the sum that its kernel takes of the elements' lengths. */
  private isWholeOutput({ consumers, space }: Kernel, [vector, start, count]: Slice): boolean {
    const source = consumers.find(({ outputs }) => outputs[0] === vector);
    if (!source || !isConstant(start, 0)) return false;
    if (source.soac.kind === "map") return this.uses.isSameSize(count, space.size);
    return (
      source.soac.kind === "concat" &&
      consumers.some(
        ({ soac, inputs, outputs }) =>
          "operator" in soac &&
          primitiveOf(soac.operator.block) === "add_sizes" &&
          sameAtom(inputs[0], source.inputs[2]) &&
          this.uses.isSameSize(count, outputs[outputs.length - 1]),
      )
    );
  }

  private mayFollow(parts: readonly Part[], { maker, branch }: Made): boolean {
    const last = parts.findLast((part) => part.kind === "made");
    const isSameFork = last?.maker === maker && last.branch < branch;
    if (!isSameFork && this.position(last?.maker) >= this.position(maker)) return false;
    // Room can be left for values that come later, but not in a piece that a fork may yet move.
    const needs = (part: Part): readonly Atom[] =>
      part.kind !== "listed" ? part.slice : isSameFork ? part.values : [];
    const between = parts.slice(last ? parts.indexOf(last) + 1 : 0);
    return between.flatMap(needs).every((atom) => this.isReady(atom, maker));
  }
}

/** The results of a fork, branch by branch; any other statement counts as one branch. */
export function resultsByBranch({ op, results, blocks }: CuStmt): (readonly Atom[])[] {
  if (op.kind !== "fork") return [results];
  const queue = [...results];
  return blocks.map((block) => queue.splice(0, block.results.length));
}

/** Whether the part may be an older vector, which a loop or a branch of a conditional only hands on. */
function passesOn({ maker, slice: [vector] }: Made): boolean {
  const k = maker.results.findIndex((result) => result === vector);
  const isOlder = (branch: CuBlock): boolean =>
    [...freeVars(branch)].some((v) => v === branch.results[k]);
  return maker.op.kind === "loop" || (maker.op.kind === "if" && maker.blocks.some(isOlder));
}
