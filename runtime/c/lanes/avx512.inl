/* What `plain-masks.inl` defines and describes, for AVX-512. */
#if HAS_AVX512
#if LANE_BITS == 64
#define ON_FLOATS(name, tail) __builtin_ia32_##name##pd##tail##512##_mask
#define ON_INTS(name) __builtin_ia32_##name##256_mask
#else
#define ON_FLOATS(name, tail) __builtin_ia32_##name##ps##tail##512##_mask
#define ON_INTS(name) __builtin_ia32_##name##512_mask
#endif
#define ALL ((L(bool))-1)

INLINE L(i32) L(spread)(L(packed) a) { return a; }
INLINE L(packed) L(pack)(L(i32) a) { return a; }

INLINE L(bool) L(all_bool)(bool x) { return (L(bool))-x; }
INLINE uint32_t L(bits)(L(bool) mask) { return mask; }

#define COMPARISON(name, of_ints, of_floats)                                                      \
  INLINE L(bool) L(name##_i32)(L(i32) a, L(i32) b) { return ON_INTS(cmpd)(a, b, of_ints, ALL); } \
  INLINE L(bool) F(name)(L(float) a, L(float) b) {                                       \
    return ON_FLOATS(cmp, )(a, b, of_floats, ALL, CURRENT_ROUNDING);                             \
  }
COMPARISON(eq, 0, 0) COMPARISON(lt, 1, 1) COMPARISON(le, 2, 2) COMPARISON(ne, 4, 4)

INLINE L(i32) L(select_i32)(L(bool) mask, L(i32) a, L(i32) b) { return ON_INTS(blendmd_)(b, a, mask); }
INLINE L(float) F(select)(L(bool) mask, L(float) a, L(float) b) { return ON_FLOATS(blendm, _)(b, a, mask); }

INLINE L(float) F(max)(L(float) a, L(float) b) { return ON_FLOATS(max, )(a, b, a, ALL, CURRENT_ROUNDING); }
INLINE L(float) F(min)(L(float) a, L(float) b) { return ON_FLOATS(min, )(a, b, a, ALL, CURRENT_ROUNDING); }
INLINE L(float) F(sqrt)(L(float) a) { return ON_FLOATS(sqrt, )(a, a, ALL, CURRENT_ROUNDING); }

INLINE L(float) JOIN(F(to), _i32)(L(i32) a) {
#if LANE_BITS == 64
  return __builtin_ia32_cvtdq2pd512_mask(a, (L(float)){0}, ALL);
#else
  return __builtin_convertvector(a, L(float));
#endif
}

INLINE L(i32) L(keep_i32)(L(i32) value, uint32_t bits) { return ON_INTS(compresssi)(value, value, (L(bool))bits); }

INLINE L(float) F(keep)(L(float) value, uint32_t bits) {
#if LANE_BITS == 64
  return __builtin_ia32_compressdf512_mask(value, value, (L(bool))bits);
#else
  return __builtin_ia32_compresssf512_mask(value, value, (L(bool))bits);
#endif
}

INLINE L(i32) L(load_u8)(const uint8_t *from) {
  REGISTER(char, 16) bytes;
  memcpy(&bytes, from, sizeof bytes);
  return ON_INTS(pmovzxbd)(bytes, (L(i32)){0}, ALL);
}

INLINE L(bytes) L(narrow)(L(i32) value) {
  REGISTER(char, 16) bytes = ON_INTS(pmovdb)(value, (REGISTER(char, 16)){0}, ALL);
  return LOAD_LANES(bytes, &bytes);
}

INLINE L(bool) L(load_bool)(const uint8_t *from) { return L(ne_i32)(L(load_u8)(from), (L(i32)){0}); }
INLINE L(bytes) L(to_bytes)(L(bool) value) { return L(narrow)(L(select_i32)(value, L(all_i32)(1), (L(i32)){0})); }

#undef ON_FLOATS
#undef ON_INTS
#undef ALL
#undef COMPARISON
#endif
