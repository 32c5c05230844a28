/* The operations that depend on the machine, where a mask is a vector: AVX2, and portable code. */
#if !HAS_AVX512

/* Between ints in lanes and ints side by side. */
INLINE L(int) L(spread)(L(packed) a) {
#if LANE_BITS == 32
  return a;
#elif HAS_AVX2
  return __builtin_shuffle(__builtin_ia32_si256_si(a), LANES(int, INT_COUNT, lane / 2));
#else
  L(word) wide = (L(word))__builtin_convertvector((REGISTER(uint32_t, WIDTH * 4))a, FULL(uint64_t));
  return (L(int))(wide | (L(word))((FULL(uint64_t))wide << 32));
#endif
}

INLINE L(packed) L(pack)(L(int) a) {
#if HAS_AVX2 && LANE_BITS == 64
  return __builtin_ia32_si_si256(__builtin_shuffle(a, LANES(int, INT_COUNT, lane * 2 % 8)));
#else
  return __builtin_convertvector((L(word))a, L(packed));
#endif
}

INLINE L(bool) L(all_bool)(bool x) { return (L(bool))L(all_int)(-x); }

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
  INLINE L(bool) L(name##_int)(L(int) a, L(int) b) { return (L(bool))(a operator b); } \
  INLINE L(bool) L(name##_float)(L(float) a, L(float) b) { return (L(bool))(a operator b); }
COMPARISON(eq, ==) COMPARISON(lt, <) COMPARISON(le, <=) COMPARISON(ne, !=)

INLINE L(float) L(select_float)(L(bool) mask, L(float) a, L(float) b) {
#if HAS_AVX2 && LANE_BITS == 64
  return __builtin_ia32_blendvpd256(b, a, (L(float))mask);
#elif HAS_AVX2
  return __builtin_ia32_blendvps256(b, a, (L(float))mask);
#else
  return (L(float))((mask & (L(word))a) | (~mask & (L(word))b));
#endif
}

INLINE L(int) L(select_int)(L(bool) mask, L(int) a, L(int) b) {
  return (L(int))L(select_float)(mask, (L(float))a, (L(float))b);
}

INLINE L(float) L(max_float)(L(float) a, L(float) b) { return L(select_float)(L(lt_float)(b, a), a, b); }
INLINE L(float) L(min_float)(L(float) a, L(float) b) { return L(select_float)(L(lt_float)(a, b), a, b); }

INLINE L(float) L(sqrt_float)(L(float) a) {
#if HAS_AVX2 && LANE_BITS == 64
  return __builtin_ia32_sqrtpd256(a);
#elif HAS_AVX2
  return __builtin_ia32_sqrtps256(a);
#else
  return LANES(float, WIDTH, sqrt_float(a[lane]));
#endif
}

INLINE L(float) L(to_float_int)(L(int) a) {
#if HAS_AVX2 && LANE_BITS == 64
  return __builtin_ia32_cvtdq2pd256(L(pack)(a));
#else
  return __builtin_convertvector(L(pack)(a), L(float));
#endif
}

/* Moves the lanes in `bits` to the front. */
INLINE L(int) L(keep_int)(L(int) value, uint32_t bits) {
#if HAS_AVX2
  uint32_t sources = LANE_BITS == 64 ? kept_halves[bits] : kept_lanes[bits];
  return __builtin_ia32_permvarsi256(value, (L(int))(sources >> LANES(unsigned, INT_COUNT, 4 * lane)));
#else
  L(word) lanes = (L(word))value, kept = lanes;
  for (int lane = 0, at = 0; lane < WIDTH; at += bits >> lane++ & 1) kept[at] = lanes[lane];
  return (L(int))kept;
#endif
}

INLINE L(float) L(keep_float)(L(float) value, uint32_t bits) { return (L(float))L(keep_int)((L(int))value, bits); }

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
