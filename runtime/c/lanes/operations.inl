/* The operations on lanes that are the same on every machine. */

/* The first `count` lanes. */
INLINE L(bool) L(first)(int32_t count) { return L(lt_int)(L(count_from)(0), L(all_int)(count)); }

INLINE L(bool) L(not_bool)(L(bool) a) { return ~a; }
INLINE L(bool) L(select_bool)(L(bool) mask, L(bool) a, L(bool) b) { return (mask & a) | (~mask & b); }

/* For what moves bools between lanes. */
INLINE L(int) L(to_int_bool)(L(bool) a) { return L(select_int)(a, L(all_int)(1), (L(int)){0}); }
INLINE L(bool) L(to_bool_int)(L(int) a) { return L(ne_int)(a, (L(int)){0}); }

/* What EACH_LANE fills, and how that becomes a register. */
typedef L(packed) L(each_int);
typedef L(float) L(each_float);
INLINE L(int) L(from_each_int)(L(packed) a) { return L(spread)(a); }
INLINE L(float) L(from_each_float)(L(float) a) { return a; }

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

INLINE L(int) L(add_sizes_int)(L(int) a, L(int) b) {
  L(int) sum = L(add_int)(a, b);
  return sum | ((a | b | sum) >> 31);
}

/* A double holds the quotient of two ints closely enough that truncating it is exact. Dead lanes may divide by 0. */
INLINE L(int) L(div_int)(L(int) a, L(int) b) {
  typedef REGISTER(double, WIDTH * 8) Doubles;
  L(bool) overflows = L(eq_int)(b, L(all_int)(-1)) | L(eq_int)(b, (L(int)){0});
  Doubles divisor = __builtin_convertvector(L(pack)(L(select_int)(overflows, L(all_int)(1), b)), Doubles);
  L(packed) quotient = __builtin_convertvector(__builtin_convertvector(L(pack)(a), Doubles) / divisor, L(packed));
  return L(select_int)(overflows, L(neg_int)(a), L(spread)(quotient));
}

INLINE L(int) L(rem_int)(L(int) a, L(int) b) { return L(sub_int)(a, L(mul_int)(L(div_int)(a, b), b)); }

INLINE L(float) L(neg_float)(L(float) a) { return -a; }
INLINE L(float) L(abs_float)(L(float) a) { return (L(float))((L(word))a & ~(L(word))L(all_float)(-0.0)); }
INLINE L(float) L(floor_float)(L(float) a) { return LANES(float, WIDTH, floor_float(a[lane])); }

INLINE L(int) L(to_int_float)(L(float) a) {
  L(float) limit = L(all_float)(2147483648.0);
  L(float) safe = L(select_float)(L(lt_float)(L(abs_float)(a), limit), a, -limit);
  return L(spread)(__builtin_convertvector(safe, L(packed)));
}

/* Exchanges lanes that are `distance` apart, a power of two. */
INLINE L(int) L(swap_int)(L(int) a, int distance) {
  return SHUFFLE(int, INT_COUNT, a, a, LANES(int, INT_COUNT, lane) ^ distance * INTS_PER_LANE);
}

INLINE L(float) L(swap_float)(L(float) a, int distance) {
  return SHUFFLE(float, WIDTH, a, a, LANES(word, WIDTH, lane) ^ distance);
}

/* The folds of a mask's lanes. */
INLINE bool L(fold_or)(L(bool) a) { return L(bits)(a) != 0; }
INLINE bool L(fold_and)(L(bool) a) { return L(bits)(a) == (1u << WIDTH) - 1; }
INLINE bool L(fold_xor)(L(bool) a) { return __builtin_parity(L(bits)(a)); }

INLINE L(bool) L(keep_bool)(L(bool) value, uint32_t bits) { return L(to_bool_int)(L(keep_int)(L(to_int_bool)(value), bits)); }
