/* The solver's loops along time lines. Their inputs have SAMA_LANES values of slack on both sides. */
#include "base/vector.h"
#include "solver/grid/loops.h"

SPECIALIZED void sum_vectors(const double *u, const tap *taps, int count, ptrdiff_t vectors, double *mass,
                             double *stiffness) {
  vec mass_sums[4] = {{0}}, stiffness_sums[4] = {{0}};
  for (const tap *t = taps; t < taps + count; ++t) {
    UNROLLED for (ptrdiff_t k = 0; k < vectors; ++k) {
      const vec value = load(u + t->distance + k * WIDTH);
      mass_sums[k] += t->mass * value;
      stiffness_sums[k] += t->stiffness * value;
    }
  }
  UNROLLED for (ptrdiff_t k = 0; k < vectors; ++k) {
    store(mass + k * WIDTH, mass_sums[k]);
    store(stiffness + k * WIDTH, stiffness_sums[k]);
  }
}

void OWN(sum_taps)(const double *u, const tap *taps, int count, ptrdiff_t length, double *mass, double *stiffness) {
  ptrdiff_t n = 0;
  for (; n + 4 * (ptrdiff_t)WIDTH <= length; n += 4 * (ptrdiff_t)WIDTH) {
    sum_vectors(u + n, taps, count, 4, mass + n, stiffness + n);
  }
  for (; n < length; n += WIDTH) {
    sum_vectors(u + n, taps, count, 1, mass + n, stiffness + n);
  }
}

__attribute__((noinline)) static void convolve_stages(const time_series *series, ptrdiff_t lines, const double *mass,
                                                      const double *stiffness, const double *base, double weight,
                                                      double *out) {
  const int line = series_line(series);
  for (ptrdiff_t first = 0; first < lines * line; first += line) {
    for (int step = 0; step < series->steps; ++step) {
      double sums[MOST_STAGES];
      series_at_step(series, 0, step, mass + first, stiffness + first, sums);
      for (int stage = 0; stage < series->stages; ++stage) {
        const ptrdiff_t n = first + (ptrdiff_t)step * series->stages + stage;
        out[n] = (base ? base[n] : 0) + weight * sums[stage];
      }
    }
  }
}

SPECIALIZED void convolve_steps(const time_series *series, int terms, ptrdiff_t lines, ptrdiff_t steps,
                                const double *mass, const double *stiffness, const double *base, double weight,
                                double *out) {
  const double *a = series->a, *b = series->b;
  vec lane_index = splat(0);
  for (int k = 0; k < WIDTH; ++k) {
    lane_index[k] = k;
  }
  for (ptrdiff_t first = 0; first < lines * steps; first += steps) {
    for (ptrdiff_t step = 0; step < steps; step += WIDTH) {
      const ptrdiff_t n = first + step;
      vec sum = a[0] * load(mass + n) + b[0] * load(stiffness + n);
      for (int term = 1; term < terms && term < step + WIDTH; ++term) {
        const vec earlier = a[term] * load(mass + n - term) + b[term] * load(stiffness + n - term);
        sum += term <= step ? earlier : pick(lane_index >= (double)(term - step), earlier, splat(0));
      }
      store_some(out + n, base ? load(base + n) + weight * sum : weight * sum, steps - step);
    }
  }
}

/* Two terms, the usual case. The step before comes from registers: reading it back one value off would stall. */
static void convolve_pairs(const time_series *series, ptrdiff_t lines, const double *mass, const double *stiffness,
                           const double *base, double weight, double *out) {
  const double a0 = weight * series->a[0], a1 = weight * series->a[1], b0 = weight * series->b[0],
               b1 = weight * series->b[1];
  const ptrdiff_t steps = series->steps;
  for (ptrdiff_t first = 0; first < lines * steps; first += steps) {
    vec before = splat(0);
    for (ptrdiff_t n = first; n < first + steps; n += WIDTH) {
      const vec m = load(mass + n), s = load(stiffness + n), handed_on = a1 * m + b1 * s;
      store_some(out + n, (base ? load(base + n) : splat(0)) + a0 * m + b0 * s + shift_in(before, handed_on),
                 first + steps - n);
      before = handed_on;
    }
  }
}

void OWN(convolve)(const time_series *series, ptrdiff_t lines, const double *mass, const double *stiffness,
                   const double *base, double weight, double *out) {
  if (series->stages > 1) {
    convolve_stages(series, lines, mass, stiffness, base, weight, out);
  } else if (series->terms == 1) { /* nothing reaches back, so the lines join up */
    convolve_steps(series, 1, 1, lines * series->steps, mass, stiffness, base, weight, out);
  } else if (series->terms == 2) {
    convolve_pairs(series, lines, mass, stiffness, base, weight, out);
  } else {
    convolve_steps(series, series->terms, lines, series->steps, mass, stiffness, base, weight, out);
  }
}

/* Up to four vectors of a row's line, in registers from the taps to the result. With one term the two weights of a tap
 * become one, and with none the mass is all there is. `before` is what the vector before hands on. */
SPECIALIZED void multiply_vectors(const tap_row *row, const double a[2], const double b[2], int terms,
                                  ptrdiff_t vectors, ptrdiff_t length, const double *in, const double *base,
                                  double *out, vec *before) {
  vec first[4] = {{0}}, second[4] = {{0}};
  for (int index = 0; index < row->count; ++index) {
    const tap *t = &row->taps[index];
    const double weight = terms == 1 ? a[0] * t->mass + b[0] * t->stiffness : t->mass;
    const double *from = read_anew(in + t->distance);
    UNROLLED for (ptrdiff_t k = 0; k < vectors; ++k) {
      const vec value = terms < 2 ? load(from + k * WIDTH) : loaded_once(load(from + k * WIDTH));
      first[k] += weight * value;
      second[k] += t->stiffness * value;
    }
  }
  UNROLLED for (ptrdiff_t k = 0; k < vectors; ++k) {
    if (terms == 2) {
      const vec handed_on = a[1] * first[k] + b[1] * second[k];
      first[k] = a[0] * first[k] + b[0] * second[k] + shift_in(*before, handed_on);
      *before = handed_on;
    }
    first[k] = (terms == 0 ? a[0] : 1) * first[k] + (base ? load(base + k * WIDTH) : splat(0));
    store_some(out + k * WIDTH, first[k], vectors > 1 ? (ptrdiff_t)WIDTH : length);
  }
}

SPECIALIZED void multiply_line(const tap_row *row, const double a[2], const double b[2], int terms, ptrdiff_t length,
                               const double *in, const double *base, double *out) {
  vec before = splat(0);
  ptrdiff_t n = 0;
  for (; n + 4 * (ptrdiff_t)WIDTH <= length; n += 4 * (ptrdiff_t)WIDTH) {
    multiply_vectors(row, a, b, terms, 4, length - n, in + n, base ? base + n : NULL, out + n, &before);
  }
  for (; n < length; n += WIDTH) {
    multiply_vectors(row, a, b, terms, 1, length - n, in + n, base ? base + n : NULL, out + n, &before);
  }
}

/* One row of `count` cells whose lines are single values. */
SPECIALIZED void multiply_points(const tap_row *row, double a, double b, const cell_run *run, int count,
                                 const double *in, const double *base, double *out) {
  double sums[8] = {0};
  for (int index = 0; index < row->count; ++index) {
    const tap *t = &row->taps[index];
    const double weight = a * t->mass + b * t->stiffness;
    UNROLLED for (int k = 0; k < count; ++k) { sums[k] += weight * in[t->distance + k * run->in_stride]; }
  }
  UNROLLED for (int k = 0; k < count; ++k) {
    out[k * run->out_stride] = (base ? base[k * run->out_stride] : 0) + sums[k];
  }
}

/* A transfer by the factor 2 along x, whose one row reads every other value or writes every other. */
SPECIALIZED void multiply_halves(const cell_run *run, bool restricts, double a, const double *in, const double *base,
                                 double *out) {
  const tap_row row = *run->rows;
  const ptrdiff_t width = 2 * (ptrdiff_t)(run->cells + 1); /* about that of a fine row */
  for (const tap *t = row.taps; restricts && t < row.taps + row.count; ++t) {
    prefetch_values(in, t->distance + 2 * width, t->offset[0] == 0 && t->offset[1] >= 0 ? width : 0);
  }
  prefetch_values(out, width, restricts ? 0 : width);
  for (ptrdiff_t cell = 0; cell < run->cells; cell += 2 * (ptrdiff_t)WIDTH / run->in_stride) {
    vec sums[2] = {{0}};
    for (const tap *t = row.taps; t < row.taps + row.count; ++t) {
      const double *from = in + cell * run->in_stride + t->distance;
      sums[0] += t->mass * load(from);
      sums[1] += t->mass * load(from + WIDTH);
    }
    if (restricts) {
      store_some(out + cell, (base ? load(base + cell) : splat(0)) + a * even_lanes(sums[0], sums[1]),
                 run->cells - cell);
      continue;
    }
    UNROLLED for (int k = 0; k < 4; ++k) {
      const ptrdiff_t at = 2 * cell + (ptrdiff_t)k * WIDTH, left = 2 * (ptrdiff_t)run->cells - 1 - at;
      if (left > 0) {
        store_some(out + at, load(base + at) + a * interleave(sums[k / 2], splat(0), k % 2), left);
      }
    }
  }
}

static void multiply_steady(const cell_run *run, const double a[2], const double b[2], const double *in,
                            const double *base, double *out) {
  if (run->in_stride == 1 && run->out_stride == 1 && run->cells > 1) {
    multiply_line(run->rows, a, b, 1, run->cells, in, run->rows->count < 0 ? NULL : base, out);
    return;
  }
  if (run->row_count == 1 && run->rows->count >= 0 && b[0] == 0 && run->in_stride * run->out_stride == 2 &&
      (run->in_stride == 2 || base == out) && run->cells > 2) {
    run->in_stride == 2 ? multiply_halves(run, true, *a, in, base, out)
                        : multiply_halves(run, false, *a, in, base, out);
    return;
  }
  for (ptrdiff_t cell = 0, count = 0; cell < run->cells; cell += count) {
    count = cell + 8 <= run->cells ? 8 : 1;
    for (ptrdiff_t row = 0, at = cell * run->out_stride; row < run->row_count; ++row, ++at) {
      const double *own = base && run->rows[row].count >= 0 ? base + at : NULL;
      count == 8 ? multiply_points(&run->rows[row], *a, *b, run, 8, in + cell * run->in_stride, own, out + at)
                 : multiply_points(&run->rows[row], *a, *b, run, 1, in + cell * run->in_stride, own, out + at);
    }
  }
}

void OWN(multiply_run)(const time_series *series, const cell_run *run, const double *in, const double *base,
                       double weight, double *out) {
  const int last = series->terms - 1;
  const ptrdiff_t steps = series->steps;
  const double a[2] = {weight * series->a[0], weight * series->a[last]};
  const double b[2] = {weight * series->b[0], weight * series->b[last]};
  if (steps == 1) {
    multiply_steady(run, a, b, in, base, out);
    return;
  }
  for (ptrdiff_t cell = 0; cell < run->cells; ++cell, in += run->in_stride) {
    if (run->cells > 1) {
      prefetch_values(out, (cell + 2) * run->out_stride, run->row_count * steps);
      prefetch_values(in, 2 * run->in_stride, run->in_stride);
    }
    for (ptrdiff_t row = 0, at = cell * run->out_stride; row < run->row_count; ++row, at += steps) {
      const double *own = base && run->rows[row].count >= 0 ? base + at : NULL;
      last        ? multiply_line(&run->rows[row], a, b, 2, steps, in, own, out + at)
      : b[0] == 0 ? multiply_line(&run->rows[row], a, b, 0, steps, in, own, out + at)
                  : multiply_line(&run->rows[row], a, b, 1, steps, in, own, out + at);
    }
  }
}

/* The solution over `count` steps if nothing came before them. */
SPECIALIZED vec own_response(const line_inverse *inverse, const double *right, ptrdiff_t count) {
  vec sums[4] = {{0}};
  UNROLLED for (int k = 0; k < WIDTH; ++k) {
    if (k < count) {
      sums[k % 4] += right[k] * load(&inverse->response[SAMA_LANES - k]);
    }
  }
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

void OWN(solve_line)(const line_inverse *inverse, int steps, const double *right, double *x, double weight, double *u) {
  const vec carry = load(inverse->carries[0]);
  const ptrdiff_t reach = inverse->terms - 1;
  vec sum = splat(0);
  for (ptrdiff_t step = 0; step < steps; step += WIDTH) {
    const ptrdiff_t count = steps - step;
    vec own = count >= WIDTH ? own_response(inverse, right + step, WIDTH) : own_response(inverse, right + step, count);
    for (ptrdiff_t back = reach < step ? reach : step; back > 1; --back) {
      own += x[step - back] * load(inverse->carries[back - 1]);
    }
    sum = own + sum[WIDTH - 1] * carry;
    store_some(x + step, sum, count);
    if (u) {
      store_some(u + step, load(u + step) + weight * sum, count);
    }
  }
}
