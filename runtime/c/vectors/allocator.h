/*
 * The allocator of vectors.
 *
 *   up to 256 KB   the thread's free list for its size class, then the central one, then malloc
 *   larger         the best fit in a pool of mappings, then mmap, on huge pages where there are any
 *
 * A thread's lists spill into the central ones, because one thread often frees what another has
 * allocated. So a program in its steady state takes no page faults.
 */
#ifndef NESSIE_VECTORS_ALLOCATOR_H
#define NESSIE_VECTORS_ALLOCATOR_H

#include "../core/failure.h"
#include "live-lists.h"

typedef enum { LOCAL, SHARED, PINNED } Sharing;

/* The elements follow. Vector code may read a register's width before them, and write it after. */
typedef struct Vector {
  int32_t references, length;
  uint8_t sharing, element_size, size_class;
  size_t capacity;     /* in bytes, with the header and the padding */
  struct Vector *next; /* in a free list */
  void *block;         /* what to give back to the system */
  Link link;
} Vector;

enum { PADDING = 64, OVERHEAD = sizeof(Vector) + PADDING };
/* A prefetch may look this far past the end of a block. */
enum { LOOKAHEAD = 256 };
enum { SMALLEST_CLASS = 8, LARGEST_CLASS = 18, LARGE = 0 };
/* A free list keeps this many blocks, and this many bytes more. */
enum { CACHED_BLOCKS = 2, CACHED_BYTES = 1 << 18, CENTRAL_BYTES = 32 << 20 };
#ifdef __SANITIZE_ADDRESS__ /* which can only watch blocks that are really freed */
enum { REUSES_BLOCKS = false };
#else
enum { REUSES_BLOCKS = true };
#endif
enum { HUGE_PAGE = 2 << 20, POOL_SLACK = 32 << 20 };

GLOBAL _Thread_local struct {
  Vector *head;
  int32_t count;
} free_lists[LARGEST_CLASS + 1];

static struct {
  Vector *pool, *central_lists[LARGEST_CLASS + 1];
  size_t live, peak_live, blocks_mapped, small, in_central_lists, peak;
} heap;

static pthread_mutex_t heap_lock = PTHREAD_MUTEX_INITIALIZER;

static _Noreturn void out_of_memory(size_t bytes) {
  fail_with(-1, "out of memory: could not allocate \1 MB more", (int32_t)(bytes >> 20) + 1, 0);
}

/* With the lock held. */
static void update_peak(void) {
  if (heap.live + heap.small > heap.peak) heap.peak = heap.live + heap.small;
  if (heap.live > heap.peak_live) heap.peak_live = heap.live;
}

NOINLINE Vector *allocate_small(int size_class) {
  size_t bytes = (size_t)1 << size_class;
  pthread_mutex_lock(&heap_lock);
  Vector *vector = heap.central_lists[size_class];
  if (vector) heap.central_lists[size_class] = vector->next, heap.in_central_lists -= bytes;
  else if (!(vector = aligned_alloc(64, bytes + LOOKAHEAD))) pthread_mutex_unlock(&heap_lock), out_of_memory(bytes);
  heap.small += bytes;
  update_peak();
  pthread_mutex_unlock(&heap_lock);
  *vector = (Vector){.size_class = (uint8_t)size_class, .capacity = bytes, .block = vector};
  link_live(&vector->link);
  return vector;
}

/* With the lock held, or no other thread. */
static void empty_central_lists(void) {
  for (int size_class = 0; size_class <= LARGEST_CLASS; size_class++)
    for (Vector *vector; (vector = heap.central_lists[size_class]); free(vector)) heap.central_lists[size_class] = vector->next;
  heap.in_central_lists = 0;
}

static size_t mapped_bytes(size_t capacity) {
  return capacity + LOOKAHEAD + (capacity < HUGE_PAGE / 2 ? 4096 : 2 * HUGE_PAGE + 4096);
}

/* With the lock held: unmaps the oldest pooled blocks until at most `bytes` are left. */
static void trim_pool(size_t bytes) {
  size_t kept = 0;
  for (Vector **link = &heap.pool, *vector; (vector = *link);) {
    if (kept + vector->capacity <= bytes) {
      kept += vector->capacity;
      link = &vector->next;
    } else {
      *link = vector->next;
      munmap(vector->block, mapped_bytes(vector->capacity));
    }
  }
}

/* With the lock held. */
static Vector *map_large(size_t capacity) {
  size_t length = mapped_bytes(capacity);
  char *block = mmap(NULL, length, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (block == MAP_FAILED) return NULL;
  char *start = block;
  if (capacity >= HUGE_PAGE / 2) {
    start += -(uintptr_t)block % HUGE_PAGE;
#ifdef MADV_HUGEPAGE
    madvise(block, length, MADV_HUGEPAGE);
#endif
  }
  /* Successive vectors start at different offsets, or equal indices would share a cache set. */
  Vector *vector = (Vector *)(start + heap.blocks_mapped++ * 17 * 64 % 4096);
  *vector = (Vector){.size_class = LARGE, .capacity = capacity, .block = block};
  return vector;
}

NOINLINE Vector *allocate_large(size_t bytes) {
  pthread_mutex_lock(&heap_lock);
  Vector **best = NULL, *vector;
  for (Vector **link = &heap.pool; (vector = *link); link = &vector->next) {
    bool fits = vector->capacity >= bytes && vector->capacity / 4 <= bytes;
    if (fits && (!best || vector->capacity < (*best)->capacity)) best = link;
  }
  if (best) {
    vector = *best;
    *best = vector->next;
  } else {
    /* Rounding up to an eighth of a power of two lets the block serve the next, similar request. */
    size_t step = (size_t)1 << (60 - __builtin_clzll(bytes));
    size_t capacity = (bytes + step - 1) & ~(step - 1), needed = heap.live + capacity;
    size_t allowed = (needed > heap.peak_live ? needed : heap.peak_live) / 2 * 3 + POOL_SLACK;
    trim_pool(allowed - needed);
    if (!(vector = map_large(capacity))) trim_pool(0), vector = map_large(capacity);
    if (!vector) pthread_mutex_unlock(&heap_lock), out_of_memory(bytes);
  }
  heap.live += vector->capacity;
  update_peak();
  pthread_mutex_unlock(&heap_lock);
  link_live(&vector->link);
  return vector;
}

NOINLINE void free_to_heap(Vector *vector) {
  unlink_live(&vector->link);
  pthread_mutex_lock(&heap_lock);
  if (vector->size_class == LARGE) {
    heap.live -= vector->capacity;
    vector->next = heap.pool;
    heap.pool = vector;
  } else {
    heap.small -= vector->capacity;
    heap.in_central_lists += vector->capacity;
    vector->next = heap.central_lists[vector->size_class];
    heap.central_lists[vector->size_class] = vector;
    if (!REUSES_BLOCKS || heap.in_central_lists > CENTRAL_BYTES) empty_central_lists();
  }
  pthread_mutex_unlock(&heap_lock);
}

INLINE Vector *allocate_block(size_t bytes) {
  if (UNLIKELY(bytes > (size_t)1 << LARGEST_CLASS)) return allocate_large(bytes);
  int size_class = 64 - __builtin_clzll((bytes - 1) | ((1 << SMALLEST_CLASS) - 1));
  Vector *vector = free_lists[size_class].head;
  if (UNLIKELY(!vector)) return allocate_small(size_class);
  free_lists[size_class].head = vector->next;
  free_lists[size_class].count--;
  return vector;
}

INLINE void free_block(Vector *vector) {
  int size_class = vector->size_class;
  if (LIKELY(REUSES_BLOCKS && size_class != LARGE &&
             free_lists[size_class].count < CACHED_BLOCKS + (CACHED_BYTES >> size_class))) {
    vector->next = free_lists[size_class].head;
    free_lists[size_class].head = vector;
    free_lists[size_class].count++;
    return;
  }
  free_to_heap(vector);
}

#endif
