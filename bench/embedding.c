/* For embedding.js. Each round prints the microseconds of a call and the milliseconds of a sort. */
#include <stdio.h>
#include <time.h>

#include "timed.h"

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + time.tv_nsec * 1e-9;
}

int main(void) {
  for (int round = 0; round < ROUNDS; round++) {
    double start = now(), checksum, seconds;
    for (int32_t n = 0; n < 1000;)
      if (timed_next(n, &n)) return 1;
    double calls = now() - start;
    if (timed_bench(KEYS, &checksum, &seconds)) return 1;
    printf("%f %f\n", calls * 1e3, seconds * 1e3);
  }
  return 0;
}
