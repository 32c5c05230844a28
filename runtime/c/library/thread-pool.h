/*
 * A library's own threads. They have the large stacks that a caller's thread lacks, and last from
 * call to call. The caller and the first of them take turns. A failure disbands them all.
 */
#ifndef NESSIE_LIBRARY_THREAD_POOL_H
#define NESSIE_LIBRARY_THREAD_POOL_H

#include "../core/stack.h"
#include "../threads/processors.h"
#include "../vectors/live-lists.h"
#include "cpu.h"

#include <setjmp.h>

enum { MOST_HANDS = 1024, SPINS_BEFORE_WAIT = 1000 };
typedef enum { CALLERS_TURN, CREWS_TURN, DISBANDED } Turn;

static struct {
  pthread_mutex_t lock;
  pthread_cond_t change;
  int size, spins, stopped, waiting, turn;
  size_t stack_bytes;
  void (*task)(void);
  pthread_t threads[MOST_HANDS];
} crew;

static _Thread_local jmp_buf way_out;

static void pass_turn(Turn turn) {
  __atomic_store_n(&crew.turn, (int)turn, __ATOMIC_SEQ_CST);
  if (__atomic_load_n(&crew.waiting, __ATOMIC_SEQ_CST) == 0) return;
  pthread_mutex_lock(&crew.lock);
  pthread_cond_broadcast(&crew.change);
  pthread_mutex_unlock(&crew.lock);
}

static Turn current_turn(void) { return (Turn)__atomic_load_n(&crew.turn, __ATOMIC_SEQ_CST); }

/* A short call, or the gap between two, is over sooner than a sleeping thread would wake. */
static Turn turn_after(Turn turn) {
  for (int spins = 0; spins < crew.spins; spins++) {
    if (current_turn() != turn) return current_turn();
#if defined(__x86_64__) && !defined(__NVCC__)
    __builtin_ia32_pause();
#endif
  }
  pthread_mutex_lock(&crew.lock);
  __atomic_fetch_add(&crew.waiting, 1, __ATOMIC_SEQ_CST);
  while (current_turn() == turn) pthread_cond_wait(&crew.change, &crew.lock);
  __atomic_fetch_sub(&crew.waiting, 1, __ATOMIC_SEQ_CST);
  pthread_mutex_unlock(&crew.lock);
  return current_turn();
}

/* Jobs live on their owners' stacks, so no thread unwinds until all have stopped. */
static _Noreturn void give_up(void) {
  __atomic_store_n(&is_cancelled, true, __ATOMIC_SEQ_CST);
  end_work();
  pthread_mutex_lock(&crew.lock);
  bool is_last = ++crew.stopped == crew.size;
  if (is_last) __atomic_store_n(&crew.turn, (int)DISBANDED, __ATOMIC_SEQ_CST);
  pthread_cond_broadcast(&crew.change);
  while (crew.stopped < crew.size) pthread_cond_wait(&crew.change, &crew.lock);
  pthread_mutex_unlock(&crew.lock);
  longjmp(way_out, 1);
}

static void claim_failure(void) {
  if (__atomic_exchange_n(&is_cancelled, true, __ATOMIC_SEQ_CST)) give_up();
}

static void *live(void *number) {
  if (setjmp(way_out)) return NULL;
  thread_number = (int)(intptr_t)number;
  /* Until the lock is free, it is not known how many threads there are. */
  pthread_mutex_lock(&crew.lock);
  pthread_mutex_unlock(&crew.lock);
  stack_floor = (uintptr_t)__builtin_frame_address(0) - crew.stack_bytes + crew.stack_bytes / 8;
  begin_work(thread_number);
  for (; thread_number == 0 && turn_after(CALLERS_TURN) == CREWS_TURN; pass_turn(CALLERS_TURN)) crew.task();
  give_up();
}

/* Makes as many of the threads as the system allows. Says whether it made any. */
static bool form_crew(int wanted) {
  wanted = min_int(wanted, MOST_HANDS);
  memset(&crew, 0, sizeof crew);
  is_cancelled = false;
  failure_handler.claim = claim_failure, failure_handler.stop = give_up;
  crew.spins = count_processors() > 1 ? SPINS_BEFORE_WAIT : 0;
  crew.stack_bytes = stack_bytes_for(wanted);
  pthread_mutex_init(&crew.lock, NULL);
  pthread_cond_init(&crew.change, NULL);
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_mutex_lock(&crew.lock);
  while (crew.size < wanted) {
    pthread_attr_setstacksize(&attributes, crew.stack_bytes);
    if (pthread_create(&crew.threads[crew.size], &attributes, live, (void *)(intptr_t)crew.size) == 0) crew.size++;
    else if (crew.size == 0 && crew.stack_bytes > 1 << 20) crew.stack_bytes /= 2;
    else break;
  }
  prepare_crew(crew.size);
  pthread_mutex_unlock(&crew.lock);
  pthread_attr_destroy(&attributes);
  return crew.size > 0;
}

static void disband_crew(void) {
  if (crew.size == 0) return;
  pass_turn(DISBANDED);
  for (int k = 0; k < crew.size; k++) pthread_join(crew.threads[k], NULL);
  pthread_cond_destroy(&crew.change);
  pthread_mutex_destroy(&crew.lock);
  crew.size = 0;
}

/* Says whether the task has run to its end. If not, there is no crew any more. */
static bool run_on_crew(void (*task)(void)) {
  crew.task = task;
  pass_turn(CREWS_TURN);
  if (turn_after(CREWS_TURN) == CALLERS_TURN) return true;
  disband_crew();
  return false;
}

#endif
