/*
 * Keeping the ranks in step. All of them run the host code, with the same scalars, and rank 0 alone
 * has effects. Between collectives the ranks drift apart, so two orders are enforced: no effect
 * comes before the end of an earlier kernel, which might fail, and no failure before an earlier effect.
 */
#ifndef NESSIE_MPI_RANKS_H
#define NESSIE_MPI_RANKS_H

#include "prelude.h"
#include "../c/vectors/vectors.h"
#include "net/interface.h"

GLOBAL struct {
  bool work_is_unconfirmed, effects_are_unconfirmed;
  /* Whether this rank is running its own share of a kernel, and not what every rank runs. */
  bool is_in_kernel;
  /* If not 0, the number that frames each report on standard error, for a launcher to find. */
  int mark;
  char *stack_top;
} ranks;

/* Comes before all communication, so a rank that fails can be sure that the others will call it too. */
static void confirm_effects(void) {
  if (LIKELY(!ranks.effects_are_unconfirmed)) return;
  ranks.effects_are_unconfirmed = false;
  fflush(stdout);
  net_barrier();
}

/* Whether this rank is the one to have the effect. */
static bool begin_effect(void) {
  if (ranks.work_is_unconfirmed) net_barrier();
  ranks.work_is_unconfirmed = false;
  ranks.effects_are_unconfirmed = true;
  return net_rank == 0;
}

static NetDelivery exchange(const void *records, const int32_t *destinations, size_t count, size_t bytes) {
  confirm_effects();
  return net_exchange(records, destinations, count, bytes);
}

static void broadcast(void *data, size_t bytes) {
  confirm_effects();
  net_broadcast(data, bytes, 0);
}

/* `combine` gets a pointer to the size as its context. */
static void reduce(void *value, size_t bytes, void (*combine)(void *, const void *, void *)) {
  confirm_effects();
  if (bytes > 0) net_reduce(value, (NetOperator){bytes, combine, &bytes, true});
}

static void combine_or(void *left, const void *right, void *bytes) {
  for (size_t k = 0, count = *(size_t *)bytes; k < count; k++) ((char *)left)[k] |= ((const char *)right)[k];
}

static void combine_max(void *left, const void *right, void *unused) {
  *(double *)left = fmax(*(double *)left, *(const double *)right);
}

static double max_over_ranks(double value) {
  reduce(&value, sizeof value, combine_max);
  return value;
}

/* The clock reads the same on all ranks: the time at which the last one got here. */
static double shared_reading;

NOINLINE int32_t global_clock_seconds(void) { return (int32_t)(shared_reading = max_over_ranks(net_clock())); }

NOINLINE int32_t global_clock_fraction(void) { return (int32_t)(fmod(shared_reading, 1) * 1e9); }

/* How long a rank waits for rank 0 to report a failure that they probably share. */
enum { GRACE_SECONDS = 5, KEPT_STACK = 1 << 16 };

static void begin_report(FILE *stream) {
  if (ranks.mark) fprintf(stream, "<%d>", ranks.mark);
}

static void end_report(FILE *stream, int code) {
  if (ranks.mark) fprintf(stream, "</%d %d>\n", ranks.mark, code);
  fflush(stream);
}

static void claim_failure(void) {
  fflush(stdout);
  if (net_rank != 0) {
    /* Nothing returns from here, so the ranks need not all hold the frames of an endless recursion. */
    char *kept = (char *)(((uintptr_t)__builtin_frame_address(0) + 2 * KEPT_STACK) & -KEPT_STACK);
    if (kept < ranks.stack_top) madvise(kept, ranks.stack_top - kept, MADV_DONTNEED);
    if (!ranks.is_in_kernel) sleep(GRACE_SECONDS);
    confirm_effects();
  }
  begin_report(stderr);
}

static _Noreturn void abort_ranks(void) {
  end_report(stderr, EXIT_RUNTIME_ERROR);
  net_abort(EXIT_RUNTIME_ERROR);
}

#endif
