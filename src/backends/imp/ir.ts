/**
 * imp: the imperative IR under every target. Functions of loops, loads and stores, over the scalars
 * and vectors of λcu. A variable may be assigned, and may be a parameter of several functions.
 */
import type { ScalarType } from "../../ir/scalar-types.ts";
import { resultType, type ScalarOp } from "../../ir/scalars.ts";
import { type LaneBits, laneBitsOf, scalarTypeOf } from "../../ir/syntax.ts";
import type { Atom, Constant, Site, Type, Var } from "../../ir/syntax.ts";
import type { Span } from "../../source/span.ts";
import type { RankFunction } from "./rank-functions.ts";

/** What only a `device` function can ask for. `runtime/cuda/teams.cuh` describes each. */
export type DeviceFunction =
  | "lane"
  | "team_size"
  | "team_bits"
  | "shuffle"
  | "broadcast"
  | "sum_lanes"
  | "first_vote"
  | "from_leader"
  | "barrier"
  | "shared_memory"
  | "private_memory"
  | "from_words"
  | "were_loops_cut"
  | "has_failed";

/** What `runtime/c` and `runtime/js` provide. `runtime/js/runtime.ts` describes each. */
export type RuntimeFunction =
  | DeviceFunction
  | RankFunction
  | "allocate"
  | "retain"
  | "release"
  | "length"
  | "own"
  | "is_unshared"
  | "truncate"
  | "copy"
  | "clear"
  | "room"
  | "resident_workgroups"
  | "limit_memory"
  | "reserve"
  | "reopen"
  | "grow"
  | "extend"
  | "interleave"
  | "fetch"
  | "prefetch"
  | "download"
  | "new_parts"
  | "take_part"
  | "put_part"
  | "join_parts"
  | "pin"
  | "unpin"
  | "block_size"
  | "thread_count"
  | "remote_elements"
  | "round_trips"
  | "set_round_trips"
  | "count_kernel"
  | "begin_kernel"
  | "end_kernel"
  | "at_statement"
  | "print"
  | "error"
  | "import"
  | "export"
  | "system"
  | "clock"
  | "clock_fraction";

export type Expr =
  | Atom
  | { readonly kind: "apply"; readonly op: ScalarOp; readonly args: readonly Expr[] }
  | { readonly kind: "load"; readonly vector: Var; readonly index: Expr }
  | RuntimeCall
  | LaneCall;

/** What a vector loop needs besides `apply`, which works on registers lane by lane. Masks are registers of bools. */
export type LaneOp =
  /** `width()` is the number of lanes, a power of two, and `width_bits()` its logarithm. */
  | ("width" | "width_bits")
  /** `all(x)` has `x` in every lane, and `count_from(i)` has `i`, `i + 1` and so on. */
  | ("all" | "count_from")
  /** `first(n)` is the mask of the first `n` lanes, and `bits(mask)` an integer with a bit for each. */
  | ("first" | "bits")
  /** Of such `bits`: how many are set, and the lowest that is. */
  | ("count" | "lowest")
  /** `lane(r, k)` is one lane. `swap(r, d)` exchanges lanes `d` apart. `keep(r, bits)` moves those to the front. */
  | ("lane" | "swap" | "keep")
  /** `load(v, shift, i)` takes the elements from `shift + i` on. `stream` also prefetches later ones. */
  | ("load" | "stream")
  /** Of bytes: `sum(r)` adds up the lanes, and `below(i, bound)` is `count_from(i) < bound`, for a long bound. */
  | ("sum" | "below")
  /** `strided(v, i, d)` takes elements `d` apart, where that is -1 or 2. */
  | "strided"
  /** `store(v, i, r, room)` writes as many lanes as there is room for. */
  | "store";

export interface LaneCall {
  readonly kind: "lanes";
  readonly op: LaneOp;
  readonly laneBits: LaneBits;
  readonly args: readonly Expr[];
  readonly type: Type;
}

export interface RuntimeCall {
  readonly kind: "runtime";
  readonly name: RuntimeFunction;
  readonly args: readonly Expr[];
  readonly type?: Type;
  /** A function of the program that the runtime is given too. */
  readonly callback?: string;
}

/** Declares its results. */
export interface Call {
  readonly kind: "call";
  readonly results: readonly Var[];
  readonly callee: string;
  readonly args: readonly Expr[];
}

/**
 * The calls may run at the same time. Each one's last `relayed` results are growing vectors, and the
 * next one's last arguments; a call that starts early grows pieces instead, which are joined later.
 */
export interface Fork {
  readonly kind: "fork";
  readonly calls: readonly Call[];
  readonly relayed: number;
}

export interface Write {
  readonly vector: Var;
  readonly value: Expr;
}

/** Variables that a loop folds its elements into, and does not otherwise read. */
export interface Accumulator {
  readonly variables: readonly Var[];
  readonly identity: readonly Constant[];
  readonly commutes: boolean;
  /** The operator, if it is just one operation. */
  readonly op?: ScalarOp;
  /** Statements that fold the `others`, which come later, into the variables. */
  readonly fold: readonly ImpStmt[];
  readonly others: readonly Var[];
}

/** A step of a scan: declares the results as the totals so far, and folds the values into those. */
export interface Prefix {
  readonly kind: "prefix";
  readonly results: readonly Var[];
  readonly totals: Accumulator;
  readonly values: readonly Expr[];
  /** Whether the results include the values. */
  readonly inclusive?: boolean;
}

/** Assigns to each register the elements of its vector at the indices, which are a register too. */
export interface Gather {
  readonly kind: "gather";
  readonly indices: Expr;
  readonly fields: readonly { readonly register: Var; readonly vector: Var }[];
  /** If present, the vectors are read from this table of records, of so many bytes each, at these offsets. */
  readonly records?: {
    readonly table: Var;
    readonly bytes: number;
    readonly offsets: readonly number[];
  };
}

export interface Lanes {
  /** Iterations affect each other only through these, and through `compress`. */
  readonly accumulators: readonly Accumulator[];
  /** Stores may scribble past the last iteration up to here, or into a vector's padding. */
  readonly limit: Expr;
  /** Whether the loop is known to fill only a few registers. */
  readonly isShort?: boolean;
}

export interface For {
  readonly kind: "for";
  readonly index: Var;
  readonly from: Expr;
  readonly to: Expr;
  /** 1 if absent. */
  readonly step?: Expr;
  readonly body: readonly ImpStmt[];
  /** Whether it is to be written out in full, once its bounds are known. */
  readonly unrolled?: boolean;
  /** Present if the iterations may run side by side in vector lanes. */
  readonly lanes?: Lanes;
}

export type ImpStmt =
  /** Without a value, the variable is assigned before it is read. */
  | { readonly kind: "let"; readonly variable: Var; readonly value?: Expr }
  | { readonly kind: "set"; readonly variable: Var; readonly value: Expr }
  | {
      readonly kind: "store";
      /** If present, the value is combined with what is there, by this, atomically. */
      readonly atomic?: ScalarOp;
      /** Of an atomic: the variable that is assigned what was there. */
      readonly old?: Var;
      readonly vector: Var;
      readonly index: Expr;
      readonly value: Expr;
    }
  | Prefix
  /** If the flag is set, writes at the cursor and advances it; otherwise it may write there. */
  | {
      readonly kind: "compress";
      readonly cursor: Var;
      readonly flag: Expr;
      readonly writes: readonly Write[];
    }
  | {
      readonly kind: "if";
      readonly condition: Expr;
      readonly yes: readonly ImpStmt[];
      readonly no: readonly ImpStmt[];
      /** Whether `yes` is the branch to give the registers to. */
      readonly isLikely?: boolean;
      /** In a loop that takes the lanes: `yes` runs for one iteration after another, and there is no `no`. */
      readonly inTurn?: boolean;
    }
  | For
  /** Ends at the end of its body, unless a `continue` gives the state, declared before, new values. */
  | { readonly kind: "loop"; readonly state: readonly Var[]; readonly body: readonly ImpStmt[] }
  | { readonly kind: "continue"; readonly values: readonly Expr[] }
  | { readonly kind: "break" }
  | Gather
  | Call
  | Fork
  /** Runs a `block` or `device` function for each number below `count`, in any order. */
  | {
      readonly kind: "launch";
      readonly callee: string;
      readonly count: Expr;
      readonly args: readonly Expr[];
    }
  | { readonly kind: "return"; readonly values: readonly Expr[] }
  | {
      readonly kind: "fail";
      readonly site: Expr;
      readonly message: number;
      readonly details: readonly Expr[];
    }
  | { readonly kind: "literal"; readonly variable: Var; readonly values: readonly Atom[] }
  /** `format` is described in `runtime/js/echo.ts`. */
  | { readonly kind: "echo"; readonly format: string; readonly leaves: readonly Atom[] }
  | RuntimeCall
  | LaneCall;

/**
 * - `host`: control code, which must ask the runtime for a vector's elements if there is a device.
 * - `inner`: part of a kernel on the CPU. `hot` and `rare` are the same, always and never inlined.
 * - `block`, `device`: launched on the CPU's threads or on the GPU. The first parameter is the number.
 */
export type Role = "host" | "inner" | "hot" | "rare" | "block" | "device";

/**
 * The threads that run one block of a `device` function. Only a workgroup has barriers. A block for
 * one `thread` is a single element: it has no loop, and stores only at its own number. Targets give
 * a thread several such blocks, in the way that suits their memory.
 */
export type Team = "workgroup" | "subgroup" | "thread";

/** The most that WebGPU promises in its compatibility mode, and a multiple of every subgroup's size. */
export const WORKGROUP_SIZE = 128;

export interface ImpFn {
  readonly name: string;
  readonly role: Role;
  readonly team?: Team;
  /** Of a function for one `thread`: the vectors of which it moves four elements at a time. */
  readonly inFours?: readonly Var[];
  readonly params: readonly Var[];
  readonly results: readonly Type[];
  readonly body: readonly ImpStmt[];
  /** Set on one function of every cycle of calls: where to report that they nest too deeply. */
  readonly recursionSite?: number;
  /** Set on the function that runs a whole kernel: how many positions that has. */
  readonly positions?: Atom;
  readonly span?: Span;
}

export interface ImpProgram {
  readonly functions: readonly ImpFn[];
  readonly main: string;
  readonly sites: readonly Site[];
  /** In these, the characters 1 and 2 stand for the details of a `fail`, and 3 for both as a long. */
  readonly messages: readonly string[];
  readonly shortcuts: boolean;
  /** Whether a target may fuse and reorder float arithmetic, and assume that it is finite. */
  readonly fastMath?: boolean;
  /** Whether it times its kernels. */
  readonly profile?: boolean;
}

export function typeOf(expr: Expr): Type {
  switch (expr.kind) {
    case "apply": {
      const types = expr.args.map(typeOf);
      const element = resultType(
        expr.op,
        types.map((type) => scalarTypeOf({ type })),
      );
      const laneBits = types.map(laneBitsOf).find(Boolean);
      return laneBits ? { kind: "vector", element, laneBits } : element;
    }
    case "load":
      return scalarTypeOf(expr.vector);
    case "runtime":
      return expr.type ?? "i32";
    default:
      return expr.type;
  }
}

/** The type of a scalar expression, or of the elements of a vector or register. */
export function scalarOf(expr: Expr): ScalarType {
  return scalarTypeOf({ type: typeOf(expr) });
}
