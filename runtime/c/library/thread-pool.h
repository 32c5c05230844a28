/*
 * A library's thread pool. Its threads have the large stacks that a caller's thread lacks, and last
 * from call to call. The caller and thread 0 take turns:
 *
 *   caller     run_on_pool(task) ... waits ...... returns
 *   thread 0   waits ............... task() ..... waits
 *
 * A failure unwinds every thread, and the next call starts a new pool.
 */
#ifndef NESSIE_LIBRARY_THREAD_POOL_H
#define NESSIE_LIBRARY_THREAD_POOL_H

#include "../threads/processors.h"
#include "../threads/start-threads.h"
#include "../vectors/live-lists.h"
#include "cpu.h"

#include <setjmp.h>

enum { SPINS_BEFORE_WAIT = 1000 };
typedef enum { CALLERS_TURN, POOLS_TURN, STOPPED } Turn;

static struct {
  pthread_mutex_t lock;
  pthread_cond_t change;
  int size, spins, stopped, waiting, turn;
  void (*task)(void);
} thread_pool;

static _Thread_local jmp_buf unwind_point;

static void pass_turn(Turn turn) {
  __atomic_store_n(&thread_pool.turn, (int)turn, __ATOMIC_SEQ_CST);
  if (__atomic_load_n(&thread_pool.waiting, __ATOMIC_SEQ_CST) == 0) return;
  pthread_mutex_lock(&thread_pool.lock);
  pthread_cond_broadcast(&thread_pool.change);
  pthread_mutex_unlock(&thread_pool.lock);
}

static Turn current_turn(void) { return (Turn)__atomic_load_n(&thread_pool.turn, __ATOMIC_SEQ_CST); }

/* A short call, or the gap between two, is over sooner than a sleeping thread would wake. */
static Turn turn_after(Turn turn) {
  for (int spins = 0; spins < thread_pool.spins; spins++) {
    if (current_turn() != turn) return current_turn();
#if defined(__x86_64__) && !defined(__NVCC__)
    __builtin_ia32_pause();
#endif
  }
  pthread_mutex_lock(&thread_pool.lock);
  __atomic_fetch_add(&thread_pool.waiting, 1, __ATOMIC_SEQ_CST);
  while (current_turn() == turn) pthread_cond_wait(&thread_pool.change, &thread_pool.lock);
  __atomic_fetch_sub(&thread_pool.waiting, 1, __ATOMIC_SEQ_CST);
  pthread_mutex_unlock(&thread_pool.lock);
  return current_turn();
}

/* Jobs live on their owners' stacks, so no thread unwinds until all have stopped. */
static _Noreturn void unwind_thread(void) {
  __atomic_store_n(&is_cancelled, true, __ATOMIC_SEQ_CST);
  end_work();
  pthread_mutex_lock(&thread_pool.lock);
  bool is_last = ++thread_pool.stopped == thread_pool.size;
  if (is_last) __atomic_store_n(&thread_pool.turn, (int)STOPPED, __ATOMIC_SEQ_CST);
  pthread_cond_broadcast(&thread_pool.change);
  while (thread_pool.stopped < thread_pool.size) pthread_cond_wait(&thread_pool.change, &thread_pool.lock);
  pthread_mutex_unlock(&thread_pool.lock);
  longjmp(unwind_point, 1);
}

static void claim_failure(void) {
  if (__atomic_exchange_n(&is_cancelled, true, __ATOMIC_SEQ_CST)) unwind_thread();
}

static void run_pool_thread(int number) {
  if (setjmp(unwind_point)) return;
  thread_number = number;
  begin_work(thread_number);
  for (; thread_number == 0 && turn_after(CALLERS_TURN) == POOLS_TURN; pass_turn(CALLERS_TURN)) thread_pool.task();
  unwind_thread();
}

static void prepare_pool(int size) { prepare_team(thread_pool.size = size); }

static bool start_pool(int wanted) {
  memset(&thread_pool, 0, sizeof thread_pool);
  is_cancelled = false;
  failure_handler.claim = claim_failure, failure_handler.stop = unwind_thread;
  thread_pool.spins = count_processors() > 1 ? SPINS_BEFORE_WAIT : 0;
  pthread_mutex_init(&thread_pool.lock, NULL);
  pthread_cond_init(&thread_pool.change, NULL);
  return start_threads(wanted, prepare_pool, run_pool_thread);
}

static void stop_pool(void) {
  if (thread_pool.size == 0) return;
  pass_turn(STOPPED);
  join_threads();
  pthread_cond_destroy(&thread_pool.change);
  pthread_mutex_destroy(&thread_pool.lock);
  thread_pool.size = 0;
}

/* Says whether the task has run to its end. If not, there is no thread pool any more. */
static bool run_on_pool(void (*task)(void)) {
  thread_pool.task = task;
  pass_turn(POOLS_TURN);
  if (turn_after(POOLS_TURN) == CALLERS_TURN) return true;
  stop_pool();
  return false;
}

#endif
