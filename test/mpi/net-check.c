/* Usage: net-check PART. Each part fails on what a rank can check for itself, and prints JSON. */
#include "net.h"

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

static void print_totals(float sum) {
  NetTotals totals = net_totals();
  if (net_rank == 0)
    printf("{\"sum\":\"%a\",\"messages\":%lld,\"bytes\":%lld,\"seconds\":%.9f,\"computing\":%.9f}\n", sum,
           (long long)totals.messages, (long long)totals.bytes, totals.seconds, totals.computing);
}

static void everything(void) {
  for (int k = 0; net_routers[k]; k++) {
    net_router = net_routers[k];
    for (int pattern = 0; pattern < PATTERNS; pattern++) check_exchange(pattern);
  }
  float sum = check_combining();
  const size_t sizes[] = {0, 5, 1024, net_ranks > 16 ? 9000 : 70000};
  for (int k = 0; k < 4; k++) check_broadcast(sizes[k], (net_ranks - 1) * k / 3);
  check_all_gather();
  check_barrier();
  print_totals(sum);
}

static void lone(void) { check_exchange(LONE), print_totals(0); }

static void work(void) { net_charge(11e6 * (net_rank + 1), 26.4e6), print_totals(0); }

static void sum(void) {
  Range range = own_range();
  net_reduce(&range, (NetOperator){sizeof range, join, NULL, true});
  print_totals(range.sum);
}

/* Prints the microseconds of a short round trip, and the MB/s of a long message. */
static void ping(void) {
  enum { LONG = 1 << 20, TRIPS = 5 };
  char *data = net_zeroed(LONG);
  double times[2];
  for (int k = 0; k < 2; k++) {
    net_align();
    double start = net_clock();
    for (int trip = 0; trip < (k ? 1 : TRIPS); trip++)
      if (net_rank == 0) net_send_to(1, data, k ? LONG : 8), net_receive_from(1, data, 8);
      else net_receive_from(0, data, k ? LONG : 8), net_send_to(0, data, 8);
    times[k] = (net_clock() - start) * 1e6;
  }
  if (net_rank == 0) printf("{\"roundTrip\":%f,\"peakRate\":%f}\n", times[0] / TRIPS, LONG / times[1]);
}

/* Patterns that pile records on one bin, unless each pair of ranks starts at a bin of its own. */
static size_t skewed_count(int pattern, int source, int destination) {
  switch (pattern) {
    case 0: return 1;
    case 1: return destination == 0 ? 1000 + source : 0;
    case 2: return destination == (source + 1) % net_ranks ? 777 : 0;
    /* The worst case: every run of extra records ends at the last bin. */
    case 3: return net_ranks - (source + destination) % net_ranks;
    default: return hash(source, destination) % 4 ? 0 : hash(destination, source) % 300;
  }
}

/* Prints, for each pattern, the most that a rank sends and receives and each phase's largest bin. */
static void bins(void) {
  for (int pattern = 0; pattern < 5; pattern++) {
    size_t *counts = net_new_counts(), seen[4] = {0}, (*all)[4] = net_allocate(net_ranks * sizeof seen);
    for (int rank = 0; rank < net_ranks; rank++) {
      seen[0] += counts[rank] = skewed_count(pattern, net_rank, rank);
      seen[1] += skewed_count(pattern, rank, net_rank);
    }
    NetGroups out = net_new_groups(counts, 4), first = net_deal(out, 4), second = net_first_phase(out, 4);
    for (int bin = 0; bin < net_ranks; bin++) {
      size_t records = 0;
      NetRunLabel label;
      for (size_t offset = first.starts[bin]; offset < first.starts[bin + 1]; records += label.records)
        net_next_run(first, &offset, &label, 4);
      if (records > seen[2]) seen[2] = records;
      if (net_group_size(second, bin) > seen[3]) seen[3] = net_group_size(second, bin);
    }
    net_all_gather(seen, all, sizeof seen);
    for (int k = 0; k < 4 && net_rank == 0; k++) {
      for (int rank = 0; rank < net_ranks; rank++) seen[k] = all[rank][k] > seen[k] ? all[rank][k] : seen[k];
      printf("%s%zu%s", k ? "," : pattern ? ",[" : "[[", seen[k], k < 3 ? "" : pattern < 4 ? "]" : "]]\n");
    }
  }
}

/* Prints [side, phase, node, to, from] for each node that takes part in a phase. */
static void schedules(void) {
  const char *separator = "[";
  for (int side = 1; side <= 16; side++)
    for (int phase = 0; phase < net_torus_phases(side); phase++)
      for (int node = 0; node < side * side; node++) {
        NetPartners partners = net_torus_partners(side, phase, node);
        if (partners.to < 0) continue;
        printf("%s[%d,%d,%d,%d,%d]", separator, side, phase, node, partners.to, partners.from);
        separator = ",";
      }
  puts("]");
}

static void fail(void) {
  if (net_rank == net_ranks - 1) net_abort(3);
  net_barrier();
}

int main(int argc, char **argv) {
  static const struct {
    const char *name;
    void (*run)(void);
  } parts[] = {{"everything", everything}, {"lone", lone}, {"work", work}, {"sum", sum}, {"ping", ping},
               {"bins", bins}, {"schedules", schedules}, {"fail", fail}};
  if (!net_start(&argc, &argv)) return 2;
  for (size_t k = 0; k < sizeof parts / sizeof *parts; k++)
    if (argc == 2 && !strcmp(argv[1], parts[k].name)) parts[k].run();
  net_finish();
  return 0;
}
