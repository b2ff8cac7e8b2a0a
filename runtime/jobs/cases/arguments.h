/* What a job is asked for: a command, files, and the values of options as they were typed. */
#pragma once

#include "jobs/cases/listener.h"
#include "method/options.h"

enum { MOST_FILES = 256, MOST_SETS = 48, MOST_VARIED = 12 };

typedef struct command_spec {
  const char *name;
  unsigned bit;
  bool standalone; /* it needs no generator */
  const char *usage, *summary, *example;
} command_spec;

/* It ends with a NULL name. */
extern const command_spec commands[];

typedef struct arguments {
  const command_spec *command; /* NULL with --help or --version alone */
  bool help, version;
  int file_count, set_count, vary_count;
  const char *files[MOST_FILES], *sets[MOST_SETS], *varies[MOST_VARIED];
  const char *given[OPTION_COUNT];
  const char *text; /* or NULL: the content of the first file, which need not exist */
  const listener *listener;
  bool open_ended; /* its problem goes to a caller, who may set further options */
} arguments;

/* None of these copies its texts. A stand-alone analyzer has fewer commands, and takes no file. */
sama_status arguments_choose(arguments *a, const char *word, bool standalone, report *trouble);
sama_status arguments_add_file(arguments *a, const char *word, bool standalone, report *trouble);

/* Whether a name, such as "steady", stands for an option with its value. */
bool option_is_flag(const char *name);

/* Adds an option by name; the value of a flag is NULL. */
sama_status arguments_set(arguments *a, const char *name, const char *value, report *trouble);
sama_status arguments_add(arguments *a, option_id id, const char *value, report *trouble);
