#include "analysis/walls/norms.h"

#include "base/team.h"

#include <cblas.h>

enum { MOST_COLUMNS = 1100, FEWEST_PROBES = 8, MOST_PROBES = 512 };

static const double PROBE_AIM = 2e-4;

void norm_work_start(norm_work *w, walled_space *space, norm_kind norm, pool *memory) {
  *w = (norm_work){.space = space,
                   .norm = norm,
                   .vector = TAKE(memory, cdouble, space->size),
                   .image = TAKE(memory, cdouble, space->size)};
  lanczos_start(&w->lanczos, space->size, memory);
  arnoldi_work_take(&w->arnoldi, norm == NORM_ENERGY ? space->size : 0, min_int(ARNOLDI_STEPS, space->size), memory);
}

static void apply_operator(void *context, const cdouble *in, cdouble *out) {
  walled_space *space = context;
  space->run(space, RUN_OPERATOR, false, in, out);
}

bool norm_has_energy(norm_work *w) {
  const int n = w->space->size;
  arnoldi_scatter(n, w->vector);
  apply_operator(w->space, w->vector, w->image);
  w->space->run(w->space, RUN_OPERATOR, true, w->vector, w->lanczos.image);
  cblas_zaxpy(n, &(cdouble){-1}, w->image, 1, w->lanczos.image, 1);
  const double size = cblas_dznrm2(n, w->image, 1);
  double residual = 0;
  return cblas_dznrm2(n, w->lanczos.image, 1) <= 1e-10 * size &&
         creal(arnoldi_extreme(&w->arnoldi, apply_operator, w->space, LEAST_REAL, -INFINITY, 1e-2, &residual)) >
             -1e-10 * size / sqrt(n);
}

static void run_cycles(const norm_work *w, bool adjoint, cdouble *x) {
  for (int k = 0; k < w->exponent && !team_is_stopped(); ++k) {
    w->space->run(w->space, RUN_CYCLE, adjoint, x, x);
    cblas_zdscal(w->space->size, 1 / w->unit, x, 1);
  }
}

/* T^k, on the residual for that norm. */
static void run_power(const norm_work *w, bool adjoint, cdouble *x) {
  if (w->norm == NORM_RESIDUAL) {
    w->space->run(w->space, adjoint ? RUN_OPERATOR : RUN_INVERSE, adjoint, x, x);
  }
  run_cycles(w, adjoint, x);
  if (w->norm == NORM_RESIDUAL) {
    w->space->run(w->space, adjoint ? RUN_INVERSE : RUN_OPERATOR, adjoint, x, x);
  }
}

/* The adjoint of T^k in the norm's inner product, times T^k. */
static void apply_gram(void *context, const cdouble *in, cdouble *out) {
  const norm_work *w = context;
  cblas_zcopy(w->space->size, in, 1, out, 1);
  run_power(w, false, out);
  if (w->norm == NORM_ENERGY) {
    w->space->run(w->space, RUN_OPERATOR, false, out, out);
  }
  run_power(w, true, out);
  if (w->norm == NORM_ENERGY) {
    w->space->run(w->space, RUN_INVERSE, false, out, out);
  }
}

/* Sets the mean factor on noise as the unit, which keeps any power in range. False if that is the whole answer. */
static bool find_unit(norm_work *w, int exponent) {
  const int n = w->space->size;
  arnoldi_scatter(n, w->vector);
  double logs = 0, length = cblas_dznrm2(n, w->vector, 1);
  for (int k = 0; k < exponent && length > 0 && !team_is_stopped(); ++k) {
    cblas_zdscal(n, 1 / length, w->vector, 1);
    w->space->run(w->space, RUN_CYCLE, false, w->vector, w->vector);
    length = cblas_dznrm2(n, w->vector, 1);
    logs += log(length);
  }
  w->exponent = exponent;
  w->unit = isnan(length) ? INFINITY : exp(logs / exponent);
  return w->unit > 0 && w->unit < INFINITY;
}

double norm_rate(norm_work *w, int exponent, double tolerance, double leader, double *doubt) {
  *doubt = 0;
  if (!find_unit(w, exponent)) {
    return w->unit;
  }
  const double bar = leader > 0 ? fmin(pow(leader / w->unit, exponent), 1e100) : 0;
  double norm = 0;
  if (w->norm == NORM_ENERGY) {
    const double square =
        cabs(arnoldi_extreme(&w->arnoldi, apply_gram, w, LARGEST_MODULUS, bar * bar, tolerance * exponent, doubt));
    *doubt /= 2 * exponent * square;
    norm = sqrt(square);
  } else {
    bool settled = false;
    arnoldi_scatter(w->space->size, w->lanczos.now);
    w->lanczos.bar = bar;
    norm = lanczos_norm(&w->lanczos, apply_gram, w, INFINITY, fmin(1e-2, 2 * tolerance * exponent), &settled);
    *doubt = settled ? 0 : 1e-4;
  }
  return isnan(norm) ? INFINITY : w->unit * pow(norm, 1.0 / exponent);
}

/* What a probe in the first steps adds to the trace. Each later copy of it sees fewer steps. */
static double probe(norm_work *w) {
  const walled_space *space = w->space;
  if (w->norm == NORM_ENERGY) {
    cdouble product = 0;
    apply_gram(w, w->vector, w->image);
    cblas_zdotc_sub(space->size, w->vector, 1, w->image, 1, &product);
    return creal(product);
  }
  run_power(w, false, w->vector);
  const int steps = space->shape.steps, each = space->size / steps;
  double sum = 0;
  for (int step = 0; step < steps; ++step) {
    const int copies = (steps - step + space->impulse - 1) / space->impulse;
    sum += copies * pow(cblas_dznrm2(each, w->vector + (ptrdiff_t)step * each, 1), 2);
  }
  return sum;
}

/* Few columns are summed. Of many, random phases give the same sum in the mean. */
double norm_typical(norm_work *w, int exponent, double *doubt) {
  const int n = w->space->size, columns = n / w->space->shape.steps * w->space->impulse;
  const bool exact = columns <= MOST_COLUMNS;
  *doubt = 0;
  if (!find_unit(w, exponent)) {
    return w->unit;
  }
  double sum = 0, squares = 0;
  int count = 0;
  while (exact ? count < columns : count < FEWEST_PROBES || (*doubt > PROBE_AIM && count < MOST_PROBES)) {
    for (int k = 0; k < n; ++k) {
      w->vector[k] = exact || k >= columns ? k == count && exact
                                           : cexp(CMPLX(0, 2 * M_PI * uniform((uint64_t)count + 1, (uint64_t)k)));
    }
    const double own = probe(w);
    sum += own;
    squares += own * own;
    ++count;
    *doubt = exact ? 0 : sqrt(fmax(0, squares / (sum * sum) - 1.0 / count)) / exponent; /* twice the standard error */
  }
  const double mean = sum / (exact ? 1 : count) / n;
  return isnan(mean) ? INFINITY : w->unit * pow(fmax(mean, 0), 0.5 / exponent);
}
