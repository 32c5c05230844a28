/* Reads the options, opens the device, and runs the program on a stack with room for deep recursion. */
#ifndef NESSIE_CUDA_START_H
#define NESSIE_CUDA_START_H

#include "device.cuh"
#include "vectors.cuh"
#include "../c/core/stack.h"
#include "../c/io/text.h"
#include "../c/program/options.h"

static int seed, stats_descriptor = -1;
static size_t stack_bytes = (size_t)1 << 30;

static void *run_program(void *) {
  stack_limit = (uintptr_t)__builtin_frame_address(0) - stack_bytes + stack_bytes / 4;
  open_stream();
  double started = clock_seconds();
  started += clock_fraction() * 1e-9;
  program->main(seed);
  synchronise({});
  double seconds = clock_seconds() - started;
  seconds += clock_fraction() * 1e-9;
  close_stream();
  if (stats_descriptor >= 0)
    dprintf(stats_descriptor,
            "{\"runSeconds\":%.9f,\"kernels\":%lld,\"dispatches\":%lld,\"readbacks\":%lld,\"peakBytes\":%lld}\n",
            seconds, stats.kernels, stats.dispatches, stats.readbacks, stats.peak_bytes);
  return NULL;
}

static int start(const Program *given, int argc, char **argv) {
  program = given;
  const Option options[] = {{"--seed", &seed}, {"--stats-fd", &stats_descriptor}, {NULL, NULL}};
  cudaDeviceProp device;
  if (!parse_options(options, argc, argv) || !find_device(&device)) return EXIT_USAGE;
  pthread_attr_t attributes;
  pthread_t thread;
  pthread_attr_init(&attributes);
  for (;; stack_bytes /= 2) {
    if (stack_bytes < 1 << 20) fail_with(-1, "out of memory: could not make a stack", 0, 0);
    pthread_attr_setstacksize(&attributes, stack_bytes);
    if (pthread_create(&thread, &attributes, run_program, NULL) == 0) break;
  }
  pthread_join(thread, NULL);
  pthread_attr_destroy(&attributes);
  return finish_output();
}

#endif
