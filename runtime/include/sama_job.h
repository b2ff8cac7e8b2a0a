/* sama's commands from C: open a stencil file, sweep, tune and draw. Link with sama::job, or -lsama-job, which also has
 * all of sama.h. Unlike that, it runs the generator and the C compiler.
 *
 * A job is one command line. It never prints or exits, and different threads may use different jobs at the same time.
 */
#ifndef SAMA_JOB_H
#define SAMA_JOB_H

#include <sama.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct sama_job sama_job;

/* Starts a job for a command such as "analyze", "measure", "tune", "report" or "show". The caller owns *job, also after
 * a failure, when it holds the message; it is NULL only if memory ran out. */
SAMA_API sama_status sama_job_create(const char *command, sama_job **job);

/* Frees a job with all texts that it gave; NULL is allowed. */
SAMA_API void sama_job_destroy(sama_job *job);

/* Why the last call failed. After a success it has that call's notes and warnings, one a line, each after "note: " or
 * "warning: ". It is valid until the next call. */
SAMA_API const char *sama_job_message(const sama_job *job);

/* Adds a stencil file, by its path or a bundled name. If `text` is not NULL, that is the content of the job's first
 * file, which then need not exist. This and the next function copy their arguments. */
SAMA_API sama_status sama_job_open(sama_job *job, const char *file, const char *text);

/* Gives an option as on the command line, without the dashes: ("lambda", "2^-4:2^4"), ("set", "eps=0.1,1"),
 * ("vary", "omega=0.5:1.5"), ("steady", NULL). */
SAMA_API sama_status sama_job_set(sama_job *job, const char *option, const char *values);

/* During long calls, the calling thread asks `stop` some 20 times a second. If that is not 0, the call fails soon. */
SAMA_API sama_status sama_job_watch(sama_job *job, int (*stop)(void *context), void *context);

/* Runs the command, once. */
SAMA_API sama_status sama_job_run(sama_job *job);

/* The rows of the result; 0 before a successful run. */
SAMA_API int sama_job_rows(const sama_job *job);

/* A number of one row, counted from 0, under its name in the JSON. It is NaN where the table has "-". */
SAMA_API sama_status sama_job_number(sama_job *job, int row, const char *field, double *value);

/* The rows as "table", "csv", "json", "latex", "markdown" or "petsc"; their figure as "svg", "pdf", "png" or
 * "pgfplots"; a report as "html" or "pdf". For "show" and "list" it is their text, whatever the format. The job owns
 * *data, which a zero follows. Unless it is NULL, *size receives its length. The format "figure" is the Python
 * module's, and may change. */
SAMA_API sama_status sama_job_render(sama_job *job, const char *format, const char **data, size_t *size);

/* Writes the figure or the report to a file, whose ending gives the format. */
SAMA_API sama_status sama_job_save(sama_job *job, const char *path);

/* The job's first case as a problem for sama.h, without a run; lambda is 1 unless it is set. The caller owns *problem,
 * which may outlive the job; it is NULL after a failure. */
SAMA_API sama_status sama_job_problem(sama_job *job, sama_problem **problem);

#ifdef __cplusplus
}
#endif

#endif
