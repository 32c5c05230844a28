/*
 * Frees what a failed call has left. A failure abandons its call without releasing anything;
 * afterwards only the ports hold references, so the counts are made afresh from them.
 */
#ifndef NESSIE_LIBRARY_SWEEP_H
#define NESSIE_LIBRARY_SWEEP_H

#include "../io/ports.h"
#include "cpu.h"
#include "handles.h"

static void each_live_vector(void (*visit)(Vector *)) {
  for (int list = 0; list < LIVE_LISTS; list++)
    for (Link *link = live_lists[list].head, *next; link; link = next) {
      next = link->next;
      visit((Vector *)((char *)link - offsetof(Vector, link)));
    }
}

static void free_if_unreferenced(Vector *vector) {
  if (vector->references == 0) force_free(vector);
}

/* Frees every vector that no port or handle holds. There must be no thread_pool. */
static void sweep(void) {
  each_live_vector(reset_references);
  for (int32_t port = 0; port < port_count; port++)
    if (ports[port].holds_vector) retain(ports[port].leaf.v);
  for (int bucket = 0; bucket < KEPT_BUCKETS; bucket++)
    for (Kept *kept = all_kept[bucket]; kept; kept = kept->next)
      for (Port *port = ports_of(kept); port < ports_of(kept) + kept->shape->leaves; port++)
        if (port->holds_vector) retain(port->leaf.v);
  each_live_vector(free_if_unreferenced);
}

#endif
