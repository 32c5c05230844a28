/* Serves a program's requests for streams, processes, windows and its environment, as `runtime/js/system.ts` does. */
#ifndef NESSIE_IO_SYSTEM_H
#define NESSIE_IO_SYSTEM_H

#include "streams.h"
#include "text.h"

enum { CALL_OPEN, CALL_CLOSE, CALL_WRITE, CALL_READ, CALL_SPAWN, CALL_RUN, CALL_ENVIRONMENT, CALL_STOPWATCH, CALL_SCREEN };

/* Whoever is given one frees its `ints`. */
typedef struct {
  int32_t *ints;
  size_t count, room;
} Replies;

static int32_t *reply_room(Replies *replies, size_t count) {
  if (replies->count + count > INT32_MAX) fail_with(-1, "a sequence would have more than \1 elements", INT32_MAX, 0);
  if (replies->count + count >= replies->room) {
    replies->room = 2 * replies->count + count + 16;
    replies->ints = (int32_t *)checked_realloc(replies->ints, replies->room * sizeof(int32_t));
  }
  replies->count += count;
  return replies->ints + replies->count - count;
}

static void reply_int(Replies *replies, int32_t value) { *reply_room(replies, 1) = value; }

static void reply_text(Replies *replies, const char *text) {
  for (; text && *text; text++) reply_int(replies, (unsigned char)*text);
}

static void reply_unread(Replies *replies, Stream *stream, size_t count) {
  int32_t *ints = reply_room(replies, count);
  for (size_t i = 0; i < count; i++) ints[i] = stream->buffer[stream->start + i];
  stream->start += count;
}

static int serve_open(Replies *replies, int32_t mode, const char *path) {
  const int flags[] = {O_RDONLY, O_WRONLY | O_CREAT | O_TRUNC, O_WRONLY | O_CREAT | O_APPEND};
  int descriptor = open(path, flags[mode] | O_CLOEXEC, 0666);
  if (descriptor < 0) return errno;
  reply_int(replies, add_stream(descriptor, false)->number);
  return 0;
}

static int serve_read(Replies *replies, Stream *stream, int32_t limit, const char *delimiters, int32_t kinds) {
  bool is_delimiter[256] = {false};
  for (int32_t k = 0; k < kinds; k++) is_delimiter[(unsigned char)delimiters[k]] = true;
  size_t count;
  int32_t stop;
  int failure = scan_stream(stream, limit, is_delimiter, &count, &stop);
  if (failure) return failure;
  reply_int(replies, stop);
  reply_unread(replies, stream, count);
  stream->start += stop >= 0;
  return 0;
}

/* Each word of the command ends with a 0. */
static int spawn_command(char *command, int32_t bytes, int32_t numbers[3], pid_t *child) {
  char **words = (char **)checked_realloc(NULL, ((size_t)bytes + 1) * sizeof(char *)), **next = words;
  for (char *word = command; word < command + bytes; word += strlen(word) + 1) *next++ = word;
  *next = NULL;
  int failure = spawn_child(words, numbers, child);
  free(words);
  return failure;
}

static int serve_spawn(Replies *replies, const int32_t *streams, char *command, int32_t bytes) {
  static pid_t *children;
  static size_t count;
  for (size_t k = count; k-- > 0;)
    if (waitpid(children[k], NULL, WNOHANG) != 0) children[k] = children[--count];
  children = (pid_t *)checked_realloc(children, (count + 1) * sizeof(pid_t));
  int32_t *numbers = (int32_t *)memcpy(reply_room(replies, 3), streams, 3 * sizeof(int32_t));
  int failure = spawn_command(command, bytes, numbers, &children[count]);
  count += !failure;
  return failure;
}

static int serve_run(Replies *replies, char *command, int32_t command_bytes, int32_t input_bytes) {
  int32_t numbers[] = {NO_STREAM, NO_STREAM, 2};
  pid_t child;
  int failure = spawn_command(command, command_bytes, numbers, &child);
  if (failure) return failure;
  Stream *input = find_stream(numbers[0]), *output = find_stream(numbers[1]);
  /* A command need not read its input, so this may fail. */
  write_stream(input, command + command_bytes, input_bytes);
  remove_stream(input);
  ssize_t more = 1;
  while (more > 0) more = fill_stream(output);
  if (more < 0) failure = errno;
  else reply_unread(replies, output, output->end - output->start);
  remove_stream(output);
  /* The program has seen neither stream. */
  next_stream_number = numbers[0];
  waitpid(child, NULL, 0);
  return failure;
}

static void serve_stopwatch(Replies *replies, bool restart) {
  static int64_t started;
  int64_t nanoseconds = clock_seconds() * INT64_C(1000000000);
  nanoseconds += clock_fraction();
  if (restart || !started) started = nanoseconds;
  reply_int(replies, (int32_t)((nanoseconds - started) / 1000000000));
  reply_int(replies, (int32_t)((nanoseconds - started) % 1000000000));
}

/* The screen answers only the requests before this one. */
enum { FIRST_DRAWING = 5 };

/* The other end of the pipes closes them to end the program, and says why itself. */
static void transfer_with_screen(int descriptor, bool is_sending, const int32_t *ints, size_t count) {
  for (char *next = (char *)ints, *end = next + count * sizeof *ints; next < end;) {
    ssize_t moved = is_sending ? write(descriptor, next, end - next) : read(descriptor, next, end - next);
    if (moved > 0) next += moved;
    else if (moved == 0 || errno != EINTR) failure_handler.claim(), stop_after_failure();
  }
}

/* Passes a request on, through the named pipes that `src/cli/windows/pipes.ts` describes. */
static int serve_screen(Replies *replies, int32_t request, const int32_t *data, int32_t count) {
  static int to = -1, from = -1;
  if (from < 0) {
    const char *requests = getenv("NESSIE_SCREEN_REQUESTS"), *answers = getenv("NESSIE_SCREEN_REPLIES");
    if (!requests || !answers) return ENODEV;
    if ((to = open(requests, O_WRONLY | O_CLOEXEC)) < 0 || (from = open(answers, O_RDONLY | O_CLOEXEC)) < 0) return errno;
  }
  int32_t head[] = {request, count}, length;
  transfer_with_screen(to, true, head, 2);
  transfer_with_screen(to, true, data, count);
  if (request >= FIRST_DRAWING) return 0;
  transfer_with_screen(from, false, &length, 1);
  transfer_with_screen(from, false, reply_room(replies, length), length);
  return 0;
}

/* `bytes` is `data` narrowed, with a 0 after it. */
static int serve_request(Replies *replies, int32_t call, int32_t operand, const int32_t *data, char *bytes, int32_t count) {
  if (call == CALL_WRITE && operand == 1) return fwrite(bytes, 1, count, stdout), 0;
  if (call == CALL_STOPWATCH) return serve_stopwatch(replies, operand == 1), 0;
  /* Nothing that somebody could see may overtake earlier output. */
  fflush(stdout);
  Stream *stream = find_stream(operand);
  bool is_text = strlen(bytes) == (size_t)count;
  switch (call) {
  case CALL_OPEN: return is_text ? serve_open(replies, operand, bytes) : EINVAL;
  case CALL_CLOSE: return operand >= NO_STREAM && operand < 3 ? 0 : stream ? remove_stream(stream) : EBADF;
  case CALL_WRITE: return stream ? write_stream(stream, bytes, count) : EBADF;
  case CALL_READ: return stream ? serve_read(replies, stream, data[0], bytes + 1, count - 1) : EBADF;
  case CALL_SPAWN: return serve_spawn(replies, data, bytes + 3, count - 3);
  case CALL_RUN: return serve_run(replies, bytes, operand, count - operand);
  case CALL_ENVIRONMENT: return reply_text(replies, is_text ? getenv(bytes) : NULL), 0;
  case CALL_SCREEN: return serve_screen(replies, operand, data, count);
  default: return ENOSYS;
  }
}

/* The length of each reply, and then the replies. */
NOINLINE Replies serve_requests(const int32_t *requests, int32_t size) {
  Replies replies = {NULL, 0, 0};
  for (int32_t at = 0; at < size; at += 3 + requests[at + 2]) reply_int(&replies, 0);
  for (int32_t at = 0, k = 0; at < size; at += 3 + requests[at + 2], k++) {
    const int32_t count = requests[at + 2], *data = requests + at + 3;
    char *bytes = (char *)checked_realloc(NULL, count);
    for (int32_t i = 0; i < count; i++) bytes[i] = (char)data[i];
    bytes[count] = 0;
    size_t before = replies.count;
    reply_int(&replies, 1);
    int failure = serve_request(&replies, requests[at], requests[at + 1], data, bytes, count);
    free(bytes);
    if (failure) {
      replies.count = before;
      reply_int(&replies, 0);
      reply_text(&replies, strerror(failure));
    }
    replies.ints[k] = (int32_t)(replies.count - before);
  }
  return replies;
}

NOINLINE Vector *system_call(Vector *requests, int32_t start, int32_t count) {
  Replies replies = serve_requests(INTS(requests) + start, count);
  Vector *result = allocate((int32_t)replies.count, 4);
  if (replies.count > 0) memcpy(INTS(result), replies.ints, replies.count * sizeof(int32_t));
  free(replies.ints);
  return result;
}

#endif
