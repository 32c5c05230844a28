/*
 * Converts between the caller's values and the program's leaves.
 *
 *   [(1, 0.5), (2, 1.5)]     caller    {data: {{1, 0.5}, {2, 1.5}}, length: 2}
 *                            program   start 0, length 2, and the vectors [1, 2] and [0.5, 1.5]
 */
#ifndef NESSIE_LIBRARY_VALUES_H
#define NESSIE_LIBRARY_VALUES_H

#include "../io/ports.h"
#include "cpu.h"
#include "handles.h"

typedef struct {
  const void *data;
  size_t length;
} Sequence;

static bool is_handle(Sequence sequence) { return !sequence.data && sequence.length >= HANDLE_BIT; }

/* Some values of one shape, in the caller's memory. */
typedef struct {
  char *first;
  size_t count, stride;
} Rows;

#define EACH_PART(part, shape, leaf) \
  for (const Shape *part = (shape) + 1; part < (shape) + (shape)->shapes; leaf += part->leaves, part += part->shapes)

static Rows rows_of(const Shape *element, Sequence sequence) {
  Rows rows = {(char *)sequence.data, sequence.length, element->size};
  return rows;
}

static Rows part_of(const Shape *part, Rows rows) { return rows.first += part->offset, rows; }

static Sequence sequence_in(Rows rows, size_t row) {
  Sequence sequence;
  memcpy(&sequence, rows.first + row * rows.stride, sizeof sequence);
  return sequence;
}

static int stored_size(const Shape *shape) {
  return shape->kind == CHAR_SHAPE || shape->kind == SEQUENCE_SHAPE ? 4 : (int)shape->size;
}

/* Checks a sequence, and adds to each of its ports the number of elements that it will need. */
static void measure_argument(const Shape *shape, Rows rows, Port *port) {
  if (rows.count == 0) return;
  if (!rows.first) reject_argument("has a sequence with a length and no data");
  if (shape->kind == TUPLE_SHAPE) {
    EACH_PART(part, shape, port) measure_argument(part, part_of(part, rows), port);
    return;
  }
  if (rows.count > (size_t)(INT32_MAX - port->leaf.i32)) reject_argument("has more than 2147483647 elements at one level");
  port->leaf.i32 += (int32_t)rows.count;
  if (shape->kind != SEQUENCE_SHAPE) return;
  port[1].leaf.i32 = port->leaf.i32;
  for (size_t row = 0; row < rows.count; row++)
    measure_argument(shape + 1, rows_of(shape + 1, sequence_in(rows, row)), port + 2);
}

/* While a vector is being filled, its length says how far. */
static void allocate_argument(const Shape *shape, Port *port) {
  for (const Shape *part = shape; part < shape + shape->shapes; part++)
    for (int leaves = part->kind == TUPLE_SHAPE ? 0 : part->kind == SEQUENCE_SHAPE ? 2 : 1; leaves > 0; leaves--, port++) {
      port->leaf.v = allocate(port->leaf.i32, stored_size(part));
      port->leaf.v->length = 0;
      port->holds_vector = true;
    }
}

static char *room_in(Vector *vector, size_t count) {
  char *room = (char *)INTS(vector) + (size_t)vector->length * vector->element_size;
  vector->length += (int32_t)count;
  return room;
}

static void copy_rows(Rows to, Rows from, size_t size) {
  if (to.stride == size && from.stride == size) return copy_bytes(to.first, from.first, from.count * size);
  for (size_t row = 0; row < from.count; row++, to.first += to.stride, from.first += from.stride) {
    if (size == 8) memcpy(to.first, from.first, 8);
    else if (size == 4) memcpy(to.first, from.first, 4);
    else *to.first = *from.first;
  }
}

static void fill_argument(const Shape *shape, Rows rows, Port *port) {
  if (rows.count == 0) return;
  if (shape->kind == TUPLE_SHAPE) {
    EACH_PART(part, shape, port) fill_argument(part, part_of(part, rows), port);
    return;
  }
  Rows room = {room_in(port->leaf.v, rows.count), rows.count, shape->size};
  int32_t *ints = (int32_t *)room.first;
  if (shape->kind == CHAR_SHAPE) {
    for (size_t row = 0; row < rows.count; row++) ints[row] = (unsigned char)rows.first[row * rows.stride];
  } else if (shape->kind == SEQUENCE_SHAPE) {
    int32_t *lengths = (int32_t *)room_in(port[1].leaf.v, rows.count);
    for (size_t row = 0; row < rows.count; row++) {
      Sequence inner = sequence_in(rows, row);
      ints[row] = port[2].leaf.v->length, lengths[row] = (int32_t)inner.length;
      fill_argument(shape + 1, rows_of(shape + 1, inner), port + 2);
    }
  } else {
    copy_rows(room, rows, shape->size);
  }
}

/* The ports must hold 0. */
static void import_argument(const Shape *shape, char *value, Port *port) {
  Rows one = {value, 1, 0};
  switch (shape->kind) {
    case INT_SHAPE: port->leaf.i32 = *(int32_t *)value; break;
    case LONG_SHAPE:
    case FLOAT_SHAPE: memcpy(&port->leaf, value, shape->size); break;
    case BOOL_SHAPE: port->leaf.i32 = *(bool *)value; break;
    case CHAR_SHAPE: port->leaf.i32 = *(unsigned char *)value; break;
    case TUPLE_SHAPE: EACH_PART(part, shape, port) import_argument(part, value + part->offset, port); break;
    case SEQUENCE_SHAPE: {
      Rows elements = rows_of(shape + 1, sequence_in(one, 0));
      if (is_handle(sequence_in(one, 0))) {
        const Port *kept = kept_ports(elements.count, shape);
        for (int k = 0; k < shape->leaves; k++) copy_port(&port[k], kept[k]);
        break;
      }
      measure_argument(shape + 1, elements, port + 2);
      allocate_argument(shape + 1, port + 2);
      fill_argument(shape + 1, elements, port + 2);
      port[1].leaf.i32 = (int32_t)elements.count;
    }
  }
}

/* Views that overlap can stand for more than any machine could hold, or count in good time. */
static const size_t LARGEST_RESULT = SIZE_MAX / 4 < 1ull << 40 ? SIZE_MAX / 4 : (size_t)(1ull << 40);

/* A string has a zero after it. */
static size_t array_bytes(const Shape *element, int32_t count) {
  uint64_t bytes = ((uint64_t)count * element->size + (element->kind == CHAR_SHAPE) + 7) / 8 * 8;
  return bytes < LARGEST_RESULT ? (size_t)bytes : LARGEST_RESULT;
}

/* Adds the bytes of all the arrays to which these rows will point. */
static void measure_result(const Shape *shape, const Leaf *leaf, int32_t start, int32_t count, size_t *bytes) {
  if (shape->kind == TUPLE_SHAPE) EACH_PART(part, shape, leaf) measure_result(part, leaf, start, count, bytes);
  if (shape->kind != SEQUENCE_SHAPE) return;
  for (int32_t row = start; row < start + count && *bytes < LARGEST_RESULT; row++) {
    *bytes += array_bytes(shape + 1, int_at(leaf[1].v, row));
    measure_result(shape + 1, leaf + 2, int_at(leaf[0].v, row), int_at(leaf[1].v, row), bytes);
  }
}

static void fill_result(const Shape *shape, const Leaf *leaf, int32_t start, Rows rows, char **space);

/* Lays a sequence out at `*space`, which it advances, and stores its pointer and length at `place`. */
static void place_sequence(const Shape *element, const Leaf *leaf, int32_t start, int32_t count, char *place, char **space) {
  Sequence sequence = {*space, (size_t)count};
  memcpy(place, &sequence, sizeof sequence);
  if (element->kind == CHAR_SHAPE) (*space)[count] = 0;
  *space += array_bytes(element, count);
  if (count > 0) fill_result(element, leaf, start, rows_of(element, sequence), space);
}

static void fill_result(const Shape *shape, const Leaf *leaf, int32_t start, Rows rows, char **space) {
  if (shape->kind == TUPLE_SHAPE) {
    EACH_PART(part, shape, leaf) fill_result(part, leaf, start, part_of(part, rows), space);
    return;
  }
  if (shape->kind != CHAR_SHAPE && shape->kind != SEQUENCE_SHAPE && leaf->v->element_size == (int)shape->size) {
    copy_rows(rows, (Rows){(char *)INTS(leaf->v) + (size_t)start * shape->size, rows.count, shape->size}, shape->size);
    return;
  }
  for (int32_t row = 0; row < (int32_t)rows.count; row++) {
    int32_t value = int_at(leaf->v, start + row);
    char *place = rows.first + row * rows.stride;
    if (shape->kind == CHAR_SHAPE) *place = (char)value;
    else if (shape->kind == SEQUENCE_SHAPE) place_sequence(shape + 1, leaf + 2, value, int_at(leaf[1].v, start + row), place, space);
    else memcpy(place, &value, sizeof value);
  }
}

/* Each outermost sequence gets one block, which holds all that is inside it. */
static void export_result(const Shape *shape, const Leaf *leaf, char *value) {
  switch (shape->kind) {
    case INT_SHAPE: *(int32_t *)value = leaf->i32; break;
    case LONG_SHAPE:
    case FLOAT_SHAPE: memcpy(value, leaf, shape->size); break;
    case BOOL_SHAPE: *(bool *)value = leaf->i32 != 0; break;
    case CHAR_SHAPE: *value = (char)leaf->i32; break;
    case TUPLE_SHAPE: EACH_PART(part, shape, leaf) export_result(part, leaf, value + part->offset); break;
    case SEQUENCE_SHAPE: {
      for (int k = 2; k < shape->leaves; k++) copy_to_host(leaf[k].v);
      size_t bytes = array_bytes(shape + 1, leaf[1].i32);
      measure_result(shape + 1, leaf + 2, leaf[0].i32, leaf[1].i32, &bytes);
      char *space = bytes < LARGEST_RESULT ? (char *)malloc(bytes + 1) : NULL;
      if (!space) fail_with(-1, "out of memory: the result needs \1 MB or more", (int32_t)(bytes >> 20), 0);
      place_sequence(shape + 1, leaf + 2, leaf[0].i32, leaf[1].i32, value, &space);
    }
  }
}

/* The same from ports, but each outermost sequence stays, and becomes a handle. */
static void keep_result(const Shape *shape, const Port *port, char *value) {
  if (shape->kind == TUPLE_SHAPE) {
    EACH_PART(part, shape, port) keep_result(part, port, value + part->offset);
  } else if (shape->kind == SEQUENCE_SHAPE) {
    Sequence handle = {NULL, keep_ports(shape, port)};
    memcpy(value, &handle, sizeof handle);
  } else {
    export_result(shape, &port->leaf, value);
  }
}

/* Frees as much of a result as has been given. */
static void free_result(const Shape *shape, char *value) {
  Rows one = {value, 1, 0};
  int leaves = 0;
  if (shape->kind == TUPLE_SHAPE) EACH_PART(part, shape, leaves) free_result(part, value + part->offset);
  if (shape->kind == SEQUENCE_SHAPE && is_handle(sequence_in(one, 0))) forget_kept(link_to_kept(sequence_in(one, 0).length));
  if (shape->kind == SEQUENCE_SHAPE) free((void *)sequence_in(one, 0).data);
  memset(value, 0, shape->size);
}

#endif
