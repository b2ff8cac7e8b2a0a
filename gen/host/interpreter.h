/* Runs the generator in a child process, under caps on memory and time. */
#pragma once

#include "jobs/cases/generator.h"

/* A record is the generator's text, a zero, what it read, and the size of that. What it read is, for each file
 * that it looked for, the path and its stamp, each ended by a zero. */
sama_status interpreter_run(const request *r, pool *memory, bytes *record, report *trouble);

/* Reads a stencil file, and gives a text that changes with its content, or "" if it cannot be read.
 * Returns 0 or an errno. */
int source_stamp(const char *path, pool *memory, bytes *content, char stamp[48]);
