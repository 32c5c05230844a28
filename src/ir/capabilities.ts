/** What a target can do. A pass asks this, and never which target it is; `backends/targets.ts` has the table. */
import type { ScalarType } from "./scalar-types.ts";
import type { ScalarOp } from "./scalars.ts";

export interface Capabilities {
  /** The first float among them is NESL's `float`, unless the user chooses another. */
  readonly scalars: readonly ScalarType[];
  /** The bytes that a bool takes in a vector. */
  readonly boolBytes: 1 | 4;
  /**
   * The most that one element of an apply-to-each can run by itself: a thunk, which reads vectors and
   * computes scalars; also loops over sequences; or any serial code, which allocates and recurses.
   */
  readonly element: "thunk" | "loops" | "anything";
  /** Where vectors are: with the host; on a device, for which the host must wait; or dealt out to ranks. */
  readonly memory: "host" | "device" | "ranks";
  /** Whether the host has more than one thread. */
  readonly threads: boolean;
  /** Whether its skeletons can run a scan in the middle of a thunk. */
  readonly scansInThunks?: boolean;
  /** If it has vector lanes: whether an operation has a vector form, and need not go lane by lane. */
  readonly hasVectorForm?: (op: ScalarOp, operands: ScalarType) => boolean;
}
