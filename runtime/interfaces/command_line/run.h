#pragma once

#include "jobs/cases/generator.h"

/* Runs a command line, and returns the exit status. */
int cli_run(const generator *g, int count, char *const *words);
