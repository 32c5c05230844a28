/* PageRank over a list of edges, with a table of sums for each thread. */
#include "../../c/bench.h"

static void pagerank(const int32_t *from, const int32_t *to, int n, double *tables, double *ranks) {
  for (int v = 0; v < n; v++) ranks[v] = 1;
#pragma omp parallel
  for (int round = 0; round < 10; round++) {
    double *mine = memset(tables + (size_t)omp_get_thread_num() * n, 0, n * sizeof *mine);
#pragma omp for
    for (int k = 0; k < 8 * n; k++) mine[to[k]] += ranks[from[k]] / 8;
#pragma omp for
    for (int v = 0; v < n; v++) {
      double received = 0;
      for (int t = 0; t < omp_get_num_threads(); t++) received += tables[(size_t)t * n + v];
      ranks[v] = 0.15 + 0.85 * received;
    }
  }
}

int main(int argc, char **argv) {
  int n = problem_size(argc, argv);
  int32_t *from = NEW(int32_t, 8 * n), *to = NEW(int32_t, 8 * n);
  double *tables = NEW(double, n * omp_get_max_threads()), *ranks = NEW(double, n);
  for (int k = 0; k < 8 * n; k++) from[k] = k / 8, to[k] = noise(k, 1) % n;
  double checksum = 0, seconds = MEDIAN_SECONDS(pagerank(from, to, n, tables, ranks));
  for (int i = 0; i < n; i++) checksum += ranks[i] * weight(i);
  report(checksum, seconds);
}
