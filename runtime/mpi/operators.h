/*
 * How the runtime applies a program's operator. That is a function without parameters, which combines
 * the fields of the row on the right into those of the row on the left.
 */
#ifndef NESSIE_MPI_OPERATORS_H
#define NESSIE_MPI_OPERATORS_H

#include "layout.h"

typedef void (*Combiner)(void);

/* `captured` has the other scalars that the operator uses, in cells of eight bytes. */
GLOBAL struct {
  char *left;
  const char *right;
  List captured;
} operands;

#define FIELD(type, row, offset) ({ type field; memcpy(&field, (row) + (offset), sizeof field); field; })
#define SET_FIELD(type, row, offset, value) memcpy((char *)(row) + (offset), &(type){value}, sizeof(type))

#define left_field(type, offset) FIELD(type, operands.left, offset)
#define right_field(type, offset) FIELD(type, operands.right, offset)
#define set_field(type, offset, value) SET_FIELD(type, operands.left, offset, value)
#define capture(type, value) SET_FIELD(type, push(&operands.captured, 8), 0, value)
#define captured(type, k) FIELD(type, ITEMS(char, operands.captured), 8 * (k))

INLINE void combine_rows(Combiner combine, void *left, const void *right) {
  operands.left = left, operands.right = right;
  combine();
}

#endif
