/* The commands that make no table. */
#pragma once

#include "jobs/cases/cases.h"

/* Writes the project of a stand-alone analyzer. */
sama_status command_gen(const arguments *a, const generator *g, report *trouble);

/* Tests the generated code and each file's `expect` table. */
sama_status command_check(const arguments *a, const generator *g, report *trouble);
