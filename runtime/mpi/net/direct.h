/* The staggered direct exchange: P rounds, in each of which a rank has one peer to send to and one
 * to receive from, so that no two start at the same peer. A rank skips its empty rounds. */
#ifndef NESSIE_NET_DIRECT_H
#define NESSIE_NET_DIRECT_H

#include "exchange.h"

/* Whom a rank sends to and receives from in one round; -1 is nobody. */
typedef struct {
  int to, from;
} NetPartners;

static NetPartners net_staggered_partners(int round) {
  if ((net_ranks & (net_ranks - 1)) == 0) return (NetPartners){net_rank ^ round, net_rank ^ round};
  return (NetPartners){(net_rank + round) % net_ranks, (net_rank - round + net_ranks) % net_ranks};
}

static void net_run_round(NetPartners partners, NetGroups out, NetGroups in, size_t record_bytes) {
  NetBlock sent = partners.to < 0 ? NET_NOTHING : net_group(out, partners.to, record_bytes);
  NetBlock received = partners.from < 0 ? NET_NOTHING : net_group(in, partners.from, record_bytes);
  if (sent.bytes == 0 && received.bytes == 0) return;
  if (partners.to == net_rank) net_copy_run(received.data, sent.data, sent.bytes);
  else net_layer->swap(sent, received);
}

static void net_direct_route(NetGroups out, NetGroups in, size_t record_bytes) {
  for (int round = 0; round < net_ranks; round++)
    net_run_round(net_staggered_partners(round), out, in, record_bytes);
}

static const NetRouter net_direct = {"direct", net_direct_route};

#endif
