/*
 * Vectors that one owner fills from left to right, as for `a ++ b`:
 *
 *   v = reserve(m + n, 4);  v = extend(v, a, 0, m);  v = extend(v, b, 0, n);
 *
 * Each function takes over the reference to the vector that it is given, and may move it.
 */
#ifndef NESSIE_VECTORS_GROWING_H
#define NESSIE_VECTORS_GROWING_H

#include "vectors.h"

INLINE bool has_room(Vector *vector, int64_t count) {
  return (size_t)count * vector->element_size + OVERHEAD <= vector->capacity;
}

/* An empty vector. `room` is a guess, and negative if it has overflowed. */
INLINE Vector *reserve(int32_t room, int element_size) {
  Vector *vector = allocate(max_i32(room, 0), element_size);
  vector->length = 0;
  return vector;
}

/* One that starts as part of another, which is not copied if nothing else needs it. */
INLINE Vector *reopen(Vector *vector, int32_t start, int32_t count, int32_t room) {
  room = max_i32(room, count);
  if (!is_unshared(vector) || start != 0 || is_mostly_dead(vector, room) || !has_room(vector, room)) return move_to_new(vector, start, count, room);
  vector->length = count;
  return vector;
}

NOINLINE Vector *reallocate(Vector *vector, int64_t length) {
  if (length > INT32_MAX) fail_with(-1, "a sequence would have more than \1 elements", INT32_MAX, 0);
  int32_t doubled = vector->length > INT32_MAX / 2 ? INT32_MAX : 2 * vector->length;
  return move_to_new(vector, 0, vector->length, max_i32((int32_t)length, doubled));
}

/* Adds elements with any contents. */
INLINE Vector *grow(Vector *vector, int64_t count) {
  int64_t length = vector->length + count;
  if (UNLIKELY(length > INT32_MAX || !has_room(vector, length))) vector = reallocate(vector, length);
  vector->length = (int32_t)length;
  return vector;
}

INLINE Vector *extend(Vector *vector, Vector *from, int32_t start, int32_t count) {
  int32_t at = vector->length;
  vector = grow(vector, count);
  copy(vector, at, from, start, count);
  return vector;
}

/*
 * The pieces that the blocks of a job add to a growing vector, which is the first of them. A block goes
 * on with the piece before its own if that is finished. So there are about as many pieces as threads,
 * and a job which no other thread has helped with copies nothing.
 */
typedef struct {
  _Atomic(Vector *) piece;
  int32_t blocks; /* how many have filled it */
  char *destination;
} Part;

/* A piece that fills up guesses its final length from its blocks so far, but grows by no more than this. */
enum { MOST_GROWTH = 8 };

#define PARTS(vector) ((Part *)((vector) + 1))

NOINLINE Vector *new_parts(Vector *first, int32_t blocks) {
  Vector *parts = allocate(blocks + 1, sizeof(Part));
  for (int32_t k = 0; k <= blocks; k++) atomic_init(&PARTS(parts)[k].piece, k == 0 ? first : NULL), PARTS(parts)[k].blocks = 0;
  return parts;
}

NOINLINE Vector *take_part(Vector *parts, int32_t block, int element_size) {
  Part *before = PARTS(parts) + block;
  Vector *piece = atomic_exchange(&before->piece, NULL);
  int32_t filled = piece ? before->blocks : 0;
  before[1].blocks = filled + 1;
  if (!piece) return reserve(0, element_size);
  if (filled < MOST_GROWTH || has_room(piece, piece->length + (int64_t)piece->length / filled)) return piece;
  int64_t blocks = min_i32(filled + parts->length - block, MOST_GROWTH * filled), room = piece->length * blocks / filled;
  return room > INT32_MAX ? piece : move_to_new(piece, 0, piece->length, (int32_t)room);
}

INLINE void put_part(Vector *parts, int32_t block, Vector *piece) { atomic_store(&PARTS(parts)[block + 1].piece, piece); }

static void place_part(void *parts, int32_t block) {
  Part *part = (Part *)parts + block;
  Vector *piece = part->piece;
  if (!piece) return;
  parallel_copy(part->destination, bytes_at(piece, 0), (size_t)piece->length * piece->element_size);
  release(piece);
}

NOINLINE Vector *join_parts(Vector *parts) {
  Part *part = PARTS(parts);
  int32_t count = parts->length - 1;
  while (!part->piece) part++, count--;
  Vector *joined = part++->piece, *piece;
  int64_t added = 0;
  for (int32_t k = 0; k < count; k++) added += (piece = part[k].piece) ? piece->length : 0;
  int32_t at = joined->length;
  joined = grow(joined, added);
  for (int32_t k = 0; k < count; k++) {
    part[k].destination = bytes_at(joined, at);
    at += (piece = part[k].piece) ? piece->length : 0;
  }
  if (added * joined->element_size >= COPY_BLOCK_BYTES) launch(place_part, part, count);
  else for (int32_t k = 0; k < count; k++) place_part(part, k);
  release(parts);
  return joined;
}

#endif
