/* sama_benchmark [SECTION...] prints Markdown tables. */
#include "benchmark/benchmark.h"

#include "base/blas.h"
#include "base/team.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

double now(void) {
  struct timespec clock;
  clock_gettime(CLOCK_MONOTONIC, &clock);
  return (double)clock.tv_sec + 1e-9 * (double)clock.tv_nsec;
}

double seconds_of(action *act, const void *context) {
  double least = INFINITY;
  const double start = now();
  for (int calls = 0; calls < 2 || now() - start < 0.25; ++calls) {
    const double before = now();
    act(context);
    least = fmin(least, now() - before);
  }
  return least;
}

typedef struct finding {
  const sama_problem *problem;
  const char *name;
  unsigned flags;
} finding;

static void find(const void *context) {
  const finding *f = context;
  find_with(f->problem, f->name, f->flags);
}

double seconds_to_find(const sama_problem *problem, const char *name, unsigned flags) {
  return seconds_of(find, &(finding){problem, name, flags});
}

static void run_line(const void *line) {
  const run_result result = run(line);
  if (result.status != 0) {
    fprintf(stderr, "%s: %s", (const char *)line, result.err);
    exit(1);
  }
}

double seconds_to_run(const char *line) { return seconds_of(run_line, line); }

/* GNU time starts it, as a child of this process would inherit this process's own peak. */
double peak_kibibytes(const char *arguments) {
  const char *report = scratch_file("peak", "");
  const run_result result = run(text("time -f %%M -o '%s' '%s' %s", report, SAMA_PROGRAM, arguments));
  return result.status ? NAN : strtod(file_text(report), NULL);
}

void print_ratio(const char *what, double ratio, const char *unit, double target, bool at_least) {
  printf("| %s | %.*f %s | at %s %g%s |\n", what,
         ratio < 10    ? 2
         : ratio < 100 ? 1
                       : 0,
         ratio, unit, at_least ? "least" : "most", target,
         (at_least ? ratio >= target : ratio <= target) ? "" : ", **missed**");
  fflush(stdout);
}

int main(int count, char **words) {
  static const struct {
    const char *name;
    void (*run)(void);
  } sections[] = {{"screen", bench_screen},
                  {"kernels", bench_kernels},
                  {"threads", bench_threads},
                  {"process", bench_process},
                  {"forms", bench_forms},
                  {"horizon", bench_horizon},
                  {"solver", bench_solver},
                  {"time", bench_in_time},
                  {"counts", bench_counts},
                  {"time-methods", bench_time_methods},
                  {"walls", bench_walls},
                  {"petsc", bench_petsc},
                  {"beside-petsc", bench_beside_petsc},
                  {"release", bench_release},
                  {"waiting", bench_waiting},
                  {"slowest", bench_slowest},
                  {"slowest-in-time", bench_slowest_in_time}};
  setenv("SAMA_CACHE", text("%s/cache", scratch_folder()), 1);
  blas_retire_threads();
  printf("Lanes: %s. Cores: %d.\n", lanes_name(), team_cores());
  int ran = 0;
  for (int k = 0; k < COUNT(sections); ++k) {
    bool wanted = count == 1 && k + 5 < COUNT(sections); /* the last five take long */
    for (int word = 1; word < count; ++word) {
      wanted = wanted || strcmp(words[word], sections[k].name) == 0;
    }
    if (wanted) {
      printf("\n### %s\n\n", sections[k].name);
      sections[k].run();
      ++ran;
    }
  }
  for (int k = 0; ran < count - 1 && k < COUNT(sections); ++k) {
    fprintf(stderr, "%s%s%s", k ? ", " : "the sections are ", sections[k].name, k + 1 < COUNT(sections) ? "" : "\n");
  }
  return ran < count - 1 ? 2 : 0;
}
