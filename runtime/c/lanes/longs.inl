/* Longs, in the wide family. What only moves them between lanes treats them as doubles. */

typedef w_word w_i64, w_each_i64;
typedef FULL(unsigned long long) w_u64;

INLINE w_i64 w_all_i64(int64_t x) { return x - (w_i64){0}; }
INLINE int64_t w_lane_i64(w_i64 a, int lane) { return a[lane]; }
INLINE w_i64 w_from_each_i64(w_i64 a) { return a; }
INLINE w_i64 w_select_i64(w_bool mask, w_i64 a, w_i64 b) { return (w_i64)w_select_f64(mask, (w_f64)a, (w_f64)b); }
INLINE w_i64 w_keep_i64(w_i64 a, uint32_t bits) { return (w_i64)w_keep_f64((w_f64)a, bits); }
INLINE w_i64 w_swap_i64(w_i64 a, int distance) { return (w_i64)w_swap_f64((w_f64)a, distance); }

#if HAS_AVX512
#define COMPARISON(name, operator, code) \
  INLINE w_bool w_##name##_i64(w_i64 a, w_i64 b) { return __builtin_ia32_cmpq512_mask(a, b, code, (w_bool)-1); }
#else
#define COMPARISON(name, operator, code) \
  INLINE w_bool w_##name##_i64(w_i64 a, w_i64 b) { return (w_bool)(a operator b); }
#endif
COMPARISON(eq, ==, 0)
COMPARISON(lt, <, 1)
COMPARISON(le, <=, 2)
COMPARISON(ne, !=, 4)
#undef COMPARISON

INLINE w_i64 w_to_i64_i32(w_i32 a) { return __builtin_convertvector(w_pack(a), w_i64); }
INLINE w_i32 w_low_bits_i64(w_i64 a) { return w_spread(__builtin_convertvector(a, w_packed)); }
INLINE w_i32 w_high_bits_i64(w_i64 a) { return w_low_bits_i64((w_i64)((w_u64)a >> 32)); }
INLINE w_f64 w_to_f64_i64(w_i64 a) { return __builtin_convertvector(a, w_f64); }
INLINE w_i64 w_to_i64_f64(w_f64 a) {
  w_f64 limit = w_all_f64(0x1p63);
  return __builtin_convertvector(w_select_f64(w_lt_f64(w_abs_f64(a), limit), a, -limit), w_i64);
}

INLINE w_i64 w_add_i64(w_i64 a, w_i64 b) { return (w_i64)((w_u64)a + (w_u64)b); }
INLINE w_i64 w_sub_i64(w_i64 a, w_i64 b) { return (w_i64)((w_u64)a - (w_u64)b); }
INLINE w_i64 w_mul_i64(w_i64 a, w_i64 b) { return (w_i64)((w_u64)a * (w_u64)b); }
INLINE w_i64 w_neg_i64(w_i64 a) { return (w_i64)(-(w_u64)a); }
INLINE w_i64 w_not_i64(w_i64 a) { return ~a; }
INLINE w_i64 w_max_i64(w_i64 a, w_i64 b) { return w_select_i64(w_lt_i64(b, a), a, b); }
INLINE w_i64 w_min_i64(w_i64 a, w_i64 b) { return w_select_i64(w_lt_i64(a, b), a, b); }
INLINE w_i64 w_abs_i64(w_i64 a) { return w_max_i64(a, w_neg_i64(a)); }
INLINE w_i64 w_shl_i64(w_i64 a, w_i32 b) { return (w_i64)((w_u64)a << (w_u64)w_to_i64_i32(b & 63)); }
INLINE w_i64 w_shr_i64(w_i64 a, w_i32 b) { return a >> w_to_i64_i32(b & 63); }

INLINE w_i64 w_load_i64(const int64_t *from) { return LOAD_LANES(word, from); }
INLINE w_i64 w_strided_i64(const int64_t *from, int stride) { return (w_i64)w_strided_f64((const double *)from, stride); }
INLINE void w_store_i64(int64_t *to, w_i64 value, int32_t room) { STORE(to, value, room); }
INLINE w_i64 w_gather_i64(const int64_t *from, w_places places) { return (w_i64)GATHERED; }
INLINE w_i64 w_field_i64(Vector *records, size_t record_bytes, w_places places, size_t offset) {
  return w_field(records, record_bytes, places, offset);
}
