/* The scalar primitives that are not C operators. Ints wrap. */
#ifndef NESSIE_SCALARS_H
#define NESSIE_SCALARS_H

#include "../core/base.h"

PRIMITIVE int32_t add_int(int32_t a, int32_t b) { return (int32_t)((uint32_t)a + (uint32_t)b); }
PRIMITIVE int32_t sub_int(int32_t a, int32_t b) { return (int32_t)((uint32_t)a - (uint32_t)b); }
PRIMITIVE int32_t mul_int(int32_t a, int32_t b) { return (int32_t)((uint32_t)a * (uint32_t)b); }
PRIMITIVE int32_t neg_int(int32_t a) { return sub_int(0, a); }
PRIMITIVE int32_t abs_int(int32_t a) { return a < 0 ? neg_int(a) : a; }
PRIMITIVE int32_t div_int(int32_t a, int32_t b) { return b == -1 ? neg_int(a) : a / b; }
PRIMITIVE int32_t rem_int(int32_t a, int32_t b) { return b == -1 ? 0 : a % b; }
PRIMITIVE int32_t max_int(int32_t a, int32_t b) { return a > b ? a : b; }
PRIMITIVE int32_t min_int(int32_t a, int32_t b) { return a < b ? a : b; }
PRIMITIVE int32_t not_int(int32_t a) { return ~a; }
PRIMITIVE int32_t shl_int(int32_t a, int32_t b) { return (int32_t)((uint32_t)a << (b & 31)); }
PRIMITIVE int32_t shr_int(int32_t a, int32_t b) { return a >> (b & 31); }
PRIMITIVE real to_float_int(int32_t a) { return (real)a; }
PRIMITIVE bool not_bool(bool a) { return !a; }

PRIMITIVE int32_t add_sizes_int(int32_t a, int32_t b) {
  int32_t sum = add_int(a, b);
  return (a | b | sum) < 0 ? -1 : sum;
}

PRIMITIVE real neg_float(real a) { return -a; }
PRIMITIVE real abs_float(real a) { return MATH(fabs)(a); }
PRIMITIVE real max_float(real a, real b) { return a > b ? a : b; }
PRIMITIVE real min_float(real a, real b) { return a < b ? a : b; }
PRIMITIVE real pow_float(real a, real b) { return MATH(pow)(a, b); }

PRIMITIVE int32_t to_int_float(real a) {
  return abs_float(a) < (real)2147483648.0 ? (int32_t)a : INT32_MIN;
}

PRIMITIVE int32_t float_bits_float(real a) {
  float narrow = (float)a;
  int32_t bits;
  memcpy(&bits, &narrow, sizeof bits);
  return bits;
}

#define FROM_LIBM(name) PRIMITIVE real name##_float(real a) { return MATH(name)(a); }
FROM_LIBM(floor) FROM_LIBM(sqrt)
FROM_LIBM(sin) FROM_LIBM(cos) FROM_LIBM(tan)
FROM_LIBM(asin) FROM_LIBM(acos) FROM_LIBM(atan)
FROM_LIBM(sinh) FROM_LIBM(cosh) FROM_LIBM(tanh)

#endif
