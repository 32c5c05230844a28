/*
 * Distributed vectors. Rank r holds the elements from r * block on:
 *
 *   total 10, block 4     rank 0: 0 1 2 3     rank 1: 4 5 6 7     rank 2: 8 9
 *
 * Each part is an ordinary local vector, whose header also has the layout.
 * A vector whose block is WHOLE, as every new local one is, is the same on all ranks.
 */
#ifndef NESSIE_MPI_LAYOUT_H
#define NESSIE_MPI_LAYOUT_H

#include "ranks.h"

/* The longest that is kept whole by choice: working on it costs each rank about as much as an exchange would. */
#ifndef MAX_REPLICATED
#define MAX_REPLICATED 256
#endif

enum { WHOLE = 0, ON_RANK_0 = INT32_MAX };

typedef struct __attribute__((may_alias)) {
  int32_t block, total;
  /* The same on all ranks, and new whenever the elements change. */
  uint32_t version;
  /* For `requests.h`. */
  int32_t source, low, readable;
} Layout;

/* Only a library uses the link, and a new vector's is all zeros. */
_Static_assert(sizeof(Layout) <= sizeof(Link), "the layout must fit in the header");
INLINE Layout *layout(Vector *vector) { return (Layout *)&vector->link; }

INLINE int32_t block_of(Vector *vector) { return layout(vector)->block; }
INLINE int32_t held_count(Vector *vector) { return vector->length; }

INLINE int32_t global_length(Vector *vector) {
  return block_of(vector) == WHOLE ? vector->length : layout(vector)->total;
}

INLINE int32_t equal_blocks(int32_t total) { return (max_i32(total, 1) - 1) / net_ranks + 1; }

INLINE int32_t block_for(int32_t total) {
  return total <= MAX_REPLICATED || (MAX_REPLICATED > 0 && net_ranks == 1) ? WHOLE : equal_blocks(total);
}

INLINE int32_t block_start(int32_t total, int32_t block, int rank) {
  return (int64_t)rank * block < total ? rank * block : total;
}

INLINE int32_t first_owned(int32_t total, int32_t block) { return block_start(total, block, net_rank); }

INLINE int32_t owned_count(int32_t total, int32_t block) {
  return block == WHOLE ? total : block_start(total, block, net_rank + 1) - first_owned(total, block);
}

INLINE int32_t low_of(Vector *vector) { return first_owned(global_length(vector), block_of(vector)); }

GLOBAL uint32_t versions;

static inline Vector *with_layout(Vector *local, int32_t total, int32_t block) {
  *layout(local) = (Layout){block, total, ++versions};
  return local;
}

static Vector *allocate_in_blocks(int32_t total, int32_t block, int element_size) {
  return with_layout(allocate(owned_count(total, block), element_size), total, block);
}

NOINLINE Vector *global_allocate(int32_t total, int element_size) {
  return allocate_in_blocks(total, block_for(total), element_size);
}

NOINLINE void global_release(Vector *vector) {
  if (vector->references == 1) layout(vector)->block = WHOLE;
  release(vector);
}

INLINE void copy_element(void *to, const void *from, int size) {
  if (size == 4) memcpy(to, from, 4);
  else if (size == 8) memcpy(to, from, 8);
  else memcpy(to, from, 1);
}

/* A growing array, in the vectors' heap so that it counts towards the peak. */
typedef struct {
  Vector *room;
  size_t count;
} List;

#define ITEMS(type, list) ((type *)((list).room ? (list).room + 1 : NULL))
#define PUSH(type, list) (*(type *)push(&(list), sizeof(type)))

static void clear(List *list) {
  if (list->room) free_block(list->room);
  *list = (List){0};
}

NOINLINE void make_room(List *list, size_t count, size_t item_bytes) {
  Vector *room = allocate_block(count * item_bytes + OVERHEAD);
  if (list->room) memcpy(room + 1, list->room + 1, list->count * item_bytes), free_block(list->room);
  list->room = room;
}

INLINE void *push(List *list, size_t item_bytes) {
  if (UNLIKELY(!list->room || (list->count + 1) * item_bytes + OVERHEAD > list->room->capacity))
    make_room(list, 2 * list->count + 1, item_bytes);
  return ITEMS(char, *list) + list->count++ * item_bytes;
}

/* Records on their way out, with the rank that each is for. */
typedef struct {
  size_t record_bytes;
  List records, destinations;
} SendBuffer;

INLINE void *add_record(SendBuffer *outgoing, int rank) {
  PUSH(int32_t, outgoing->destinations) = rank;
  return push(&outgoing->records, outgoing->record_bytes);
}

static NetDelivery send_all(SendBuffer *outgoing) {
  NetDelivery delivery = exchange(ITEMS(char, outgoing->records), ITEMS(int32_t, outgoing->destinations),
                                  outgoing->records.count, outgoing->record_bytes);
  clear(&outgoing->records);
  clear(&outgoing->destinations);
  return delivery;
}

/* A row is one element of each of some vectors, side by side in a record. */
static size_t row_bytes(Vector *const *columns, int width) {
  size_t bytes = 0;
  for (int c = 0; c < width; c++) bytes += columns[c]->element_size;
  return bytes;
}

INLINE void pack_row(char *row, Vector *const *columns, int width, int32_t index) {
  for (int c = 0; c < width; row += columns[c++]->element_size)
    copy_element(row, bytes_at(columns[c], index), columns[c]->element_size);
}

INLINE void unpack_row(const char *row, Vector *const *columns, int width, int32_t index) {
  for (int c = 0; c < width; row += columns[c++]->element_size)
    copy_element(bytes_at(columns[c], index), row, columns[c]->element_size);
}

#endif
