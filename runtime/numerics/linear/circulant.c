#include "numerics/linear/circulant.h"

#include "numerics/linear/loops.h"

#include <string.h>

/* Smooth and alternating waves under the half sine that leading singular vectors tend to, an early burst, and noise. */
static cdouble start_value(int row, int step, int steps) {
  const double place = (step + 1.0) / (steps + 1), arch = sin(M_PI * place), early = pow(1 - place, 4);
  const double shapes[] = {arch + early, step % 2 ? -arch - early : arch + early, 0.5};
  cdouble value = 0;
  for (uint64_t k = 0; k < 3; ++k) {
    const uint64_t index = (uint64_t)(k == 2 ? row * steps + step : row);
    value += shapes[k] * cexp(CMPLX(0, 2 * M_PI * uniform(5 + k, index)));
  }
  return value;
}

void circulant_start(circulant *c, int rows, int steps, int least_length, symbol_product *product, void *context,
                     pool *memory) {
  const int length = transform_length(least_length), size = rows * length;
  *c = (circulant){.rows = rows,
                   .steps = steps,
                   .length = length,
                   .product = product,
                   .context = context,
                   .signal = TAKE(memory, cdouble, size),
                   .in = TAKE(memory, cdouble, size),
                   .out = TAKE(memory, cdouble, size),
                   .start = TAKE(memory, cdouble, rows * steps),
                   .probe = TAKE(memory, cdouble, size),
                   .damping = TAKE(memory, double, 2 * length),
                   .undamping = TAKE(memory, double, 2 * length)};
  lanczos_start(&c->lanczos, rows * steps, memory);
  if (memory->failed) {
    return;
  }
  for (int row = 0; row < rows; ++row) {
    const cdouble impulse = cexp(CMPLX(0, 2 * M_PI * uniform(8, (uint64_t)row)));
    for (int j = 0; j < length; ++j) {
      c->probe[row * length + j] = impulse;
    }
    for (int m = 0; m < steps; ++m) {
      c->start[row * steps + m] = start_value(row, m, steps) * cexp(CMPLX(0, -M_PI * m / length));
    }
  }
  c->forward = transform_plan(length, rows, FFTW_FORWARD, c->signal, c->in);
  c->backward = transform_plan(length, rows, FFTW_BACKWARD, c->out, c->signal);
  memory->failed = !c->forward || !c->backward;
}

void circulant_finish(circulant *c) {
  transform_destroy(c->forward);
  transform_destroy(c->backward);
}

void circulant_set_radius(circulant *c, double log_radius) {
  const double radius = exp(log_radius);
  double power = 1;
  for (int m = 0; m < c->steps; ++m, power *= radius) { /* for a real and an imaginary part */
    c->damping[2 * m] = c->damping[2 * m + 1] = power;
    c->undamping[2 * m] = c->undamping[2 * m + 1] = 1 / (power * power * c->length * c->length);
  }
}

cdouble circulant_point(const circulant *c, double log_radius, int j) {
  return CMPLX(log_radius, -2 * M_PI * (j + 0.5) / c->length);
}

static double squares_at(const circulant *c, int first, int end) {
  double largest = 0;
  for (int m = first; m < end; ++m) {
    double squares = 0;
    for (int row = 0; row < c->rows; ++row) {
      squares += norm2(c->signal[row * c->length + m]);
    }
    largest = squares > largest || isnan(squares) ? squares : largest;
  }
  return largest;
}

/* The series is taken to grow over its next M terms no faster than over its last M / 2. */
circulant_probe circulant_try(circulant *c) {
  c->product(c->context, false, c->probe, c->out);
  fftw_execute(c->backward);
  double wanted = 0, overall = 0;
  for (int m = 0; m < c->steps; ++m) {
    const double squares = squares_at(c, m, m + 1), undamped = squares * c->undamping[2 * m];
    overall += squares;
    wanted = undamped > wanted ? undamped : wanted;
  }
  const int half = c->length / 2;
  const double tail = sqrt(squares_at(c, c->length - 2, c->length)), late = sqrt(squares_at(c, half - 2, half));
  const double last = c->damping[2 * c->steps - 1], fall = tail < late ? tail / late : 1;
  const double scale = 1 / (last * c->length * sqrt(wanted));
  c->unit = sqrt(wanted);
  return (circulant_probe){c->unit, scale * sqrt(overall),
                           scale * tail * fmax(last, pow(fall, 2.0 * c->steps / c->length))};
}

static void multiply(circulant *c, bool adjoint) {
  fftw_execute(c->forward);
  c->product(c->context, adjoint, c->in, c->out);
  fftw_execute(c->backward);
}

static void apply_gram(void *context, const cdouble *in, cdouble *out) {
  circulant *c = context;
  ON_LANES(scale_rows)(c->rows, c->damping, 1 / c->unit, in, c->steps, c->signal, c->length);
  multiply(c, false);
  ON_LANES(scale_rows)(c->rows, c->undamping, 1 / c->unit, c->signal, c->length, c->signal, c->length);
  multiply(c, true);
  ON_LANES(scale_rows)(c->rows, c->damping, 1, c->signal, c->length, out, c->steps);
}

double circulant_norm(circulant *c, double bar, double tolerance, bool *settled) {
  memcpy(c->lanczos.now, c->start, sizeof *c->start * (size_t)c->lanczos.size);
  c->lanczos.bar = bar / c->unit;
  return c->unit * lanczos_norm(&c->lanczos, apply_gram, c, INFINITY, tolerance, settled);
}

/* The response to an impulse in each row is a column of the coefficients, and that of step m stands steps - m times. */
double circulant_mean_norm(circulant *c, symbol_column *column_of) {
  double squares = 0;
  for (int column = 0; column < c->rows; ++column) {
    column_of(c->context, column, 1 / c->unit, c->out);
    fftw_execute(c->backward);
    for (const cdouble *row = c->signal; row < c->signal + c->rows * c->length; row += c->length) {
#pragma omp simd reduction(+ : squares)
      for (int m = 0; m < c->steps; ++m) {
        squares += (c->steps - m) * c->undamping[2 * m] * norm2(row[m]);
      }
    }
  }
  return c->unit * sqrt(squares / c->rows / c->steps);
}
