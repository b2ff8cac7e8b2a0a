#include "numerics/linear/toeplitz.h"

#include "numerics/linear/loops.h"

#include <string.h>

enum { PEAKS = 4, FEWEST_STEPS_FOR_PEAKS = 16 };

void toeplitz_start(toeplitz *t, int rows, int steps, pool *memory) {
  const int length = transform_length(2 * steps - 1);
  const size_t vector = (size_t)rows * (size_t)length;
  *t = (toeplitz){.rows = rows,
                  .steps = steps,
                  .length = length,
                  .gain_iterations = 3,
                  .spectrum = TAKE(memory, cdouble, vector * (size_t)rows),
                  .signal = TAKE(memory, cdouble, vector),
                  .in = TAKE(memory, cdouble, vector),
                  .out = TAKE(memory, cdouble, vector),
                  .gains = TAKE(memory, double, length)};
  lanczos_start(&t->lanczos, rows * steps, memory);
  if (!memory->failed) {
    t->forward = transform_plan(length, rows, FFTW_FORWARD, t->signal, t->in);
    t->backward = transform_plan(length, rows, FFTW_BACKWARD, t->out, t->signal);
    memory->failed = !t->forward || !t->backward;
  }
}

void toeplitz_finish(toeplitz *t) {
  transform_destroy(t->forward);
  transform_destroy(t->backward);
}

static cdouble *row_of(const toeplitz *t, cdouble *vector, int row) { return vector + (ptrdiff_t)row * t->length; }

static void clear_padding(toeplitz *t) {
  for (int row = 0; row < t->rows; ++row) {
    memset(row_of(t, t->signal, row) + t->steps, 0, sizeof(cdouble) * (size_t)(t->length - t->steps));
  }
}

void toeplitz_set_row(toeplitz *t, int row, const cdouble *series, ptrdiff_t stride, const double *weights) {
  for (int j = 0; j < t->rows; ++j) {
    cdouble *entry = row_of(t, t->signal, j);
    for (int m = 0; m < t->steps; ++m) {
      entry[m] = series[j * stride + m] * (weights[m] / t->length); /* the division undoes FFTW's scaling */
    }
  }
  clear_padding(t);
  fftw_execute_dft(t->forward, t->signal, row_of(t, t->spectrum, row * t->rows));
}

/* signal = the matrix, or its adjoint, times the first `steps` values of signal. */
static void multiply(toeplitz *t, bool adjoint) {
  clear_padding(t);
  fftw_execute(t->forward);
  ON_LANES(multiply_spectra)(t->rows, t->length, t->spectrum, adjoint, t->in, t->out);
  fftw_execute(t->backward);
}

/* A few steps of the power method at each frequency: leaves the direction in `in` and its squared gain. */
static void find_gains(toeplitz *t) {
  for (int row = 0; row < t->rows; ++row) {
    const cdouble start = CMPLX(uniform(1, (uint64_t)row) - 0.5, uniform(2, (uint64_t)row) - 0.5);
    for (int j = 0; j < t->length; ++j) {
      row_of(t, t->in, row)[j] = start;
    }
  }
  for (int iteration = 0; iteration < t->gain_iterations; ++iteration) {
    ON_LANES(multiply_spectra)(t->rows, t->length, t->spectrum, false, t->in, t->out);
    ON_LANES(multiply_spectra)(t->rows, t->length, t->spectrum, true, t->out, t->in);
    for (int j = 0; j < t->length; ++j) {
      double squares = 1e-300;
      for (int row = 0; row < t->rows; ++row) {
        squares += norm2(row_of(t, t->in, row)[j]);
      }
      const double size = sqrt(squares), scale = 1 / size;
      t->gains[j] = size * t->length * t->length;
      for (int row = 0; row < t->rows; ++row) {
        row_of(t, t->in, row)[j] *= scale;
      }
    }
  }
}

typedef struct peak {
  int bin;
  double offset, height;
  double loss; /* how far below its height the singular values of a matrix of this length stay */
} peak;

/* The parabola through the gains around a local maximum. */
static peak fit_peak(const toeplitz *t, int bin) {
  const double left = t->gains[modulo(bin - 1, t->length)], right = t->gains[(bin + 1) % t->length];
  const double bend = 2 * t->gains[bin] - left - right, offset = bend > 0 ? (right - left) / (2 * bend) : 0;
  const double spread = t->length / (2.0 * t->steps); /* of the half sine, in bins */
  return (peak){bin, offset, t->gains[bin] + bend * offset * offset / 2, bend * spread * spread / 2};
}

/* The highest local maximum of the gains between two values; -1 if there is none. */
static int next_peak(const toeplitz *t, double above, double below) {
  int best = -1;
  for (int j = 0; j < t->length; ++j) {
    const double gain = t->gains[j];
    if (gain < below && gain > above && gain >= t->gains[modulo(j - 1, t->length)] &&
        gain >= t->gains[(j + 1) % t->length]) {
      best = j;
      above = gain;
    }
  }
  return best;
}

/* Adds the wave of a peak, under the half sine that the leading singular vector tends to. */
static void add_peak(toeplitz *t, const peak *p, double weight) {
  const double angle = 2 * M_PI * (p->bin + p->offset) / t->length;
  const cdouble turn = CMPLX(cos(angle), sin(angle)), arch_turn = cexp(CMPLX(0, M_PI / (t->steps + 1)));
  cdouble wave = weight, arch = arch_turn;
  for (int m = 0; m < t->steps; ++m, wave *= turn, arch *= arch_turn) {
    for (int row = 0; row < t->rows; ++row) {
      t->lanczos.now[row * t->steps + m] += cimag(arch) * wave * row_of(t, t->in, row)[p->bin];
    }
  }
}

/* The leading singular values of a long Toeplitz matrix crowd together, and Lanczos would need some `steps`
 * iterations to part them. So it starts near the answer, with a little of everything else.
 * Returns the squared gain that the crowd lies under, or infinity if the start already stands out from it. */
static double start_vector(toeplitz *t) {
  const double noise = 1.0 / t->steps;
  for (int k = 0; k < t->rows * t->steps; ++k) {
    t->lanczos.now[k] = noise * CMPLX(uniform(3, (uint64_t)k) - 0.5, uniform(4, (uint64_t)k) - 0.5);
  }
  if (t->steps < FEWEST_STEPS_FOR_PEAKS) {
    return INFINITY;
  }
  t->lanczos.randomness = 1.0 / t->steps;
  find_gains(t);
  peak top = {0};
  bool contested = false;
  for (int count = 0, bin = next_peak(t, 0, INFINITY); count < PEAKS && bin >= 0; ++count) {
    const peak p = fit_peak(t, bin);
    top = count == 0 ? p : top;
    const bool rival = p.height >= top.height - 4 * top.loss;
    contested = contested || (count > 0 && rival);
    add_peak(t, &p, rival ? 1 : 0.01);
    bin = next_peak(t, 0.5 * top.height, t->gains[bin]);
  }
  return contested || top.loss > 1e-3 * top.height ? top.height : INFINITY;
}

static void apply_gram(void *context, const cdouble *in, cdouble *out) {
  toeplitz *t = context;
  for (int row = 0; row < t->rows; ++row) {
    memcpy(row_of(t, t->signal, row), &in[row * t->steps], sizeof *in * (size_t)t->steps);
  }
  multiply(t, false);
  multiply(t, true);
  for (int row = 0; row < t->rows; ++row) {
    memcpy(&out[row * t->steps], row_of(t, t->signal, row), sizeof *out * (size_t)t->steps);
  }
}

double toeplitz_norm(toeplitz *t, double tolerance, bool *settled) {
  return lanczos_norm(&t->lanczos, apply_gram, t, start_vector(t), tolerance, settled);
}
