/* What every kernel needs: a share for each rank, carries from rank to rank, and results in blocks. */
#ifndef NESSIE_MPI_KERNELS_H
#define NESSIE_MPI_KERNELS_H

#include "operators.h"
#include "runs.h"

enum { OPERATIONS_PER_KERNEL = 40 };

/*
 * The size of the ranks' shares, or WHOLE if every rank runs all of the kernel. A few elements that
 * iterate may still be much work.
 */
NOINLINE int32_t begin_kernel(int32_t size, int32_t segments, bool iterates) {
  count_kernel();
  net_charge(OPERATIONS_PER_KERNEL, 0);
  bool is_short = block_for(max_i32(size, segments)) == WHOLE;
  if (is_short && (!iterates || size <= 1 || net_ranks == 1)) return WHOLE;
  confirm_effects();
  ranks.work_is_unconfirmed = ranks.is_in_kernel = true;
  return equal_blocks(size);
}

/* The cost of each element, and what the loops in all of them have cost besides. */
NOINLINE void end_kernel(int32_t elements, double operations, double bytes, double loop_operations, double loop_bytes) {
  net_charge(elements * operations + loop_operations, elements * bytes + loop_bytes);
  ranks.is_in_kernel = false;
}

/* Makes the ranks' local results one vector. */
NOINLINE Vector *publish(Vector *local, int32_t total, int32_t block) {
  with_layout(local, total, block);
  return block == block_for(total) ? local : rebalance(local, 0, total);
}

/* Likewise for what a filter kept, which is there after `finish_moves`. */
NOINLINE Vector *publish_kept(Vector *local, int32_t kept, int32_t before, int32_t total, int32_t block) {
  if (block == WHOLE) return truncate_vector(local, kept);
  Vector *packed = global_allocate(total, local->element_size);
  send_run((Run){packed, local, before, 0, kept}, 0, total);
  release(local);
  return packed;
}

/* Each carry has a cell of this many bytes. */
typedef uint64_t Cell;

GLOBAL List own_carries;

#define add_carry(type, value) SET_FIELD(type, memset(push(&own_carries, sizeof(Cell)), 0, sizeof(Cell)), 0, value)

static void combine_carries(void *left, const void *right, void *combine) { combine_rows(*(Combiner *)combine, left, right); }

/*
 * Combines the carries that have been added. The totals are then on the left. If `scans`, the
 * combination of the lower ranks is on the right, and the result says whether there are any.
 */
NOINLINE bool combine_ranks(Combiner combine, bool scans, bool simple) {
  size_t count = own_carries.count;
  for (size_t k = 0; k < count; k++) add_carry(Cell, 0);
  Cell *total = ITEMS(Cell, own_carries), *before = total + count;
  NetOperator op = {count * sizeof(Cell), combine_carries, &combine, simple};
  if (scans) net_scan(total, before, op);
  else net_reduce(total, op);
  operands.left = (char *)total, operands.right = (char *)before;
  own_carries.count = operands.captured.count = 0;
  return scans && net_rank > 0;
}

/* What a simulated machine pays for a loop, given the cost of each step. */
INLINE void charge(int32_t steps, double operations, double bytes) { net_charge(steps * operations, steps * bytes); }

/* Each of these local ints becomes the bitwise or of all the ranks'. */
NOINLINE void or_ranks(Vector *ints) { reduce(INTS(ints), ints->length * sizeof(int32_t), combine_or); }

static void add_ints(void *left, const void *right, void *count) {
  for (int32_t k = 0; k < *(int32_t *)count; k++) ((int32_t *)left)[k] += ((const int32_t *)right)[k];
  charge(*(int32_t *)count, 1, 3 * sizeof(int32_t));
}

/* Each becomes the sum of all the ranks', and except on rank 0 `before` gets that of the lower ranks'. */
NOINLINE void scan_ranks(Vector *ints, Vector *before) {
  confirm_effects();
  net_scan(INTS(ints), INTS(before), (NetOperator){ints->length * sizeof(int32_t), add_ints, &ints->length, false});
}

#endif
