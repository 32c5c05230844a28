/* The machine's costs, the clock that they advance, and the counts. On real MPI nothing is charged. */
#ifndef NESSIE_NET_COSTS_H
#define NESSIE_NET_COSTS_H

#include "interface.h"

#ifdef SMPI_H
#include <simgrid/actor.h>
#include <simgrid/engine.h>
/* What SimGrid calls a second; src/machines/platform.ts says why. So MPI_Wtime is no use here. */
#define NET_TICK 1e-6
#endif

/* What `--costs name=value,...` sets; src/machines/simulation.ts derives them. Times are in seconds.
 * A control network lacks the operations whose cost is 0. */
#define NET_COSTS(X)                                                                          \
  X(operation) X(memory_byte)                                                                 \
  X(send) X(after_send) X(receive) X(gap) X(send_byte) X(port_byte) X(receive_byte)           \
  X(barrier) X(broadcast) X(reduce) X(scan) X(control_word) X(control_limit)                  \
  X(torus_width) X(torus_height) X(wormhole)

#define NET_FIELD(name) double name;
static struct { NET_COSTS(NET_FIELD) } net_costs;
#undef NET_FIELD

static struct {
  /* Time that is charged and not yet slept: sleeping once per message keeps the simulation fast. */
  double pending;
  double origin, computing, communicating;
  int64_t messages, bytes;
} net_stats;

NET_API double net_clock(void) {
#ifdef SMPI_H
  return simgrid_get_clock() * NET_TICK + net_stats.pending - net_stats.origin;
#else
  return MPI_Wtime() - net_stats.origin;
#endif
}

static void net_advance(double seconds) {
  if (NET_SIMULATED && seconds > 0) net_stats.pending += seconds;
}

static void net_advance_to(double time) { net_advance(time - net_clock()); }

/* Comes before anything that another rank can notice. */
static void net_flush_clock(void) {
#ifdef SMPI_H
  if (net_stats.pending >= 1e-9) sg_actor_sleep_for(net_stats.pending / NET_TICK), net_stats.pending = 0;
#endif
}

static double net_work_seconds(double operations, double bytes) {
  return operations * net_costs.operation + bytes * net_costs.memory_byte;
}

NET_API void net_charge(double operations, double bytes) {
  double seconds = net_work_seconds(operations, bytes);
  net_stats.computing += seconds;
  net_advance(seconds);
}

/* Runs a statement whose time counts as communication. */
#define NET_COMMUNICATE(...)                          \
  do {                                                \
    double entered = net_clock();                     \
    __VA_ARGS__;                                      \
    net_stats.communicating += net_clock() - entered; \
  } while (0)

static void *net_allocate(size_t bytes) {
  void *memory = malloc(bytes ? bytes : 1);
  if (!memory) NET_OUT_OF_MEMORY(bytes);
  return memory;
}

static void *net_zeroed(size_t bytes) { return memset(net_allocate(bytes), 0, bytes); }

static size_t net_min(size_t a, size_t b) { return a < b ? a : b; }

NET_API _Noreturn void net_abort(int code) {
  /* SimGrid's ranks are all in this process. */
  if (!NET_SIMULATED) MPI_Abort(MPI_COMM_WORLD, code);
  _exit(code);
}

#endif
