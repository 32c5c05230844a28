/*
 * Interleaves vectors that a loop reads at one index, so that the read is one cache line and not several.
 *
 *   x0 x1 x2,  y0 y1 y2,  k0 k1 k2     becomes     x0 y0 k0 _  x1 y1 k1 _  x2 y2 k2 _
 *
 * In a record the widest come first, and a bool is an int.
 */
#ifndef NESSIE_VECTORS_RECORDS_H
#define NESSIE_VECTORS_RECORDS_H

#include "vectors.h"

/* Copying pays only if many elements will read the records, and they are not many more than those. */
enum { MIN_READERS = 64, RECORDS_PER_READER = 4, RECORDS_PER_BLOCK = 1024 };

typedef struct {
  Vector *records, *const *columns;
  int width;
} Interleaving;

static int field_bytes(const Vector *column) { return max_i32(column->element_size, 4); }

/* Padded to a power of two, so that no record lies across more cache lines than it must. */
INLINE size_t record_stride(size_t bytes) { return (size_t)1 << (64 - __builtin_clzll(bytes - 1)); }

static void interleave_block(void *environment, int32_t block) {
  const Interleaving *job = environment;
  int32_t from = block * RECORDS_PER_BLOCK, count = min_i32(RECORDS_PER_BLOCK, job->records->length - from);
  size_t stride = job->records->element_size;
  char *field = bytes_at(job->records, from);
  for (int k = 0; k < job->width; field += field_bytes(job->columns[k++])) {
    const char *source = bytes_at(job->columns[k], from);
    int size = job->columns[k]->element_size;
    for (size_t i = 0; i < (size_t)count; i++) {
      if (size == 8) memcpy(field + i * stride, source + i * 8, 8);
      else if (size == 4) memcpy(field + i * stride, source + i * 4, 4);
      else memcpy(field + i * stride, &(int32_t){(uint8_t)source[i]}, 4);
    }
  }
}

/* The records of the columns, or none if they would not pay. */
NOINLINE Vector *interleave(int32_t readers, int width, Vector *const *columns) {
  int32_t count = INT32_MAX, bytes = 0;
  for (int k = 0; k < width; k++) count = min_i32(count, columns[k]->length), bytes += field_bytes(columns[k]);
  if (readers < MIN_READERS || count / RECORDS_PER_READER > readers) count = 0;
  Interleaving job = {allocate(count, (int)record_stride(bytes)), columns, width};
  if (count > 0) launch(interleave_block, &job, (count - 1) / RECORDS_PER_BLOCK + 1);
  return job.records;
}

#endif
