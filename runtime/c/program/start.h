/* Reads the options, forms the team on large stacks, and runs the program on its first thread. */
#ifndef NESSIE_PROGRAM_START_H
#define NESSIE_PROGRAM_START_H

#include "../core/stack.h"
#include "../io/text.h"
#include "../lanes/registers.h"
#include "options.h"

#ifdef _OPENMP
#include <omp.h>
#endif

enum { STACK_MARGIN = 256 << 10 };

static struct {
  int seed, threads, stats_descriptor;
  size_t stack_bytes;
} options = {.stats_descriptor = -1};

static void find_stack_limit(int thread) {
  uintptr_t here = (uintptr_t)__builtin_frame_address(0);
  size_t bytes = thread == 0 ? options.stack_bytes : 2 * STACK_MARGIN;
#ifdef __linux__
  pthread_attr_t attributes;
  if (pthread_getattr_np(pthread_self(), &attributes) == 0) {
    pthread_attr_getstacksize(&attributes, &bytes);
    pthread_attr_destroy(&attributes);
  }
#endif
  stack_limit = here - bytes + (bytes < 4 * STACK_MARGIN ? bytes / 4 : STACK_MARGIN);
}

static void join_team(int thread) {
  this_worker = &team.workers[thread];
  find_stack_limit(thread);
  if (thread == 0) {
    program->main(options.seed);
    atomic_store(&team.finished, true);
    wake_team();
  } else {
    run_worker();
  }
  atomic_fetch_add(&team.kernels, kernels_run);
  atomic_fetch_add(&team.dispatches, jobs_launched);
}

static void *run_team(void *nothing) {
#ifdef _OPENMP
#pragma omp parallel num_threads(options.threads)
  {
#pragma omp single
    team.size = omp_get_num_threads(), team.idle = team.size - 1;
    join_team(omp_get_thread_num());
  }
#else
  team.size = 1;
  join_team(0);
#endif
  return nothing;
}

static bool read_options(int argc, char **argv) {
  const Option known[] = {{"--seed", &options.seed}, {"--threads", &options.threads},
                          {"--stats-fd", &options.stats_descriptor}, {NULL, NULL}};
  if (!parse_options(known, argc, argv)) return false;
#ifdef _OPENMP
  if (options.threads < 1) options.threads = omp_get_max_threads();
#endif
  options.threads = max_i32(1, min_i32(options.threads, MAX_THREADS));
  return true;
}

static double now(void) {
  double seconds = clock_seconds();
  return seconds + clock_fraction() * 1e-9;
}

static int start(const Program *given, int argc, char **argv) {
  program = given;
  if (!read_options(argc, argv)) return EXIT_USAGE;
  prepare_lanes();
  double started = now();
  pthread_attr_t attributes;
  pthread_t first;
  pthread_attr_init(&attributes);
  for (options.stack_bytes = stack_bytes_for(options.threads);; options.stack_bytes /= 2) {
    if (options.stack_bytes < 1 << 20) out_of_memory(options.stack_bytes);
    pthread_attr_setstacksize(&attributes, options.stack_bytes);
#ifdef __GLIBC__
    pthread_setattr_default_np(&attributes);
#endif
    if (pthread_create(&first, &attributes, run_team, NULL) == 0) break;
  }
  pthread_join(first, NULL);
  pthread_attr_destroy(&attributes);
  if (options.stats_descriptor >= 0) {
    dprintf(options.stats_descriptor,
            "{\"threads\":%d,\"runSeconds\":%.9f,\"kernels\":%lld,\"dispatches\":%lld,\"peakBytes\":%lld",
            team.size, now() - started, (long long)team.kernels, (long long)team.dispatches,
            (long long)heap.peak);
#ifdef PROFILED
    report_timings(options.stats_descriptor);
#endif
    dprintf(options.stats_descriptor, "}\n");
  }
  return finish_output();
}

#endif
