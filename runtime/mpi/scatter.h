/*
 * Writes rows at any positions. Each rank's writes are in order, and so are the ranks in a delivery,
 * so the last write wins. With an operator, writes to one place are combined, before they are sent too.
 */
#ifndef NESSIE_MPI_SCATTER_H
#define NESSIE_MPI_SCATTER_H

#include "operators.h"

/* Some targets of one layout, and the writes to them. */
typedef struct {
  Combiner combine; /* or NULL */
  int32_t count;
  const int32_t *positions;
  int width;
  Vector *const *targets, *const *values;
  size_t row_bytes, table_bytes;
} Writes;

/* Without an operator, only this many places are remembered. */
enum { RECENT_WRITES = 1024 };

INLINE void merge_rows(const Writes *writes, char *earlier, const char *later, bool has_earlier) {
  if (has_earlier && writes->combine) combine_rows(writes->combine, earlier, later);
  else memcpy(earlier, later, writes->row_bytes);
}

/* Adds write number `k` to a row. */
INLINE void add_write(const Writes *writes, char *earlier, int32_t k, bool has_earlier) {
  if (!has_earlier || !writes->combine) return pack_row(earlier, writes->values, writes->width, k);
  char row[writes->row_bytes];
  pack_row(row, writes->values, writes->width, k);
  combine_rows(writes->combine, earlier, row);
}

INLINE void write_to_targets(const Writes *writes, const char *row, int32_t index) {
  if (!writes->combine) return unpack_row(row, writes->targets, writes->width, index);
  char old[writes->row_bytes];
  pack_row(old, writes->targets, writes->width, index);
  combine_rows(writes->combine, old, row);
  unpack_row(old, writes->targets, writes->width, index);
}

/* In a replicated target, each rank marks the rows that it wrote. */
static void merge_tables(void *left, const void *right, void *context) {
  const Writes *writes = context;
  for (size_t at = 0; at < writes->table_bytes; at += 1 + writes->row_bytes) {
    char *earlier = (char *)left + at;
    const char *later = (const char *)right + at;
    if (*later) merge_rows(writes, earlier + 1, later + 1, *earlier), *earlier = true;
  }
}

static void scatter_to_all(Writes *writes) {
  size_t stride = 1 + writes->row_bytes;
  int32_t length = writes->targets[0]->length;
  if (length == 0) return;
  writes->table_bytes = length * stride;
  Vector *room = allocate_block(writes->table_bytes + OVERHEAD);
  char *rows = memset(room + 1, 0, writes->table_bytes);
  for (int32_t k = 0; k < writes->count; k++) {
    char *row = rows + writes->positions[k] * stride;
    add_write(writes, row + 1, k, *row);
    *row = true;
  }
  confirm_effects();
  net_reduce(rows, (NetOperator){writes->table_bytes, merge_tables, writes, false});
  for (int32_t i = 0; i < length; i++)
    if (rows[i * stride]) write_to_targets(writes, rows + i * stride + 1, i);
  free_block(room);
}

/* A write joins an earlier one to the same position, so a popular position does not swamp its rank. */
static void scatter_to_owners(const Writes *writes) {
  Vector *first = writes->targets[0];
  SendBuffer outgoing = {sizeof(int32_t) + writes->row_bytes};
  make_room(&outgoing.records, writes->count, outgoing.record_bytes);
  make_room(&outgoing.destinations, writes->count, sizeof(int32_t));
  size_t slots = RECENT_WRITES;
  while (writes->combine && slots < (size_t)min_i32(writes->count, global_length(first))) slots *= 2;
  struct { int32_t position, record; } *recent;
  Vector *room = allocate_block(slots * sizeof *recent + OVERHEAD);
  recent = memset(room + 1, -1, slots * sizeof *recent);
  for (int32_t k = 0; k < writes->count; k++) {
    int32_t position = writes->positions[k], slot = position & (slots - 1);
    bool has_earlier = recent[slot].position == position;
    if (!has_earlier) {
      recent[slot].position = position, recent[slot].record = (int32_t)outgoing.records.count;
      memcpy(add_record(&outgoing, position / block_of(first)), &position, sizeof position);
    }
    char *record = ITEMS(char, outgoing.records) + recent[slot].record * outgoing.record_bytes;
    add_write(writes, record + sizeof position, k, has_earlier);
  }
  free_block(room);
  NetDelivery delivery = send_all(&outgoing);
  int32_t low = low_of(first);
  for (size_t k = 0; k < delivery.count; k++) {
    const char *record = (char *)delivery.records + k * outgoing.record_bytes;
    write_to_targets(writes, record + sizeof(int32_t), FIELD(int32_t, record, 0) - low);
  }
  net_charge(0, 2.0 * delivery.count * outgoing.record_bytes);
  net_release(delivery);
}

/* Every rank knows every write. */
static void scatter_locally(const Writes *writes) {
  int32_t low = low_of(writes->targets[0]);
  char row[writes->row_bytes];
  for (int32_t k = 0; k < writes->count; k++) {
    if ((uint32_t)(writes->positions[k] - low) >= (uint32_t)writes->targets[0]->length) continue;
    add_write(writes, row, k, false);
    write_to_targets(writes, row, writes->positions[k] - low);
  }
}

/* Such targets can share their records. */
static bool have_same_layout(Vector *a, Vector *b) {
  return block_of(a) == block_of(b) && (block_of(a) != WHOLE || a->length == b->length);
}

/*
 * `positions` and `values` are local, and made by a kernel with blocks of `writers`. The targets of an
 * operator come from `global_own`, and so are alike as far as the writes go.
 */
NOINLINE void scatter(Combiner combine, int32_t writers, int32_t count, Vector *positions, int width,
                      Vector *const *targets, Vector *const *values) {
  net_charge(count, (double)count * (sizeof(int32_t) + 2 * row_bytes(values, width)));
  for (int c = 0, alike; c < width; c += alike) {
    alike = 1;
    while (c + alike < width && (combine || have_same_layout(targets[c], targets[c + alike]))) alike++;
    Writes writes = {combine, count, INTS(positions), alike, targets + c, values + c, row_bytes(values + c, alike)};
    if (writers == WHOLE) scatter_locally(&writes);
    else if (block_of(targets[c]) == WHOLE) scatter_to_all(&writes);
    else scatter_to_owners(&writes);
  }
  for (int c = 0; c < width; c++) layout(targets[c])->version = ++versions;
  operands.captured.count = 0;
}

#endif
