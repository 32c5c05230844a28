/* The two-phase h-relation of Bader, Helman and JáJá. Each rank deals its records for each
 * destination round P bins, and sends bin b to rank b, which sends the records on.
 *
 * If no rank sends more than m records or receives more than h, no bin of the first phase exceeds
 * m/P + (P-1)/2, nor one of the second h/P + (P-1)/2. The paper pads every bin to its bound; we send
 * the exact sizes, which costs a second census and keeps a sparse exchange sparse. */

/* The bin of the k-th record that `source` has for `destination`. */
static int net_bin_of(int source, int destination, size_t k) { return (source + destination + k) % net_ranks; }

/* Adds to each bin's count its share of the records from `source` for `destination`. */
static void net_count_dealt(size_t *counts, int source, int destination, size_t records) {
  for (size_t k = 0; k < records && k < (size_t)net_ranks; k++)
    counts[net_bin_of(source, destination, k)] += (records - k + net_ranks - 1) / net_ranks;
}

/* The first phase's bins. Each record comes after its destination, an int32_t. */
static NetGroups net_deal(NetGroups out, size_t record_bytes) {
  size_t *counts = net_new_counts(), tagged = sizeof(int32_t) + record_bytes;
  for (int to = 0; to < net_ranks; to++) net_count_dealt(counts, net_rank, to, net_group_size(out, to));
  NetGroups bins = net_new_groups(counts, tagged);
  size_t *next = net_new_cursors(bins);
  const char *record = out.records;
  for (int32_t to = 0; to < net_ranks; to++)
    for (size_t k = 0; k < net_group_size(out, to); k++, record += record_bytes) {
      char *slot = (char *)bins.records + next[net_bin_of(net_rank, to, k)]++ * tagged;
      memcpy(slot, &to, sizeof to);
      net_copy_record(slot + sizeof to, record, record_bytes);
    }
  free(next);
  net_charge_binning(out.count, tagged);
  return bins;
}

/* Collective. Runs the first phase, and gives the second's bins. */
static NetGroups net_first_phase(NetGroups out, size_t record_bytes) {
  size_t tagged = sizeof(int32_t) + record_bytes;
  NetGroups bins = net_deal(out, record_bytes), held = net_census(bins, tagged);
  net_direct_route(bins, held, tagged);
  net_release(bins);
  const char *tags = held.records;
  bins = net_sort_by_rank(tags + sizeof(int32_t), tagged, tags, tagged, held.count, record_bytes);
  net_release(held);
  return bins;
}

/* Every step keeps the order of the sources, so the receiver need only replay their dealing. */
static void net_two_phase_route(NetGroups out, NetGroups in, size_t record_bytes) {
  NetGroups bins = net_first_phase(out, record_bytes);
  size_t *counts = net_new_counts();
  for (int from = 0; from < net_ranks; from++) net_count_dealt(counts, from, net_rank, net_group_size(in, from));
  NetGroups dealt = net_new_groups(counts, record_bytes);
  net_direct_route(bins, dealt, record_bytes);
  net_release(bins);
  size_t *next = net_new_cursors(dealt);
  char *record = in.records;
  for (int from = 0; from < net_ranks; from++)
    for (size_t k = 0; k < net_group_size(in, from); k++, record += record_bytes)
      net_copy_record(record, (char *)dealt.records + next[net_bin_of(from, net_rank, k)]++ * record_bytes,
                      record_bytes);
  net_charge_binning(in.count, record_bytes);
  free(next), net_release(dealt);
}

static const NetRouter net_two_phase = {"two-phase", net_two_phase_route};
