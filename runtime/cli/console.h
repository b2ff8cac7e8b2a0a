/* The terminal: rows on standard output as they are done; notes, errors and progress on standard error;
 * and an interrupt that leaves the rows so far as a whole document. There is one console at a time. */
#ifndef SAMA_CLI_CONSOLE_H
#define SAMA_CLI_CONSOLE_H

#include "base/report.h"
#include "output/sheet.h"

/* Call this before any other thread starts. */
void console_open(void);

/* Ends the sheet that is being written. False if standard output could not be written. */
bool console_close(void);

/* Fails if standard output is closed, or a write to it has failed. */
sama_status console_check(report *trouble);

/* Says what is going on, and in how many parts; 0 if that is not known. */
void console_task(const char *what, int parts);
void console_part_done(void);

/* "sama: KIND: TEXT" for each line of the text, unless the same was said before. A line may start with
 * "note: " to be one. */
void console_say(const char *kind, const char *text);

/* Writes the next row; the sheet must last until console_end_sheet. */
sama_status console_row(const sheet *s, sheet_format format, int row, report *trouble);
void console_end_sheet(void);

/* Plain text on standard output. */
void console_print(const char *text);

#endif
