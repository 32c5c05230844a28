/*
 * Intrusive lists of all the vectors that hold memory, from which a library frees what a failed call
 * has left. A program keeps none.
 */
#ifndef NESSIE_VECTORS_LIVE_LISTS_H
#define NESSIE_VECTORS_LIVE_LISTS_H

#include "../core/base.h"

typedef struct Link {
  struct Link *next, *previous;
  int list;
} Link;

enum { LIVE_LISTS = 64, SPINS_FOR_LIST = 1000 };

/* Threads add to different lists, and so seldom meet. */
static struct {
  __attribute__((aligned(128))) bool is_locked;
  Link *head;
} live_lists[LIVE_LISTS];

static _Thread_local int thread_number;

static void lock_list(int list) {
  for (int spins = 0; __atomic_exchange_n(&live_lists[list].is_locked, true, __ATOMIC_ACQUIRE); spins++)
    if (spins > SPINS_FOR_LIST) sched_yield();
}

static void unlock_list(int list) { __atomic_store_n(&live_lists[list].is_locked, false, __ATOMIC_RELEASE); }

static void link_live(Link *link) {
  if (!IS_LIBRARY) return;
  int list = link->list = thread_number % LIVE_LISTS;
  lock_list(list);
  link->previous = NULL;
  link->next = live_lists[list].head;
  if (link->next) link->next->previous = link;
  live_lists[list].head = link;
  unlock_list(list);
}

static void unlink_live(Link *link) {
  if (!IS_LIBRARY) return;
  lock_list(link->list);
  if (link->next) link->next->previous = link->previous;
  if (link->previous) link->previous->next = link->next;
  else live_lists[link->list].head = link->next;
  unlock_list(link->list);
}

#endif
