#include "base/dispatch.h"

#include <stdlib.h>
#include <string.h>

enum instruction_set lanes_in_use = ISA_GENERIC;

static const char *const names[] = {"generic", "avx2", "avx512"};

#ifdef __x86_64__
__attribute__((constructor)) static void choose(void) {
  const char *wanted = getenv("SAMA_ISA");
  __builtin_cpu_init();
  const bool has[] = {true, __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"),
                      __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
                          __builtin_cpu_supports("avx512vl")};
  while (lanes_in_use < ISA_AVX512 && has[lanes_in_use + 1] && !(wanted && strcmp(wanted, lanes_name()) == 0)) {
    ++lanes_in_use;
  }
}
#endif

const char *lanes_name(void) { return names[lanes_in_use]; }
