/* The command line, taken apart. */
#pragma once

#include "jobs/cases/arguments.h"

/* A stand-alone analyzer takes no file, and analyzes unless it is given another command. */
sama_status arguments_read(arguments *a, int count, char *const *words, bool standalone, report *trouble);
