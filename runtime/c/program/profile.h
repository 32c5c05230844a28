/*
 * What a program that was compiled for profiling records: `runtime/js/profile.ts`, per thread.
 * A kernel's time is that of the thread that launched it, less that of the launches inside it.
 */
#ifndef NESSIE_PROGRAM_PROFILE_H
#define NESSIE_PROGRAM_PROFILE_H

#include "../vectors/vectors.h"

#define PROFILED

enum { TIMELINE_ALL = 20000, TIMELINE_LONG = 100000, LONG_NANOSECONDS = 20000 };

typedef struct {
  long long launches, positions, segments, nanoseconds;
} KernelTotals;

typedef struct {
  long long start, inner;
} OpenLaunch;

typedef struct {
  _Alignas(128) KernelTotals *kernels;
  OpenLaunch *open; /* innermost last */
  size_t kernel_room, open_room, open_count;
} Recorder;

static Recorder recorders[MAX_THREADS];

static struct {
  atomic_int count;
  struct {
    int32_t kernel, thread;
    long long start, nanoseconds;
  } launches[TIMELINE_LONG];
} timeline;

static long long nanoseconds_now(void) {
  struct timespec reading;
  clock_gettime(CLOCK_MONOTONIC, &reading);
  return reading.tv_sec * 1000000000LL + reading.tv_nsec;
}

/* The array, with room for item number `index`. What is new is zero. */
static void *with_room(void *items, size_t *room, size_t index, size_t item_bytes) {
  if (index < *room) return items;
  size_t more = 2 * index + 64;
  char *grown = realloc(items, more * item_bytes);
  if (!grown) out_of_memory(more * item_bytes);
  memset(grown + *room * item_bytes, 0, (more - *room) * item_bytes);
  *room = more;
  return grown;
}

NOINLINE void begin_kernel(int32_t kernel) {
  Recorder *mine = &recorders[this_worker - team.workers];
  mine->kernels = with_room(mine->kernels, &mine->kernel_room, kernel, sizeof(KernelTotals));
  mine->open = with_room(mine->open, &mine->open_room, mine->open_count, sizeof(OpenLaunch));
  mine->open[mine->open_count++] = (OpenLaunch){nanoseconds_now(), 0};
}

NOINLINE void end_kernel(int32_t kernel, int32_t positions, int32_t segments) {
  int32_t thread = (int32_t)(this_worker - team.workers);
  Recorder *mine = &recorders[thread];
  OpenLaunch launch = mine->open[--mine->open_count];
  long long nanoseconds = nanoseconds_now() - launch.start;
  if (mine->open_count > 0) mine->open[mine->open_count - 1].inner += nanoseconds;
  KernelTotals *totals = &mine->kernels[kernel];
  totals->launches++;
  totals->positions += positions;
  totals->segments += segments;
  totals->nanoseconds += nanoseconds - launch.inner;

  int limit = nanoseconds < LONG_NANOSECONDS ? TIMELINE_ALL : TIMELINE_LONG;
  if (atomic_load(&timeline.count) >= limit) return;
  int slot = atomic_fetch_add(&timeline.count, 1);
  if (slot >= TIMELINE_LONG) return;
  timeline.launches[slot].kernel = kernel;
  timeline.launches[slot].thread = thread;
  timeline.launches[slot].start = launch.start;
  timeline.launches[slot].nanoseconds = nanoseconds;
}

static void write_totals(FILE *out) {
  size_t count = 0;
  for (int t = 0; t < team.size; t++)
    if (recorders[t].kernel_room > count) count = recorders[t].kernel_room;
  for (size_t k = 0; k < count; k++) {
    KernelTotals sum = {0};
    for (int t = 0; t < team.size; t++) {
      if (k >= recorders[t].kernel_room) continue;
      KernelTotals part = recorders[t].kernels[k];
      sum.launches += part.launches, sum.nanoseconds += part.nanoseconds;
      sum.positions += part.positions, sum.segments += part.segments;
    }
    fprintf(out, "%s{\"launches\":%lld,\"onDevice\":0,\"positions\":%lld,\"segments\":%lld,\"seconds\":%llde-9}",
            k ? "," : "", sum.launches, sum.positions, sum.segments, sum.nanoseconds);
  }
}

static void write_timeline(FILE *out) {
  int count = min_i32(timeline.count, TIMELINE_LONG);
  long long origin = timeline.launches[0].start;
  for (int k = 0; k < count; k++)
    if (timeline.launches[k].start < origin) origin = timeline.launches[k].start;
  for (int k = 0; k < count; k++)
    fprintf(out, "%s[%d,%d,%llde-9,%llde-9]", k ? "," : "", timeline.launches[k].kernel,
            timeline.launches[k].thread, timeline.launches[k].start - origin,
            timeline.launches[k].nanoseconds);
}

/* Writes the field `timings` of the statistics, after a comma. */
static void report_timings(int descriptor) {
  FILE *out = fdopen(dup(descriptor), "w");
  if (!out) return;
  fputs(",\"timings\":{\"kernels\":[", out);
  write_totals(out);
  fputs("],\"launches\":[", out);
  write_timeline(out);
  fputs("]}", out);
  fclose(out);
}

#endif
