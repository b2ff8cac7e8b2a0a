#include "solver/exact/grid_fft.h"

#include "base/team.h"
#include "solver/grid/loops.h"

#include <string.h>

cdouble *roots_of_unity(int n, pool *memory) {
  cdouble *roots = TAKE(memory, cdouble, n);
  for (int k = 0; roots && k < n; ++k) {
    roots[k] = 2 * k == n ? -1 : cexp(CMPLX(0, 2 * M_PI * k / n));
  }
  return roots;
}

ptrdiff_t grid_fft_wave(const int cells[3], const int k[3], bool *mirrored) {
  *mirrored = k[0] > cells[0] / 2;
  const int sign = *mirrored ? -1 : 1;
  return flatten((int[]){sign * k[1], sign * k[2], sign * k[0]}, (int[]){cells[1], cells[2], cells[0]});
}

static cdouble *room_of(const grid_fft *t, ptrdiff_t index) { return t->rows + index * t->pairs * t->cells[0]; }

grid_fft grid_fft_start(const int cells[3], ptrdiff_t values, int threads, pool *memory) {
  grid_fft t = {.cells = {cells[0], cells[1], cells[2]}, .values = values, .pairs = (values + 1) / 2};
  t.plane = 2 * t.pairs * cells[1] * cells[2];
  t.spectrum = TAKE(memory, cdouble, t.plane * (cells[0] / 2 + 1));
  t.rows = TAKE(memory, cdouble, 2 * t.pairs * cells[0] * threads);
  for (int back = 0; !memory->failed && back < 2; ++back) {
    const int sign = back ? FFTW_BACKWARD : FFTW_FORWARD;
    t.along[back] = transform_plan_cells(cells[0], 1, t.pairs, sign, room_of(&t, 0), room_of(&t, 1));
    t.across[back] = transform_plan_cells(cells[1], cells[2], 2 * t.pairs, sign, t.spectrum, t.spectrum);
    memory->failed = !t.along[back] || !t.across[back];
  }
  return t;
}

void grid_fft_finish(const grid_fft *t) {
  for (int back = 0; back < 2; ++back) {
    transform_destroy(t->along[back]);
    transform_destroy(t->across[back]);
  }
}

static double *wave_of(const grid_fft *t, ptrdiff_t plane, ptrdiff_t row) {
  return (double *)(t->spectrum + plane * t->plane + row * 2 * t->pairs);
}

void grid_fft_from_row(const grid_fft *t, ptrdiff_t row, const double *x, int thread) {
  const ptrdiff_t n = t->cells[0], width = 2 * t->pairs;
  double *in = (double *)room_of(t, 2 * (ptrdiff_t)thread), *out = in + n * width;
  for (ptrdiff_t cell = 0; cell < n; ++cell) {
    in[cell * width + width - 1] = 0;
    memcpy(in + cell * width, x + (row * n + cell) * t->values, sizeof *x * (size_t)t->values);
  }
  fftw_execute_dft(t->along[0], (cdouble *)in, (cdouble *)out);
  for (ptrdiff_t k = 0; k <= n / 2; ++k) {
    prefetch_values(wave_of(t, k, row), 2 * t->plane, 2 * width);
    ON_LANES(separate_pairs)(t->pairs, out + k * width, out + (n - k) % n * width, wave_of(t, k, row));
  }
}

void grid_fft_plane(const grid_fft *t, ptrdiff_t plane, bool back) {
  fftw_execute_dft(t->across[back], t->spectrum + plane * t->plane, t->spectrum + plane * t->plane);
}

typedef struct transforming {
  const grid_fft *t;
  const double *x;
} transforming;

static void forward_row(void *context, int64_t row, int thread) {
  const transforming *all = context;
  grid_fft_from_row(all->t, row, all->x, thread);
}

static void forward_plane(void *context, int64_t plane, int thread) {
  (void)thread;
  grid_fft_plane(((const transforming *)context)->t, plane, false);
}

void grid_fft_forward(const grid_fft *t, const double *x, int threads) {
  team_divide(threads, (int64_t)t->cells[1] * t->cells[2], forward_row, &(transforming){t, x});
  team_divide(threads, t->cells[0] / 2 + 1, forward_plane, &(transforming){t, x});
}

void grid_fft_to_row(const grid_fft *t, ptrdiff_t row, double weight, bool add, double *x, int thread) {
  const ptrdiff_t n = t->cells[0], width = 2 * t->pairs;
  double *in = (double *)room_of(t, 2 * (ptrdiff_t)thread), *out = in + n * width;
  for (ptrdiff_t k = 0; k <= n / 2; ++k) {
    prefetch_values(wave_of(t, k, row), 2 * t->plane, 2 * width);
    ON_LANES(join_pairs)(t->pairs, wave_of(t, k, row), in + k * width, in + (n - k) % n * width);
  }
  fftw_execute_dft(t->along[1], (cdouble *)in, (cdouble *)out);
  for (ptrdiff_t cell = 0; cell < n; ++cell) {
    double *to = x + (row * n + cell) * t->values;
    ON_LANES(add_multiple)(t->values, add ? to : NULL, weight, out + cell * width, to);
  }
}
