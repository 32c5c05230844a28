/*
 * Reference-counted vectors. The contents are on the host, on the device or both, and move only when
 * the other side needs them. `runtime/webgpu/runtime.ts` follows the same policy.
 */
#ifndef NESSIE_VECTORS_H
#define NESSIE_VECTORS_H

#include "../c/vectors/live-lists.h"
#include "stream.cuh"

struct Vector {
  int32_t references, length, element_size;
  size_t bytes;
  char *host, *device;
  Link link;
};

typedef std::initializer_list<Vector *> Vectors;

/* Moving this many elements costs about as much as one trip to the device. */
enum { ELEMENTS_PER_TRIP = 16384 };

/* Kept for the program: see `src/backends/skeletons/gpu/residency.ts`. */
static int32_t needless_round_trips;
INLINE int32_t round_trips() { return needless_round_trips; }
INLINE void set_round_trips(int32_t trips) { needless_round_trips = trips; }

static void *allocate_on_host(size_t bytes) {
  void *memory = malloc(bytes);
  if (!memory) fail_with(-1, "out of memory: could not allocate \1 MB more", (int32_t)(bytes >> 20) + 1, 0);
  return memory;
}

NOINLINE Vector *allocate(int32_t count, int32_t element_size) {
  Vector *vector = (Vector *)allocate_on_host(sizeof(Vector));
  *vector = {1, count, element_size, (size_t)max_i32(count, 1) * element_size, NULL, NULL, {}};
  link_live(&vector->link);
  return vector;
}

INLINE int32_t length(Vector *vector) { return vector->length; }
INLINE bool is_remote(Vector *vector) { return vector->device && !vector->host; }
INLINE size_t bytes_of(Vector *vector, int32_t count) { return (size_t)count * vector->element_size; }

static void add_host_copy(Vector *vector) {
  vector->host = (char *)allocate_on_host(vector->bytes);
  count_bytes(vector->bytes);
}

static void drop_host_copy(Vector *vector) {
  if (vector->host) count_bytes(-(long long)vector->bytes);
  free(vector->host);
  vector->host = NULL;
}

/* A read-back also brings so many vectors of up to this length. They are mostly sizes, which the host needs next. */
enum { BROUGHT_ALONG = 16, LONGEST_BROUGHT_ALONG = 4096 };

/* Those of the short vectors on the device that were written last. */
static struct {
  Vector *vectors[BROUGHT_ALONG];
  int count;
} recent;

static void forget(Vector *vector) {
  int kept = 0;
  for (int k = 0; k < recent.count; k++)
    if (recent.vectors[k] != vector) recent.vectors[kept++] = recent.vectors[k];
  recent.count = kept;
}

static void note_written(Vector *vector) {
  if (vector->length > LONGEST_BROUGHT_ALONG) return;
  forget(vector);
  if (recent.count == BROUGHT_ALONG) forget(recent.vectors[0]);
  recent.vectors[recent.count++] = vector;
}

static void drop_device_copy(Vector *vector) {
  if (!vector->device) return;
  forget(vector);
  device_bytes.used -= vector->bytes;
  count_bytes(-(long long)vector->bytes);
  CHECK(give_back_block, vector->device, vector->bytes);
  vector->device = NULL;
}

INLINE void retain(Vector *vector) { vector->references++; }

NOINLINE void release(Vector *vector) {
  if (--vector->references > 0) return;
  drop_host_copy(vector);
  drop_device_copy(vector);
  unlink_live(&vector->link);
  free(vector);
}

enum Access { READ, WRITE };

/* A kernel with no work is given nothing of a vector that is on the device. */
NOINLINE void *host_elements(Vector *vector, Access access) {
  if (is_remote(vector)) return NULL;
  if (access == WRITE) drop_device_copy(vector);
  if (!vector->host) add_host_copy(vector);
  return vector->host;
}

#define INTS(vector) ((int32_t *)host_elements(vector, READ))
#define LONGS(vector) ((int64_t *)host_elements(vector, READ))
#define FLOATS(vector) ((float *)host_elements(vector, READ))
#define DOUBLES(vector) ((double *)host_elements(vector, READ))
#define BOOLS(vector) ((uint8_t *)host_elements(vector, READ))

INLINE int32_t int_at(Vector *vector, int32_t index) { return vector->element_size == 1 ? BOOLS(vector)[index] : INTS(vector)[index]; }

NOINLINE void *device_elements(Vector *vector, Access access) {
  if (!vector->device) {
    vector->device = (char *)allocate_on_device(vector->bytes);
    count_bytes(vector->bytes);
    /* CUDA has read pageable memory by the time this returns. */
    if (vector->host)
      CHECK(cudaMemcpyAsync, vector->device, vector->host, bytes_of(vector, vector->length), cudaMemcpyHostToDevice, stream);
  }
  if (access == WRITE) drop_host_copy(vector), note_written(vector);
  return vector->device;
}

template <class T> static const T *reading(Vector *vector) { return (T *)device_elements(vector, READ); }
template <class T> static T *writing(Vector *vector) { return (T *)device_elements(vector, WRITE); }

template <class T> static Vector *literal(std::initializer_list<T> values) {
  Vector *vector = allocate((int32_t)values.size(), sizeof(T));
  T *next = (T *)host_elements(vector, WRITE);
  for (T value : values) *next++ = value;
  return vector;
}

static bool start_download(Vector *vector) {
  if (!is_remote(vector)) return false;
  add_host_copy(vector);
  start_read(vector->host, vector->device, bytes_of(vector, vector->length));
  return true;
}

static void finish_downloads() {
  while (recent.count > 0) start_download(recent.vectors[--recent.count]);
  finish_reads();
}

/* Brings the vectors to the host in one read-back, if any is not there. */
NOINLINE void download(Vectors vectors) {
  bool any = false;
  for (Vector *vector : vectors) any |= start_download(vector);
  if (any) finish_downloads();
}

/* Comes before any effect, since a failure on the device must be reported instead of it. */
NOINLINE void synchronise(Vectors needed) {
  download(needed);
  if (is_busy) finish_downloads();
}

/* How many elements are only on the device, counting at least one for each such vector. */
NOINLINE int32_t remote_elements(Vectors vectors) {
  long long total = 0;
  for (Vector *vector : vectors) total += !is_remote(vector) ? 0 : vector->length ? vector->length : 1;
  return total < INT32_MAX ? (int32_t)total : INT32_MAX;
}

/* One element, for the host. */
template <class T> static T fetch(Vector *vector, int32_t index) {
  if (vector->length <= LONGEST_BROUGHT_ALONG) download({vector});
  if (!is_remote(vector)) return ((T *)host_elements(vector, READ))[index];
  T value;
  start_read(&value, (T *)vector->device + index, sizeof value);
  finish_reads();
  return value;
}

NOINLINE void copy(Vector *to, int32_t at, Vector *from, int32_t start, int32_t count) {
  if (count == 0) return;
  size_t target = bytes_of(to, at), source = bytes_of(from, start), bytes = bytes_of(from, count);
  if (from->host && !to->device && (!from->device || to->length <= ELEMENTS_PER_TRIP)) {
    memcpy((char *)host_elements(to, WRITE) + target, from->host + source, bytes);
  } else {
    CHECK(cudaMemcpyAsync, writing<char>(to) + target, reading<char>(from) + source, bytes, cudaMemcpyDeviceToDevice, stream);
    is_busy = true;
  }
}

NOINLINE void clear(Vector *vector) { CHECK(cudaMemsetAsync, writing<char>(vector), 0, vector->bytes, stream); }

NOINLINE Vector *move_to_new(Vector *vector, int32_t start, int32_t count) {
  Vector *fresh = allocate(count, vector->element_size);
  copy(fresh, 0, vector, start, count);
  release(vector);
  return fresh;
}

INLINE Vector *own(Vector *vector, int32_t start, int32_t count) {
  return vector->references == 1 && start == 0 ? vector : move_to_new(vector, start, count);
}

NOINLINE Vector *truncate_vector(Vector *vector, int32_t count) {
  if (vector->length > ELEMENTS_PER_TRIP && count < vector->length / 4) return move_to_new(vector, 0, count);
  vector->length = count;
  return vector;
}

#endif
