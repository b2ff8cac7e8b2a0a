/* --help, the man page and bash completion, all from the tables of commands and options. */
#pragma once

#include "jobs/cases/arguments.h"

#include <stdio.h>

/* For one command, or with NULL for the program. `analyzer` names a stand-alone analyzer, or is NULL. */
void help_write(FILE *out, const command_spec *command, const char *analyzer);

void help_write_man_page(FILE *out);
void help_write_completion(FILE *out);
