/*
 * The distributed radix sort: stable passes, low digit first. In a pass each rank counts its digits,
 * one scan of the counts gives every key its place, and a scatter takes it there. Digits on which all
 * keys agree are skipped.
 */
#ifndef NESSIE_MPI_SORT_H
#define NESSIE_MPI_SORT_H

#include "runs.h"
#include "scatter.h"
#include "../c/sort.h"

enum { MIN_DIGIT_BITS = 8, MAX_DIGIT_BITS = 16 };

static void add_counts(void *left, const void *right, void *buckets) {
  for (int32_t k = 0; k < *(int32_t *)buckets; k++) ((int32_t *)left)[k] += ((const int32_t *)right)[k];
  net_charge(*(int32_t *)buckets, 12.0 * *(int32_t *)buckets);
}

static uint64_t differing_bits(Vector *values, bool floats) {
  uint64_t seen[2] = {0, 0};
  for (int32_t i = 0; i < values->length; i++) {
    uint64_t key = sort_key(values + 1, i, floats ? values->element_size : 0);
    seen[0] |= key, seen[1] |= ~key;
  }
  net_charge(2.0 * values->length, (double)values->length * values->element_size);
  reduce(seen, sizeof seen, combine_or);
  return seen[0] & seen[1];
}

/* Where each of this rank's values belongs once all are in the order of one digit. */
static Vector *places_by_digit(Vector *values, bool floats, int shift, int32_t buckets) {
  Vector *places = allocate(values->length, 4), *counts = allocate(2 * buckets, 4);
  int32_t *totals = memset(INTS(counts), 0, 8 * (size_t)buckets), *next = totals + buckets;
  for (int32_t i = 0; i < values->length; i++)
    totals[INTS(places)[i] = sort_key(values + 1, i, floats ? values->element_size : 0) >> shift & (buckets - 1)]++;
  net_scan(totals, next, (NetOperator){4 * (size_t)buckets, add_counts, &buckets, false});
  for (int32_t digit = 0, lower = 0; digit < buckets; lower += totals[digit++]) next[digit] += lower;
  for (int32_t i = 0; i < values->length; i++) INTS(places)[i] = next[INTS(places)[i]]++;
  net_charge(4.0 * values->length + 2.0 * buckets, (28.0 + values->element_size) * values->length + 12.0 * buckets);
  release(counts);
  return places;
}

/* Fills `sorted` and `order`; one that is empty is not wanted. */
NOINLINE void global_sort(Vector *values, int32_t start, int32_t count, Vector *sorted, Vector *order, bool floats) {
  int32_t block = block_for(count), size = values->element_size, width = global_length(order) > 0 ? 2 : 1;
  Vector *columns[2] = {window(values, start, count, block)};
  finish_moves();
  if (block == WHOLE) {
    sort(columns[0], 0, count, sorted, order, floats);
    net_charge(4.0 * count * size, (16.0 + 3 * size) * count * size);
    return global_release(columns[0]);
  }
  if (width == 2) {
    columns[1] = global_allocate(count, 4);
    for (int32_t i = 0; i < columns[1]->length; i++) INTS(columns[1])[i] = first_owned(count, block) + i;
  }
  /* The counts cross the machine in every pass, so they should be far fewer than a rank's keys. */
  int bits = max_i32(MIN_DIGIT_BITS, min_i32(MAX_DIGIT_BITS, 28 - __builtin_clz(block)));
  for (uint64_t differing = differing_bits(columns[0], floats); differing;) {
    int shift = __builtin_ctzll(differing);
    differing &= ~((((uint64_t)1 << bits) - 1) << shift);
    Vector *places = places_by_digit(columns[0], floats, shift, 1 << bits), *moved[2];
    for (int c = 0; c < width; c++) moved[c] = global_allocate(count, columns[c]->element_size);
    scatter(block, places->length, places, width, moved, columns);
    for (int c = 0; c < width; c++) global_release(columns[c]), columns[c] = moved[c];
    release(places);
  }
  Vector *results[] = {sorted, order};
  for (int c = 0; c < width; c++) {
    move(results[c], 0, columns[c], 0, global_length(results[c]));
    global_release(columns[c]);
  }
}

#endif
