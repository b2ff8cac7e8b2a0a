#include "analysis/in_time/rates.h"

#include <cblas.h>
#include <float.h>
#include <string.h>

/* Up to this size, the first block column is cheap to find, and then the FFT applies any power at one price. */
enum { LARGEST_TOEPLITZ_BLOCK = 32 };

/* The T of a single point in time is raised by squaring. For its 2-norm that pays up to so many rows for each power. */
enum { LARGEST_SQUARED_BLOCK = 256, SQUARED_ROWS_A_POWER = 6 };

static const double WELL_BELOW = 0.8;

static double limit_of(const line_powers *w) { return fmax(w->limit, WELL_BELOW * w->leader); }

void line_powers_start(line_powers *w, const time_cycle *t, symbols *own, pool *memory) {
  time_lines_start(&w->time_lines, t, own, false, memory);
  w->block = symbols_rows(own, 0) * min_int(t->period_errors, t->error_count);
  w->blocks = w->block > 0 ? w->time_lines.size / w->block : 0;
  w->column = TAKE(memory, cdouble, w->time_lines.size);
  lanczos_start(&w->lanczos, w->time_lines.size, memory);
  if (t->error_count == 1 && w->block <= LARGEST_SQUARED_BLOCK) {
    w->power = TAKE(memory, cdouble, 3 * w->block * w->block);
  }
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

/* To the length 1; returns the logarithm of what it was. */
static double normalize(cdouble *vector, int size) {
  const double *values = (const double *)vector;
  double squares = 0;
#pragma omp simd reduction(+ : squares)
  for (int j = 0; j < 2 * size; ++j) {
    squares += values[j] * values[j];
  }
  cblas_zdscal(size, squares > 0 ? 1 / sqrt(squares) : 0, vector, 1);
  return isnan(squares) ? INFINITY : log(squares) / 2;
}

/* Applies T^k, and returns the logarithm of the factor that the vector was divided by; it is left with the length 1. */
static double raise_column(line_powers *w, int exponent) {
  double logs = 0;
  for (int k = 0; k < exponent && isfinite(logs); ++k) {
    time_lines_apply(&w->time_lines, false, w->column, w->column);
    logs += normalize(w->column, w->time_lines.size);
  }
  return logs;
}

static double respond(line_powers *w, int column, int exponent) {
  memset(w->column, 0, sizeof *w->column * (size_t)w->time_lines.size);
  w->column[column] = 1;
  return raise_column(w, exponent);
}

/* At the origin a null space is taken out between the cycles, which the precise matrix lacks. */
static bool can_square(const line_powers *w, int exponent) {
  return w->power && exponent > 1 && w->time_lines.symbols->undetermined.count == 0;
}

/* The same for the whole of T, column after column. */
static double raise_block(line_powers *w, int exponent) {
  const int n = w->block;
  const size_t bytes = sizeof *w->power * (size_t)(n * n);
  if (w->time_lines.precise) {
    const double logs = precise_lines_power(w->time_lines.precise, exponent, w->power);
    return isfinite(logs) ? logs + normalize(w->power, n * n) : logs;
  }
  cdouble *first = memset(w->power + n * n, 0, bytes), *product = first + n * n;
  for (int column = 0; column < n; ++column) {
    first[column * n + column] = 1;
    time_lines_apply(&w->time_lines, false, first + column * n, first + column * n);
  }
  const double first_logs = normalize(first, n * n);
  double logs = first_logs;
  memcpy(w->power, first, bytes);
  for (int turn = 2 * (int)log2(exponent) - 1; turn >= 0 && isfinite(logs); --turn) {
    if (turn % 2 || (unsigned)exponent >> (unsigned)(turn / 2) & 1U) {
      cblas_zgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, n, n, n, &(cdouble){1}, w->power, n,
                  turn % 2 ? w->power : first, n, &(cdouble){0}, product, n);
      logs += (turn % 2 ? logs : first_logs) + normalize(memcpy(w->power, product, bytes), n * n);
    }
  }
  return logs;
}

/* Each later block column repeats the first, and loses one more block at its end. */
double line_powers_typical(line_powers *w, int exponent) {
  if (can_square(w, exponent)) {
    return exp((raise_block(w, exponent) - log(w->block) / 2) / exponent);
  }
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

static void apply_gram_of_power(void *context, const cdouble *in, cdouble *out) {
  const line_powers *w = context;
  for (int k = 0; k < 2; ++k) {
    cblas_zgemv(CblasColMajor, k ? CblasConjTrans : CblasNoTrans, w->block, w->block, &(cdouble){1}, w->power, w->block,
                k ? w->column : in, 1, &(cdouble){0}, k ? out : w->column, 1);
  }
}

static void draw_noise(line_powers *w) {
  for (int k = 0; k < w->time_lines.size; ++k) {
    w->lanczos.now[k] = w->column[k] = CMPLX(uniform(1, (uint64_t)k) - 0.5, uniform(2, (uint64_t)k) - 0.5);
  }
}

static double squared_rate(line_powers *w, int exponent, double tolerance, bool *settled) {
  const double logs = raise_block(w, exponent);
  draw_noise(w);
  w->lanczos.limit = exp(exponent * log(limit_of(w)) - logs);
  return isinf(logs)
             ? exp(logs)
             : exp((logs + log(lanczos_norm(&w->lanczos, apply_gram_of_power, w, INFINITY, tolerance, settled))) /
                   exponent);
}

static bool takes_squares(const line_powers *w, int exponent) {
  return can_square(w, exponent) && w->block <= SQUARED_ROWS_A_POWER * exponent;
}

static bool takes_columns(const line_powers *w, int exponent, bool rough) {
  return w->responses && (w->block <= 8 * exponent || (w->blocks > w->block && !rough));
}

static double raise_noise(line_powers *w, int exponent) {
  draw_noise(w);
  return raise_column(w, exponent);
}

double line_powers_of_noise(line_powers *w, int exponent) {
  draw_noise(w);
  normalize(w->column, w->time_lines.size);
  return exp(raise_column(w, exponent) / exponent);
}

bool line_powers_agree(line_powers *w, int exponent) {
  if (takes_columns(w, exponent, false) || takes_squares(w, exponent)) {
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
  if (takes_squares(w, exponent)) {
    return squared_rate(w, exponent, tolerance, settled);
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
