/* Problems from command lines, and other programs run as users run them. The tests and the benchmark share these;
 * each ends the process with a message if it cannot do its part. */
#pragma once

#include "jobs/algorithms/algorithm.h"
#include "jobs/output/file.h"

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

/* Formats text that lasts as long as the process. */
__attribute__((format(printf, 1, 2))) const char *text(const char *format, ...);

/* Memory that lasts as long as the process. */
void *keep(size_t count, size_t size);

/* The first case of "analyze fe2d --lambda 1". Words are parted by spaces, unless they are in single quotes. */
sama_problem problem_of(const char *line);

/* A quantity of a problem; `flags` are those of an evaluator. */
maximum find_with(const sama_problem *problem, const char *name, unsigned flags);

/* A quantity of "fe2d --lambda 1". */
double predict(const char *line, const char *name);

/* A fresh folder that goes when the process ends. */
const char *scratch_folder(void);

/* Writes a file in the scratch folder, and returns its path. */
const char *scratch_bytes(const char *name, const char *data, size_t size);
const char *scratch_file(const char *name, const char *content);

/* NULL if it cannot be read. */
const char *file_text(const char *path);

typedef struct run_result {
  int status; /* 128 + the signal that ended it */
  const char *out, *err;
} run_result;

/* Runs a line without a shell; a first word "sama" is the program that was built. Words NAME=VALUE before it
 * set its environment. */
run_result run(const char *line);

/* The same in two halves, with the given descriptors for its output. */
int run_start(const char *line, int out, int err);
run_result run_wait(int child);
