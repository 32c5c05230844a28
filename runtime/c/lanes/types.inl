/* The types of one family of lanes. */
#define WIDTH (REGISTER_BYTES * 8 / LANE_BITS)
enum { L(WIDTH) = WIDTH };

#if LANE_BITS == 64
typedef double L(element);
typedef FULL(long long) L(word);
#else
typedef float L(element);
typedef FULL(int32_t) L(word);
#endif
typedef FULL(L(element)) L(float), JOIN(L(), FLOAT);

/*
 * With AVX-512 a bool is a bit in a mask register. Elsewhere it fills its lane, and in a wide lane
 * an int stands twice, so that comparing ints gives, and selecting them takes, the same masks as floats.
 */
#if !HAS_AVX512
typedef L(word) L(bool);
#elif LANE_BITS == 64
typedef uint8_t L(bool);
#else
typedef uint16_t L(bool);
#endif
#define INTS_PER_LANE (HAS_AVX512 ? 1 : LANE_BITS / 32)
#define INT_COUNT (WIDTH * INTS_PER_LANE)
typedef REGISTER(int32_t, INT_COUNT * 4) L(i32);
typedef REGISTER(uint32_t, INT_COUNT * 4) L(u32);

/* Ints and bools side by side, as they are in memory. */
typedef REGISTER(int32_t, WIDTH * 4) L(packed);
typedef REGISTER(uint8_t, WIDTH) L(bytes);

INLINE L(i32) L(all_i32)(int32_t x) { return x - (L(i32)){0}; }
INLINE L(float) F(all)(L(element) x) { return x - (L(float)){0}; }

INLINE int32_t L(lane_i32)(L(i32) a, int lane) { return a[lane * INTS_PER_LANE]; }
INLINE L(element) F(lane)(L(float) a, int lane) { return a[lane]; }

INLINE L(i32) L(count_from)(int32_t first) {
  return (L(i32))(LANES(u32, INT_COUNT, lane / INTS_PER_LANE) + (uint32_t)first);
}
