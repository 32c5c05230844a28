/* The scalar primitives that are not C operators. Ints wrap. */
INLINE int32_t add_int(int32_t a, int32_t b) { return (int32_t)((uint32_t)a + (uint32_t)b); }
INLINE int32_t sub_int(int32_t a, int32_t b) { return (int32_t)((uint32_t)a - (uint32_t)b); }
INLINE int32_t mul_int(int32_t a, int32_t b) { return (int32_t)((uint32_t)a * (uint32_t)b); }
INLINE int32_t neg_int(int32_t a) { return sub_int(0, a); }
INLINE int32_t abs_int(int32_t a) { return a < 0 ? neg_int(a) : a; }
INLINE int32_t div_int(int32_t a, int32_t b) { return b == -1 ? neg_int(a) : a / b; }
INLINE int32_t rem_int(int32_t a, int32_t b) { return b == -1 ? 0 : a % b; }
INLINE int32_t max_int(int32_t a, int32_t b) { return a > b ? a : b; }
INLINE int32_t min_int(int32_t a, int32_t b) { return a < b ? a : b; }
INLINE int32_t not_int(int32_t a) { return ~a; }
INLINE int32_t shl_int(int32_t a, int32_t b) { return (int32_t)((uint32_t)a << (b & 31)); }
INLINE int32_t shr_int(int32_t a, int32_t b) { return a >> (b & 31); }
INLINE real to_float_int(int32_t a) { return (real)a; }
INLINE bool not_bool(bool a) { return !a; }

INLINE int32_t add_sizes_int(int32_t a, int32_t b) {
  int32_t sum = add_int(a, b);
  return (a | b | sum) < 0 ? -1 : sum;
}

INLINE real neg_float(real a) { return -a; }
INLINE real abs_float(real a) { return MATH(fabs)(a); }
INLINE real max_float(real a, real b) { return a > b ? a : b; }
INLINE real min_float(real a, real b) { return a < b ? a : b; }
INLINE real pow_float(real a, real b) { return MATH(pow)(a, b); }

INLINE int32_t to_int_float(real a) {
  return abs_float(a) < (real)2147483648.0 ? (int32_t)a : INT32_MIN;
}

INLINE int32_t float_bits_float(real a) {
  float narrow = (float)a;
  int32_t bits;
  memcpy(&bits, &narrow, sizeof bits);
  return bits;
}

#define FROM_LIBM(name) INLINE real name##_float(real a) { return MATH(name)(a); }
FROM_LIBM(floor) FROM_LIBM(sqrt)
FROM_LIBM(sin) FROM_LIBM(cos) FROM_LIBM(tan)
FROM_LIBM(asin) FROM_LIBM(acos) FROM_LIBM(atan)
FROM_LIBM(sinh) FROM_LIBM(cosh) FROM_LIBM(tanh)

/* printf would round exact halves to even, so ask it for more digits and round them here. */
RARE int32_t round_decimal(real x, int32_t count, int32_t *exponent) {
  char text[64];
  *exponent = 0;
  if (!(x > 0 && x < INFINITY) || count < 1 || count > 9) return 0;
  snprintf(text, sizeof text, "%.40e", (double)x);
  *exponent = atoi(text + 43);
  int32_t digits = text[0] - '0', limit = 10;
  for (int k = 1; k < count; k++, limit *= 10) digits = digits * 10 + (text[k + 1] - '0');
  digits += text[count + 1] >= '5';
  if (digits < limit) return digits;
  ++*exponent;
  return digits / 10;
}

INLINE int32_t decimal_digits_float(real x, int32_t count) {
  int32_t exponent;
  return round_decimal(x, count, &exponent);
}

INLINE int32_t decimal_exponent_float(real x, int32_t count) {
  int32_t exponent;
  round_decimal(x, count, &exponent);
  return exponent;
}

RARE real from_decimal_int(int32_t high, int32_t low, int32_t exponent) {
  char text[48];
  snprintf(text, sizeof text, "%d%09de%d", high, low, exponent);
  return FLOAT_BITS == 64 ? strtod(text, NULL) : strtof(text, NULL);
}
