/* The operations on lanes that are the same on every machine. */

/* The first `count` lanes. */
INLINE L(bool) L(first)(int32_t count) { return L(lt_i32)(L(count_from)(0), L(all_i32)(count)); }

INLINE L(bool) L(not_bool)(L(bool) a) { return ~a; }
INLINE L(bool) L(opaque_bool)(L(bool) a) { return a; }
INLINE L(bool) L(select_bool)(L(bool) mask, L(bool) a, L(bool) b) { return (mask & a) | (~mask & b); }

/* For what moves bools between lanes. */
INLINE L(i32) L(to_i32_bool)(L(bool) a) { return L(select_i32)(a, L(all_i32)(1), (L(i32)){0}); }
INLINE L(bool) L(to_bool_i32)(L(i32) a) { return L(ne_i32)(a, (L(i32)){0}); }

/* What EACH_LANE fills, and how that becomes a register. */
typedef L(packed) L(each_i32);
typedef L(float) F(each);
INLINE L(i32) L(from_each_i32)(L(packed) a) { return L(spread)(a); }
INLINE L(float) F(from_each)(L(float) a) { return a; }

INLINE L(i32) L(add_i32)(L(i32) a, L(i32) b) { return (L(i32))((L(u32))a + (L(u32))b); }
INLINE L(i32) L(sub_i32)(L(i32) a, L(i32) b) { return (L(i32))((L(u32))a - (L(u32))b); }
INLINE L(i32) L(mul_i32)(L(i32) a, L(i32) b) { return (L(i32))((L(u32))a * (L(u32))b); }
INLINE L(i32) L(neg_i32)(L(i32) a) { return (L(i32))(-(L(u32))a); }
INLINE L(i32) L(abs_i32)(L(i32) a) { return L(sub_i32)(a ^ (a >> 31), a >> 31); }
INLINE L(i32) L(max_i32)(L(i32) a, L(i32) b) { return ((a > b) & a) | (~(a > b) & b); }
INLINE L(i32) L(min_i32)(L(i32) a, L(i32) b) { return ((a < b) & a) | (~(a < b) & b); }
INLINE L(i32) L(not_i32)(L(i32) a) { return ~a; }
INLINE L(i32) L(shl_i32)(L(i32) a, L(i32) b) { return (L(i32))((L(u32))a << (L(u32))(b & 31)); }
INLINE L(i32) L(shr_i32)(L(i32) a, L(i32) b) { return a >> (b & 31); }

INLINE L(i32) L(add_sizes_i32)(L(i32) a, L(i32) b) {
  L(i32) sum = L(add_i32)(a, b);
  return sum | ((a | b | sum) >> 31);
}

/* A double holds the quotient of two ints closely enough that truncating it is exact. Dead lanes may divide by 0. */
INLINE L(i32) L(div_i32)(L(i32) a, L(i32) b) {
  typedef REGISTER(double, WIDTH * 8) Doubles;
  L(bool) overflows = L(eq_i32)(b, L(all_i32)(-1)) | L(eq_i32)(b, (L(i32)){0});
  Doubles divisor = __builtin_convertvector(L(pack)(L(select_i32)(overflows, L(all_i32)(1), b)), Doubles);
  L(packed) quotient = __builtin_convertvector(__builtin_convertvector(L(pack)(a), Doubles) / divisor, L(packed));
  return L(select_i32)(overflows, L(neg_i32)(a), L(spread)(quotient));
}

INLINE L(i32) L(rem_i32)(L(i32) a, L(i32) b) { return L(sub_i32)(a, L(mul_i32)(L(div_i32)(a, b), b)); }

INLINE L(float) F(neg)(L(float) a) { return -a; }
INLINE L(float) F(abs)(L(float) a) { return (L(float))((L(word))a & ~(L(word))F(all)(-0.0)); }
INLINE L(float) F(floor)(L(float) a) { return LANES(float, WIDTH, MATH(floor)(a[lane])); }

INLINE L(i32) F(to_i32)(L(float) a) {
  L(float) limit = F(all)(2147483648.0);
  L(float) safe = F(select)(F(lt)(F(abs)(a), limit), a, -limit);
  return L(spread)(__builtin_convertvector(safe, L(packed)));
}

/* Exchanges lanes that are `distance` apart, a power of two. */
INLINE L(i32) L(swap_i32)(L(i32) a, int distance) {
  return SHUFFLE(i32, INT_COUNT, a, a, LANES(i32, INT_COUNT, lane) ^ distance * INTS_PER_LANE);
}

INLINE L(float) F(swap)(L(float) a, int distance) {
  return SHUFFLE(float, WIDTH, a, a, LANES(word, WIDTH, lane) ^ distance);
}

INLINE bool L(lane_bool)(L(bool) a, int lane) { return L(bits)(a) >> lane & 1; }
INLINE L(bool) L(swap_bool)(L(bool) a, int distance) { return L(to_bool_i32)(L(swap_i32)(L(to_i32_bool)(a), distance)); }
INLINE L(bool) L(keep_bool)(L(bool) value, uint32_t bits) { return L(to_bool_i32)(L(keep_i32)(L(to_i32_bool)(value), bits)); }
