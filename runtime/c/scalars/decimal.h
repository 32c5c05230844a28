/* Exact conversions between binary and decimal, by long arithmetic: a GPU has no printf to ask. */
#ifndef NESSIE_SCALARS_DECIMAL_H
#define NESSIE_SCALARS_DECIMAL_H

#include "scalars.h"

enum { MAX_LIMBS = 80, LARGEST_POWER_OF_TEN = 400 };

typedef struct {
  uint32_t limbs[MAX_LIMBS]; /* least significant first */
  int used;
  bool inexact;
} Natural;

/* The largest power of `base`, up to the `*count`th, that fits in a limb. Takes it off the count. */
PRIMITIVE uint32_t next_factor(uint32_t base, int *count) {
  uint32_t factor = 1;
  for (; *count > 0 && factor <= UINT32_MAX / base; --*count) factor *= base;
  return factor;
}

PRIMITIVE void multiply_by_power(Natural *n, uint32_t base, int count) {
  while (count > 0) {
    uint64_t factor = next_factor(base, &count), carry = 0;
    for (int k = 0; k < n->used; k++, carry >>= 32) n->limbs[k] = (uint32_t)(carry += n->limbs[k] * factor);
    if (carry) n->limbs[n->used++] = (uint32_t)carry;
  }
}

PRIMITIVE void divide_by_power(Natural *n, uint32_t base, int count) {
  while (count > 0) {
    uint64_t factor = next_factor(base, &count), rest = 0;
    for (int k = n->used - 1; k >= 0; k--, rest %= factor)
      n->limbs[k] = (uint32_t)((rest = rest << 32 | n->limbs[k]) / factor);
    n->inexact |= rest != 0;
  }
}

/* The whole part of m * 2^twos * 10^tens, which must fit. */
NOINLINE_PRIMITIVE uint64_t scaled(uint64_t m, int twos, int tens, bool *inexact) {
  Natural n = {{(uint32_t)m, (uint32_t)(m >> 32)}, 2, false};
  multiply_by_power(&n, 2, twos);
  multiply_by_power(&n, 10, tens);
  divide_by_power(&n, 2, -twos);
  divide_by_power(&n, 10, -tens);
  *inexact = n.inexact;
  return (uint64_t)n.limbs[1] << 32 | n.limbs[0];
}

/* Rounds to `count` digits, with exact halves going up, and gives the last nine. */
NOINLINE_PRIMITIVE int32_t round_decimal(double x, int32_t count, int32_t *exponent) {
  *exponent = 0;
  if (!(x > 0 && x < INFINITY) || count < 1 || count > 17) return 0;
  int twos;
  bool inexact;
  uint64_t m = (uint64_t)ldexp(frexp(x, &twos), 53), limit = 1;
  for (int k = 0; k < count; k++) limit *= 10;
  /* This is never too large, so there is at least one digit to spare. */
  *exponent = (int32_t)floor((twos - 1) * 0.30102999566398120);
  uint64_t digits = scaled(m, twos - 53, count - *exponent, &inexact);
  if (digits >= 10 * limit) digits /= 10, ++*exponent;
  digits = (digits + 5) / 10;
  if (digits == limit) digits /= 10, ++*exponent;
  return (int32_t)(digits % 1000000000);
}

PRIMITIVE int32_t decimal_digits_f64(double x, int32_t count) {
  int32_t exponent;
  return round_decimal(x, count, &exponent);
}

PRIMITIVE int32_t decimal_exponent_f64(double x, int32_t count) {
  int32_t exponent;
  round_decimal(x, count, &exponent);
  return exponent;
}

PRIMITIVE int32_t decimal_digits_f32(float x, int32_t count) { return decimal_digits_f64(x, count); }
PRIMITIVE int32_t decimal_exponent_f32(float x, int32_t count) { return decimal_exponent_f64(x, count); }

PRIMITIVE int bit_length(uint64_t m) {
  int bits = 0;
  for (; m; m >>= 1) bits++;
  return bits;
}

/* Finds about 60 bits of the value, and rounds off all but `precision` of them, and any below 2^smallest. */
NOINLINE_PRIMITIVE double from_decimal(int32_t high, int32_t low, int32_t exponent, int precision, int smallest) {
  uint64_t digits = (uint64_t)high * 1000000000 + (uint64_t)low;
  if (digits == 0 || exponent < -LARGEST_POWER_OF_TEN) return 0;
  if (exponent > LARGEST_POWER_OF_TEN) return INFINITY;
  bool inexact;
  int twos = 60 - bit_length(digits) - (int)floor(exponent * 3.32192809488736235);
  uint64_t bits = scaled(digits, twos, exponent, &inexact);
  int dropped = max_i32(bit_length(bits) - precision, smallest + twos);
  if (dropped > 62) return 0;
  uint64_t half = (uint64_t)1 << (dropped - 1), kept = bits >> dropped, rest = bits & (2 * half - 1);
  kept += rest > half || (rest == half && (inexact || (kept & 1)));
  return ldexp((double)kept, dropped - twos);
}

PRIMITIVE float decimal_to_f32_i32(int32_t high, int32_t low, int32_t exponent) {
  return (float)from_decimal(high, low, exponent, 24, -149);
}

PRIMITIVE double decimal_to_f64_i32(int32_t high, int32_t low, int32_t exponent) {
  return from_decimal(high, low, exponent, 53, -1074);
}

#endif
