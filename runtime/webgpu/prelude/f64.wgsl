// 64-bit floats, which WGSL lacks, as their bits in two words. The arithmetic is that of IEEE 754, correctly
// rounded, with subnormals. It is done in ints; where a 32-bit float gives an estimate, ints correct it.

const FRACTION_f64 = 20u;

const BIAS_f64 = 1023;

fn low_bits_f64(x: f64) -> i32 { return bitcast<i32>(x.x); }

fn high_bits_f64(x: f64) -> i32 { return bitcast<i32>(x.y); }

fn with_high_bits_f64(x: f64, bits: i32) -> f64 { return vec2u(x.x, bitcast<u32>(bits)); }

fn shuffle_f64(x: f64, source: i32, lane: i32) -> f64 {
  return bitcast<vec2u>(vec2i(shuffle_i32(low_bits_f64(x), source, lane), shuffle_i32(high_bits_f64(x), source, lane)));
}

fn is_nan_f64(x: f64) -> bool { return ((x.y & 0x7fffffff) | u32(x.x != 0)) > 0x7ff00000; }

fn is_zero_f64(x: f64) -> bool { return wide_is_zero(abs_f64(x)); }

// An unsigned int that is ordered as the float is. Both zeros give the same.
fn order_f64(x: f64) -> vec2u {
  let zero = vec2u(0, 0x80000000);
  return select(x | zero, wide_sub(zero, abs_f64(x)), high_bits_f64(x) < 0);
}

fn eq_f64(a: f64, b: f64) -> bool { return all(order_f64(a) == order_f64(b)) & !is_nan_f64(a); }

fn lt_f64(a: f64, b: f64) -> bool { return wide_less(order_f64(a), order_f64(b)) & !(is_nan_f64(a) | is_nan_f64(b)); }

fn le_f64(a: f64, b: f64) -> bool { return !(wide_less(order_f64(b), order_f64(a)) | is_nan_f64(a) | is_nan_f64(b)); }

fn fields_f64(x: f64) -> Parts {
  let exponent = (x.y >> 20) & 0x7ff;
  return Parts(vec2u(x.x, (x.y & 0xfffff) | (min(exponent, 1) << 20)), i32(max(exponent, 1)) - 1075);
}

fn unpack_f64(x: f64) -> Parts { return normalised(fields_f64(x)); }

fn pack_f64(parts: Parts) -> f64 { return nearest_float(parts, 52, 1023); }

fn add_f64(a: f64, b: f64) -> f64 {
  let is_swapped = wide_less(abs_f64(a), abs_f64(b));
  let larger = select(a, b, is_swapped);
  let smaller = select(b, a, is_swapped);
  let x = fields_f64(larger);
  let y = fields_f64(smaller);
  let first = wide_shl(x.digits, 9);
  let second = sticky_shr(wide_shl(y.digits, 9), x.exponent - y.exponent);
  let cancels = high_bits_f64(a ^ b) < 0;
  let digits = select(wide_add(first, second), wide_sub(first, second), cancels);
  let sum = signed_f64(pack_f64(Parts(digits, x.exponent - 9)), high_bits_f64(select(larger, a & b, wide_is_zero(digits))));
  return select(select(larger, nan_f64(), cancels & !is_finite_f64(smaller)), sum, is_finite_f64(larger));
}

fn sub_f64(a: f64, b: f64) -> f64 { return add_f64(a, neg_f64(b)); }

// The product or quotient of a and b, given its parts and whether an operand makes it infinite or zero.
fn with_limits_f64(a: f64, b: f64, parts: Parts, is_large: bool, is_small: bool) -> f64 {
  let size = select(select(pack_f64(parts), infinity_f64(), is_large), vec2u(), is_small);
  return select(signed_f64(size, high_bits_f64(a ^ b)), nan_f64(), (is_large & is_small) | is_nan_f64(a) | is_nan_f64(b));
}

fn mul_f64(a: f64, b: f64) -> f64 {
  let x = unpack_f64(a);
  let y = unpack_f64(b);
  let parts = Parts(wide_mul_high(wide_shl(x.digits, 10), wide_shl(y.digits, 10)), x.exponent + y.exponent + 44);
  return with_limits_f64(a, b, parts, !(is_finite_f64(a) & is_finite_f64(b)), is_zero_f64(a) | is_zero_f64(b));
}

// Long division, 14 bits at a time. A digit is never too large, and leaves less than twice the divisor.
fn div_f64(a: f64, b: f64) -> f64 {
  let x = unpack_f64(a);
  let y = unpack_f64(b);
  var rest = x.digits;
  var quotient = vec2u();
  for (var step = 0; step < 4; step++) {
    let digit = vec2u(wide_shr(rest, 22).x / ((y.digits.y >> 4) + 1), 0);
    quotient = wide_add(wide_shl(quotient, 14), digit);
    rest = wide_sub(wide_shl(rest, 14), wide_mul(y.digits, digit));
  }
  quotient = wide_add(quotient, vec2u(u32(!wide_less(rest, y.digits)), 0));
  quotient.x |= u32(!wide_is_zero(rest) & any(rest != y.digits));
  let parts = Parts(quotient, x.exponent - y.exponent - 56);
  return with_limits_f64(a, b, parts, !is_finite_f64(a) | is_zero_f64(b), is_zero_f64(a) | !is_finite_f64(b));
}

// Newton's steps, 9 bits at a time. The remainder is small, and so exact in ints that wrap.
fn sqrt_f64(a: f64) -> f64 {
  let x = unpack_f64(a);
  var square = wide_shl(x.digits, x.exponent & 1);
  let estimate = f32(wide_shr(square, 30).x) * 0x1p30f;
  var scale = inverseSqrt(estimate);
  var root = vec2u(u32(estimate * scale), 0);
  for (var step = 0; step < 3; step++) {
    let rest = wide_sub(square, wide_mul(root, root));
    let change = i32(round((f32(bitcast<i32>(rest.y)) * 0x1p32f + f32(rest.x)) * scale * 256));
    root = wide_add(wide_shl(root, 9), bitcast<vec2u>(vec2i(change, change >> 31)));
    square = wide_shl(square, 18);
    scale *= 0x1p-9f;
  }
  let excess = wide_sub(square, wide_mul(root, root));
  let digits = wide_shl(wide_sub(root, vec2u(excess.y >> 31, 0)), 1) | vec2u(u32(!wide_is_zero(excess)), 0);
  let result = select(a, pack_f64(Parts(digits, (x.exponent >> 1) - 28)), is_finite_f64(a));
  return select(select(result, nan_f64(), high_bits_f64(a) < 0), a, is_zero_f64(a));
}

fn to_f64_i32(a: i32) -> f64 { return signed_f64(pack_f64(Parts(vec2u(bitcast<u32>(abs(a)), 0), 0)), a); }

fn to_i32_f64(a: f64) -> i32 {
  let x = fields_f64(a);
  let size = bitcast<i32>(wide_shr(x.digits, clamp(-x.exponent, 0, 63)).x);
  return select(size, -size, high_bits_f64(a) < 0);
}

fn floor_f64(a: f64) -> f64 {
  let places = -fields_f64(a).exponent;
  let is_negative = high_bits_f64(a) < 0;
  let fraction = wide_sub(wide_shl(vec2u(1, 0), clamp(places, 0, 52)), vec2u(1, 0));
  let whole = select(a, wide_add(a, fraction), is_negative) & ~fraction;
  return select(whole, select(f64(0), f64(-1), is_negative), (places > 52) & !is_zero_f64(a));
}

fn float_bits_f64(x: f64) -> i32 {
  let size = select(nearest_float(fields_f64(x), 23, 127).x, 0x7fc00000, is_nan_f64(x));
  return bitcast<i32>(size | (x.y & 0x80000000));
}

fn quarter_turns_f64(x: f64) -> Turns_f64 {
  if (lt_f64(x, f64(0.785))) { return Turns_f64(0, x); }
  return exact_quarter_turns_f64(x);
}

// The three series of `elementary.wgsl`.
fn odd_factorials_f64(z: f64) -> f64 {
  var terms = array(
    f64(1.0 / 121645100408832000), f64(1.0 / 355687428096000), f64(1.0 / 1307674368000),
    f64(1.0 / 6227020800), f64(1.0 / 39916800), f64(1.0 / 362880), f64(1.0 / 5040), f64(1.0 / 120),
    f64(1.0 / 6));
  var sum = terms[0];
  for (var k = 1; k < 9; k++) { sum = add_f64(mul_f64(sum, z), terms[k]); }
  return sum;
}

fn even_factorials_f64(z: f64) -> f64 {
  var terms = array(
    f64(1.0 / 6402373705728000), f64(1.0 / 20922789888000), f64(1.0 / 87178291200), f64(1.0 / 479001600),
    f64(1.0 / 3628800), f64(1.0 / 40320), f64(1.0 / 720), f64(1.0 / 24), f64(1.0 / 2));
  var sum = terms[0];
  for (var k = 1; k < 9; k++) { sum = add_f64(mul_f64(sum, z), terms[k]); }
  return sum;
}

fn odd_reciprocals_f64(z: f64) -> f64 {
  var terms = array(
    f64(1.0 / 43), f64(1.0 / 41), f64(1.0 / 39), f64(1.0 / 37), f64(1.0 / 35), f64(1.0 / 33), f64(1.0 / 31),
    f64(1.0 / 29), f64(1.0 / 27), f64(1.0 / 25), f64(1.0 / 23), f64(1.0 / 21), f64(1.0 / 19), f64(1.0 / 17),
    f64(1.0 / 15), f64(1.0 / 13), f64(1.0 / 11), f64(1.0 / 9), f64(1.0 / 7), f64(1.0 / 5), f64(1.0 / 3));
  var sum = terms[0];
  for (var k = 1; k < 21; k++) { sum = add_f64(mul_f64(sum, z), terms[k]); }
  return sum;
}
