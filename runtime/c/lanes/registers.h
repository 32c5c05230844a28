/* The machine's vector registers, from which `bytes.h`, `narrow.h` and `wide.h` make their lane types. */
#ifndef NESSIE_LANES_REGISTERS_H
#define NESSIE_LANES_REGISTERS_H

#include "../core/base.h"

#ifndef REGISTER_BYTES
#if defined(__AVX512F__) && defined(__AVX512DQ__) && defined(__AVX512VL__)
#define REGISTER_BYTES 64
#elif defined(__AVX2__)
#define REGISTER_BYTES 32
#else
#define REGISTER_BYTES 16
#endif
#endif

/* GCC needs to be told some instructions. Other compilers and machines get the portable code. */
#if !defined(__clang__) && REGISTER_BYTES == 64 && defined(__AVX512DQ__) && defined(__AVX512VL__)
#define HAS_AVX512 1
#else
#define HAS_AVX512 0
#endif
#if !defined(__clang__) && REGISTER_BYTES == 32 && defined(__AVX2__)
#define HAS_AVX2 1
#else
#define HAS_AVX2 0
#endif

enum { CURRENT_ROUNDING = 4, PREFETCH_BYTES = 2048 };

/* Joins two names, after expanding them. */
#define JOIN(a, b) PASTE(a, b)
#define PASTE(a, b) a##b

#define REGISTER(type, bytes) type __attribute__((vector_size(bytes)))
#define FULL(type) REGISTER(type, REGISTER_BYTES)

/* For each mask, the numbers of the lanes that it keeps, four bits each; and of their halves. */
GLOBAL uint32_t kept_lanes[256], kept_halves[16];

static void prepare_lanes(void) {
  for (uint32_t mask = 0; mask < 256; mask++)
    for (uint32_t lane = 0, kept = 0; lane < 8; lane++) {
      if (!(mask >> lane & 1)) continue;
      if (mask < 16) kept_halves[mask] |= (0x22 * lane + 0x10) << 8 * kept;
      kept_lanes[mask] |= lane << 4 * kept++;
    }
}

/*
 * The address, after asking for what lies further on: the processor's own prefetching stays too close
 * behind to use all of memory's bandwidth. It does better alone only if the loop does nothing else.
 */
INLINE const void *streamed(const void *from) {
  __builtin_prefetch((void *)((uintptr_t)from + PREFETCH_BYTES));
  return from;
}

/* A scalar function applied lane by lane. */
#define EACH_LANE(family, type, value)                                                               \
  ({                                                                                                 \
    family##_each_##type each;                                                                       \
    _Pragma("GCC unroll 16") for (int lane = 0; lane < family##_WIDTH; lane++) each[lane] = (value); \
    family##_from_each_##type(each);                                                                 \
  })

/* The same within a family's own text, for any vector type. */
#define LANES(type, count, value)                                                           \
  ({                                                                                        \
    L(type) each;                                                                           \
    _Pragma("GCC unroll 16") for (int lane = 0; lane < count; lane++) each[lane] = (value); \
    each;                                                                                   \
  })

/* Each lane takes, of `a` and `b` laid end to end, the one that it holds in `sources`. */
#ifdef __clang__
#define SHUFFLE(type, count, a, b, sources) \
  LANES(type, count, (sources)[lane] < count ? (a)[(sources)[lane] % count] : (b)[(sources)[lane] % count])
#else
#define SHUFFLE(type, count, a, b, sources) __builtin_shuffle(a, b, sources)
#endif

/* Reads a whole register, even past the ends of a vector: see `Vector`. */
#define LOAD_LANES(type, from) ({ L(type) loaded; memcpy(&loaded, from, sizeof loaded); loaded; })

/*
 * Stores write a whole register, or as much of one as there is room for. A call of memcpy, which a
 * plain loop would become, would cost the hot path its registers.
 */
#define STORE(to, value, room)                                     \
  __auto_type stored = value;                                      \
  if (LIKELY(room >= (int32_t)(sizeof stored / sizeof *(to)))) memcpy(to, &stored, sizeof stored);   \
  else for (int lane = 0; lane < room; lane++) ((volatile __typeof__(*to) *)to)[lane] = stored[lane]
#endif
