/*
 * The scalar primitives that are neither C operators nor in the maths library. Each is named by its
 * row in `src/ir/scalars.ts` and the type of its operands: `add_i32`, `abs_f64`, `to_f32_i32`. Ints wrap.
 */
#ifndef NESSIE_SCALARS_H
#define NESSIE_SCALARS_H

#include "../core/base.h"

PRIMITIVE int32_t add_i32(int32_t a, int32_t b) { return (int32_t)((uint32_t)a + (uint32_t)b); }
PRIMITIVE int32_t sub_i32(int32_t a, int32_t b) { return (int32_t)((uint32_t)a - (uint32_t)b); }
PRIMITIVE int32_t mul_i32(int32_t a, int32_t b) { return (int32_t)((uint32_t)a * (uint32_t)b); }
PRIMITIVE int32_t neg_i32(int32_t a) { return sub_i32(0, a); }
PRIMITIVE int32_t abs_i32(int32_t a) { return a < 0 ? neg_i32(a) : a; }
PRIMITIVE int32_t div_i32(int32_t a, int32_t b) { return b == -1 ? neg_i32(a) : a / b; }
PRIMITIVE int32_t rem_i32(int32_t a, int32_t b) { return b == -1 ? 0 : a % b; }
PRIMITIVE int32_t max_i32(int32_t a, int32_t b) { return a > b ? a : b; }
PRIMITIVE int32_t min_i32(int32_t a, int32_t b) { return a < b ? a : b; }
PRIMITIVE int32_t not_i32(int32_t a) { return ~a; }
PRIMITIVE int32_t shl_i32(int32_t a, int32_t b) { return (int32_t)((uint32_t)a << (b & 31)); }
PRIMITIVE int32_t shr_i32(int32_t a, int32_t b) { return a >> (b & 31); }
PRIMITIVE bool not_bool(bool a) { return !a; }

PRIMITIVE int32_t add_sizes_i32(int32_t a, int32_t b) {
  int32_t sum = add_i32(a, b);
  return (a | b | sum) < 0 ? -1 : sum;
}

#define FLOAT_PRIMITIVES(name, type, absolute)                                   \
  PRIMITIVE type neg_##name(type a) { return -a; }                               \
  PRIMITIVE type abs_##name(type a) { return absolute(a); }                      \
  PRIMITIVE type max_##name(type a, type b) { return a > b ? a : b; }            \
  PRIMITIVE type min_##name(type a, type b) { return a < b ? a : b; }            \
  PRIMITIVE type to_##name##_i32(int32_t a) { return (type)a; }                  \
  PRIMITIVE int32_t to_i32_##name(type a) {                                      \
    return absolute(a) < (type)2147483648.0 ? (int32_t)a : INT32_MIN;            \
  }                                                                              \
  PRIMITIVE int32_t float_bits_##name(type a) {                                  \
    float narrow = (float)a;                                                     \
    int32_t bits;                                                                \
    memcpy(&bits, &narrow, sizeof bits);                                         \
    return bits;                                                                 \
  }
FLOAT_PRIMITIVES(f32, float, fabsf)
FLOAT_PRIMITIVES(f64, double, fabs)

PRIMITIVE uint64_t bits_of_f64(double a) {
  uint64_t bits;
  memcpy(&bits, &a, sizeof bits);
  return bits;
}

PRIMITIVE int32_t low_bits_f64(double a) { return (int32_t)bits_of_f64(a); }
PRIMITIVE int32_t high_bits_f64(double a) { return (int32_t)(bits_of_f64(a) >> 32); }

#endif
