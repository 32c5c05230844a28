/* The exchange: records are grouped by destination, an exchange of counts tells each rank how many will come from
 * every other, and a router moves the groups.
 *
 * Sending every peer a count would take P² messages however little moves. Instead only the counts
 * that are not zero travel, in log P steps, as in Bruck's all-to-all: step s forwards by s ranks
 * those whose remaining distance has that bit. */
#ifndef NESSIE_NET_EXCHANGE_H
#define NESSIE_NET_EXCHANGE_H

#include "wire.h"

/* Records in groups: those for or from rank r are numbers starts[r] up to starts[r + 1]. */
typedef NetDelivery NetGroups;

typedef struct {
  const char *name;
  /* Collective. Fills `in`, whose starts are known, from every rank's `out`. */
  void (*route)(NetGroups out, NetGroups in, size_t record_bytes);
} NetRouter;

static const NetRouter *net_router;

static size_t net_group_size(NetGroups groups, int rank) {
  return groups.starts[rank + 1] - groups.starts[rank];
}

static NetBlock net_group(NetGroups groups, int rank, size_t record_bytes) {
  return (NetBlock){rank, (char *)groups.records + groups.starts[rank] * record_bytes,
                    net_group_size(groups, rank) * record_bytes};
}

/* A count per rank, and one more, all zero. */
static size_t *net_new_counts(void) { return net_zeroed((net_ranks + 1) * sizeof(size_t)); }

/* Makes room for groups of these sizes. The counts become its starts. */
static NetGroups net_new_groups(size_t *counts, size_t record_bytes) {
  size_t total = 0;
  for (int rank = 0; rank <= net_ranks; rank++) {
    size_t count = counts[rank];
    counts[rank] = total, total += count;
  }
  return (NetGroups){net_allocate(total * record_bytes), total, counts};
}

/* A position in each group, at its start. */
static size_t *net_new_cursors(NetGroups groups) {
  return memcpy(net_new_counts(), groups.starts, net_ranks * sizeof(size_t));
}

NET_API void net_release(NetDelivery delivery) { free(delivery.records), free(delivery.starts); }

enum { NET_MAX_RANKS = 1 << 16 };

typedef struct __attribute__((packed)) {
  uint16_t source, destination;
  uint64_t count;
} NetCount;

/* A step's first message says how many counts there are, and has room for a sparse exchange's. */
enum { NET_FIRST_COUNTS = 2 };
typedef struct {
  uint32_t count;
  NetCount counts[];
} NetCounts;

static NetCounts *net_new_count_list(void) {
  return net_zeroed(sizeof(NetCounts) + (net_ranks + NET_FIRST_COUNTS) * sizeof(NetCount));
}

static NetBlock net_first_counts(int peer, NetCounts *list) {
  return (NetBlock){peer, (char *)list, sizeof *list + NET_FIRST_COUNTS * sizeof(NetCount)};
}

static NetBlock net_later_counts(int peer, NetCounts *list) {
  size_t later = list->count - net_min(list->count, NET_FIRST_COUNTS);
  return (NetBlock){peer, (char *)(list->counts + NET_FIRST_COUNTS), later * sizeof(NetCount)};
}

/* Collective. Makes room for what the other ranks' `out` holds for this one. */
static NetGroups net_exchange_counts(NetGroups out, size_t record_bytes) {
  /* A rank never holds two counts whose source and destination are equally far apart, so P fit. */
  NetCounts *held = net_new_count_list(), *leaving = net_new_count_list(), *arriving = net_new_count_list();
  for (int rank = 0; rank < net_ranks; rank++)
    if (net_group_size(out, rank))
      held->counts[held->count++] = (NetCount){net_rank, rank, net_group_size(out, rank)};
  for (int step = 1; step < net_ranks; step *= 2) {
    int to = (net_rank + step) % net_ranks, from = (net_rank - step + net_ranks) % net_ranks;
    uint32_t count = held->count;
    held->count = leaving->count = 0;
    for (uint32_t k = 0; k < count; k++) {
      NetCount entry = held->counts[k];
      NetCounts *list = (entry.destination - net_rank + net_ranks) % net_ranks & step ? leaving : held;
      list->counts[list->count++] = entry;
    }
    net_layer->swap(net_first_counts(to, leaving), net_first_counts(from, arriving));
    net_layer->swap(net_later_counts(to, leaving), net_later_counts(from, arriving));
    memcpy(held->counts + held->count, arriving->counts, arriving->count * sizeof(NetCount));
    held->count += arriving->count;
  }
  size_t *counts = net_new_counts();
  for (uint32_t k = 0; k < held->count; k++) counts[held->counts[k].source] = held->counts[k].count;
  free(held), free(leaving), free(arriving);
  return net_new_groups(counts, record_bytes);
}

/* To put a record in a buffer, MPI CVL does four loads and three stores. */
enum { NET_PLACING_OPERATIONS = 7 };

static void net_copy_run(void *to, const void *from, size_t bytes) {
  memcpy(to, from, bytes);
  net_advance(net_work_seconds(NET_PLACING_OPERATIONS, 2.0 * bytes));
}

static inline void net_copy_record(void *to, const void *from, size_t bytes) {
  /* A copy of a constant size is a move or two, and not a call. */
  switch (bytes) {
    case 4: memcpy(to, from, 4); break;
    case 8: memcpy(to, from, 8); break;
    case 12: memcpy(to, from, 12); break;
    case 16: memcpy(to, from, 16); break;
    default: memcpy(to, from, bytes);
  }
}

/* A stable counting sort. */
static NetGroups net_sort_by_rank(const char *records, const int32_t *ranks, size_t count,
                                  size_t record_bytes) {
  size_t *counts = net_new_counts();
  for (size_t k = 0; k < count; k++) counts[ranks[k]]++;
  NetGroups groups = net_new_groups(counts, record_bytes);
  size_t *next = net_new_cursors(groups);
  for (size_t k = 0; k < count; k++)
    net_copy_record((char *)groups.records + next[ranks[k]]++ * record_bytes, records + k * record_bytes,
                    record_bytes);
  free(next);
  net_advance(net_work_seconds(NET_PLACING_OPERATIONS * count, 2.0 * count * record_bytes));
  return groups;
}

NET_API NetDelivery net_exchange(const void *records, const int32_t *destinations, size_t count,
                                 size_t record_bytes) {
  NetGroups out, in;
  NET_COMMUNICATE({
    out = in = net_sort_by_rank(records, destinations, count, record_bytes);
    if (net_ranks > 1) {
      in = net_exchange_counts(out, record_bytes);
      net_router->route(out, in, record_bytes);
      net_release(out);
    }
  });
  return in;
}

#endif
