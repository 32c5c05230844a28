/* Reads the options, opens the device, and runs the program on a stack with room for deep recursion. */
#ifndef NESSIE_CUDA_START_H
#define NESSIE_CUDA_START_H

#include "device.cuh"
#include "vectors.cuh"
#include "../c/io/text.h"
#include "../c/program/options.h"
#include "../c/threads/start-threads.h"

static int seed, stats_descriptor = -1;

static void run_program(int) {
  open_stream();
  double begun = clock_seconds();
  begun += clock_fraction() * 1e-9;
  program->main(seed);
  synchronise({});
  double seconds = clock_seconds() - begun;
  seconds += clock_fraction() * 1e-9;
  close_stream();
  if (stats_descriptor >= 0)
    dprintf(stats_descriptor,
            "{\"runSeconds\":%.9f,\"kernels\":%lld,\"dispatches\":%lld,\"readbacks\":%lld,\"peakBytes\":%lld}\n",
            seconds, stats.kernels, stats.dispatches, stats.readbacks, stats.peak_bytes);
}

static int start(const Program *given, int argc, char **argv) {
  program = given;
  const Option options[] = {{"--seed", &seed}, {"--stats-fd", &stats_descriptor}, {NULL, NULL}};
  cudaDeviceProp device;
  if (!parse_options(options, argc, argv) || !find_device(&device)) return EXIT_USAGE;
  if (!start_threads(1, [](int) {}, run_program)) fail_with(-1, "out of memory: could not make a stack", 0, 0);
  join_threads();
  return finish_output();
}

#endif
