/* Starts numbered threads, on stacks with room for deep recursion. */
#ifndef NESSIE_THREADS_START_THREADS_H
#define NESSIE_THREADS_START_THREADS_H

#include "../core/stack.h"

/* What the runtime and the C library may need beyond the deepest call. */
enum { LARGEST_MARGIN = 1 << 20 };

static struct {
  pthread_mutex_t gate;
  void (*run)(int number);
  size_t stack_bytes;
  int count;
  pthread_t ids[MAX_THREADS];
} started;

static void *run_numbered(void *number) {
  /* Until the gate opens, it is not known how many threads there are. */
  pthread_mutex_lock(&started.gate);
  pthread_mutex_unlock(&started.gate);
  size_t margin = started.stack_bytes / 4 < LARGEST_MARGIN ? started.stack_bytes / 4 : (size_t)LARGEST_MARGIN;
  stack_limit = (uintptr_t)__builtin_frame_address(0) - started.stack_bytes + margin;
  started.run((int)(intptr_t)number);
  return NULL;
}

/* Makes as many as the system allows, and says whether it made any. `prepare` gets their number before they run. */
static bool start_threads(int wanted, void (*prepare)(int count), void (*run)(int number)) {
  if (wanted > MAX_THREADS) wanted = MAX_THREADS;
  started.run = run, started.count = 0, started.stack_bytes = stack_bytes_for(wanted);
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_mutex_init(&started.gate, NULL);
  pthread_mutex_lock(&started.gate);
  while (started.count < wanted) {
    void *number = (void *)(intptr_t)started.count;
    bool is_sized = pthread_attr_setstacksize(&attributes, started.stack_bytes) == 0;
    if (is_sized && pthread_create(&started.ids[started.count], &attributes, run_numbered, number) == 0) started.count++;
    else if (started.count == 0 && started.stack_bytes > SMALLEST_STACK) started.stack_bytes /= 2;
    else break;
  }
  prepare(started.count);
  pthread_mutex_unlock(&started.gate);
  pthread_attr_destroy(&attributes);
  return started.count > 0;
}

static void join_threads(void) {
  for (int k = 0; k < started.count; k++) pthread_join(started.ids[k], NULL);
}

#endif
