/* Lloyd's algorithm: one pass a round, in which batches of points find their centres in vector lanes. */
#include "../../c/bench.h"

enum { CENTRES = 16, ROUNDS = 10, BATCH = 256 };

static void find_nearest(const double *x, const double *y, int count, const double *restrict cx,
                         const double *restrict cy, int *restrict nearest) {
#pragma omp simd simdlen(8)
  for (int i = 0; i < count; i++) {
    double least = INFINITY, best = 0;
#pragma GCC unroll 16
    for (int k = 0; k < CENTRES; k++) {
      double dx = x[i] - cx[k], dy = y[i] - cy[k], distance = dx * dx + dy * dy;
      best = distance < least ? k : best;
      least = distance < least ? distance : least;
    }
    nearest[i] = (int)best;
  }
}

static void kmeans(const double *x, const double *y, int n, double *cx, double *cy) {
  memcpy(cx, x, CENTRES * sizeof(double));
  memcpy(cy, y, CENTRES * sizeof(double));
  for (int round = 0; round < ROUNDS; round++) {
    double sum_x[CENTRES] = {0}, sum_y[CENTRES] = {0}, members[CENTRES] = {0};
#pragma omp parallel for reduction(+ : sum_x, sum_y, members)
    for (int first = 0; first < n; first += BATCH) {
      int count = min_int(BATCH, n - first);
      int nearest[BATCH];
      find_nearest(x + first, y + first, count, cx, cy, nearest);
      for (int i = 0; i < count; i++)
        sum_x[nearest[i]] += x[first + i], sum_y[nearest[i]] += y[first + i], members[nearest[i]]++;
    }
    for (int k = 0; k < CENTRES; k++) cx[k] = sum_x[k] / members[k], cy[k] = sum_y[k] / members[k];
  }
}

int main(int argc, char **argv) {
  int n = problem_size(argc, argv);
  double *x = NEW(double, n), *y = NEW(double, n), cx[CENTRES], cy[CENTRES], checksum = 0;
  for (int i = 0; i < n; i++) x[i] = uniform(i, 1), y[i] = uniform(i, 2);
  double seconds = MEDIAN_SECONDS(kmeans(x, y, n, cx, cy));
  for (int k = 0; k < CENTRES; k++) checksum += (cx[k] + 2 * cy[k]) * weight(k);
  report(checksum, seconds);
}
