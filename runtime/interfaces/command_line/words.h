/* The command line, taken apart. */
#ifndef SAMA_CLI_WORDS_H
#define SAMA_CLI_WORDS_H

#include "jobs/cases/arguments.h"

/* A stand-alone analyzer takes no file, and analyzes unless it is given another command. */
sama_status arguments_read(arguments *a, int count, char *const *words, bool standalone, report *trouble);

#endif
