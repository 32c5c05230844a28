/* Reads the options, starts and finishes the parts, and adds up the counts. */
#ifndef NESSIE_NET_START_H
#define NESSIE_NET_START_H

#include "active.h"
#include "buffered.h"
#include "deposit.h"
#include "phased.h"
#include "stream.h"
#include "two-phase.h"

static const NetLayer *const net_layers[] = {&net_buffered, &net_active, &net_stream, &net_deposit, NULL};
static const NetRouter *const net_routers[] = {&net_direct, &net_two_phase, &net_phased, NULL};

static bool net_choose_layer(const char *name) {
  for (int k = 0; (net_layer = net_layers[k]); k++)
    if (!strcmp(net_layer->name, name)) return true;
  return false;
}

static bool net_choose_router(const char *name) {
  for (int k = 0; (net_router = net_routers[k]); k++)
    if (!strcmp(net_router->name, name)) return true;
  return false;
}

static double *net_cost_named(const char *name) {
#define NET_MATCH(field) if (!strcmp(name, #field)) return &net_costs.field;
  NET_COSTS(NET_MATCH)
#undef NET_MATCH
  return NULL;
}

static bool net_read_costs(const char *list) {
  char name[32];
  double value, *cost;
  for (int length; *list; list += length + (list[length] == ',')) {
    if (sscanf(list, "%31[a-z_]=%lf%n", name, &value, &length) != 2) return false;
    if (!(cost = net_cost_named(name)) || !(value >= 0 && value <= 1e6)) return false;
    *cost = value;
  }
  bool words = net_costs.broadcast || net_costs.reduce;
  if (words && net_costs.control_word < 1) return false;
  return NET_SIMULATED || !(words || net_costs.barrier || net_costs.wormhole);
}

/* Gives what is wrong, or null. */
static const char *net_read_options(int *argc, char **argv) {
  static const struct {
    const char *name, *problem;
    bool (*read)(const char *value);
  } options[] = {{"--layer", "--layer takes buffered, active, stream or deposit", net_choose_layer},
                 {"--router", "--router takes direct, two-phase or phased", net_choose_router},
                 {"--costs", "--costs takes the costs of a simulated machine", net_read_costs},
                 {NULL}};
  net_layer = net_layers[0], net_router = net_routers[0];
  int kept = 1;
  for (int k = 1; k < *argc; k++) {
    int n = 0;
    while (options[n].name && strcmp(options[n].name, argv[k])) n++;
    if (!options[n].name) argv[kept++] = argv[k];
    else if (++k == *argc || !options[n].read(argv[k])) return options[n].problem;
  }
  argv[*argc = kept] = NULL;
  return NULL;
}

NET_API bool net_start(int *argc, char ***argv) {
  const char *problem = net_read_options(argc, *argv);
  if (net_layer == &net_deposit) net_permit_deposits();
  int threading;
  MPI_Init_thread(argc, argv, MPI_THREAD_FUNNELED, &threading);
  MPI_Comm_rank(MPI_COMM_WORLD, &net_rank);
  MPI_Comm_size(MPI_COMM_WORLD, &net_ranks);
  if (net_ranks > NET_MAX_RANKS) problem = "there are more than 65536 ranks";
  if (net_costs.wormhole && net_ranks > net_costs.torus_width * net_costs.torus_height)
    problem = "there are more ranks than the torus has nodes";
  if (problem) {
    if (net_rank == 0) fprintf(stderr, "error: %s\n", problem);
    MPI_Finalize();
    return false;
  }
  net_start_hardware();
  net_start_wire();
  if (net_layer->start && net_ranks > 1) net_layer->start();
  net_align();
  net_stats.origin = net_clock();
  return true;
}

NET_API void net_finish(void) {
  if (net_layer->finish && net_ranks > 1) net_layer->finish();
  net_finish_wire();
  MPI_Finalize();
}

static void net_add_totals(void *left, const void *right, void *context) {
  NetTotals *sum = left;
  const NetTotals *more = right;
  sum->messages += more->messages, sum->bytes += more->bytes, sum->computing += more->computing;
  if (more->seconds > sum->seconds) sum->seconds = more->seconds;
}

NET_API NetTotals net_totals(void) {
  double now = net_clock();
  NetTotals totals = {net_stats.messages, net_stats.bytes, now,
                      NET_SIMULATED ? net_stats.computing : now - net_stats.communicating};
  net_reduce(&totals, (NetOperator){sizeof totals, net_add_totals});
  totals.computing /= net_ranks;
  totals.communicating = totals.seconds > totals.computing ? totals.seconds - totals.computing : 0;
  return totals;
}

#endif
