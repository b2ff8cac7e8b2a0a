/* The solver's loops along time lines. Their inputs have SAMA_LANES values of slack on both sides. */
#include "lanes/vector.h"
#include "solver/grid_operator.h"

void OWN(sum_taps)(const double *u, const tap *taps, int count, ptrdiff_t length, double *mass, double *stiffness) {
  for (ptrdiff_t n = 0; n < length; n += WIDTH) {
    vec mass_sum = splat(0), stiffness_sum = splat(0);
    for (const tap *t = taps; t < taps + count; ++t) {
      const vec value = load(u + t->distance + n);
      mass_sum += t->mass * value;
      stiffness_sum += t->stiffness * value;
    }
    store(mass + n, mass_sum);
    store(stiffness + n, stiffness_sum);
  }
}

/* Stores the first `count` lanes. */
SPECIALIZED void store_some(double *to, vec x, ptrdiff_t count) {
  if (count >= WIDTH) {
    store(to, x);
    return;
  }
  for (int k = 0; k < count; ++k) {
    to[k] = x[k];
  }
}

static void convolve_stages(const time_series *series, ptrdiff_t lines, const double *mass, const double *stiffness,
                            const double *base, double weight, double *out) {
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

SPECIALIZED void convolve_steps(const time_series *series, int terms, ptrdiff_t lines, ptrdiff_t steps, const double *mass,
                                const double *stiffness, const double *base, double weight, double *out) {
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

void OWN(convolve)(const time_series *series, ptrdiff_t lines, const double *mass, const double *stiffness,
                   const double *base, double weight, double *out) {
  if (series->stages > 1) {
    convolve_stages(series, lines, mass, stiffness, base, weight, out);
  } else if (series->terms == 1) { /* nothing reaches back, so the lines join up */
    convolve_steps(series, 1, 1, lines * series->steps, mass, stiffness, base, weight, out);
  } else if (series->terms == 2) {
    convolve_steps(series, 2, lines, series->steps, mass, stiffness, base, weight, out);
  } else {
    convolve_steps(series, series->terms, lines, series->steps, mass, stiffness, base, weight, out);
  }
}

void OWN(solve_line)(const line_inverse *inverse, int steps, const double *right, double *x) {
  vec responses[WIDTH];
  UNROLLED for (int k = 0; k < WIDTH; ++k) { responses[k] = load(&inverse->response[SAMA_LANES - k]); }
  for (int step = 0; step < steps; step += WIDTH) {
    vec sums[2] = {splat(0), splat(0)};
    UNROLLED for (int k = 0; k < WIDTH; ++k) { sums[k % 2] += (step + k < steps ? right[step + k] : 0) * responses[k]; }
    vec sum = sums[0] + sums[1];
    for (int back = min_int(inverse->terms - 1, step); back > 0; --back) {
      sum += x[step - back] * load(inverse->carries[back - 1]);
    }
    store_some(x + step, sum, steps - step);
  }
}
