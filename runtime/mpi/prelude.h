/* What the C runtime and the messaging library must know beforehand of a program that runs on ranks. */
#ifndef NESSIE_MPI_PRELUDE_H
#define NESSIE_MPI_PRELUDE_H

#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include <time.h>
#include <ucontext.h>

/* The library's timers must see work that has been charged, of which the simulator hears only later. */
#ifdef SMPI_HELPERS_H
__attribute__((visibility("hidden"))) double net_clock(void);
#undef clock_gettime
#define clock_gettime(clock, reading) \
  (*(reading) = (struct timespec){(time_t)net_clock(), (long)(fmod(net_clock(), 1) * 1e9)})
#endif

/* A rank has one thread, and simulated ranks share theirs. */
#define _Thread_local

#define ON_RANKS
#define NET_OUT_OF_MEMORY(bytes) out_of_memory(bytes)

#endif
