/* Collectives, on the control network where they fit it and otherwise on a binomial tree.
 *
 * A rank's subtree is the `span` ranks that start with it, so values combine in order of rank.
 * The control network brackets them in the same way, which gives floats the same bits. */
#ifndef NESSIE_NET_COLLECTIVES_H
#define NESSIE_NET_COLLECTIVES_H

#include "wire.h"

static void net_send_to(int peer, const void *data, size_t bytes) {
  net_layer->swap((NetBlock){peer, (char *)data, bytes}, NET_NOTHING);
}

static void net_receive_from(int peer, void *data, size_t bytes) {
  net_layer->swap(NET_NOTHING, (NetBlock){peer, data, bytes});
}

/* The parent is node - span, and the children are node + 1, node + 2, node + 4... within the span. */
static int net_span(int node) {
  int span = 1;
  while (span < net_ranks && !(node & span)) span *= 2;
  return span;
}

static void net_tree_broadcast(void *data, size_t bytes, int root) {
  int node = (net_rank - root + net_ranks) % net_ranks, span = net_span(node);
  if (node) net_receive_from((node - span + root) % net_ranks, data, bytes);
  for (int step = span / 2; step; step /= 2)
    if (node + step < net_ranks) net_send_to((node + step + root) % net_ranks, data, bytes);
}

/* Leaves the total at rank 0. `partials`, if given, gets the value as it was before each child's. */
static void net_sweep_up(void *value, char *partials, NetOperator op) {
  char *child = net_allocate(op.bytes);
  int span = net_span(net_rank);
  for (int step = 1; step < span && net_rank + step < net_ranks; step *= 2) {
    if (partials) memcpy(partials + __builtin_ctz(step) * op.bytes, value, op.bytes);
    net_receive_from(net_rank + step, child, op.bytes);
    op.combine(value, child, op.context);
  }
  if (net_rank) net_send_to(net_rank - span, value, op.bytes);
  free(child);
}

static void net_tree_reduce(void *value, NetOperator op) {
  net_sweep_up(value, NULL, op);
  net_tree_broadcast(value, op.bytes, 0);
}

/* A child is sent what comes before it, and the total. */
static void net_tree_scan(void *value, void *before, NetOperator op) {
  int span = net_span(net_rank);
  char *message = net_allocate((2 + __builtin_ctz(span)) * op.bytes);
  char *total = message + op.bytes, *partials = total + op.bytes;
  net_sweep_up(value, partials, op);
  if (net_rank) {
    net_receive_from(net_rank - span, message, 2 * op.bytes);
    memcpy(before, message, op.bytes);
    memcpy(value, total, op.bytes);
  }
  memcpy(total, value, op.bytes);
  for (int step = span / 2; step; step /= 2) {
    if (net_rank + step >= net_ranks) continue;
    const char *partial = partials + __builtin_ctz(step) * op.bytes;
    memcpy(message, net_rank ? before : partial, op.bytes);
    if (net_rank) op.combine(message, partial, op.context);
    net_send_to(net_rank + step, message, 2 * op.bytes);
  }
  free(message);
}

static bool net_fits_control(double cost, size_t bytes) {
  return cost > 0 && bytes <= net_costs.control_limit;
}

static double net_control_words(size_t bytes) {
  size_t word = net_costs.control_word;
  return (bytes + word - 1) / word;
}

/* Combines the operands of a subtree. Each level below uses the next value's room after `result`. */
static void net_fold(char *result, const char *operands, int node, int span, NetOperator op) {
  memcpy(result, operands + node * op.bytes, op.bytes);
  for (int step = 1; step < span && node + step < net_ranks; step *= 2) {
    net_fold(result + op.bytes, operands, node + step, step, op);
    op.combine(result, result + op.bytes, op.context);
  }
}

static void net_control_combine(void *value, void *before, NetOperator op, double cost) {
  const char *operands = net_control(value, op.bytes, cost * net_control_words(op.bytes));
  int whole = net_span(0);
  char *folded = net_allocate((1 + __builtin_ctz(whole)) * op.bytes);
  net_fold(folded, operands, 0, whole, op);
  memcpy(value, folded, op.bytes);
  for (int node = 0, span = whole; before && node < net_rank; span /= 2) {
    if (!(net_rank & span)) continue;
    net_fold(folded, operands, node, span, op);
    if (node) op.combine(before, folded, op.context);
    else memcpy(before, folded, op.bytes);
    node += span;
  }
  free(folded);
}

static void net_combine(void *value, void *before, NetOperator op) {
  if (net_ranks == 1 || op.bytes == 0) return;
  bool fits = op.simple && net_fits_control(net_costs.reduce, op.bytes) && (!before || net_costs.scan);
  if (fits) net_control_combine(value, before, op, net_costs.reduce + (before ? net_costs.scan : 0));
  else if (before) net_tree_scan(value, before, op);
  else net_tree_reduce(value, op);
}

static void net_keep_left(void *left, const void *right, void *context) {}

static void net_synchronise(void) {
  char token = 0;
  if (net_ranks > 1 && net_costs.barrier) net_control(NULL, 0, net_costs.barrier);
  else net_tree_reduce(&token, (NetOperator){1, net_keep_left});
}

static void net_broadcast_untimed(void *data, size_t bytes, int root) {
  if (net_ranks == 1 || bytes == 0) return;
  if (net_fits_control(net_costs.broadcast, bytes)) {
    const char *operands = net_control(data, bytes, net_costs.broadcast * net_control_words(bytes));
    memcpy(data, operands + root * bytes, bytes);
  } else {
    (net_layer->multicast ? net_layer->multicast : net_tree_broadcast)(data, bytes, root);
  }
}

static void net_collect(char *all, size_t bytes) {
  int span = net_span(net_rank);
  for (int step = 1; step < span && net_rank + step < net_ranks; step *= 2)
    net_receive_from(net_rank + step, all + (net_rank + step) * bytes,
             net_min(step, net_ranks - net_rank - step) * bytes);
  if (net_rank)
    net_send_to(net_rank - span, all + net_rank * bytes, net_min(span, net_ranks - net_rank) * bytes);
  net_broadcast_untimed(all, net_ranks * bytes, 0);
}

NET_API void net_barrier(void) { NET_COMMUNICATE(net_synchronise()); }
NET_API void net_reduce(void *value, NetOperator op) { NET_COMMUNICATE(net_combine(value, NULL, op)); }

NET_API void net_scan(void *value, void *before, NetOperator op) {
  NET_COMMUNICATE(net_combine(value, before, op));
}

NET_API void net_broadcast(void *data, size_t bytes, int root) {
  NET_COMMUNICATE(net_broadcast_untimed(data, bytes, root));
}

NET_API void net_all_gather(const void *mine, void *all, size_t bytes) {
  memmove((char *)all + net_rank * bytes, mine, bytes);
  NET_COMMUNICATE(net_collect(all, bytes));
}

#endif
