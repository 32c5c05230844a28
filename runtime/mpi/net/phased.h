/* The phased all-to-all: a barrier keeps each phase's messages out of the way of the next one's.
 * A square torus has its optimal schedule, and anything else the rounds of the direct exchange.
 * Phases in which no rank sends are left out. */
#ifndef NESSIE_NET_PHASED_H
#define NESSIE_NET_PHASED_H

#include "collectives.h"
#include "torus-schedule.h"

static void net_join_sets(void *left, const void *right, void *bytes) {
  for (size_t k = 0; k < *(size_t *)bytes; k++) ((char *)left)[k] |= ((const char *)right)[k];
}

/* The side of the torus, or 0 if there is no schedule for these ranks. */
static int net_scheduled_side(void) {
  int n = net_costs.torus_width;
  return n == net_costs.torus_height && n == (double)net_ranks / n && net_torus_phases(n) ? n : 0;
}

static NetPartners net_phase_partners(int side, int phase) {
  return side ? net_torus_partners(side, phase, net_rank) : net_staggered_partners(phase);
}

static void net_phased_route(NetGroups out, NetGroups in, size_t record_bytes) {
  int side = net_scheduled_side(), phases = side ? net_torus_phases(side) : net_ranks;
  size_t bytes = (phases + 7) / 8;
  uint8_t *used = net_zeroed(bytes);
  for (int phase = 0; phase < phases; phase++) {
    int to = net_phase_partners(side, phase).to;
    if (to >= 0 && to != net_rank && net_group_size(out, to)) used[phase / 8] |= 1 << phase % 8;
  }
  net_combine(used, NULL, (NetOperator){bytes, net_join_sets, &bytes, true});
  for (int phase = 0, begun = false; phase < phases; phase++) {
    if (used[phase / 8] >> phase % 8 & 1 && begun++) net_synchronise();
    net_run_round(net_phase_partners(side, phase), out, in, record_bytes);
  }
  free(used);
}

static const NetRouter net_phased = {"phased", net_phased_route};

#endif
