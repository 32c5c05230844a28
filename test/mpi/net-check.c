/* Checks the exchange and the collectives against what every rank can work out for itself, under
 * each router in turn. Prints the bits of a float sum, and the totals. */
#include "../../runtime/mpi/net/net.h"

#define CHECK(condition)                                                                     \
  if (!(condition))                                                                          \
  fprintf(stderr, "rank %d, %s, line %d: %s\n", net_rank, net_router->name, __LINE__, #condition), \
      net_abort(1)

static uint32_t hash(uint32_t a, uint32_t b) {
  uint32_t h = (a * 2654435761u ^ b) * 2246822519u;
  return (h ^ h >> 15) * 3266489917u >> 8;
}

enum { EMPTY, LONE, RANDOM, HOT_SPOT, LONG_SHIFT, OWN, PATTERNS };
static const size_t RECORD_BYTES[] = {8, 1, 12, 7, 16, 4};

static size_t count_of(int pattern, int source) {
  switch (pattern) {
    case EMPTY: return 0;
    case LONE: return source == net_ranks - 1;
    /* More packets than a stream has credits, from a few ranks. */
    case LONG_SHIFT: return source < 3 ? 5000 + 512 * source : 0;
    default: return hash(pattern, source) % (net_ranks > 16 ? 12 : 90);
  }
}

static int destination_of(int pattern, int source, size_t k) {
  switch (pattern) {
    case RANDOM: return hash(source, k) % net_ranks;
    case LONG_SHIFT: return (source + 1) % (net_ranks < 3 ? net_ranks : 3);
    case OWN: return source;
    default: return net_ranks / 3;
  }
}

static void make_record(char *record, size_t bytes, int source, size_t k) {
  for (size_t b = 0; b < bytes; b++) record[b] = hash(source * 64 + b, k);
}

static void check_exchange(int pattern) {
  size_t count = count_of(pattern, net_rank), bytes = RECORD_BYTES[pattern], next = 0;
  char *records = net_allocate(count * bytes), expected[16];
  int32_t *destinations = net_allocate(count * sizeof *destinations);
  for (size_t k = 0; k < count; k++) {
    make_record(records + k * bytes, bytes, net_rank, k);
    destinations[k] = destination_of(pattern, net_rank, k);
  }
  NetDelivery got = net_exchange(records, destinations, count, bytes);
  for (int source = 0; source < net_ranks; source++) {
    CHECK(got.starts[source] == next);
    for (size_t k = 0; k < count_of(pattern, source); k++) {
      if (destination_of(pattern, source, k) != net_rank) continue;
      make_record(expected, bytes, source, k);
      CHECK(next < got.count && !memcmp((char *)got.records + next++ * bytes, expected, bytes));
    }
  }
  CHECK(got.count == next && got.starts[net_ranks] == next);
  net_release(got), free(records), free(destinations);
}

/* Joining ranges of ranks shows any operand that is out of order, missing or repeated. */
typedef struct {
  int first, end;
  float sum;
} Range;

static void join(void *left, const void *right, void *context) {
  Range *a = left;
  const Range *b = right;
  CHECK(a->end == b->first);
  a->end = b->end, a->sum += b->sum;
}

static Range own_range(void) { return (Range){net_rank, net_rank + 1, 1.0f / (1 + hash(0, net_rank) % 999)}; }

static float check_combining(void) {
  Range totals[2], befores[2];
  for (int simple = 0; simple < 2; simple++) {
    NetOperator op = {sizeof(Range), join, NULL, simple};
    Range reduced = own_range(), total = own_range(), before = {0, 0, 7};
    net_reduce(&reduced, op);
    net_scan(&total, &before, op);
    CHECK(total.first == 0 && total.end == net_ranks && !memcmp(&total, &reduced, sizeof total));
    CHECK(before.first == 0 && before.end == net_rank && (net_rank || before.sum == 7));
    totals[simple] = total, befores[simple] = before;
  }
  CHECK(totals[0].sum == totals[1].sum && befores[0].sum == befores[1].sum);
  return totals[0].sum;
}

static void check_broadcast(size_t bytes, int root) {
  char *data = net_zeroed(bytes), *expected = net_allocate(bytes);
  make_record(expected, bytes, root, 0);
  if (net_rank == root) memcpy(data, expected, bytes);
  net_broadcast(data, bytes, root);
  CHECK(!memcmp(data, expected, bytes));
  free(data), free(expected);
}

static void check_all_gather(void) {
  uint32_t mine = hash(1, net_rank), *all = net_allocate(net_ranks * sizeof mine);
  net_all_gather(&mine, all, sizeof mine);
  for (int rank = 0; rank < net_ranks; rank++) CHECK(all[rank] == hash(1, rank));
  free(all);
}

/* No rank leaves a barrier before the last has done its work. */
static void check_barrier(void) {
  double work = net_work_seconds(1e9, 0), before = net_clock();
  if (net_rank == net_ranks - 1) net_charge(1e9, 0);
  net_barrier();
  CHECK(net_clock() - before >= 0.99 * work);
}

int main(int argc, char **argv) {
  if (!net_start(&argc, &argv)) return 2;
  if (argc > 1 && !strcmp(argv[1], "abort") && net_rank == net_ranks - 1) net_abort(3);
  for (int k = 0; net_routers[k]; k++) {
    net_router = net_routers[k];
    for (int pattern = 0; pattern < PATTERNS; pattern++) check_exchange(pattern);
  }
  float sum = check_combining();
  const size_t sizes[] = {0, 5, 1024, net_ranks > 16 ? 9000 : 70000};
  for (int k = 0; k < 4; k++) check_broadcast(sizes[k], (net_ranks - 1) * k / 3);
  check_all_gather();
  check_barrier();
  NetTotals totals = net_totals();
  if (net_rank == 0)
    printf("{\"sum\":\"%a\",\"messages\":%lld,\"bytes\":%lld,\"seconds\":%.9f,\"computing\":%.9f}\n", sum,
           (long long)totals.messages, (long long)totals.bytes, totals.seconds, totals.computing);
  net_finish();
  return 0;
}
