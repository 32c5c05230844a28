/* Lanes for loops that involve doubles or longs: `w_add_i32`, `w_load_f64` and so on. */
#ifndef NESSIE_LANES_WIDE_H
#define NESSIE_LANES_WIDE_H

#include "../vectors/records.h"
#include "registers.h"

#define L(name) w_##name
#define FLOAT f64
#define MATH(name) name
#define LANE_BITS 64
#include "family.inl"

#endif
