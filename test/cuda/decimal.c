/* Compares runtime/c/scalars/decimal.h with the C library on random numbers, and prints the disagreements. */
#include "../../runtime/c/scalars/decimal.h"

#if FLOAT_BITS == 64
typedef double real;
#define SIZED(before, after) before##f64##after
#else
typedef float real;
#define SIZED(before, after) before##f32##after
#endif

static bool rounds_like_printf(real x, int count) {
  char text[800];
  snprintf(text, sizeof text, "%.780e", (double)x);
  int32_t digits = text[0] - '0', limit = 10, exponent = atoi(text + 783);
  for (int k = 1; k < count; k++, limit *= 10) digits = digits * 10 + (text[k + 1] - '0');
  digits += text[count + 1] >= '5';
  if (digits == limit) digits /= 10, exponent++;
  return SIZED(decimal_digits_, )(x, count) == digits && SIZED(decimal_exponent_, )(x, count) == exponent;
}

int main(void) {
  int wrong = 0;
  for (int trial = 0; trial < 50000; trial++) {
    int32_t high = trial % 2 ? rand() % 1000000000 : 0, low = rand() % (trial % 3 ? 1000000000 : 1000);
    int32_t reach = trial % 5 ? 12 : FLOAT_BITS == 64 ? 420 : 70, exponent = rand() % (2 * reach) - reach;
    char text[48];
    snprintf(text, sizeof text, "%d%09de%d", high, low, exponent);
    real x = FLOAT_BITS == 64 ? strtod(text, NULL) : strtof(text, NULL);
    bool is_ordinary = x > 0 && x < INFINITY;
    if (SIZED(decimal_to_, _i32)(high, low, exponent) != x || (is_ordinary && !rounds_like_printf(x, 1 + rand() % 9)))
      wrong++, puts(text);
  }
  printf("%d wrong\n", wrong);
}
