/* Between lanes and memory. */

INLINE L(i32) L(load_i32)(const int32_t *from) { return L(spread)(LOAD_LANES(packed, from)); }
INLINE L(float) F(load)(const L(element) *from) { return LOAD_LANES(float, from); }

/* Elements `stride` apart, which is -1 or 2. */
INLINE L(float) F(strided)(const L(element) *from, int stride) {
  L(float) a = F(load)(stride < 0 ? from - (WIDTH - 1) : from), b = stride < 0 ? a : F(load)(from + WIDTH);
  L(word) sources = LANES(word, WIDTH, stride < 0 ? WIDTH - 1 - lane : 2 * lane);
  return SHUFFLE(float, WIDTH, a, b, sources);
}

INLINE L(i32) L(strided_i32)(const int32_t *from, int stride) {
  L(packed) a = LOAD_LANES(packed, stride < 0 ? from - (WIDTH - 1) : from), b = stride < 0 ? a : LOAD_LANES(packed, from + WIDTH);
  L(packed) sources = LANES(packed, WIDTH, stride < 0 ? WIDTH - 1 - lane : 2 * lane);
  return L(spread)(SHUFFLE(packed, WIDTH, a, b, sources));
}

INLINE void F(store)(L(element) *to, L(float) value, int32_t room) { STORE(to, value, room); }
INLINE void L(store_i32)(int32_t *to, L(i32) value, int32_t room) { STORE(to, L(pack)(value), room); }
INLINE void L(store_u8)(uint8_t *to, L(i32) value, int32_t room) { STORE(to, L(narrow)(value), room); }
INLINE void L(store_bool)(uint8_t *to, L(bool) value, int32_t room) { STORE(to, L(to_bytes)(value), room); }

/* Indices in memory, from where scalar code gets them sooner than from a register. */
typedef struct {
  uint32_t of[WIDTH];
} L(places);

INLINE L(places) L(to_places)(L(i32) indices) {
  L(packed) packed = L(pack)(indices);
  L(places) places;
  memcpy(&places, &packed, sizeof places);
  __asm__ volatile("" : "+m"(places));
  return places;
}

/* Given all the lanes at once, the compiler joins them as a tree instead of one after another. */
#define GATHER_2(k) from[places.of[k]], from[places.of[k + 1]]
#define GATHER_4(k) GATHER_2(k), GATHER_2(k + 2)
#define GATHER_8(k) GATHER_4(k), GATHER_4(k + 4)
#if WIDTH == 16
#define GATHERED {GATHER_8(0), GATHER_8(8)}
#elif WIDTH == 8
#define GATHERED {GATHER_8(0)}
#elif WIDTH == 4
#define GATHERED {GATHER_4(0)}
#else
#define GATHERED {GATHER_2(0)}
#endif
INLINE L(float) F(gather)(const L(element) *from, L(places) places) { return (L(float))GATHERED; }
INLINE L(i32) L(gather_i32)(const int32_t *from, L(places) places) { return L(spread)((L(packed))GATHERED); }
INLINE L(i32) L(gather_u8)(const uint8_t *from, L(places) places) { return L(spread)((L(packed))GATHERED); }
INLINE L(bool) L(gather_bool)(const uint8_t *from, L(places) places) { return L(to_bool_i32)(L(gather_u8)(from, places)); }

/* WIDTH consecutive words of one record per lane. */
typedef struct {
  L(word) words[WIDTH];
} L(fields);

/* Loads a register from each lane's record, and transposes. The compiler drops what is not used. */
INLINE L(fields) L(load_fields)(const uint8_t *first, size_t record_bytes, L(places) places) {
  L(fields) f;
  L(word) lanes = LANES(word, WIDTH, lane);
#pragma GCC unroll 16
  for (int k = 0; k < WIDTH; k++) f.words[k] = LOAD_LANES(word, first + places.of[k] * record_stride(record_bytes));
#pragma GCC unroll 4
  for (int stage = 1; stage <= __builtin_ctz(WIDTH); stage++)
#pragma GCC unroll 8
    for (int pair = 0; pair < WIDTH / 2; pair++) {
      int half = WIDTH >> stage, k = pair / half * 2 * half + pair % half;
      L(word) a = f.words[k], b = f.words[k + half];
      L(word) sources = lanes + (((lanes & half) != 0) & (WIDTH - half));
      f.words[k] = SHUFFLE(word, WIDTH, a, b, sources);
      f.words[k + half] = SHUFFLE(word, WIDTH, a, b, sources + half);
    }
  return f;
}

/* The field that is `offset` bytes into each lane's record. Calls for one record share their work. */
INLINE L(word) L(field)(Vector *records, size_t record_bytes, L(places) places, size_t offset) {
  size_t within = offset % REGISTER_BYTES;
  return L(load_fields)(BOOLS(records) + offset - within, record_bytes, places).words[within * 8 / LANE_BITS];
}

INLINE L(float) F(field)(Vector *records, size_t record_bytes, L(places) places, size_t offset) {
  return (L(float))L(field)(records, record_bytes, places, offset);
}

INLINE L(i32) L(field_i32)(Vector *records, size_t record_bytes, L(places) places, size_t offset) {
  L(word) word = L(field)(records, record_bytes, places, offset);
  bool is_upper = LANE_BITS == 64 && (offset % 8 != 0) == (__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__);
  return L(spread)(__builtin_convertvector(is_upper ? word >> (LANE_BITS / 2) : word, L(packed)));
}

INLINE L(bool) L(field_bool)(Vector *records, size_t record_bytes, L(places) places, size_t offset) {
  return L(to_bool_i32)(L(field_i32)(records, record_bytes, places, offset));
}
