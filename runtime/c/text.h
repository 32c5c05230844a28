/* Input, output and the clock. */
static void write_text(FILE *stream, Vector *text, int32_t start, int32_t count) {
  for (int32_t i = 0; i < count; i++) putc_unlocked(INTS(text)[start + i], stream);
}

RARE void print(Vector *text, int32_t start, int32_t count) { write_text(stdout, text, start, count); }

RARE _Noreturn void error(int32_t site, Vector *text, int32_t start, int32_t count) {
  const Site *where = begin_failure(site);
  write_text(failure_stream, text, start, count);
  end_failure(where);
}

RARE Vector *read_line(void) {
  char *text = NULL;
  size_t room = 0;
  fflush(stdout);
  ssize_t count = getline(&text, &room, stdin);
  if (count > INT32_MAX) fail_with(-1, "a sequence would have more than \1 elements", INT32_MAX, 0);
  Vector *line = allocate(count < 0 ? 0 : (int32_t)count, 4);
  for (int32_t i = 0; i < count; i++) INTS(line)[i] = (unsigned char)text[i];
  free(text);
  return line;
}

static _Thread_local struct timespec last_reading;

RARE int32_t clock_seconds(void) {
  clock_gettime(CLOCK_MONOTONIC, &last_reading);
  return (int32_t)last_reading.tv_sec;
}

INLINE int32_t clock_fraction(void) { return (int32_t)last_reading.tv_nsec; }
