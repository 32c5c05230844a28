/* Uses the library made from zoo.nesl, as C or as C++. The test compares what this prints. */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "zoo.h"

static void must(zoo_status status) {
  if (status == ZOO_OK && !*zoo_error()) return;
  printf("unexpected %d: %s\n", status, zoo_error());
  exit(1);
}

static void show_failure(zoo_status status) { printf("%d %.*s\n", status, (int)strcspn(zoo_error(), "\n"), zoo_error()); }

static void show_ints(zoo_seq_int ints) {
  putchar('[');
  for (size_t i = 0; i < ints.length; i++) printf(i ? " %d" : "%d", ints.data[i]);
  putchar(']');
}

static zoo_seq_char text_of(const char *text) {
  zoo_seq_char sequence = {text, strlen(text)};
  return sequence;
}

static void shapes(void) {
  int32_t n;
  double x;
  bool flag;
  char c;
  must(zoo_scalars(41, 1.25, false, 'q', &n, &x, &flag, &c));
  printf("%d %g %d %c\n", n, x, flag, c);

  const zoo_tuple2_int_float top[] = {{0, 2}, {2, 0.5}}, bottom[] = {{1, -1}};
  const zoo_seq_tuple2_int_float rows[] = {{top, 2}, {NULL, 0}, {bottom, 1}};
  const double elements[] = {1, 10, 100};
  const zoo_seq_seq_tuple2_int_float matrix = {rows, 3};
  zoo_seq_float vector = {elements, 3};
  must(zoo_multiply(matrix, vector, &vector));
  printf("%g %g %g\n", vector.data[0], vector.data[1], vector.data[2]);
  zoo_free(vector.data);

  zoo_seq_tuple3_seq_char_bool_seq_seq_int words, reversed;
  must(zoo_words(text_of("a naïve  sentence"), &words));
  must(zoo_backwards(words, &reversed));
  zoo_free(words.data);
  for (size_t i = 0; i < reversed.length; i++) {
    printf("%s %d ", reversed.data[i].item1.data, reversed.data[i].item2);
    for (size_t k = 0; k < reversed.data[i].item3.length; k++) show_ints(reversed.data[i].item3.data[k]);
    putchar('\n');
  }
  zoo_free(reversed.data);
  must(zoo_words(text_of(""), &words));
  printf("%zu words\n", words.length);
  zoo_free(words.data);

  const zoo_seq_char names[] = {text_of("x"), text_of("yy")};
  zoo_tuple2_float_float point = {1, 2};
  zoo_tuple2_seq_seq_char_int named = {{names, 2}, 1};
  zoo_seq_char done;
  must(zoo_swap(point, named, &point, &named, &done));
  printf("%g %g %s %s %s\n", point.item1, point.item2, named.item1.data[0].data, named.item1.data[1].data, done.data);
  zoo_free(named.item1.data), zoo_free(done.data);

  must(zoo_say(text_of("said\n"), &flag));
  must(zoo_free_(1, 2, &n));
  printf("%d\n", n);
}

static void long_sort(int32_t count) {
  int32_t *keys = (int32_t *)malloc(count * sizeof *keys), misplaced = 0;
  for (int32_t i = 0; i < count; i++) keys[i] = (int32_t)(i * INT64_C(7919) % count);
  zoo_seq_int given = {keys, (size_t)count}, sorted;
  must(zoo_quicksort_int(given, &sorted));
  for (int32_t i = 0; i < count; i++) misplaced += (sorted.data[i] != i) + (keys[i] != i * INT64_C(7919) % count);
  printf("%zu sorted, %d misplaced\n", sorted.length, misplaced);
  free(keys), zoo_free(sorted.data);
}

/* A write to a global must not show in the next call, whatever a failure did to its count. */
static void check_globals(void) {
  const int32_t places[] = {1, 2, 300};
  zoo_seq_int given = {places, 3}, found;
  int32_t total;
  must(zoo_overwrite(1, &total));
  must(zoo_lookup(given, &found));
  printf("%d ", total), show_ints(found), putchar('\n');
  zoo_free(found.data);
}

static zoo_status fail_in_kernel(void) {
  static int32_t places[200000];
  places[150000] = -5;
  zoo_seq_int given = {places, 200000}, found = given;
  zoo_status status = zoo_lookup(given, &found);
  if (found.data || found.length) puts("the result is not zero");
  return status;
}

static void failures(void) {
  int32_t n;
  bool flag;
  zoo_seq_int ints, hollow = {NULL, 3}, endless = {&n, (size_t)1 << 31};
  show_failure(fail_in_kernel());
  show_failure(zoo_overwrite(-1, &n));
  show_failure(zoo_nested(20000, 700, &ints));
  show_failure(zoo_refuse(text_of("100%s sure"), &flag));
#ifndef SHALLOW /* ThreadSanitizer has no room for deep recursion. */
  show_failure(zoo_depth(-1, &n));
  must(zoo_depth(200000, &n));
  printf("%d\n", n);
#endif
  show_failure(zoo_lookup(hollow, &ints));
  show_failure(zoo_lookup(endless, &ints));
  show_failure(zoo_add(1, 2, NULL));
  zoo_seq_char first;
  zoo_seq_seq_int square;
  show_failure(zoo_repeat(1000000, &first, &square));
  check_globals();
}

static void *call_often(void *nothing) {
  for (int32_t i = 0, n; i < 300; i++) {
    if (i % 100 == 0 && (zoo_overwrite(-1, &n) != ZOO_FAILED || !*zoo_error())) puts("no failure");
    must(zoo_add(i, i, &n));
    if (n != 2 * i) puts("a wrong sum");
  }
  return nothing;
}

static void many_callers(void) {
  pthread_t callers[3];
  for (int k = 0; k < 3; k++) pthread_create(&callers[k], NULL, call_often, NULL);
  for (int k = 0; k < 3; k++) pthread_join(callers[k], NULL);
}

static void seeds(void) {
  int32_t draws[4];
  for (int k = 0; k < 4; k++) {
    if (k != 1) must(zoo_open(4, k / 3));
    must(zoo_draw(1000000, &draws[k]));
  }
  printf("goes on %d, repeats %d, differs %d\n", draws[0] != draws[1], draws[0] == draws[2], draws[0] != draws[3]);
}

static long status_of(const char *field) {
  char line[256];
  long value = -1;
  FILE *file = fopen("/proc/self/status", "r");
  while (fgets(line, sizeof line, file))
    if (!strncmp(line, field, strlen(field))) value = atol(line + strlen(field));
  fclose(file);
  return value;
}

/* Sanitizers see neither mapped memory nor threads, and cannot run with address space rationed. */
static void resources(void) {
  int32_t n;
  const struct rlimit limit = {1200 << 20, 1200 << 20};
  setrlimit(RLIMIT_AS, &limit);
  must(zoo_open(3, 0));
  printf("%ld threads\n", status_of("Threads:"));
  zoo_status status = zoo_hoard(1000000000, &n);
  printf("%d %d\n", status, strstr(zoo_error(), "out of memory") != NULL);
  zoo_depth(-1, &n);
  long before = status_of("VmRSS:");
  for (int k = 0; k < 40; k++) fail_in_kernel();
  printf("has grown %d\n", status_of("VmRSS:") - before > 8192);
  check_globals();
  fflush(stdout);
  if (fork() == 0) exit((long_sort(50000), 0));
  wait(NULL);
  zoo_close();
  for (int k = 0; k < 1000 && status_of("Threads:") > 1; k++) usleep(1000);
  printf("%ld thread\n", status_of("Threads:"));
}

static void full_device(void) {
  int32_t n;
  show_failure(zoo_hoard(3000000, &n));
  check_globals();
  zoo_close();
}

int main(int argc, char **argv) {
  if (argc > 1 && !strcmp(argv[1], "resources")) return resources(), 0;
  if (argc > 1 && !strcmp(argv[1], "device")) return full_device(), 0;
  shapes();
  seeds();
  failures();
  long_sort(argc > 1 ? atoi(argv[1]) : 100000);
  many_callers();
  zoo_close();
  zoo_close();
  return 0;
}
