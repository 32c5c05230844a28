/* The Walsh-Hadamard transform, in place, with plain loops for the leaves. */
#include "../../c/bench.h"

enum { LEAF = 32, TASK = 1 << 15 };

static inline void butterflies(double *restrict low, double *restrict high, int half) {
  for (int k = 0; k < half; k++) {
    double x = low[k], y = high[k];
    low[k] = x + y, high[k] = x - y;
  }
}

static void transform(const double *signal, int n, double *out) {
  if (n == LEAF) {
    memcpy(out, signal, LEAF * sizeof *out);
#pragma GCC unroll 5
    for (int half = 1; half < LEAF; half *= 2)
#pragma GCC unroll 16
      for (int k = 0; k < LEAF; k += 2 * half) butterflies(out + k, out + k + half, half);
    return;
  }
  if (n > TASK) {
#pragma omp task
    transform(signal, n / 2, out);
  } else
    transform(signal, n / 2, out);
  transform(signal + n / 2, n / 2, out + n / 2);
  if (n > TASK) {
#pragma omp taskwait
  }
  butterflies(out, out + n / 2, n / 2);
}

static void hadamard(const double *signal, int n, double *out) {
#pragma omp parallel
#pragma omp single
  transform(signal, n, out);
}

int main(int argc, char **argv) {
  int n = problem_size(argc, argv);
  double *signal = NEW(double, n), *out = NEW(double, n);
  for (int i = 0; i < n; i++) signal[i] = uniform(i, 1) - 0.5;
  double checksum = 0, seconds = MEDIAN_SECONDS(hadamard(signal, n, out));
  for (int i = 0; i < n; i++) checksum += out[i] * weight(i);
  report(checksum, seconds);
}
