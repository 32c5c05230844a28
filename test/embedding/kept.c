/* Chains calls of `kept.nesl` through handles. */
#include <stdio.h>

#include "lib.h"

int main(void) {
  lib_seq_float xs, next, totals;
  lib_seq_seq_float rows;
  double x;
  lib_ramp_keep(100000, &xs);
  for (int k = 0; k < 3; k++, xs = next) lib_step_keep(xs, 1, &next), lib_dispose_seq_float(xs);
  printf("%d\n", lib_nth(xs, -1, &x));
  lib_tails_keep(xs, &rows);
  lib_totals(rows, &totals);
  printf("%g %g\n", totals.data[0], totals.data[3]);
  lib_free(totals.data);
  lib_read_seq_float(xs, &next);
  printf("%zu %g\n", next.length, next.data[1]);
  lib_free(next.data);
  lib_nth((lib_seq_float){NULL, rows.length}, 0, &x);
  puts(lib_error());
  lib_dispose_seq_float(xs);
  lib_nth(xs, 0, &x);
  puts(lib_error());
  lib_close();
}
