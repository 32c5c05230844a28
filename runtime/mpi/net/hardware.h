/* Two things that SimGrid does not model: a control network, and the blocking of wormhole routing.
 * Simulated ranks share one heap, so both are built from shared memory and SimGrid's own locks. */
#ifndef NESSIE_NET_HARDWARE_H
#define NESSIE_NET_HARDWARE_H

#include "costs.h"

#ifdef SMPI_H
#include <simgrid/barrier.h>
#include <simgrid/semaphore.h>

/* A node has two virtual channels in each of four directions, and its own port. */
enum { NET_PORT_CHANNEL = 8, NET_CHANNELS_PER_NODE };

static struct NetHardware {
  sg_bar_t barrier;
  /* Used in turn, since a rank may post its next operand while another still reads this one. */
  char *operands[2];
  sg_sem_t *channels;
} net_hardware;

static int net_channel_count(void) {
  return net_costs.wormhole ? net_costs.torus_width * net_costs.torus_height * NET_CHANNELS_PER_NODE : 0;
}

static void net_start_hardware(void) {
  if (net_rank == 0) {
    net_hardware.barrier = sg_barrier_init(net_ranks);
    for (int k = 0; k < 2; k++) net_hardware.operands[k] = net_allocate(net_ranks * net_costs.control_limit);
    net_hardware.channels = net_allocate(net_channel_count() * sizeof(sg_sem_t));
    for (int k = 0; k < net_channel_count(); k++) net_hardware.channels[k] = sg_sem_init(1);
  }
  MPI_Bcast(&net_hardware, sizeof net_hardware, MPI_BYTE, 0, MPI_COMM_WORLD);
}

/* Every rank leaves at the same instant. */
static void net_align(void) {
  net_flush_clock();
  sg_barrier_wait(net_hardware.barrier);
}

/* One operation of the control network. Gives every rank's operand, in order. */
static const char *net_control(const void *operand, size_t bytes, double seconds) {
  static int turn;
  char *operands = net_hardware.operands[turn ^= 1];
  if (bytes) memcpy(operands + net_rank * bytes, operand, bytes);
  net_align();
  net_advance(seconds);
  return operands;
}

/* Visits the channels to a peer in order, X then Y, by the routes of src/machines/topology.ts.
 * A worm changes channel where it wraps round, so that no cycle of worms can wait on each other. */
static void net_each_channel(int peer, void (*visit)(sg_sem_t)) {
  const int extents[] = {net_costs.torus_width, net_costs.torus_height};
  int node = net_rank;
  for (int axis = 0, stride = 1; axis < 2; stride *= extents[axis++]) {
    int n = extents[axis], at = node / stride % n, goal = peer / stride % n;
    int ahead = (goal - at + n) % n, forward = 2 * ahead < n || (2 * ahead == n && at % 2);
    for (int wrapped = 0; at != goal;) {
      visit(net_hardware.channels[node * NET_CHANNELS_PER_NODE + 4 * axis + 2 * forward + wrapped]);
      int next = (at + (forward ? 1 : n - 1)) % n;
      wrapped |= forward ? next < at : next > at;
      node += (next - at) * stride, at = next;
    }
  }
  visit(net_hardware.channels[peer * NET_CHANNELS_PER_NODE + NET_PORT_CHANNEL]);
}

/* A blocked worm keeps the channels that it already has. */
static void net_hold_route(int peer) { net_each_channel(peer, sg_sem_acquire); }
static void net_release_route(int peer) { net_each_channel(peer, sg_sem_release); }
#else
/* Real MPI refuses `--costs` for these parts, so only the first two are ever called. */
static void net_start_hardware(void) {}
static void net_align(void) { MPI_Barrier(MPI_COMM_WORLD); }
static const char *net_control(const void *operand, size_t bytes, double seconds) { abort(); }
static void net_hold_route(int peer) { abort(); }
static void net_release_route(int peer) { abort(); }
#endif

#endif
