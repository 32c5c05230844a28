/* Messaging for SPMD programs: one exchange, a few collectives, a clock. This file is the whole
 * interface. It builds with mpicc and with SimGrid's smpicc, and needs only `base.h` of the runtime.
 *
 *   net_exchange ─ router (direct, two-phase, phased) ─┐
 *   collectives ─ tree, or the control network ────────┴─ layer ─ MPI
 *
 * The layer (buffered, active, stream or deposit), the router and the machine's costs come from the
 * command line, and change no result.
 * A function marked "collective" is called by every rank, in the same order and with the same sizes.
 * Call everything from the thread that called net_start. */
#ifndef NESSIE_NET_INTERFACE_H
#define NESSIE_NET_INTERFACE_H

#include "../../c/core/base.h"

#include <mpi.h>

/* Hidden, because SimGrid loads one copy of the program for each rank. */
#define NET_API __attribute__((visibility("hidden")))

/* Set by net_start. */
GLOBAL int net_rank, net_ranks;

/* Starts MPI, and takes `--layer NAME`, `--router NAME` and `--costs LIST` out of the arguments.
 * If one is wrong, rank 0 says why and every rank gets false, with MPI already finished. */
NET_API bool net_start(int *argc, char ***argv);
/* Collective. */
NET_API void net_finish(void);
/* Ends every rank, wherever it is, with this exit code. Flush what must be seen first. */
NET_API _Noreturn void net_abort(int code);

/* The records from rank r are numbers starts[r] up to starts[r + 1], in the order r gave them. */
typedef struct {
  void *records;
  size_t count, *starts;
} NetDelivery;

/* Collective. Sends record k to rank destinations[k], which may be this one. `count` is each rank's
 * own. Costs P log P short messages, and then only pairs of ranks with records to move talk. */
NET_API NetDelivery net_exchange(const void *records, const int32_t *destinations, size_t count,
                                 size_t record_bytes);
NET_API void net_release(NetDelivery delivery);

/* `combine` sets left to left ⊕ right, where left stands for lower ranks. It must be associative,
 * and need not commute: the brackets depend on the number of ranks alone. `simple` says that it is
 * made of sums, maxima, minima and logic, segmented or not, which a control network can do. */
typedef struct {
  size_t bytes;
  void (*combine)(void *left, const void *right, void *context);
  void *context;
  bool simple;
} NetOperator;

/* These are collective, and cost at most 2P messages for small values. */
NET_API void net_barrier(void);
NET_API void net_broadcast(void *data, size_t bytes, int root);
/* `all` gets net_ranks values of `bytes` each, in order of rank. */
NET_API void net_all_gather(const void *mine, void *all, size_t bytes);
/* `value` becomes the combination of every rank's. */
NET_API void net_reduce(void *value, NetOperator op);
/* Likewise, and `before` gets that of the lower ranks. Rank 0's `before` is left as it is. */
NET_API void net_scan(void *value, void *before, NetOperator op);

/* Advances the simulated clock by local work: scalar operations, and bytes read plus written.
 * It is only an addition. net_exchange charges for its own sorting of the records. */
NET_API void net_charge(double operations, double bytes);
/* Seconds since net_start: simulated under SimGrid, real otherwise. */
NET_API double net_clock(void);

#ifdef SMPI_H
enum { NET_SIMULATED = true };
#else
enum { NET_SIMULATED = false };
#endif

/* Messages and bytes are sums over the ranks. `seconds` is the latest clock, `computing` the mean
 * over the ranks, and `communicating` the rest, waiting included. */
typedef struct {
  int64_t messages, bytes;
  double seconds, computing, communicating;
} NetTotals;

/* Collective. What the run has cost up to this call. */
NET_API NetTotals net_totals(void);

/* Define this beforehand to report a lack of memory in another way. It must not return. */
#ifndef NET_OUT_OF_MEMORY
#define NET_OUT_OF_MEMORY(bytes) \
  (fprintf(stderr, "error: out of memory: a message needs %zu bytes\n", bytes), net_abort(3))
#endif

#endif
