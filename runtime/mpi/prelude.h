/* What the C runtime and the messaging library must know beforehand of a program that runs on ranks. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include <ucontext.h>

/* A rank has one thread, and simulated ranks share theirs. */
#define _Thread_local

#define ON_RANKS
#define NET_OUT_OF_MEMORY(bytes) out_of_memory(bytes)
