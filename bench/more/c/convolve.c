/* A convolution whose kernel has a size that the compiler knows. */
#include "../../c/bench.h"

enum { M = 7 };

static void convolve(const double *image, int n, const double *kernel, double *restrict out) {
#pragma omp parallel for
  for (int i = 0; i <= n - M; i++)
#pragma omp simd
    for (int j = 0; j <= n - M; j++) {
      double total = 0;
#pragma GCC unroll 49
      for (int k = 0; k < M * M; k++) total += kernel[k] * image[(size_t)(i + k / M) * n + j + k % M];
      out[(size_t)i * (n - M + 1) + j] = total;
    }
}

int main(int argc, char **argv) {
  int n = problem_size(argc, argv);
  double *image = NEW(double, n * n), *out = NEW(double, n * n), kernel[M * M];
  for (int i = 0; i < n * n; i++) image[i] = uniform(i, 1);
  for (int i = 0; i < M * M; i++) kernel[i] = uniform(i, 2);
  double checksum = 0, seconds = MEDIAN_SECONDS(convolve(image, n, kernel, out));
  for (int i = 0; i < (n - M + 1) * (n - M + 1); i++) checksum += out[i] * weight(i);
  report(checksum, seconds);
}
