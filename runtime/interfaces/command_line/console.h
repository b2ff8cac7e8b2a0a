/* The terminal: rows on standard output as they are done; notes, errors and progress on standard error;
 * and an interrupt that leaves the rows so far as a whole document. There is one console at a time. */
#pragma once

#include "jobs/cases/listener.h"

/* Call this before any other thread starts. */
void console_open(void);

/* Ends the table that is being written, and gives the error unless that is "". False if standard output could not be
 * written. */
bool console_close(const char *error);

/* Fails if standard output is closed, or a write to it has failed. */
sama_status console_check(report *trouble);

/* Prints what a job tells, and no message twice. */
const listener *console_listener(results_format format);
