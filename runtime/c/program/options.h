/* A program's command line, as in `program --seed 7 --threads 4`, and its exit code. */
#ifndef NESSIE_PROGRAM_OPTIONS_H
#define NESSIE_PROGRAM_OPTIONS_H

#include "../core/failure.h"

typedef struct {
  const char *name;
  int *value;
} Option;

/* The list ends with an option that has no name. Prints the usage if the arguments do not fit. */
NOINLINE bool parse_options(const Option *options, int argc, char **argv) {
  for (int k = 1; k < argc; k += 2) {
    const Option *option = options;
    while (option->name && strcmp(option->name, argv[k])) option++;
    char extra;
    if (option->name && k + 1 < argc && sscanf(argv[k + 1], "%d%c", option->value, &extra) == 1) continue;
    fprintf(stderr, "usage: %s", argv[0]);
    for (option = options; option->name; option++) fprintf(stderr, " [%s N]", option->name);
    fputc('\n', stderr);
    return false;
  }
  return true;
}

/* The exit code of a program that has run to its end. */
NOINLINE int finish_output(void) {
  if (fflush(stdout) == 0 && !ferror(stdout)) return 0;
  perror("error: cannot write the output");
  return EXIT_USAGE;
}

#endif
