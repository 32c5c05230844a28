/* Types, the program's description, and failure. FLOAT_BITS is defined before this text. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
/* Fused multiply-add changes geometric predicates, so it is off whatever the flags. */
#if defined(__clang__)
#pragma clang fp contract(off)
#elif !defined(CONTRACTION_IS_OFF) && !defined(__cplusplus)
#pragma GCC optimize("fp-contract=off")
#endif

#include <math.h>
#include <pthread.h>
#include <sched.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

/* This text is C for the CPU and C++ for CUDA, where primitives are compiled for both sides. */
#ifdef __cplusplus
#include <algorithm>
#include <initializer_list>
#define _Noreturn __attribute__((noreturn))
#define _Thread_local thread_local
#define PRIMITIVE static __host__ __device__ __forceinline__
#define RARE_PRIMITIVE __host__ __device__ RARE
#else
#include <stdatomic.h>
#define PRIMITIVE INLINE
#define RARE_PRIMITIVE RARE
/* A name that macros paste into others must not be a macro itself. */
#ifdef bool
#undef bool
typedef _Bool bool;
#endif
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

/* Calls are counted, and not only their bytes: a compiler may turn endless recursion into a loop. */
enum { DEEPEST_RECURSION = 2097152 };
static _Thread_local int32_t call_depth;
static _Thread_local uintptr_t stack_floor;

INLINE void enter_recursion(int32_t site) {
  if (UNLIKELY(++call_depth > DEEPEST_RECURSION ||
               (uintptr_t)__builtin_frame_address(0) < stack_floor))
    fail_with(site, "recursion is too deep: \1 calls have not returned", call_depth - 1, 0);
}

INLINE void leave_recursion(void) { call_depth--; }

typedef struct {
  const char *name;
  int *value;
} Option;

/* The list ends with an option that has no name. Prints the usage if the arguments do not fit. */
static bool parse_options(const Option *options, int argc, char **argv) {
  for (int k = 1; k < argc; k += 2) {
    const Option *option = options;
    while (option->name && strcmp(option->name, argv[k])) option++;
    char extra;
    if (option->name && k + 1 < argc && sscanf(argv[k + 1], "%d%c", option->value, &extra) == 1) continue;
    fprintf(stderr, "usage: %s", argv[0]);
    for (option = options; option->name; option++) fprintf(stderr, " [%s N]", option->name);
    fputc('\n', stderr);
    return false;
  }
  return true;
}

/* The exit code of a program that has run to its end. */
static int finish_output(void) {
  if (fflush(stdout) == 0 && !ferror(stdout)) return 0;
  perror("error: cannot write the output");
  return EXIT_USAGE;
}
