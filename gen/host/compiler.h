/* C source -> a loaded kernel, through the system's compiler and the cache. */
#pragma once

#include "jobs/output/file.h"

/* The kernel stays loaded for the life of the process. */
sama_status compiler_load(const char *source, const sama_kernel **kernel, report *trouble);
