/* Compiled for this processor, as kernels are. */
#include "base/vector.h"
#include "benchmark/benchmark.h"

enum { CHAINS = 12, ROUNDS = 1000000 };

static volatile double sink = 0.5;

static void multiply_and_add(const void *unused) {
  (void)unused;
  const vec factor = splat(sink), term = splat(sink / 2);
  vec chains[CHAINS];
  for (int k = 0; k < CHAINS; ++k) {
    chains[k] = splat(k);
  }
  for (int round = 0; round < ROUNDS; ++round) {
    _Pragma("GCC unroll 12") for (int k = 0; k < CHAINS; ++k) { chains[k] = chains[k] * factor + term; }
  }
  for (int k = 1; k < CHAINS; ++k) {
    chains[0] += chains[k];
  }
  sink = chains[0][0] / CHAINS;
}

double peak_arithmetic(void) { return 2.0 * WIDTH * CHAINS * ROUNDS / seconds_of(multiply_and_add, NULL); }
