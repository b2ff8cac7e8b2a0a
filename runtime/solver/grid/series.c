#include "solver/grid/series.h"

static time_series with_room(const time_rule *rule, int terms, pool *memory) {
  const int entries = terms * rule->stages * rule->stages;
  return (time_series){rule->steps, rule->stages, terms, TAKE(memory, double, entries), TAKE(memory, double, entries)};
}

time_series series_of_rule(const time_rule *rule, pool *memory) {
  const time_series series = with_room(rule, rule->terms, memory);
  for (int term = 0; !memory->failed && term < series.terms; ++term) {
    const int first = term * rule->stages * rule->stages;
    time_term(rule, term, &series.a[first], &series.b[first]);
  }
  return series;
}

time_series series_constant(const time_rule *rule, double a, double b, pool *memory) {
  const time_series series = with_room(rule, 1, memory);
  for (int stage = 0; !memory->failed && stage < rule->stages; ++stage) {
    series.a[stage * (rule->stages + 1)] = a;
    series.b[stage * (rule->stages + 1)] = b;
  }
  return series;
}

line_inverse series_inverse(const time_series *series, double mass, double stiffness, pool *memory) {
  line_inverse inverse = {.terms = series->terms,
                          .carries = pool_take(memory, (size_t)series->terms, sizeof *inverse.carries)};
  time_series head = *series;
  head.steps = SAMA_LANES;
  for (int back = 0; inverse.carries && back < series->terms; ++back) {
    double right[SAMA_LANES] = {back == 0};
    for (int k = 0; back > 0 && k < SAMA_LANES && k + back < series->terms; ++k) {
      right[k] = -(series->a[k + back] * mass + series->b[k + back] * stiffness);
    }
    series_solve(&head, mass, stiffness, right, back == 0 ? &inverse.response[SAMA_LANES] : inverse.carries[back - 1]);
  }
  return inverse;
}

void series_at_step(const time_series *series, int first_term, int step, const double *mass, const double *stiffness,
                    double *out) {
  const int stages = series->stages;
  for (int i = 0; i < stages; ++i) {
    double sum = 0;
    for (int term = first_term; term <= min_int(step, series->terms - 1); ++term) {
      for (int j = 0; j < stages; ++j) {
        const int entry = (term * stages + i) * stages + j, earlier = (step - term) * stages + j;
        sum += (mass ? series->a[entry] * mass[earlier] : 0) + (stiffness ? series->b[entry] * stiffness[earlier] : 0);
      }
    }
    out[i] = sum;
  }
}

/* By Gauss-Jordan elimination with row exchanges. */
void series_invert_first_term(const time_series *series, double mass, double stiffness,
                              double inverse[MOST_STAGES][MOST_STAGES]) {
  const int n = series->stages;
  double m[MOST_STAGES][2 * MOST_STAGES] = {{0}};
  for (int k = 0; k < n * n; ++k) {
    m[k / n][k % n] = series->a[k] * mass + series->b[k] * stiffness;
    m[k / n][n + k % n] = k / n == k % n;
  }
  for (int k = 0; k < n; ++k) {
    int pivot = k;
    for (int i = k + 1; i < n; ++i) {
      pivot = fabs(m[i][k]) > fabs(m[pivot][k]) ? i : pivot;
    }
    const double scale = 1 / m[pivot][k];
    for (int j = k; j < 2 * n; ++j) {
      const double entry = m[pivot][j] * scale;
      m[pivot][j] = m[k][j];
      m[k][j] = entry;
    }
    for (int i = 0; i < n; ++i) {
      for (int j = i == k ? -1 : 2 * n - 1; j >= k; --j) {
        m[i][j] -= m[i][k] * m[k][j];
      }
    }
  }
  for (int k = 0; k < n * n; ++k) {
    inverse[k / n][k % n] = m[k / n][n + k % n];
  }
}

void series_solve(const time_series *series, double mass, double stiffness, double *right, double *x) {
  const int stages = series->stages;
  double inverse[MOST_STAGES][MOST_STAGES] = {{0}};
  series_invert_first_term(series, mass, stiffness, inverse);
  for (int step = 0; step < series->steps; ++step, right += stages) {
    double from_a[MOST_STAGES], from_b[MOST_STAGES];
    series_at_step(series, 1, step, x, NULL, from_a);
    series_at_step(series, 1, step, NULL, x, from_b);
    for (int i = 0; i < stages; ++i) {
      right[i] -= mass * from_a[i] + stiffness * from_b[i];
    }
    for (int i = 0; i < stages; ++i) {
      double sum = 0;
      for (int j = 0; j < stages; ++j) {
        sum += inverse[i][j] * right[j];
      }
      x[step * stages + i] = sum;
    }
  }
}
