#include "api/solver_run.h"

#include "analysis/analysis.h"

void problem_fit_to_layout(sama_problem *problem, const layout *l) {
  problem->values[OPTION_H] = 1.0 / l->cells[0][0];
  problem->values[OPTION_HX] = problem->values[OPTION_HY] = problem->values[OPTION_HZ] = NAN;
}

sama_status solver_run_start(solver_run *run, const sama_problem *problem, bool right_side, report *trouble) {
  *run = (solver_run){.problem = *problem};
  layout l;
  sama_status status = layout_find(&l, problem, false, trouble);
  problem_fit_to_layout(&run->problem, &l);
  status = status == SAMA_OK ? analysis_method(&run->method, &run->problem, l.level_count, trouble) : status;
  return status == SAMA_OK ? multigrid_start(&run->multigrid, &run->method, &l, right_side, trouble) : status;
}

void solver_run_finish(solver_run *run) {
  multigrid_finish(&run->multigrid);
  method_free(&run->method);
}
