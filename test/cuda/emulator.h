/* What the two halves of the emulator ask of each other. */
#pragma once
#include "cuda_runtime.h"

namespace emulator {

/* The program has done something that CUDA leaves undefined. */
[[noreturn]] void fault(const char *what);
bool is_valid_grid(unsigned blocks, unsigned size);
void run_grid(unsigned blocks, unsigned size, void (*run)(void *), void *closure);

}  // namespace emulator
