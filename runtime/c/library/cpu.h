/*
 * What a library needs from the CPU's runtime. Its thread pool is the team of the scheduler, without OpenMP.
 * `runtime/cuda/library.cuh` has the same guard: included first, it takes this header's place.
 */
#ifndef NESSIE_LIBRARY_TARGET_H
#define NESSIE_LIBRARY_TARGET_H

#include "../lanes/registers.h"
#include "../threads/processors.h"
#include "../vectors/vectors.h"

static int pool_size_for(int threads) { return threads > 0 ? threads : count_processors(); }

/* A thread pool that failed, or that a fork left behind, may have left these in any state. */
static void prepare_pool(int size) {
  memset(team.workers, 0, size * sizeof(Worker));
  team.size = size;
  team.idle = size - 1;
  team.sleeping = 0;
  team.finished = false;
  pthread_mutex_init(&sleep_lock, NULL);
  pthread_cond_init(&work_available, NULL);
}

/* Returns at once for number 0, and otherwise at `end_work`. */
static void begin_work(int number) {
  this_worker = &team.workers[number];
  if (number > 0) run_worker();
}

static void end_work(void) {
  atomic_store(&team.finished, true);
  wake_team();
}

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
