/*
 * Makes the calls of `src/api/node/cpu-engine.ts`. It has the runtime and the ports, and loads each unit of the
 * program as a shared object. Commands come through a socket, which takes a failure's report back.
 *
 * A failure ends the process. So it first saves the ports in a file, from which the next server starts.
 */
#ifndef NESSIE_PROGRAM_SERVER_H
#define NESSIE_PROGRAM_SERVER_H

#include "caller.h"
#include "start.h"

#include <dlfcn.h>

enum { SOCKET_DESCRIPTOR = 3, SAVED_DESCRIPTOR = 4, EXCHANGE_DESCRIPTOR = 5 };

typedef struct {
  enum {
    FILL,   /* leaves follow, as in `caller.h` */
    COPY,   /* to `count` ports from `port` on, from those at `other` */
    CLEAR,  /* those ports */
    SEND,   /* the value in them, whose format follows in `other` bytes */
    LOAD,   /* the next unit, whose path follows in `other` bytes */
    RUN,    /* the unit of the number `other` */
    SAVE,   /* all the ports */
    ANSWER, /* with a value whose format is empty */
  } kind;
  int32_t port, count, other;
} Command;

/* The ports of handles, which have negative numbers. */
static Port *kept;
static int32_t kept_count;

static const Program **units;
static int32_t unit_count;

static void *resized(void *array, size_t count, size_t size) {
  if (!(array = realloc(array, count * size + 1))) fail_with(-1, "out of memory", 0, 0);
  return array;
}

static Port *any_port(int32_t number) {
  if (number >= 0) return port_at(number);
  if (-number > kept_count) {
    kept = resized(kept, -2 * (size_t)number, sizeof(Port));
    memset(kept + kept_count, 0, (-2 * (size_t)number - kept_count) * sizeof(Port));
    kept_count = -2 * number;
  }
  return &kept[-1 - number];
}

/* The file starts with the number of handles' ports, which is written last. */
static bool save_ports(bool with_handles) {
  FILE *file = fdopen(dup(SAVED_DESCRIPTOR), "r+b");
  if (!file) return false;
  const int32_t counts[] = {with_handles ? kept_count : 0, port_count}, none[] = {-1, -1};
  rewind(file);
  fwrite(none, sizeof none, 1, file);
  for (int32_t number = -counts[0]; number < port_count; number++) {
    const Port *port = any_port(number);
    fwrite(port, sizeof *port, 1, file);
    Vector *vector = port->leaf.v;
    if (port->holds_vector) fwrite(vector, sizeof(Vector) + (size_t)vector->length * vector->element_size, 1, file);
  }
  bool is_whole = fflush(file) == 0 && !ferror(file) && pwrite(SAVED_DESCRIPTOR, counts, sizeof counts, 0) == sizeof counts;
  return fclose(file) == 0 && is_whole;
}

static void check_saved(bool has_worked) {
  if (!has_worked) fail_with(-1, "cannot use the temporary file that holds the globals", 0, 0);
}

static void load_ports(void) {
  FILE *file = fdopen(dup(SAVED_DESCRIPTOR), "rb");
  int32_t counts[] = {0, 0};
  check_saved(file);
  rewind(file);
  if (fread(counts, sizeof counts, 1, file) == 1) check_saved(counts[0] >= 0);
  for (int32_t number = -counts[0]; number < counts[1]; number++) {
    Port port;
    Vector saved;
    check_saved(fread(&port, sizeof port, 1, file) == 1 && (!port.holds_vector || fread(&saved, sizeof saved, 1, file) == 1));
    if (port.holds_vector) {
      port.leaf.v = allocate(saved.length, saved.element_size);
      check_saved(fread(INTS(port.leaf.v), saved.element_size, saved.length, file) == (size_t)saved.length);
    }
    *any_port(number) = port;
  }
  fclose(file);
}

/* Other threads may still run, but none writes to a vector that a port holds. */
static void save_and_exit(void) { _exit(save_ports(true) ? EXIT_RUNTIME_ERROR : EXIT_USAGE); }

static char *read_text(FILE *socket, int32_t length) {
  char *text = resized(NULL, length, 1);
  read_argument(socket, text, length);
  text[length] = 0;
  return text;
}

static void load_unit(const char *path) {
  void *object = dlopen(path, RTLD_NOW | RTLD_LOCAL);
  if (!object) fail_with(-1, dlerror(), 0, 0);
  units = resized(units, unit_count + 1, sizeof *units);
  units[unit_count++] = *(const Program **)dlsym(object, "unit");
}

static void send_ports(const char *format, int32_t first, int32_t count) {
  Leaf *leaves = resized(NULL, count, sizeof(Leaf));
  for (int32_t k = 0; k < count; k++) leaves[k] = any_port(first + k)->leaf;
  send_value(format, leaves);
  free(leaves);
}

static void obey(Command command, FILE *socket, int32_t seed) {
  char *text = command.kind == SEND || command.kind == LOAD ? read_text(socket, command.other) : NULL;
  switch (command.kind) {
    case FILL: receive_leaves(socket); break;
    case COPY:
      for (int32_t k = 0; k < command.count; k++) {
        Port from = *any_port(command.other + k);
        copy_port(any_port(command.port + k), from);
      }
      break;
    case CLEAR:
      for (int32_t k = 0; k < command.count; k++) empty_port(any_port(command.port + k));
      break;
    case SEND: send_ports(text, command.port, command.count); break;
    case LOAD: load_unit(text); break;
    case RUN: program = units[command.other], program->main(seed), current_statement = -1; break;
    case SAVE: check_saved(save_ports(false)); break;
    case ANSWER: send_value("", NULL); break;
  }
  free(text);
}

static void serve_calls(int32_t seed) {
  FILE *socket = fdopen(SOCKET_DESCRIPTOR, "rb");
  setvbuf(failure_stream = fdopen(SOCKET_DESCRIPTOR, "wb"), NULL, _IONBF, 0);
  argument_source = NULL;
  exchange_file.descriptor = EXCHANGE_DESCRIPTOR;
  load_ports();
  failure_handler.stop = save_and_exit;
  for (Command command; fread(&command, sizeof command, 1, socket) == 1;) obey(command, socket, seed);
}

int main(int argc, char **argv) {
  const Program server = {serve_calls, NULL, NULL};
  return start(&server, argc, argv);
}

#endif
