#include "numerics/search/cubature.h"

#include "base/numeric.h"
#include "base/pool.h"
#include "base/team.h"

#include <stdlib.h>

enum { MOST_NODES = 33, KINDS = 5, AT_ONCE = 16 /* cells that are evaluated together */, MOST_CELLS = 1 << 14 };

/* Half the width of any cell at least, and of one at the origin at most: peaks lie at all scales on the way there. */
static const double FINEST = 1e-5, WIDEST_AT_ORIGIN = 1e-3;
static const double RESOLVED = 6; /* the logarithm of the range of a cell's terms */
static const double SMALL = 1e-3; /* a value that may be rounding on any route */

/* The centre; inner and outer nodes on the axes; nodes between two axes; and those towards the corners. */
typedef struct rule {
  int count, kinds[MOST_NODES];
  double nodes[MOST_NODES][3];
  double weights[2][KINDS]; /* of the degrees 7 and 5 */
} rule;

static void add_nodes(rule *r, int dim, int kind, int nonzeros, double distance) {
  for (int k = 0, steps[3]; k < (int)pow(3, dim); ++k) {
    unflatten(k, (int[]){3, 3, 3}, steps);
    int count = 0;
    double node[3] = {0};
    for (int axis = 0; axis < dim && axis < 3; ++axis) {
      node[axis] = (steps[axis] - 1) * distance;
      count += steps[axis] != 1;
    }
    for (int axis = 0; count == nonzeros && axis < 3; ++axis) {
      r->nodes[r->count][axis] = node[axis];
      r->kinds[r->count] = kind;
    }
    r->count += count == nonzeros;
  }
}

static rule rule_of(int dim) {
  const double d = dim;
  rule r = {.weights = {{(12824 - 9120 * d + 400 * d * d) / 19683, 980 / 6561.0, (1820 - 400 * d) / 19683,
                         200 / 19683.0, 6859 / 19683.0 / exp2(d)},
                        {(729 - 950 * d + 50 * d * d) / 729, 245 / 486.0, (265 - 100 * d) / 1458, 25 / 729.0, 0}}};
  add_nodes(&r, dim, 0, 0, 0);
  add_nodes(&r, dim, 1, 1, sqrt(9 / 70.0));
  add_nodes(&r, dim, 2, 1, sqrt(0.9));
  add_nodes(&r, dim, 3, 2, sqrt(0.9));
  add_nodes(&r, dim, 4, dim, sqrt(9 / 19.0));
  return r;
}

typedef struct cell {
  point centre, half;
  double share;           /* of the box */
  double integral, error; /* of (value / largest)^power */
  int axis;               /* to halve; -1 if it is too small for that */
} cell;

typedef struct integration {
  const objective *goal;
  rule rule;
  double power;
  maximum largest;
  int count;
  cell *cells;
} integration;

/* A high power has peaks that are far narrower than the objective's own. Those may hide between the nodes. */
static double hidden_peak(const integration *s, const double *values) {
  double lowest = INFINITY, highest = 0;
  for (int k = 0; k < s->rule.count; ++k) {
    lowest = fmin(lowest, values[k]);
    highest = fmax(highest, values[k]);
  }
  const double spread = highest - lowest;
  return s->power * spread > RESOLVED * highest ? fmin(pow((highest + spread / 2) / s->largest.value, s->power), 1e100)
                                                : 0;
}

static double finest(const objective *goal) { return goal->hole > 0 ? goal->hole : FINEST; }

/* The longest side of a cell at the origin that is still too wide; or -1. */
static int axis_at_origin(const objective *goal, const cell *c) {
  int longest = 0;
  for (int axis = 0; axis < goal->dim && axis < 3; ++axis) {
    if (fabs(c->centre.at[axis]) > 2 * c->half.at[axis]) {
      return -1;
    }
    longest = c->half.at[axis] > c->half.at[longest] ? axis : longest;
  }
  return c->half.at[longest] > fmax(fmin(WIDEST_AT_ORIGIN, 100 * finest(goal)), goal->hole) ? longest : -1;
}

/* Of cells that bend alike, the longest side is halved. */
static void sum_cell(const integration *s, const double *values, cell *c) {
  double sums[2] = {0}, bends[3] = {0};
  for (int k = 0; k < s->rule.count; ++k) {
    const int kind = s->rule.kinds[k];
    const double term = values[k] < s->largest.value ? pow(values[k] / s->largest.value, s->power) : 1;
    sums[0] += s->rule.weights[0][kind] * term;
    sums[1] += s->rule.weights[1][kind] * term;
    for (int axis = 0; kind < 3 && axis < 3; ++axis) {
      bends[axis] += term * (kind == 0 ? -12 : s->rule.nodes[k][axis] == 0 ? 0 : kind == 1 ? 7 : -1);
    }
  }
  c->integral = c->share * sums[0];
  const double error = fmax(fabs(sums[0] - sums[1]), hidden_peak(s, values));
  c->error = c->share * error;
  c->axis = -1;
  double most = -1;
  for (int axis = 0; axis < s->goal->dim && axis < 3; ++axis) {
    const double need = (fabs(bends[axis]) + error) * c->half.at[axis];
    if (c->half.at[axis] > finest(s->goal) && need > most) {
      c->axis = axis;
      most = need;
    }
  }
  if (c->axis < 0) { /* there may be no integral at all */
    c->error = fabs(c->integral) + c->share * fabs(sums[0] - sums[1]);
  }
}

static void raise_largest(integration *s, double value, point where) {
  const double factor = s->largest.value > 0 ? pow(s->largest.value / value, s->power) : 0;
  for (cell *c = s->cells; c < s->cells + s->count; ++c) {
    c->integral *= factor;
    c->error *= factor;
  }
  s->largest = (maximum){value, where, isinf(value) ? SINGULAR : BOUNDED, 0};
}

static void add_cells(integration *s, const cell *cells, int count) {
  const int nodes = s->rule.count;
  point points[AT_ONCE * MOST_NODES] = {{{0}}};
  double values[AT_ONCE * MOST_NODES];
  for (int k = 0; k < count * nodes; ++k) {
    for (int axis = 0; axis < 3; ++axis) {
      points[k].at[axis] =
          cells[k / nodes].centre.at[axis] + s->rule.nodes[k % nodes][axis] * cells[k / nodes].half.at[axis];
    }
  }
  objective_values(s->goal, objective_quickest(s->goal), points, count * nodes, values);
  for (int k = 0; k < count * nodes; ++k) {
    if (values[k] > s->largest.value) {
      raise_largest(s, values[k], points[k]);
    }
  }
  for (ptrdiff_t k = 0; k < count; ++k) {
    s->cells[s->count] = cells[k];
    sum_cell(s, values + k * nodes, &s->cells[s->count++]);
  }
}

static void halve(cell whole, int axis, cell halves[2]) {
  whole.share /= 2;
  whole.half.at[axis] /= 2;
  halves[0] = halves[1] = whole;
  halves[0].centre.at[axis] -= whole.half.at[axis];
  halves[1].centre.at[axis] += whole.half.at[axis];
}

/* The origin is a corner of its cells, so no node lies there. */
static void cover_box(integration *s, int cells) {
  const objective *goal = s->goal;
  int counts[3] = {1, 1, 1};
  for (int axis = 0; axis < goal->dim && axis < 3; ++axis) {
    counts[axis] = goal->halved[axis] ? cells / 2 : cells;
  }
  int total = volume(counts);
  for (int k = 0, index[3]; k < total; ++k) {
    cell *c = &s->cells[k];
    *c = (cell){.share = 1.0 / total};
    unflatten(k, counts, index);
    for (int axis = 0; axis < goal->dim && axis < 3; ++axis) {
      c->half.at[axis] = goal->reach[axis] / cells;
      c->centre.at[axis] = goal->reach[axis] - (2 * index[axis] + 1) * c->half.at[axis];
    }
  }
  for (int k = 0; k < total; ++k) {
    for (int axis = 0; (axis = axis_at_origin(goal, &s->cells[k])) >= 0;) {
      cell halves[2];
      halve(s->cells[k], axis, halves);
      s->cells[k] = halves[0];
      s->cells[total++] = halves[1];
    }
  }
  while (s->count < total) {
    add_cells(s, s->cells + s->count, min_int(AT_ONCE, total - s->count));
  }
}

/* Those that can be halved come last, by their errors. */
static int by_need(const void *first, const void *second) {
  const cell *a = first, *b = second;
  return by_value(&(double){a->axis < 0 ? -1 : a->error}, &(double){b->axis < 0 ? -1 : b->error});
}

static void halve_worst(integration *s) {
  qsort(s->cells, (size_t)s->count, sizeof *s->cells, by_need);
  const double worst = s->cells[s->count - 1].error;
  cell halves[AT_ONCE];
  int count = 0;
  for (; count < AT_ONCE && s->count > 0 && s->cells[s->count - 1].axis >= 0 &&
         s->cells[s->count - 1].error >= worst / 16;
       count += 2) {
    --s->count;
    halve(s->cells[s->count], s->cells[s->count].axis, halves + count);
  }
  add_cells(s, halves, count);
}

/* A doubt, and the cells that it took. */
typedef struct progress {
  int count;
  double doubt;
} progress;

static bool may_be_rounding(const objective *goal, const maximum *largest) {
  return largest->value < SMALL ||
         (goal->precise && fabs(goal->precise(objective_work(goal, 0), &largest->where, (precision){0}) -
                                largest->value) > 0.01 * largest->value);
}

/* No halving smooths rounding, so twice the cells bring little. */
static bool has_stalled(const integration *s, double doubt, progress *earlier) {
  if (s->count < 2 * earlier->count) {
    return false;
  }
  const bool stalled = doubt > 0.75 * earlier->doubt && may_be_rounding(s->goal, &s->largest);
  *earlier = (progress){s->count, doubt};
  return stalled;
}

maximum cubature_mean(const objective *goal, int cells, double power, double tolerance, double budget, double *doubt) {
  pool memory = {0};
  integration s = {goal, rule_of(goal->dim), power, {.value = -1}, 0, TAKE(&memory, cell, MOST_CELLS + AT_ONCE)};
  if (!s.cells) {
    return (maximum){.value = NAN};
  }
  cover_box(&s, cells);
  const double most = fmin(MOST_CELLS, budget / 2 / s.rule.count);
  double integral = 1;
  progress earlier = {2 * s.count, INFINITY};
  while (!isinf(s.largest.value)) {
    double errors[2] = {0}; /* of the cells that can be halved, and of the others */
    integral = 0;
    for (const cell *c = s.cells; c < s.cells + s.count; ++c) {
      integral += c->integral;
      errors[c->axis < 0] += c->error;
    }
    *doubt = integral > 0 ? expm1(log1p((errors[0] + errors[1]) / integral) / power) : INFINITY;
    const bool negligible = s.largest.value < tolerance * NEGLIGIBLE_MEAN;
    *doubt = negligible ? 0 : *doubt * fmin(1, s.largest.value / NEGLIGIBLE_MEAN);
    if (*doubt <= tolerance / 2 || errors[0] <= errors[1] / 2 || s.count >= most || has_stalled(&s, *doubt, &earlier) ||
        team_is_stopped()) {
      break;
    }
    halve_worst(&s);
    team_report(s.count / most);
  }
  pool_free(&memory);
  s.largest.value *= integral > 0 ? pow(integral, 1 / power) : 1;
  return s.largest;
}
