#include "solver/in_time/diagonalization.h"

#include "base/team.h"
#include "numerics/linear/loops.h"

void diagonalization_start(diagonalization *d, stepper *steppers, int threads, pool *memory) {
  const hierarchy *l = steppers->time_cycle->hierarchy;
  *d = (diagonalization){steppers, threads, l->steps, problem_value(l->problem, OPTION_ALPHA),
                         .frequencies = TAKE(memory, staged_formula, l->steps / 2 + 1)};
  for (int k = 0; !memory->failed && k <= d->steps / 2; ++k) {
    const point_formula f = l->algorithm->formula(l, 0, SOLVE, k, memory);
    d->frequencies[k] = stepper_add(&steppers[k % threads], &f);
  }
}

void diagonalization_prepare(diagonalization *d, int size, double *line, pool *memory) {
  d->size = size;
  d->scales = TAKE(memory, double, 2 * d->steps);
  d->waves = TAKE(memory, cdouble, (size_t)size * (size_t)(d->steps / 2 + 1));
  for (int n = 0; !memory->failed && n < d->steps; ++n) {
    d->scales[n] = pow(d->alpha, (double)n / d->steps);
    d->scales[d->steps + n] = pow(d->alpha, -(double)n / d->steps) / d->steps;
  }
  if (!memory->failed) {
    d->forward = transform_plan_real(d->steps, size, FFTW_FORWARD, line, d->waves);
    d->backward = transform_plan_real(d->steps, size, FFTW_BACKWARD, line, d->waves);
    memory->failed = !d->forward || !d->backward;
  }
}

void diagonalization_finish(diagonalization *d) {
  transform_destroy(d->forward);
  transform_destroy(d->backward);
}

/* A complex vector is a point of two stages. */
static void solve_frequencies(void *context, int64_t first, int thread) {
  (void)thread;
  const diagonalization *d = context;
  stepper *own = &d->steppers[first];
  for (int64_t k = first; k <= d->steps / 2; k += d->threads) {
    double *point = (double *)(d->waves + k * own->unknowns);
    stages_apply(&d->frequencies[k], &own->space, own->unknowns, false, point, point);
  }
}

static void scale_steps(const diagonalization *d, const double *scales, double *line) {
  for (ptrdiff_t n = 0; n < d->steps; ++n) {
    ON_LANES(add_multiple)(d->size, NULL, scales[n], line + n * d->size, line + n * d->size);
  }
}

void diagonalization_forward(const diagonalization *d, double *line) {
  scale_steps(d, d->scales, line);
  fftw_execute_dft_r2c(d->forward, line, d->waves);
}

void diagonalization_back(const diagonalization *d, double *line) {
  fftw_execute_dft_c2r(d->backward, d->waves, line);
  scale_steps(d, d->scales + d->steps, line);
}

void diagonalization_solve(diagonalization *d, double *line) {
  diagonalization_forward(d, line);
  team_divide(d->threads, d->threads, solve_frequencies, d);
  diagonalization_back(d, line);
}
