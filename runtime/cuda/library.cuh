/* What a library needs from the CUDA runtime. Its thread pool is one thread. */
#ifndef NESSIE_LIBRARY_TARGET_H
#define NESSIE_LIBRARY_TARGET_H

#include "../c/library/state.h"
#include "vectors.cuh"

static int pool_size_for(int) { return 1; }
static void prepare_team(int) {}
static void begin_work(int) {}
static void end_work() {}

static void open_target() {
  cudaDeviceProp device;
  cudaError_t status = cudaGetDeviceProperties(&device, 0);
  if (status == cudaSuccess) return open_stream();
  const Site *where = begin_failure(-1);
  library.status = CANNOT_RUN;
  fprintf(failure_stream, "no CUDA GPU was found: %s",
          cudaGetErrorString(status));
  end_failure(where);
}

static void finish_part() { synchronise({}); }

/* Cleaning up must not fail in its turn. If the device is broken, the next call says so. */
static void ignore(cudaError_t) {}

/* Reads that were under way may have been bound for the stack of the call that failed. */
static void reset_target() {
  if (!stream) return;
  if (failure_record) ignore(cudaMemsetAsync(failure_record, 0, sizeof(Failure), stream));
  ignore(cudaStreamSynchronize(stream));
  staging.filled = staging.count = recent.count = 0;
  is_busy = false;
}

static void release_target(bool is_closing) {
  if (!stream || !is_closing) return;
  ignore(keep_in_pool(0));
  if (failure_record) ignore(give_back_block(failure_record, sizeof(Failure)));
  ignore(free_spare_blocks());
  ignore(cudaFreeHost(staging.memory));
  ignore(cudaStreamDestroy(stream));
  stream = NULL, failure_record = NULL, staging.memory = NULL;
}

static void copy_bytes(char *to, const char *from, size_t bytes) { memcpy(to, from, bytes); }
static void copy_to_host(Vector *vector) { download({vector}); }

/* A host copy may be one that a read never filled. Where there are two, the device's is whole. */
static void reset_references(Vector *vector) {
  vector->references = 0;
  if (vector->device) drop_host_copy(vector);
}

static void force_free(Vector *vector) {
  if (vector->device) ignore(give_back_block(vector->device, vector->bytes));
  if (vector->device) device_bytes.used -= vector->bytes;
  vector->device = NULL;
  vector->references = 1;
  release(vector);
}

#endif
