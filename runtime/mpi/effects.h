/* Input and output. Rank 0 collects just the elements that it needs, and spreads what it reads. */
#ifndef NESSIE_MPI_EFFECTS_H
#define NESSIE_MPI_EFFECTS_H

#include "runs.h"
#include "../c/io/echo.h"
#include "../c/io/system.h"

static Vector *to_rank_0(Vector *vector, int32_t start, int32_t count) {
  Vector *collected = allocate_in_blocks(count, ON_RANK_0, vector->element_size);
  move(collected, 0, vector, start, min_i32(count, global_length(vector) - start));
  finish_moves();
  return collected;
}

/* Takes over rank 0's vector. The others give an empty one, or NULL for ints. */
static Vector *from_rank_0(Vector *local) {
  int32_t count = local ? local->length : 0;
  broadcast(&count, sizeof count);
  return rebalance(with_layout(local ? local : allocate(0, 4), count, ON_RANK_0), 0, count);
}

NOINLINE void global_print(Vector *text, int32_t start, int32_t count) {
  text = to_rank_0(text, start, count);
  if (begin_effect()) print(text, 0, count);
  global_release(text);
}

NOINLINE _Noreturn void global_error(int32_t site, Vector *text, int32_t start, int32_t count) {
  text = to_rank_0(text, start, count);
  if (net_rank == 0) error(site, text, 0, count);
  for (;;) sleep(GRACE_SECONDS);
}

NOINLINE Vector *global_system_call(Vector *calls, int32_t start, int32_t count) {
  calls = to_rank_0(calls, start, count);
  Vector *replies = begin_effect() ? system_call(calls, 0, count) : NULL;
  global_release(calls);
  return from_rank_0(replies);
}

typedef struct {
  const char *format;
  Leaf *leaf;
  List collected;
} Collector;

/* The rows of a store that some sequences lie in. */
typedef struct {
  int32_t start, count;
} Rows;

static Vector *collect_column(Collector *at, Rows rows) {
  Leaf *leaf = at->leaf++;
  return PUSH(Vector *, at->collected) = leaf->v = to_rank_0(leaf->v, rows.start, rows.count);
}

/* Collects the starts and lengths of sequences, and makes them count from the rows that it gives. */
static Rows collect_views(Collector *at, const Rows *rows) {
  if (!rows) {
    Rows inner = {at->leaf[0].i32, at->leaf[1].i32};
    at->leaf->i32 = 0;
    at->leaf += 2;
    return inner;
  }
  Vector *starts = collect_column(at, *rows), *lengths = collect_column(at, *rows);
  int32_t low = INT32_MAX, high = 0;
  for (int32_t k = 0; k < starts->length; k++)
    if (INTS(lengths)[k] > 0)
      low = min_i32(low, INTS(starts)[k]), high = max_i32(high, INTS(starts)[k] + INTS(lengths)[k]);
  Rows inner = low < high ? (Rows){low, high - low} : (Rows){0, 0};
  for (int32_t k = 0; k < starts->length; k++) INTS(starts)[k] = sub_i32(INTS(starts)[k], inner.start);
  if (rows->count > 0) broadcast(&inner, sizeof inner);
  return inner;
}

/* Follows the format to its end or that of the enclosing sequence. There are no rows at the top level. */
static void collect_leaves(Collector *at, const Rows *rows) {
  for (char c; (c = *at->format) && (at->format++, c != ']');) {
    char code = c == '%' ? *at->format++ : 0;
    if (c == '[' || code == 's') {
      Rows inner = collect_views(at, rows);
      if (c == '[') collect_leaves(at, &inner);
      else collect_column(at, inner);
    } else if (code && strchr(SCALAR_CODES, code)) {
      if (rows) collect_column(at, *rows);
      else at->leaf++;
    }
  }
}

NOINLINE void global_echo(const char *format, Leaf *leaves) {
  Collector at = {format, leaves};
  collect_leaves(&at, NULL);
  if (begin_effect()) echo(format, leaves);
  for (size_t k = 0; k < at.collected.count; k++) global_release(ITEMS(Vector *, at.collected)[k]);
  clear(&at.collected);
}

#endif
