/*
 * Runs a grid on one CPU thread, with a fibre for each thread of a block. A thread runs until it
 * must wait, and a warp until it reaches a barrier, so they drift as far apart as CUDA allows.
 * EMULATOR_ORDER is the order of blocks, warps and lanes: forward, backward or shuffled. When they are shuffled,
 * some blocks also stall at a barrier until several later ones have ended, which no kernel may mind.
 */
#include <stdlib.h>
#include <sys/mman.h>
#include <ucontext.h>

#include <algorithm>
#include <numeric>
#include <random>
#include <vector>

#include "emulator.h"

dim3 threadIdx, blockIdx;

/* The linker gathers all `__shared__` variables between these, if there are any. */
extern __attribute__((weak)) char __start_shared_memory[], __stop_shared_memory[];

namespace {

enum { WARP = 32, MOST_THREADS = 1024, STACK_BYTES = 1 << 20 };
/* So many blocks can be under way. One in four stalls, at one of its first few barriers. */
enum { RESIDENT = 3, STALLING = 4, EARLY_BARRIERS = 8 };
enum State { READY, AT_SHUFFLE, AT_BALLOT, AT_BARRIER, EXITED };

struct Thread {
  void *resume[5];
  bool has_started;
  State state;
  /* The call at which it waits, what it offers there, and what it gets. */
  const void *site;
  uint64_t offer, answer;
  int source;
};

struct Block {
  Thread threads[MOST_THREADS];
  bool is_stalled;
  unsigned index;
  std::vector<char> shared;
} resident[RESIDENT];

Thread *threads;
const char *const order = getenv("EMULATOR_ORDER") ?: "shuffled";
std::minstd_rand dice;

void *scheduler[5];
void (*kernel)(void *);
void *arguments;

__attribute__((noipa)) void jump(void **to) { __builtin_longjmp(to, 1); }

/* swapcontext would make a system call at every switch. */
__attribute__((noipa)) void transfer(void **from, void **to) {
  if (!__builtin_setjmp(from)) jump(to);
}

uint64_t wait(State state, const void *site, uint64_t offer = 0, int source = 0) {
  Thread &self = threads[threadIdx.x];
  self.state = state, self.site = site, self.offer = offer, self.source = source;
  transfer(self.resume, scheduler);
  return self.answer;
}

void serve() {
  for (;;) kernel(arguments), wait(EXITED, nullptr);
}

__attribute__((noipa)) void create_fibre() {
  static ucontext_t context;
  getcontext(&context);
  void *stack = mmap(nullptr, STACK_BYTES, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (stack == MAP_FAILED || mprotect(stack, 4096, PROT_NONE)) emulator::fault("cannot make a stack");
  /* Stacks that all ended at the same offset would fight over a few sets of the cache. */
  context.uc_stack = {stack, 0, STACK_BYTES - threadIdx.x * 320};
  makecontext(&context, serve, 0);
  setcontext(&context);
}

__attribute__((noipa)) void resume(unsigned index) {
  Thread &thread = threads[threadIdx.x = index];
  if (thread.has_started) return transfer(scheduler, thread.resume);
  thread.has_started = true;
  if (!__builtin_setjmp(scheduler)) create_fibre();
}

std::vector<unsigned> in_order(unsigned count) {
  std::vector<unsigned> indices(count);
  std::iota(indices.begin(), indices.end(), 0);
  if (!strcmp(order, "backward")) std::reverse(indices.begin(), indices.end());
  else if (!strcmp(order, "shuffled")) std::shuffle(indices.begin(), indices.end(), dice);
  else if (strcmp(order, "forward")) emulator::fault("EMULATOR_ORDER must be forward, backward or shuffled");
  return indices;
}

/* Gives one of the threads that have not exited, all of which must be waiting at the same call. */
const Thread *meeting(const Thread *group, unsigned count) {
  const Thread *found = nullptr;
  for (const Thread *thread = group; thread < group + count; thread++) {
    if (thread->state == EXITED) continue;
    if (found && (found->state != thread->state || found->site != thread->site))
      emulator::fault("threads wait for each other at different shuffles, votes or barriers");
    found = thread;
  }
  return found;
}

/* Until all its lanes have exited or are at a barrier. */
void run_warp(unsigned first) {
  Thread *lanes = threads + first;
  const std::vector<unsigned> order = in_order(WARP);
  for (;;) {
    for (bool is_moving = true; is_moving;) {
      is_moving = false;
      for (unsigned lane : order) {
        if (lanes[lane].state == READY) resume(first + lane);
        is_moving |= lanes[lane].state == READY;
      }
    }
    const Thread *waiting = meeting(lanes, WARP);
    if (!waiting || waiting->state == AT_BARRIER) return;
    uint64_t votes = 0;
    for (int lane = 0; lane < WARP; lane++) votes |= uint64_t(lanes[lane].state == AT_BALLOT && lanes[lane].offer) << lane;
    for (Thread *lane = lanes; lane < lanes + WARP; lane++) {
      if (lane->state == EXITED) continue;
      lane->answer = lane->state == AT_BALLOT ? votes : lanes[lane->source % WARP].offer;
      lane->state = READY;
    }
  }
}

/* Not by `memcpy`, which AddressSanitizer would stop at the gaps between arrays. */
void copy_shared(volatile char *to, const char *from) {
  for (ptrdiff_t k = 0; k < __stop_shared_memory - __start_shared_memory; k++) to[k] = from[k];
}

/* Until it ends, or has passed so many barriers. */
void run_block(Block &block, unsigned size, unsigned barriers) {
  threads = block.threads, blockIdx.x = block.index;
  if (block.is_stalled) copy_shared(__start_shared_memory, block.shared.data());
  for (block.is_stalled = false;; barriers--) {
    for (unsigned k = 0; k < size; k++) threads[k].state = READY;
    for (unsigned warp : in_order(size / WARP)) run_warp(warp * WARP);
    if (!meeting(threads, size)) return;
    for (unsigned k = 0; k < size; k++)
      if (threads[k].state == EXITED) emulator::fault("a thread has exited while others wait at a barrier");
    if (barriers == 0) break;
  }
  block.is_stalled = true;
  block.shared.resize(__stop_shared_memory - __start_shared_memory);
  copy_shared(block.shared.data(), __start_shared_memory);
}

void expect_whole_warp(unsigned mask) {
  if (mask != ~0u) emulator::fault("only whole warps can shuffle and vote");
}

}  // namespace

void __syncthreads() { wait(AT_BARRIER, __builtin_return_address(0)); }

unsigned __ballot_sync(unsigned mask, int flag) {
  expect_whole_warp(mask);
  return wait(AT_BALLOT, __builtin_return_address(0), flag != 0);
}

uint64_t emulator::shuffle(unsigned mask, uint64_t value, int source) {
  expect_whole_warp(mask);
  if (source < 0 || source >= WARP) fault("a shuffle names a lane that does not exist");
  return wait(AT_SHUFFLE, __builtin_return_address(0), value, source);
}

void emulator::yield() { wait(READY, nullptr); }

bool emulator::is_valid_grid(unsigned blocks, unsigned size) {
  return blocks > 0 && blocks <= INT32_MAX && size > 0 && size <= MOST_THREADS && size % WARP == 0;
}

void emulator::run_grid(unsigned blocks, unsigned size, void (*run)(void *), void *closure) {
  kernel = run, arguments = closure;
  const bool stalls = blocks > 1 && !strcmp(order, "shuffled");
  for (unsigned index : in_order(blocks)) {
    Block &block = resident[stalls ? dice() % RESIDENT : 0];
    if (block.is_stalled) run_block(block, size, ~0u);
    block.index = index;
    run_block(block, size, stalls && dice() % STALLING == 0 ? dice() % EARLY_BARRIERS : ~0u);
  }
  for (Block &block : resident)
    if (block.is_stalled) run_block(block, size, ~0u);
}
