/*
 * Run-time errors. Generated code names a place in the source and a message by their numbers:
 *
 *   if (i >= n) fail(3, 0, i, n);     prints sites[3].before, messages[0] with i and n, sites[3].after
 */
#ifndef NESSIE_CORE_FAILURE_H
#define NESSIE_CORE_FAILURE_H

#include "base.h"

/* What stands before and after the message of an error at one place in the source. */
typedef struct {
  const char *before, *after;
} Site;

typedef struct {
  void (*main)(int32_t seed);
  const Site *sites;
  /* In these, the characters 1 and 2 stand for the details of a failure, and 3 for both as a long. */
  const char *const *messages;
} Program;

enum { EXIT_USAGE = 2, EXIT_RUNTIME_ERROR = 3 };

static const Program *program;
static int32_t current_statement = -1;

NOINLINE void at_statement(int32_t site) { current_statement = site; }

/* Standard error, unless it has been set. */
static FILE *failure_stream;

/* Comes before a report, and lets only one thread through. */
static void lock_reporting(void) {
  static pthread_mutex_t reporting = PTHREAD_MUTEX_INITIALIZER;
  pthread_mutex_lock(&reporting);
  fflush(stdout);
}

static void exit_with_error(void) { _exit(EXIT_RUNTIME_ERROR); }

/* A library, and a program on ranks, put their own here. `stop` does not return. */
static struct {
  void (*claim)(void), (*stop)(void);
} failure_handler = {lock_reporting, exit_with_error};

static _Noreturn void stop_after_failure(void) {
  failure_handler.stop();
  __builtin_unreachable();
}

/* Whether a library's threads must abandon their call. */
GLOBAL bool is_cancelled;

/* A cancellation point: stops this thread if another has failed. No lock may be held. */
INLINE void check_cancelled(void) {
  if (IS_LIBRARY && UNLIKELY(__atomic_load_n(&is_cancelled, __ATOMIC_RELAXED))) stop_after_failure();
}

/* The message goes to `failure_stream`, between this and `end_failure`. */
static const Site *begin_failure(int32_t site) {
  static const Site nowhere = {"error: ", "\n"};
  failure_handler.claim();
  if (!failure_stream) failure_stream = stderr;
  if (site < 0) site = current_statement;
  const Site *where = site < 0 ? &nowhere : &program->sites[site];
  fputs(where->before, failure_stream);
  return where;
}

static _Noreturn void end_failure(const Site *where) {
  fputs(where->after, failure_stream);
  stop_after_failure();
}

NOINLINE __attribute__((cold)) _Noreturn void fail_with(int32_t site, const char *text, int32_t first,
                                                    int32_t second) {
  const Site *where = begin_failure(site);
  for (; *text; text++) {
    if (*text == 1 || *text == 2) fprintf(failure_stream, "%d", *text == 1 ? first : second);
    else if (*text == 3) fprintf(failure_stream, "%lld", first * 4294967296LL + (uint32_t)second);
    else fputc(*text, failure_stream);
  }
  end_failure(where);
}

NOINLINE __attribute__((cold)) _Noreturn void fail(int32_t site, int message, int32_t first,
                                               int32_t second) {
  fail_with(site, program->messages[message], first, second);
}

#endif
