// The elementary functions. WGSL allows its own errors of thousands of ulps, and defines them on only part of
// their domains. These reduce the argument, and then sum one of three series that each width supplies:
//
//   odd_factorials(z)    1/3! + z/5! + ...    for |z| up to 1
//   even_factorials(z)   1/2! + z/4! + ...    for |z| up to 0.62
//   odd_reciprocals(z)   1/3 + z/5 + ...      for |z| up to 0.172

// a + b * c
fn plus_product_real(a: real, b: real, c: real) -> real { return add_real(a, mul_real(b, c)); }

// e^x * 2^twos. The first part of ln 2 is so short that its products are exact.
fn scaled_exp_real(argument: real, twos: i32) -> real {
  let limit = to_real_i32(BIAS_real * 3 / 4 + 20);
  let x = max_real(neg_real(limit), min_real(limit, argument));
  let k = floor_real(plus_product_real(real(0.5), x, real(1.4426950408889634)));
  let r = plus_product_real(plus_product_real(x, k, real(-0.693359375)), k, real(2.1219444005469057e-4));
  let z = mul_real(r, r);
  let tail = plus_product_real(even_factorials_real(z), r, odd_factorials_real(z));
  let n = to_i32_real(k) + twos;
  let half = mul_real(add_real(real(1), plus_product_real(r, z, tail)), power_of_two_real(n >> 1));
  return select(mul_real(half, power_of_two_real(n - (n >> 1))), argument, is_nan_real(argument));
}

fn exp_real(x: real) -> real { return scaled_exp_real(x, 0); }

// x = 2^k (1 + f) with 1 + f within a factor of root 2 of 1, and ln(1 + f) = 2 artanh(f / (2 + f)).
fn ln_real(x: real) -> real {
  let is_tiny = (high_bits_real(x) >> FRACTION_real) == 0;
  let normal = select(x, mul_real(x, power_of_two_real(64)), is_tiny);
  let least = high_bits_real(real(0.7071067811865476));
  let bits = high_bits_real(normal) - least;
  let k = to_real_i32((bits >> FRACTION_real) - 64 * i32(is_tiny));
  let f = sub_real(with_high_bits_real(normal, (bits & ((1 << FRACTION_real) - 1)) + least), real(1));
  let s = div_real(f, add_real(real(2), f));
  let z = mul_real(s, s);
  let near = plus_product_real(f, s, plus_product_real(neg_real(f), add_real(z, z), odd_reciprocals_real(z)));
  let logarithm = plus_product_real(plus_product_real(near, k, real(-2.1219444005469057e-4)), k, real(0.693359375));
  return select(select(x, logarithm, is_finite_real(x)), neg_real(infinity_real()), eq_real(normal, real(0)));
}

// The whole part of the exponent goes by squaring, so that small powers are exact. For a large power of a base
// near 1, the logarithm alone is the more accurate. Past 2,048, any other base overflows or vanishes.
fn pow_real(base: real, exponent: real) -> real {
  let logarithm = ln_real(base);
  let most = select(real(2048), real(64), lt_real(abs_real(logarithm), real(0.5)));
  let whole = select(0, to_i32_real(exponent), lt_real(abs_real(exponent), most));
  var power = real(1);
  // Whichever is inverted, base or power, the intermediate results then do not underflow.
  let is_below_one = high_bits_real(logarithm) < 0;
  var square = select(base, div_real(real(1), base), whole < 0 && is_below_one);
  for (var bit = 1; bit < 2048; bit *= 2) {
    if ((abs(whole) & bit) != 0) { power = mul_real(power, square); }
    square = mul_real(square, square);
  }
  if (whole < 0 && !is_below_one) { power = div_real(real(1), power); }
  let rest = sub_real(exponent, to_real_i32(whole));
  if (eq_real(rest, real(0)) || eq_real(base, real(1))) { return power; }
  // Only -0 to an odd power is negative.
  let half = mul_real(exponent, real(0.5));
  let is_odd = eq_real(floor_real(exponent), exponent) & ne_real(floor_real(half), half);
  return signed_real(mul_real(abs_real(power), exp_real(mul_real(rest, logarithm))), high_bits_real(base) * i32(is_odd));
}

// An angle as a number of quarter turns, and the rest, of at most an eighth of a turn.
struct Turns_real { quarters: i32, rest: real }

// Payne and Hanek's method, for a finite x above 1/2: only 192 bits of 2 / pi matter, wherever they lie.
fn exact_quarter_turns_real(x: real) -> Turns_real {
  var two_over_pi = array<u32, 40>(
    0x00000000, 0x00000000, 0xa2f9836e, 0x4e441529, 0xfc2757d1, 0xf534ddc0, 0xdb629599, 0x3c439041,
    0xfe5163ab, 0xdebbc561, 0xb7246e3a, 0x424dd2e0, 0x06492eea, 0x09d1921c, 0xfe1deb1c, 0xb129a73e,
    0xe88235f5, 0x2ebb4484, 0xe99c7026, 0xb45f7e41, 0x3991d639, 0x835339f4, 0x9c845f8b, 0xbdf9283b,
    0x1ff897ff, 0xde05980f, 0xef2f118b, 0x5a0a6d1f, 0x6d367ecf, 0x27cb09b7, 0x4f463f66, 0x9e5fea2d,
    0x7527bac7, 0xebe5f17b, 0x3d0739f7, 0x8a5292ea, 0x6bfb5fb1, 0x1f8d5d08, 0x56033046, 0xfc7b6bab);
  let parts = unpack_real(x);
  let first = u32(parts.exponent + 62);
  var words: array<u32, 6>;
  var carry = vec2u();
  for (var k = 5; k >= 0; k--) {
    let at = i32(first / 32) + k;
    let word = wide_shl(vec2u(two_over_pi[at + 1], two_over_pi[at]), i32(first % 32)).y;
    let low = wide_add(word_product(word, parts.digits.x), vec2u(carry.x, 0));
    carry = wide_add(wide_add(word_product(word, parts.digits.y), vec2u(low.y, 0)), vec2u(carry.y, 0));
    words[k] = low.x;
  }
  let sign = bitcast<i32>(words[0] << 2) >> 31;
  let flip = vec2u(bitcast<u32>(sign));
  let high = (wide_shl(vec2u(words[1], words[0]), 2) | vec2u(words[2] >> 30, 0)) ^ flip;
  let low = wide_shl(vec2u(words[3], words[2]), 2) ^ flip;
  let zeros = clamp(wide_zeros(high), 1, 63);
  let fraction = wide_shl(high, zeros) | wide_shr(low, 64 - zeros);
  let radians = Parts(sticky_shr(wide_mul_high(fraction, vec2u(0x2168c234, 0xc90fdaa2)), 1), -62 - zeros);
  return Turns_real(i32(words[0] >> 30) - sign, signed_real(pack_real(radians), sign));
}

fn turns_real(x: real) -> Turns_real {
  if (!is_finite_real(x)) { return Turns_real(0, nan_real()); }
  return quarter_turns_real(abs_real(x));
}

// The sine of the angle after some more quarter turns.
fn turned_sine_real(angle: Turns_real, more: i32) -> real {
  let quarters = angle.quarters + more;
  let z = neg_real(mul_real(angle.rest, angle.rest));
  if ((quarters & 1) == 1) { return signed_real(plus_product_real(real(1), z, even_factorials_real(z)), quarters << 30); }
  return signed_real(plus_product_real(angle.rest, mul_real(angle.rest, z), odd_factorials_real(z)), quarters << 30);
}

fn sin_real(x: real) -> real { return signed_real(turned_sine_real(turns_real(x), 0), high_bits_real(x)); }

fn cos_real(x: real) -> real { return turned_sine_real(turns_real(x), 1); }

fn tan_real(x: real) -> real {
  let angle = turns_real(x);
  return signed_real(div_real(turned_sine_real(angle, 0), turned_sine_real(angle, 1)), high_bits_real(x));
}

// The angle within the first octant, from the nearer of 0 and pi / 4, and then its reflections.
fn atan2_real(y: real, x: real) -> real {
  let is_steep = lt_real(abs_real(x), abs_real(y));
  let lesser = abs_real(select(y, x, is_steep));
  let greater = abs_real(select(x, y, is_steep));
  var r = select(div_real(lesser, greater), select(real(1), real(0), eq_real(lesser, real(0))), eq_real(lesser, greater));
  var base = real(0);
  if (lt_real(real(0.4142), r)) {
    base = real(0.7853981633974483);
    r = div_real(sub_real(r, real(1)), add_real(r, real(1)));
  }
  let z = neg_real(mul_real(r, r));
  var angle = add_real(base, plus_product_real(r, mul_real(r, z), odd_reciprocals_real(z)));
  if (is_steep) { angle = sub_real(real(1.5707963267948966), angle); }
  if (high_bits_real(x) < 0) { angle = sub_real(real(3.141592653589793), angle); }
  return signed_real(angle, high_bits_real(y));
}

fn atan_real(x: real) -> real { return atan2_real(x, real(1)); }

// The other side of a right triangle whose longest is 1.
fn other_side_real(x: real) -> real { return sqrt_real(mul_real(sub_real(real(1), x), add_real(real(1), x))); }

fn asin_real(x: real) -> real { return atan2_real(x, other_side_real(x)); }

fn acos_real(x: real) -> real { return atan2_real(other_side_real(x), x); }

// Half of e^x may fit where e^x does not.
fn cosh_real(x: real) -> real {
  let half = scaled_exp_real(abs_real(x), -1);
  return add_real(half, div_real(real(0.25), half));
}

fn sinh_real(x: real) -> real {
  let z = mul_real(x, x);
  if (lt_real(z, real(1))) { return plus_product_real(x, mul_real(x, z), odd_factorials_real(z)); }
  let half = scaled_exp_real(abs_real(x), -1);
  return signed_real(sub_real(half, div_real(real(0.25), half)), high_bits_real(x));
}

fn tanh_real(x: real) -> real {
  if (lt_real(real(20), abs_real(x))) { return signed_real(real(1), high_bits_real(x)); }
  let rise = sinh_real(x);
  return div_real(rise, sqrt_real(plus_product_real(real(1), rise, rise)));
}
