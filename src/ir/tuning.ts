/**
 * The thresholds at which a GPU's work passes from a thread to a team, a workgroup and the grid.
 * `nessie-ts tune` measures them on a device. The defaults follow from the sizes of a discrete GPU.
 */
export interface Tuning {
  /** The longest piece of a segment that one thread folds alone. */
  readonly threadSegment: number;
  /** The least block of a fold, and so the longest segment that is sure to need only one or two teams. */
  readonly teamBlock: number;
  /** How many teams fill the device. */
  readonly teams: number;
  /** The most elements that a thread takes in a workgroup's tile of a scan or filter. */
  readonly threadRun: number;
  /** From so many elements on, each may run its inner loops in a thread of its own. */
  readonly threads: number;
  /** The most elements in the arguments of a recursive call that one thread finishes. */
  readonly threadCall: number;
}

/** A large GPU holds about 8,192 warps, and a warp reads 128 bytes at a time. */
export const DEFAULT_TUNING: Tuning = {
  threadSegment: 16,
  teamBlock: 512,
  teams: 8192,
  threadRun: 16,
  threads: 8192,
  threadCall: 16384,
};

/** Short inputs then reach every mapping, and have several blocks. */
const WITHOUT_SHORTCUTS: Tuning = {
  threadSegment: 2,
  teamBlock: 5,
  teams: 64,
  threadRun: 16,
  threads: 3,
  threadCall: 48,
};

export function tuningOf({ tuning, shortcuts }: { tuning?: Tuning; shortcuts: boolean }): Tuning {
  return tuning ?? (shortcuts ? DEFAULT_TUNING : WITHOUT_SHORTCUTS);
}
