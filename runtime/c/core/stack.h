/* The depth of recursion, and the size of stacks. */
#ifndef NESSIE_CORE_STACK_H
#define NESSIE_CORE_STACK_H

#include "failure.h"

/* Calls are counted, and not only their bytes: a compiler may turn endless recursion into a loop. */
enum { MAX_CALL_DEPTH = 2097152 };
GLOBAL _Thread_local int32_t call_depth;
GLOBAL _Thread_local uintptr_t stack_limit;

INLINE void enter_recursion(int32_t site) {
  check_cancelled();
  if (UNLIKELY(++call_depth > MAX_CALL_DEPTH ||
               (uintptr_t)__builtin_frame_address(0) < stack_limit))
    fail_with(site, "recursion is too deep: \1 calls have not returned", call_depth - 1, 0);
}

INLINE void leave_recursion(void) { call_depth--; }

enum { SMALLEST_STACK = 1 << 20 };

/* Stacks take address space, not memory, so they are large unless address space is rationed. */
NOINLINE size_t stack_bytes_for(int threads) {
  size_t bytes = (size_t)1 << 30;
  const int resources[] = {RLIMIT_AS, RLIMIT_DATA};
  for (int k = 0; k < 2; k++) {
    struct rlimit limit;
    if (getrlimit(resources[k], &limit) != 0) continue;
    while (bytes > SMALLEST_STACK && bytes * threads > limit.rlim_cur / 8) bytes /= 2;
  }
  return bytes;
}

#endif
