#include "algorithms/algorithm.h"

#include "studies/chebyshev.h"

#include <stdio.h>
#include <stdlib.h>

static const algorithm *const table[] = {
    [ALGORITHM_WAVEFORM] = &waveform_relaxation,
    [ALGORITHM_PARAREAL] = &coarsening_in_time,
    [ALGORITHM_MGRIT] = &coarsening_in_time,
    [ALGORITHM_SPACE_TIME] = &coarsening_in_time,
};

const algorithm *algorithm_of(const sama_problem *problem) { return table[problem_integer(problem, OPTION_ALGORITHM)]; }

sama_status algorithm_method(method *m, const sama_problem *problem, report *trouble) {
  sama_problem unchanged = *problem;
  int grids = 0;
  *m = (method){0};
  const sama_status status = algorithm_of(problem)->predicted(&unchanged, false, &grids, trouble);
  return status == SAMA_OK ? method_complete(m, problem, grids, trouble) : status;
}

sama_status algorithm_find(const method *m, const quantity *wanted, unsigned flags, maximum *result, report *notes) {
  const algorithm *own = algorithm_of(m->problem);
  const sama_status status = own->value(m, wanted, flags, result, notes);
  if (status == SAMA_OK) {
    own->caveats(m, wanted, result, notes);
  }
  return status;
}

sama_status algorithm_norms(const method *m, int cycles, bool with_caveats, double norms[2], report *notes) {
  sama_status status = SAMA_OK;
  for (int k = 0; status == SAMA_OK && k < 2; ++k) {
    quantity wanted = {k ? TYPICAL : RATE, cycles, ""};
    maximum found = {0};
    snprintf(wanted.name, sizeof wanted.name, "%s_%d", k ? "typical" : "rate", cycles);
    status = (with_caveats ? algorithm_find : algorithm_of(m->problem)->value)(m, &wanted, 0, &found, notes);
    norms[k] = pow(found.value, cycles);
  }
  return status;
}

static int largest_first(const void *a, const void *b) {
  const cdouble x = *(const cdouble *)a, y = *(const cdouble *)b;
  const double gap = fabs(cabs(y) - cabs(x)) > 1e-13 * cabs(x) ? cabs(y) - cabs(x) : cimag(y) - cimag(x);
  return (gap > 0) - (gap < 0);
}

sama_status algorithm_eigenvalues(const method *m, const double theta[3], cdouble *values, report *trouble) {
  const algorithm *own = algorithm_of(m->problem);
  const int rows = own->block_rows(m);
  pool memory = {0};
  dense_work dense;
  dense_work_start(&dense, rows, &memory);
  const sama_status status = memory.failed ? OUT_OF_MEMORY(trouble) : own->blocks(m, theta, 1, dense.matrix, trouble);
  const bool regular = status == SAMA_OK && dense_eigenvalues(&dense, rows);
  for (int row = 0; row < rows; ++row) {
    values[row] = regular ? dense.values[row] : INFINITY;
  }
  qsort(values, (size_t)rows, sizeof *values, largest_first);
  pool_free(&memory);
  return status;
}
