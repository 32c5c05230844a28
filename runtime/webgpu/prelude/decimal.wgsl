// Exact conversions between floats and decimal digits, by long arithmetic. `src/ir/scalars.ts` defines them.

// The digits and their exponent. m * 2^e is m * 2^e * 10^0 if e >= 0, and else m * 5^-e * 10^e.
fn round_decimal_real(x: real, count: i32) -> vec2i {
  let parts = unpack_real(x);
  // In base 10,000. The first four steps bring in m, and each later one up to seven factors.
  var limbs: array<i32, BIAS_real / 5 + 20>;
  var used = 0;
  for (var step = -4; 7 * step < abs(parts.exponent); step++) {
    var factor = select(1, 65536, step < 0);
    var carry = select(0, i32(wide_shr(parts.digits, (-16 * step - 16) & 63).x & 0xffff), step < 0);
    for (var n = select(min(abs(parts.exponent) - 7 * step, 7), 0, step < 0); n > 0; n--) { factor *= select(2, 5, parts.exponent < 0); }
    var k = 0;
    for (; k < used || carry > 0; k++) {
      carry += limbs[k] * factor;
      limbs[k] = carry % 10000;
      carry /= 10000;
    }
    used = k;
  }
  var places = array(1, 10, 100, 1000);
  let top = limbs[max(used - 1, 0)];
  let first = 4 * used - 4 + i32(top >= 10) + i32(top >= 100) + i32(top >= 1000);
  var digits = 0;
  // What the digits become if rounding carries into a new place.
  var power = 0;
  var carries = true;
  for (var at = first; at >= first - count; at--) {
    let digit = select(0, limbs[max(at, 0) / 4] / places[at & 3] % 10, at >= 0);
    if (at == first - count) { digits = (digits + i32(digit >= 5)) % 1000000000; carries &= digit >= 5; break; }
    digits = digits % 100000000 * 10 + digit;
    power = power % 100000000 * 10 + i32(at == first);
    carries &= digit == 9;
  }
  return vec2i(select(digits, power, carries), first + min(parts.exponent, 0) + i32(carries));
}

fn decimal_digits_real(x: real, count: i32) -> i32 { return round_decimal_real(x, count).x; }

fn decimal_exponent_real(x: real, count: i32) -> i32 { return round_decimal_real(x, count).y; }

// A number in base 2^16, least significant first.
alias Limbs_real = array<u32, BIAS_real / 20 + 16>;

fn multiply_add_real(limbs: ptr<function, Limbs_real>, first: i32, count: i32, factor: u32, addend: i32) {
  var carry = u32(addend);
  for (var k = first; k < first + count; k++) {
    carry += (*limbs)[k] * factor;
    (*limbs)[k] = carry & 0xffff;
    carry >>= 16;
  }
}

// 10^e is 5^e * 2^e, and enough limbs of fraction keep 64 bits of a quotient.
fn decimal_to_real_i32(high: i32, low: i32, exponent: i32) -> real {
  const LARGEST = BIAS_real * 302 / 1000 + 2;
  if ((high | low) == 0 || exponent < -LARGEST - 38) { return real(0); }
  let e = min(exponent, LARGEST);
  let fraction = (7 * max(-e, 0) / 3 + 80) / 16;
  let count = 4 + (7 * max(e, 0) / 3 + 15) / 16;
  var limbs: Limbs_real;
  multiply_add_real(&limbs, fraction, 2, 0, high);
  for (var unit = 1000000; unit > 0; unit /= 1000) { multiply_add_real(&limbs, fraction, 4, 1000, low / unit % 1000); }
  var inexact = false;
  for (var remaining = abs(e); remaining > 0; remaining -= 6) {
    var factor = 1u;
    for (var n = min(remaining, 6); n > 0; n--) { factor *= 5; }
    if (e > 0) { multiply_add_real(&limbs, fraction, count, factor, 0); continue; }
    var rest = 0u;
    for (var k = fraction + count - 1; k >= 0; k--) {
      rest = (rest << 16) | limbs[k];
      limbs[k] = rest / factor;
      rest %= factor;
    }
    inexact |= rest != 0;
  }
  var top = fraction + count - 1;
  while (top > 4 && limbs[top] == 0) { top--; }
  let leading = vec2u((limbs[top - 2] << 16) | limbs[top - 3], (limbs[top] << 16) | limbs[top - 1]);
  let zeros = wide_zeros(leading);
  let next = limbs[top - 4] << u32(zeros);
  for (var k = 0; k < top - 4; k++) { inexact |= limbs[k] != 0; }
  let digits = wide_shl(leading, zeros) | vec2u((next >> 16) | u32(inexact || (next & 0xffff) != 0), 0);
  return pack_real(Parts(sticky_shr(digits, 1), 16 * (top - 3 - fraction) - zeros + 1 + e));
}
