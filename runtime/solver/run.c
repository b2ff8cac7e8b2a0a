#include "solver/run.h"

void problem_fit_to_layout(sama_problem *problem, const layout *l) { problem->values[OPTION_H] = 1.0 / l->cells[0][0]; }

sama_status solver_run_admits(const sama_problem *problem, report *trouble) {
  sama_problem fitted = *problem;
  layout l;
  method m = {0};
  sama_status status = layout_find(&l, problem, false, trouble);
  problem_fit_to_layout(&fitted, &l);
  status = status == SAMA_OK ? method_settle(&m, &fitted, l.level_count, trouble) : status;
  status = status == SAMA_OK ? multigrid_admits(&m, &l, false, trouble) : status;
  status = status == SAMA_OK && !solver_is_plain(problem) ? solver_admits_iteration(&m, &l, trouble) : status;
  method_free(&m);
  return status;
}

sama_status solver_run_start(solver_run *run, const sama_problem *problem, method_maker *make, bool right_side,
                             report *trouble) {
  *run = (solver_run){.problem = *problem};
  layout l;
  sama_status status = layout_find(&l, problem, false, trouble);
  problem_fit_to_layout(&run->problem, &l);
  run->problem.values[OPTION_AT] = NAN;
  status = status == SAMA_OK ? make(&run->method, &run->problem, l.level_count, trouble) : status;
  status = status == SAMA_OK && !solver_is_plain(problem) ? solver_admits_iteration(&run->method, &l, trouble) : status;
  return status == SAMA_OK ? multigrid_start(&run->multigrid, &run->method, &l, right_side, trouble) : status;
}

void solver_run_finish(solver_run *run) {
  multigrid_finish(&run->multigrid);
  method_free(&run->method);
}
