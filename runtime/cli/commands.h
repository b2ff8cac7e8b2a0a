/* The commands. */
#ifndef SAMA_CLI_COMMANDS_H
#define SAMA_CLI_COMMANDS_H

#include "cli/arguments.h"
#include "cli/generator.h"

typedef sama_status command_function(const arguments *a, const generator *g, report *trouble);

command_function command_survey; /* analyze and measure */
command_function command_tune, command_report, command_show, command_gen, command_check, command_list;

/* The text after the first of several that are each ended by a zero. */
static inline const char *next_text(const char *text) { return text + __builtin_strlen(text) + 1; }

#endif
