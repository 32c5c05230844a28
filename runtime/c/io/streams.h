/*
 * Streams over file descriptors, and child processes. Reading is buffered, and writing is not. A
 * function that can fail returns 0 or an `errno`. Only one thread is ever in here.
 */
#ifndef NESSIE_IO_STREAMS_H
#define NESSIE_IO_STREAMS_H

#include "../core/failure.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <sys/wait.h>

#ifndef __GLIBC__
extern char **environ;
#endif

enum { NO_STREAM = -1, END_OF_INPUT = -1, LIMIT_REACHED = -2 };
/* A reply has a few ints besides the bytes, and must fit in a sequence. */
enum { CHUNK_BYTES = 1 << 16, MAX_BYTES = INT32_MAX - 15 };

typedef struct Stream {
  struct Stream *next;
  int32_t number;
  int descriptor;
  bool comes_from_child;
  /* The program has yet to read the bytes from `start` to `end`. */
  unsigned char *buffer;
  size_t start, end, room;
} Stream;

static Stream standard_streams[] = {{NULL, 0, 0}, {NULL, 1, 1}, {NULL, 2, 2}};
static Stream *open_streams;
/* Numbers are not used twice, so a closed stream stays closed. */
static int32_t next_stream_number = 3;

static void *checked_realloc(void *memory, size_t bytes) {
  memory = realloc(memory, bytes + 1);
  if (!memory) fail_with(-1, "out of memory: could not allocate \1 MB more", (int32_t)(bytes >> 20) + 1, 0);
  return memory;
}

static Stream *add_stream(int descriptor, bool comes_from_child) {
  Stream fresh = {open_streams, next_stream_number++, descriptor, comes_from_child};
  open_streams = (Stream *)checked_realloc(NULL, sizeof fresh);
  *open_streams = fresh;
  return open_streams;
}

static Stream *find_stream(int32_t number) {
  if (number >= 0 && number < 3) return &standard_streams[number];
  Stream *stream = open_streams;
  while (stream && stream->number != number) stream = stream->next;
  return stream;
}

static int remove_stream(Stream *stream) {
  Stream **link = &open_streams;
  while (*link != stream) link = &(*link)->next;
  *link = stream->next;
  int failure = close(stream->descriptor) ? errno : 0;
  free(stream->buffer);
  free(stream);
  return failure;
}

static bool is_ready(int descriptor, short event, int milliseconds) {
  struct pollfd wanted = {descriptor, event, 0};
  return poll(&wanted, 1, milliseconds) > 0;
}

/* The count of new bytes: 0 at the end of input, and -1 with `errno` on failure. */
static ssize_t fill_stream(Stream *stream) {
  if (stream->end == stream->room) {
    size_t unread = stream->end - stream->start, room = 2 * unread + CHUNK_BYTES;
    if (unread == MAX_BYTES) return errno = EFBIG, -1;
    if (unread > 0) memmove(stream->buffer, stream->buffer + stream->start, unread);
    stream->start = 0, stream->end = unread, stream->room = room < MAX_BYTES ? room : (size_t)MAX_BYTES;
    stream->buffer = (unsigned char *)checked_realloc(stream->buffer, stream->room);
  }
  for (;; is_ready(stream->descriptor, POLLIN, -1)) {
    ssize_t count = read(stream->descriptor, stream->buffer + stream->end, stream->room - stream->end);
    if (count > 0) stream->end += count;
    if (count >= 0 || (errno != EAGAIN && errno != EINTR)) return count;
  }
}

/* Finds how many unread bytes precede a delimiter, the limit or the end of input, and which it is. */
static int scan_stream(Stream *stream, int32_t limit, const bool is_delimiter[256], size_t *count, int32_t *stop) {
  for (size_t n = 0;; n++) {
    *count = n;
    if (limit >= 0 && n == (size_t)limit) return *stop = LIMIT_REACHED, 0;
    if (stream->start + n == stream->end) {
      ssize_t more = fill_stream(stream);
      if (more <= 0) return *stop = END_OF_INPUT, more < 0 ? errno : 0;
    }
    unsigned char byte = stream->buffer[stream->start + n];
    if (is_delimiter[byte]) return *stop = byte, 0;
  }
}

/* A child that cannot write may have stopped reading, so this takes in what children have written. */
static void wait_to_write(int descriptor) {
  bool has_read = false;
  for (Stream *stream = open_streams; stream; stream = stream->next)
    if (stream->comes_from_child && is_ready(stream->descriptor, POLLIN, 0)) has_read |= fill_stream(stream) > 0;
  if (!has_read) is_ready(descriptor, POLLOUT, 1);
}

static int write_stream(Stream *stream, const char *bytes, size_t count) {
  struct sigaction ignore, usual;
  memset(&ignore, 0, sizeof ignore);
  ignore.sa_handler = SIG_IGN;
  sigaction(SIGPIPE, &ignore, &usual);
  int failure = 0;
  while (count > 0 && !failure) {
    ssize_t sent = write(stream->descriptor, bytes, count);
    if (sent >= 0) bytes += sent, count -= sent;
    else if (errno == EAGAIN || errno == EINTR) wait_to_write(stream->descriptor);
    else failure = errno;
  }
  sigaction(SIGPIPE, &usual, NULL);
  return failure;
}

static int start_child(char *const *words, const int descriptors[3], pid_t *child) {
  if (!words[0]) return ENOENT;
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  /* Through copies, since one standard stream may be given for another. */
  int copies[3];
  for (int k = 0; k < 3; k++) {
    copies[k] = fcntl(descriptors[k], F_DUPFD_CLOEXEC, 3);
    posix_spawn_file_actions_adddup2(&actions, copies[k], k);
  }
  /* Whoever started us may be waiting for a descriptor that we inherited to close. */
  for (int inherited = 3; inherited < 64; inherited++)
    if (fcntl(inherited, F_GETFD) == 0) posix_spawn_file_actions_addclose(&actions, inherited);
  int failure = posix_spawnp(child, words[0], &actions, NULL, words, environ);
  posix_spawn_file_actions_destroy(&actions);
  for (int k = 0; k < 3; k++) close(copies[k]);
  return failure;
}

/* Replaces each NO_STREAM with our end of a new pipe. */
static int spawn_child(char *const *words, int32_t numbers[3], pid_t *child) {
  int theirs[3] = {-1, -1, -1}, ours[3] = {-1, -1, -1}, failure = 0;
  for (int k = 0; k < 3 && !failure; k++) {
    Stream *given = find_stream(numbers[k]);
    int ends[2];
    if (given) theirs[k] = given->descriptor;
    else if (numbers[k] != NO_STREAM) failure = EBADF;
    else if (pipe(ends)) failure = errno;
    else {
      ours[k] = ends[k == 0], theirs[k] = ends[k != 0];
      for (int end = 0; end < 2; end++) fcntl(ends[end], F_SETFD, FD_CLOEXEC);
      if (k == 0) fcntl(ours[k], F_SETFL, O_NONBLOCK);
    }
  }
  if (!failure) failure = start_child(words, theirs, child);
  for (int k = 0; k < 3; k++) {
    if (ours[k] < 0) continue;
    close(theirs[k]);
    if (failure) close(ours[k]);
    else numbers[k] = add_stream(ours[k], k != 0)->number;
  }
  return failure;
}

#endif
