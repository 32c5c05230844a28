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
#include <stddef.h>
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

/* A vector's place on the roll from which a library frees what a failed call has left. */
typedef struct Link {
  struct Link *older, *newer;
  int roll;
} Link;

/* Standard error, unless it has been set. */
static FILE *failure_stream;

/* A failure ends a program, but only one call of a library, where `library*.h` define these. */
#ifdef LIBRARY
static void claim_failure(void);
static _Noreturn void give_up(void);
static void enrol(Link *link), strike_off(Link *link);
static bool is_stopping;

/* Gives up if another thread has. No lock may be held. */
INLINE void heed_failure(void) {
  if (UNLIKELY(__atomic_load_n(&is_stopping, __ATOMIC_RELAXED))) give_up();
}
#else
#ifdef ON_RANKS /* `runtime/mpi/ranks.h` defines these. */
static void claim_failure(void);
static _Noreturn void give_up(void);
#else
/* The first thread to fail reports; any other waits here until the process ends. */
static void claim_failure(void) {
  static pthread_mutex_t reporting = PTHREAD_MUTEX_INITIALIZER;
  pthread_mutex_lock(&reporting);
  fflush(stdout);
}

static _Noreturn void give_up(void) { _exit(EXIT_RUNTIME_ERROR); }
#endif
INLINE void enrol(Link *link) { (void)link; }
INLINE void strike_off(Link *link) { (void)link; }
INLINE void heed_failure(void) {}
#endif

/* The message goes to `failure_stream`, between this and `end_failure`. */
static const Site *begin_failure(int32_t site) {
  static const Site nowhere = {"error: ", "\n"};
  claim_failure();
  if (!failure_stream) failure_stream = stderr;
  if (site < 0) site = current_statement;
  const Site *where = site < 0 ? &nowhere : &program->sites[site];
  fputs(where->before, failure_stream);
  return where;
}

static _Noreturn void end_failure(const Site *where) {
  fputs(where->after, failure_stream);
  give_up();
}

RARE __attribute__((cold)) _Noreturn void fail_with(int32_t site, const char *text, int32_t first,
                                                    int32_t second) {
  const Site *where = begin_failure(site);
  for (; *text; text++) {
    if (*text == 1 || *text == 2) fprintf(failure_stream, "%d", *text == 1 ? first : second);
    else fputc(*text, failure_stream);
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
  heed_failure();
  if (UNLIKELY(++call_depth > DEEPEST_RECURSION ||
               (uintptr_t)__builtin_frame_address(0) < stack_floor))
    fail_with(site, "recursion is too deep: \1 calls have not returned", call_depth - 1, 0);
}

INLINE void leave_recursion(void) { call_depth--; }

/* Stacks take address space, not memory, so they are large unless address space is rationed. */
RARE size_t stack_bytes_for(int threads) {
  size_t bytes = (size_t)1 << 30;
  const int resources[] = {RLIMIT_AS, RLIMIT_DATA};
  for (int k = 0; k < 2; k++) {
    struct rlimit limit;
    if (getrlimit(resources[k], &limit) != 0) continue;
    while (bytes > 1 << 20 && bytes * threads > limit.rlim_cur / 8) bytes /= 2;
  }
  return bytes;
}

typedef struct {
  const char *name;
  int *value;
} Option;

/* The list ends with an option that has no name. Prints the usage if the arguments do not fit. */
RARE bool parse_options(const Option *options, int argc, char **argv) {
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
RARE int finish_output(void) {
  if (fflush(stdout) == 0 && !ferror(stdout)) return 0;
  perror("error: cannot write the output");
  return EXIT_USAGE;
}
