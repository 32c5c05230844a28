/*
 * Runs a program in parts again and again, for `run --stream`. NESSIE_ARGUMENT names a pipe, through which come
 * ranges of leaves, as in `caller.h`. A range of no ports says to run, or if its first port is negative, to end.
 */
#ifndef NESSIE_PROGRAM_BATCHES_H
#define NESSIE_PROGRAM_BATCHES_H

#include "caller.h"

/* Each back end has its own. */
static int start(const Program *given, int argc, char **argv);

static const Program *stepped;

static void run_batches(int32_t seed) {
  FILE *pipe = IS_READER ? fopen(getenv("NESSIE_ARGUMENT"), "rb") : NULL;
  argument_source = NULL;
  for (PortRange filled; (filled = receive_leaves(pipe)).first >= 0;) {
    if (filled.count > 0) continue;
    stepped->main(seed);
    fflush(stdout);
  }
  if (pipe) fclose(pipe);
}

static int start_batches(const Program *parts, int argc, char **argv) {
  stepped = parts;
  const Program driver = {run_batches, parts->sites, parts->messages};
  return start(&driver, argc, argv);
}

#endif
