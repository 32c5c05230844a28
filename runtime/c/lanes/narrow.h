/* Lanes for loops in which everything has 32 bits: `n_add_i32`, `n_load_f32` and so on. */
#ifndef NESSIE_LANES_NARROW_H
#define NESSIE_LANES_NARROW_H

#include "../vectors/records.h"
#include "registers.h"

#define L(name) n_##name
#define FLOAT f32
#define MATH(name) name##f
#define LANE_BITS 32
#include "family.inl"

#endif
