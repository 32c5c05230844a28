/*
 * Runs one unit again and again, for `src/api/node/cpu-engine.ts`.
 * Arguments come through a socket, which takes a failure's report back. Each run ends with a value
 * whose format is empty. The run that has no argument is the one that computes the globals.
 */
#ifndef NESSIE_PROGRAM_SERVER_H
#define NESSIE_PROGRAM_SERVER_H

#include "caller.h"
#include "start.h"

enum { SOCKET_DESCRIPTOR = 3, GLOBALS_DESCRIPTOR = 4 };
/* The first ports hold the random generator, which goes on from call to call in any process. */
enum { FIXED_PORTS = 4 };

static const Program *served;

static void check_globals_file(bool has_worked) {
  if (!has_worked) fail_with(-1, "cannot use the temporary file that holds the globals", 0, 0);
}

static void save_globals(FILE *file) {
  rewind(file);
  for (Port *port = ports; port < ports + port_count; port++) {
    fwrite(port, sizeof *port, 1, file);
    Vector *vector = port->leaf.v;
    if (port->holds_vector) fwrite(vector, sizeof(Vector) + (size_t)vector->length * vector->element_size, 1, file);
  }
  check_globals_file(fflush(file) == 0 && !ferror(file));
}

static void load_globals(FILE *file) {
  rewind(file);
  for (int32_t number = 0; fread(port_at(number), sizeof(Port), 1, file) == 1; number++) {
    if (!ports[number].holds_vector) continue;
    Vector saved;
    check_globals_file(fread(&saved, sizeof saved, 1, file) == 1);
    Vector *vector = ports[number].leaf.v = allocate(saved.length, saved.element_size);
    check_globals_file(fread(INTS(vector), saved.element_size, saved.length, file) == (size_t)saved.length);
  }
}

static void serve_calls(int32_t seed) {
  FILE *arguments = fdopen(SOCKET_DESCRIPTOR, "rb"), *globals = fdopen(GLOBALS_DESCRIPTOR, "r+b");
  setvbuf(failure_stream = fdopen(SOCKET_DESCRIPTOR, "wb"), NULL, _IONBF, 0);
  argument_source = NULL;
  port_at(FIXED_PORTS - 1);
  load_globals(globals);
  const ssize_t fixed_bytes = FIXED_PORTS * sizeof(Port);
  while (ungetc(getc(arguments), arguments) != EOF) {
    PortRange filled = receive_leaves(arguments);
    check_globals_file(pread(GLOBALS_DESCRIPTOR, ports, fixed_bytes, 0) >= 0);
    served->main(seed);
    if (filled.count == 0) save_globals(globals);
    else check_globals_file(pwrite(GLOBALS_DESCRIPTOR, ports, fixed_bytes, 0) == fixed_bytes);
    send_value("", NULL);
    for (int32_t k = 0; k < filled.count; k++) clear_port(filled.first + k);
  }
}

static int start_server(const Program *unit, int argc, char **argv) {
  served = unit;
  const Program server = {serve_calls, unit->sites, unit->messages};
  return start(&server, argc, argv);
}

#endif
