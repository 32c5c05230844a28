/*
 * How `nessie-ts run` gives a program its argument and takes its values.
 * `src/data/wire.ts` is the other end. A leaf travels as a header and then its elements.
 *
 *   NESSIE_ARGUMENT  a file that holds the first port, the number of ports, and a leaf for each
 *   NESSIE_MARK      has each value written as this mark, its leaves and its format, not as text
 */
#ifndef NESSIE_PROGRAM_CALLER_H
#define NESSIE_PROGRAM_CALLER_H

#include "../io/ports.h"

typedef struct {
  /* 'i', 'l', 'f', 'd' or 'b', as in a format, or 's' for the bytes of a format. With IN_FILE, the elements are in `exchange_file`. */
  int32_t kind;
  /* -1 for a scalar. */
  int32_t length;
} LeafHeader;

static const char *value_mark;

/* A server has a file for long leaves, which is several times as fast as a pipe. Each message fills it from its start. */
enum { IN_FILE = 256, LEAST_IN_FILE = 1 << 16 };
static struct {
  int descriptor;
  off_t at;
} exchange_file = {-1, 0};

static bool exchange_bytes(char *bytes, size_t count, bool writes) {
  size_t done = 0;
  for (ssize_t step = 1; done < count && step > 0; done += step > 0 ? step : 0)
    step = writes ? pwrite(exchange_file.descriptor, bytes + done, count - done, exchange_file.at + done)
                  : pread(exchange_file.descriptor, bytes + done, count - done, exchange_file.at + done);
  if (done == count) exchange_file.at += count;
  return done == count;
}

static int leaf_element_size(int32_t kind) { return kind == 'd' || kind == 'l' ? 8 : kind == 'i' || kind == 'f' ? 4 : 1; }

/* Of several ranks only the first reads the argument, since the others may be on other hosts. */
#ifdef ON_RANKS
#define IS_READER (net_rank == 0)
#define BROADCAST(variable) broadcast(&(variable), sizeof(variable))
#define DISTRIBUTE(vector) from_rank_0(vector)
#else
#define IS_READER true
#define BROADCAST(variable) (void)0
#define DISTRIBUTE(vector) (vector)
#endif

static void read_argument(FILE *file, void *into, size_t bytes) {
  if (IS_READER && bytes > 0 && (!file || fread(into, bytes, 1, file) != 1))
    fail_with(-1, "cannot read the temporary file that holds the argument", 0, 0);
}

typedef struct {
  int32_t first, count;
} PortRange;

static PortRange receive_leaves(FILE *file) {
  PortRange filled;
  read_argument(file, &filled, sizeof filled);
  BROADCAST(filled);
  for (int32_t k = 0; k < filled.count; k++) {
    LeafHeader header;
    read_argument(file, &header, sizeof header);
    BROADCAST(header);
    Port *place = clear_port(filled.first + k);
    size_t size = leaf_element_size(header.kind & ~IN_FILE);
    if (header.length < 0) {
      read_argument(file, &place->leaf, size);
      BROADCAST(place->leaf);
    } else {
      Vector *vector = allocate(IS_READER ? header.length : 0, (int)size);
      bool is_there = header.kind & IN_FILE && exchange_bytes((char *)INTS(vector), size * vector->length, false);
      if (!is_there) read_argument(header.kind & IN_FILE ? NULL : file, INTS(vector), size * vector->length);
      place->leaf.v = DISTRIBUTE(vector), place->holds_vector = true;
    }
  }
  return filled;
}

static void receive_argument(void) {
  const char *path = IS_READER ? getenv("NESSIE_ARGUMENT") : NULL;
  FILE *file = path ? fopen(path, "rb") : NULL;
  receive_leaves(file);
  if (file) fclose(file);
}

static void send_elements(int32_t kind, int32_t count, const void *elements) {
  size_t bytes = (size_t)leaf_element_size(kind) * (count < 0 ? 1 : count);
  bool is_in_file = exchange_file.descriptor >= 0 && bytes >= LEAST_IN_FILE && exchange_bytes((char *)elements, bytes, true);
  LeafHeader header = {is_in_file ? kind | IN_FILE : kind, count};
  fwrite(&header, sizeof header, 1, stdout);
  if (bytes > 0 && !is_in_file) fwrite(elements, bytes, 1, stdout);
}

static void send_leaf(const Leaf *leaf, char code, bool is_scalar) {
  bool keeps_code = code == 'l' || code == 'f' || code == 'd';
  if (is_scalar) return send_elements(keeps_code ? code : 'i', -1, leaf);
  Vector *vector = leaf->v;
  if (code == 'b' || vector->element_size > 1) return send_elements(keeps_code ? code : vector->element_size == 1 ? 'b' : 'i', vector->length, INTS(vector));
  /* Ints that are stored in bytes go as ints. */
  LeafHeader header = {'i', vector->length};
  fwrite(&header, sizeof header, 1, stdout);
  int32_t ints[1024];
  for (int32_t from = 0, count; (count = min_i32(vector->length - from, 1024)) > 0; from += count) {
    for (int32_t k = 0; k < count; k++) ints[k] = int_at(vector, from + k);
    fwrite(ints, sizeof *ints, count, stdout);
  }
}

static void send_value(const char *format, const Leaf *leaf) {
  fputs(value_mark, stdout);
  exchange_file.at = 0;
  int depth = 0;
  for (const char *at = format; *at; at++) {
    char code = *at == '%' ? at[1] : 0;
    if (*at == '[' || code == 's')
      for (int k = 0; k < 2; k++) send_leaf(leaf++, 'i', depth == 0);
    if (code && strchr(SCALAR_CODES "s", code)) send_leaf(leaf++, code, depth == 0 && code != 's');
    depth += (*at == '[') - (*at == ']');
    if (code) at++;
  }
  send_elements('s', (int32_t)strlen(format), format);
  fflush(stdout);
}

__attribute__((constructor)) static void connect_caller(void) {
  argument_source = receive_argument;
  const char *mark = getenv("NESSIE_MARK");
  if (!mark || !*mark) return;
  value_mark = mark, value_sink = send_value;
  /* The pipe may stand for a terminal. */
  setvbuf(stdout, NULL, _IOLBF, 0);
}

#endif
