/* A stand-in for the part of CUDA that generated programs use. The .cpp files say how it behaves. */
#pragma once
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define __host__
#define __device__
#define __global__
#define __forceinline__ inline
#define __launch_bounds__(...)
/* One block runs at a time, and at its start finds here whatever the last one left. */
#define __shared__ static __attribute__((section("shared_memory")))

enum cudaError_t { cudaSuccess, cudaErrorInvalidValue, cudaErrorMemoryAllocation, cudaErrorInvalidConfiguration };
enum cudaMemcpyKind { cudaMemcpyHostToDevice = 1, cudaMemcpyDeviceToHost, cudaMemcpyDeviceToDevice };
enum cudaDeviceAttr { cudaDevAttrMemoryPoolsSupported, cudaDevAttrSingleToDoublePrecisionPerfRatio };
enum cudaMemPoolAttr { cudaMemPoolAttrReleaseThreshold };
enum { cudaStreamNonBlocking = 1 };
typedef struct Stream *cudaStream_t;
typedef struct Pool *cudaMemPool_t;

struct dim3 {
  unsigned x;
  constexpr dim3(unsigned x = 1) : x(x) {}
};

struct cudaDeviceProp {
  char name[256];
};

struct cudaFuncAttributes {};

struct cudaLaunchConfig_t {
  dim3 gridDim, blockDim;
  cudaStream_t stream;
};

extern dim3 threadIdx, blockIdx;

const char *cudaGetErrorString(cudaError_t);
#define MUST_BE_CHECKED __attribute__((warn_unused_result)) cudaError_t
MUST_BE_CHECKED cudaGetDeviceProperties(cudaDeviceProp *, int device);
MUST_BE_CHECKED cudaDeviceGetAttribute(int *value, cudaDeviceAttr, int device);
MUST_BE_CHECKED cudaFuncGetAttributes(cudaFuncAttributes *, void (*kernel)());
MUST_BE_CHECKED cudaMemGetInfo(size_t *free, size_t *total);
MUST_BE_CHECKED cudaMalloc(void **, size_t bytes);
MUST_BE_CHECKED cudaFree(void *);
MUST_BE_CHECKED cudaStreamCreateWithFlags(cudaStream_t *, unsigned flags);
MUST_BE_CHECKED cudaStreamSynchronize(cudaStream_t);
MUST_BE_CHECKED cudaStreamDestroy(cudaStream_t);
MUST_BE_CHECKED cudaDeviceGetDefaultMemPool(cudaMemPool_t *, int device);
MUST_BE_CHECKED cudaMemPoolSetAttribute(cudaMemPool_t, cudaMemPoolAttr, void *value);
MUST_BE_CHECKED cudaMallocAsync(void **, size_t bytes, cudaStream_t);
MUST_BE_CHECKED cudaFreeAsync(void *, cudaStream_t);
MUST_BE_CHECKED cudaMallocHost(void **, size_t bytes);
MUST_BE_CHECKED cudaFreeHost(void *);
MUST_BE_CHECKED cudaMemsetAsync(void *, int value, size_t bytes, cudaStream_t);
MUST_BE_CHECKED cudaMemcpyAsync(void *to, const void *from, size_t bytes, cudaMemcpyKind, cudaStream_t);

namespace emulator {

bool is_device_memory(const void *);
/* `run` is called in every thread, with a copy of the closure. */
cudaError_t launch(const cudaLaunchConfig_t *, void (*run)(void *), const void *closure, size_t bytes);
uint64_t shuffle(unsigned mask, uint64_t value, int source);
/* Lets other threads run, as they may at any time. */
void yield();

template <class T> bool is_valid_argument(T) { return true; }
template <class T> bool is_valid_argument(T *pointer) { return is_device_memory(pointer); }

}  // namespace emulator

template <class... Params, class... Args>
MUST_BE_CHECKED cudaLaunchKernelEx(const cudaLaunchConfig_t *config, void (*kernel)(Params...), Args... args) {
  if (!(emulator::is_valid_argument(args) && ...)) return cudaErrorInvalidValue;
  auto call = [=] { kernel(args...); };
  return emulator::launch(config, [](void *copy) { (*(decltype(call) *)copy)(); }, &call, sizeof call);
}

void __syncthreads();
unsigned __ballot_sync(unsigned mask, int flag);

template <class T> T __shfl_sync(unsigned mask, T value, int source) {
  uint64_t bits = 0;
  memcpy(&bits, &value, sizeof value);
  bits = emulator::shuffle(mask, bits, source);
  memcpy(&value, &bits, sizeof value);
  return value;
}

#define ATOMIC(name, combined)           \
  inline int name(int *cell, int value) { \
    emulator::yield();                    \
    int old = *cell;                      \
    *cell = (combined);                   \
    return old;                           \
  }
ATOMIC(atomicExch, value)
ATOMIC(atomicAdd, (int)((unsigned)old + (unsigned)value))
ATOMIC(atomicMax, value > old ? value : old)
ATOMIC(atomicMin, value < old ? value : old)
ATOMIC(atomicAnd, value & old)
ATOMIC(atomicOr, value | old)
ATOMIC(atomicXor, value ^ old)
#undef ATOMIC

inline int __popc(unsigned x) { return __builtin_popcount(x); }
inline int __clz(unsigned x) { return x ? __builtin_clz(x) : 32; }

inline unsigned __brev(unsigned x) {
  x = (x >> 1 & 0x55555555) | (x & 0x55555555) << 1;
  x = (x >> 2 & 0x33333333) | (x & 0x33333333) << 2;
  return __builtin_bswap32((x >> 4 & 0x0f0f0f0f) | (x & 0x0f0f0f0f) << 4);
}
