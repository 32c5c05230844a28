/* Starts a rank, and runs the program on a stack with room for deep recursion. */
#ifndef NESSIE_MPI_START_H
#define NESSIE_MPI_START_H

#include "layout.h"
#include "ranks.h"
#include "net/net.h"
#include "../c/core/stack.h"
#include "../c/io/ports.h"
#include "../c/lanes/registers.h"
#include "../c/program/options.h"

enum { STACK_MARGIN = 1 << 19 };

static int seed, stats_descriptor = -1, output_descriptor = STDOUT_FILENO;

static void run_program(void) { program->main(seed); }

/* A thread would do under MPI, but a simulated rank must stay on the simulator's. */
static void run_on_large_stack(void) {
  size_t bytes = stack_bytes_for(NET_SIMULATED ? net_ranks : 1);
  char *stack;
  const int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE;
  while ((stack = mmap(NULL, bytes, PROT_READ | PROT_WRITE, flags, -1, 0)) == MAP_FAILED)
    if ((bytes /= 2) <= STACK_MARGIN) out_of_memory(bytes);
  stack_limit = (uintptr_t)stack + STACK_MARGIN;
  ranks.stack_top = stack + bytes;
  ucontext_t caller, callee;
  getcontext(&callee);
  callee.uc_stack = (stack_t){.ss_sp = stack, .ss_size = bytes};
  callee.uc_link = &caller;
  makecontext(&callee, run_program, 0);
  swapcontext(&caller, &callee);
  ranks.stack_top = NULL;
  munmap(stack, bytes);
}

static double real_seconds(void) {
  struct timespec now;
  timespec_get(&now, TIME_UTC);
  return now.tv_sec + now.tv_nsec * 1e-9;
}

static void write_stats(double started) {
  NetTotals totals = net_totals();
  double peak = max_over_ranks((double)heap.peak);
  FILE *stream = net_rank == 0 ? fdopen(stats_descriptor, "w") : NULL;
  if (!stream) return;
  begin_report(stream);
  fprintf(stream, "{\"runSeconds\":%.9f,\"kernels\":%lld,\"peakBytes\":%.0f,\"messages\":%lld,\"bytesSent\":%lld",
          real_seconds() - started, (long long)kernels_run, peak, (long long)totals.messages, (long long)totals.bytes);
  if (NET_SIMULATED)
    fprintf(stream, ",\"simulatedSeconds\":%.9f,\"computingSeconds\":%.9f,\"communicatingSeconds\":%.9f",
            totals.seconds, totals.computing, totals.communicating);
  fputs("}\n", stream);
  end_report(stream, 0);
}

static int start(const Program *given, int argc, char **argv) {
  program = given;
  failure_handler.claim = claim_failure, failure_handler.stop = abort_ranks;
  if (!net_start(&argc, &argv)) return EXIT_USAGE;
  const Option options[] = {{"--seed", &seed}, {"--stats-fd", &stats_descriptor},
                            {"--output-fd", &output_descriptor}, {"--mark", &ranks.mark}, {NULL, NULL}};
  if (!parse_options(options, argc, argv)) net_abort(EXIT_USAGE);
  /* SimGrid's launcher has things of its own to say on standard output. */
  if (net_rank == 0) dup2(output_descriptor, STDOUT_FILENO);
  /* A report leaves in one piece, so that those of two ranks do not mingle. */
  if (!NET_SIMULATED) setvbuf(stderr, NULL, _IOFBF, BUFSIZ);
  release_from_port = global_release;
  team.size = 1;
  prepare_lanes();
  double started = real_seconds();
  run_on_large_stack();
  if (net_rank == 0 && (fflush(stdout) != 0 || ferror(stdout))) {
    begin_report(stderr);
    end_report(stderr, finish_output());
    net_abort(EXIT_USAGE);
  }
  confirm_effects();
  if (stats_descriptor >= 0) write_stats(started);
  net_finish();
  return 0;
}

#endif
