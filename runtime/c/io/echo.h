/*
 * Prints top-level values. `runtime/js/echo.ts` describes formats.
 *
 *   echo("(%i, [%d])", (Leaf[]){{.i32 = 7}, {.i32 = start}, {.i32 = 2}, {.v = xs}});     (7, [0.5, 1.5])
 */
#ifndef NESSIE_IO_ECHO_H
#define NESSIE_IO_ECHO_H

#include "../vectors/vectors.h"

#include <float.h>

/* What follows `%` for an int, a long, a float, a double, a bool and a char. */
#define SCALAR_CODES "ilfdbc"

/* The shortest text that reads back exactly, as `floatText` in `runtime/js/float-text.ts`. */
static void write_float(double x, bool is_double) {
  if (x != x) return (void)fputs("nan", stdout);
  if (signbit(x)) putchar('-'), x = -x;
  if (x == INFINITY) return (void)fputs("inf", stdout);
  char text[40], digits[24];
  for (int decimals = x < (is_double ? DBL_MIN : FLT_MIN) ? 0 : is_double ? 14 : 5;; decimals++) {
    snprintf(text, sizeof text, "%.*e", decimals, x);
    if ((is_double ? strtod(text, NULL) : strtof(text, NULL)) == x) break;
  }
  int count = 0, exponent = atoi(strchr(text, 'e') + 1);
  for (const char *c = text; *c != 'e'; c++)
    if (*c != '.') digits[count++] = *c;
  while (count > 1 && digits[count - 1] == '0') count--;
  bool positional = exponent >= -5 && exponent < 16;
  int point = positional ? exponent + 1 : 1;
  for (int k = min_i32(0, point - 1); k < max_i32(count, point + 1); k++) {
    if (k == point) putchar('.');
    putchar(k >= 0 && k < count ? digits[k] : '0');
  }
  if (!positional) printf("e%+d", exponent);
}

/* A scalar at the top level, and a vector inside a sequence. */
typedef union {
  int32_t i32;
  int64_t i64;
  float f32;
  double f64;
  Vector *v;
} Leaf;

typedef struct {
  const char *format;
  const Leaf *leaf;
} Cursor;

enum { TOP_LEVEL = -1, SKIP = -2 };

static int32_t next_int(Cursor *at, int32_t row) {
  const Leaf *leaf = at->leaf++;
  if (row < 0) return row == TOP_LEVEL ? leaf->i32 : 0;
  return int_at(leaf->v, row);
}

static void write_string(Cursor *at, int32_t row) {
  int32_t start = next_int(at, row), count = next_int(at, row);
  Vector *text = at->leaf++->v;
  if (row == SKIP) return;
  putchar('"');
  for (int32_t i = 0; i < count; i++) {
    int c = int_at(text, start + i) & 255;
    if (c == '"' || c == '\\') putchar('\\');
    putchar(c);
  }
  putchar('"');
}

static void write_field(Cursor *at, char code, int32_t row) {
  if (code == 's') return write_string(at, row);
  if (!strchr(SCALAR_CODES, code)) return (void)(row == SKIP || putchar(code));
  if (row == SKIP) return (void)at->leaf++;
  if (code == 'l') return (void)printf("%lldL", (long long)(row == TOP_LEVEL ? at->leaf++->i64 : LONGS(at->leaf++->v)[row]));
  if (code == 'f') return write_float(row == TOP_LEVEL ? at->leaf++->f32 : FLOATS(at->leaf++->v)[row], false);
  if (code == 'd') return write_float(row == TOP_LEVEL ? at->leaf++->f64 : DOUBLES(at->leaf++->v)[row], true);
  int32_t value = next_int(at, row);
  if (code == 'i') printf("%d", value);
  else if (code == 'b') putchar(value ? 't' : 'f');
  else putchar('`'), putchar(value);
}

/* Writes one row, or passes over it, up to the end of the format or of the enclosing sequence. */
static Cursor write_row(Cursor at, int32_t row) {
  while (*at.format && *at.format != ']') {
    char c = *at.format++;
    if (c == '%') {
      write_field(&at, *at.format++, row);
    } else if (c == '[') {
      int32_t start = next_int(&at, row), count = next_int(&at, row);
      if (row != SKIP) putchar('[');
      for (int32_t i = 0; i < count; i++) {
        if (i > 0) fputs(", ", stdout);
        write_row(at, start + i);
      }
      if (row != SKIP) putchar(']');
      at = write_row(at, SKIP);
      at.format++;
    } else if (row != SKIP) {
      putchar(c);
    }
  }
  return at;
}

/* If set, this takes the values in place of their text. */
static void (*value_sink)(const char *format, const Leaf *leaves);

NOINLINE void echo(const char *format, const Leaf *leaves) {
  if (value_sink) return value_sink(format, leaves);
  write_row((Cursor){format, leaves}, TOP_LEVEL);
  putchar('\n');
  fflush(stdout);
}

#endif
