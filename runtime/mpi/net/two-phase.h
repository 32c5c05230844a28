/* The two-phase h-relation of Bader, Helman and JáJá. Each rank shares its records for each
 * destination among P bins, and sends bin b to rank b, which sends the records on.
 *
 * If no rank sends more than m records or receives more than h, no bin of the first phase exceeds
 * m/P + (P-1)/2, nor one of the second h/P + (P-1)/2.
 *
 * The paper deals records out one by one, from bin (source + destination) mod P onwards, and pads
 * every bin to its bound. Our bins get the same numbers of records, but as runs of neighbours, which
 * are copied whole and keep their order. They are not padded, so a sparse exchange stays sparse. */
#ifndef NESSIE_NET_TWO_PHASE_H
#define NESSIE_NET_TWO_PHASE_H

#include "direct.h"

typedef struct {
  int bin;
  size_t records;
} NetShare;

/* A group of records is cut into this many runs. */
static int net_share_count(size_t records) { return net_min(records, net_ranks); }

static NetShare net_share(int source, int destination, size_t records, int k) {
  return (NetShare){(source + destination + k) % net_ranks, (records - k + net_ranks - 1) / net_ranks};
}

/* Stands before each run in the first phase, whose groups are therefore of bytes. */
typedef struct {
  uint32_t destination, records;
} NetRunLabel;

static NetGroups net_deal(NetGroups out, size_t record_bytes) {
  size_t *counts = net_new_counts();
  for (int to = 0; to < net_ranks; to++)
    for (int k = 0; k < net_share_count(net_group_size(out, to)); k++) {
      NetShare share = net_share(net_rank, to, net_group_size(out, to), k);
      counts[share.bin] += sizeof(NetRunLabel) + share.records * record_bytes;
    }
  NetGroups bins = net_new_groups(counts, 1);
  size_t *next = net_new_cursors(bins);
  const char *run = out.records;
  for (int to = 0; to < net_ranks; to++)
    for (int k = 0; k < net_share_count(net_group_size(out, to)); k++) {
      NetShare share = net_share(net_rank, to, net_group_size(out, to), k);
      size_t bytes = share.records * record_bytes;
      char *place = (char *)bins.records + next[share.bin];
      memcpy(place, &(NetRunLabel){to, share.records}, sizeof(NetRunLabel));
      net_copy_run(place + sizeof(NetRunLabel), run, bytes);
      run += bytes, next[share.bin] += sizeof(NetRunLabel) + bytes;
    }
  free(next);
  return bins;
}

/* Reads the label at `*offset`, and moves past its run. Gives the run's records. */
static const char *net_next_run(NetGroups runs, size_t *offset, NetRunLabel *label, size_t record_bytes) {
  const char *start = (char *)runs.records + *offset;
  memcpy(label, start, sizeof *label);
  *offset += sizeof *label + label->records * record_bytes;
  return start + sizeof *label;
}

/* The second phase's bins: the runs that came in the first, by destination and without labels. */
static NetGroups net_rebin(NetGroups runs, size_t record_bytes) {
  size_t *counts = net_new_counts();
  NetRunLabel label;
  for (size_t offset = 0; offset < runs.count; counts[label.destination] += label.records)
    net_next_run(runs, &offset, &label, record_bytes);
  NetGroups bins = net_new_groups(counts, record_bytes);
  size_t *next = net_new_cursors(bins);
  for (size_t offset = 0; offset < runs.count; next[label.destination] += label.records) {
    const char *run = net_next_run(runs, &offset, &label, record_bytes);
    net_copy_run((char *)bins.records + next[label.destination] * record_bytes, run,
                 label.records * record_bytes);
  }
  free(next);
  return bins;
}

/* Collective. Runs the first phase, and gives the second's bins. */
static NetGroups net_first_phase(NetGroups out, size_t record_bytes) {
  NetGroups bins = net_deal(out, record_bytes), runs = net_exchange_counts(bins, 1);
  net_direct_route(bins, runs, 1);
  net_release(bins);
  bins = net_rebin(runs, record_bytes);
  net_release(runs);
  return bins;
}

/* Every step keeps the order of the sources, so the receiver need only replay their sharing. */
static void net_two_phase_route(NetGroups out, NetGroups in, size_t record_bytes) {
  NetGroups bins = net_first_phase(out, record_bytes);
  size_t *counts = net_new_counts();
  for (int from = 0; from < net_ranks; from++)
    for (int k = 0; k < net_share_count(net_group_size(in, from)); k++) {
      NetShare share = net_share(from, net_rank, net_group_size(in, from), k);
      counts[share.bin] += share.records;
    }
  NetGroups dealt = net_new_groups(counts, record_bytes);
  net_direct_route(bins, dealt, record_bytes);
  net_release(bins);
  size_t *next = net_new_cursors(dealt);
  char *place = in.records;
  for (int from = 0; from < net_ranks; from++)
    for (int k = 0; k < net_share_count(net_group_size(in, from)); k++) {
      NetShare share = net_share(from, net_rank, net_group_size(in, from), k);
      net_copy_run(place, (char *)dealt.records + next[share.bin] * record_bytes,
                   share.records * record_bytes);
      place += share.records * record_bytes, next[share.bin] += share.records;
    }
  free(next), net_release(dealt);
}

static const NetRouter net_two_phase = {"two-phase", net_two_phase_route};

#endif
