/** Where each variable of flattened code lives, and how a thunk at some level gets at it. */
import type { CoreStmt } from "../../frontend/core/ir.ts";
import { isConstant, isVar, type Atom, type Var } from "../../ir/syntax.ts";
import type { Position, Segdes } from "../layout/emitter.ts";
import { packedSegdes } from "../layout/stores.ts";
import { asAtom, asView, type Tree } from "../layout/trees.ts";
import type { Space } from "../vcode/ir.ts";
import type { Context, Lookup } from "./context.ts";

/** The elements of an apply-to-each, or those that take one branch of a conditional under it. */
export interface Level {
  readonly space: Space;
  readonly nonEmpty: boolean;
  /** The enclosing level, and the position in it of each position of this one. */
  readonly parent?: { readonly level: Level; readonly positions: Atom };
  /** The summed lengths of sequences here, found together with the level's own size. */
  readonly totals?: ReadonlyMap<Atom, Atom>;
}

/** A column over `level`, or without one a single value. */
interface Binding {
  readonly tree: Tree;
  readonly level?: Level;
}

export class Levels {
  private readonly bindings = new Map<Atom, Binding>();
  /** The sequence of which an int is the length. */
  protected readonly measures = new Map<Atom, Atom>();
  /** The variable that counts the positions within each segment of a level. */
  protected readonly indices = new Map<Level, Atom>();

  constructor(
    protected readonly context: Context,
    private readonly outer: Lookup,
  ) {}

  bind(variable: Var, tree: Tree, level?: Level): void {
    this.bindings.set(variable, { tree, level });
  }

  protected binding(atom: Atom): Binding {
    return this.bindings.get(atom) ?? { tree: isVar(atom) ? this.outer(atom) : atom };
  }

  /** If each element takes its own row of some packed columns: those, with all that is known of them. */
  protected ownRows({ op, args }: CoreStmt, level: Level): readonly Tree[] | undefined {
    if (op.kind !== "at" || args[1] !== this.indices.get(level)) return undefined;
    const { tree, level: home } = this.binding(args[0]);
    const { start, store } = asView(tree);
    const { space, parent } = level;
    const isAligned =
      space.kind === "segmented"
        ? home === parent?.level && start === space.offsets
        : !home && !parent && isConstant(start, 0);
    return isAligned && store.some((c) => c.kind === "view" && c.packed) ? store : undefined;
  }

  /** The descriptor of an inner apply-to-each over so many positions. */
  protected segdes(count: Atom, level: Level): Segdes {
    const { e } = this.context;
    const sequence = this.measures.get(count);
    const { tree, level: home } = this.binding(sequence ?? count);
    const ready = sequence && home === level && packedSegdes(level.space.size, asView(tree));
    const known = level.totals?.get(sequence ?? count);
    return ready || e.segdes(level.space.size, asAtom(this.column(count, level)), known);
  }

  /** In a thunk over `level`, the value of an atom. */
  protected fetch(atom: Atom, level: Level, at: Position): Tree {
    const { e } = this.context;
    const { tree, level: home } = this.binding(atom);
    if (!home) return tree;
    let index = at.i;
    for (let here = level; here !== home && here.parent; here = here.parent.level) {
      const isSegment = here === level && level.space.kind !== "flat";
      index = isSegment ? at.s : e.load(here.parent.positions, index);
    }
    return e.row([tree], index)[0];
  }

  protected column(atom: Atom, level: Level): Tree {
    const { tree, level: home } = this.binding(atom);
    if (home === level) return tree;
    const [column] = this.context.e.map(level.space, (at) => [this.fetch(atom, level, at)]);
    const size = level.totals?.get(atom);
    return size ? { ...asView(column), measured: { count: level.space.size, size } } : column;
  }
}
