/* How many processors this process may run on. */
#ifndef NESSIE_THREADS_PROCESSORS_H
#define NESSIE_THREADS_PROCESSORS_H

#include "../scalars/scalars.h"

static int count_processors(void) {
#ifdef __linux__
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return CPU_COUNT(&allowed);
#endif
  return max_i32(1, (int32_t)sysconf(_SC_NPROCESSORS_ONLN));
}

#endif
