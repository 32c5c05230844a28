/*
 * The emulator's stream and memory. Work is done as late as CUDA allows, so a missing wait shows.
 * Device memory is protected except while the stream runs, so the host faults if it touches any. It
 * starts as garbage, and AddressSanitizer knows the exact bounds and lifetime of each allocation.
 */
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

#include <functional>
#include <map>
#include <vector>

#include "emulator.h"

/* Null unless the program is linked with AddressSanitizer. */
extern "C" __attribute__((weak)) void __asan_poison_memory_region(const volatile void *, size_t);
extern "C" __attribute__((weak)) void __asan_unpoison_memory_region(const volatile void *, size_t);

struct Stream {
  std::vector<std::function<void()>> work;
};

namespace {

const size_t ARENA_BYTES = size_t(1) << 36, RED_ZONE = 256, LONGEST_QUEUE = 1024;

char *const arena = (char *)mmap(nullptr, ARENA_BYTES, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
size_t arena_used, live_bytes;
std::map<const char *, size_t> allocations;
std::map<size_t, std::vector<char *>> free_lists;

size_t device_bytes() {
  const char *megabytes = getenv("EMULATOR_MEGABYTES");
  return size_t(megabytes ? atol(megabytes) : 8192) << 20;
}

/* `EMULATOR_CARD` is `fraction`, without memory pools; `consumer`, with slow doubles; or `old`, without our code. */
bool is_card(const char *kind) {
  const char *card = getenv("EMULATOR_CARD");
  return card && !strcmp(card, kind);
}

Stream *the_stream;

size_t room_for(size_t bytes) {
  size_t step = RED_ZONE;
  while (8 * step < bytes) step *= 2;
  return (bytes + RED_ZONE + step - 1) / step * step;
}

/* Whether all the bytes lie in one live allocation. */
bool is_allocated(const void *start, size_t bytes) {
  auto after = allocations.upper_bound((const char *)start);
  if (after == allocations.begin()) return false;
  auto [base, size] = *--after;
  return (const char *)start + bytes <= base + size;
}

bool is_in_arena(const void *pointer) { return pointer >= arena && pointer < arena + ARENA_BYTES; }

void drain(Stream *stream) {
  if (stream->work.empty()) return;
  if (mprotect(arena, arena_used, PROT_READ | PROT_WRITE)) emulator::fault("cannot map device memory");
  for (auto &step : stream->work) step();
  stream->work.clear();
  if (mprotect(arena, arena_used, PROT_NONE)) emulator::fault("cannot protect device memory");
}

cudaError_t enqueue(Stream *stream, std::function<void()> step) {
  if (!stream) return cudaErrorInvalidValue;
  stream->work.push_back(std::move(step));
  if (stream->work.size() == LONGEST_QUEUE) drain(stream);
  return cudaSuccess;
}

}  // namespace

void emulator::fault(const char *what) {
  fprintf(stderr, "CUDA emulator: %s\n", what);
  abort();
}

bool emulator::is_device_memory(const void *pointer) { return is_allocated(pointer, 0); }

cudaError_t emulator::launch(const cudaLaunchConfig_t *config, void (*run)(void *), const void *closure, size_t bytes) {
  unsigned blocks = config->gridDim.x, size = config->blockDim.x;
  if (!is_valid_grid(blocks, size) || bytes > 4096) return cudaErrorInvalidConfiguration;
  std::vector<char> copy((const char *)closure, (const char *)closure + bytes);
  return enqueue(config->stream, [=]() mutable { run_grid(blocks, size, run, copy.data()); });
}

const char *cudaGetErrorString(cudaError_t status) {
  const char *texts[] = {"no error", "invalid argument", "out of memory", "invalid configuration argument"};
  return texts[status];
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp *properties, int device) {
  *properties = {"an emulator of CUDA on the CPU"};
  return device == 0 ? cudaSuccess : cudaErrorInvalidValue;
}

cudaError_t cudaDeviceGetAttribute(int *value, cudaDeviceAttr attribute, int) {
  *value = attribute == cudaDevAttrMemoryPoolsSupported ? !is_card("fraction") : is_card("consumer") ? 64 : 2;
  return cudaSuccess;
}

cudaError_t cudaFuncGetAttributes(cudaFuncAttributes *, void (*)()) { return is_card("old") ? cudaErrorInvalidValue : cudaSuccess; }

cudaError_t cudaStreamCreateWithFlags(cudaStream_t *stream, unsigned) { return *stream = the_stream = new Stream, cudaSuccess; }
cudaError_t cudaStreamSynchronize(cudaStream_t stream) { return drain(stream), cudaSuccess; }

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
  if (!allocations.empty()) emulator::fault("device memory has leaked");
  drain(stream);
  delete stream;
  return cudaSuccess;
}

cudaError_t cudaDeviceGetDefaultMemPool(cudaMemPool_t *pool, int) { return *pool = nullptr, is_card("fraction") ? cudaErrorInvalidValue : cudaSuccess; }
cudaError_t cudaMemPoolSetAttribute(cudaMemPool_t, cudaMemPoolAttr, void *) { return cudaSuccess; }
cudaError_t cudaMallocHost(void **memory, size_t bytes) { return (*memory = malloc(bytes)) ? cudaSuccess : cudaErrorMemoryAllocation; }
cudaError_t cudaFreeHost(void *memory) { return free(memory), cudaSuccess; }

static cudaError_t allocate(void **result, size_t bytes, cudaStream_t stream) {
  static const size_t capacity = device_bytes();
  size_t room = room_for(bytes);
  auto &list = free_lists[room];
  if (arena == MAP_FAILED || live_bytes + bytes > capacity || arena_used + room > ARENA_BYTES) return cudaErrorMemoryAllocation;
  if (list.empty()) list.push_back(arena + arena_used), arena_used += room;
  char *memory = list.back();
  list.pop_back();
  live_bytes += allocations[memory] = bytes;
  *result = memory;
  return enqueue(stream, [=] {
    if (__asan_poison_memory_region) __asan_poison_memory_region(memory, room), __asan_unpoison_memory_region(memory, bytes);
    memset(memory, 0xa5, bytes);
  });
}

static cudaError_t deallocate(void *memory, cudaStream_t stream) {
  auto found = allocations.find((char *)memory);
  if (found == allocations.end()) return cudaErrorInvalidValue;
  size_t room = room_for(found->second);
  live_bytes -= found->second;
  allocations.erase(found);
  free_lists[room].push_back((char *)memory);
  return enqueue(stream, [=] {
    if (__asan_poison_memory_region) __asan_poison_memory_region(memory, room);
  });
}

cudaError_t cudaMallocAsync(void **result, size_t bytes, cudaStream_t stream) {
  return is_card("fraction") ? cudaErrorInvalidValue : allocate(result, bytes, stream);
}

cudaError_t cudaFreeAsync(void *memory, cudaStream_t stream) {
  return is_card("fraction") ? cudaErrorInvalidValue : deallocate(memory, stream);
}

cudaError_t cudaMemGetInfo(size_t *free, size_t *total) { return *free = (*total = device_bytes()) - live_bytes, cudaSuccess; }
cudaError_t cudaMalloc(void **result, size_t bytes) { return allocate(result, bytes, the_stream); }
cudaError_t cudaFree(void *memory) { return deallocate(memory, the_stream); }

cudaError_t cudaMemsetAsync(void *memory, int value, size_t bytes, cudaStream_t stream) {
  return is_allocated(memory, bytes) ? enqueue(stream, [=] { memset(memory, value, bytes); }) : cudaErrorInvalidValue;
}

cudaError_t cudaMemcpyAsync(void *to, const void *from, size_t bytes, cudaMemcpyKind kind, cudaStream_t stream) {
  bool is_target_right = kind == cudaMemcpyDeviceToHost ? !is_in_arena(to) : is_allocated(to, bytes);
  bool is_source_right = kind == cudaMemcpyHostToDevice ? !is_in_arena(from) : is_allocated(from, bytes);
  if (!is_target_right || !is_source_right) return cudaErrorInvalidValue;
  if (kind != cudaMemcpyHostToDevice) return enqueue(stream, [=] { memcpy(to, from, bytes); });
  std::vector<char> staged((const char *)from, (const char *)from + bytes);
  return enqueue(stream, [to, staged = std::move(staged)] { std::copy(staged.begin(), staged.end(), (char *)to); });
}
