/*
 * Vectors and their reference counts. A LOCAL vector is counted by one thread only; a SHARED one,
 * which a fork has handed to several, atomically; a PINNED one not at all, because something
 * outlives every use of it.
 *
 * `runtime/cuda/vectors.cuh` has the same guard: included first, it takes this header's place.
 */
#ifndef NESSIE_VECTORS_H
#define NESSIE_VECTORS_H

#include "../threads/scheduler.h"
#include "allocator.h"

#define INTS(vector) ((int32_t *)((vector) + 1))
#define LONGS(vector) ((int64_t *)((vector) + 1))
#define FLOATS(vector) ((float *)((vector) + 1))
#define DOUBLES(vector) ((double *)((vector) + 1))
#define BYTES(vector) ((uint8_t *)((vector) + 1))
#define BOOLS(vector) BYTES(vector)

#define CONSTANT_VECTOR(name, type, count, ...)                                              \
  static struct {                                                                            \
    Vector header;                                                                           \
    type elements[(count) + (PADDING + LOOKAHEAD) / sizeof(type)];                           \
  } name##_data = {{.length = (count), .sharing = PINNED, .element_size = sizeof(type)},     \
                   {__VA_ARGS__}};                                                           \
  Vector *name = &name##_data.header

INLINE char *bytes_at(Vector *vector, int32_t index) {
  return (char *)(vector + 1) + (size_t)index * vector->element_size;
}

/* An element of a vector of ints, bytes or bools. */
INLINE int32_t int_at(Vector *vector, int32_t index) { return vector->element_size == 1 ? BYTES(vector)[index] : INTS(vector)[index]; }

ALWAYS_INLINE int32_t length(Vector *vector) { return vector->length; }

enum { GATHERS_AHEAD = 48, CACHED_VECTOR_BYTES = 1 << 18 };

/*
 * Asks for `vector[indices[k] + shift]`, for `count` values of k some way past `position`. Those
 * stay within the LOOKAHEAD of the indices, and what is found there may be any number.
 */
INLINE void prefetch(Vector *vector, Vector *indices, int32_t position, int32_t shift, size_t element_size, int count) {
  if (vector->capacity <= CACHED_VECTOR_BYTES) return;
  const int32_t *later = INTS(indices) + position + GATHERS_AHEAD;
  uintptr_t first = (uintptr_t)(vector + 1) + (uintptr_t)shift * element_size;
#pragma GCC unroll 16
  for (int k = 0; k < count; k++) __builtin_prefetch((void *)(first + (uintptr_t)later[k] * element_size));
}

static inline Vector *allocate(int32_t count, int element_size) {
  Vector *vector = allocate_block((size_t)count * element_size + OVERHEAD);
  vector->references = 1;
  vector->length = count;
  vector->sharing = LOCAL;
  vector->element_size = (uint8_t)element_size;
  return vector;
}

INLINE void retain(Vector *vector) {
  if (LIKELY(vector->sharing == LOCAL)) vector->references++;
  else if (vector->sharing == SHARED) __atomic_fetch_add(&vector->references, 1, __ATOMIC_RELAXED);
}

static inline void release(Vector *vector) {
  bool was_last = LIKELY(vector->sharing == LOCAL)
                      ? --vector->references == 0
                      : vector->sharing == SHARED &&
                            __atomic_sub_fetch(&vector->references, 1, __ATOMIC_ACQ_REL) == 0;
  if (was_last) free_block(vector);
}

INLINE void share(Vector *vector) {
  if (vector->sharing == LOCAL) vector->sharing = SHARED;
}

INLINE bool pin(Vector *vector) {
  if (vector->sharing != LOCAL) return false;
  vector->sharing = PINNED;
  return true;
}

INLINE void unpin(Vector *vector, bool was_local) {
  if (was_local) vector->sharing = LOCAL;
}

typedef struct {
  char *to;
  const char *from;
  size_t bytes;
} CopyJob;

enum { COPY_BLOCK_BYTES = 1 << 18 };

static void copy_block(void *environment, int32_t block) {
  const CopyJob *job = environment;
  size_t at = (size_t)block * COPY_BLOCK_BYTES, left = job->bytes - at;
  memcpy(job->to + at, job->from + at, left < COPY_BLOCK_BYTES ? left : COPY_BLOCK_BYTES);
}

NOINLINE void parallel_copy(char *to, const char *from, size_t bytes) {
  if (bytes < 2 * COPY_BLOCK_BYTES || atomic_load(&team.idle) == 0) memcpy(to, from, bytes);
  else launch(copy_block, &(CopyJob){to, from, bytes}, (int32_t)((bytes - 1) / COPY_BLOCK_BYTES + 1));
}

/* Fills a vector from left to right: a short copy moves a fixed amount, and so runs on a little. */
INLINE void copy(Vector *to, int32_t at, Vector *from, int32_t start, int32_t count) {
  size_t bytes = (size_t)count * from->element_size;
  if (bytes > PADDING) parallel_copy(bytes_at(to, at), bytes_at(from, start), bytes);
  else if (count > 0) memcpy(bytes_at(to, at), bytes_at(from, start), PADDING);
}

/* A new vector of `room` elements that starts with part of the old one, which is released. */
NOINLINE Vector *move_to_new(Vector *vector, int32_t start, int32_t count, int32_t room) {
  Vector *fresh = allocate(room, vector->element_size);
  copy(fresh, 0, vector, start, count);
  fresh->length = count;
  release(vector);
  return fresh;
}

INLINE bool is_unshared(Vector *vector) {
  return vector->sharing != PINNED && __atomic_load_n(&vector->references, __ATOMIC_ACQUIRE) == 1;
}

INLINE Vector *own(Vector *vector, int32_t start, int32_t count) {
  return LIKELY(is_unshared(vector) && start == 0) ? vector : move_to_new(vector, start, count, count);
}

/* Whether moving so many elements to a new vector would free much. */
INLINE bool is_mostly_dead(Vector *vector, int32_t live) { return UNLIKELY(vector->length > 1024) && live < vector->length / 8; }

/* A filter that kept little must not hold on to room for everything. */
INLINE Vector *truncate_vector(Vector *vector, int32_t count) {
  if (is_mostly_dead(vector, count))
    return move_to_new(vector, 0, count, count);
  vector->length = count;
  return vector;
}

#endif
