#include "interfaces/command_line/run.h"

#include "base/blas.h"
#include "interfaces/command_line/console.h"
#include "interfaces/command_line/help.h"
#include "interfaces/command_line/words.h"
#include "jobs/commands/job.h"

static sama_status run_job(job_state *j, report *trouble) {
  const arguments *a = &j->arguments;
  int format = FORMAT_TABLE;
  sama_status status = a->command->bit & (FOR_GEN | FOR_REPORT) ? SAMA_OK : console_check(trouble);
  if (status == SAMA_OK && a->given[OPTION_FORMAT] && a->command->bit != FOR_SHOW) {
    status = word_find("format", a->given[OPTION_FORMAT], results_formats, &format, trouble);
  }
  j->arguments.listener = console_listener((results_format)format);
  status = status == SAMA_OK ? job_run(j, trouble) : status;
  bytes text;
  if (status == SAMA_OK && format == FORMAT_PETSC && (status = job_render(j, "petsc", &text, trouble)) == SAMA_OK) {
    status = tell_text(a->listener, text.data, trouble);
  }
  return status;
}

int cli_run(const generator *g, int count, char *const *words) {
  blas_retire_threads();
  console_open();
  job_state j = {.generator = g};
  report trouble = {""};
  sama_status status = arguments_read(&j.arguments, count, words, g->only_kernel, &trouble);
  if (status == SAMA_OK && j.arguments.help) {
    help_write(stdout, j.arguments.command, g->only_kernel ? g->only_kernel->name : NULL);
  } else if (status == SAMA_OK && j.arguments.version) {
    printf("sama %s\n", sama_version());
  } else if (status == SAMA_OK) {
    status = run_job(&j, &trouble);
  }
  if (!console_close(status == SAMA_OK ? "" : trouble.text) && status == SAMA_OK) {
    fputs("sama: error: cannot write to standard output\n", stderr);
    status = SAMA_FAILED;
  }
  job_free(&j);
  return (int)status;
}

int sama_main(const sama_kernel *kernel, int argc, char **argv) {
  return cli_run(&(generator){.only_kernel = kernel}, argc, argv);
}
