/* The optimal all-to-all schedule of Hinrichs et al. for an n by n torus, routed X then Y. In a phase
 * no link carries two messages, and a node sends and receives at most one.
 *
 * A ring phase is four messages that use each link of a ring once, one way round. They fall into n/2
 * rounds of n/4, in each of which every node takes part once. A torus phase crosses the ring phases
 * of one round, for X, with those of another, rotated, for Y. Where 8 divides n, such a phase is laid
 * over another that runs the opposite ways, for n³/8 phases that fill every link. Otherwise 4 must
 * divide n, and there are n³/4. */
#ifndef NESSIE_NET_TORUS_SCHEDULE_H
#define NESSIE_NET_TORUS_SCHEDULE_H

#include "direct.h"

typedef struct {
  int slot, to, from;
} NetRingMove;

/* What the node at `position` does in a round; `slot` says in which of its ring phases. */
static NetRingMove net_ring_move(int n, int round, bool backward, int position) {
  int half = n / 2, a = position % half;
  if (round == 0) {
    /* Neighbours pair up: one sends half way round, and the other to itself. */
    int peer = a % 2 != backward ? (position + half) % n : position;
    return (NetRingMove){a / 2, peer, peer};
  }
  /* A round-robin tournament by the circle method, in which the last player stays put. */
  int circle = half - 1, pivot = round - 1, offset = (a - pivot + circle) % circle;
  int b = a == circle ? pivot : a == pivot ? circle : (pivot - offset + circle) % circle;
  int slot = a == circle ? 0 : net_min(offset, circle - offset);
  int next = (position + (b - a + half) % half) % n, previous = (next + half) % n;
  return backward ? (NetRingMove){slot, previous, next} : (NetRingMove){slot, next, previous};
}

/* Zero if there is no schedule for this size. */
static int net_torus_phases(int n) { return n % 8 == 0 ? n * n * n / 8 : n % 4 == 0 ? n * n * n / 4 : 0; }

static NetPartners net_torus_partners(int n, int phase, int node) {
  int half = n / 2, slots = n / 4;
  int x_round = phase % half, y_round = phase / half % half, rotation = phase / half / half % slots;
  int ways = phase / half / half / slots;
  for (int overlay = 0; overlay < (n % 8 == 0 ? 2 : 1); overlay++) {
    NetRingMove x = net_ring_move(n, x_round, ways / 2 != overlay, node % n);
    NetRingMove y = net_ring_move(n, y_round, ways % 2 != overlay, node / n);
    if (y.slot == (x.slot + rotation + overlay) % slots)
      return (NetPartners){x.to + n * y.to, x.from + n * y.from};
  }
  return (NetPartners){-1, -1};
}

#endif
