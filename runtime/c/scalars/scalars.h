/*
 * The scalar primitives that are neither C operators nor in the maths library. Each is named by its
 * row in `src/ir/scalars.ts` and the type of its operands: `add_i32`, `abs_f64`, `to_f32_i32`. Ints wrap.
 */
#ifndef NESSIE_SCALARS_H
#define NESSIE_SCALARS_H

#include "../core/base.h"

/* A dead lane may divide by 0. */
#define INT_PRIMITIVES(name, type, bits) \
  PRIMITIVE type add_##name(type a, type b) { return (type)((u##type)a + (u##type)b); } \
  PRIMITIVE type sub_##name(type a, type b) { return (type)((u##type)a - (u##type)b); } \
  PRIMITIVE type mul_##name(type a, type b) { return (type)((u##type)a * (u##type)b); } \
  PRIMITIVE type neg_##name(type a) { return sub_##name(0, a); } \
  PRIMITIVE type abs_##name(type a) { return a < 0 ? neg_##name(a) : a; } \
  PRIMITIVE type div_##name(type a, type b) { return (u##type)b + 1 <= 1 ? neg_##name(a) : a / b; } \
  PRIMITIVE type rem_##name(type a, type b) { return (u##type)b + 1 <= 1 ? 0 : a % b; } \
  PRIMITIVE type max_##name(type a, type b) { return a > b ? a : b; } \
  PRIMITIVE type min_##name(type a, type b) { return a < b ? a : b; } \
  PRIMITIVE type not_##name(type a) { return ~a; } \
  PRIMITIVE type shl_##name(type a, int32_t b) { return (type)((u##type)a << (b & (bits - 1))); } \
  PRIMITIVE type shr_##name(type a, int32_t b) { return a >> (b & (bits - 1)); } \
  PRIMITIVE int32_t popcount_##name(type a) { return COUNT_ONES((u##type)a); } \
  PRIMITIVE int32_t leading_zeros_##name(type a) { return a ? COUNT_ZEROS((u##type)a) - (64 - bits) : bits; }
#ifdef __CUDA_ARCH__
#define COUNT_ONES __popcll
#define COUNT_ZEROS __clzll
#else
#define COUNT_ONES __builtin_popcountll
#define COUNT_ZEROS __builtin_clzll
#endif
INT_PRIMITIVES(i32, int32_t, 32)
INT_PRIMITIVES(i64, int64_t, 64)

PRIMITIVE int64_t to_i64_i32(int32_t a) { return a; }
PRIMITIVE int32_t low_bits_i64(int64_t a) { return (int32_t)a; }
PRIMITIVE int32_t high_bits_i64(int64_t a) { return (int32_t)(a >> 32); }
PRIMITIVE bool opaque_bool(bool a) { return a; }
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
  PRIMITIVE type to_##name##_i64(int64_t a) { return (type)a; } \
  PRIMITIVE int64_t to_i64_##name(type a) { \
    return absolute(a) < (type)9223372036854775808.0 ? (int64_t)a : INT64_MIN; \
  } \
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
