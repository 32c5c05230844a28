/* A caller of library.nesl. It is built against the release's header, and against a new one. */
#include <stdio.h>
#include <string.h>
#include "library.h"

int main(void) {
  int32_t n; double x; bool flag; char c;
  printf("statuses %d %d %d %d\n", LIBRARY_OK, LIBRARY_BAD_ARGUMENT, LIBRARY_FAILED, LIBRARY_UNAVAILABLE);
  library_status status = library_scalars(41, 1.25, false, 'a', &n, &x, &flag, &c);
  printf("scalars %d: %d %g %d %c\n", status, n, x, flag, c);
  printf("open %d\n", library_open(2, 5));

  const int32_t places[] = {3, 999, 1000};
  library_seq_int ints;
  status = library_lookup((library_seq_int){.data = places, .length = 2}, &ints);
  printf("lookup %d: %zu of %d %d, error \"%s\"\n", status, ints.length, ints.data[0], ints.data[1], library_error());
  library_free(ints.data);
  status = library_lookup((library_seq_int){places, 3}, &ints);
  printf("out of range %d: %zu, named %d\n", status, ints.length, strstr(library_error(), "library.nesl:6:") != NULL);
  printf("null %d\n", library_lookup((library_seq_int){NULL, 1}, &ints));

  const library_seq_int rows[] = {{places, 3}, {NULL, 0}};
  status = library_totals_int((library_seq_seq_int){rows, 2}, &ints);
  printf("totals %d: %zu of %d %d\n", status, ints.length, ints.data[0], ints.data[1]);
  library_free(ints.data);

  const double v[] = {1, 2.5};
  const library_seq_float vector = {v, 2};
  library_seq_float floats;
  status = library_totals_float((library_seq_seq_float){&vector, 1}, &floats);
  printf("totals %d: %zu of %g\n", status, floats.length, floats.data[0]);
  library_free(floats.data);

  const library_tuple2_int_float entries[] = {{.item1 = 0, .item2 = 4.5}, {1, 0.5}};
  const library_seq_tuple2_int_float row = {entries, 2};
  status = library_times((library_seq_seq_tuple2_int_float){&row, 1}, vector, &floats);
  printf("times %d: %zu of %g\n", status, floats.length, floats.data[0]);
  library_free(floats.data);

  library_tuple2_float_float point;
  status = library_swap((library_tuple2_float_float){1.5, 2.5}, &point);
  printf("swap %d: %g %g\n", status, point.item1, point.item2);
  status = library_flip(7, true, &flag, &n);
  printf("flip %d: %d %d\n", status, flag, n);
  status = library_draw(1000000, &n);
  printf("draw %d: %d\n", status, n);
  status = library_free_(1, &n);
  printf("free %d: %d\n", status, n);
  fflush(stdout);
  status = library_say((library_seq_char){"said\n", 5}, &flag);
  printf("say %d: %d\n", status, flag);

  library_seq_tuple2_seq_char_bool words;
  status = library_words((library_seq_char){"a long text", 11}, &words);
  library_close();
  for (size_t k = 0; k < words.length; k++) {
    const library_tuple2_seq_char_bool word = words.data[k];
    printf("words %d: %s %zu %d\n", status, word.item1.data, word.item1.length, word.item2);
  }
  library_free(words.data);
  return 0;
}
