/* The C library, and the attributes of the runtime's functions. Every other header starts from this. */
#ifndef NESSIE_CORE_BASE_H
#define NESSIE_CORE_BASE_H

#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
/* Fused multiply-add changes geometric predicates, so only `--fast-math` turns it on, whatever the flags. */
#if defined(FAST_MATH) && defined(__clang__)
#pragma clang fp contract(fast)
#elif defined(FAST_MATH) && !defined(__cplusplus)
#pragma GCC optimize("fp-contract=fast")
#elif defined(__clang__)
#pragma clang fp contract(off)
#elif !defined(CONTRACTION_IS_OFF) && !defined(__cplusplus)
#pragma GCC optimize("fp-contract=off")
#endif

#include <math.h>
#include <pthread.h>
#include <sched.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

/* This text is C for the CPU and C++ for CUDA, where primitives are compiled for both sides. */
#ifdef __cplusplus
#include <cuda_runtime.h>

#include <initializer_list>
#define _Noreturn __attribute__((noreturn))
#define _Thread_local thread_local
#define PRIMITIVE static __host__ __device__ __forceinline__
#define NOINLINE_PRIMITIVE __host__ __device__ NOINLINE
#else
#include <stdatomic.h>
#define PRIMITIVE ALWAYS_INLINE
#define NOINLINE_PRIMITIVE NOINLINE
/* A name that macros paste into others must not be a macro itself. */
#ifdef bool
#undef bool
typedef _Bool bool;
#endif
#endif

/* A failure ends a program, but only one call of a library, which must then clean up. */
#ifdef LIBRARY
enum { IS_LIBRARY = true };
#else
enum { IS_LIBRARY = false };
#endif

/*
 * A program is one file, or is built in units: `src/backends/c/units.ts`. There the runtime's object
 * holds the NOINLINE functions and the GLOBAL variables, and the other units have their declarations.
 * So a variable is GLOBAL if generated code, or a function that is compiled with it, uses it.
 */
#ifdef SERVED /* Then the other units are in shared objects. */
#define VISIBILITY visibility("default")
#else
#define VISIBILITY visibility("hidden")
#endif
#if defined(RUNTIME_UNIT)
#define NOINLINE __attribute__((noinline, VISIBILITY))
#define GLOBAL __attribute__((VISIBILITY))
#elif defined(HOT_UNIT) || defined(COLD_UNIT)
#define NOINLINE extern __attribute__((VISIBILITY))
#define GLOBAL NOINLINE
#else
#define NOINLINE static __attribute__((noinline, unused))
#define GLOBAL static
#endif

/* In code that runs once, a call costs less than compiling a copy of the function would. */
#define ALWAYS_INLINE static inline __attribute__((always_inline, unused))
#ifdef COLD_UNIT
#define INLINE static __attribute__((noinline, unused))
#else
#define INLINE ALWAYS_INLINE
#endif

enum { MAX_THREADS = 1024 };

#define LIKELY(condition) __builtin_expect(!!(condition), 1)
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)

#endif
