/*
 * The segments that overlap this rank's share of a kernel, here called pieces.
 *
 *   lengths 3 0 4 1, shares of 4     rank 0: segments 0 and 2     rank 1: segments 2 and 3
 *
 * A descriptor is in blocks by segment, and a kernel by position, so the owner of each segment sends it
 * to the ranks that have its elements. Empty segments go nowhere, so no rank gets more pieces than it
 * has elements. The last descriptor is cached, with the ranks that its segments went to.
 */
#ifndef NESSIE_MPI_SEGMENTS_H
#define NESSIE_MPI_SEGMENTS_H

#include "runs.h"

typedef struct {
  int32_t size, block, count, width;
  uint32_t version;
} Descriptor;

typedef struct {
  int32_t number, offset, length;
} Segment;

GLOBAL struct {
  Descriptor of;
  /* For each piece: its segment's number, local offset and length. For each position: its piece. */
  Vector *numbers, *offsets, *lengths, *piece_at;
  /* For each piece that this rank sent: the local number of its segment, and where it went. */
  List sent, destinations;
  /* Windows by segment that are still at home, and the vectors of pieces that they are for. */
  List leaving, arriving;
} pieces;

INLINE Vector *piece_numbers(void) { return pieces.numbers; }
INLINE Vector *piece_offsets(void) { return pieces.offsets; }
INLINE Vector *piece_lengths(void) { return pieces.lengths; }

/* All pieces end in this share, except perhaps the last. */
NOINLINE int32_t pieces_ended(void) {
  int32_t last = pieces.numbers->length - 1, owned = owned_count(pieces.of.size, pieces.of.block);
  return last + 1 - (last >= 0 && INTS(pieces.offsets)[last] + INTS(pieces.lengths)[last] > owned);
}

NOINLINE Vector *piece_at(void) {
  if (pieces.piece_at) return pieces.piece_at;
  int32_t owned = owned_count(pieces.of.size, pieces.of.block);
  pieces.piece_at = allocate(owned, 4);
  for (int32_t i = 0, piece = 0; i < owned; i++) {
    piece += i == INTS(pieces.offsets)[piece] + INTS(pieces.lengths)[piece];
    INTS(pieces.piece_at)[i] = piece;
  }
  net_charge(owned, 4.0 * owned);
  return pieces.piece_at;
}

static void keep_pieces(const Segment *segments, size_t count) {
  Vector **vectors[] = {&pieces.numbers, &pieces.offsets, &pieces.lengths, &pieces.piece_at};
  for (int k = 0; k < 4; k++) {
    if (*vectors[k]) release(*vectors[k]);
    *vectors[k] = k < 3 ? allocate((int32_t)count, 4) : NULL;
  }
  int32_t low = first_owned(pieces.of.size, pieces.of.block);
  for (size_t k = 0; k < count; k++) {
    INTS(pieces.numbers)[k] = segments[k].number;
    INTS(pieces.offsets)[k] = segments[k].offset - low;
    INTS(pieces.lengths)[k] = segments[k].length;
  }
  net_charge(count, 2.0 * count * sizeof(Segment));
}

/* Without `lengths` and `offsets`, every segment has the descriptor's width. */
static void route_segments(Descriptor of, Vector *lengths, Vector *offsets) {
  int32_t home = block_for(of.count), first = first_owned(of.count, home), owned = owned_count(of.count, home);
  List found = {0};
  pieces.of = of;
  clear(&pieces.sent);
  clear(&pieces.destinations);
  for (int32_t k = 0; k < owned; k++) {
    Segment segment = lengths ? (Segment){first + k, INTS(offsets)[k], INTS(lengths)[k]}
                              : (Segment){first + k, (first + k) * of.width, of.width};
    if (segment.length == 0) continue;
    int from = of.block == WHOLE ? net_rank : segment.offset / of.block;
    int to = of.block == WHOLE ? net_rank : (segment.offset + segment.length - 1) / of.block;
    if (home == WHOLE && from <= net_rank && net_rank <= to) PUSH(Segment, found) = segment;
    for (int rank = from; home != WHOLE && rank <= to; rank++) {
      PUSH(Segment, found) = segment;
      PUSH(int32_t, pieces.sent) = k;
      PUSH(int32_t, pieces.destinations) = rank;
    }
  }
  net_charge(3.0 * owned, 8.0 * owned);
  if (home == WHOLE) {
    keep_pieces(ITEMS(Segment, found), found.count);
  } else {
    const int32_t *destinations = ITEMS(int32_t, pieces.destinations);
    NetDelivery delivery = exchange(ITEMS(Segment, found), destinations, found.count, sizeof(Segment));
    keep_pieces(delivery.records, delivery.count);
    net_release(delivery);
  }
  clear(&found);
}

static bool is_cached(Descriptor of) { return pieces.numbers && memcmp(&of, &pieces.of, sizeof of) == 0; }

/* These two give the number of pieces. */
NOINLINE int32_t uniform_pieces(int32_t block, int32_t size, int32_t count, int32_t width) {
  Descriptor of = {size, block, count, width};
  if (!is_cached(of)) route_segments(of, NULL, NULL);
  return pieces.numbers->length;
}

NOINLINE int32_t segmented_pieces(int32_t block, int32_t size, int32_t count, Vector *lengths, Vector *offsets) {
  Descriptor of = {size, block, count, -1, layout(offsets)->version};
  /* A replicated vector may have no version. */
  if (block_of(offsets) == WHOLE) of.version = ++versions;
  if (is_cached(of)) return pieces.numbers->length;
  lengths = window(lengths, 0, count, block_for(count));
  offsets = window(offsets, 0, count, block_for(count));
  finish_moves();
  route_segments(of, lengths, offsets);
  global_release(lengths);
  global_release(offsets);
  return pieces.numbers->length;
}

/* For each piece, the vector's element at the segment's number plus `shift`, after `finish_windows`. */
NOINLINE Vector *segment_window(Vector *vector, int32_t shift) {
  int32_t count = pieces.of.count, size = vector->element_size;
  Vector *local = allocate(pieces.numbers->length, size);
  net_charge(0, 2.0 * local->length * size);
  if (block_of(vector) != WHOLE && block_for(count) != WHOLE) {
    PUSH(Vector *, pieces.leaving) = window(vector, shift, count, block_for(count));
    return PUSH(Vector *, pieces.arriving) = local;
  }
  if (block_of(vector) == WHOLE) retain(vector);
  else vector = window(vector, shift, count, WHOLE), shift = 0;
  for (int32_t k = 0; k < local->length; k++) {
    int32_t index = add_i32(INTS(pieces.numbers)[k], shift);
    if ((uint32_t)index < (uint32_t)vector->length) copy_element(bytes_at(local, k), bytes_at(vector, index), size);
  }
  global_release(vector);
  return local;
}

NOINLINE void finish_windows(void) {
  finish_moves();
  int width = (int)pieces.leaving.count;
  if (width == 0) return;
  Vector **leaving = ITEMS(Vector *, pieces.leaving);
  SendBuffer outgoing = {row_bytes(leaving, width)};
  for (size_t k = 0; k < pieces.sent.count; k++)
    pack_row(add_record(&outgoing, ITEMS(int32_t, pieces.destinations)[k]), leaving, width, ITEMS(int32_t, pieces.sent)[k]);
  net_charge(0, 2.0 * pieces.sent.count * outgoing.record_bytes);
  NetDelivery delivery = send_all(&outgoing);
  for (size_t k = 0; k < delivery.count; k++)
    unpack_row((char *)delivery.records + k * outgoing.record_bytes, ITEMS(Vector *, pieces.arriving), width, (int32_t)k);
  net_release(delivery);
  for (int c = 0; c < width; c++) global_release(leaving[c]);
  pieces.leaving.count = pieces.arriving.count = 0;
}

#endif
