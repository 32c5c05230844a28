/* Reads the options, forms the team on large stacks, and runs the program on its first thread. */
#ifndef NESSIE_PROGRAM_START_H
#define NESSIE_PROGRAM_START_H

#include "../io/text.h"
#include "../lanes/registers.h"
#include "../threads/processors.h"
#include "../threads/start-threads.h"
#include "options.h"

static struct {
  int seed, threads, stats_descriptor;
} options = {.stats_descriptor = -1};

static void join_team(int thread) {
  begin_work(thread);
  if (thread == 0) program->main(options.seed), end_work();
  atomic_fetch_add(&team.kernels, kernels_run);
  atomic_fetch_add(&team.dispatches, jobs_launched);
}

static bool read_options(int argc, char **argv) {
  const Option known[] = {{"--seed", &options.seed}, {"--threads", &options.threads}, {"--stats-fd", &options.stats_descriptor}, {NULL, NULL}};
  if (!parse_options(known, argc, argv)) return false;
  /* Batch systems say how many processors a job may use by this variable. */
  const char *allowed = getenv("OMP_NUM_THREADS");
  if (options.threads < 1 && allowed) options.threads = atoi(allowed);
  if (options.threads < 1) options.threads = count_processors();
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
  double begun = now();
  if (!start_threads(options.threads, prepare_team, join_team)) out_of_memory(SMALLEST_STACK);
  join_threads();

  if (options.stats_descriptor >= 0) {
    dprintf(options.stats_descriptor,
            "{\"threads\":%d,\"runSeconds\":%.9f,\"kernels\":%lld,\"dispatches\":%lld,\"peakBytes\":%lld",
            team.size, now() - begun, (long long)team.kernels, (long long)team.dispatches,
            (long long)heap.peak);
#ifdef PROFILED
    report_timings(options.stats_descriptor);
#endif
    dprintf(options.stats_descriptor, "}\n");
  }
  return finish_output();
}

#endif
