/**
 * A kernel that scans or filters, flat or segmented, in one dispatch that reads its input once.
 *
 *   each workgroup takes the next tile
 *     each lane runs the thunk over its run, and totals it            `runs.ts`
 *     the runs' totals are scanned in shared memory
 *     the leader publishes the tile's, and adds up the earlier ones   `look-back.ts`
 *     each lane writes its run's results
 *
 * If an earlier tile has stalled, the workgroup does the first steps for that one, and then again for its own.
 */
import type { Tuning } from "../../../ir/tuning.ts";
import { int, scalarTypeOf, type Var } from "../../../ir/syntax.ts";
import {
  add,
  and,
  div,
  eq,
  le,
  lt,
  max,
  min,
  mul,
  ne,
  not,
  select,
  sub,
} from "../../imp/arithmetic.ts";
import { load, runtime, type ImpBuilder } from "../../imp/builder.ts";
import { WORKGROUP_SIZE, type Expr } from "../../imp/ir.ts";
import { blockCount, endedBefore } from "../blocks.ts";
import type { Plan } from "../plan.ts";
import type { Translation } from "../statements.ts";
import { Carries, type Carry } from "./carries.ts";
import { LookBack, nextTile, NO_TILE } from "./look-back.ts";
import { keptValues, Run } from "./runs.ts";
import { LANE } from "./team.ts";
import type { Totals } from "./totals.ts";
import { fromLeader, SHARED_WORDS, sharedArray, wordsIn } from "./workgroup.ts";

/** The words that a lane may keep of its run, which leaves a thread of 64 registers room for the thunk. */
const MOST_KEPT = 32;
/** One lane scans the totals of so many runs, and the leader those of the groups. */
const GROUP = 8;
/** What the leader says, if not the tile to run next. */
const [DONE, FAILED] = [NO_TILE, NO_TILE - 1];

/** Short inputs are still cut into so many tiles, if each can have a team's least block. */
const LEAST_TILES = 4;

export class SinglePass {
  readonly tiles: Var;
  private readonly b: ImpBuilder;
  private readonly carries: Carries;
  private readonly lookBack: LookBack;
  /** The lanes that get a run: all, unless their carries would not fit in shared memory. */
  private readonly lanes: number;
  private readonly longestRun: number;
  private readonly size: Var;

  /** Emits the allocations. */
  constructor(
    private readonly t: Translation,
    private readonly plan: Plan,
    private readonly work: Expr,
    { threadRun, teamBlock }: Tuning,
  ) {
    const b = (this.b = t.b);
    this.carries = new Carries(b, plan);
    const carried = this.carries.components.reduce((sum, { type }) => sum + wordsIn(type), 0);
    const kept = keptValues(plan).reduce(
      (sum, v) => sum + (v.type === "bool" ? 0 : wordsIn(scalarTypeOf(v))),
      0,
    );
    const groups = Math.floor((SHARED_WORDS / carried - 1) / (GROUP + 1));
    this.lanes = Math.min(WORKGROUP_SIZE, GROUP * groups);
    this.longestRun = Math.max(1, Math.min(threadRun, Math.floor(MOST_KEPT / kept)));
    this.size = b.let(
      "tile_size",
      min(this.lanes * this.longestRun, max(teamBlock, div(work, LEAST_TILES))),
    );
    this.tiles = blockCount(b, work, this.size);
    this.lookBack = new LookBack(b, this.carries, this.tiles);
  }

  get scratch(): Var {
    return this.lookBack.state;
  }

  run(totals: Totals): void {
    const { b, carries, lanes } = this;
    // The slots are those of the lanes, those of the groups, and one for all earlier tiles.
    const [groups, earlier] = [lanes / GROUP, int(lanes + lanes / GROUP)];
    const slots = new Slots(b, carries, earlier.value + 1);
    const run = new Run(this.t, this.plan, carries, this.longestRun);
    const own = nextTile(b, this.lookBack.state);
    const [tile, wanted] = [b.let("tile", own), b.let("wanted", int(DONE))];
    const decide = (): Expr => {
      const next = b.let("next", int(FAILED));
      b.if(not(runtime("has_failed", [], "bool")), () => {
        const aggregate = slots.scan(int(lanes), groups);
        this.lookBack.publish(tile, "aggregate", aggregate);
        const carry = carries.start();
        const stalled = this.lookBack.run(own, carry);
        b.set([next], [select(and(lt(stalled, 0), ne(tile, own)), own, stalled)]);
        b.if(eq(next, DONE), () => {
          slots.write(earlier, carry);
          carries.join(carry, aggregate);
          this.lookBack.publish(own, "prefix", carry);
          b.if(eq(own, sub(this.tiles, 1)), () =>
            carries.folds(carry).forEach(({ variables }, k) => totals.store(k, variables)),
          );
        });
      });
      return next;
    };
    b.loop([tile], () => {
      const carry = run.total(...this.ownRun(tile), eq(tile, own));
      b.if(lt(LANE, lanes), () => slots.write(LANE, carry));
      b.run("barrier");
      b.if(lt(LANE, groups), () =>
        slots.write(add(lanes, LANE), slots.scan(mul(LANE, GROUP), GROUP)),
      );
      b.run("barrier");
      b.set([wanted], [fromLeader(b, "next", decide)]);
      b.if(le(0, wanted), () => b.emit({ kind: "continue", values: [wanted] }));
    });
    b.if(and(eq(wanted, DONE), lt(LANE, lanes)), () => {
      const carry = carries.start(slots.read(earlier));
      for (const slot of [add(lanes, div(LANE, GROUP)), LANE])
        carries.join(carry, slots.read(slot));
      run.finish(carry);
    });
  }

  /** The first step of this lane's run, the segment there, and the number of steps. */
  private ownRun(tile: Var): [Expr, Expr, Expr] {
    const { b, size, work } = this;
    const { space } = this.plan.kernel;
    const from = b.let("from", mul(tile, size));
    const length = b.let("length", min(size, sub(work, from)));
    const each = b.let("each", add(div(sub(size, 1), this.lanes), 1));
    const offset = b.let("offset", min(mul(LANE, each), length));
    const [step, steps] = [b.let("step", add(from, offset)), min(each, sub(length, offset))];
    if (space.kind === "flat") return [step, int(0), steps];
    // Two lanes search all the segments, so that the others have only the tile's to search.
    const bounds = sharedArray(b, "bounds", 2);
    b.if(lt(LANE, 2), () =>
      b.store(bounds, LANE, endedBefore(b, space, add(from, mul(LANE, length)))),
    );
    b.run("barrier");
    return [step, endedBefore(b, space, step, [load(bounds, int(0)), load(bounds, int(1))]), steps];
  }
}

/** Carries in shared memory. */
class Slots {
  private readonly columns: readonly Var[];

  constructor(
    private readonly b: ImpBuilder,
    private readonly carries: Carries,
    count: number,
  ) {
    this.columns = carries.components.map(({ type }) => sharedArray(b, "slots", count, type));
  }

  read(slot: Expr): Carry {
    return this.columns.map((column) => load(column, slot));
  }

  write(slot: Expr, carry: Carry): void {
    this.columns.forEach((column, k) => this.b.store(column, slot, carry[k]));
  }

  /** Gives each of some slots the total of those before it, and returns that of all. */
  scan(first: Expr, count: number): Var[] {
    const { b, carries } = this;
    const total = carries.start();
    b.each(first, add(first, count), (slot) => {
      const own = carries.start(this.read(slot));
      this.write(slot, total);
      carries.join(total, own);
    });
    return total;
  }
}
