/*
 * A library's calls. The program is in parts, as `Session.inParts` makes them: part 0 prepares the
 * globals when the library opens, and each other part reads an argument from ports and echoes a result.
 */
#ifndef NESSIE_LIBRARY_CALLS_H
#define NESSIE_LIBRARY_CALLS_H

#include "../io/streams.h"
#include "sweep.h"
#include "thread-pool.h"
#include "values.h"

static pthread_mutex_t call_lock = PTHREAD_MUTEX_INITIALIZER;
static _Thread_local char last_error[MAX_MESSAGE_BYTES + 1];

static void run_part(int32_t part) {
  export_i32(PART_PORT, part);
  program->main(library.seed);
  finish_part();
}

static void prepare_globals(void) {
  open_target();
  run_part(0);
}

/* The port after the last that the request's arguments take, or a result that it keeps. */
static int32_t end_of_ports(const Request *request) {
  int32_t counts[] = {0, 0};
  for (int k = 0; k < request->arguments + request->results; k++) counts[k >= request->arguments] += request->slots[k].shape->leaves;
  return request->port + max_i32(counts[0], counts[1]);
}

static void make_call(void) {
  const Request *request = library.request;
  int32_t end = end_of_ports(request), port = request->port;
  port_at(end);
  for (int k = 0; k < request->arguments; port += request->slots[k++].shape->leaves) {
    library.slot = &request->slots[k];
    import_argument(library.slot->shape, (char *)library.slot->value, &ports[port]);
  }
  export_i32(KEEP_PORT, request->keeps);
  run_part(request->part);
  const Slot *results = request->slots + request->arguments;
  port = request->port;
  for (int k = 0; k < request->results && request->keeps; port += results[k++].shape->leaves)
    keep_result(results[k].shape, &ports[port], (char *)results[k].value);
  for (port = request->port; port < end; port++) clear_port(port);
}

/* These two have a handle as their only argument. */
static void read_handle(void) {
  const Slot *slots = library.slot = library.request->slots;
  const Port *kept = kept_ports(((Sequence *)slots[0].value)->length, slots[0].shape);
  Leaf *leaves = (Leaf *)__builtin_alloca(slots[0].shape->leaves * sizeof(Leaf));
  for (int k = 0; k < slots[0].shape->leaves; k++) leaves[k] = kept[k].leaf;
  export_result(slots[1].shape, leaves, (char *)slots[1].value);
}

static void dispose_handle(void) {
  library.slot = library.request->slots;
  Kept *kept = find_kept(((Sequence *)library.slot->value)->length);
  for (int k = 0; k < kept->shape->leaves; k++) empty_port(&ports_of(kept)[k]);
  forget_kept(link_to_kept(kept->number));
}

/* What a part echoes is the result of its call. */
static void export_results(const char *format, const Leaf *leaves) {
  (void)format;
  const Slot *slot = library.request->slots + library.request->arguments;
  for (int k = 0; k < library.request->results; leaves += slot[k++].shape->leaves)
    export_result(slot[k].shape, leaves, (char *)slot[k].value);
}
#define echo export_results

/* With no thread pool: frees all that the ports outside this range do not hold. */
static void clean_up(int32_t from, int32_t to) {
  reset_target();
  for (int32_t port = from; port < min_i32(to, port_count); port++) memset(&ports[port], 0, sizeof(Port));
  sweep();
}

/* Closes the files and pipes that were opened after this one. */
static void close_streams_after(int32_t number) {
  while (open_streams && open_streams->number > number) remove_stream(open_streams);
}

static void close_now(void) {
  stop_pool();
  for (int bucket = 0; bucket < KEPT_BUCKETS; bucket++)
    while (all_kept[bucket]) forget_kept(&all_kept[bucket]);
  clean_up(0, port_count);
  release_target(true);
  close_streams_after(0);
  free(ports);
  ports = NULL, port_count = 0;
  if (failure_stream) fclose(failure_stream);
  failure_stream = NULL;
  library.is_open = false;
}

static Status set_error(Status status, const char *text) {
  size_t length = strnlen(text, MAX_MESSAGE_BYTES);
  if (length > 0 && text[length - 1] == '\n') length--;
  memcpy(last_error, text, length);
  last_error[length] = 0;
  return status;
}

static Status run_task(void (*task)(void)) {
  if (thread_pool.size == 0 && !start_pool(pool_size_for(library.threads)))
    return set_error(CANNOT_RUN, "error: the system refuses to start a thread");
  library.status = CALL_FAILED;
  current_statement = -1;
  if (run_on_pool(task)) return SUCCEEDED;
  library.message[min_i32((int32_t)ftell(failure_stream), MAX_MESSAGE_BYTES)] = 0;
  rewind(failure_stream);
  return set_error(library.status, library.message);
}

/* A child process has the library's memory, but none of its threads. */
static void reset_pool_after_fork(void) { thread_pool.size = 0; }
static void watch_for_forks(void) { pthread_atfork(NULL, NULL, reset_pool_after_fork); }

static Status open_now(const Program *whole) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  if (library.is_open) return SUCCEEDED;
  pthread_once(&once, watch_for_forks);
  program = whole;
  /* Without a buffer, reporting a lack of memory needs none. */
  failure_stream = fmemopen(library.message, sizeof library.message, "w");
  if (!failure_stream) return set_error(CALL_FAILED, "error: out of memory");
  setvbuf(failure_stream, NULL, _IONBF, 0);
  Status status = run_task(prepare_globals);
  library.is_open = true;
  if (status != SUCCEEDED) close_now();
  return status;
}

static Status call_now(const Request *request) {
  library.request = request;
  int32_t newest_stream = open_streams ? open_streams->number : 0;
  Status status = run_task(request->part == READ_HANDLE ? read_handle : request->part == DISPOSE_HANDLE ? dispose_handle : make_call);
  if (status == SUCCEEDED) return status;
  const Slot *results = request->slots + request->arguments;
  for (int k = 0; k < request->results; k++) free_result(results[k].shape, (char *)results[k].value);
  clean_up(request->port, request->part < 0 ? 0 : end_of_ports(request));
  release_target(false);
  close_streams_after(newest_stream);
  return status;
}

/* These four are what the public functions call. Without an underscore, no public name can be theirs. */
static const char *LastError(void) { return last_error; }

static Status Open(const Program *whole, int threads, int seed) {
  last_error[0] = 0;
  if (threads < 0) return set_error(BAD_ARGUMENT, "error: the number of threads is negative");
  pthread_mutex_lock(&call_lock);
  close_now();
  library.threads = threads, library.seed = seed;
  Status status = open_now(whole);
  pthread_mutex_unlock(&call_lock);
  return status;
}

static void Close(void) {
  pthread_mutex_lock(&call_lock);
  close_now();
  library.threads = library.seed = 0;
  pthread_mutex_unlock(&call_lock);
}

static Status Call(const Program *whole, const Request *request) {
  last_error[0] = 0;
  for (int k = 0; k < request->results; k++) {
    const Slot *slot = &request->slots[request->arguments + k];
    if (slot->value) memset(slot->value, 0, slot->shape->size);
    else snprintf(last_error, sizeof last_error, "error: the argument `%s` of %s is null", slot->name, request->name);
  }
  if (last_error[0]) return BAD_ARGUMENT;
  pthread_mutex_lock(&call_lock);
  Status status = open_now(whole);
  if (status == SUCCEEDED) status = call_now(request);
  pthread_mutex_unlock(&call_lock);
  return status;
}

#endif
