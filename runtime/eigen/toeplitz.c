#include "eigen/toeplitz.h"

#include "eigen/loops.h"

#include <lapacke.h>
#include <string.h>

enum { MOST_ITERATIONS = 3000, FIRST_CHECK = 6, PEAKS = 4, GAIN_ITERATIONS = 3, FEWEST_STEPS_FOR_PEAKS = 16 };

void toeplitz_start(toeplitz *t, int rows, int steps, pool *memory) {
  const int length = transform_length(2 * steps - 1);
  const size_t vector = (size_t)rows * (size_t)length;
  *t = (toeplitz){.rows = rows,
                  .steps = steps,
                  .length = length,
                  .spectrum = TAKE(memory, cdouble, vector * (size_t)rows),
                  .signal = TAKE(memory, cdouble, vector),
                  .in = TAKE(memory, cdouble, vector),
                  .out = TAKE(memory, cdouble, vector),
                  .now = TAKE(memory, cdouble, rows * steps),
                  .before = TAKE(memory, cdouble, rows * steps),
                  .diagonal = TAKE(memory, double, MOST_ITERATIONS),
                  .beside = TAKE(memory, double, MOST_ITERATIONS),
                  .scratch = TAKE(memory, double, 2 * MOST_ITERATIONS),
                  .gains = TAKE(memory, double, length)};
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
  for (int iteration = 0; iteration < GAIN_ITERATIONS; ++iteration) {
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
      t->now[row * t->steps + m] += cimag(arch) * wave * row_of(t, t->in, row)[p->bin];
    }
  }
}

/* The leading singular values of a long Toeplitz matrix crowd together, and Lanczos would need some `steps`
 * iterations to part them. So it starts near the answer, with a little of everything else.
 * Returns the squared gain that the crowd lies under, or infinity if the start already stands out from it. */
static double start_vector(toeplitz *t) {
  const double noise = 1.0 / t->steps;
  for (int k = 0; k < t->rows * t->steps; ++k) {
    t->now[k] = noise * CMPLX(uniform(3, (uint64_t)k) - 0.5, uniform(4, (uint64_t)k) - 0.5);
    t->before[k] = 0;
  }
  if (t->steps < FEWEST_STEPS_FOR_PEAKS) {
    return INFINITY;
  }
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

typedef struct ritz {
  double value, gap, residual;
} ritz;

static ritz leading_ritz(toeplitz *t, int count) {
  double *values = t->scratch, *beside = t->scratch + MOST_ITERATIONS;
  memcpy(values, t->diagonal, sizeof *values * (size_t)count);
  memcpy(beside, t->beside, sizeof *beside * (size_t)count);
  if (LAPACKE_dsterf_work(count, values, beside) != 0) {
    return (ritz){NAN, NAN, NAN};
  }
  /* The eigenvector, from its last entry back, which is the direction in which it grows. */
  const double value = values[count - 1];
  double entry = 1, later = 0, squares = 1;
  for (int k = count - 1; k > 0 && squares < 1e40; --k) {
    const double earlier = ((value - t->diagonal[k]) * entry - t->beside[k] * later) / t->beside[k - 1];
    later = entry;
    entry = earlier;
    squares += entry * entry;
  }
  return (ritz){value, count > 1 ? value - values[count - 2] : 0, t->beside[count - 1] / sqrt(squares)};
}

/* One step on C^H C. `now` comes in with the length `size`, and leaves as the next vector with its own. */
static void lanczos_step(toeplitz *t, int index, double size) {
  const int count = t->rows * t->steps;
  const double scale = 1 / size;
  for (int row = 0; row < t->rows; ++row) {
    cdouble *now = &t->now[row * t->steps], *signal = row_of(t, t->signal, row);
    for (int m = 0; m < t->steps; ++m) {
      signal[m] = now[m] *= scale;
    }
  }
  multiply(t, false);
  double diagonal = 0, squares = 0;
  for (int row = 0; row < t->rows; ++row) {
    const cdouble *signal = row_of(t, t->signal, row);
#pragma omp simd reduction(+ : diagonal)
    for (int m = 0; m < t->steps; ++m) {
      diagonal += norm2(signal[m]);
    }
  }
  multiply(t, true);
  for (int row = 0; row < t->rows; ++row) {
    const cdouble *now = &t->now[row * t->steps], *signal = row_of(t, t->signal, row);
    cdouble *next = &t->before[row * t->steps];
    for (int m = 0; m < t->steps; ++m) {
      next[m] = signal[m] - diagonal * now[m] - size * next[m];
    }
  }
  cdouble *next = t->before;
#pragma omp simd reduction(+ : squares)
  for (int k = 0; k < count; ++k) {
    squares += norm2(next[k]);
  }
  t->before = t->now;
  t->now = next;
  t->diagonal[index] = diagonal;
  t->beside[index] = sqrt(squares);
}

double toeplitz_norm(toeplitz *t, double tolerance, bool *settled) {
  const double ceiling = start_vector(t);
  double size = 0, earlier = 0, largest = 0;
  for (int k = 0; k < t->rows * t->steps; ++k) {
    size += norm2(t->now[k]);
  }
  size = sqrt(size);
  for (int count = 1, earlier_count = 0, check = FIRST_CHECK;; ++count) {
    lanczos_step(t, count - 1, size);
    size = t->beside[count - 1];
    largest = fmax(largest, t->diagonal[count - 1]);
    const bool exhausted = !(size > 1e-9 * largest);
    if (count < check && !exhausted && count < MOST_ITERATIONS) {
      continue;
    }
    /* The error is about residual^2 / gap. The Ritz values see no gap inside the crowd, where the k-th value
     * lies k^2 times as far below the ceiling as the first. At worst the error falls as 1 / count. */
    const ritz top = leading_ritz(t, count);
    const double allowed = tolerance * top.value, gap = fmax(fmin(top.gap, 3 * fabs(ceiling - top.value)), allowed);
    const double to_come = (top.value - earlier) * earlier_count / (count - earlier_count);
    *settled =
        exhausted || (earlier_count > 0 && to_come <= allowed && top.residual * top.residual <= allowed * gap / 2);
    if (*settled || count == MOST_ITERATIONS || isnan(top.value)) {
      return sqrt(top.value);
    }
    earlier = top.value;
    earlier_count = count;
    check += max_int(2, count / 4);
  }
}
