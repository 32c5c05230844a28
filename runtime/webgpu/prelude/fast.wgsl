// What `--fast-math` uses in place of the functions of `f32.wgsl`. Equality stays exact, since the library's
// sets rely on it to end.

fn fast_add_f32(a: f32, b: f32) -> f32 { return a + b; }

fn fast_sub_f32(a: f32, b: f32) -> f32 { return a - b; }

fn fast_mul_f32(a: f32, b: f32) -> f32 { return a * b; }

fn fast_div_f32(a: f32, b: f32) -> f32 { return a / b; }

fn fast_lt_f32(a: f32, b: f32) -> bool { return a < b; }

fn fast_le_f32(a: f32, b: f32) -> bool { return a <= b; }

fn fast_max_f32(a: f32, b: f32) -> f32 { return select(b, a, a > b); }

fn fast_min_f32(a: f32, b: f32) -> f32 { return select(b, a, a < b); }

fn fast_to_f32_i32(a: i32) -> f32 { return f32(a); }

fn fast_sqrt_f32(a: f32) -> f32 { return sqrt(a); }

fn fast_exp_f32(a: f32) -> f32 { return exp(a); }

fn fast_ln_f32(a: f32) -> f32 { return log(a); }
