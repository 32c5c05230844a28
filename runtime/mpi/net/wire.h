/* What a layer is, and the packets that layers are made of.
 *
 * Two ranks are joined by an ordered channel for data and another for short replies. A rank listens
 * to named peers only, because SimGrid times wildcard receives wrongly. There are four data buffers:
 * one being packed, one sent, one received and one unpacked.
 *
 * Costs follow LogGP, cut through: a processor's work on a packet's bytes overlaps their flight. */
#ifndef NESSIE_NET_WIRE_H
#define NESSIE_NET_WIRE_H

#include "hardware.h"

typedef struct {
  int peer;
  char *data;
  size_t bytes;
} NetBlock;

typedef struct {
  const char *name;
  /* Sends one block while receiving another. Both ends know a block's size, and an empty one is
   * no message at all. It may wait for the peers to reach their matching calls. */
  void (*swap)(NetBlock out, NetBlock in);
  /* These are collective, and may be null. */
  void (*multicast)(void *data, size_t bytes, int root);
  void (*start)(void), (*finish)(void);
} NetLayer;

static const NetLayer *net_layer;
static const NetBlock NET_NOTHING = {0};

enum { NET_DATA_TAG = 1, NET_REPLY_TAG };
enum { NET_PAYLOAD = 8192 };
/* The overheads of a message cover this much payload. */
enum { NET_SHORT_PAYLOAD = 16 };

/* `last` ends the listening. The other fields are the layer's. */
typedef struct {
  uint8_t last, kind;
  uint16_t credits;
  uint32_t argument;
} NetHeader;

typedef struct {
  NetHeader header;
  char payload[NET_PAYLOAD];
} NetPacket;

typedef struct {
  NetHeader header;
  uint64_t word;
} NetReply;

typedef void NetPacketHandler(int peer, const NetPacket *packet, size_t payload_bytes);
typedef void NetReplyHandler(int peer, NetReply reply);

static struct {
  NetPacket out[2], in[2];
  MPI_Request sending[2], receiving;
  int packing, filling, source;
  NetPacketHandler *on_packet;
  /* By peer, since a reply may stay awaited from one swap to the next. */
  struct NetAwaited { MPI_Request request; NetReply reply; } *awaited;
  int replier;
  NetReplyHandler *on_reply;
  double port_free;
  /* While set, the network interface moves the packets, at no cost to the processor. */
  bool offloaded;
} net_wire;

/*
 * MPI_Send may wait for its receive, so replies and trailers go through a buffer of ours. A peer has at
 * most four of them unread: two returns of credits, the end of a flow, and an address or a trailer.
 * The buffer has twice that, and some spare for an MPI that fragments it.
 */
enum { NET_UNREAD_PER_PEER = 8, NET_SPARE_PEERS = 16 };

static void net_start_wire(void) {
  int bytes = (net_ranks + NET_SPARE_PEERS) * NET_UNREAD_PER_PEER * (int)(sizeof(NetReply) + MPI_BSEND_OVERHEAD);
  MPI_Buffer_attach(net_allocate(bytes), bytes);
  net_wire.sending[0] = net_wire.sending[1] = net_wire.receiving = MPI_REQUEST_NULL;
  net_wire.awaited = net_allocate(net_ranks * sizeof *net_wire.awaited);
  for (int peer = 0; peer < net_ranks; peer++) net_wire.awaited[peer].request = MPI_REQUEST_NULL;
}

static void net_finish_wire(void) {
  void *buffer;
  int bytes;
  MPI_Buffer_detach(&buffer, &bytes);
  free(buffer);
  free(net_wire.awaited);
}

static double net_long_bytes(size_t payload) { return payload - net_min(payload, NET_SHORT_PAYLOAD); }

/* These two stand round the MPI call that sends a message. The first gives the time of departure. */
static double net_begin_send(int peer, size_t payload) {
  net_stats.messages++, net_stats.bytes += payload;
  if (!NET_SIMULATED) return 0;
  if (!net_wire.offloaded) net_advance(net_costs.send);
  net_advance_to(net_wire.port_free);
  net_flush_clock();
  if (net_costs.wormhole) net_hold_route(peer);
  return net_clock();
}

static void net_end_send(int peer, size_t payload, double departure) {
  if (!NET_SIMULATED) return;
  double passing = payload * net_costs.port_byte;
  net_wire.port_free = departure + (passing > net_costs.gap ? passing : net_costs.gap);
  if (net_costs.wormhole) {
    net_advance_to(departure + passing);
    net_flush_clock();
    net_release_route(peer);
  }
  if (!net_wire.offloaded)
    net_advance_to(departure + net_costs.after_send + net_long_bytes(payload) * net_costs.send_byte);
}

/* A receiver that was idle has drained the bytes as they came. */
static void net_charge_receive(size_t payload, double idle) {
  if (net_wire.offloaded) return;
  net_advance(net_costs.receive);
  net_advance(net_long_bytes(payload) * net_costs.receive_byte - idle);
}

/* The handler gets each packet from the peer, up to the one marked last. */
static void net_listen(int peer, NetPacketHandler *handler) {
  net_wire.source = peer, net_wire.on_packet = handler;
  MPI_Irecv(&net_wire.in[net_wire.filling ^= 1], sizeof(NetPacket), MPI_BYTE, peer, NET_DATA_TAG,
            MPI_COMM_WORLD, &net_wire.receiving);
}

/* The handler gets the peer's next reply. */
static void net_await_reply(int peer, NetReplyHandler *handler) {
  struct NetAwaited *awaited = &net_wire.awaited[peer];
  net_wire.replier = peer, net_wire.on_reply = handler;
  if (awaited->request == MPI_REQUEST_NULL)
    MPI_Irecv(&awaited->reply, sizeof(NetReply), MPI_BYTE, peer, NET_REPLY_TAG, MPI_COMM_WORLD,
              &awaited->request);
}

/* Handles one arrival, if there is one or `wait` is set. The end of `sending` also ends the wait. */
static void net_progress(bool wait, MPI_Request *sending) {
  enum { SENT, PACKET, REPLY, EVENTS };
  struct NetAwaited *awaited = &net_wire.awaited[net_wire.replier];
  MPI_Request requests[] = {sending ? *sending : MPI_REQUEST_NULL, net_wire.receiving, awaited->request};
  MPI_Status status;
  int event, happened = true, bytes;
  net_flush_clock();
  double since = net_clock();
  if (wait) MPI_Waitany(EVENTS, requests, &event, &status);
  else MPI_Testany(EVENTS, requests, &event, &happened, &status);
  if (!happened) return;
  if (event == SENT) {
    *sending = MPI_REQUEST_NULL;
  } else if (event == PACKET) {
    const NetPacket *packet = &net_wire.in[net_wire.filling];
    MPI_Get_count(&status, MPI_BYTE, &bytes);
    net_charge_receive(bytes - sizeof(NetHeader), net_clock() - since);
    net_wire.receiving = MPI_REQUEST_NULL;
    if (!packet->header.last) net_listen(net_wire.source, net_wire.on_packet);
    net_wire.on_packet(net_wire.source, packet, bytes - sizeof(NetHeader));
  } else if (event == REPLY) {
    net_charge_receive(0, 0);
    awaited->request = MPI_REQUEST_NULL;
    net_wire.on_reply(net_wire.replier, awaited->reply);
  }
}

static void net_wait(void) { net_progress(true, NULL); }

static void net_poll(void) {
  if (net_wire.receiving != MPI_REQUEST_NULL) net_progress(false, NULL);
}

/* A stalled sender keeps receiving, or two could wait for each other. */
static void net_complete(MPI_Request *sending) {
  while (*sending != MPI_REQUEST_NULL) net_progress(true, sending);
}

/* The payload of the next packet, for the caller to fill. */
static char *net_packing(void) {
  net_complete(&net_wire.sending[net_wire.packing]);
  return net_wire.out[net_wire.packing].payload;
}

static void net_send_packed(int peer, NetHeader header, size_t payload) {
  NetPacket *packet = &net_wire.out[net_wire.packing];
  MPI_Request *request = &net_wire.sending[net_wire.packing];
  net_wire.packing ^= 1;
  packet->header = header;
  double departure = net_begin_send(peer, payload);
  MPI_Isend(packet, sizeof header + payload, MPI_BYTE, peer, NET_DATA_TAG, MPI_COMM_WORLD, request);
  /* SimGrid has copied the packet by now. */
  if (NET_SIMULATED) MPI_Wait(request, MPI_STATUS_IGNORE);
  net_end_send(peer, payload, departure);
}

static void net_send(int peer, NetHeader header, const void *payload, size_t bytes) {
  memcpy(net_packing(), payload, bytes);
  net_send_packed(peer, header, bytes);
}

/* Sends a block as numbered packets, polling between them. `prepare`, if given, hears of each. */
static void net_send_in_pieces(NetBlock out, uint8_t kind, void (*prepare)(size_t bytes)) {
  for (size_t sent = 0, part; sent < out.bytes; sent += part) {
    part = net_min(out.bytes - sent, NET_PAYLOAD);
    if (sent) net_poll();
    if (prepare) prepare(part);
    NetHeader header = {sent + part == out.bytes, kind, .argument = sent / NET_PAYLOAD};
    net_send(out.peer, header, out.data + sent, part);
  }
}

/* A header that the machine carries at the tail of the message just sent, so it is not counted. */
static void net_send_trailer(int peer, NetHeader header) {
  net_flush_clock();
  MPI_Bsend(&header, sizeof header, MPI_BYTE, peer, NET_DATA_TAG, MPI_COMM_WORLD);
}

/* Handlers may call this, since it never waits. */
static void net_reply(int peer, NetReply reply) {
  double departure = net_begin_send(peer, sizeof reply.word);
  MPI_Bsend(&reply, sizeof reply, MPI_BYTE, peer, NET_REPLY_TAG, MPI_COMM_WORLD);
  net_end_send(peer, sizeof reply.word, departure);
}

/* Returns when the last packet has come and ours have gone. */
static void net_drain(void) {
  while (net_wire.receiving != MPI_REQUEST_NULL) net_wait();
  for (int k = 0; k < 2; k++) net_complete(&net_wire.sending[k]);
}

#endif
