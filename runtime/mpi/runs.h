/*
 * Moves runs of consecutive elements: for appends, for packs, and to line a vector up with a kernel.
 * Every rank queues the same runs, each with the part that it holds, and `finish_moves` sends them
 * all in one exchange.
 */
#ifndef NESSIE_MPI_RUNS_H
#define NESSIE_MPI_RUNS_H

#include "layout.h"

typedef struct {
  Vector *to, *from;
  /* `at` is a global position, and `start` a local one. */
  int32_t at, start, count;
} Run;

/* A record: a piece of a run, with its local position at the receiver. */
typedef struct {
  int32_t run, at, count;
  char elements[];
} Piece;

/* A piece is about this part of a block, which bounds the padding in the last piece of a run. */
enum { PIECES_PER_BLOCK = 8, SMALLEST_PIECE = 16, LARGEST_PIECE = 1024 };

static List queued_runs;

static void copy_local(Vector *to, int32_t at, Vector *from, int32_t start, int32_t count) {
  if (count <= 0) return;
  size_t bytes = (size_t)count * to->element_size;
  memcpy(bytes_at(to, at), bytes_at(from, start), bytes);
  net_charge(0, 2.0 * bytes);
}

/* This rank's part of the `span` elements from `first` on, which the ranks' runs fill together. */
static void send_run(Run run, int32_t first, int32_t span) {
  if (block_of(run.to) != WHOLE) {
    retain(run.from);
    PUSH(Run, queued_runs) = run;
    return;
  }
  size_t bytes = (size_t)span * run.to->element_size;
  memset(bytes_at(run.to, first), 0, bytes);
  copy_local(run.to, run.at, run.from, run.start, run.count);
  reduce(bytes_at(run.to, first), bytes, combine_or);
}

static void add_run(SendBuffer *outgoing, int32_t number, Run run) {
  int32_t block = block_of(run.to), size = run.to->element_size;
  while (run.count > 0) {
    int32_t rank = run.at / block, at = run.at % block, count = min_i32(run.count, block - at);
    if (rank == net_rank) {
      copy_local(run.to, at, run.from, run.start, count);
    } else {
      count = min_i32(count, (int32_t)(outgoing->record_bytes - sizeof(Piece)) / size);
      Piece *piece = memset(add_record(outgoing, rank), 0, outgoing->record_bytes);
      *piece = (Piece){number, at, count};
      memcpy(piece->elements, bytes_at(run.from, run.start), (size_t)count * size);
      net_charge(0, 2.0 * count * size);
    }
    run.at += count, run.start += count, run.count -= count;
  }
}

NOINLINE void finish_moves(void) {
  if (queued_runs.count == 0) return;
  Run *runs = ITEMS(Run, queued_runs);
  size_t bytes = (size_t)equal_blocks(global_length(runs->to)) * runs->to->element_size / PIECES_PER_BLOCK;
  bytes = bytes < SMALLEST_PIECE ? SMALLEST_PIECE : bytes > LARGEST_PIECE ? LARGEST_PIECE : bytes & -8;
  SendBuffer outgoing = {sizeof(Piece) + bytes};
  for (size_t k = 0; k < queued_runs.count; k++) {
    add_run(&outgoing, (int32_t)k, runs[k]);
    global_release(runs[k].from);
  }
  NetDelivery delivery = send_all(&outgoing);
  for (size_t k = 0; k < delivery.count; k++) {
    const Piece *piece = (Piece *)((char *)delivery.records + k * outgoing.record_bytes);
    Vector *to = runs[piece->run].to;
    memcpy(bytes_at(to, piece->at), piece->elements, (size_t)piece->count * to->element_size);
    net_charge(0, 2.0 * piece->count * to->element_size);
  }
  net_release(delivery);
  clear(&queued_runs);
}

/* Of `count` elements from `start` on, how many this rank holds, and how many come before those. */
static int32_t held_part(Vector *vector, int32_t start, int32_t count, int32_t *skipped) {
  int32_t low = low_of(vector), first = max_i32(start, low);
  *skipped = first - start;
  return max_i32(0, min_i32(start + count, low + vector->length) - first);
}

/* All positions are global. The elements are there after `finish_moves`. */
static void move(Vector *to, int32_t at, Vector *from, int32_t start, int32_t count) {
  if (count <= 0) return;
  int32_t skipped;
  if (block_of(from) == WHOLE) {
    int32_t held = held_part(to, at, count, &skipped);
    if (held > 0) copy_local(to, at + skipped - low_of(to), from, start + skipped, held);
    return;
  }
  int32_t held = held_part(from, start, count, &skipped);
  Run run = held > 0 ? (Run){to, from, at + skipped, start + skipped - low_of(from), held} : (Run){to, from};
  if (block_of(to) == block_of(from) && at == start) copy_local(to, run.start, from, run.start, held);
  else send_run(run, at, count);
}

/* Element k is the vector's k + shift, where it has one. The elements are there after `finish_moves`. */
NOINLINE Vector *window(Vector *vector, int32_t shift, int32_t total, int32_t block) {
  if (shift == 0 && block_of(vector) == block && global_length(vector) >= total) return retain(vector), vector;
  Vector *view = allocate_in_blocks(total, block, vector->element_size);
  int64_t first = shift < 0 ? -(int64_t)shift : 0, end = (int64_t)global_length(vector) - shift;
  if (end > total) end = total;
  if (first < end) move(view, (int32_t)first, vector, (int32_t)(first + shift), (int32_t)(end - first));
  return view;
}

/* Part of a vector, which is released, in the layout that goes with its length. */
NOINLINE Vector *rebalance(Vector *vector, int32_t start, int32_t count) {
  Vector *fresh = global_allocate(count, vector->element_size);
  move(fresh, 0, vector, start, count);
  finish_moves();
  global_release(vector);
  return fresh;
}

NOINLINE Vector *global_own(Vector *vector, int32_t start, int32_t count) {
  bool is_unshared = vector->sharing != PINNED && vector->references == 1;
  return is_unshared && start == 0 && block_of(vector) == block_for(count) ? vector : rebalance(vector, start, count);
}

/* One part of an append. The parts fill the vector, so the one that reaches its end sends them all. */
NOINLINE void global_copy(Vector *to, int32_t at, Vector *from, int32_t start, int32_t count) {
  move(to, at, from, start, count);
  if (at + count == global_length(to)) finish_moves();
}

#endif
