/* The functions of sama_job.h. */
#include "base/team.h"
#include "host/host.h"
#include "jobs/commands/job.h"

#include <locale.h>
#include <sama_job.h>
#include <stdlib.h>
#include <string.h>

enum { NOTES_SIZE = 1 << 14 };

struct sama_job {
  job_state job;
  listener listener;
  team_watch watch;
  bool started, failed;
  report trouble;
  char notes[NOTES_SIZE];
  locale_t own_locale, callers_locale;
};

static void keep_notes(void *context, const char *kind, const char *text) {
  sama_job *j = context;
  for (size_t length = 0; *text; text += length + (text[length] != 0)) {
    length = strcspn(text, "\n");
    const size_t used = strlen(j->notes);
    const bool named = strncmp(text, "note: ", 6) == 0;
    if (length > 0 && !memmem(j->notes, used, text, length)) {
      snprintf(j->notes + used, NOTES_SIZE - used, "%s%s%s%.*s", used ? "\n" : "", named ? "" : kind, named ? "" : ": ",
               (int)length, text);
    }
  }
}

/* Starts a call, and says whether it can go ahead. Numbers are written with a point, whatever the caller's locale. */
static bool enter(sama_job *j, bool arguments_given) {
  if (!j || !j->job.arguments.command) {
    return false;
  }
  j->notes[0] = 0;
  j->failed = !arguments_given;
  report_set(&j->trouble, "%s", arguments_given ? "" : "a pointer argument is NULL");
  if (arguments_given) {
    j->callers_locale = uselocale(j->own_locale);
    j->watch = (team_watch){.asks_to_stop = j->watch.asks_to_stop, .context = j->watch.context};
    team_set_watch(j->watch.asks_to_stop ? &j->watch : NULL);
  }
  return arguments_given;
}

static sama_status leave(sama_job *j, sama_status status) {
  team_set_watch(NULL);
  uselocale(j->callers_locale);
  j->failed = status != SAMA_OK;
  return status;
}

static const char *copy_of(sama_job *j, const char *text) {
  return text ? pool_text(&j->job.memory, text, strlen(text)) : NULL;
}

/* Arguments are fixed once the job has run. */
static sama_status check_open(sama_job *j) {
  return j->started             ? BAD_INPUT(&j->trouble, "the job has run; make another")
         : j->job.memory.failed ? OUT_OF_MEMORY(&j->trouble)
                                : SAMA_OK;
}

static sama_status check_files(sama_job *j) {
  const arguments *a = &j->job.arguments;
  return a->file_count == 0 && a->command->bit != FOR_LIST
             ? BAD_INPUT(&j->trouble, "%s needs a stencil file", a->command->name)
         : a->command->bit == FOR_GEN && !a->given[OPTION_OUTPUT]
             ? BAD_INPUT(&j->trouble, "gen needs the option 'output'")
             : SAMA_OK;
}

sama_status sama_job_create(const char *command, sama_job **job) {
  sama_job *j = job ? *job = calloc(1, sizeof *j) : NULL;
  if (!j) {
    return job ? SAMA_FAILED : SAMA_BAD_INPUT;
  }
  j->own_locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
  j->listener = (listener){.context = j, .say = keep_notes};
  j->job.generator = host_generator();
  j->job.arguments.listener = &j->listener;
  const sama_status status = arguments_choose(&j->job.arguments, command ? command : "", false, &j->trouble);
  j->failed = status != SAMA_OK;
  return status;
}

void sama_job_destroy(sama_job *job) {
  if (job) {
    job_free(&job->job);
  }
  if (job && job->own_locale) {
    freelocale(job->own_locale);
  }
  free(job);
}

const char *sama_job_message(const sama_job *job) {
  return !job ? "out of memory" : job->failed ? job->trouble.text : job->notes;
}

sama_status sama_job_open(sama_job *job, const char *file, const char *text) {
  if (!enter(job, file)) {
    return SAMA_BAD_INPUT;
  }
  arguments *a = &job->job.arguments;
  file = copy_of(job, file);
  text = copy_of(job, text);
  sama_status status = check_open(job);
  status = status == SAMA_OK && text && a->file_count > 0
               ? BAD_INPUT(&job->trouble, "only a job's first file can be a text")
               : status;
  status = status == SAMA_OK ? arguments_add_file(a, file, false, &job->trouble) : status;
  a->text = status == SAMA_OK && text ? text : a->text;
  return leave(job, status);
}

sama_status sama_job_set(sama_job *job, const char *option, const char *values) {
  if (!enter(job, option)) {
    return SAMA_BAD_INPUT;
  }
  values = copy_of(job, values);
  const sama_status status = check_open(job);
  return leave(job, status == SAMA_OK ? arguments_set(&job->job.arguments, option, values, &job->trouble) : status);
}

sama_status sama_job_watch(sama_job *job, int (*stop)(void *context), void *context) {
  if (!enter(job, true)) {
    return SAMA_BAD_INPUT;
  }
  job->watch.asks_to_stop = stop;
  job->watch.context = context;
  return leave(job, SAMA_OK);
}

sama_status sama_job_run(sama_job *job) {
  if (!enter(job, true)) {
    return SAMA_BAD_INPUT;
  }
  sama_status status = check_open(job);
  status = status == SAMA_OK ? check_files(job) : status;
  job->started = job->started || status == SAMA_OK;
  return leave(job, status == SAMA_OK ? job_run(&job->job, &job->trouble) : status);
}

int sama_job_rows(const sama_job *job) { return job && job->job.results ? job->job.results->row_count : 0; }

sama_status sama_job_number(sama_job *job, int row, const char *field, double *value) {
  if (!enter(job, field && value)) {
    return SAMA_BAD_INPUT;
  }
  if (row < 0 || row >= sama_job_rows(job)) {
    return leave(job, BAD_INPUT(&job->trouble, "there is no row %d; the job has %d", row, sama_job_rows(job)));
  }
  const results *s = job->job.results;
  const char *names[MOST_COLUMNS + 1] = {NULL};
  for (int k = 0; k < s->column_count; ++k) {
    names[k] = s->columns[k].name;
  }
  int index = 0;
  sama_status status = word_find("field", field, names, &index, &job->trouble);
  const datum *cell = results_cell(s, row, index);
  status = status == SAMA_OK && (cell->text || cell->list)
               ? BAD_INPUT(&job->trouble, "'%s' is not one number; the JSON has it", field)
               : status;
  *value = status == SAMA_OK ? cell->number : NAN;
  return leave(job, status);
}

sama_status sama_job_render(sama_job *job, const char *format, const char **data, size_t *size) {
  if (!enter(job, format && data)) {
    return SAMA_BAD_INPUT;
  }
  bytes result = {0};
  const sama_status status = job_render(&job->job, format, &result, &job->trouble);
  *data = result.data;
  if (size) {
    *size = result.size;
  }
  return leave(job, status);
}

sama_status sama_job_save(sama_job *job, const char *path) {
  return enter(job, path) ? leave(job, job_save(&job->job, path, &job->trouble)) : SAMA_BAD_INPUT;
}

sama_status sama_job_problem(sama_job *job, sama_problem **problem) {
  if (!enter(job, problem)) {
    return SAMA_BAD_INPUT;
  }
  case_list cases = {0};
  job->job.arguments.open_ended = true;
  sama_status status =
      job->job.arguments.file_count ? SAMA_OK : BAD_INPUT(&job->trouble, "the job has no stencil file");
  status = status == SAMA_OK ? cases_make(&cases, &job->job.arguments, job->job.generator, &job->trouble) : status;
  *problem = status == SAMA_OK ? malloc(sizeof **problem) : NULL;
  status = *problem ? cases_problem(&cases, 0, *problem) : status == SAMA_OK ? OUT_OF_MEMORY(&job->trouble) : status;
  if (status == SAMA_OK && !job->job.arguments.given[OPTION_LAMBDA] &&
      !setting_find((*problem)->kernel->defaults, "lambda")) {
    (*problem)->values[OPTION_LAMBDA] = NAN; /* and not the first of the default sweep */
  }
  cases_free(&cases);
  return leave(job, status);
}
