// 32-bit floats that give what IEEE 754 says, except that subnormals may be flushed.
//
// A shader compiler may fuse and reassociate, and fold `x * 0` or `x == x` as if there were no nan. So each
// operand is first combined with a zero that is known only at run time, which hides where it came from.
// The two sides get different zeros, or `x - x` would show. What remains is one bare instruction.

const FRACTION_f32 = 23u;

const BIAS_f32 = 127;

fn high_bits_f32(x: f32) -> i32 { return bitcast<i32>(x) ^ (params.two >> 2); }

fn from_bits(bits: i32) -> f32 { return bitcast<f32>(bits ^ (params.two & 1)); }

fn with_high_bits_f32(x: f32, bits: i32) -> f32 { return from_bits(bits); }

fn float_bits_f32(x: f32) -> i32 { return high_bits_f32(x); }

fn left(x: f32) -> f32 { return from_bits(bitcast<i32>(x)); }

fn right(x: f32) -> f32 { return bitcast<f32>(high_bits_f32(x)); }

fn shuffle_f32(x: f32, source: i32, lane: i32) -> f32 { return bitcast<f32>(shuffle_i32(bitcast<i32>(x), source, lane)); }

fn is_nan_f32(x: f32) -> bool { return (high_bits_f32(x) & 0x7fffffff) > 0x7f800000; }

fn are_ordered_f32(a: f32, b: f32) -> bool { return !(is_nan_f32(a) | is_nan_f32(b)); }

fn eq_f32(a: f32, b: f32) -> bool { return (left(a) == right(b)) & are_ordered_f32(a, b); }

fn lt_f32(a: f32, b: f32) -> bool { return (left(a) < right(b)) & are_ordered_f32(a, b); }

fn le_f32(a: f32, b: f32) -> bool { return (left(a) <= right(b)) & are_ordered_f32(a, b); }

fn add_f32(a: f32, b: f32) -> f32 { return left(a) + right(b); }

fn sub_f32(a: f32, b: f32) -> f32 { return left(a) - right(b); }

fn mul_f32(a: f32, b: f32) -> f32 { return left(a) * right(b); }

fn floor_f32(a: f32) -> f32 { return floor(left(a)); }

fn to_i32_f32(a: f32) -> i32 { return i32(a); }

// A conversion may round either way, but those of the two halves are exact.
fn to_f32_i32(a: i32) -> f32 { return add_f32(f32(a & -0x10000), f32(a & 0xffff)); }

// The device's quotient may be 2.5 ulps off. Its remainder is small, and so exact in ints that wrap.
fn div_f32(a: f32, b: f32) -> f32 {
  let x = high_bits_f32(a) & 0x7fffffff;
  let y = high_bits_f32(b) & 0x7fffffff;
  let divisor = (y & 0x7fffff) | 0x800000;
  let is_less = (x & 0x7fffff) < (y & 0x7fffff);
  let dividend = ((x & 0x7fffff) | 0x800000) << u32(is_less);
  let reciprocal = 1.0 / f32(divisor);
  var quotient = i32(f32(dividend) * reciprocal * 0x1p23f);
  quotient += i32(round(f32((dividend << 23) - quotient * divisor) * reciprocal));
  let excess = 2 * ((dividend << 23) - quotient * divisor);
  quotient += i32(excess > divisor) - i32(excess < -divisor);
  let exponent = (x >> 23) - (y >> 23) + 126 - i32(is_less);
  let is_large = (x >= 0x7f800000) | (y < 0x800000);
  let is_small = (x < 0x800000) | (y >= 0x7f800000);
  var bits = select((exponent << 23) + quotient, 0x7f800000, exponent > 253);
  bits = select(select(bits, 0, is_small | (exponent < 0)), 0x7f800000, is_large);
  bits = select(bits, 0x7fc00000, (is_large & is_small) | (max(x, y) > 0x7f800000));
  return from_bits(bits | ((high_bits_f32(a) ^ high_bits_f32(b)) & (-1 << 31)));
}

// The device's root is mended in the same way.
fn sqrt_f32(a: f32) -> f32 {
  let x = high_bits_f32(a);
  let square = ((x & 0x7fffff) | 0x800000) << u32((x & 0x800000) == 0);
  let reciprocal = inverseSqrt(f32(square) * 0x1p23f);
  var root = i32(f32(square) * 0x1p23f * reciprocal);
  root += i32(round(f32((square << 23) - root * root) * 0.5 * reciprocal));
  let excess = (square << 23) - root * root;
  root += i32(excess > root) - i32(excess <= -root);
  let bits = select(((((x >> 23) + 125) >> 1) << 23) + root, x, x >= 0x7f800000);
  return from_bits(select(select(bits, 0x7fc00000, x < 0), x & (-1 << 31), (x & 0x7f800000) == 0));
}

fn unpack_f32(x: f32) -> Parts {
  let bits = high_bits_f32(x) & 0x7fffffff;
  return normalised(Parts(vec2u(u32((bits & 0x7fffff) | (min(bits >> 23, 1) << 23)), 0), max(bits >> 23, 1) - 150));
}

fn pack_f32(parts: Parts) -> f32 { return from_bits(bitcast<i32>(nearest_float(parts, 23, 127).x)); }

// The three series of `elementary.wgsl`. Any order of their arithmetic will do.
fn odd_factorials_f32(z: f32) -> f32 {
  return 1.0 / 6 + z * (1.0 / 120 + z * (1.0 / 5040 + z * (1.0 / 362880 + z * (1.0 / 39916800))));
}

fn even_factorials_f32(z: f32) -> f32 {
  return 0.5 + z * (1.0 / 24 + z * (1.0 / 720 + z * (1.0 / 40320 + z * (1.0 / 3628800))));
}

fn odd_reciprocals_f32(z: f32) -> f32 {
  return 1.0 / 3 + z * (0.2 + z * (1.0 / 7 + z * (1.0 / 9 + z * (1.0 / 11 + z * (1.0 / 13 + z * (1.0 / 15 + z * (1.0 / 17)))))));
}

// Pi / 2 in three parts serves for a moderate angle, unless nearly all of it cancels. Below 8,192, k has 13
// bits, so its products with the first two parts are exact; the error is then about k * 2^-43.
fn quarter_turns_f32(x: f32) -> Turns_f32 {
  let k = round(x * 0.636619772);
  let rest = sub_f32(sub_f32(sub_f32(x, k * 1.5703125), k * 4.837512969970703125e-4), k * 7.54978995489188216e-8);
  if (x < 8192 && abs(rest) >= k * 0x1p-19f) { return Turns_f32(i32(k), rest); }
  return exact_quarter_turns_f32(x);
}
