/*
 * What a library needs from the CPU's runtime. Its crew is the team of the scheduler, without OpenMP.
 * `runtime/cuda/library.cuh` has the same guard: included first, it takes this header's place.
 */
#ifndef NESSIE_LIBRARY_TARGET_H
#define NESSIE_LIBRARY_TARGET_H

#include "../lanes/registers.h"
#include "../threads/processors.h"
#include "../vectors/vectors.h"

static int crew_size_for(int threads) { return threads > 0 ? threads : count_processors(); }

/* A crew that failed, or that a fork left behind, may have left these in any state. */
static void prepare_crew(int size) {
  memset(team.workers, 0, size * sizeof(Worker));
  team.size = size;
  team.idle = size - 1;
  team.sleeping = 0;
  team.finished = false;
  pthread_mutex_init(&bedroom, NULL);
  pthread_cond_init(&alarm_clock, NULL);
}

/* Returns at once for number 0, and otherwise at `end_work`. */
static void begin_work(int number) {
  self = &team.workers[number];
  if (number > 0) serve();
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
  empty_depot();
  drain_pool(0);
  heap.peak_live = heap.live;
}

static void copy_bytes(char *to, const char *from, size_t bytes) { transfer(to, from, bytes); }
static void bring_to_host(Vector *vector) { (void)vector; }
static void forget_references(Vector *vector) { vector->references = 0, vector->sharing = LOCAL; }
static void discard(Vector *vector) { give_back(vector); }

#endif
