/*
 * Writes rows at any positions. Each rank's writes are in order, and so are the ranks in a delivery,
 * so the last write wins.
 */
#ifndef NESSIE_MPI_SCATTER_H
#define NESSIE_MPI_SCATTER_H

#include "layout.h"

enum { RECENT_WRITES = 1024 };

/* In a replicated target, each rank marks what it wrote, and the marks of higher ranks prevail. */
static void keep_later_rows(void *left, const void *right, void *context) {
  const size_t *sizes = context;
  for (size_t at = 0; at < sizes[0]; at += sizes[1])
    if (((const char *)right)[at]) memcpy((char *)left + at, (const char *)right + at, sizes[1]);
}

static void scatter_to_all(int32_t count, const int32_t *positions, int width, Vector *const *targets,
                           Vector *const *values) {
  int32_t length = targets[0]->length;
  size_t stride = 1 + row_bytes(values, width), sizes[] = {length * stride, stride};
  if (length == 0) return;
  Vector *room = allocate_block(sizes[0] + OVERHEAD);
  char *rows = memset(room + 1, 0, sizes[0]);
  for (int32_t k = 0; k < count; k++) {
    rows[positions[k] * stride] = true;
    pack_row(rows + positions[k] * stride + 1, values, width, k);
  }
  confirm_effects();
  net_reduce(rows, (NetOperator){sizes[0], keep_later_rows, sizes, false});
  for (int32_t i = 0; i < length; i++)
    if (rows[i * stride]) unpack_row(rows + i * stride + 1, targets, width, i);
  free_block(room);
}

/* A write replaces a recent one to the same position, so a popular position does not swamp its rank. */
static void scatter_to_owners(int32_t count, const int32_t *positions, int width, Vector *const *targets,
                              Vector *const *values) {
  SendBuffer outgoing = {sizeof(int32_t) + row_bytes(values, width)};
  make_room(&outgoing.records, count, outgoing.record_bytes);
  make_room(&outgoing.destinations, count, sizeof(int32_t));
  struct { int32_t position, record; } recent[RECENT_WRITES];
  memset(recent, -1, sizeof recent);
  int32_t block = block_of(targets[0]), low = low_of(targets[0]);
  for (int32_t k = 0; k < count; k++) {
    int32_t position = positions[k], slot = position % RECENT_WRITES;
    if (recent[slot].position != position) {
      recent[slot].position = position, recent[slot].record = (int32_t)outgoing.records.count;
      memcpy(add_record(&outgoing, position / block), &position, sizeof position);
    }
    char *record = ITEMS(char, outgoing.records) + recent[slot].record * outgoing.record_bytes;
    pack_row(record + sizeof position, values, width, k);
  }
  NetDelivery delivery = send_all(&outgoing);
  for (size_t k = 0; k < delivery.count; k++) {
    const char *record = (char *)delivery.records + k * outgoing.record_bytes;
    int32_t position;
    memcpy(&position, record, sizeof position);
    unpack_row(record + sizeof position, targets, width, position - low);
  }
  net_charge(0, 2.0 * delivery.count * outgoing.record_bytes);
  net_release(delivery);
}

/* Every rank knows every write. */
static void scatter_locally(int32_t count, const int32_t *positions, Vector *target, Vector *values) {
  int32_t low = low_of(target);
  for (int32_t k = 0; k < count; k++)
    if ((uint32_t)(positions[k] - low) < (uint32_t)target->length)
      copy_element(bytes_at(target, positions[k] - low), bytes_at(values, k), target->element_size);
}

/* Such targets can share their records. */
static bool have_same_layout(Vector *a, Vector *b) {
  return block_of(a) == block_of(b) && (block_of(a) != WHOLE || a->length == b->length);
}

/* `positions` and `values` are local, and made by a kernel with blocks of `writers`. */
NOINLINE void scatter(int32_t writers, int32_t count, Vector *positions, int width, Vector *const *targets,
                  Vector *const *values) {
  net_charge(count, (double)count * (sizeof(int32_t) + 2 * row_bytes(values, width)));
  for (int c = 0, alike; c < width; c += alike) {
    Vector *first = targets[c];
    alike = 1;
    while (writers != WHOLE && c + alike < width && have_same_layout(first, targets[c + alike])) alike++;
    if (writers == WHOLE) scatter_locally(count, INTS(positions), first, values[c]);
    else if (block_of(first) == WHOLE) scatter_to_all(count, INTS(positions), alike, targets + c, values + c);
    else scatter_to_owners(count, INTS(positions), alike, targets + c, values + c);
  }
  for (int c = 0; c < width; c++) layout(targets[c])->version = ++versions;
}

#endif
