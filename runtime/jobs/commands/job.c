#include "jobs/commands/job.h"

#include "base/team.h"
#include "jobs/commands/files.h"
#include "jobs/commands/petsc_rows.h"
#include "jobs/figures/scan.h"
#include "jobs/figures/style.h"
#include "jobs/figures/tuned.h"
#include "jobs/report/page.h"
#include "jobs/tuning/ranking.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static bool is_styled(const arguments *a) { return a->given[OPTION_PIVOT] || a->given[OPTION_DIGITS]; }

/* The format that a path asks for; without an ending, the usual one. LaTeX is a figure unless the table has a style. */
static sama_status format_of_path(const job_state *j, const char *path, const char **format, report *trouble) {
  enum { OF_REPORT = 2, OF_FIGURE = 8, ENDINGS = 11 };
  static const char *const endings[ENDINGS][2] = {{".html", "html"},    {".htm", "html"},      {".svg", "svg"},
                                                  {".pdf", "pdf"},      {".png", "png"},       {".tex", "pgfplots"},
                                                  {".pgf", "pgfplots"}, {".tikz", "pgfplots"}, {".csv", "csv"},
                                                  {".json", "json"},    {".md", "markdown"}};
  const bool page = j->arguments.command->bit == FOR_REPORT, plot = path == j->arguments.given[OPTION_PLOT];
  const char *ending = strrchr(path, '.');
  *format = ending && !strchr(ending, '/') ? NULL : page ? "html" : "svg";
  for (int k = page ? 0 : OF_REPORT; !*format && k < (page || plot ? OF_FIGURE : ENDINGS); ++k) {
    *format = strcasecmp(ending, endings[k][0]) == 0 ? endings[k][1] : NULL;
  }
  if (path == j->arguments.given[OPTION_OUTPUT] && ending && strcasecmp(ending, ".tex") == 0 &&
      is_styled(&j->arguments)) {
    *format = "latex";
  }
  return *format
             ? SAMA_OK
             : BAD_INPUT(trouble, "%s, so its name should not end in %s",
                         page ? "a report is written as .html or .pdf"
                         : plot
                             ? "a plot is written as .svg, .pdf, .png or .tex"
                             : "a plot is written as .svg, .pdf, .png or .tex, and a table as .csv, .json, .md or .tex",
                         ending);
}

/* -1 for a format that is no table. */
static int table_format(const char *name) {
  int index = -1;
  report ignored;
  return word_find("format", name, results_formats, &index, &ignored) == SAMA_OK ? index : -1;
}

/* `saved` is the format of --output, or NULL. */
static void note_formats(const arguments *a, const char *saved) {
  const char *path = a->given[OPTION_OUTPUT], *printed = a->given[OPTION_FORMAT] ? a->given[OPTION_FORMAT] : "table";
  const bool is_read = format_is_for_reading((results_format)table_format(printed)) ||
                       (saved && format_is_for_reading((results_format)table_format(saved)));
  const bool for_programs = saved && (strcmp(saved, "csv") == 0 || strcmp(saved, "json") == 0);
  tell(a->listener, "note",
       is_styled(a) && (!is_read || for_programs)
           ? "--pivot and --digits leave CSV, JSON and PETSc's options as they are"
           : "");
  tell(a->listener, "note",
       saved && a->command->bit != FOR_REPORT && strcmp(saved, "pgfplots") == 0 &&
               strcasecmp(strrchr(path, '.'), ".tex") == 0
           ? "-o writes the figure to a .tex file; with --digits or --pivot it writes the table"
           : "");
}

static sama_status admit_format(const job_state *j, const case_list *cases, report *trouble) {
  const char *format = j->arguments.given[OPTION_FORMAT];
  return format && same_name(format, strlen(format), "petsc") ? petsc_admits_cases(cases, trouble) : SAMA_OK;
}

static sama_status run_scan(job_state *j, bool drawn, report *trouble) {
  scan *s = j->scan = TAKE(&j->memory, scan, 1);
  sama_status status = s ? scan_prepare(s, &j->arguments, j->generator, trouble) : OUT_OF_MEMORY(trouble);
  status = status == SAMA_OK && drawn ? draw_check(s, trouble) : status;
  status = status == SAMA_OK ? admit_format(j, &s->cases, trouble) : status;
  status = status == SAMA_OK ? scan_run(s, trouble) : status;
  j->results = status == SAMA_OK ? &s->results : NULL;
  return status;
}

static sama_status run_tuning(job_state *j, report *trouble) {
  tuning *t = j->tuning = TAKE(&j->memory, tuning, 1);
  sama_status status = t ? tuning_prepare(t, &j->arguments, j->generator, trouble) : OUT_OF_MEMORY(trouble);
  status = status == SAMA_OK ? admit_format(j, &t->cases, trouble) : status;
  return status == SAMA_OK ? ranking_run(t, &j->results, trouble) : status;
}

/* Passes on what the generator writes for show and list. */
static sama_status run_text(job_state *j, report *trouble) {
  static const char *const formats[] = {"text", "latex", "table", NULL};
  const arguments *a = &j->arguments;
  const bool show = a->command->bit == FOR_SHOW, of_file = a->file_count > 0;
  generated shown = {0};
  request r = {.command = "list", .path = ""};
  int format = 0;
  sama_status status =
      a->given[OPTION_FORMAT] ? word_find("format", a->given[OPTION_FORMAT], formats, &format, trouble) : SAMA_OK;
  status =
      status == SAMA_OK && of_file ? single_request(a, show ? "show" : "describe", &j->memory, &r, trouble) : status;
  request_add(&r, false, "format", formats[format % 2]);
  status = status == SAMA_OK ? j->generator->run(&r, &j->memory, &shown, trouble) : status;
  if (status != SAMA_OK) {
    return status;
  }
  tell(a->listener, "warning", show ? shown.text.data : "");
  j->text = show ? next_text(shown.text.data) : shown.text.data;
  return tell_text(a->listener, j->text, trouble);
}

static sama_status run_command(job_state *j, bool drawn, report *trouble) {
  switch (j->arguments.command->bit) {
  case FOR_TUNE:
    return run_tuning(j, trouble);
  case FOR_SHOW:
  case FOR_LIST:
    return run_text(j, trouble);
  case FOR_GEN:
    return command_gen(&j->arguments, j->generator, trouble);
  case FOR_CHECK:
    return command_check(&j->arguments, j->generator, trouble);
  default:
    return run_scan(j, drawn, trouble);
  }
}

/* What was computed after a request to stop is worthless. */
static sama_status unless_stopped(sama_status status, report *trouble) {
  return team_is_stopped() ? REPORT(trouble, SAMA_FAILED, "interrupted") : status;
}

static sama_status check_not_input(const job_state *j, const char *path, report *trouble) {
  sama_status status = SAMA_OK;
  for (int k = j->arguments.text ? 1 : 0; status == SAMA_OK && k < j->arguments.file_count; ++k) {
    status = file_check_distinct(path, j->arguments.files[k], trouble);
  }
  char real[PATH_MAX];
  const char *ending = realpath(path, real) ? strrchr(real, '.') : NULL; /* a link may lead to what a file imports */
  return status == SAMA_OK && ending && strcmp(ending, ".lua") == 0 ? file_check_distinct(path, real, trouble) : status;
}

sama_status job_run(job_state *j, report *trouble) {
  const arguments *a = &j->arguments;
  const char *paths[] = {a->given[OPTION_PLOT], a->given[OPTION_OUTPUT]}, *formats[2] = {NULL};
  const bool saves = a->command->bit != FOR_GEN;
  sama_status status = SAMA_OK;
  for (int k = 0; saves && k < 2; ++k) { /* refused before any work */
    status = status == SAMA_OK && paths[k] ? check_not_input(j, paths[k], trouble) : status;
    status = status == SAMA_OK && paths[k] ? format_of_path(j, paths[k], &formats[k], trouble) : status;
    status = status == SAMA_OK && paths[k] ? file_check_writable(paths[k], trouble) : status;
  }
  if (status == SAMA_OK) {
    note_formats(a, formats[1]);
  }
  const bool drawn = formats[0] || (formats[1] && table_format(formats[1]) < 0);
  status = status == SAMA_OK ? unless_stopped(run_command(j, drawn, trouble), trouble) : status;
  for (int k = 0; saves && k < 2; ++k) {
    status = status == SAMA_OK && paths[k] ? job_save(j, paths[k], trouble) : status;
  }
  return status;
}

void job_free(job_state *j) {
  if (j->scan) {
    cases_free(&j->scan->cases);
  }
  if (j->tuning) {
    cases_free(&j->tuning->cases);
  }
  pool_free(&j->memory);
}

static sama_status write_results(job_state *j, const char *format, FILE *out, report *trouble) {
  static const char *const names[] = {"svg", "pdf",  "png",   "pgfplots", "figure", "html", "table",
                                      "csv", "json", "latex", "markdown", "petsc",  NULL};
  enum { HTML = FIGURE_JSON + 1, PETSC = HTML + 1 + FORMAT_PETSC };
  int index = 0;
  sama_status status = word_find("format", format, names, &index, trouble);
  const bool page = j->arguments.command->bit == FOR_REPORT;
  if (status != SAMA_OK || (index == HTML && !page)) {
    return status != SAMA_OK ? status : BAD_INPUT(trouble, "only a report is written as HTML");
  }
  if (index == PETSC) {
    return j->scan ? petsc_write_scan(out, j->scan, trouble) : petsc_write_tuning(out, j->tuning, j->results, trouble);
  }
  if (index > HTML) {
    for (int row = 0; row < j->results->row_count; ++row) {
      results_write_row(out, j->results, (results_format)(index - HTML - 1), row);
    }
    return SAMA_OK;
  }
  status = j->scan ? draw_check(j->scan, trouble) : SAMA_OK;
  if (status == SAMA_OK && page && (index == HTML || index == FIGURE_PDF)) {
    return page_write(out, j->scan, index == FIGURE_PDF, trouble);
  }
  figure f;
  if (status == SAMA_OK) {
    status = j->scan ? draw_scan(j->scan, &f, trouble) : draw_tuning(j->tuning, &f, trouble);
    f.footnote = draw_doubts(j->results, &j->memory);
  }
  return status == SAMA_OK ? figure_write(out, &f, (figure_format)index, trouble) : status;
}

sama_status job_render(job_state *j, const char *format, bytes *result, report *trouble) {
  if (!j->results) {
    *result = (bytes){j->text, j->text ? strlen(j->text) : 0};
    return j->text ? SAMA_OK : BAD_INPUT(trouble, "the job has no results: it has not run, or has failed");
  }
  draft text;
  draft_start(&text);
  const sama_status status = text.out ? unless_stopped(write_results(j, format, text.out, trouble), trouble) : SAMA_OK;
  *result = draft_finish(&text, &j->memory);
  return status == SAMA_OK && !result->data ? OUT_OF_MEMORY(trouble) : status;
}

sama_status job_save(job_state *j, const char *path, report *trouble) {
  const char *format = NULL;
  bytes content;
  sama_status status = check_not_input(j, path, trouble);
  status = status == SAMA_OK ? format_of_path(j, path, &format, trouble) : status;
  status = status == SAMA_OK ? job_render(j, format, &content, trouble) : status;
  return status == SAMA_OK ? file_replace(path, &content, 1, true, trouble) : status;
}
