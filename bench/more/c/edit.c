/* Edit distances on one thread: a row in vector lanes, and then its running minimum. */
#include "../../c/bench.h"

static void distances(const uint8_t *a, const uint8_t *b, int n, int32_t *restrict direct, int32_t *restrict row) {
  for (int j = 0; j <= n; j++) row[j] = j;
  for (int i = 0; i < n; i++) {
    for (int j = 0; j < n; j++) direct[j] = min_int(row[j] + (a[i] != b[j]), row[j + 1] + 1) - (j + 1);
    int32_t least = row[0] = i + 1;
    for (int j = 0; j < n; j++) least = min_int(least, direct[j]), row[j + 1] = least + j + 1;
  }
}

int main(int argc, char **argv) {
  int n = problem_size(argc, argv);
  uint8_t *a = NEW(uint8_t, n), *b = NEW(uint8_t, n);
  int32_t *direct = NEW(int32_t, n), *row = NEW(int32_t, n + 1);
  for (int i = 0; i < n; i++) a[i] = 97 + noise(i, 1) % 4, b[i] = 97 + noise(i, 2) % 4;
  double checksum = 0, seconds = MEDIAN_SECONDS(distances(a, b, n, direct, row));
  for (int i = 0; i < n + 1; i++) checksum += row[i] * weight(i);
  report(checksum, seconds);
}
