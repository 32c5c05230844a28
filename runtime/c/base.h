/* Types, the program's description, and failure. FLOAT_BITS is defined before this text. */
#define _GNU_SOURCE
/* Fused multiply-add changes geometric predicates, so it is off whatever the flags. */
#if defined(__clang__)
#pragma clang fp contract(off)
#elif !defined(CONTRACTION_IS_OFF)
#pragma GCC optimize("fp-contract=off")
#endif

#include <math.h>
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

/* A name that macros paste into others must not be a macro itself. */
#ifdef bool
#undef bool
typedef _Bool bool;
#endif

#define INLINE static inline __attribute__((always_inline, unused))
#define RARE static __attribute__((noinline, unused))
#define LIKELY(condition) __builtin_expect(!!(condition), 1)
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)

#if FLOAT_BITS == 64
typedef double real;
#define MATH(name) name
#else
typedef float real;
#define MATH(name) name##f
#endif

/* What stands before and after the message of an error at one place in the source. */
typedef struct {
  const char *before, *after;
} Site;

typedef struct {
  void (*main)(int32_t seed);
  const Site *sites;
  /* In these, the characters 1 and 2 stand for the details of a failure. */
  const char *const *messages;
} Program;

enum { EXIT_USAGE = 2, EXIT_RUNTIME_ERROR = 3 };

static const Program *program;
static int32_t current_statement = -1;

INLINE void at_statement(int32_t site) { current_statement = site; }

/* The first thread to fail reports; any other waits here until the process ends. */
static const Site *begin_failure(int32_t site) {
  static pthread_mutex_t reporting = PTHREAD_MUTEX_INITIALIZER;
  static const Site nowhere = {"error: ", "\n"};
  pthread_mutex_lock(&reporting);
  fflush(stdout);
  if (site < 0) site = current_statement;
  const Site *where = site < 0 ? &nowhere : &program->sites[site];
  fputs(where->before, stderr);
  return where;
}

static _Noreturn void end_failure(const Site *where) {
  fputs(where->after, stderr);
  _exit(EXIT_RUNTIME_ERROR);
}

RARE __attribute__((cold)) _Noreturn void fail_with(int32_t site, const char *text, int32_t first,
                                                    int32_t second) {
  const Site *where = begin_failure(site);
  for (; *text; text++) {
    if (*text == 1 || *text == 2) fprintf(stderr, "%d", *text == 1 ? first : second);
    else fputc(*text, stderr);
  }
  end_failure(where);
}

RARE __attribute__((cold)) _Noreturn void fail(int32_t site, int message, int32_t first,
                                               int32_t second) {
  fail_with(site, program->messages[message], first, second);
}
