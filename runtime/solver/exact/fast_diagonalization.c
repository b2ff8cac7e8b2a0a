#include "solver/exact/fast_diagonalization.h"

#include "solver/grid/product.h"

#include <cblas.h>
#include <string.h>

enum {
  MOST_CELLS = 512, /* along an axis: the transforms are dense products, and beyond that lose against factors */
  FEWEST_FOLDED_CELLS = 32,
  FEWEST_SEPARATED_POINTS = 512,
  MOST_REAL_POINTS = 96 /* along an axis in 2D, against a real Cholesky factor */
};

static const double LARGEST_INVERSE = 1e10; /* entry, once the weights are scaled to 1 */

/* Sines are even or odd about the middle of an axis. So the sums of mirrored points give the odd wave numbers and their
 * differences the even ones, by two matrices of half the size. The middle point and the wall's change places. */
typedef struct axis_transform {
  int cells, halves;                /* the second is 2 if it is folded like that, else 1 */
  const double *forward, *backward; /* a row for each point, with the modes of its half */
} axis_transform;

struct fast_diagonalization {
  int dim, stages;
  axis_transform axes[3];
  ptrdiff_t modes;
  double *inverses;    /* each entry of those over the stages, for all modes in turn */
  const int *unknowns; /* of each point; NULL if they are in the order of the grid */
  ptrdiff_t unknown_count;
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

static int most_points(const grid_operator *g) {
  return separation_degree(g) * max_int(g->cells[0], max_int(g->cells[1], g->cells[2]));
}

static bool suits(const grid_operator *g) {
  return g->domain->dim > 1 && g->domain->timed.steps == 1 && g->domain->timed.stages <= MOST_STAGES &&
         most_points(g) > 0 && most_points(g) <= MOST_CELLS;
}

static int wave_number(const axis_transform *a, int mode) {
  return a->halves == 1 ? mode : 2 * mode < a->cells ? 2 * mode + 1 : 2 * mode - a->cells;
}

static axis_transform axis_of(int cells, pool *memory) {
  double *sines = TAKE(memory, double, cells *cells);
  const axis_transform a = {cells, cells >= FEWEST_FOLDED_CELLS && cells % 2 == 0 ? 2 : 1, sines, sines};
  const int size = cells / a.halves;
  double values[MOST_CELLS];
  for (int k = 0; k < cells; ++k) {
    values[k] = sqrt(2.0 / cells) * sin(M_PI * k / cells);
  }
  for (int k = 0; sines && k < cells * size; ++k) {
    const int row = k / size, point = a.halves == 2 && row % size == 0 ? size - row : row;
    const int turn = point * wave_number(&a, row / size * size + k % size) % (2 * cells);
    sines[k] = turn < cells ? values[turn] : -values[turn - cells];
  }
  return a;
}

static double size_in_time(const time_series *series, double mass, double stiffness) {
  double size = 0;
  for (int k = 0; k < series->stages * series->stages; ++k) {
    size = fmax(size, fabs(series->a[k] * mass) + fabs(series->b[k] * stiffness));
  }
  return size;
}

/* By the weights and not by their sums, in which a singular mode has only rounding. */
static double size_of_weights(const grid_operator *g) {
  double mass = 0, stiffness = 0;
  for (const tap *t = g->rows->taps; t < g->rows->taps + g->rows->count; ++t) {
    mass += fabs(t->mass);
    stiffness += fabs(t->stiffness);
  }
  return size_in_time(grid_series(g), mass, stiffness);
}

/* False if the mode is close to singular, against weights of that size. */
static bool invert_mode(const fast_diagonalization *s, const grid_operator *g, double size, double mass,
                        double stiffness, ptrdiff_t mode) {
  double inverse[MOST_STAGES][MOST_STAGES];
  series_invert_first_term(grid_series(g), mass, stiffness, inverse);
  bool regular = true;
  for (int k = 0; k < s->stages * s->stages; ++k) {
    s->inverses[k * s->modes + mode] = inverse[k / s->stages][k % s->stages];
    regular = regular && size * fabs(s->inverses[k * s->modes + mode]) < LARGEST_INVERSE;
  }
  return regular;
}

static bool invert_sine(const fast_diagonalization *s, const grid_operator *g, double size, const double cosines[3],
                        ptrdiff_t mode) {
  double mass = 0, stiffness = 0;
  for (const tap *t = g->rows->taps; t < g->rows->taps + g->rows->count; ++t) {
    const double factor =
        (t->offset[0] ? cosines[0] : 1) * (t->offset[1] ? cosines[1] : 1) * (t->offset[2] ? cosines[2] : 1);
    mass += factor * t->mass;
    stiffness += factor * t->stiffness;
  }
  return invert_mode(s, g, size, mass, stiffness, mode);
}

const fast_diagonalization *fast_diagonalization_by_sines(const grid_operator *g, pool *memory) {
  fast_diagonalization *s =
      suits(g) && grid_is_nodal(g) && is_even(g->rows) ? TAKE(memory, fast_diagonalization, 1) : NULL;
  if (!s) {
    return NULL;
  }
  *s = (fast_diagonalization){g->domain->dim, g->domain->timed.stages, .modes = cell_count(g->cells)};
  s->inverses = TAKE(memory, double, s->modes * s->stages * s->stages);
  double cosines[3][MOST_CELLS] = {{0}};
  for (int axis = 0; axis < s->dim && axis < 3; ++axis) {
    s->axes[axis] = axis > 0 && g->cells[axis] == g->cells[0] ? s->axes[0] : axis_of(g->cells[axis], memory);
    for (int k = 0; k < g->cells[axis]; ++k) {
      cosines[axis][k] = cos(M_PI * wave_number(&s->axes[axis], k) / g->cells[axis]);
    }
  }
  const double size = size_of_weights(g);
  bool regular = !memory->failed;
  for (int mode = 0, k[3]; regular && mode < s->modes; ++mode) {
    unflatten(mode, g->cells, k);
    const double own[3] = {cosines[0][k[0]], cosines[1][k[1]], cosines[2][k[2]]};
    const bool absent = own[0] == 1 || own[1] == 1 || own[2] == 1; /* no sine has the number 0 */
    regular = absent || invert_sine(s, g, size, own, mode);
  }
  return regular ? s : NULL;
}

bool fast_diagonalization_pays(const grid_operator *g) {
  return suits(g) && g->role == ROLE_SYSTEM && !matrix_varies(g->matrix) && volume(g->period) == 1 &&
         cell_count(g->cells) * g->row_count >= FEWEST_SEPARATED_POINTS &&
         (g->domain->dim == 3 || g->domain->timed.stages > 1 || most_points(g) <= MOST_REAL_POINTS);
}

const fast_diagonalization *fast_diagonalization_by_modes(const grid_operator *g, const separation *modes,
                                                          pool *memory) {
  const separated_axis *axes = modes->axes;
  const int points[3] = {axes[0].points, axes[1].points, axes[2].points}, stages = g->domain->timed.stages;
  fast_diagonalization own = {
      g->domain->dim,          stages,
      .modes = volume(points), TAKE(memory, double, (ptrdiff_t)volume(points) * stages * stages),
      modes->unknowns,         cell_count(g->cells) * g->row_count};
  double largest = 0;
  for (int axis = 0; axis < own.dim && axis < 3; ++axis) {
    own.axes[axis] = (axis_transform){points[axis], 1, axes[axis].forward, axes[axis].backward};
    largest += fmax(fabs(axes[axis].eigenvalues[0]), fabs(axes[axis].eigenvalues[points[axis] - 1]));
  }
  fast_diagonalization *s = TAKE(memory, fast_diagonalization, 1);
  const double size = size_in_time(grid_series(g), modes->mass, modes->mass * largest);
  bool regular = !memory->failed;
  for (int mode = 0, k[3]; regular && mode < own.modes; ++mode) {
    unflatten(mode, points, k);
    const double sum =
        axes[0].eigenvalues[k[0]] + axes[1].eigenvalues[k[1]] + (own.dim == 3 ? axes[2].eigenvalues[k[2]] : 0);
    regular = invert_mode(&own, g, size, modes->mass, modes->mass * sum, mode);
  }
  return regular ? memcpy(s, &own, sizeof own) : NULL;
}

/* The modes come last in both. */
static void solve_modes(const fast_diagonalization *s, int width, const double *in, double *out) {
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

/* With `sign` -1 it is the way back. */
static void fold(const axis_transform *a, int rest, double sign, double *x) {
  if (a->halves == 1) {
    return;
  }
  for (ptrdiff_t row = 1; 2 * row < a->cells; ++row) {
    cblas_drot(rest, x + row * rest, 1, x + (a->cells - row) * rest, 1, 1, sign);
  }
  cblas_dswap(rest, x, 1, x + (ptrdiff_t)a->cells / 2 * rest, 1);
}

/* It transforms the slowest axis of the points, and makes it the fastest of the modes; or the reverse. */
static void transform(const axis_transform *a, int rest, bool back, double *points, double *modes) {
  const int size = a->cells / a->halves;
  if (!back) {
    fold(a, rest, 1, points);
  }
  for (ptrdiff_t first = 0; first < a->cells; first += size) {
    const double *sines = (back ? a->backward : a->forward) + first * size;
    back ? cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, size, rest, size, 1, sines, size, modes + first,
                       a->cells, 0, points + first * rest, rest)
         : cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, rest, size, size, 1, points + first * rest, rest, sines,
                       size, 0, modes + first, a->cells);
  }
  if (back) {
    fold(a, rest, -1, points);
  }
}

/* From the order of the grid to that of the points, or back. */
static void reorder(const fast_diagonalization *s, ptrdiff_t values, bool back, const double *in, double *out) {
  if (back) {
    memset(out, 0, sizeof *out * (size_t)(s->unknown_count * values));
  }
  for (ptrdiff_t point = 0; point < s->modes; ++point) {
    const double *from = in + (back ? point : s->unknowns[point]) * values;
    double *to = out + (back ? s->unknowns[point] : point) * values;
#pragma omp simd
    for (ptrdiff_t k = 0; k < values; ++k) {
      to[k] = from[k];
    }
  }
}

void fast_diagonalization_solve(const fast_diagonalization *s, int width, double *x, double *room) {
  const ptrdiff_t values = (ptrdiff_t)s->stages * width, size = s->modes * values;
  double *const vectors[2] = {x, room};
  int turn = s->unknowns != NULL;
  if (s->unknowns) {
    reorder(s, values, false, x, room);
  }
  for (int axis = s->dim - 1; axis >= 0; --axis, turn = !turn) {
    transform(&s->axes[axis], (int)(size / s->axes[axis].cells), false, vectors[turn], vectors[!turn]);
  }
  solve_modes(s, width, vectors[turn], vectors[!turn]);
  for (int axis = 0; axis < s->dim; ++axis, turn = !turn) {
    transform(&s->axes[axis], (int)(size / s->axes[axis].cells), true, vectors[turn], vectors[!turn]);
  }
  memcpy(vectors[turn], vectors[!turn], sizeof *x * (size_t)size);
  if (s->unknowns) {
    reorder(s, values, true, room, x);
  }
}
