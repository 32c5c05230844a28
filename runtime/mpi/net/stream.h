/* Streams, after Fast Messages 2, under the credit flow control of Bhoedjang's LFC.
 *
 * A message is begun, given in pieces and ended; the pieces are gathered into 1 KB packets. The
 * receiver reads a header from the stream and then steers the rest straight to its place.
 *
 * A sender owns a window of slots at each receiver, and a packet spends one. Credits come back on
 * packets going the other way, or in a reply of their own once half the window is owed. */
#ifndef NESSIE_NET_STREAM_H
#define NESSIE_NET_STREAM_H

#include "collectives.h"

enum { NET_STREAM_PAYLOAD = 1024, NET_RECEIVE_SLOTS = 512, NET_WIDEST_WINDOW = 32 };

static struct {
  int window;
  struct NetFlow { int spent, owed; bool sent_to, heard_from; } *flows;
  /* The message being sent. */
  int peer;
  size_t unsent, packed;
  /* The message being received: the handler is suspended until `wanted` more bytes have come. */
  NetBlock target;
  size_t announced, wanted;
  char *cursor;
  void (*resume)(void);
} net_fm;

static void net_take_credits(int peer, NetReply reply) {
  net_fm.flows[peer].spent -= reply.header.credits;
  if (reply.header.last) net_fm.flows[peer].sent_to = false;
}

static void net_return_credits(int peer, bool last) {
  net_reply(peer, (NetReply){{.last = last, .credits = net_fm.flows[peer].owed}});
  net_fm.flows[peer].owed = 0;
}

/* Waits for a credit and spends it. Gives the header, which carries the credits that we owe. */
static NetHeader net_spend_credit(int peer, bool last) {
  struct NetFlow *flow = &net_fm.flows[peer];
  while (flow->spent == net_fm.window) {
    net_await_reply(peer, net_take_credits);
    net_wait();
  }
  NetHeader header = {.last = last, .credits = flow->owed};
  flow->spent++, flow->owed = 0, flow->sent_to = true;
  return header;
}

/* A packet from the peer has been dealt with. */
static void net_free_slot(int peer, NetHeader header) {
  struct NetFlow *flow = &net_fm.flows[peer];
  flow->spent -= header.credits, flow->heard_from = true;
  if (++flow->owed >= net_fm.window / 2) net_return_credits(peer, false);
}

static void net_begin_message(int peer, size_t bytes) { net_fm.peer = peer, net_fm.unsent = bytes; }

static void net_send_gathered(void) {
  net_send_packed(net_fm.peer, net_spend_credit(net_fm.peer, net_fm.unsent == 0), net_fm.packed);
  net_fm.packed = 0;
}

static void net_send_piece(const void *piece, size_t bytes) {
  for (size_t done = 0, part; done < bytes; done += part) {
    if (net_fm.packed == NET_STREAM_PAYLOAD) net_send_gathered(), net_poll();
    part = net_min(bytes - done, NET_STREAM_PAYLOAD - net_fm.packed);
    memcpy(net_packing() + net_fm.packed, (const char *)piece + done, part);
    net_fm.packed += part, net_fm.unsent -= part;
  }
}

static void net_end_message(void) { net_send_gathered(); }

/* The handler goes on with `resume` once these bytes are in place. */
static void net_receive_piece(void *place, size_t bytes, void (*resume)(void)) {
  net_fm.cursor = place, net_fm.wanted = bytes, net_fm.resume = resume;
}

static void net_steer_payload(void) { net_receive_piece(net_fm.target.data, net_fm.announced, NULL); }

static void net_extract(int peer, const NetPacket *packet, size_t bytes) {
  for (size_t done = 0, part; done < bytes; done += part) {
    part = net_min(bytes - done, net_fm.wanted);
    memcpy(net_fm.cursor, packet->payload + done, part);
    net_fm.cursor += part, net_fm.wanted -= part;
    if (net_fm.wanted == 0 && net_fm.resume) net_fm.resume();
  }
  net_free_slot(peer, packet->header);
}

static void net_stream_swap(NetBlock out, NetBlock in) {
  if (in.bytes) {
    net_fm.target = in;
    net_receive_piece(&net_fm.announced, sizeof net_fm.announced, net_steer_payload);
    net_listen(in.peer, net_extract);
  }
  if (out.bytes) {
    net_begin_message(out.peer, sizeof out.bytes + out.bytes);
    net_send_piece(&out.bytes, sizeof out.bytes);
    net_send_piece(out.data, out.bytes);
    net_end_message();
  }
  net_drain();
}

static NetHeader net_multicast_header;

static void net_deliver_multicast(int peer, const NetPacket *packet, size_t bytes) {
  memcpy(net_fm.cursor, packet->payload, bytes);
  net_multicast_header = packet->header;
}

/* Each packet goes down a binary tree, shifted by the root's rank, as soon as it comes. Interfaces
 * do the forwarding, so a host pays for a packet once. The parent's credit returns after the forwards. */
static void net_stream_multicast(void *message, size_t bytes, int root) {
  char *data = message;
  int node = (net_rank - root + net_ranks) % net_ranks, parent = ((node - 1) / 2 + root) % net_ranks;
  for (size_t done = 0, part; done < bytes; done += part) {
    part = net_min(bytes - done, NET_STREAM_PAYLOAD);
    double since = net_clock();
    if (node == 0) net_advance(net_costs.send);
    net_wire.offloaded = true;
    if (node) {
      net_fm.cursor = data + done;
      net_listen(parent, net_deliver_multicast);
      net_drain();
    }
    for (int child = 2 * node + 1; child <= 2 * node + 2 && child < net_ranks; child++) {
      int peer = (child + root) % net_ranks;
      net_send(peer, net_spend_credit(peer, true), data + done, part);
    }
    if (node) net_free_slot(parent, net_multicast_header);
    net_wire.offloaded = false;
    if (node) net_charge_receive(part, net_clock() - since);
  }
  net_drain();
}

static void net_stream_start(void) {
  int share = NET_RECEIVE_SLOTS / net_ranks;
  net_fm.window = share < 2 ? 2 : net_min(share, NET_WIDEST_WINDOW);
  net_fm.flows = net_zeroed(net_ranks * sizeof *net_fm.flows);
}

/* MPI may not finish with replies unread or awaited, so each flow is closed by a last one. */
static void net_stream_finish(void) {
  for (int peer = 0; peer < net_ranks; peer++)
    if (net_fm.flows[peer].heard_from) net_return_credits(peer, true);
  for (int peer = 0; peer < net_ranks; peer++)
    while (net_fm.flows[peer].sent_to) net_await_reply(peer, net_take_credits), net_wait();
  free(net_fm.flows);
}

static const NetLayer net_stream = {"stream", net_stream_swap, net_stream_multicast, net_stream_start,
                                    net_stream_finish};

#endif
