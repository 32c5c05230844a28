/* Sequences that stay in the library. To the caller each is a sequence with no data, whose length is its number. */
#ifndef NESSIE_LIBRARY_HANDLES_H
#define NESSIE_LIBRARY_HANDLES_H

#include "../io/ports.h"
#include "state.h"

/* Its ports follow it. */
typedef struct Kept {
  struct Kept *next;
  size_t number;
  const Shape *shape;
} Kept;

/* A hash table with chaining. The numbers are consecutive, so they spread evenly. */
enum { KEPT_BUCKETS = 1024 };
static Kept *all_kept[KEPT_BUCKETS];
/* No real length has the top bit. */
static const size_t HANDLE_BIT = SIZE_MAX - SIZE_MAX / 2;

static Port *ports_of(Kept *kept) { return (Port *)(kept + 1); }

/* Numbers are never used twice, and start from one that differs between libraries. */
static size_t keep_ports(const Shape *shape, const Port *from) {
  static size_t made;
  Kept *kept = (Kept *)calloc(1, sizeof(Kept) + shape->leaves * sizeof(Port));
  if (!kept) fail_with(-1, "out of memory", 0, 0);
  kept->number = HANDLE_BIT | ((size_t)((uintptr_t)&all_kept * 0x9e3779b97f4a7c15ull) + ++made);
  Kept **bucket = &all_kept[kept->number % KEPT_BUCKETS];
  kept->next = *bucket, kept->shape = shape, *bucket = kept;
  for (int k = 0; k < shape->leaves; k++) copy_port(&ports_of(kept)[k], from[k]);
  return kept->number;
}

static Kept **link_to_kept(size_t number) {
  Kept **link = &all_kept[number % KEPT_BUCKETS];
  while (*link && (*link)->number != number) link = &(*link)->next;
  return link;
}

static Kept *find_kept(size_t number) {
  Kept *kept = *link_to_kept(number);
  if (!kept) reject_argument("is a handle that has been disposed of, or is another library's");
  return kept;
}

static Port *kept_ports(size_t number, const Shape *shape) {
  Kept *kept = find_kept(number);
  for (int k = 0; k < shape->shapes; k++)
    if (kept->shape[k].kind != shape[k].kind || kept->shape[k].shapes != shape[k].shapes) reject_argument("is the handle of another type");
  return ports_of(kept);
}

/* Leaves its vectors to whoever calls this. */
static void forget_kept(Kept **link) {
  Kept *kept = *link;
  *link = kept->next;
  free(kept);
}

#endif
