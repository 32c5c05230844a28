/* Stricker's direct deposit, with the counting completion of Split-C's stores.
 *
 * The receiver says where a block belongs, which also says that the place is free. The sender puts
 * the data there with MPI_Put, so nothing is matched or buffered, and adds its size to the receiver's
 * count. The receiver waits only for that count. A short store travels with its own increment. */
#ifndef NESSIE_NET_DEPOSIT_H
#define NESSIE_NET_DEPOSIT_H

#include "wire.h"

enum { NET_COUNT_ONLY, NET_COUNT_AND_DATA };
enum { NET_LONGEST_CARRIED = 64, NET_LONGEST_PUT = 1 << 30 };

static struct {
  MPI_Win window;
  char *target;
  size_t stored;
  bool have_address;
  MPI_Aint address;
} net_stores;

static void net_note_address(int peer, NetReply reply) {
  net_stores.address = reply.word, net_stores.have_address = true;
}

static void net_count_store(int peer, const NetPacket *packet, size_t bytes) {
  if (packet->header.kind == NET_COUNT_AND_DATA) memcpy(net_stores.target, packet->payload, bytes);
  net_stores.stored += packet->header.argument;
}

static void net_expose(NetBlock in) {
  MPI_Aint address;
  if (!NET_SIMULATED) MPI_Win_attach(net_stores.window, in.data, in.bytes);
  MPI_Get_address(in.data, &address);
  net_reply(in.peer, (NetReply){.word = address});
}

static void net_put(NetBlock out) {
  net_stores.have_address = false;
  net_await_reply(out.peer, net_note_address);
  while (!net_stores.have_address) net_wait();
  for (size_t done = 0, part; done < out.bytes; done += part) {
    part = net_min(out.bytes - done, NET_LONGEST_PUT);
    double departure = net_begin_send(out.peer, part);
    MPI_Put(out.data + done, part, MPI_BYTE, out.peer, net_stores.address + done, part, MPI_BYTE,
            net_stores.window);
    /* The count must not overtake the data. */
    MPI_Win_flush(out.peer, net_stores.window);
    net_end_send(out.peer, part, departure);
    net_send_trailer(out.peer, (NetHeader){done + part == out.bytes, NET_COUNT_ONLY, .argument = part});
  }
}

static void net_store_sync(size_t bytes) {
  while (net_stores.stored < bytes) net_wait();
  net_stores.stored -= bytes;
}

static void net_deposit_swap(NetBlock out, NetBlock in) {
  bool exposed = in.bytes > NET_LONGEST_CARRIED;
  net_stores.target = in.data;
  if (in.bytes) net_listen(in.peer, net_count_store);
  if (exposed) net_expose(in);
  if (out.bytes > NET_LONGEST_CARRIED) net_put(out);
  else if (out.bytes)
    net_send(out.peer, (NetHeader){true, NET_COUNT_AND_DATA, .argument = out.bytes}, out.data, out.bytes);
  net_store_sync(in.bytes);
  net_drain();
  if (!exposed || NET_SIMULATED) return;
  /* Makes the deposits visible to this processor's loads. */
  MPI_Win_sync(net_stores.window);
  MPI_Win_detach(net_stores.window, in.data);
}

/* Comes before MPI starts. Debian turns off Open MPI 4's emulation of one-sided stores, which is all
 * there is over TCP, or where processes may not read each other's memory. */
static void net_permit_deposits(void) {
#if defined(OPEN_MPI) && OMPI_MAJOR_VERSION < 5
  setenv("OMPI_MCA_osc", "^ucx", false);
#endif
}

static void net_deposit_start(void) {
  MPI_Comm_set_errhandler(MPI_COMM_WORLD, MPI_ERRORS_RETURN);
  if (MPI_Win_create_dynamic(MPI_INFO_NULL, MPI_COMM_WORLD, &net_stores.window) != MPI_SUCCESS) {
    fputs("error: --layer deposit needs one-sided stores, which this MPI does not offer here; "
          "choose another layer\n", stderr);
    net_abort(2);
  }
  MPI_Comm_set_errhandler(MPI_COMM_WORLD, MPI_ERRORS_ARE_FATAL);
  /* SimGrid keeps only the size of what is attached, and forgets even that at a detach. */
  if (NET_SIMULATED) MPI_Win_attach(net_stores.window, &net_stores, NET_LONGEST_PUT);
  MPI_Win_lock_all(MPI_MODE_NOCHECK, net_stores.window);
}

static void net_deposit_finish(void) {
  MPI_Win_unlock_all(net_stores.window);
  MPI_Win_free(&net_stores.window);
}

static const NetLayer net_deposit = {"deposit", net_deposit_swap, NULL, net_deposit_start,
                                     net_deposit_finish};

#endif
