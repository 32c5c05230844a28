/*
 * Sharing work among the OpenMP team. A job is a numbered set of blocks; its owner publishes it and
 * starts on it, and idle threads claim blocks of the oldest job they can find. Jobs nest freely, and
 * an owner that waits for its helpers helps others meanwhile, which OpenMP's own tasks may not.
 * Nothing here affects results: which thread runs a block is the only thing decided.
 */
#ifndef NESSIE_THREADS_SCHEDULER_H
#define NESSIE_THREADS_SCHEDULER_H

#include "../core/failure.h"
#include "../scalars/scalars.h"

enum { MOST_STRIPES = 16 };

typedef struct {
  void (*run)(void *environment, int32_t block);
  void *environment;
  int32_t count;
  atomic_int next, helpers, taken[MOST_STRIPES];
} Job;

enum { MOST_THREADS = 1024, MOST_NESTED_JOBS = 64, MOST_BLOCKS = 1024 };
/* Claiming a block stalls a kernel that streams, so once there are enough blocks they grow instead. */
enum { ENOUGH_BLOCKS = 256, AMPLE_GRAINS = 16 };
/* A thread keeps this many jobs on offer, so that a thief finds a large one; more would only cost. */
enum { JOBS_ON_OFFER = 3 };
enum { SPINS_BEFORE_YIELD = 2000, SPINS_BEFORE_SLEEP = 12000 };

typedef struct {
  _Alignas(128) atomic_int open; /* the weights of its jobs that have unclaimed blocks */
  _Alignas(128) atomic_bool locked;
  int depth;
  Job *jobs[MOST_NESTED_JOBS];
} Worker;

static struct {
  Worker workers[MOST_THREADS];
  int size;
  _Alignas(128) atomic_int idle;
  _Alignas(128) atomic_int sleeping;
  atomic_bool finished;
  atomic_llong kernels, dispatches;
} team;

static pthread_mutex_t bedroom = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t alarm_clock = PTHREAD_COND_INITIALIZER;
static _Thread_local Worker *self;
static _Thread_local const Job *helping; /* another thread's job that this one is working on */
static _Thread_local int64_t kernels_run, jobs_published;

INLINE void count_kernel(void) { kernels_run++; }

static void relax(int spins) {
  if (spins >= SPINS_BEFORE_YIELD) sched_yield();
#if defined(__x86_64__)
  __builtin_ia32_pause();
#endif
}

static void lock_jobs(Worker *worker) {
  for (int spins = 0; atomic_exchange_explicit(&worker->locked, true, memory_order_acquire);)
    relax(spins++);
}

static void unlock_jobs(Worker *worker) {
  atomic_store_explicit(&worker->locked, false, memory_order_release);
}

/* One job of many blocks is offer enough. */
static int weight_of(const Job *job) { return job->count > 2 * JOBS_ON_OFFER ? JOBS_ON_OFFER : 1; }

/*
 * `next` says whether a block is left, and the stripes say which. A thread starts on its own stripe,
 * so it streams through memory, and meets in its cache what it wrote in the last kernel.
 */
static void claim_blocks(Job *job, Worker *owner) {
  int stripes = weight_of(job) == 1 ? 1 : min_int(team.size, MOST_STRIPES);
  int stripe = (int)(self - team.workers) % stripes;
  for (int32_t ticket; (ticket = atomic_fetch_add(&job->next, 1)) < job->count;) {
    if (ticket == job->count - 1) atomic_fetch_sub(&owner->open, weight_of(job));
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
static bool help(void) {
  int me = (int)(self - team.workers);
  for (int k = 1; k < team.size; k++) {
    Worker *owner = &team.workers[(me + k) % team.size];
    if (atomic_load(&owner->open) <= 0) continue;
    Job *found = NULL;
    lock_jobs(owner);
    for (int d = 0; d < owner->depth && !found; d++)
      if (atomic_load(&owner->jobs[d]->next) < owner->jobs[d]->count) found = owner->jobs[d];
    if (found) atomic_fetch_add(&found->helpers, 1);
    unlock_jobs(owner);
    if (!found) continue;
    atomic_fetch_sub(&team.idle, 1);
    const Job *outer = helping;
    helping = found;
    claim_blocks(found, owner);
    helping = outer;
    atomic_fetch_add(&team.idle, 1);
    atomic_fetch_sub(&found->helpers, 1);
    return true;
  }
  return false;
}

static void wake_team(void) {
  pthread_mutex_lock(&bedroom);
  pthread_cond_broadcast(&alarm_clock);
  pthread_mutex_unlock(&bedroom);
}

static void sleep_until_needed(void) {
  pthread_mutex_lock(&bedroom);
  atomic_fetch_add(&team.sleeping, 1);
  bool needed = atomic_load(&team.finished);
  for (int k = 0; k < team.size; k++) needed |= atomic_load(&team.workers[k].open) > 0;
  if (!needed) pthread_cond_wait(&alarm_clock, &bedroom);
  atomic_fetch_sub(&team.sleeping, 1);
  pthread_mutex_unlock(&bedroom);
}

/* The life of every thread but the first. */
RARE void serve(void) {
  for (int spins = 0; !atomic_load(&team.finished);) {
    if (help()) spins = 0;
    else if (++spins < SPINS_BEFORE_SLEEP) relax(spins);
    else sleep_until_needed(), spins = 0;
  }
}

RARE void launch(void (*run)(void *, int32_t), void *environment, int32_t count) {
  jobs_published++;
  if (team.size == 1 || count == 1 || self->depth == MOST_NESTED_JOBS) {
    for (int32_t block = 0; block < count; block++) run(environment, block);
    return;
  }
  Job job = {run, environment, count, 0, 0, {0}};
  lock_jobs(self);
  self->jobs[self->depth++] = &job;
  atomic_fetch_add(&self->open, weight_of(&job));
  unlock_jobs(self);
  if (atomic_load(&team.sleeping) > 0) wake_team();
  claim_blocks(&job, self);
  lock_jobs(self);
  self->depth--;
  unlock_jobs(self);
  if (atomic_load(&job.helpers) == 0) return;
  atomic_fetch_add(&team.idle, 1);
  for (int spins = 0; atomic_load(&job.helpers) > 0;) {
    check_cancelled();
    if (help()) spins = 0;
    else relax(spins < SPINS_BEFORE_YIELD ? spins++ : spins);
  }
  atomic_fetch_sub(&team.idle, 1);
}

/* Whether work of unknown size should be offered to other threads. */
INLINE bool should_offer(void) {
  return atomic_load_explicit(&self->open, memory_order_relaxed) < JOBS_ON_OFFER &&
         team.size > 1 && self->depth < MOST_NESTED_JOBS &&
         (!helping || helping->count - atomic_load_explicit(&helping->next, memory_order_relaxed) < JOBS_ON_OFFER);
}

RARE int32_t choose_block_size(int32_t work, int32_t grain, bool fixed) {
  int32_t size = (work - 1) / MOST_BLOCKS + 1;
  if (grain == 0) return max_int(size, 3);
  int32_t ample = max_int(grain, min_int(work / ENOUGH_BLOCKS, AMPLE_GRAINS * grain));
  size = grain == 1 ? size : (max_int(size, ample) + 63) & ~63;
  if (fixed && size > 1) return size;
  bool wanted = grain > 64 ? atomic_load(&team.idle) > 0
                           : should_offer() || (team.size > 1 && work >= MOST_BLOCKS * grain);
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
