#include "analysis/in_time/rates.h"

#include <cblas.h>
#include <float.h>
#include <string.h>

/* Up to this size, the first block column is cheap to find, and then the FFT applies any power at one price. */
enum { LARGEST_TOEPLITZ_BLOCK = 32 };

static const double WELL_BELOW = 0.8;

static double limit_of(const line_powers *w) { return fmax(w->limit, WELL_BELOW * w->leader); }

void line_powers_start(line_powers *w, const time_cycle *t, symbols *own, pool *memory) {
  time_lines_start(&w->time_lines, t, own, false, memory);
  w->block = symbols_rows(own, 0) * min_int(t->period_errors, t->error_count);
  w->blocks = w->block > 0 ? w->time_lines.size / w->block : 0;
  w->column = TAKE(memory, cdouble, w->time_lines.size);
  lanczos_start(&w->lanczos, w->time_lines.size, memory);
  if (w->block <= LARGEST_TOEPLITZ_BLOCK && w->blocks > 1 && w->time_lines.size % w->block == 0) {
    w->responses = TAKE(memory, cdouble, (size_t)w->block * (size_t)w->time_lines.size);
    w->log_scales = TAKE(memory, double, w->block);
    w->ones = TAKE(memory, double, w->blocks);
    for (int k = 0; w->ones && k < w->blocks; ++k) {
      w->ones[k] = 1;
    }
    toeplitz_start(&w->matrix, w->block, w->blocks, memory);
    w->matrix.gain_iterations = w->block == 1 ? 1 : 10;
  }
}

void line_powers_finish(line_powers *w) { toeplitz_finish(&w->matrix); }

/* Applies T^k, and returns the logarithm of the factor that the vector was divided by; it is left with the length 1. */
static double raise_column(line_powers *w, int exponent) {
  double logs = 0;
  for (int k = 0; k < exponent && isfinite(logs); ++k) {
    time_lines_apply(&w->time_lines, false, w->column, w->column);
    const double *values = (const double *)w->column;
    double squares = 0;
#pragma omp simd reduction(+ : squares)
    for (int j = 0; j < 2 * w->time_lines.size; ++j) {
      squares += values[j] * values[j];
    }
    logs += isnan(squares) ? INFINITY : log(squares) / 2;
    cblas_zdscal(w->time_lines.size, squares > 0 ? 1 / sqrt(squares) : 0, w->column, 1);
  }
  return logs;
}

static double respond(line_powers *w, int column, int exponent) {
  memset(w->column, 0, sizeof *w->column * (size_t)w->time_lines.size);
  w->column[column] = 1;
  return raise_column(w, exponent);
}

/* Each later block column repeats the first, and loses one more block at its end. */
double line_powers_typical(line_powers *w, int exponent) {
  double top = -INFINITY, sum = 0;
  const int unread = w->time_lines.time_cycle->unread_errors * symbols_rows(w->time_lines.symbols, 0);
  for (int column = unread; column < w->block && top < INFINITY; ++column) {
    const double logs = respond(w, column, exponent);
    double squares = 0;
    for (int k = 0; isfinite(logs) && k < w->time_lines.size; ++k) {
      const int left = (w->time_lines.size - k + w->block - 1) / w->block;
      squares += left * norm2(w->column[k]);
    }
    sum = logs > top ? sum * exp(2 * (top - logs)) + squares
                     : sum + (isfinite(logs) ? squares * exp(2 * (logs - top)) : 0);
    top = fmax(top, logs);
  }
  return isinf(top) ? exp(top) : exp((top + log(sum / w->time_lines.size) / 2) / exponent);
}

static double toeplitz_rate(line_powers *w, int exponent, double tolerance, bool *settled) {
  const int n = w->block, size = w->time_lines.size;
  double top = -INFINITY;
  for (int column = 0; column < n; ++column) {
    top = fmax(top, w->log_scales[column] = respond(w, column, exponent));
    for (int k = 0; k < size; ++k) {
      w->responses[(k % n * n + column) * w->blocks + k / n] = w->column[k];
    }
  }
  if (isinf(top)) {
    return exp(top);
  }
  for (int entry = 0; n > 1 && entry < n * n; ++entry) {
    const double scale = exp(w->log_scales[entry % n] - top);
    for (int m = 0; m < w->blocks; ++m) {
      w->responses[entry * w->blocks + m] *= scale;
    }
  }
  for (int row = 0; row < n; ++row) {
    toeplitz_set_row(&w->matrix, row, &w->responses[row * size], w->blocks, w->ones);
  }
  w->matrix.lanczos.limit = exp(exponent * log(limit_of(w)) - top);
  return exp((top + log(toeplitz_norm(&w->matrix, tolerance, settled))) / exponent);
}

static void apply_gram(void *context, const cdouble *in, cdouble *out) {
  line_powers *w = context;
  for (int k = 0; k < 2 * w->exponent; ++k, in = out) {
    time_lines_apply(&w->time_lines, k >= w->exponent, in, out);
    cblas_zdscal(w->time_lines.size, 1 / w->gain, out, 1);
  }
}

static bool takes_columns(const line_powers *w, int exponent, bool rough) {
  return w->responses && (w->block <= 8 * exponent || (w->blocks > w->block && !rough));
}

static double raise_noise(line_powers *w, int exponent) {
  for (int k = 0; k < w->time_lines.size; ++k) {
    w->lanczos.now[k] = w->column[k] = CMPLX(uniform(1, (uint64_t)k) - 0.5, uniform(2, (uint64_t)k) - 0.5);
  }
  return raise_column(w, exponent);
}

bool line_powers_agree(line_powers *w, int exponent) {
  if (takes_columns(w, exponent, false)) {
    return false;
  }
  precise_lines *precise = w->time_lines.precise;
  const double logs = raise_noise(w, exponent);
  memcpy(w->lanczos.image, w->column, sizeof *w->column * (size_t)w->time_lines.size);
  w->time_lines.precise = NULL;
  const double fast_logs = raise_noise(w, exponent);
  w->time_lines.precise = precise;
  cblas_zaxpy(w->time_lines.size, &(cdouble){-1}, w->lanczos.image, 1, w->column, 1);
  return (logs == fast_logs || fabs(logs - fast_logs) < 1e-8) && cblas_dznrm2(w->time_lines.size, w->column, 1) < 1e-8;
}

double line_powers_rate(line_powers *w, int exponent, double tolerance, bool *settled) {
  *settled = true;
  const bool rough = w->limit > 0 || tolerance > 1e-2; /* too few iterations to pay for a good start */
  if (takes_columns(w, exponent, rough)) {
    return toeplitz_rate(w, exponent, tolerance, settled);
  }
  const double logs = raise_noise(w, exponent);
  w->exponent = exponent;
  w->gain = exp(logs / exponent); /* keeps the powers within the range of a double */
  w->lanczos.limit = pow(limit_of(w) / w->gain, exponent);
  /* Where T is only rounding, it is no linear map, and Lanczos would never settle. */
  const double rounding = w->time_lines.size * (w->time_lines.precise ? DBL_EPSILON * DBL_EPSILON : DBL_EPSILON);
  tolerance = w->gain < rounding ? 1 : tolerance;
  return isinf(logs)
             ? w->gain
             : w->gain * pow(lanczos_norm(&w->lanczos, apply_gram, w, INFINITY, tolerance, settled), 1.0 / exponent);
}
