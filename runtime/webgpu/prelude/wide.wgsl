// Unsigned ints of 64 bits, with the low word first, and the rounding of one to a float.

fn wide_add(a: vec2u, b: vec2u) -> vec2u { return a + b + vec2u(0, u32(a.x + b.x < a.x)); }

fn wide_sub(a: vec2u, b: vec2u) -> vec2u { return a - b - vec2u(0, u32(a.x < b.x)); }

fn wide_less(a: vec2u, b: vec2u) -> bool { return select(a.y < b.y, a.x < b.x, a.y == b.y); }

fn wide_is_zero(a: vec2u) -> bool { return (a.x | a.y) == 0; }

fn wide_zeros(a: vec2u) -> i32 { return i32(countLeadingZeros(select(a.y, a.x, a.y == 0))) + 32 * i32(a.y == 0); }

// The distances of shifts are from 0 to 63.
fn wide_shl(a: vec2u, distance: i32) -> vec2u {
  let d = u32(distance & 31);
  return select(vec2u(a.x << d, (a.y << d) | ((a.x >> 1) >> (31 - d))), vec2u(0, a.x << d), distance > 31);
}

fn wide_shr(a: vec2u, distance: i32) -> vec2u {
  let d = u32(distance & 31);
  return select(vec2u((a.x >> d) | ((a.y << 1) << (31 - d)), a.y >> d), vec2u(a.y >> d, 0), distance > 31);
}

// By any distance. The last bit is set if any that was dropped is.
fn sticky_shr(a: vec2u, distance: i32) -> vec2u {
  let kept = wide_shr(a, min(distance, 63));
  return kept | vec2u(u32(any(wide_shl(kept, min(distance, 63)) != a)), 0);
}

fn word_product(a: u32, b: u32) -> vec2u {
  let middle = (a >> 16) * (b & 0xffff) + (((a & 0xffff) * (b & 0xffff)) >> 16);
  let carry = ((a & 0xffff) * (b >> 16) + (middle & 0xffff)) >> 16;
  return vec2u(a * b, (a >> 16) * (b >> 16) + (middle >> 16) + carry);
}

// The low half of the product.
fn wide_mul(a: vec2u, b: vec2u) -> vec2u { return word_product(a.x, b.x) + vec2u(0, a.x * b.y + a.y * b.x); }

// The high half, with a sticky last bit.
fn wide_mul_high(a: vec2u, b: vec2u) -> vec2u {
  let lowest = word_product(a.x, b.x);
  let middle = wide_add(word_product(a.y, b.x), vec2u(lowest.y, 0));
  let other = wide_add(word_product(a.x, b.y), vec2u(middle.x, 0));
  let high = wide_add(wide_add(word_product(a.y, b.y), vec2u(middle.y, 0)), vec2u(other.y, 0));
  return high | vec2u(u32((lowest.x | other.x) != 0), 0);
}

// The number digits * 2^exponent. The digits are below 2^63.
struct Parts { digits: vec2u, exponent: i32 }

// The same number with 53 digits, if it has no more.
fn normalised(parts: Parts) -> Parts {
  let distance = wide_zeros(parts.digits) - 11;
  return Parts(wide_shl(parts.digits, distance), parts.exponent - distance);
}

// The bits of the nearest float that has a fraction so long, and this bias. A tie goes to the even one.
fn nearest_float(parts: Parts, fraction: i32, bias: i32) -> vec2u {
  let distance = wide_zeros(parts.digits) - 1;
  let exponent = parts.exponent - distance + 62 + bias;
  let quarters = sticky_shr(wide_shl(parts.digits, distance), 60 - fraction + max(1 - exponent, 0));
  let digits = wide_shr(wide_add(quarters, vec2u(1 + ((quarters.x >> 2) & 1), 0)), 2);
  let bits = wide_add(wide_shl(vec2u(u32(max(exponent, 1) - 1), 0), fraction), digits);
  let infinity = wide_shl(vec2u(u32(2 * bias + 1), 0), fraction);
  return select(select(bits, infinity, exponent > 2 * bias), vec2u(), wide_is_zero(parts.digits));
}
