/*
 * What a library needs from the CPU's runtime. Its thread pool is the team of the scheduler.
 * `runtime/cuda/library.cuh` has the same guard: included first, it takes this header's place.
 */
#ifndef NESSIE_LIBRARY_TARGET_H
#define NESSIE_LIBRARY_TARGET_H

#include "../lanes/registers.h"
#include "../threads/processors.h"
#include "../vectors/vectors.h"

static int pool_size_for(int threads) { return threads > 0 ? threads : count_processors(); }

static void open_target(void) { prepare_lanes(); }
static void finish_part(void) {}
static void reset_target(void) {}

static void release_target(bool is_closing) {
  (void)is_closing;
  empty_central_lists();
  trim_pool(0);
  heap.peak_live = heap.live;
}

static void copy_bytes(char *to, const char *from, size_t bytes) { parallel_copy(to, from, bytes); }
static void copy_to_host(Vector *vector) { (void)vector; }
static void reset_references(Vector *vector) { vector->references = 0, vector->sharing = LOCAL; }
static void force_free(Vector *vector) { free_to_heap(vector); }

#endif
