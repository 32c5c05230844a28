/* The sieve of Eratosthenes, in stretches that fit the cache. */
#include "../../c/bench.h"

enum { STRETCH = 1 << 15 };

static int primes(int n, char *crossed, int *counts, int *found) {
  if (n <= 2) return 0;
  int small[5000], few = primes((int)sqrt(n - 1) + 1, crossed, counts, small);
  int stretches = (n - 1) / STRETCH + 1;
#pragma omp parallel for schedule(dynamic, 4)
  for (int s = 0; s < stretches; s++) {
    int low = s * STRETCH, high = min_int(low + STRETCH, n), count = 0;
    memset(crossed + low, 0, high - low);
    if (s == 0) crossed[0] = crossed[1] = 1;
    for (int k = 0; k < few && small[k] * small[k] < high; k++) {
      int p = small[k];
      for (int i = p * p >= low ? p * p : (low + p - 1) / p * p; i < high; i += p) crossed[i] = 1;
    }
#pragma omp simd reduction(+ : count)
    for (int i = low; i < high; i++) count += !crossed[i];
    counts[s + 1] = count;
  }
  counts[0] = 0;
  for (int s = 0; s < stretches; s++) counts[s + 1] += counts[s];
#pragma omp parallel for
  for (int s = 0; s < stretches; s++)
    for (int i = s * STRETCH, at = counts[s], end = counts[s + 1]; at < end; at += !crossed[i++]) found[at] = i;
  return counts[stretches];
}

int main(int argc, char **argv) {
  int n = problem_size(argc, argv), count = 0, *counts = NEW(int, n / STRETCH + 2), *found = NEW(int, n / 2 + 1);
  char *crossed = NEW(char, n);
  double seconds = MEDIAN_SECONDS(count = primes(n, crossed, counts, found)), checksum = 0;
  for (int k = 0; k < count; k++) checksum += found[k];
  report(checksum, seconds);
}
