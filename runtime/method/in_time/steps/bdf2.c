#include "method/in_time/steps/bdf2.h"

/* The row of a step of length k after one of length `before`. `now` and `old` are the columns of the two values. */
static void add_step(point_formula *f, int row, double k, double before, int now, int old) {
  if (f->lengths) {
    f->lengths[row] = k;
  }
  formula_add_left(f, BY_MASS, row, row, (before + 2 * k) / (before + k));
  formula_add_left(f, BY_STIFFNESS, row, row, 1);
  formula_add_left(f, BY_MASS, row, now, (now < f->stages ? -1 : 1) * (before + k) / before);
  formula_add_left(f, BY_MASS, row, old, -k * k / (before * (before + k)));
}

point_formula bdf2_pair_step(double length, pool *memory) {
  point_formula f = formula_of_stages(2, 2, 1, true, memory);
  add_step(&f, 0, 2 * length - 1, 1, 3, 2);
  add_step(&f, 1, 1, 2 * length - 1, 0, 3);
  return f;
}

point_formula bdf2_single_step(pool *memory) {
  point_formula f = formula_take(1, 2, 2, 1, memory);
  add_step(&f, 0, 1, 1, 2, 1);
  formula_add_result(&f, 0, 2, 1);
  formula_add_result(&f, 1, 0, 1);
  return f;
}
