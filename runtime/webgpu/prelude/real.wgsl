// What is the same for both widths of float, given the word that holds the sign and the exponent.
// FRACTION_real is how many bits of that word come after them.

fn infinity_real() -> real { return with_high_bits_real(real(0), (2 * BIAS_real + 1) << FRACTION_real); }

fn nan_real() -> real { return with_high_bits_real(real(0), 0x7ff80000); }

fn power_of_two_real(n: i32) -> real { return with_high_bits_real(real(0), (n + BIAS_real) << FRACTION_real); }

fn is_finite_real(x: real) -> bool { return ((high_bits_real(x) & 0x7fffffff) >> FRACTION_real) <= 2 * BIAS_real; }

// Negated if the int is negative.
fn signed_real(x: real, sign: i32) -> real { return with_high_bits_real(x, high_bits_real(x) ^ (sign & (-1 << 31))); }

fn neg_real(x: real) -> real { return signed_real(x, -1); }

fn abs_real(x: real) -> real { return with_high_bits_real(x, high_bits_real(x) & 0x7fffffff); }

fn ne_real(a: real, b: real) -> bool { return !eq_real(a, b); }

fn max_real(a: real, b: real) -> real { return select(b, a, lt_real(b, a)); }

fn min_real(a: real, b: real) -> real { return select(b, a, lt_real(a, b)); }
