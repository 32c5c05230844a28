/** Emits VCODE in terms of trees. */
import { Builder } from "../../ir/builder.ts";
import { builtIn, type Operator } from "../../ir/operators.ts";
import { MAX_INT, type ScalarType } from "../../ir/scalar-types.ts";
import {
  constant,
  freshLike,
  int,
  isScalar,
  isVar,
  scalarTypeOf,
  variable,
  vectorOf,
  type Atom,
  type Site,
  type Var,
} from "../../ir/syntax.ts";
import { typesOf } from "../../ir/validate.ts";
import { flat, spaceArgs, type Space, type VcodeOp, type VcodeStmt } from "../vcode/ir.ts";
import type { KnownPorts } from "./outlines.ts";
import { freshValue, heads, leaves, mapHeads, view, withHeads } from "./trees.ts";
import type { Tree, View } from "./trees.ts";

export type Segdes = Extract<Space, { kind: "segmented" }>;

export interface FoldKind {
  readonly kind: "reduce" | "scan";
  readonly inclusive?: boolean;
}

/** Where a thunk is: at position `i`, which is number `j` of segment `s`. */
export interface Position {
  readonly i: Atom;
  readonly s: Atom;
  readonly j: Atom;
}

export function thunkParams(space: Space): Var[] {
  return (space.kind === "flat" ? ["i"] : ["i", "s", "j"]).map((name) => variable(name, "i32"));
}

export function positionOf([i, s = int(0), j = i]: readonly Atom[]): Position {
  return { i, s, j };
}

export function boundIn(body: readonly VcodeStmt[]): Set<Atom> {
  return new Set(body.flatMap((stmt) => stmt.results));
}

export function vectorLike(atom: Atom): Var {
  return variable(isVar(atom) ? atom.name : "", vectorOf(scalarTypeOf(atom)));
}

/** Stands for the top-level statement that is running. */
const CURRENT_STATEMENT = int(-1);

export class Emitter extends Builder<VcodeOp> {
  private readonly siteAt = new Map<object, Atom>();

  /** `sites` is extended with the places where a sequence may turn out too long. */
  constructor(
    readonly sites: Site[],
    /** Whether the target can add to the end of a vector without copying it. */
    readonly growsInPlace: boolean,
    readonly ports: KnownPorts,
  ) {
    super();
  }

  load(vector: Atom, index: Atom): Atom {
    return this.emit({ kind: "load" }, [vector, index], [scalarTypeOf(vector)])[0];
  }

  /** Names the translations of core variables after those. */
  nameTrees(trees: readonly Tree[], variables: readonly Var[], mark: number): void {
    variables.forEach(({ name, type }, k) => {
      if (name === "") return;
      const models = leaves([freshValue(name, type)]).filter(isVar);
      leaves([trees[k]]).forEach((leaf, n) => this.name(leaf, models[n].name, mark));
    });
  }

  /** The values at one index of some columns. */
  row(columns: readonly Tree[], index: Atom): Tree[] {
    return mapHeads(columns, (head) => this.load(head, index));
  }

  element(sequence: View, index: Atom): Tree[] {
    return this.row(sequence.store, this.scalar("add", sequence.start, index));
  }

  literal(type: ScalarType, values: readonly Atom[]): Atom {
    return this.emit({ kind: "literal" }, values, [vectorOf(type)])[0];
  }

  /** Columns of what `thunk` gives at each position. */
  map(space: Space, thunk: (at: Position) => readonly Tree[]): Tree[] {
    const params = thunkParams(space);
    const [body, trees] = this.collect(() => thunk(positionOf(params)));
    return this.mapOf(space, params, body, trees);
  }

  mapOf(space: Space, params: Var[], body: VcodeStmt[], trees: readonly Tree[]): Tree[] {
    const results = heads(trees);
    const op = { kind: "map", space: space.kind, slices: 0 } as const;
    const blocks = [{ params, body, results }];
    return withHeads(trees, this.emit(op, spaceArgs(space), results.map(vectorLike), blocks));
  }

  vector(space: Space, thunk: (at: Position) => Atom): Atom {
    return heads(this.map(space, (at) => [thunk(at)]))[0];
  }

  /** A reduction's totals; or a scan's vectors and then, if it is flat, its totals. */
  fold(
    { kind, inclusive }: FoldKind,
    { laws, block }: Operator<VcodeOp>,
    space: Space,
    vectors: readonly Atom[],
  ): Var[] {
    const totals = space.kind === "flat" ? vectors.map(scalarTypeOf) : [];
    const like =
      kind === "scan" ? [...typesOf(vectors), ...totals] : totals.length > 0 ? totals : vectors;
    return this.emit(
      { kind, space: space.kind, laws, inclusive },
      [...spaceArgs(space), ...vectors],
      like,
      [block],
    );
  }

  /** The sum of some sizes, or -1 if it is past `MAX_INT`. */
  sumOf(space: Space, sizes: Atom): Atom {
    return this.fold({ kind: "reduce" }, builtIn("add_sizes", "i32"), space, [sizes])[0];
  }

  /** The offsets that some sizes give, and if they are flat their sum. */
  offsetsOf(space: Space, sizes: Atom, op: "add" | "add_sizes" = "add_sizes"): Var[] {
    return this.fold({ kind: "scan" }, builtIn(op, "i32"), space, [sizes]);
  }

  /** The descriptor of `count` segments with the given lengths, whose sum may be `known`. */
  segdes(count: Atom, lengths: Atom, known?: Atom): Segdes {
    const [offsets, total] = this.offsetsOf(flat(count), lengths);
    return { kind: "segmented", size: this.checkedSize(known ?? total), count, lengths, offsets };
  }

  totalSize(sizes: readonly Atom[]): Atom {
    return this.checkedSize(sizes.reduce((a, b) => this.scalar("add_sizes", a, b), int(0)));
  }

  private checkedSize(size: Atom): Atom {
    const { span } = this;
    if (span && !this.siteAt.has(span)) this.siteAt.set(span, int(this.sites.push({ span }) - 1));
    const site = (span && this.siteAt.get(span)) ?? CURRENT_STATEMENT;
    const message = `a sequence would have more than ${MAX_INT} elements`;
    return this.guard(this.scalar("le", int(0), size), site, size, message);
  }

  /** Two translations of an apply-to-each that yields scalars, of which a later pass chooses one. */
  versions(count: Atom, ...translations: (() => readonly Tree[])[]): Tree[] {
    const blocks = translations.map((version) => this.block([], () => leaves(version())));
    return this.emit({ kind: "versions" }, [count], blocks[0].results, blocks);
  }

  /** Runs `work` only if the condition holds. Otherwise what it computes is zero or empty. */
  onlyIf(condition: Atom, work: () => readonly Tree[]): Tree[] {
    const [body, trees] = this.collect(work);
    const inside = boundIn(body);
    const exported = new Map<Atom, Var>();
    const atom = (a: Atom): Atom => {
      if (inside.has(a) && !exported.has(a)) exported.set(a, freshLike(a));
      return exported.get(a) ?? a;
    };
    const tree = (t: Tree): Tree => {
      if (t.kind !== "view") return atom(t);
      const packed = t.packed && { count: atom(t.packed.count), size: atom(t.packed.size) };
      return { ...view(atom(t.start), atom(t.length), t.store.map(tree)), packed };
    };
    const outer = trees.map(tree);
    const results = [...exported.keys()];
    const blanks = this.block([], () => results.map((result) => this.blank(result)));
    const blocks = [{ params: [], body, results }, blanks];
    const op = { kind: "if" } as const;
    this.push({ results: [...exported.values()], op, args: [condition], blocks, span: this.span });
    return outer;
  }

  private blank(like: Atom): Atom {
    return isScalar(like.type) ? constant(like.type, 0) : this.literal(scalarTypeOf(like), []);
  }
}

/** The column of sequences that a descriptor cuts out of a store. */
export function segmentsOf(
  { offsets, lengths, count, size }: Segdes,
  store: readonly Tree[],
): View {
  return { ...view(offsets, lengths, store), packed: { count, size } };
}
