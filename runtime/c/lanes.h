/*
 * One family of lane types and its operations. Before this text, L(name) is defined to add the
 * family's prefix, and LANE_BITS to be the width of its floats and of its bools, which are masks.
 */
#define WIDTH (REGISTER_BYTES * 8 / LANE_BITS)
#define EACH(type, value)                                                                  \
  ({                                                                                       \
    L(type) each;                                                                          \
    _Pragma("GCC unroll 16") for (int lane = 0; lane < WIDTH; lane++) each[lane] = (value); \
    each;                                                                                  \
  })
enum { L(WIDTH) = WIDTH };
typedef REGISTER(int32_t, WIDTH * 4) L(int);
typedef REGISTER(uint32_t, WIDTH * 4) L(unsigned);
typedef REGISTER(uint8_t, WIDTH) L(bytes);
#if LANE_BITS == 64
typedef double L(element);
typedef FULL(long long) L(bool);
#else
typedef float L(element);
typedef FULL(int32_t) L(bool);
#endif
typedef FULL(L(element)) L(float);

INLINE L(int) L(all_int)(int32_t x) { return x - (L(int)){0}; }
INLINE L(float) L(all_float)(L(element) x) { return x - (L(float)){0}; }
INLINE L(bool) L(all_bool)(bool x) { return (L(bool)){0} - (int32_t)x; }

/* Between masks as wide as ints and masks as wide as floats. */
INLINE L(bool) L(widen)(L(int) mask) {
#if HAS_AVX2 && LANE_BITS == 64
  return __builtin_ia32_pmovsxdq256(mask);
#else
  return __builtin_convertvector(mask, L(bool));
#endif
}

INLINE L(int) L(narrow)(L(bool) mask) {
#if HAS_AVX2 && LANE_BITS == 64
  FULL(int32_t) even = __builtin_shuffle((FULL(int32_t))mask, (FULL(int32_t)){0, 2, 4, 6, 0, 2, 4, 6});
  return __builtin_ia32_si_si256(even);
#else
  return __builtin_convertvector(mask, L(int));
#endif
}

/* One bit per lane. */
INLINE uint32_t L(bits)(L(bool) mask) {
#if HAS_AVX512 && LANE_BITS == 64
  return __builtin_ia32_cvtq2mask512(mask);
#elif HAS_AVX512
  return __builtin_ia32_cvtd2mask512(mask);
#elif HAS_AVX2 && LANE_BITS == 64
  return __builtin_ia32_movmskpd256((L(float))mask);
#elif HAS_AVX2
  return __builtin_ia32_movmskps256((L(float))mask);
#else
  uint32_t bits = 0;
  for (int lane = 0; lane < WIDTH; lane++) bits |= mask[lane] & 1 << lane;
  return bits;
#endif
}

INLINE L(int) L(count_from)(int32_t first) { return (L(int))(EACH(unsigned, lane) + (uint32_t)first); }

/* The first `count` lanes. */
INLINE L(bool) L(first)(int32_t count) { return EACH(bool, lane) < (L(bool)){0} + count; }

INLINE L(bool) L(select_bool)(L(bool) mask, L(bool) a, L(bool) b) { return (mask & a) | (~mask & b); }

INLINE L(float) L(select_float)(L(bool) mask, L(float) a, L(float) b) {
#if HAS_AVX2 && LANE_BITS == 64
  return __builtin_ia32_blendvpd256(b, a, (L(float))mask);
#else
  return (L(float))L(select_bool)(mask, (L(bool))a, (L(bool))b);
#endif
}

INLINE L(int) L(select_int)(L(bool) mask, L(int) a, L(int) b) {
  L(int) narrow = L(narrow)(mask);
  return (narrow & a) | (~narrow & b);
}

INLINE L(int) L(add_int)(L(int) a, L(int) b) { return (L(int))((L(unsigned))a + (L(unsigned))b); }
INLINE L(int) L(sub_int)(L(int) a, L(int) b) { return (L(int))((L(unsigned))a - (L(unsigned))b); }
INLINE L(int) L(mul_int)(L(int) a, L(int) b) { return (L(int))((L(unsigned))a * (L(unsigned))b); }
INLINE L(int) L(neg_int)(L(int) a) { return (L(int))(-(L(unsigned))a); }
INLINE L(int) L(abs_int)(L(int) a) { return L(sub_int)(a ^ (a >> 31), a >> 31); }
INLINE L(int) L(max_int)(L(int) a, L(int) b) { return ((a > b) & a) | (~(a > b) & b); }
INLINE L(int) L(min_int)(L(int) a, L(int) b) { return ((a < b) & a) | (~(a < b) & b); }
INLINE L(int) L(not_int)(L(int) a) { return ~a; }
INLINE L(int) L(shl_int)(L(int) a, L(int) b) { return (L(int))((L(unsigned))a << (L(unsigned))(b & 31)); }
INLINE L(int) L(shr_int)(L(int) a, L(int) b) { return a >> (b & 31); }
INLINE L(float) L(to_float_int)(L(int) a) { return EACH(float, a[lane]); }
INLINE L(bool) L(not_bool)(L(bool) a) { return ~a; }

INLINE L(int) L(add_sizes_int)(L(int) a, L(int) b) {
  L(int) sum = L(add_int)(a, b);
  return sum | ((a | b | sum) >> 31);
}

INLINE L(float) L(neg_float)(L(float) a) { return -a; }
INLINE L(float) L(abs_float)(L(float) a) { return (L(float))((L(bool))a & ~(L(bool))L(all_float)(-0.0)); }
INLINE L(float) L(max_float)(L(float) a, L(float) b) { return L(select_float)((L(bool))(a > b), a, b); }
INLINE L(float) L(min_float)(L(float) a, L(float) b) { return L(select_float)((L(bool))(a < b), a, b); }
INLINE L(float) L(floor_float)(L(float) a) { return EACH(float, floor_float(a[lane])); }

INLINE L(float) L(sqrt_float)(L(float) a) {
#if HAS_AVX2 && LANE_BITS == 64
  return __builtin_ia32_sqrtpd256(a);
#else
  return EACH(float, sqrt_float(a[lane]));
#endif
}

INLINE L(int) L(to_int_float)(L(float) a) {
  L(float) limit = L(all_float)(2147483648.0);
  return __builtin_convertvector(L(select_float)((L(bool))(L(abs_float)(a) < limit), a, -limit), L(int));
}

/* Loads read whole registers, even past the ends of a vector: see `Vector`. */
#define LOAD(type, from) ({ L(type) loaded; memcpy(&loaded, from, sizeof loaded); loaded; })
INLINE L(int) L(load_int)(const int32_t *from) { return LOAD(int, from); }
INLINE L(float) L(load_float)(const L(element) *from) { return LOAD(float, from); }

INLINE L(bool) L(load_bool)(const uint8_t *from) {
#if HAS_AVX2
  REGISTER(char, 16) bytes;
  memcpy(&bytes, from, sizeof bytes);
  return (L(bool))(LANE_BITS == 64 ? (L(bool))__builtin_ia32_pmovzxbq256(bytes) != 0
                                   : (L(bool))__builtin_ia32_pmovzxbd256(bytes) != 0);
#else
  return (L(bool))(__builtin_convertvector(LOAD(bytes, from), L(bool)) != 0);
#endif
}

/* Stores write a whole register, or as much of one as there is room for. */
#define STORE(to, value, room)                                         \
  if (LIKELY((room) >= WIDTH)) memcpy(to, &(value), sizeof(value));    \
  else memcpy(to, (const __typeof__(value)[]){value}, (room) * sizeof *(to))
INLINE void L(store_int)(int32_t *to, L(int) value, int32_t room) { STORE(to, value, room); }
INLINE void L(store_float)(L(element) *to, L(float) value, int32_t room) { STORE(to, value, room); }

INLINE void L(store_bool)(uint8_t *to, L(bool) value, int32_t room) {
#if HAS_AVX2
  /* Copies the bits to every byte, keeps bit k in byte k, and carries it up to the byte's top. */
  uint64_t spread = (L(bits)(value) * 0x0101010101010101u & 0x8040201008040201u) + 0x7f7f7f7f7f7f7f7fu;
  uint64_t flags = spread >> 7 & 0x0101010101010101u;
  L(bytes) bytes = LOAD(bytes, &flags);
#else
  L(bytes) bytes = __builtin_convertvector(value & 1, L(bytes));
#endif
  STORE(to, bytes, room);
}

/* Moves the lanes in `bits` to the front. */
#define KEEP(type, value, bits)                                                              \
  ({                                                                                         \
    L(type) kept = value;                                                                    \
    for (int lane = 0, at = 0; lane < WIDTH; at += bits >> lane++ & 1) kept[at] = value[lane]; \
    kept;                                                                                    \
  })

INLINE L(int) L(keep_int)(L(int) value, uint32_t bits) {
#if HAS_AVX512 && LANE_BITS == 64
  return __builtin_ia32_compresssi256_mask(value, value, (uint8_t)bits);
#elif HAS_AVX512
  return __builtin_ia32_compresssi512_mask(value, value, (uint16_t)bits);
#elif HAS_AVX2
  return __builtin_shuffle(value, kept_lanes[bits] >> EACH(unsigned, 4 * lane));
#else
  return KEEP(int, value, bits);
#endif
}

INLINE L(float) L(keep_float)(L(float) value, uint32_t bits) {
#if LANE_BITS == 32
  return (L(float))L(keep_int)((L(int))value, bits);
#elif HAS_AVX512
  return __builtin_ia32_compressdf512_mask(value, value, (uint8_t)bits);
#elif HAS_AVX2
  FULL(uint32_t) halves = kept_halves[bits] >> (FULL(uint32_t)){0, 4, 8, 12, 16, 20, 24, 28};
  return (L(float))__builtin_shuffle((FULL(uint32_t))value, halves);
#else
  return KEEP(float, value, bits);
#endif
}

INLINE L(bool) L(keep_bool)(L(bool) value, uint32_t bits) {
  return (L(bool))L(keep_float)((L(float))value, bits);
}

#undef WIDTH
#undef EACH
#undef LOAD
#undef STORE
#undef KEEP
#undef L
#undef LANE_BITS
