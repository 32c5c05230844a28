/* Breadth-first search, level by level. Threads claim vertices atomically, and queue them in batches. */
#include "../../c/bench.h"

enum { BATCH = 1024, AHEAD = 8 };

static void search(const int *start, const int *edges, int n, int *depths, int *queue) {
  memset(depths, -1, n * sizeof(int));
  depths[0] = queue[0] = 0;
  for (int low = 0, high = 1, end = 1, depth = 1; low < high; low = high, high = end, depth++) {
#pragma omp parallel for schedule(dynamic)
    for (int first = low; first < high; first += BATCH) {
      int found[8 * BATCH], count = 0, last = min_int(first + BATCH, high);
      for (int k = first; k < last; k++) {
        __builtin_prefetch(&start[queue[min_int(k + 2 * AHEAD, last - 1)]]);
        __builtin_prefetch(&edges[start[queue[min_int(k + AHEAD, last - 1)]]]);
        for (int e = start[queue[k]]; e < start[queue[k] + 1]; e++) {
          int v = edges[e];
          if (depths[v] < 0 && __sync_bool_compare_and_swap(&depths[v], -1, depth)) found[count++] = v;
        }
      }
      memcpy(queue + __sync_fetch_and_add(&end, count), found, count * sizeof(int));
    }
  }
}

int main(int argc, char **argv) {
  int n = problem_size(argc, argv), *start = NEW(int, n + 1), *edges = NEW(int, 8 * n);
  int *depths = NEW(int, n), *queue = NEW(int, n);
  start[0] = 0;
  for (int v = 0; v < n; v++) {
    start[v + 1] = start[v] + 4 + v % 5;
    for (int k = 0; k < 4 + v % 5; k++) edges[start[v] + k] = noise(8 * v + k, 1) % n;
  }
  double seconds = MEDIAN_SECONDS(search(start, edges, n, depths, queue)), checksum = 0;
  for (int v = 0; v < n; v++) checksum += depths[v] * weight(v);
  report(checksum, seconds);
}
