/* What a library is doing: the call that is under way, and the types of its arguments and results. */
#ifndef NESSIE_LIBRARY_STATE_H
#define NESSIE_LIBRARY_STATE_H

#include "../core/failure.h"

typedef enum { INT_SHAPE, LONG_SHAPE, FLOAT_SHAPE, BOOL_SHAPE, CHAR_SHAPE, SEQUENCE_SHAPE, TUPLE_SHAPE } ShapeKind;

/* A type and its parts, in preorder. */
typedef struct {
  ShapeKind kind;
  size_t size, offset; /* of the C type, and within its tuple */
  int shapes, leaves;  /* how many it takes, with its parts */
} Shape;

typedef enum { SUCCEEDED, BAD_ARGUMENT, CALL_FAILED, CANNOT_RUN } Status;
enum { MAX_MESSAGE_BYTES = 4095 };

/* An argument, or where a result goes. */
typedef struct {
  const char *name;
  const Shape *shape;
  void *value;
} Slot;

/* In place of a part of the program. */
enum { READ_HANDLE = -1, DISPOSE_HANDLE = -2 };

typedef struct {
  const char *name;
  int32_t part, port;
  int arguments, results;
  const Slot *slots;
  bool keeps; /* whether the sequences of its results become handles */
} Request;

static struct {
  bool is_open;
  int threads, seed;
  Status status; /* of a failure, if there is one now */
  const Request *request;
  const Slot *slot;
  char message[MAX_MESSAGE_BYTES + 1];
} library;

static _Noreturn void reject_argument(const char *why) {
  const Site *where = begin_failure(-1);
  library.status = BAD_ARGUMENT;
  fprintf(failure_stream, "the argument `%s` of %s %s", library.slot->name, library.request->name, why);
  end_failure(where);
}

#endif
