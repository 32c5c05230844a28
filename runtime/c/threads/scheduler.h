/*
 * A work-stealing scheduler. A job is a function and a count of blocks:
 *
 *   launch(run, &arguments, 3);     calls run(&arguments, k) for k = 0, 1, 2, and waits for all
 *
 * Its owner pushes it on its own stack of jobs and starts on it, and an idle worker steals blocks of
 * the oldest job that it can find. Jobs nest freely, and an owner that waits for its thieves steals
 * meanwhile, which OpenMP's tasks may not.
 * Nothing here affects results: which thread runs a block is the only thing decided.
 */
#ifndef NESSIE_THREADS_SCHEDULER_H
#define NESSIE_THREADS_SCHEDULER_H

#include "../core/failure.h"
#include "../scalars/scalars.h"

enum { MAX_STRIPES = 16 };

typedef struct {
  void (*run)(void *environment, int32_t block);
  void *environment;
  int32_t count;
  atomic_int next, thieves, taken[MAX_STRIPES];
} Job;

enum { MAX_NESTED_JOBS = 64, MAX_BLOCKS = 1024 };
/* Claiming a block stalls a kernel that streams, so once there are enough blocks they grow instead. */
enum { TARGET_BLOCKS = 256, MAX_GRAINS_PER_BLOCK = 16 };
/* A thread keeps this many jobs stealable, so that a thief finds a large one; more would only cost. */
enum { STEALABLE_JOBS = 3 };
enum { SPINS_BEFORE_YIELD = 2000, SPINS_BEFORE_SLEEP = 12000 };

typedef struct {
  _Alignas(128) atomic_int stealable; /* the weights of its jobs that have unclaimed blocks */
  _Alignas(128) atomic_bool locked;
  int depth;
  Job *jobs[MAX_NESTED_JOBS];
} Worker;

GLOBAL struct {
  Worker workers[MAX_THREADS];
  int size;
  _Alignas(128) atomic_int idle;
  _Alignas(128) atomic_int sleeping;
  atomic_bool finished;
  atomic_llong kernels, dispatches;
} team;

static pthread_mutex_t sleep_lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t work_available = PTHREAD_COND_INITIALIZER;
GLOBAL _Thread_local Worker *this_worker;
GLOBAL _Thread_local const Job *stolen_job; /* another thread's job that this one is working on */
GLOBAL _Thread_local int64_t kernels_run, jobs_launched;

INLINE void count_kernel(void) { kernels_run++; }

static void back_off(int spins) {
  if (spins >= SPINS_BEFORE_YIELD) sched_yield();
#if defined(__x86_64__)
  __builtin_ia32_pause();
#endif
}

static void lock_jobs(Worker *worker) {
  for (int spins = 0; atomic_exchange_explicit(&worker->locked, true, memory_order_acquire);)
    back_off(spins++);
}

static void unlock_jobs(Worker *worker) {
  atomic_store_explicit(&worker->locked, false, memory_order_release);
}

/* One job of many blocks is as good as several small ones. */
static int weight_of(const Job *job) { return job->count > 2 * STEALABLE_JOBS ? STEALABLE_JOBS : 1; }

/*
 * `next` says whether a block is left, and the stripes say which. A thread starts on its own stripe,
 * so it streams through memory, and meets in its cache what it wrote in the last kernel.
 */
static void claim_blocks(Job *job, Worker *owner) {
  int stripes = weight_of(job) == 1 ? 1 : min_i32(team.size, MAX_STRIPES);
  int stripe = (int)(this_worker - team.workers) % stripes;
  for (int32_t ticket; (ticket = atomic_fetch_add(&job->next, 1)) < job->count;) {
    if (ticket == job->count - 1) atomic_fetch_sub(&owner->stealable, weight_of(job));
    int32_t block = ticket;
    for (; stripes > 1; stripe = (stripe + 1) % stripes) {
      block = job->count * stripe / stripes + atomic_fetch_add(&job->taken[stripe], 1);
      if (block < job->count * (stripe + 1) / stripes) break;
    }
    check_cancelled();
    job->run(job->environment, block);
  }
}

/* Works on another thread's job, if there is one. The caller counts as idle before and after. */
static bool steal_work(void) {
  int me = (int)(this_worker - team.workers);
  for (int k = 1; k < team.size; k++) {
    Worker *owner = &team.workers[(me + k) % team.size];
    if (atomic_load(&owner->stealable) <= 0) continue;
    Job *found = NULL;
    lock_jobs(owner);
    for (int d = 0; d < owner->depth && !found; d++)
      if (atomic_load(&owner->jobs[d]->next) < owner->jobs[d]->count) found = owner->jobs[d];
    if (found) atomic_fetch_add(&found->thieves, 1);
    unlock_jobs(owner);
    if (!found) continue;
    atomic_fetch_sub(&team.idle, 1);
    const Job *outer = stolen_job;
    stolen_job = found;
    claim_blocks(found, owner);
    stolen_job = outer;
    atomic_fetch_add(&team.idle, 1);
    atomic_fetch_sub(&found->thieves, 1);
    return true;
  }
  return false;
}

static void wake_team(void) {
  pthread_mutex_lock(&sleep_lock);
  pthread_cond_broadcast(&work_available);
  pthread_mutex_unlock(&sleep_lock);
}

static void wait_for_work(void) {
  pthread_mutex_lock(&sleep_lock);
  atomic_fetch_add(&team.sleeping, 1);
  bool needed = atomic_load(&team.finished);
  for (int k = 0; k < team.size; k++) needed |= atomic_load(&team.workers[k].stealable) > 0;
  if (!needed) pthread_cond_wait(&work_available, &sleep_lock);
  atomic_fetch_sub(&team.sleeping, 1);
  pthread_mutex_unlock(&sleep_lock);
}

/* Threads that failed, or that a fork left behind, may have left these in any state. */
NOINLINE void prepare_team(int size) {
  memset(team.workers, 0, size * sizeof(Worker));
  team.size = size;
  team.idle = size - 1;
  team.sleeping = 0;
  team.finished = false;
  pthread_mutex_init(&sleep_lock, NULL);
  pthread_cond_init(&work_available, NULL);
}

NOINLINE void end_work(void) {
  atomic_store(&team.finished, true);
  wake_team();
}

/* Returns at once for thread 0. The others help it, until `end_work`. */
NOINLINE void begin_work(int number) {
  this_worker = &team.workers[number];
  if (number == 0) return;
  for (int spins = 0; !atomic_load(&team.finished);) {
    if (steal_work()) spins = 0;
    else if (++spins < SPINS_BEFORE_SLEEP) back_off(spins);
    else wait_for_work(), spins = 0;
  }
}

NOINLINE void launch(void (*run)(void *, int32_t), void *environment, int32_t count) {
  jobs_launched++;
  if (team.size == 1 || count == 1 || this_worker->depth == MAX_NESTED_JOBS) {
    for (int32_t block = 0; block < count; block++) run(environment, block);
    return;
  }
  Job job = {run, environment, count, 0, 0, {0}};
  lock_jobs(this_worker);
  this_worker->jobs[this_worker->depth++] = &job;
  atomic_fetch_add(&this_worker->stealable, weight_of(&job));
  unlock_jobs(this_worker);
  if (atomic_load(&team.sleeping) > 0) wake_team();
  claim_blocks(&job, this_worker);
  lock_jobs(this_worker);
  this_worker->depth--;
  unlock_jobs(this_worker);
  if (atomic_load(&job.thieves) == 0) return;
  atomic_fetch_add(&team.idle, 1);
  for (int spins = 0; atomic_load(&job.thieves) > 0;) {
    check_cancelled();
    if (steal_work()) spins = 0;
    else back_off(spins < SPINS_BEFORE_YIELD ? spins++ : spins);
  }
  atomic_fetch_sub(&team.idle, 1);
}

INLINE int32_t thread_count(void) { return team.size; }

/* Whether work of unknown size should become a job that others can steal. */
INLINE bool should_spawn(void) {
  return atomic_load_explicit(&this_worker->stealable, memory_order_relaxed) < STEALABLE_JOBS &&
         team.size > 1 && this_worker->depth < MAX_NESTED_JOBS &&
         (!stolen_job || stolen_job->count - atomic_load_explicit(&stolen_job->next, memory_order_relaxed) < STEALABLE_JOBS);
}

NOINLINE int32_t choose_block_size(int32_t work, int32_t grain, bool fixed) {
  int32_t size = (work - 1) / MAX_BLOCKS + 1;
  if (grain == 0) return max_i32(size, 3);
  int32_t large = max_i32(grain, min_i32(work / TARGET_BLOCKS, MAX_GRAINS_PER_BLOCK * grain));
  size = grain == 1 ? size : (max_i32(size, large) + 63) & ~63;
  if (fixed && size > 1) return size;
  bool wanted = grain > 64 ? atomic_load(&team.idle) > 0
                           : should_spawn() || (team.size > 1 && work >= MAX_BLOCKS * grain);
  return wanted ? size : 0;
}

/*
 * The size of a kernel's blocks, or 0 to run it whole. A grain of 0 forces tiny blocks. If `fixed`,
 * the grouping shows in the result, and then it depends on the sizes alone.
 */
INLINE int32_t block_size(int32_t work, int32_t grain, bool fixed) {
  return work <= grain ? 0 : choose_block_size(work, grain, fixed);
}

#endif
