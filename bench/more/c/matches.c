/* Finds a word by comparing 64 places at a time, a letter after another. */
#include "../../c/bench.h"

enum { WORD = 8, BATCH = 64, SHARES = 64 };

static int matches(const uint8_t *text, int n, int32_t *places) {
  int counts[SHARES] = {0}, share = n / SHARES / BATCH * BATCH + BATCH, found = 0;
#pragma omp parallel for
  for (int s = 0; s < SHARES; s++)
    for (int i = s * share; i < min_int((s + 1) * share, n); i += BATCH) {
      uint8_t differs[BATCH] = {0}, least = 255;
      for (int k = 0; k < WORD; k++)
#pragma omp simd
        for (int j = 0; j < BATCH; j++) differs[j] |= text[i + j + k] ^ text[k];
      for (int j = 0; j < BATCH; j++) least = differs[j] < least ? differs[j] : least;
      for (int j = 0; !least && j < BATCH && i + j <= n - WORD; j++)
        if (!differs[j]) places[s * share + counts[s]++] = i + j;
    }
  for (int s = 0; s < SHARES; found += counts[s++]) memmove(places + found, places + s * share, counts[s] * sizeof *places);
  return found;
}

int main(int argc, char **argv) {
  int n = problem_size(argc, argv);
  uint8_t *text = NEW(uint8_t, n + 2 * BATCH);
  int32_t *places = NEW(int32_t, n + 2 * SHARES * BATCH), found;
  for (int i = 0; i < n; i++) text[i] = 97 + noise(i, 1) % 4;
  double checksum = 0, seconds = MEDIAN_SECONDS(found = matches(text, n, places));
  for (int i = 0; i < found; i++) checksum += places[i] * weight(i);
  report(checksum, seconds);
}
