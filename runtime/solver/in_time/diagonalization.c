#include "solver/in_time/diagonalization.h"

#include "base/team.h"

#include <cblas.h>

void diagonalization_start(diagonalization *d, stepper *steppers, int threads, pool *memory) {
  const hierarchy *l = steppers->time_cycle->hierarchy;
  *d = (diagonalization){steppers, threads, l->steps, problem_value(l->problem, OPTION_ALPHA),
                         .frequencies = TAKE(memory, staged_formula, l->steps / 2 + 1)};
  for (int k = 0; !memory->failed && k <= d->steps / 2; ++k) {
    const point_formula f = l->algorithm->formula(l, 0, SOLVE, k, memory);
    d->frequencies[k] = stepper_add(&steppers[k % threads], &f);
  }
}

void diagonalization_prepare(diagonalization *d, double *line, pool *memory) {
  const int unknowns = d->steppers->unknowns;
  d->waves = TAKE(memory, cdouble, (size_t)unknowns * (size_t)(d->steps / 2 + 1));
  if (!memory->failed) {
    d->forward = transform_plan_real(d->steps, unknowns, FFTW_FORWARD, line, d->waves);
    d->backward = transform_plan_real(d->steps, unknowns, FFTW_BACKWARD, line, d->waves);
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

static void scale_steps(const diagonalization *d, double sign, double factor, double *line) {
  for (ptrdiff_t n = 0; n < d->steps; ++n) {
    cblas_dscal(d->steppers->unknowns, factor * pow(d->alpha, sign * (double)n / d->steps),
                line + n * d->steppers->unknowns, 1);
  }
}

void diagonalization_solve(diagonalization *d, double *line) {
  scale_steps(d, 1, 1, line);
  fftw_execute_dft_r2c(d->forward, line, d->waves);
  team_divide(d->threads, d->threads, solve_frequencies, d);
  fftw_execute_dft_c2r(d->backward, d->waves, line);
  scale_steps(d, -1, 1.0 / d->steps, line);
}
