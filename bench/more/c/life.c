/* Life on a torus, a byte for each cell, with the ends of a row outside the inner loop. */
#include "../../c/bench.h"

static inline uint8_t next(const uint8_t *up, const uint8_t *row, const uint8_t *down, int left, int j, int right) {
  uint8_t around = up[left] + up[j] + up[right] + row[left] + row[right] + down[left] + down[j] + down[right];
  return (around | row[j]) == 3;
}

static void life(const uint8_t *grid, int n, uint8_t *const buffers[2]) {
#pragma omp parallel
  for (int step = 0; step < 20; step++) {
    const uint8_t *from = step ? buffers[step % 2] : grid;
#pragma omp for
    for (int i = 0; i < n; i++) {
      const uint8_t *up = from + (i + n - 1) % n * n, *row = from + i * n, *down = from + (i + 1) % n * n;
      uint8_t *restrict to = buffers[1 - step % 2] + i * n;
      to[0] = next(up, row, down, n - 1, 0, 1), to[n - 1] = next(up, row, down, n - 2, n - 1, 0);
#pragma omp simd
      for (int j = 1; j < n - 1; j++) to[j] = next(up, row, down, j - 1, j, j + 1);
    }
  }
}

int main(int argc, char **argv) {
  int n = problem_size(argc, argv);
  uint8_t *grid = NEW(uint8_t, n * n), *buffers[2] = {NEW(uint8_t, n * n), NEW(uint8_t, n * n)};
  for (int i = 0; i < n * n; i++) grid[i] = uniform(i, 1) < 0.4;
  double checksum = 0, seconds = MEDIAN_SECONDS(life(grid, n, buffers));
  for (int i = 0; i < n * n; i++) checksum += buffers[0][i] * weight(i);
  report(checksum, seconds);
}
