/**
 * Runs a nest that is like a product of matrices in tiles, one for each workgroup, of 16 rows by 16 columns.
 *
 *   for each chunk of steps:
 *     the lanes of a row share out its values for those steps, and so do those of a column, into shared memory
 *     each lane takes the steps of its two elements from there
 *
 * A value is then read from device memory once for 16 elements.
 */
import type { Space } from "../../../flatten/vcode/ir.ts";
import { freshLike, int, scalarTypeOf, type Var } from "../../../ir/syntax.ts";
import { lookup } from "../../../ir/traverse.ts";
import type { Operands, Product } from "../../../lambda-cu/nests/products.ts";
import { add, and, div, eq, le, lt, min, mul, select, sub } from "../../imp/arithmetic.ts";
import { apply, load, runtime, type ImpBuilder } from "../../imp/builder.ts";
import { WORKGROUP_SIZE, type Expr } from "../../imp/ir.ts";
import { blockCount } from "../blocks.ts";
import type { Plan } from "../plan.ts";
import { translateBody, type Translation } from "../statements.ts";
import { writeElement } from "./walk.ts";
import { LANE } from "./team.ts";
import { fromLeader, SHARED_WORDS, sharedArray, wordsIn } from "./workgroup.ts";

export const TILE_SIDE = 16;
/** A lane has one element in each of these bands of rows. */
const BANDS = [0, WORKGROUP_SIZE / TILE_SIDE];
/** The most steps in a chunk. More would not save a word, and only few barriers. */
const LONGEST_CHUNK = 64;

/** As many steps as fit in shared memory, with a gap after each row or column to keep them on different banks. */
export function chunkOf({ byRow, byColumn }: Product): number {
  const words = [...byRow.values, ...byColumn.values].reduce(
    (sum, v) => sum + wordsIn(scalarTypeOf(v)),
    0,
  );
  return Math.min(LONGEST_CHUNK, (Math.floor(SHARED_WORDS / TILE_SIDE / words) - 1) & -TILE_SIDE);
}

export class ProductTiles {
  readonly tiles: Var;
  private readonly across: Var;
  private readonly chunk: number;
  private readonly b: ImpBuilder;

  constructor(
    private readonly t: Translation,
    private readonly plan: Plan,
    private readonly space: Extract<Space, { kind: "uniform" }>,
    private readonly product: Product,
  ) {
    const b = (this.b = t.b);
    this.chunk = chunkOf(product);
    this.across = blockCount(b, space.width, int(TILE_SIDE));
    this.tiles = b.let("tiles", mul(this.across, blockCount(b, space.count, int(TILE_SIDE))));
  }

  run(tile: Var): void {
    const { b, t, space, product, chunk } = this;
    const { k, totals, byRow, byColumn } = product;
    const [i, s, j] = this.plan.kernel.params;
    const column = b.let("column", and(LANE, TILE_SIDE - 1));
    const rows = BANDS.map((band) => b.let("row", add(div(LANE, TILE_SIDE), band)));
    const top = b.let("top", mul(div(tile, this.across), TILE_SIDE));
    const left = b.let("left", mul(apply("rem", tile, this.across), TILE_SIDE));
    /** Past the edge, a lane repeats the last row or column. What precedes the loop is done again wherever it is needed. */
    const atElement = (row: Var, fill: () => void): void =>
      // The condition always holds. It gives these declarations a scope of their own.
      b.if(lt(LANE, WORKGROUP_SIZE), () => {
        b.declare(s, add(top, min(row, sub(sub(space.count, 1), top))));
        b.declare(j, add(left, min(column, sub(sub(space.width, 1), left))));
        b.declare(i, add(mul(s, space.width), j));
        translateBody(t, product.before);
        fill();
      });
    const staged = new Map(
      [...byRow.values, ...byColumn.values].map((v) => [
        v,
        sharedArray(b, "staged", TILE_SIDE * (chunk + 1), scalarTypeOf(v)),
      ]),
    );
    const cell = (line: Var, step: Var): Expr => add(mul(line, chunk + 1), step);
    const ownSteps = b.let("steps", int(0));
    const running = rows.map((row) => {
      const own = totals.state.map((v) => b.declare(freshLike(v)));
      atElement(row, () => b.set([ownSteps, ...own], [product.steps, ...totals.first]));
      return own;
    });
    const [first, steps] = [b.let("first", int(0)), fromLeader(b, "steps", () => ownSteps)];
    const runChunk = (): void => {
      const count = b.let("count", min(chunk, sub(steps, first)));
      const eachStep = (from: Expr, by: number, fill: (step: Var) => void): void =>
        b.each(from, count, (step) => (b.declare(k, add(first, step)), fill(step)), int(by));
      const stage = ({ body, values }: Operands, line: Var, from: Var, by: number): void =>
        eachStep(from, by, (step) => {
          translateBody(t, body);
          for (const v of values) b.store(lookup(staged, v), cell(line, step), v);
        });
      for (const row of rows) atElement(row, () => stage(byRow, row, column, TILE_SIDE));
      atElement(rows[0], () => stage(byColumn, column, rows[0], BANDS[1]));
      b.run("barrier");
      const hasFailed = fromLeader(b, "has_failed", () =>
        select(runtime("has_failed", [], "bool"), 1, 0),
      );
      b.if(eq(hasFailed, 0), () => {
        rows.forEach((row, n) =>
          atElement(row, () =>
            eachStep(int(0), 1, (step) => {
              totals.state.forEach((v, c) => b.declare(v, running[n][c]));
              for (const [v, cells] of staged)
                b.declare(v, load(cells, cell(byRow.values.includes(v) ? row : column, step)));
              translateBody(t, product.rest);
              b.set(running[n], totals.next);
            }),
          ),
        );
        b.run("barrier");
        b.emit({ kind: "continue", values: [add(first, count)] });
      });
    };
    b.loop([first], () => b.if(lt(first, steps), runChunk));
    const isDone = and(le(steps, first), lt(column, sub(space.width, left)));
    rows.forEach((row, n) =>
      b.if(and(isDone, lt(row, sub(space.count, top))), () =>
        atElement(row, () => {
          totals.state.forEach((v, c) => b.declare(v, running[n][c]));
          totals.results.forEach((v, c) => b.declare(v, totals.last[c]));
          translateBody(t, product.after);
          writeElement(b, this.plan);
        }),
      ),
    );
  }
}
