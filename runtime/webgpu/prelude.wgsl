// The scalar primitives that are not WGSL operators, one definition to a paragraph. A shader gets
// the paragraphs that it mentions. Being functions, they also keep constants such as infinity, or a
// zero divisor, out of constant expressions, where WGSL refuses them.

// Thunks only note a failure, which keeps atomics out of their loops.
fn report_failure(fault: vec4i) {
  if (fault.y != NO_FAULT && atomicAdd(&failure.count, 1) == 0) {
    failure.report = array(fault.x, fault.y, fault.z, fault.w);
  }
}

// Some drivers bound the steps of a thread's loops, and from then on silently leave each loop after
// one step. This one takes two, in a way that no compiler can see.
fn were_loops_cut() -> bool {
  var x = params.two;
  for (var step = 0; step < params.two; step++) { x *= x; }
  return x != 16;
}

fn shuffle_f32(x: f32, source: i32, lane: i32) -> f32 {
  return bitcast<f32>(shuffle_i32(bitcast<i32>(x), source, lane));
}

fn shuffle_bool(x: bool, source: i32, lane: i32) -> bool { return shuffle_i32(i32(x), source, lane) != 0; }

fn from_bits(bits: i32) -> f32 { return bitcast<f32>(bits); }

fn float_bits_f32(x: f32) -> i32 { return bitcast<i32>(x); }

fn is_nan(x: f32) -> bool { return (bitcast<i32>(x) & 0x7fffffff) > 0x7f800000; }

fn is_finite(x: f32) -> bool { return (bitcast<i32>(x) & 0x7fffffff) < 0x7f800000; }

fn div_i32(a: i32, b: i32) -> i32 { return a / b; }

fn rem_i32(a: i32, b: i32) -> i32 { return a - a / b * b; }

fn neg_i32(a: i32) -> i32 { return -a; }

fn abs_i32(a: i32) -> i32 { return abs(a); }

fn max_i32(a: i32, b: i32) -> i32 { return max(a, b); }

fn min_i32(a: i32, b: i32) -> i32 { return min(a, b); }

fn not_i32(a: i32) -> i32 { return ~a; }

fn shl_i32(a: i32, b: i32) -> i32 { return a << bitcast<u32>(b & 31); }

fn shr_i32(a: i32, b: i32) -> i32 { return a >> bitcast<u32>(b & 31); }

fn add_sizes_i32(a: i32, b: i32) -> i32 { return select(a + b, -1, (a | b | (a + b)) < 0); }

fn to_f32_i32(a: i32) -> f32 { return f32(a); }

fn popcount_i32(a: i32) -> i32 { return countOneBits(a); }

fn leading_zeros_i32(a: i32) -> i32 { return countLeadingZeros(a); }

fn opaque_bool(a: bool) -> bool { return a; }

fn not_bool(a: bool) -> bool { return !a; }

fn xor_bool(a: bool, b: bool) -> bool { return a != b; }

fn div_f32(a: f32, b: f32) -> f32 { return a / b; }

fn ne_f32(a: f32, b: f32) -> bool { return !(a == b); }

fn neg_f32(a: f32) -> f32 { return bitcast<f32>(bitcast<u32>(a) ^ 0x80000000u); }

fn abs_f32(a: f32) -> f32 { return abs(a); }

fn max_f32(a: f32, b: f32) -> f32 { return select(b, a, a > b); }

fn min_f32(a: f32, b: f32) -> f32 { return select(b, a, a < b); }

fn to_i32_f32(a: f32) -> i32 { return i32(a); }

fn floor_f32(a: f32) -> f32 { return floor(a); }

fn sqrt_f32(a: f32) -> f32 { return sqrt(a); }

// The device's own. Its error, 3 + 2 |x| ulps, is of the size that rounding x has caused already.
fn exp_f32(x: f32) -> f32 { return select(exp(x), x, is_nan(x)); }

// WGSL allows its other elementary functions errors of thousands of ulps, and only on part of their
// domains. These follow the textbook: reduce the argument, then sum a short series.

fn ln_f32(x: f32) -> f32 {
  let bits = bitcast<i32>(x) - 0x3f3504f3;
  let k = f32(bits >> 23);
  let f = bitcast<f32>((bits & 0x7fffff) + 0x3f3504f3) - 1;
  let s = f / (2 + f);
  let z = s * s;
  let tail = z * (2.0 / 3 + z * (2.0 / 5 + z * (2.0 / 7 + z * (2.0 / 9))));
  let logarithm = k * 0.693359375 + ((f - s * (f - tail)) - k * 2.12194440e-4);
  return select(select(x, logarithm, is_finite(x)), from_bits(-0x800000), x == 0);
}

// The whole part of the exponent goes by squaring, so that small powers are exact.
fn pow_f32(base: f32, exponent: f32) -> f32 {
  if (exponent == 0 || base == 1) { return 1; }
  if (base == 0 || !is_finite(base) || !(abs(exponent) < 64)) { return exp_f32(exponent * ln_f32(base)); }
  var power = 1.0f;
  var square = base;
  for (var n = abs(i32(exponent)); n > 0; n >>= 1) {
    if ((n & 1) == 1) { power *= square; }
    square *= square;
  }
  return select(power, 1 / power, exponent < 0) * exp_f32((exponent - trunc(exponent)) * ln_f32(base));
}

// The sine of x plus some quarter turns.
fn turned_sine(x: f32, quarters: i32) -> f32 {
  let k = round(x * 0.636619772);
  let r = ((x - k * 1.5703125) - k * 4.837512969970703125e-4) - k * 7.54978995489188216e-8;
  let z = r * r;
  let sine = r + r * z * (-1.0 / 6 + z * (1.0 / 120 + z * (-1.0 / 5040 + z * (1.0 / 362880))));
  let cosine = 1 + z * (-0.5 + z * (1.0 / 24 + z * (-1.0 / 720 + z * (1.0 / 40320 + z * (-1.0 / 3628800)))));
  let turn = i32(k) + quarters;
  let value = select(sine, cosine, (turn & 1) == 1);
  return select(value, -value, (turn & 2) == 2);
}

fn sin_f32(x: f32) -> f32 { return turned_sine(x, 0); }

fn cos_f32(x: f32) -> f32 { return turned_sine(x, 1); }

fn tan_f32(x: f32) -> f32 { return turned_sine(x, 0) / turned_sine(x, 1); }

fn atan_f32(x: f32) -> f32 {
  let size = abs(x);
  var base = 0.0f;
  var r = size;
  if (size > 2.414213562) {
    base = 1.570796327;
    r = -1 / size;
  } else if (size > 0.414213562) {
    base = 0.785398163;
    r = (size - 1) / (size + 1);
  }
  var series = 0.0f;
  for (var n = 17; n > 1; n -= 2) { series = r * r * (1 / f32(n) - series); }
  return select(1.0, -1.0, x < 0) * (base + (r - r * series));
}

// Zeros and infinities are told by their bits, and never divided.
fn atan2_f32(y: f32, x: f32) -> f32 {
  if (is_nan(y) || is_nan(x)) { return from_bits(0x7fc00000); }
  let rise = bitcast<i32>(y) & 0x7fffffff;
  let run = bitcast<i32>(x) & 0x7fffffff;
  let lesser = min(rise, run);
  var angle = 0.0f;
  if (lesser != 0 && rise == run) {
    angle = 0.785398163;
  } else if (lesser != 0 && is_finite(from_bits(max(rise, run)))) {
    angle = atan_f32(from_bits(lesser) / from_bits(max(rise, run)));
  }
  if (rise > run) { angle = 1.570796327 - angle; }
  if (bitcast<i32>(x) < 0) { angle = 3.141592654 - angle; }
  return select(angle, neg_f32(angle), bitcast<i32>(y) < 0);
}

fn asin_f32(x: f32) -> f32 {
  if (!(abs(x) <= 1)) { return from_bits(0x7fc00000); }
  return 2 * atan_f32(x / (1 + sqrt((1 - x) * (1 + x))));
}

fn acos_f32(x: f32) -> f32 {
  if (!(abs(x) <= 1)) { return from_bits(0x7fc00000); }
  return select(2 * atan_f32(sqrt((1 - x) / (1 + x))), 3.141592654, x == -1);
}

fn cosh_f32(x: f32) -> f32 { return 0.5 * (exp_f32(x) + exp_f32(-x)); }

fn sinh_f32(x: f32) -> f32 {
  let z = x * x;
  if (z < 0.25) { return x + x * z * (1.0 / 6 + z * (1.0 / 120 + z * (1.0 / 5040))); }
  return 0.5 * (exp_f32(x) - exp_f32(-x));
}

fn tanh_f32(x: f32) -> f32 { return select(sinh_f32(x) / cosh_f32(x), sign(x), abs(x) > 10); }

// Exact, by long multiplication: m * 2^e is m * 2^e * 10^0 if e >= 0, and else m * 5^-e * 10^e.
fn round_decimal(x: f32, count: i32) -> vec2i {
  let bits = bitcast<i32>(x) & 0x7fffffff;
  let e = max(bits >> 23, 1) - 150;
  let m = (bits & 0x7fffff) | select(0x800000, 0, bits < 0x800000);
  var limbs: array<i32, 30>;
  limbs[0] = m % 10000;
  limbs[1] = m / 10000;
  var used = select(2, 1, m < 10000);
  for (var left = abs(e); left > 0; left -= 4) {
    var factor = 1;
    for (var n = min(left, 4); n > 0; n--) { factor *= select(2, 5, e < 0); }
    var carry = 0;
    for (var k = 0; k < used; k++) {
      carry += limbs[k] * factor;
      limbs[k] = carry % 10000;
      carry /= 10000;
    }
    limbs[used] = carry;
    used += i32(carry > 0);
  }
  var places = array(1, 10, 100, 1000);
  let top = limbs[used - 1];
  let first = 4 * used - 4 + i32(top >= 10) + i32(top >= 100) + i32(top >= 1000);
  var digits = 0;
  var limit = 1;
  for (var at = first; at >= first - count; at--) {
    let digit = select(0, limbs[max(at, 0) / 4] / places[at & 3] % 10, at >= 0);
    if (at == first - count) {
      digits += i32(digit >= 5);
    } else {
      digits = digits * 10 + digit;
      limit *= 10;
    }
  }
  let carried = digits >= limit;
  return vec2i(select(digits, digits / 10, carried), first + min(e, 0) + i32(carried));
}

fn decimal_digits_f32(x: f32, count: i32) -> i32 { return round_decimal(x, count).x; }

fn decimal_exponent_f32(x: f32, count: i32) -> i32 { return round_decimal(x, count).y; }

// On some of the digits of a number in base 2^16, least significant first.
fn multiply_add(limbs: ptr<function, array<u32, 18>>, first: i32, count: i32, factor: u32, addend: i32) {
  var carry = u32(addend);
  for (var k = first; k < first + count; k++) {
    carry += (*limbs)[k] * factor;
    (*limbs)[k] = carry & 0xffff;
    carry >>= 16;
  }
}

// Correctly rounded: 10^e is 5^e * 2^e, and enough limbs of fraction keep 25 bits of a quotient.
fn decimal_to_f32_i32(high: i32, low: i32, exponent: i32) -> f32 {
  if ((high | low) == 0 || exponent < -64) { return 0; }
  let e = min(exponent, 39);
  let fraction = (7 * max(-e, 0) / 3 + 42) / 16;
  let count = 4 + (7 * max(e, 0) / 3 + 15) / 16;
  var limbs: array<u32, 18>;
  multiply_add(&limbs, fraction, 2, 0, high);
  for (var unit = 1000000; unit > 0; unit /= 1000) {
    multiply_add(&limbs, fraction, 4, 1000, low / unit % 1000);
  }
  var inexact = false;
  for (var left = abs(e); left > 0; left -= 6) {
    var factor = 1u;
    for (var n = min(left, 6); n > 0; n--) { factor *= 5; }
    if (e > 0) {
      multiply_add(&limbs, fraction, count, factor, 0);
      continue;
    }
    var rest = 0u;
    for (var k = fraction + count - 1; k >= 0; k--) {
      rest = (rest << 16) | limbs[k];
      limbs[k] = rest / factor;
      rest %= factor;
    }
    inexact |= rest != 0;
  }
  var top = fraction + count - 1;
  while (top > 0 && limbs[top] == 0) { top--; }
  let twos = e - 16 * fraction;
  // The bit just below those that a float has room for.
  let half = max(16 * top + i32(firstLeadingBit(limbs[top])) - 24, -150 - twos);
  let at = half / 16;
  let shift = u32(half % 16);
  let bits = (limbs[at] >> shift) | ((limbs[at + 1] | (limbs[at + 2] << 16)) << (16 - shift));
  inexact |= (limbs[at] & ((1u << shift) - 1)) != 0;
  for (var k = 0; k < at; k++) { inexact |= limbs[k] != 0; }
  let kept = (bits >> 1) + (bits & (u32(inexact) | (bits >> 1)) & 1);
  return bitcast<f32>(min(kept + (u32(half + twos + 150) << 23), 0x7f800000));
}
