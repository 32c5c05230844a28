/*
 * Lanes for loops over text and flags: `b_eq_i32`, `b_load_u8` and so on. A lane has the low eight bits
 * of an int, and is compared as unsigned. A bool fills its lane.
 */
#ifndef NESSIE_LANES_BYTES_H
#define NESSIE_LANES_BYTES_H

#include "registers.h"

enum { b_WIDTH = REGISTER_BYTES };

typedef FULL(uint8_t) b_i32, b_bool;

INLINE b_i32 b_all_i32(int32_t x) { return (uint8_t)x - (b_i32){0}; }
INLINE b_bool b_all_bool(bool x) { return b_all_i32(-x); }
INLINE int32_t b_lane_i32(b_i32 a, int lane) { return a[lane]; }
INLINE bool b_lane_bool(b_bool a, int lane) { return a[lane]; }

INLINE b_i32 b_add_i32(b_i32 a, b_i32 b) { return a + b; }
INLINE b_i32 b_sub_i32(b_i32 a, b_i32 b) { return a - b; }
INLINE b_i32 b_mul_i32(b_i32 a, b_i32 b) { return a * b; }
INLINE b_bool b_eq_i32(b_i32 a, b_i32 b) { return (b_bool)(a == b); }
INLINE b_bool b_ne_i32(b_i32 a, b_i32 b) { return (b_bool)(a != b); }
INLINE b_bool b_lt_i32(b_i32 a, b_i32 b) { return (b_bool)(a < b); }
INLINE b_bool b_le_i32(b_i32 a, b_i32 b) { return (b_bool)(a <= b); }
INLINE b_bool b_not_bool(b_bool a) { return ~a; }
INLINE b_bool b_opaque_bool(b_bool a) { return a; }
INLINE b_i32 b_select_i32(b_bool mask, b_i32 a, b_i32 b) { return (mask & a) | (~mask & b); }
INLINE b_bool b_select_bool(b_bool mask, b_bool a, b_bool b) { return b_select_i32(mask, a, b); }
INLINE b_i32 b_max_i32(b_i32 a, b_i32 b) { return b_select_i32(b_lt_i32(b, a), a, b); }
INLINE b_i32 b_min_i32(b_i32 a, b_i32 b) { return b_select_i32(b_lt_i32(a, b), a, b); }

INLINE b_i32 b_count_from(int32_t first) {
  b_i32 lanes;
#pragma GCC unroll 64
  for (int lane = 0; lane < b_WIDTH; lane++) lanes[lane] = (uint8_t)lane;
  return lanes + (uint8_t)first;
}

/* The first `count` lanes. */
INLINE b_bool b_first(int64_t count) {
  return b_lt_i32(b_count_from(0), b_all_i32(count < 0 ? 0 : count < b_WIDTH ? (int32_t)count : b_WIDTH));
}

/* The lanes in which the ints from `first` on are less than the bound. Past the largest they wrap. */
INLINE b_bool b_below(int32_t first, int64_t bound) {
  if (LIKELY(first < INT32_MAX - b_WIDTH)) return b_first(bound - first);
  return b_first(bound - first) | (~b_first(0x80000000LL - first) & b_first(bound - first + 0x100000000LL));
}

/* One bit per lane. */
INLINE int64_t b_bits(b_bool mask) {
#if HAS_AVX512 && defined(__AVX512BW__)
  return (int64_t)__builtin_ia32_cvtb2mask512((FULL(char))mask);
#elif HAS_AVX2
  return (uint32_t)__builtin_ia32_pmovmskb256((FULL(char))mask);
#else
  /* The product carries the low bit of each byte up into the top one. */
  FULL(uint64_t) words = (FULL(uint64_t))(mask & 1);
  uint64_t bits = 0;
  for (int k = 0; k < b_WIDTH / 8; k++) bits |= words[k] * 0x0102040810204080u >> 56 << 8 * k;
  return (int64_t)bits;
#endif
}

/* Neighbouring bytes are added into 16 bits, and the product adds up four of those. */
INLINE int32_t b_sum_i32(b_i32 a) {
  const uint64_t evens = 0x00ff00ff00ff00ffu;
  FULL(uint64_t) words = (FULL(uint64_t))a, pairs = (words & evens) + (words >> 8 & evens);
  uint64_t sums = 0;
  for (int k = 0; k < b_WIDTH / 8; k++) sums += pairs[k];
  return (int32_t)(sums * 0x0001000100010001u >> 48);
}

INLINE b_i32 b_load_u8(const uint8_t *from) {
  b_i32 loaded;
  memcpy(&loaded, from, sizeof loaded);
  return loaded;
}

INLINE b_bool b_load_bool(const uint8_t *from) { return -b_load_u8(from); }
INLINE void b_store_u8(uint8_t *to, b_i32 value, int32_t room) { STORE(to, value, room); }
INLINE void b_store_bool(uint8_t *to, b_bool value, int32_t room) { STORE(to, value & 1, room); }

#endif
