/* The warnings about a method, such as a scheme that amplifies. */
#include "analysis/in_time/objectives.h"
#include "analysis/in_time/quantities.h"

#include <float.h>

static double growth_on(const method *m, int level) {
  method everywhere = *m;
  everywhere.frequencies.kind = ALL_FREQUENCIES;
  time_evaluator q;
  report ignored = {""};
  maximum found = {0};
  if (time_evaluator_open(&q, &everywhere, OF_OPERATORS, 0, &ignored) == SAMA_OK) {
    q.evaluator.exponent = level;
    q.evaluator.goal.decide = decide_growth;
    q.evaluator.goal.cost = COSTLY;
    evaluator_maximum(&q.evaluator, &found, &ignored);
  }
  time_evaluator_close(&q);
  return found.value;
}

static void note_growth(const method *m, const hierarchy *l, report *notes) {
  for (int level = 0; level < l->level_count; ++level) {
    const double factor = l->levels[level].may_amplify ? growth_on(m, level) : 0;
    const bool sweeps = problem_collocates(m->problem);
    char name[48];
    time_describe(hierarchy_scheme(l, level), name);
    if (factor > 1 + 1e-7) {
      report_note(
          notes,
          "%s is unstable on level %d of %d, where the finest is 1: a step multiplies some errors by %.4g; use %s",
          sweeps ? "one sweep" : name, level + 1, l->level_count, factor,
          sweeps  ? "another --sweeper, or a smaller step"
          : level ? "--coarse-time be, or a smaller step"
                  : "a smaller step");
      return;
    }
  }
}

static void note_left_out(const hierarchy *l, report *notes) {
  const sama_problem *problem = l->problem;
  const sama_kernel kernel = kernel_copy(problem->kernel);
  const char *name = problem_word(problem, OPTION_ALGORITHM);
  if (kernel.has_coarse && l->level_count == 1) {
    report_note(notes, "the file's `coarse` is left out: %s has one level", name);
  } else if (!l->coarsens && kernel.has_coarse && !kernel.coarsens_time) {
    report_note(notes, "the file's `coarse` is left out: generate this kernel with --algorithm %s", name);
  }
  if (problem_is_semi_lagrangian(problem)) {
    report_note(notes, "a semi-Lagrangian step takes only the velocity from the stiffness, and drops the rest of it");
  }
  if (!kernel.splittings && (time_is_imex(&problem->time) || time_is_imex(problem_coarse_time(problem)))) {
    report_note(notes, "%s has no key `explicit`, so the IMEX scheme takes all of it implicitly", kernel.name);
  }
  if (problem->compares && l->level_count == 1 && problem_collocates(problem) &&
      problem_level_values(problem, OPTION_NODES) > 1) {
    report_note(notes, "sdc has only the first level of --nodes");
  }
}

/* The scaling that makes the system circulant has the condition 1 / alpha. */
static void note_diagonalization(const hierarchy *l, report *notes) {
  const double alpha = problem_value(l->problem, OPTION_ALPHA), error = l->steps * DBL_EPSILON / alpha;
  if (problem_algorithm(l->problem) == ALGORITHM_PARADIAG &&
      error > fmin(alpha, problem_value(l->problem, OPTION_TOLERANCE))) {
    report_note(
        notes,
        "the analysis is exact, but at this alpha the diagonalization's rounding, up to %.0e of each update, would "
        "limit a real code; the two errors balance at --alpha %.0e",
        error, sqrt(l->steps * DBL_EPSILON));
  }
}

void in_time_warn(const method *m, report *notes) {
  hierarchy l;
  report ignored;
  if (hierarchy_make(&l, m->problem, method_complete, &ignored) == SAMA_OK) {
    if (!l.keeps_constants) {
      report_note(notes,
                  "the rows of the restriction are not divided by their sums, since the interpolation does not take "
                  "all 1 to all 1, as with edge elements; it is the average that waveform relaxation uses");
    }
    note_left_out(&l, notes);
    note_diagonalization(&l, notes);
    note_growth(m, &l, notes);
  }
  hierarchy_free(&l);
}
