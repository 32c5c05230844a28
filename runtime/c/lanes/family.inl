/* One family of lanes. L(name) adds the family's prefix, and LANE_BITS is the width of a lane. */
#include "types.inl"
#include "avx512.inl"
#include "plain-masks.inl"
#include "operations.inl"
#include "transfers.inl"

#undef WIDTH
#undef INTS_PER_LANE
#undef INT_COUNT
#undef L
#undef LANE_BITS
