/** What the skeleton for ranks asks of `runtime/mpi`, by the file that describes it. */

export type RankFunction =
  // layout.h, runs.h
  | ("block_for" | "global_allocate" | "held_count" | "first_owned" | "owned_count")
  | ("window" | "finish_moves")
  // kernels.h
  | ("begin_kernel" | "end_kernel" | "publish" | "publish_kept")
  | ("charge" | "or_ranks" | "scan_ranks")
  | ("add_carry" | "combine_ranks")
  // operators.h
  | ("left_field" | "right_field" | "set_field" | "capture" | "captured")
  // segments.h
  | ("uniform_pieces" | "segmented_pieces" | "pieces_ended" | "segment_window" | "finish_windows")
  | ("piece_numbers" | "piece_offsets" | "piece_lengths" | "piece_at")
  // requests.h; `await` suspends an element until its requests have been answered.
  | ("open_source" | "request" | "await")
  // scatter.h
  | "scatter";
