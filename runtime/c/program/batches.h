/*
 * Runs a program in parts again and again, for `run --stream`. NESSIE_ARGUMENT names a pipe, through which come
 * ranges of leaves, as in `caller.h`. A range of no ports says to run, or if its first port is negative, to end.
 */
#ifndef NESSIE_PROGRAM_BATCHES_H
#define NESSIE_PROGRAM_BATCHES_H

#include "caller.h"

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

/* The program that the back end's `start` is to run. */
static const Program *in_batches(const Program *parts) {
  static Program driver;
  stepped = parts;
  driver.main = run_batches, driver.sites = parts->sites, driver.messages = parts->messages;
  return &driver;
}

#endif
