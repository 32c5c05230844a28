/*
 * A stable radix sort, least significant byte first. Each pass counts by blocks, scans the counts
 * and then moves by blocks. Bytes on which all keys agree are skipped.
 */
#ifndef NESSIE_SORT_H
#define NESSIE_SORT_H

#include "vectors/vectors.h"

enum { RADIX = 256, SHORT_SORT = 24, SORT_BLOCK = 1 << 16, MAX_SORT_BLOCKS = 256 };

typedef struct {
  const void *values;
  void *moved_values;
  const int32_t *order; /* NULL before the first pass, when it is the identity */
  int32_t *moved_order; /* NULL if nobody wants it */
  int32_t count, block_size, (*places)[RADIX];
  int shift;
  int float_size; /* 0 for ints */
  _Atomic uint64_t differing;
} SortPass;

/* Bits that, read as unsigned, are ordered like the values, with the zeros equal and nan last. */
INLINE uint64_t sort_key(const void *values, int32_t i, int float_size) {
  if (float_size == 0) return ((const uint32_t *)values)[i] ^ 0x80000000u;
  if (float_size == 4) {
    union { float value; int32_t bits; } key = {((const float *)values)[i] + 0};
    return (uint32_t)(key.value != key.value ? -1 : key.bits ^ ((key.bits >> 31) | INT32_MIN));
  }
  union { double value; int64_t bits; } key = {((const double *)values)[i] + 0};
  return (uint64_t)(key.value != key.value ? -1 : key.bits ^ ((key.bits >> 63) | INT64_MIN));
}

#define EACH_KEY(pass, block, i)                                                                  \
  for (int32_t i = (block) * (pass).block_size, end = i + min_i32((pass).block_size, (pass).count - i); \
       i < end; i++)

INLINE void move_value(const SortPass *pass, int32_t from, int32_t to, int float_size) {
  if (float_size == 8) ((double *)pass->moved_values)[to] = ((const double *)pass->values)[from];
  else memcpy((int32_t *)pass->moved_values + to, (const int32_t *)pass->values + from, 4);
  if (pass->moved_order) pass->moved_order[to] = pass->order ? pass->order[from] : from;
}

static void find_differing_bits(void *environment, int32_t block) {
  SortPass *pass = environment;
  uint64_t first = sort_key(pass->values, 0, pass->float_size), differing = 0;
  EACH_KEY(*pass, block, i) differing |= first ^ sort_key(pass->values, i, pass->float_size);
  atomic_fetch_or(&pass->differing, differing);
}

static void count_digits(void *environment, int32_t block) {
  const SortPass pass = *(SortPass *)environment;
  int32_t counts[RADIX] = {0};
  EACH_KEY(pass, block, i) counts[sort_key(pass.values, i, pass.float_size) >> pass.shift & (RADIX - 1)]++;
  memcpy(pass.places[block], counts, sizeof counts);
}

static void move_by_digit(void *environment, int32_t block) {
  const SortPass pass = *(SortPass *)environment;
  int32_t places[RADIX];
  memcpy(places, pass.places[block], sizeof places);
  EACH_KEY(pass, block, i)
    move_value(&pass, i, places[sort_key(pass.values, i, pass.float_size) >> pass.shift & (RADIX - 1)]++, pass.float_size);
}

/* Sends each value to the place given by the number of those that precede it. */
static void sort_short(const SortPass *pass) {
  uint64_t keys[SHORT_SORT];
  for (int32_t i = 0; i < pass->count; i++) keys[i] = sort_key(pass->values, i, pass->float_size);
  for (int32_t i = 0; i < pass->count; i++) {
    int32_t place = 0;
    for (int32_t k = 0; k < pass->count; k++) place += (keys[k] < keys[i]) | ((keys[k] == keys[i]) & (k < i));
    move_value(pass, i, place, pass->float_size);
  }
}

/* Fills `sorted` and `order`; one that is empty is not wanted. */
NOINLINE void sort(Vector *values, int32_t start, int32_t count, Vector *sorted, Vector *order, bool floats) {
  if (count == 0) return;
  int size = values->element_size;
  Vector *spare[] = {allocate(count, size), allocate(sorted->length ? 0 : count, size), allocate(order->length, 4)};
  void *value_buffers[] = {(sorted->length ? sorted : spare[1]) + 1, spare[0] + 1};
  int32_t *order_buffers[] = {order->length ? INTS(order) : NULL, order->length ? INTS(spare[2]) : NULL};
  SortPass pass = {bytes_at(values, start), value_buffers[0], NULL, order_buffers[0], count, .float_size = floats ? size : 0};
  if (count <= SHORT_SORT) {
    sort_short(&pass);
  } else {
    pass.block_size = max_i32(SORT_BLOCK, (count - 1) / MAX_SORT_BLOCKS + 1);
    int32_t blocks = (count - 1) / pass.block_size + 1, passes = 0;
    Vector *places = allocate(blocks * RADIX, 4);
    pass.places = (int32_t(*)[RADIX])INTS(places);
    launch(find_differing_bits, &pass, blocks);
    uint64_t differing = pass.differing ? pass.differing : 1;
    for (uint64_t rest = differing; rest; rest >>= 8) passes += (rest & (RADIX - 1)) != 0;
    for (; passes > 0; pass.shift += 8) {
      if ((differing >> pass.shift & (RADIX - 1)) == 0) continue;
      passes--;
      pass.moved_values = value_buffers[passes % 2];
      pass.moved_order = order_buffers[passes % 2];
      launch(count_digits, &pass, blocks);
      for (int32_t digit = 0, place = 0; digit < RADIX; digit++)
        for (int32_t block = 0; block < blocks; block++) {
          int32_t here = pass.places[block][digit];
          pass.places[block][digit] = place;
          place += here;
        }
      launch(move_by_digit, &pass, blocks);
      pass.values = pass.moved_values;
      pass.order = pass.moved_order;
    }
    release(places);
  }
  for (int k = 0; k < 3; k++) release(spare[k]);
}

#endif
