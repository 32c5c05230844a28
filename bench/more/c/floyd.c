/* Floyd and Warshall, in place. */
#include "../../c/bench.h"

static void paths(const int32_t *lengths, int n, int32_t *d) {
  memcpy(d, lengths, sizeof *d * n * n);
#pragma omp parallel
  for (int k = 0; k < n; k++)
#pragma omp for
    for (int i = 0; i < n; i++) {
      int32_t *row = d + i * n, *via = d + k * n, first = row[k];
      if (i == k) continue;
#pragma omp simd
      for (int j = 0; j < n; j++) row[j] = min_int(row[j], first + via[j]);
    }
}

int main(int argc, char **argv) {
  int n = problem_size(argc, argv);
  int32_t *lengths = NEW(int32_t, n * n), *d = NEW(int32_t, n * n);
  for (int i = 0; i < n * n; i++) lengths[i] = noise(i, 1) % 1000;
  double checksum = 0, seconds = MEDIAN_SECONDS(paths(lengths, n, d));
  for (int i = 0; i < n * n; i++) checksum += d[i] * weight(i);
  report(checksum, seconds);
}
