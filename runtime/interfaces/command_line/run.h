#ifndef SAMA_CLI_RUN_H
#define SAMA_CLI_RUN_H

#include "jobs/cases/generator.h"

/* Runs a command line, and returns the exit status. */
int cli_run(const generator *g, int count, char *const *words);

#endif
