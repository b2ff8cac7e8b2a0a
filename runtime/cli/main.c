/* Runs one command line. */
#include "base/blas.h"
#include "cli/commands.h"
#include "cli/console.h"
#include "cli/help.h"

#include <string.h>
#include <strings.h>

static command_function *function_of(const command_spec *command) {
  switch (command->bit) {
  case FOR_TUNE:
    return command_tune;
  case FOR_REPORT:
    return command_report;
  case FOR_SHOW:
    return command_show;
  case FOR_GEN:
    return command_gen;
  case FOR_CHECK:
    return command_check;
  case FOR_LIST:
    return command_list;
  default:
    return command_survey;
  }
}

/* Refuses, before any work, a picture or a page that cannot be written or would replace something else. */
static sama_status check_output(const arguments *a, report *trouble) {
  const bool page = a->command->bit == FOR_REPORT;
  const char *path = a->given[page ? OPTION_OUTPUT : OPTION_PLOT], *extension = path ? strrchr(path, '.') : NULL;
  if (extension && !strchr(extension, '/') &&
      (page ? strncasecmp(extension, ".htm", 4) : strcasecmp(extension, ".svg")) != 0) {
    return BAD_INPUT(trouble, "%s is written as %s, so its name should not end in %s", page ? "a report" : "a plot",
                     page ? "HTML" : "SVG", extension);
  }
  return path ? file_check_writable(path, trouble) : SAMA_OK;
}

int cli_run(const generator *g, int count, char *const *words) {
  blas_retire_threads();
  console_open();
  arguments a;
  report trouble = {""};
  sama_status status = arguments_read(&a, count, words, g->only_kernel, &trouble);
  if (status == SAMA_OK && a.help) {
    help_write(stdout, a.command, g->only_kernel ? g->only_kernel->name : NULL);
  } else if (status == SAMA_OK && a.version) {
    printf("sama %s\n", sama_version());
  } else if (status == SAMA_OK) {
    status = a.command->bit & (FOR_GEN | FOR_REPORT) ? SAMA_OK : console_check(&trouble);
    status = status == SAMA_OK ? check_output(&a, &trouble) : status;
    status = status == SAMA_OK ? function_of(a.command)(&a, g, &trouble) : status;
  }
  console_say("error", status == SAMA_OK ? "" : trouble.text);
  if (!console_close() && status == SAMA_OK) {
    fputs("sama: error: cannot write to standard output\n", stderr);
    status = SAMA_FAILED;
  }
  return (int)status;
}

int sama_main(const sama_kernel *kernel, int argc, char **argv) {
  return cli_run(&(generator){.only_kernel = kernel}, argc, argv);
}
