/* The device as one stream: pooled memory, launches, copies and read-backs, each of them checked. */
#ifndef NESSIE_CUDA_STREAM_H
#define NESSIE_CUDA_STREAM_H

#include "../c/core/failure.h"
#include "memory.cuh"
#include "teams.cuh"

static Failure *failure_record;
/* Whether anything has been launched since the failure record was last read. */
static bool is_busy;

static struct {
  long long kernels, dispatches, readbacks, live_bytes, peak_bytes;
} stats;

static void check_call(cudaError_t status, const char *call) {
  if (status == cudaSuccess) return;
  const Site *where = begin_failure(-1);
  if (status == cudaErrorMemoryAllocation) fputs("the device is out of memory", failure_stream);
  else fprintf(failure_stream, "%s failed: %s", call, cudaGetErrorString(status));
  end_failure(where);
}

#define CHECK(function, ...) check_call(function(__VA_ARGS__), #function)

static void count_bytes(long long bytes) {
  stats.live_bytes += bytes;
  if (stats.live_bytes > stats.peak_bytes) stats.peak_bytes = stats.live_bytes;
}

INLINE void count_kernel() { stats.kernels++; }

/* In bytes: what vectors take on the device, what was free there at first, and what the user allows. */
static struct {
  size_t used, offered, limit = SIZE_MAX;
} device_bytes;

INLINE void limit_memory(int32_t kibibytes) { device_bytes.limit = (size_t)kibibytes << 10; }

/* About how many a large GPU runs at once. */
INLINE int32_t resident_workgroups() { return 1024; }

/* In words. The rest of what was free is left to the pool's fragments, and to other programs. */
INLINE int32_t room() {
  size_t most = device_bytes.offered / 4 * 3 < device_bytes.limit ? device_bytes.offered / 4 * 3 : device_bytes.limit;
  size_t words = most < device_bytes.used ? 0 : (most - device_bytes.used) / 4;
  return words < INT32_MAX ? (int32_t)words : INT32_MAX;
}

static void *allocate_on_device(size_t bytes) {
  if (device_bytes.used + bytes > device_bytes.limit)
    fail_with(-1, "this needs \1 MiB on the device or more, and --memory-limit allows \2 MiB",
              (int32_t)((device_bytes.used + bytes - 1) >> 20) + 1, (int32_t)((device_bytes.limit - 1) >> 20) + 1);
  void *memory;
  check_call(take_block(&memory, bytes), "allocating on the device");
  device_bytes.used += bytes;
  return memory;
}

template <int TEAM_SIZE, class... Params, class... Args>
static void launch(void (*kernel)(Grid, Params...), int32_t blocks, Args... args) {
  cudaLaunchConfig_t config = {};
  const int32_t per_group = WORKGROUP_SIZE / TEAM_SIZE * (TEAM_SIZE == 1 ? ELEMENTS_PER_THREAD : 1);
  config.gridDim = dim3((blocks - 1) / per_group + 1);
  config.blockDim = dim3(WORKGROUP_SIZE);
  config.stream = stream;
  CHECK(cudaLaunchKernelEx, &config, kernel, Grid{failure_record, blocks}, args...);
  stats.dispatches++;
  is_busy = true;
}

/* Short reads land in page-locked memory, so that any number of them cost one wait. */
enum { STAGING_BYTES = 1 << 19, MAX_STAGED_READS = 64 };

static struct {
  char *memory;
  size_t filled;
  int count;
  struct {
    void *to;
    size_t bytes;
  } reads[MAX_STAGED_READS];
} staging;

/* The bytes arrive by the end of the next `finish_reads`. */
static void start_read(void *to, const void *from, size_t bytes) {
  if (staging.count < MAX_STAGED_READS && staging.filled + bytes <= STAGING_BYTES) {
    staging.reads[staging.count++] = {to, bytes};
    to = staging.memory + staging.filled;
    staging.filled += bytes;
  }
  CHECK(cudaMemcpyAsync, to, from, bytes, cudaMemcpyDeviceToHost, stream);
}

/* Waits for the device, and reports any failure on it. */
static void finish_reads() {
  Failure failure;
  start_read(&failure, failure_record, sizeof failure);
  CHECK(cudaStreamSynchronize, stream);
  const char *next = staging.memory;
  for (int k = 0; k < staging.count; next += staging.reads[k++].bytes)
    memcpy(staging.reads[k].to, next, staging.reads[k].bytes);
  staging.filled = staging.count = 0;
  stats.readbacks++;
  is_busy = false;
  if (failure.count) fail(failure.site, failure.message, failure.first, failure.second);
}

static void open_stream() {
  CHECK(cudaStreamCreateWithFlags, &stream, cudaStreamNonBlocking);
  int has_pool;
  CHECK(cudaDeviceGetAttribute, &has_pool, cudaDevAttrMemoryPoolsSupported, 0);
  device_heap.has_pool = has_pool;
  CHECK(keep_in_pool, UINT64_MAX);
  size_t total;
  device_bytes.used = 0;
  CHECK(cudaMemGetInfo, &device_bytes.offered, &total);
  CHECK(cudaMallocHost, (void **)&staging.memory, STAGING_BYTES);
  failure_record = (Failure *)allocate_on_device(sizeof(Failure));
  CHECK(cudaMemsetAsync, failure_record, 0, sizeof(Failure), stream);
}

NOINLINE void close_stream() {
  CHECK(give_back_block, failure_record, sizeof(Failure));
  check_call(free_spare_blocks(), "freeing on the device");
  CHECK(cudaFreeHost, staging.memory);
  CHECK(cudaStreamDestroy, stream);
}

#endif
