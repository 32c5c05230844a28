/* The operations that depend on the machine, where a mask is a vector: AVX2, and portable code. */
#if !HAS_AVX512

/* Between ints in lanes and ints side by side. */
INLINE L(i32) L(spread)(L(packed) a) {
#if LANE_BITS == 32
  return a;
#elif HAS_AVX2
  return __builtin_shuffle(__builtin_ia32_si256_si(a), LANES(i32, INT_COUNT, lane / 2));
#else
  L(word) wide = (L(word))__builtin_convertvector((REGISTER(uint32_t, WIDTH * 4))a, FULL(uint64_t));
  return (L(i32))(wide | (L(word))((FULL(uint64_t))wide << 32));
#endif
}

INLINE L(packed) L(pack)(L(i32) a) {
#if HAS_AVX2 && LANE_BITS == 64
  return __builtin_ia32_si_si256(__builtin_shuffle(a, LANES(i32, INT_COUNT, lane * 2 % 8)));
#else
  return __builtin_convertvector((L(word))a, L(packed));
#endif
}

INLINE L(bool) L(all_bool)(bool x) { return (L(bool))L(all_i32)(-x); }

/* One bit per lane. */
INLINE uint32_t L(bits)(L(bool) mask) {
#if HAS_AVX2 && LANE_BITS == 64
  return __builtin_ia32_movmskpd256((L(float))mask);
#elif HAS_AVX2
  return __builtin_ia32_movmskps256((L(float))mask);
#else
  uint32_t bits = 0;
  for (int lane = 0; lane < WIDTH; lane++) bits |= mask[lane] & 1 << lane;
  return bits;
#endif
}

#define COMPARISON(name, operator)                                                      \
  INLINE L(bool) L(name##_i32)(L(i32) a, L(i32) b) { return (L(bool))(a operator b); } \
  INLINE L(bool) F(name)(L(float) a, L(float) b) { return (L(bool))(a operator b); }
COMPARISON(eq, ==) COMPARISON(lt, <) COMPARISON(le, <=) COMPARISON(ne, !=)

INLINE L(float) F(select)(L(bool) mask, L(float) a, L(float) b) {
#if HAS_AVX2 && LANE_BITS == 64
  return __builtin_ia32_blendvpd256(b, a, (L(float))mask);
#elif HAS_AVX2
  return __builtin_ia32_blendvps256(b, a, (L(float))mask);
#else
  return (L(float))((mask & (L(word))a) | (~mask & (L(word))b));
#endif
}

INLINE L(i32) L(select_i32)(L(bool) mask, L(i32) a, L(i32) b) {
  return (L(i32))F(select)(mask, (L(float))a, (L(float))b);
}

INLINE L(float) F(max)(L(float) a, L(float) b) { return F(select)(F(lt)(b, a), a, b); }
INLINE L(float) F(min)(L(float) a, L(float) b) { return F(select)(F(lt)(a, b), a, b); }

INLINE L(float) F(sqrt)(L(float) a) {
#if HAS_AVX2 && LANE_BITS == 64
  return __builtin_ia32_sqrtpd256(a);
#elif HAS_AVX2
  return __builtin_ia32_sqrtps256(a);
#else
  return LANES(float, WIDTH, MATH(sqrt)(a[lane]));
#endif
}

INLINE L(float) JOIN(F(to), _i32)(L(i32) a) {
#if HAS_AVX2 && LANE_BITS == 64
  return __builtin_ia32_cvtdq2pd256(L(pack)(a));
#else
  return __builtin_convertvector(L(pack)(a), L(float));
#endif
}

/* Moves the lanes in `bits` to the front. */
INLINE L(i32) L(keep_i32)(L(i32) value, uint32_t bits) {
#if HAS_AVX2
  uint32_t sources = LANE_BITS == 64 ? kept_halves[bits] : kept_lanes[bits];
  return __builtin_ia32_permvarsi256(value, (L(i32))(sources >> LANES(u32, INT_COUNT, 4 * lane)));
#else
  L(word) lanes = (L(word))value, kept = lanes;
  for (int lane = 0, at = 0; lane < WIDTH; at += bits >> lane++ & 1) kept[at] = lanes[lane];
  return (L(i32))kept;
#endif
}

INLINE L(float) F(keep)(L(float) value, uint32_t bits) { return (L(float))L(keep_i32)((L(i32))value, bits); }

/* Between ints and bytes in memory. */
INLINE L(i32) L(load_u8)(const uint8_t *from) {
#if HAS_AVX2
  REGISTER(char, 16) bytes;
  memcpy(&bytes, from, sizeof bytes);
  L(i32) ints = __builtin_ia32_pmovzxbd256(bytes);
  return LANE_BITS == 32 ? ints : __builtin_shuffle(ints, LANES(i32, INT_COUNT, lane / 2));
#else
  return L(spread)(__builtin_convertvector(LOAD_LANES(bytes, from), L(packed)));
#endif
}

INLINE L(bytes) L(narrow)(L(i32) value) {
#if HAS_AVX2
  typedef FULL(uint8_t) Bytes;
  Bytes sources;
#pragma GCC unroll 32
  for (int k = 0; k < REGISTER_BYTES; k++) sources[k] = k % WIDTH * (LANE_BITS / 8);
  Bytes lowest = __builtin_shuffle((Bytes)value, sources);
  return LOAD_LANES(bytes, &lowest);
#else
  return __builtin_convertvector(L(pack)(value), L(bytes));
#endif
}

/* Between masks and bools in memory. */
INLINE L(bool) L(load_bool)(const uint8_t *from) {
#if HAS_AVX2
  REGISTER(char, 16) bytes;
  memcpy(&bytes, from, sizeof bytes);
#endif
#if HAS_AVX2 && LANE_BITS == 64
  return -__builtin_ia32_pmovzxbq256(bytes);
#elif HAS_AVX2
  return -__builtin_ia32_pmovzxbd256(bytes);
#else
  return (L(bool))(__builtin_convertvector(LOAD_LANES(bytes, from), L(bool)) != 0);
#endif
}

INLINE L(bytes) L(to_bytes)(L(bool) value) {
#if HAS_AVX2
  /* Copies the bits to every byte, keeps bit k in byte k, and carries it up to the byte's top. */
  uint64_t spread = (L(bits)(value) * 0x0101010101010101u & 0x8040201008040201u) + 0x7f7f7f7f7f7f7f7fu;
  uint64_t flags = spread >> 7 & 0x0101010101010101u;
  return LOAD_LANES(bytes, &flags);
#else
  return __builtin_convertvector(value & 1, L(bytes));
#endif
}

#undef COMPARISON
#endif
