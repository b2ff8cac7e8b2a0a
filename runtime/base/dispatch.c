/* Picks the variant of lanes/ for this processor. */
#include "lanes/routines.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

extern const lane_routines routines_generic, routines_avx2, routines_avx512;

static const lane_routines *best = &routines_generic;

static void choose(void) {
#ifdef __x86_64__
  const char *wanted = getenv("SAMA_ISA");
  if (wanted && strcmp(wanted, "generic") == 0) {
    return;
  }
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    best = &routines_avx2;
  }
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") &&
      !(wanted && strcmp(wanted, "avx2") == 0)) {
    best = &routines_avx512;
  }
#endif
}

const lane_routines *lanes(void) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, choose);
  return best;
}
