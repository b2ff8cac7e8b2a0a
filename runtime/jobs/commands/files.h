/* The commands that make no sheet. */
#ifndef SAMA_COMMANDS_FILES_H
#define SAMA_COMMANDS_FILES_H

#include "jobs/cases/cases.h"

/* Writes the project of a stand-alone analyzer. */
sama_status command_gen(const arguments *a, const generator *g, report *trouble);

/* Tests the generated code and each file's `expect` table. */
sama_status command_check(const arguments *a, const generator *g, report *trouble);

#endif
