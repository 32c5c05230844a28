/* Output and the clock. */
#ifndef NESSIE_IO_TEXT_H
#define NESSIE_IO_TEXT_H

#include "../vectors/vectors.h"

static void write_text(FILE *stream, Vector *text, int32_t start, int32_t count) {
  for (int32_t i = 0; i < count; i++) putc_unlocked(int_at(text, start + i), stream);
}

NOINLINE void print(Vector *text, int32_t start, int32_t count) { write_text(stdout, text, start, count); }

NOINLINE _Noreturn void error(int32_t site, Vector *text, int32_t start, int32_t count) {
  const Site *where = begin_failure(site);
  write_text(failure_stream, text, start, count);
  end_failure(where);
}

static _Thread_local struct timespec last_reading;

NOINLINE int32_t clock_seconds(void) {
  clock_gettime(CLOCK_MONOTONIC, &last_reading);
  return (int32_t)last_reading.tv_sec;
}

NOINLINE int32_t clock_fraction(void) { return (int32_t)last_reading.tv_nsec; }

#endif
