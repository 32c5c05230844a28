/** Writes that may collide, on a GPU. */
import { componentsOf } from "../../../analysis/operators.ts";
import { int, type Var, variable, vectorOf } from "../../../ir/syntax.ts";
import type { CuOperator } from "../../../lambda-cu/ir/ir.ts";
import { eq, le } from "../../imp/arithmetic.ts";
import { ImpBuilder, load, runtime } from "../../imp/builder.ts";
import { accumulate, startFold } from "../operators.ts";
import type { Scatter } from "../plan.ts";
import { writeScatter } from "../range.ts";

/** Launches the kernel. `fill` is given what runs a thread's elements, and does something after each. */
export type ForEachWrite = (fill: (elements: (consume: () => void) => void) => void) => void;

/**
 * The last write wins, in three passes that touch only the places written: clear their claims, claim
 * each place by an atomic maximum of the positions `i`, and let the position that has it write.
 */
export function scatterInOrder(
  b: ImpBuilder,
  scatter: Scatter,
  i: Var,
  forEachWrite: ForEachWrite,
): void {
  const { flag, position, writes } = scatter;
  const [pass, claims] = [variable("pass", "i32"), variable("claims", vectorOf("i32"))];
  const claim = (): void => {
    b.if(eq(pass, 0), () => b.store(claims, position, int(-1)));
    b.if(eq(pass, 1), () =>
      b.emit({ kind: "store", atomic: "max", vector: claims, index: position, value: i }),
    );
    b.if(eq(pass, 2), () => b.if(eq(load(claims, position), i), () => writeScatter(b, scatter)));
  };
  b.allocate(claims, runtime("length", [writes[0].target]));
  b.for(pass, int(0), int(3), () => forEachWrite((elements) => elements(() => b.if(flag, claim))));
  b.run("release", claims);
}

/** A thread combines its own writes for as long as they go to one place, so a popular place sees few atomics. */
export function combineAtomically(
  b: ImpBuilder,
  { flag, position, writes }: Scatter,
  operator: CuOperator,
  forEachWrite: ForEachWrite,
): void {
  const components = componentsOf(operator.block);
  if (!components) throw new Error("an operator has no atomic instructions");
  const values = writes.map(({ value }) => value);
  forEachWrite((elements) => {
    const [index, held] = [b.let("place", int(-1)), startFold(b, operator)];
    const flush = (): void =>
      b.if(le(0, index), () =>
        writes.forEach(({ target: vector }, k) =>
          b.emit({ kind: "store", atomic: components[k], vector, index, value: held.variables[k] }),
        ),
      );
    const moveOn = (): void => (flush(), b.set([index, ...held.variables], [position, ...values]));
    elements(() =>
      b.if(flag, () => b.if(eq(position, index), () => accumulate(b, held, values), moveOn)),
    );
    flush();
  });
}
