#include "jobs/commands/petsc_rows.h"

#include "jobs/output/escape.h"
#include "jobs/output/petsc.h"

sama_status petsc_admits_cases(const case_list *c, report *trouble) {
  sama_status status = SAMA_OK;
  for (int index = 0; status == SAMA_OK && index < c->count; ++index) {
    sama_problem problem;
    cases_problem(c, index, &problem);
    status = petsc_admits(&problem, trouble);
  }
  return status;
}

static void write_results(FILE *out, const results *s, int row, const char *name) {
  fputs(row ? "\n# " : "# ", out);
  write_plain_text(out, name, false);
  for (int index = 0; index < s->column_count; ++index) {
    const column *c = &s->columns[index];
    char text[96];
    if (column_is_shown(c) && c->role != COLUMN_DETAIL) {
      fprintf(out, ", %s = ", c->name);
      write_plain_text(out, cell_text(c, results_cell(s, row, index), text), false);
    }
  }
  if (s->doubts[row]) {
    fputs("\n# ", out);
    write_plain_text(out, s->doubts[row], false);
  }
  fputc('\n', out);
}

/* A measurement has the solver's levels, which may be more than those of its prediction. */
static sama_status write_method(FILE *out, const sama_problem *problem, int levels, report *trouble) {
  method m;
  const sama_status status =
      method_complete(&m, problem, problem->solver_levels ? problem->solver_levels : levels, trouble);
  if (status == SAMA_OK) {
    petsc_write(out, &m);
  }
  method_free(&m);
  return status;
}

sama_status petsc_write_scan(FILE *out, const scan *s, report *trouble) {
  sama_status status = petsc_admits_cases(&s->cases, trouble);
  for (int row = 0; status == SAMA_OK && row < s->results.row_count; ++row) {
    sama_problem problem;
    int levels = 0;
    status = scan_predicted_problem(s, row, &problem, &levels, trouble);
    write_results(out, &s->results, row, problem.kernel->name);
    status = status == SAMA_OK ? write_method(out, &problem, levels, trouble) : status;
  }
  return status;
}

sama_status petsc_write_tuning(FILE *out, const tuning *t, const results *rows, report *trouble) {
  sama_problem problem;
  tuning_problem(t, t->candidates->worst_case, t->candidates->x, &problem);
  write_results(out, rows, 0, problem.kernel->name);
  const sama_status status = petsc_admits_cases(&t->cases, trouble);
  return status == SAMA_OK ? write_method(out, &problem, problem_levels(&problem), trouble) : status;
}
