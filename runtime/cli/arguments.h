/* The command line, taken apart. */
#ifndef SAMA_CLI_ARGUMENTS_H
#define SAMA_CLI_ARGUMENTS_H

#include "settings/options.h"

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
} arguments;

/* A stand-alone analyzer takes no file, and analyzes unless it is given another command. */
sama_status arguments_read(arguments *a, int count, char *const *words, bool standalone, report *trouble);

/* Adds an option as if it had been typed. */
sama_status arguments_add(arguments *a, option_id id, const char *value, report *trouble);

/* The option that one --vary names, or OPTION_COUNT. */
option_id arguments_varied_option(const arguments *a, int index);

/* Whether --vary names an option or a parameter. */
bool arguments_vary(const arguments *a, const char *name);

#endif
