/*
 * Calls NESL from C or C++, on the CPU:
 *   nessie-ts compile stats.nesl --target c --entry fit --entry totals:int --entry primes
 *   cc -O2 -march=native -fno-math-errno main.c stats.c -lm -pthread && ./a.out
 * or on a GPU:
 *   nessie-ts compile stats.nesl --target cuda --entry fit --entry totals:int --entry primes
 *   nvcc -O2 -arch=native main.c stats.cu && ./a.out
 */
#include <stdio.h>
#include <stdlib.h>

#include "stats.h"

static void check(stats_status status) {
  if (status == STATS_OK) return;
  fprintf(stderr, "%s\n", stats_error());
  exit(1);
}

int main(void) {
  const double x[] = {0, 1, 2, 3}, y[] = {1, 3, 5, 7};
  stats_seq_float xs = {x, 4}, ys = {y, 4};
  double slope, intercept;
  check(stats_fit(xs, ys, &slope, &intercept));
  printf("y = %g x + %g\n", slope, intercept);

  /* A failure is a status, and the library goes on working. */
  ys.length = 3;
  if (stats_fit(xs, ys, &slope, &intercept) == STATS_FAILED) puts(stats_error());

  const int32_t cells[] = {1, 2, 3};
  const stats_seq_int rows[] = {{cells, 2}, {NULL, 0}, {cells, 3}};
  stats_seq_seq_int table = {rows, 3};
  stats_seq_int totals;
  check(stats_totals(table, &totals));
  printf("totals %d,%d,%d\n", totals.data[0], totals.data[1], totals.data[2]);
  stats_free(totals.data);

  stats_seq_int primes;
  check(stats_primes(100000, &primes));
  printf("%zu primes, up to %d\n", primes.length, primes.data[primes.length - 1]);
  stats_free(primes.data);

  stats_close();
  return 0;
}
