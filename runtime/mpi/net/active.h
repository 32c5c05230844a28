/* Active messages, after von Eicken et al.: a packet names a handler, which runs when the receiver
 * polls and never blocks. A request's handler may only reply, and a reply's sends nothing.
 *
 * A short block is one request. For a long one the sender first asks the receiver to open a segment,
 * and the packets then name that segment's offsets. One MPI message stands for a train of the
 * machine's small packets, whose overheads are charged by the byte. */
#ifndef NESSIE_NET_ACTIVE_H
#define NESSIE_NET_ACTIVE_H

#include "wire.h"

enum { NET_STORE, NET_OPEN, NET_TRANSFER };
enum { NET_LONGEST_STORE = 64 };

static struct {
  NetBlock target;
  /* The open segment counts down to its end. */
  char *base;
  size_t remaining;
  bool received, peer_has_opened;
} net_am;

static void net_handle_store(int peer, const NetPacket *packet, size_t bytes) {
  memcpy(net_am.target.data, packet->payload, bytes);
  net_am.received = true;
}

static void net_handle_open(int peer, const NetPacket *packet, size_t bytes) {
  net_am.base = net_am.target.data;
  memcpy(&net_am.remaining, packet->payload, sizeof net_am.remaining);
  net_reply(peer, (NetReply){0});
}

static void net_handle_opened(int peer, NetReply reply) { net_am.peer_has_opened = true; }

static void net_handle_transfer(int peer, const NetPacket *packet, size_t bytes) {
  memcpy(net_am.base + (size_t)packet->header.argument * NET_PAYLOAD, packet->payload, bytes);
  net_am.received = (net_am.remaining -= bytes) == 0;
}

static void net_run_handler(int peer, const NetPacket *packet, size_t bytes) {
  static NetPacketHandler *const handlers[] = {
      [NET_STORE] = net_handle_store, [NET_OPEN] = net_handle_open, [NET_TRANSFER] = net_handle_transfer};
  handlers[packet->header.kind](peer, packet, bytes);
}

static void net_bulk_transfer(NetBlock out) {
  net_am.peer_has_opened = false;
  net_await_reply(out.peer, net_handle_opened);
  net_send(out.peer, (NetHeader){.kind = NET_OPEN}, &out.bytes, sizeof out.bytes);
  while (!net_am.peer_has_opened) net_wait();
  net_send_in_pieces(out, NET_TRANSFER, NULL);
}

static void net_active_swap(NetBlock out, NetBlock in) {
  net_am.target = in, net_am.received = in.bytes == 0;
  if (in.bytes) net_listen(in.peer, net_run_handler);
  if (out.bytes > NET_LONGEST_STORE) net_bulk_transfer(out);
  else net_send_in_pieces(out, NET_STORE, NULL);
  while (!net_am.received) net_wait();
  net_drain();
}

static const NetLayer net_active = {"active", net_active_swap};

#endif
