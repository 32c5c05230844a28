/* What kernels call. A team is the threads that run one block of a launch: a warp, or a CUDA block. */
#ifndef NESSIE_CUDA_TEAMS_H
#define NESSIE_CUDA_TEAMS_H

#include "../c/scalars/scalars.h"

struct Failure {
  int32_t count, site, message, first, second;
};

struct Grid {
  Failure *failure;
  int32_t blocks;
};

#define DEVICE static __device__ __forceinline__
/* Without the second bound, ptxas spills registers to fit more blocks on a multiprocessor. */
#define KERNEL static __global__ __launch_bounds__(WORKGROUP_SIZE, 1) void

enum { WARP_BITS = 5, WARP_SIZE = 1 << WARP_BITS };
static const unsigned WHOLE_WARP = 0xffffffffu;

template <int TEAM_SIZE> DEVICE int32_t lane_index() { return threadIdx.x % TEAM_SIZE; }

template <int TEAM_SIZE> DEVICE int32_t block_index() {
  return blockIdx.x * (WORKGROUP_SIZE / TEAM_SIZE) + threadIdx.x / TEAM_SIZE;
}

/* If a team is one thread, each runs this many blocks, a CUDA block apart so that accesses coalesce. */
enum { ELEMENTS_PER_THREAD = 4 };

#define FOR_OWN_ELEMENTS(i, grid)                                                             \
  for (int32_t round = 0, i; round < ELEMENTS_PER_THREAD; round++)                            \
    if (i = (blockIdx.x * ELEMENTS_PER_THREAD + round) * WORKGROUP_SIZE + threadIdx.x,        \
        0 <= i && i < grid.blocks)

/* After a failure, vectors hold garbage, on which a thunk might crash or never end. */
DEVICE bool has_failed(Grid grid) { return *(volatile int32_t *)&grid.failure->count != 0; }

/* The thread then returns, or skips to its next barrier. The rest go on, towards results that nobody will read. */
DEVICE void record_failure(Grid grid, int32_t site, int32_t message, int32_t first, int32_t second) {
  Failure *failure = grid.failure;
  if (atomicExch(&failure->count, 1) != 0) return;
  failure->site = site, failure->message = message;
  failure->first = first, failure->second = second;
}

/* The value of `x` in another lane. */
template <class T> DEVICE T shuffle(T x, int32_t source) { return __shfl_sync(WHOLE_WARP, x, source); }

/* The same, if all lanes ask for one. */
DEVICE int32_t broadcast(int32_t x, int32_t source) { return shuffle(x, source); }

/* The sum of `x` over the lanes, in all of them. */
template <class T> DEVICE T butterfly_sum(T x) {
  for (int32_t distance = 1; distance < WARP_SIZE; distance *= 2)
    x += shuffle(x, lane_index<WARP_SIZE>() ^ distance);
  return x;
}

DEVICE int32_t sum_lanes(int32_t x) { return (int32_t)butterfly_sum((uint32_t)x); }
DEVICE int64_t sum_lanes(int64_t x) { return (int64_t)butterfly_sum((uint64_t)x); }

/* The lowest lane whose flag is set, or else WARP_SIZE. */
DEVICE int32_t first_vote(bool flag) { return __clz(__brev(__ballot_sync(WHOLE_WARP, flag))); }

/* What the first thread of a CUDA block gives, in all of them. It is a barrier too. */
DEVICE int32_t from_leader(int32_t x) {
  __shared__ int32_t announced;
  if (threadIdx.x == 0) announced = x;
  __syncthreads();
  x = announced;
  __syncthreads();
  return x;
}

/* The scalar whose bits these are. */
template <class T> DEVICE T from_words(int32_t low, int32_t high = 0) {
  const int32_t words[] = {low, high};
  T value;
  memcpy(&value, words, sizeof value);
  return value;
}

/* Compilers fuse `*` with `+` unless a flag forbids it, but never these products. */
#ifdef __CUDA_ARCH__
PRIMITIVE float mul_f32(float a, float b) { return __fmul_rn(a, b); }
PRIMITIVE double mul_f64(double a, double b) { return __dmul_rn(a, b); }
#else
PRIMITIVE float mul_f32(float a, float b) { volatile float product = a * b; return product; }
PRIMITIVE double mul_f64(double a, double b) { volatile double product = a * b; return product; }
#endif

PRIMITIVE float div_f32(float a, float b) { return a / b; }
PRIMITIVE double div_f64(double a, double b) { return a / b; }
PRIMITIVE double exp_f64(double a) { return exp(a); }
PRIMITIVE double ln_f64(double a) { return log(a); }

#endif
