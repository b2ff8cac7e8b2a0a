#include "method/in_time/steps/runge_kutta.h"

#include <string.h>

enum { ENTRIES = LARGEST_TABLEAU * (LARGEST_TABLEAU + 1) };

/* The rows of A and then b, for the stiffness and for the explicit part. */
typedef struct tableaux {
  int stages;
  double rows[2][ENTRIES];
} tableaux;

static void set_times(point_formula *f, const tableaux *t) {
  for (int k = 0; f->times && k < t->stages * t->stages; ++k) {
    f->times[k / t->stages] += t->rows[0][k];
  }
}

/* The slopes, times tau, solve (I x B + tau a x A) k = -tau A u. This takes a singular mass whenever a is regular. */
static point_formula by_slopes(const tableaux *t, double length, bool source, pool *memory) {
  const int s = t->stages;
  point_formula f = formula_take(s, source ? s : 1, 1, length, memory);
  for (int i = 0; i < s; ++i) {
    for (int j = 0; j < s; ++j) {
      formula_add_left(&f, BY_STIFFNESS, i, j, t->rows[0][i * s + j]);
    }
    formula_add_left(&f, BY_MASS, i, i, 1);
    formula_add_right(&f, source ? BY_MASS : BY_STIFFNESS, i, source ? i : 0, source ? 1 : -1);
    formula_add_result(&f, 0, i, t->rows[0][s * s + i]);
  }
  formula_add_result(&f, 0, s, !source);
  return f;
}

/* Numbers the rows that are unknowns, and returns their count. A row of zeros is the value before the step, and b is
 * left out where it is the last row of a. */
static int number_rows(const tableaux *t, int places[LARGEST_TABLEAU + 1]) {
  const int s = t->stages;
  int count = 0;
  for (int i = 0; i <= s; ++i) {
    bool needed = count == 0 && i == s;
    for (int k = 0; k < 2 * s; ++k) {
      const double *entry = &t->rows[k / s][i * s + k % s];
      needed = needed || *entry != (i < s ? 0 : entry[-s]);
    }
    places[i] = needed ? count++ : -1;
  }
  return count;
}

/* (I x B + tau a x A + tau a' x E) y = B u, where the last stage is the result. */
static point_formula by_values(const tableaux *t, double length, bool source, pool *memory) {
  const int s = t->stages;
  int places[LARGEST_TABLEAU + 1];
  const int count = number_rows(t, places);
  point_formula f = formula_take(count, source ? s : 1, 1, length, memory);
  for (int i = 0; i <= s; ++i) {
    for (int k = 0; places[i] >= 0 && k < 2 * s; ++k) {
      const formula_part part = k < s ? BY_STIFFNESS : BY_EXPLICIT;
      const int j = k < s ? k : k - s;
      const double weight = t->rows[k >= s][i * s + j];
      if (places[j] >= 0) {
        formula_add_left(&f, part, places[i], places[j], weight);
      } else if (!source) {
        formula_add_right(&f, part, places[i], 0, -weight);
      }
      formula_add_right(&f, BY_MASS, places[i], source ? j : 0, source ? weight * (k < s) : k == 0);
      formula_add_left(&f, BY_MASS, places[i], places[i], k == 0);
    }
  }
  formula_add_result(&f, 0, count - 1, 1);
  return f;
}

/* The level's mass is G and its stiffness G - S, for the step G^-1 S. */
static point_formula of_interpolation(bool source, pool *memory) {
  point_formula f = formula_of_stages(1, 1, 1, true, memory);
  f.scaling = UNSCALED;
  formula_add_left(&f, BY_MASS, 0, 0, 1);
  formula_add_right(&f, BY_MASS, 0, 0, 1);
  formula_add_right(&f, BY_STIFFNESS, 0, 0, source ? 0 : -1);
  return f;
}

static tableaux tableaux_of(const time_choice *scheme, bool splits, bool by_stage_values) {
  const double theta = scheme->argument;
  tableaux t = {0};
  t.stages = time_tableau(scheme, t.rows[0]);
  if (splits && scheme->explicit_tableau) {
    memcpy(t.rows[1], scheme->explicit_tableau, sizeof(double) * (size_t)(t.stages * (t.stages + 1)));
  }
  return by_stage_values && !scheme->tableau ? (tableaux){2, {{0, 0, 1 - theta, theta, 1 - theta, theta}}} : t;
}

point_formula runge_kutta_step(const time_choice *scheme, bool splits, double length, step_form form, pool *memory) {
  if (time_is_semi_lagrangian(scheme)) {
    return of_interpolation(form == OF_SOURCE, memory);
  }
  if (time_is_exponential(scheme)) {
    point_formula f = formula_take(1, 1, 1, length, memory);
    f.exponential = true;
    return f;
  }
  const bool values = form == BY_STAGE_VALUES || time_is_imex(scheme);
  const tableaux t = tableaux_of(scheme, splits, values);
  point_formula f = (values ? by_values : by_slopes)(&t, length, form == OF_SOURCE, memory);
  if (form == OF_SOURCE) {
    set_times(&f, &t);
  }
  return f;
}

int runge_kutta_solves(const time_choice *scheme) {
  const tableaux t = tableaux_of(scheme, true, false);
  return time_is_imex(scheme) ? number_rows(&t, (int[LARGEST_TABLEAU + 1]){0}) : scheme->stages;
}
