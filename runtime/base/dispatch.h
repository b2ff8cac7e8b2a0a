/* A folder `lanes` of any layer is compiled once for each instruction set. This picks among the copies. */
#pragma once

#include "base/numeric.h"

#include <sama.h>
#include <stdbool.h>

/* The best that this processor has, unless the environment variable SAMA_ISA asks for less. */
extern enum instruction_set { ISA_GENERIC, ISA_AVX2, ISA_AVX512 } lanes_in_use;

enum { ALL_LANES = (1U << (unsigned)SAMA_LANES) - 1 /* as bits */ };

const char *lanes_name(void);

/* Declares all copies of a function. Its source defines OWN(name), and a caller writes ON_LANES(name)(...). */
#define LANE_FUNCTION(result, name, ...)                                                                               \
  result name##_generic(__VA_ARGS__), name##_avx2(__VA_ARGS__), name##_avx512(__VA_ARGS__)

#ifdef __x86_64__
#define ON_LANES(name)                                                                                                 \
  (lanes_in_use == ISA_AVX512 ? name##_avx512 : lanes_in_use == ISA_AVX2 ? name##_avx2 : name##_generic)
#else
#define ON_LANES(name) name##_generic
#endif
