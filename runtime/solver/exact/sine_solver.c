#include "solver/exact/sine_solver.h"

#include "solver/grid/product.h"

#include <cblas.h>
#include <string.h>

enum { MOST_CELLS = 512 /* along an axis: the transforms are dense products, and beyond that lose against factors */ };

static const double LARGEST_INVERSE = 1e10; /* entry, once the weights are scaled to 1 */

struct sine_solver {
  int dim, cells[3], stages;
  ptrdiff_t modes;
  double *sines[3]; /* orthogonal and symmetric, but for the zeros of the wall */
  double *inverses; /* each entry of those over the stages, for all modes in turn */
};

static bool is_even(const tap_row *row) {
  bool even = true;
  for (int k = 0; even && k < 3 * row->count; ++k) {
    const tap *own = &row->taps[k / 3];
    int offset[3] = {own->offset[0], own->offset[1], own->offset[2]};
    offset[k % 3] *= -1;
    const tap *image = find_tap(row, 0, offset);
    even = image && fabs(image->mass - own->mass) <= 1e-15 * fabs(own->mass) &&
           fabs(image->stiffness - own->stiffness) <= 1e-15 * fabs(own->stiffness);
  }
  return even;
}

static bool suits(const grid_operator *g) {
  return g->domain->dim > 1 && g->domain->timed.steps == 1 && g->domain->timed.stages <= MOST_STAGES &&
         max_int(g->cells[0], max_int(g->cells[1], g->cells[2])) <= MOST_CELLS && grid_is_nodal(g) && is_even(g->rows);
}

static double *sines_of(int cells, pool *memory) {
  double *sines = TAKE(memory, double, cells *cells);
  for (int k = 0; sines && k < cells * cells; ++k) {
    const int turn = k / cells * (k % cells) % (2 * cells); /* the second row has all sizes */
    sines[k] = k < 2 * cells ? sqrt(2.0 / cells) * sin(M_PI * turn / cells)
                             : (turn < cells ? 1 : -1) * sines[cells + turn % cells];
  }
  return sines;
}

/* False if the mode is close to singular. */
static bool invert_mode(const sine_solver *s, const grid_operator *g, const double cosines[3], ptrdiff_t mode) {
  const time_series *series = grid_series(g);
  const int entries = s->stages * s->stages;
  double mass = 0, stiffness = 0, sizes[2] = {0}, size = 0, inverse[MOST_STAGES][MOST_STAGES];
  for (const tap *t = g->rows->taps; t < g->rows->taps + g->rows->count; ++t) {
    const double factor =
        (t->offset[0] ? cosines[0] : 1) * (t->offset[1] ? cosines[1] : 1) * (t->offset[2] ? cosines[2] : 1);
    mass += factor * t->mass;
    stiffness += factor * t->stiffness;
    sizes[0] += fabs(t->mass);
    sizes[1] += fabs(t->stiffness);
  }
  for (int k = 0; k < entries; ++k) {
    size = fmax(size, fabs(series->a[k]) * sizes[0] + fabs(series->b[k]) * sizes[1]);
  }
  series_invert_first_term(series, mass, stiffness, inverse);
  bool regular = true;
  for (int k = 0; k < entries; ++k) {
    s->inverses[k * s->modes + mode] = inverse[k / s->stages][k % s->stages];
    regular = regular && size * fabs(s->inverses[k * s->modes + mode]) < LARGEST_INVERSE;
  }
  return regular;
}

const sine_solver *sine_solver_start(const grid_operator *g, pool *memory) {
  sine_solver *s = suits(g) ? TAKE(memory, sine_solver, 1) : NULL;
  if (!s) {
    return NULL;
  }
  *s = (sine_solver){
      g->domain->dim, {g->cells[0], g->cells[1], g->cells[2]}, g->domain->timed.stages, .modes = cell_count(g->cells)};
  s->inverses = TAKE(memory, double, s->modes * s->stages * s->stages);
  double cosines[3][MOST_CELLS] = {{0}};
  for (int axis = 0; axis < s->dim && axis < 3; ++axis) {
    s->sines[axis] = axis > 0 && s->cells[axis] == s->cells[0] ? s->sines[0] : sines_of(s->cells[axis], memory);
    for (int k = 0; k < s->cells[axis]; ++k) {
      cosines[axis][k] = cos(M_PI * k / s->cells[axis]);
    }
  }
  bool regular = !memory->failed;
  for (int mode = 0, k[3]; regular && mode < s->modes; ++mode) {
    unflatten(mode, s->cells, k);
    regular = k[0] == 0 || k[1] == 0 || (k[2] == 0 && s->dim == 3) ||
              invert_mode(s, g, (double[]){cosines[0][k[0]], cosines[1][k[1]], cosines[2][k[2]]}, mode);
  }
  return regular ? s : NULL;
}

/* The modes come last in both. */
static void solve_modes(const sine_solver *s, int width, const double *in, double *out) {
  for (ptrdiff_t row = 0; row < (ptrdiff_t)s->stages * width; ++row, out += s->modes) {
    for (ptrdiff_t stage = 0; stage < s->stages; ++stage) {
      const double *inverse = &s->inverses[(row / width * s->stages + stage) * s->modes],
                   *right = &in[(stage * width + row % width) * s->modes];
#pragma omp simd
      for (ptrdiff_t mode = 0; mode < s->modes; ++mode) {
        out[mode] = (stage > 0 ? out[mode] : 0) + inverse[mode] * right[mode];
      }
    }
  }
}

/* Each product transforms the slowest axis and makes it the fastest, or on the way back the reverse. */
void sine_solver_solve(const sine_solver *s, int width, double *x, double *room) {
  double *const vectors[2] = {x, room};
  int turn = 0;
  for (int axis = s->dim - 1; axis >= 0; --axis, ++turn) {
    const int n = s->cells[axis], rest = (int)(s->modes / n) * s->stages * width;
    cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, rest, n, n, 1, vectors[turn % 2], rest, s->sines[axis], n, 0,
                vectors[1 - turn % 2], n);
  }
  solve_modes(s, width, vectors[turn % 2], vectors[1 - turn % 2]);
  for (int axis = 0; axis < s->dim; ++axis) {
    const int n = s->cells[axis], rest = (int)(s->modes / n) * s->stages * width;
    ++turn;
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, n, rest, n, 1, s->sines[axis], n, vectors[turn % 2], n, 0,
                vectors[1 - turn % 2], rest);
  }
  memcpy(x, room, sizeof *x * (size_t)(s->modes * s->stages * width));
}
