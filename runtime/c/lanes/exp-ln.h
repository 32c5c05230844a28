/*
 * exp and ln of doubles in lanes, to within an ulp. Scalar code uses them too, so that a value does
 * not depend on whether its loop was vectorised.
 */
#ifndef NESSIE_LANES_EXP_LN_H
#define NESSIE_LANES_EXP_LN_H

#include "wide.h"

typedef FULL(unsigned long long) w_raw;

/* ln 2 in two parts, the first so short that its product with any exponent is exact. */
static const double LN2_HIGH = 0x1.62e42fee00000p-1, LN2_LOW = 0x1.a39ef35793c76p-33;
/* Adding this rounds to a whole number, and leaves that in the low bits. */
static const double ROUNDER = 0x1.8p52;

INLINE w_f64 w_multiply_add(w_f64 a, w_f64 b, w_f64 c) {
#if HAS_AVX512
  return __builtin_ia32_vfmaddpd512_mask(a, b, c, (uint8_t)-1, CURRENT_ROUNDING);
#elif HAS_AVX2 && defined(__FMA__)
  return __builtin_ia32_vfmaddpd256(a, b, c);
#else
  return a * b + c;
#endif
}

/* Horner's rule on the even and the odd terms side by side. `count` is even. */
INLINE w_f64 w_polynomial(w_f64 x, const double *terms, int count) {
  w_f64 square = x * x, even = w_all_f64(terms[count - 2]), odd = w_all_f64(terms[count - 1]);
#pragma GCC unroll 8
  for (int k = count - 4; k >= 0; k -= 2) {
    even = w_multiply_add(even, square, w_all_f64(terms[k]));
    odd = w_multiply_add(odd, square, w_all_f64(terms[k + 1]));
  }
  return w_multiply_add(odd, x, even);
}

/* 2^k, given k + ROUNDER. */
INLINE w_f64 w_power_of_two(w_f64 rounded) { return (w_f64)(((w_raw)rounded + 1023) << 52); }

/* e^x = 2^k e^r with |r| <= ln 2 / 2, by the Taylor series. 2^k comes in halves, which cannot overflow. */
INLINE w_f64 w_exp_f64(w_f64 x) {
  static const double terms[] = {1.0 / 2,      1.0 / 6,       1.0 / 24,       1.0 / 120,
                                 1.0 / 720,    1.0 / 5040,    1.0 / 40320,    1.0 / 362880,
                                 1.0 / 3628800, 1.0 / 39916800, 1.0 / 479001600, 1.0 / 6227020800};
  x = w_max_f64(w_all_f64(-746), w_min_f64(w_all_f64(710), x));
  w_f64 k = w_multiply_add(x, w_all_f64(1.4426950408889634), w_all_f64(ROUNDER)) - ROUNDER;
  w_f64 high = w_multiply_add(k, w_all_f64(-LN2_HIGH), x), low = k * -LN2_LOW, r = high + low;
  w_f64 sum = 1 + high, lost = (1 - sum) + high + low;
  w_f64 power = sum + w_multiply_add(r * r, w_polynomial(r, terms, 12), lost);
  w_f64 half = w_multiply_add(k, w_all_f64(0.5), w_all_f64(ROUNDER));
  return power * w_power_of_two(half) * w_power_of_two(k - (half - ROUNDER) + ROUNDER);
}

/* ln x = k ln 2 + ln(1 + f) with 1 + f within a factor of root 2 of 1, and ln(1 + f) = 2 artanh(f / (2 + f)). */
INLINE w_f64 w_ln_f64(w_f64 x) {
  static const double terms[] = {2.0 / 3,  2.0 / 5,  2.0 / 7,  2.0 / 9,  2.0 / 11,
                                 2.0 / 13, 2.0 / 15, 2.0 / 17, 2.0 / 19, 2.0 / 21};
  const unsigned long long one = 0x3ff0000000000000, root_half = 0x3fe6a09e667f3bcd;
  w_bool tiny = w_lt_f64(x, w_all_f64(0x1p-1022));
  w_raw bits = (w_raw)w_select_f64(tiny, x * 0x1p54, x) + (one - root_half);
  w_f64 k = (w_f64)((bits >> 52) + (w_raw)w_all_f64(ROUNDER)) -
              w_select_f64(tiny, w_all_f64(ROUNDER + 1023 + 54), w_all_f64(ROUNDER + 1023));
  w_f64 f = (w_f64)((bits & 0xfffffffffffff) + root_half) - 1;
  w_f64 s = f / (2 + f), half_square = 0.5 * f * f;
  w_f64 tail = w_multiply_add(s * s, w_polynomial(s * s, terms, 10), half_square);
  w_f64 result = w_multiply_add(k, w_all_f64(LN2_HIGH), f - (half_square - w_multiply_add(s, tail, k * LN2_LOW)));
  result = w_select_f64(w_eq_f64(x, w_all_f64(0)), w_all_f64(-INFINITY), result);
  return w_select_f64(w_lt_f64(x, w_all_f64(INFINITY)), result, x);
}

static __attribute__((unused)) double exp_f64(double x) { return w_exp_f64(w_all_f64(x))[0]; }
static __attribute__((unused)) double ln_f64(double x) { return w_ln_f64(w_all_f64(x))[0]; }

#endif
