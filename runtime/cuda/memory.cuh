/*
 * Device memory, in the order of the one stream. It comes from the driver's pool, or on a device that has
 * none, such as a fraction of a GPU in a cloud, from `cudaMalloc` and a list of spare blocks: `cudaFree` waits.
 */
#ifndef NESSIE_CUDA_MEMORY_H
#define NESSIE_CUDA_MEMORY_H

#include "../c/core/base.h"

enum { MAX_SPARE_BLOCKS = 256 };

static cudaStream_t stream;

static struct {
  bool has_pool;
  int count;
  struct {
    void *start;
    size_t bytes;
  } spare[MAX_SPARE_BLOCKS];
} device_heap;

/* By default the pool gives its free memory back to the system at every wait. */
static cudaError_t keep_in_pool(uint64_t bytes) {
  if (!device_heap.has_pool) return cudaSuccess;
  cudaMemPool_t pool;
  cudaError_t status = cudaDeviceGetDefaultMemPool(&pool, 0);
  return status != cudaSuccess ? status : cudaMemPoolSetAttribute(pool, cudaMemPoolAttrReleaseThreshold, &bytes);
}

static cudaError_t free_spare_blocks() {
  cudaError_t status = cudaStreamSynchronize(stream);
  while (status == cudaSuccess && device_heap.count > 0) status = cudaFree(device_heap.spare[--device_heap.count].start);
  return status;
}

/* Rounding up to an eighth of a power of two lets a block serve the next, similar request. */
static size_t block_bytes(size_t bytes) {
  const size_t alignment = 256, power = (size_t)1 << (63 - __builtin_clzll(bytes));
  size_t step = power / 8 > alignment ? power / 8 : alignment;
  return (bytes + step - 1) & ~(step - 1);
}

static cudaError_t take_block(void **start, size_t bytes) {
  if (device_heap.has_pool) return cudaMallocAsync(start, bytes, stream);
  bytes = block_bytes(bytes);
  for (int k = 0; k < device_heap.count; k++) {
    if (device_heap.spare[k].bytes != bytes) continue;
    *start = device_heap.spare[k].start;
    device_heap.spare[k] = device_heap.spare[--device_heap.count];
    return cudaSuccess;
  }
  cudaError_t status = cudaMalloc(start, bytes);
  if (status == cudaErrorMemoryAllocation && (status = free_spare_blocks()) == cudaSuccess) status = cudaMalloc(start, bytes);
  return status;
}

static cudaError_t give_back_block(void *start, size_t bytes) {
  if (device_heap.has_pool) return cudaFreeAsync(start, stream);
  cudaError_t status = device_heap.count == MAX_SPARE_BLOCKS ? free_spare_blocks() : cudaSuccess;
  if (status == cudaSuccess) device_heap.spare[device_heap.count++] = {start, block_bytes(bytes)};
  return status;
}

#endif
