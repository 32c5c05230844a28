/*
 * One family of lanes, which `narrow.h` and `wide.h` each include with their own settings:
 *
 *             L(add_i32)   F(sqrt)      L(float)   MATH(sqrt)   LANE_BITS
 *   narrow    n_add_i32    n_sqrt_f32   n_f32      sqrtf        32
 *   wide      w_add_i32    w_sqrt_f64   w_f64      sqrt         64
 */
#define F(name) JOIN(L(name##_), FLOAT)

#include "types.inl"
#include "avx512.inl"
#include "plain-masks.inl"
#include "operations.inl"
#include "transfers.inl"
#if LANE_BITS == 64
#include "longs.inl"
#endif

#undef GATHERED
#undef WIDTH
#undef INTS_PER_LANE
#undef INT_COUNT
#undef F
#undef L
#undef FLOAT
#undef MATH
#undef LANE_BITS
