/* Buffered send and receive, as in Hardwick's MPI CVL: data is copied into 8 KB buffers, each sent
 * when full, with a poll after each, and copied out at the other end. The last buffer is flagged. */
#ifndef NESSIE_NET_BUFFERED_H
#define NESSIE_NET_BUFFERED_H

#include "wire.h"

static char *net_unpacking;

static void net_charge_copy(size_t bytes) { net_advance(net_work_seconds(0, 2.0 * bytes)); }

static void net_unpack(int peer, const NetPacket *packet, size_t bytes) {
  memcpy(net_unpacking, packet->payload, bytes);
  net_unpacking += bytes;
  net_charge_copy(bytes);
}

static void net_buffered_swap(NetBlock out, NetBlock in) {
  net_unpacking = in.data;
  if (in.bytes) net_listen(in.peer, net_unpack);
  net_send_in_pieces(out, 0, net_charge_copy);
  net_drain();
}

static const NetLayer net_buffered = {"buffered", net_buffered_swap};

#endif
