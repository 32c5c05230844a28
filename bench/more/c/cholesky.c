/* Cholesky factorisation of a packed upper triangle, in place. */
#include "../../c/bench.h"

static inline size_t row_at(int i, int n) { return (size_t)i * n - (size_t)i * (i - 1) / 2; }

static void cholesky(const double *matrix, int n, double *a) {
  memcpy(a, matrix, row_at(n, n) * sizeof *a);
#pragma omp parallel
  for (int k = 0; k < n; k++) {
    double *first = a + row_at(k, n);
#pragma omp single
    {
      double root = sqrt(first[0]);
      for (int j = 0; j < n - k; j++) first[j] /= root;
    }
#pragma omp for schedule(static, 8)
    for (int i = 0; i < n; i++) {
      if (i <= k) continue;
      double *row = a + row_at(i, n), *rest = first + i - k, factor = rest[0];
#pragma omp simd
      for (int j = 0; j < n - i; j++) row[j] -= factor * rest[j];
    }
  }
}

int main(int argc, char **argv) {
  int n = problem_size(argc, argv);
  double *matrix = NEW(double, n * n), *a = NEW(double, n * n);
  for (int i = 0; i < n; i++)
    for (int j = i; j < n; j++) matrix[row_at(i, n) + j - i] = uniform(i * n + j, 1) - 0.5 + n * (i == j);
  double checksum = 0, seconds = MEDIAN_SECONDS(cholesky(matrix, n, a));
  for (int i = 0; i < n * (n + 1) / 2; i++) checksum += a[i] * weight(i);
  report(checksum, seconds);
}
