/*
 * One family of lane types and its operations. Before this text, L(name) is defined to add the
 * family's prefix, and LANE_BITS to be the width of a lane. A bool is a mask. In a wide lane an int
 * stands twice, so that comparing ints gives, and selecting them takes, the same masks as floats.
 */
#define WIDTH (REGISTER_BYTES * 8 / LANE_BITS)
#define INTS_PER_LANE (LANE_BITS / 32)
enum { L(WIDTH) = WIDTH };
typedef FULL(int32_t) L(int);
typedef FULL(uint32_t) L(unsigned);
typedef REGISTER(int32_t, WIDTH * 4) L(packed);
typedef REGISTER(uint8_t, WIDTH) L(bytes);
#if LANE_BITS == 64
typedef double L(element);
typedef FULL(long long) L(bool);
#else
typedef float L(element);
typedef FULL(int32_t) L(bool);
#endif
typedef FULL(L(element)) L(float);

#define EACH(type, count, value)                                                           \
  ({                                                                                       \
    L(type) each;                                                                          \
    _Pragma("GCC unroll 16") for (int lane = 0; lane < count; lane++) each[lane] = (value); \
    each;                                                                                  \
  })
#define EACH_INT(value) EACH(int, WIDTH * INTS_PER_LANE, value)

INLINE L(int) L(all_int)(int32_t x) { return x - (L(int)){0}; }
INLINE L(float) L(all_float)(L(element) x) { return x - (L(float)){0}; }
INLINE L(bool) L(all_bool)(bool x) { return (L(bool))L(all_int)(-x); }

INLINE int32_t L(lane_int)(L(int) a, int lane) { return a[lane * INTS_PER_LANE]; }
INLINE L(element) L(lane_float)(L(float) a, int lane) { return a[lane]; }
INLINE bool L(lane_bool)(L(bool) a, int lane) { return a[lane]; }

/* Between ints in lanes and ints side by side, as they are in memory. */
INLINE L(int) L(spread)(L(packed) a) {
#if LANE_BITS == 32
  return a;
#elif HAS_AVX2
  return __builtin_shuffle(__builtin_ia32_si256_si(a), EACH_INT(lane / 2));
#else
  L(bool) wide = (L(bool))__builtin_convertvector((REGISTER(uint32_t, WIDTH * 4))a, FULL(uint64_t));
  return (L(int))(wide | (L(bool))((FULL(uint64_t))wide << 32));
#endif
}

INLINE L(packed) L(pack)(L(int) a) {
#if HAS_AVX2 && LANE_BITS == 64
  return __builtin_ia32_si_si256(__builtin_shuffle(a, EACH_INT(lane * 2 % 8)));
#else
  return __builtin_convertvector((L(bool))a, L(packed));
#endif
}

/* What EACH_LANE fills, and how that becomes a register. */
typedef L(packed) L(each_int);
typedef L(float) L(each_float);
typedef L(bool) L(each_bool);
INLINE L(int) L(from_each_int)(L(packed) a) { return L(spread)(a); }
INLINE L(float) L(from_each_float)(L(float) a) { return a; }
INLINE L(bool) L(from_each_bool)(L(bool) a) { return -a; }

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

INLINE L(int) L(count_from)(int32_t first) { return (L(int))((L(unsigned))EACH_INT(lane / INTS_PER_LANE) + (uint32_t)first); }

/* The first `count` lanes. */
INLINE L(bool) L(first)(int32_t count) { return (L(bool))(L(count_from)(0) < count); }

INLINE L(bool) L(select_bool)(L(bool) mask, L(bool) a, L(bool) b) { return (mask & a) | (~mask & b); }

INLINE L(float) L(select_float)(L(bool) mask, L(float) a, L(float) b) {
#if HAS_AVX2 && LANE_BITS == 64
  return __builtin_ia32_blendvpd256(b, a, (L(float))mask);
#elif HAS_AVX2
  return __builtin_ia32_blendvps256(b, a, (L(float))mask);
#else
  return (L(float))L(select_bool)(mask, (L(bool))a, (L(bool))b);
#endif
}

INLINE L(int) L(select_int)(L(bool) mask, L(int) a, L(int) b) {
  return (L(int))L(select_float)(mask, (L(float))a, (L(float))b);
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
INLINE L(bool) L(not_bool)(L(bool) a) { return ~a; }

INLINE L(int) L(add_sizes_int)(L(int) a, L(int) b) {
  L(int) sum = L(add_int)(a, b);
  return sum | ((a | b | sum) >> 31);
}

INLINE L(float) L(to_float_int)(L(int) a) {
#if HAS_AVX2 && LANE_BITS == 64
  return __builtin_ia32_cvtdq2pd256(L(pack)(a));
#else
  return __builtin_convertvector(L(pack)(a), L(float));
#endif
}

INLINE L(float) L(neg_float)(L(float) a) { return -a; }
INLINE L(float) L(abs_float)(L(float) a) { return (L(float))((L(bool))a & ~(L(bool))L(all_float)(-0.0)); }
INLINE L(float) L(max_float)(L(float) a, L(float) b) { return L(select_float)((L(bool))(a > b), a, b); }
INLINE L(float) L(min_float)(L(float) a, L(float) b) { return L(select_float)((L(bool))(a < b), a, b); }
INLINE L(float) L(floor_float)(L(float) a) { return EACH(float, WIDTH, floor_float(a[lane])); }

INLINE L(float) L(sqrt_float)(L(float) a) {
#if HAS_AVX512 && LANE_BITS == 64
  return __builtin_ia32_sqrtpd512_mask(a, a, (uint8_t)-1, CURRENT_ROUNDING);
#elif HAS_AVX2 && LANE_BITS == 64
  return __builtin_ia32_sqrtpd256(a);
#else
  return EACH(float, WIDTH, sqrt_float(a[lane]));
#endif
}

INLINE L(int) L(to_int_float)(L(float) a) {
  L(float) limit = L(all_float)(2147483648.0);
  L(float) safe = L(select_float)((L(bool))(L(abs_float)(a) < limit), a, -limit);
  return L(spread)(__builtin_convertvector(safe, L(packed)));
}

/* Loads read whole registers, even past the ends of a vector: see `Vector`. */
#define LOAD(type, from) ({ L(type) loaded; memcpy(&loaded, from, sizeof loaded); loaded; })
/* The processor's own prefetching stays too close behind a loop to use all of memory's bandwidth. */
#define STREAM(type, from) (__builtin_prefetch((void *)((uintptr_t)(from) + PREFETCH_BYTES)), LOAD(type, from))
INLINE L(int) L(load_int)(const int32_t *from) { return L(spread)(STREAM(packed, from)); }
INLINE L(float) L(load_float)(const L(element) *from) { return STREAM(float, from); }

INLINE L(bool) L(load_bool)(const uint8_t *from) {
#if HAS_AVX512 || HAS_AVX2
  REGISTER(char, 16) bytes;
  memcpy(&bytes, from, sizeof bytes);
#endif
#if HAS_AVX512 && LANE_BITS == 64
  return -__builtin_ia32_pmovzxbq512_mask(bytes, (L(bool)){0}, (uint8_t)-1);
#elif HAS_AVX512
  return -__builtin_ia32_pmovzxbd512_mask(bytes, (L(bool)){0}, (uint16_t)-1);
#elif HAS_AVX2 && LANE_BITS == 64
  return -__builtin_ia32_pmovzxbq256(bytes);
#elif HAS_AVX2
  return -__builtin_ia32_pmovzxbd256(bytes);
#else
  return (L(bool))(__builtin_convertvector(LOAD(bytes, from), L(bool)) != 0);
#endif
}

/* Stores write a whole register, or as much of one as there is room for. */
#define STORE(to, value, room)                                      \
  if (LIKELY((room) >= WIDTH)) memcpy(to, &(value), sizeof(value)); \
  else STORE_PART(to, value, room)
/* A call of memcpy, which a plain loop would become, would cost the hot path its registers. */
#define STORE_PART(to, value, room) \
  for (int lane = 0; lane < (room); lane++) ((volatile __typeof__(*(to)) *)(to))[lane] = (value)[lane]
INLINE void L(store_float)(L(element) *to, L(float) value, int32_t room) { STORE(to, value, room); }

INLINE void L(store_int)(int32_t *to, L(int) value, int32_t room) {
  L(packed) packed = L(pack)(value);
  STORE(to, packed, room);
}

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

/* Exchanges lanes that are `distance` apart, a power of two. */
INLINE L(bool) L(swap)(L(bool) a, int distance) {
#ifdef __clang__
  return EACH(bool, WIDTH, a[lane ^ distance]);
#else
  return __builtin_shuffle(a, EACH(bool, WIDTH, lane) ^ distance);
#endif
}

/* Moves the lanes in `bits` to the front. */
INLINE L(int) L(keep_int)(L(int) value, uint32_t bits) {
#if HAS_AVX512 && LANE_BITS == 64
  return (L(int))__builtin_ia32_compressdi512_mask((L(bool))value, (L(bool))value, (uint8_t)bits);
#elif HAS_AVX512
  return __builtin_ia32_compresssi512_mask(value, value, (uint16_t)bits);
#elif HAS_AVX2
  uint32_t sources = LANE_BITS == 64 ? kept_halves[bits] : kept_lanes[bits];
  return __builtin_ia32_permvarsi256(value, (L(int))(sources >> (L(unsigned))EACH_INT(4 * lane)));
#else
  L(bool) lanes = (L(bool))value, kept = lanes;
  for (int lane = 0, at = 0; lane < WIDTH; at += bits >> lane++ & 1) kept[at] = lanes[lane];
  return (L(int))kept;
#endif
}

INLINE L(float) L(keep_float)(L(float) value, uint32_t bits) { return (L(float))L(keep_int)((L(int))value, bits); }
INLINE L(bool) L(keep_bool)(L(bool) value, uint32_t bits) { return (L(bool))L(keep_int)((L(int))value, bits); }

#undef WIDTH
#undef EACH
#undef LOAD
#undef STREAM
#undef STORE
#undef STORE_PART
#undef EACH_INT
#undef INTS_PER_LANE
#undef L
#undef LANE_BITS
