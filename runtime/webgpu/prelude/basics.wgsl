// Failures, and the operations on ints and bools that are not WGSL operators. Being functions, they also
// keep a zero divisor out of constant expressions, where WGSL refuses it.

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

fn shuffle_bool(x: bool, source: i32, lane: i32) -> bool { return shuffle_i32(i32(x), source, lane) != 0; }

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

fn popcount_i32(a: i32) -> i32 { return countOneBits(a); }

fn leading_zeros_i32(a: i32) -> i32 { return countLeadingZeros(a); }

fn opaque_bool(a: bool) -> bool { return a; }

fn not_bool(a: bool) -> bool { return !a; }

fn xor_bool(a: bool, b: bool) -> bool { return a != b; }
