/* The papers' communication experiments, on the messaging runtime. For SimGrid only.
 * Usage: experiments NAME SIZE... Prints the simulated seconds for each size, one to a line. */
#include "../../runtime/mpi/net/net.h"

static void keep_larger(void *left, const void *right, void *context) {
  if (*(const double *)right > *(double *)left) *(double *)left = *(const double *)right;
}

static void add(void *left, const void *right, void *context) { *(int *)left += *(const int *)right; }

static const NetOperator SUM = {sizeof(int), add, NULL, true};

/* Routes records, and charges for storing each where it belongs. Packing is the exchange's charge. */
static void permute(size_t count, size_t record_bytes, int (*destination)(size_t k, size_t count)) {
  char *records = net_zeroed(count * record_bytes);
  int32_t *destinations = net_allocate(count * sizeof *destinations);
  for (size_t k = 0; k < count; k++) destinations[k] = destination(k, count);
  NetDelivery got = net_exchange(records, destinations, count, record_bytes);
  net_charge(3.0 * got.count, 2.0 * got.count * record_bytes);
  net_release(got), free(records), free(destinations);
}

static int at_random(size_t k, size_t count) {
  uint64_t h = (net_rank * count + k + 1) * 0x9e3779b97f4a7c15;
  h = (h ^ h >> 31) * 0xbf58476d1ce4e5b9;
  return (h ^ h >> 29) % net_ranks;
}

/* Bader, Helman and JáJá's pattern, with g = t = 8 and h = n/P. */
static int g_group(size_t k, size_t count) {
  enum { G = 8, T = 8 };
  int block = k * T / count;
  return ((net_ranks / 2 + block * G) % net_ranks ^ net_rank / G * G) + block * G / T;
}

static int by_column(size_t k, size_t count) { return k % net_ranks; }

/* An offset and a 64-bit word. */
static void random_permute(size_t count) { permute(count, 12, at_random); }
static void g_group_8(size_t count) { permute(count, 8, g_group); }
static void g_group_16(size_t count) { permute(count, 16, g_group); }
static void transpose(size_t count) { permute(count, 16, by_column); }

/* Nothing reads the bytes of the experiments below, so all ranks use the same memory. */
enum { SCRATCH_BYTES = 32 << 20 };
static char *scratch;

static void all_to_all(size_t block_bytes) {
  NetGroups out = {scratch, net_ranks, net_new_counts()}, in = out;
  for (int rank = 0; rank <= net_ranks; rank++) out.starts[rank] = rank;
  in.records = scratch + SCRATCH_BYTES;
  net_router->route(out, in, block_bytes);
  free(out.starts);
}

static void both_ways(size_t bytes) {
  net_layer->swap((NetBlock){!net_rank, scratch, bytes},
                  (NetBlock){!net_rank, scratch + SCRATCH_BYTES, bytes});
}

static void pass(int from, size_t bytes) {
  if (net_rank == from) net_send_to(!from, scratch, bytes);
  else net_receive_from(from, scratch, bytes);
}

static void one_way(size_t bytes) { pass(0, bytes); }
static void acknowledged(size_t bytes) { pass(0, bytes), pass(1, 1); }
static void broadcast(size_t bytes) { net_broadcast(scratch, bytes, 0); }

/* The rest repeat an operation on one int. */
static int value, before;

static void sum(void) { net_reduce(&value, SUM); }
static void sum_by_messages(void) { net_tree_reduce(&value, SUM); }
static void tree_broadcast(void) { net_tree_broadcast(&value, sizeof value, 0); }
static void tree_reduce(void) { net_sweep_up(&value, NULL, SUM); }
static void tree_scan(void) { net_tree_scan(&value, &before, SUM); }
/* On the CM-5, Split-C protects its buffers with the hardware barrier. */
static void fenced_broadcast(void) { net_barrier(), tree_broadcast(); }
static void fenced_reduce(void) { net_barrier(), tree_reduce(); }
static void fenced_scan(void) { net_barrier(), tree_scan(), net_barrier(); }

static const struct Experiment {
  const char *name;
  void (*once)(size_t size), (*repeated)(void);
} EXPERIMENTS[] = {
#define ONCE(name) {#name, name}
#define REPEATED(name) {#name, NULL, name}
    ONCE(random_permute), ONCE(g_group_8), ONCE(g_group_16), ONCE(transpose), ONCE(all_to_all),
    ONCE(both_ways), ONCE(one_way), ONCE(acknowledged), ONCE(broadcast),
    REPEATED(net_barrier), REPEATED(sum), REPEATED(sum_by_messages),
    REPEATED(tree_broadcast), REPEATED(tree_reduce), REPEATED(tree_scan),
    REPEATED(fenced_broadcast), REPEATED(fenced_reduce), REPEATED(fenced_scan), {NULL}};

/* From a common start until the last rank is done. */
static double measure(const struct Experiment *experiment, size_t size) {
  net_align();
  double start = net_clock();
  if (experiment->once) experiment->once(size);
  else for (size_t k = 0; k < size; k++) experiment->repeated();
  double seconds = (net_clock() - start) / (experiment->once ? 1 : size);
  net_align();
  net_reduce(&seconds, (NetOperator){sizeof seconds, keep_larger});
  return seconds;
}

int main(int argc, char **argv) {
  if (!net_start(&argc, &argv) || argc < 2) return 2;
  const struct Experiment *experiment = EXPERIMENTS;
  while (experiment->name && strcmp(experiment->name, argv[1])) experiment++;
  if (!experiment->name) return 2;
  if (net_rank == 0) scratch = net_zeroed(2 * SCRATCH_BYTES);
  net_broadcast(&scratch, sizeof scratch, 0);
  for (int k = 2; k < argc; k++) {
    double seconds = measure(experiment, strtoull(argv[k], NULL, 10));
    if (net_rank == 0) printf("%.9e\n", seconds);
  }
  net_finish();
  return 0;
}
