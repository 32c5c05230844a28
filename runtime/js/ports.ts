/** The ports that mean the same in every program, and what a caller puts in ports. `src/frontend/units.ts` has the rest. */
import type { Column } from "./value-types.ts";

/** The number of the part to run, if a program has several. */
export const PART_PORT = 0;
/** Whether the result of a call stays in the ports of its argument. */
export const KEEP_PORT = 1;
/** Whether a unit has used the random generator, and then the two ints of its state. */
export const GENERATOR_PORT = 2;
export const FIXED_PORTS = 5;

/** A value for the ports from `port` on. */
export interface PortInput {
  readonly port: number;
  readonly column: Column;
}

export function intInput(port: number, value: number): PortInput {
  return { port, column: { kind: "int", values: Int32Array.of(value) } };
}
