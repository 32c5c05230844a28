/* Where values wait between a program and its caller. `src/frontend/units.ts` has the layout. */
#ifndef NESSIE_IO_PORTS_H
#define NESSIE_IO_PORTS_H

#include "echo.h"

typedef struct {
  Leaf leaf;
  bool holds_vector;
} Port;

/* As in `runtime/js/ports.ts`. */
enum { PART_PORT = 0, KEEP_PORT = 1 };

static Port *ports;
static int32_t port_count;

/* If set, this fills some ports when the first is used. */
static void (*argument_source)(void);

/* Ports that are new hold 0, unless the caller has filled them. */
NOINLINE Port *port_at(int32_t port) {
  if (port >= port_count) {
    bool is_first_use = port_count == 0;
    size_t count = 2 * (size_t)port + 8;
    Port *more = (Port *)realloc(ports, count * sizeof(Port));
    if (!more) fail_with(-1, "out of memory", 0, 0);
    memset(more + port_count, 0, (count - port_count) * sizeof(Port));
    ports = more, port_count = (int32_t)count;
    if (is_first_use && argument_source) argument_source();
  }
  return &ports[port];
}

/* A vector that is spread over ranks has a layout to undo. */
static void (*release_from_port)(Vector *) = release;

static Port *empty_port(Port *place) {
  if (place->holds_vector) release_from_port(place->leaf.v);
  memset(place, 0, sizeof(Port));
  return place;
}

/* Gives the place a reference of its own. */
static void copy_port(Port *place, Port from) {
  if (from.holds_vector) retain(from.leaf.v);
  *empty_port(place) = from;
}

NOINLINE Port *clear_port(int32_t port) { return empty_port(port_at(port)); }

#define SCALAR_PORT(name, type)                                                 \
  INLINE type import_##name(int32_t port) { return port_at(port)->leaf.name; } \
  INLINE void export_##name(int32_t port, type value) { clear_port(port)->leaf.name = value; }
SCALAR_PORT(i32, int32_t)
SCALAR_PORT(i64, int64_t)
SCALAR_PORT(f32, float)
SCALAR_PORT(f64, double)

/* A new reference. */
NOINLINE Vector *import_vector(int32_t port) {
  Vector *vector = port_at(port)->leaf.v;
  retain(vector);
  return vector;
}

/* The port keeps a reference of its own. */
NOINLINE void export_vector(int32_t port, Vector *vector) {
  retain(vector);
  Port *place = clear_port(port);
  place->leaf.v = vector;
  place->holds_vector = true;
}

#endif
