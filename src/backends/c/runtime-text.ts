/** Which of the runtime's headers a program includes. */

/** What has nothing to do with threads, and so serves CUDA too. */
export const SERIAL_HEADERS = [
  "c/scalars/decimal.h",
  "c/io/system.h",
  "c/io/ports.h",
  "c/core/stack.h",
];

export const CPU_HEADERS = [
  ...SERIAL_HEADERS,
  "c/vectors/growing.h",
  "c/lanes/narrow.h",
  "c/lanes/exp-ln.h",
];
