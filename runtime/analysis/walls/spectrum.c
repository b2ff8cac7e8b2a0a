#include "analysis/walls/spectrum.h"

#include "base/team.h"

#include <cblas.h>
#include <float.h>
#include <lapacke.h>

enum {
  POWER = 4,
  SEARCH_STEPS = 48,
  LARGEST_DENSE = 64,
  PROBE_CYCLES = 6,
  MOST_ROUNDS = 10,
  FIRST_PRODUCTS = 400,
  MOST_PRODUCTS = 3000
};

static const double WIDEST_RANGE = 280; /* of log D on either side of 0 */
static const double SEARCH_TOLERANCE = 1e-6, AIM = 1e-7;

void spectrum_work_start(spectrum_work *w, walled_space *space, pool *memory) {
  *w = (spectrum_work){
      .space = space, .scales = TAKE(memory, double, space->size), .vector = TAKE(memory, cdouble, space->size)};
  for (int axis = 0; axis < 3; ++axis) {
    w->profiles[axis] = TAKE(memory, double, cell_grid(space->cell)->extent[axis]);
  }
  arnoldi_work_take(&w->arnoldi, space->size, min_int(SEARCH_STEPS, space->size), memory);
}

static void locate(const spectrum_work *w, int entry, int cell[3]) {
  cell_locate(w->space->cell, entry / w->space->shape.stages % w->space->cell->points, cell);
}

static void set_scales(const spectrum_work *w) {
  for (int entry = 0; entry < w->space->size; ++entry) {
    int cell[3];
    locate(w, entry, cell);
    const double own = w->profiles[0][cell[0]] + w->profiles[1][cell[1]] + w->profiles[2][cell[2]];
    w->scales[entry] = own == 0 ? 1 : exp(fmax(-WIDEST_RANGE, fmin(WIDEST_RANGE, own)));
  }
}

/* factor * B^power + shift, or its adjoint without conjugating the two numbers. B is D^-1 T D / unit, or I - that. */
typedef struct balanced {
  spectrum_work *work;
  bool adjoint, shifted;
  int power;
  double unit;
  cdouble factor, shift;
} balanced;

static void apply_balanced(void *context, const cdouble *in, cdouble *out) {
  const balanced *b = context;
  walled_space *space = b->work->space;
  const double *scales = b->work->scales;
  cdouble *x = b->work->vector;
  for (int k = 0; k < space->size; ++k) {
    x[k] = b->adjoint ? in[k] * (1 / scales[k]) : in[k] * scales[k];
  }
  for (int k = 0; k < b->power; ++k) {
    space->run(space, RUN_CYCLE, b->adjoint, x, x);
    cblas_zdscal(space->size, 1 / b->unit, x, 1);
  }
  for (int k = 0; k < space->size; ++k) {
    const cdouble own = b->adjoint ? x[k] * scales[k] : x[k] * (1 / scales[k]);
    out[k] = b->factor * (b->shifted ? in[k] - own : own) + b->shift * in[k];
  }
}

static void set_slope(const spectrum_work *w, int axis, double slope) {
  const int extent = cell_grid(w->space->cell)->extent[axis];
  for (int cell = 0; cell < extent; ++cell) {
    w->profiles[axis][cell] = slope * (cell - 0.5 * (extent - 1));
  }
}

static double slope_of(const spectrum_work *w, int axis) {
  return cell_grid(w->space->cell)->extent[axis] > 1 ? w->profiles[axis][1] - w->profiles[axis][0] : 0;
}

/* The factor of the later of a few cycles on noise. It is least where D follows the eigenvectors. */
static double growth_with(spectrum_work *w, int axis, double slope) {
  const int size = w->space->size;
  set_slope(w, axis, slope);
  set_scales(w);
  cdouble *x = w->arnoldi.between;
  arnoldi_scatter(size, x);
  double logs = 0;
  for (int k = 0; k < 2 * PROBE_CYCLES; ++k) {
    apply_balanced(&(balanced){w, false, false, 1, 1, 1, 0}, x, x);
    const double length = cblas_dznrm2(size, x, 1);
    if (!(length > 1e-200 && length < INFINITY)) {
      return length <= 1e-200 ? 0 : INFINITY;
    }
    cblas_zdscal(size, 1 / length, x, 1);
    logs += log(length) * (k < PROBE_CYCLES ? 0.25 : 1); /* the first ones keep it from drifting where it is flat */
  }
  return exp(logs / (1.25 * PROBE_CYCLES));
}

/* Walks downhill in doubling steps, and ends on the parabola through the last three. */
static void fit_slope(spectrum_work *w, int axis) {
  const int cells = cell_grid(w->space->cell)->cells[axis];
  const double steepest = fmin(4, 2 * WIDEST_RANGE / cells), first = fmin(0.06, steepest / 4), level = w->unit;
  double x[3] = {-first, 0, first}, f[3] = {growth_with(w, axis, x[0]), level, growth_with(w, axis, x[2])};
  for (const int up = f[2] < f[0] ? 2 : 0; f[up] < f[1] && fabs(x[up]) < steepest;) {
    x[2 - up] = x[1];
    f[2 - up] = f[1];
    x[1] = x[up];
    f[1] = f[up];
    x[up] = copysign(fmin(steepest, 1.6 * fabs(x[1]) + first), x[1]);
    f[up] = growth_with(w, axis, x[up]);
  }
  const double left = (x[1] - x[0]) * (f[2] - f[1]), right = (x[2] - x[1]) * (f[0] - f[1]);
  const double vertex = left >= 0 && right >= 0
                            ? x[1] + 0.5 * (right * (x[2] - x[1]) - left * (x[1] - x[0])) / (left + right)
                        : f[0] < f[2] ? x[0]
                                      : x[2];
  const double best = isfinite(vertex) && growth_with(w, axis, vertex) <= f[1] ? vertex : x[1];
  w->unit = growth_with(w, axis, best);
  w->unit = w->unit < 0.98 * level ? w->unit : growth_with(w, axis, 0);
}

/* Finds a D that is exponential along each walled axis. */
static void balance(spectrum_work *w, bool wanted) {
  const finite_grid *g = cell_grid(w->space->cell);
  for (int axis = 0; axis < 3; ++axis) {
    set_slope(w, axis, 0);
  }
  w->unit = growth_with(w, 0, 0);
  for (int axis = 0; wanted && axis < 3; ++axis) {
    if (g->axes[axis] == AXIS_WALLED && w->unit > 0 && isfinite(w->unit)) {
      fit_slope(w, axis);
    }
  }
}

/* The largest moduli stand further apart in a power. */
static balanced map_of(spectrum_work *w) {
  const bool powers = !w->shifted && w->which == LARGEST_MODULUS && w->unit > 1e-12;
  return (balanced){w, false, w->shifted, powers ? POWER : 1, powers ? w->unit : 1, 1, 0};
}

static double merit_of(const spectrum_work *w, const balanced *b, cdouble value) {
  return b->power > 1 ? b->unit * pow(cabs(value), 1.0 / b->power) : extreme_merit(w->which, value);
}

static void use_known(const spectrum_work *w) {
  for (int axis = 0; axis < 3; ++axis) {
    set_slope(w, axis, w->known[axis]);
  }
  set_scales(w);
}

static double estimate(spectrum_work *w, double leader) {
  balanced b = map_of(w);
  const double bar = b.power > 1 ? pow(fmax(leader, 0) / b.unit, b.power) : leader;
  double residual = 0;
  return isinf(w->unit) ? NAN
                        : merit_of(w, &b,
                                   arnoldi_extreme(&w->arnoldi, apply_balanced, &b, w->which, bar,
                                                   SEARCH_TOLERANCE * b.power, &residual));
}

/* With a poor balance, Ritz values lie outside the spectrum. So the lesser of two estimates is the better. */
double spectrum_estimate(spectrum_work *w, double leader) {
  balance(w, true);
  const double first = estimate(w, leader);
  if (!w->known || !(first > leader - 1e-3 * fabs(leader))) {
    return first;
  }
  const double slopes[3] = {slope_of(w, 0), slope_of(w, 1), slope_of(w, 2)};
  use_known(w);
  const double second = estimate(w, leader);
  for (int axis = 0; !(second < first) && axis < 3; ++axis) {
    set_slope(w, axis, slopes[axis]);
  }
  set_scales(w);
  return fmin(first, second);
}

static void fill_block(balanced *b, cdouble *block, int row_stride, int column_stride) {
  const int n = b->work->space->size;
  cdouble *x = b->work->arnoldi.between;
  for (int column = 0; column < n; ++column) {
    memset(x, 0, sizeof *x * (size_t)n);
    x[column] = 1;
    apply_balanced(b, x, x);
    cblas_zcopy(n, x, 1, block + (ptrdiff_t)column * column_stride, row_stride);
  }
}

void spectrum_block(spectrum_work *w, bool balanced_block, cdouble *block) {
  balance(w, balanced_block);
  fill_block(&(balanced){w, false, false, 1, 1, 1, 0}, block, w->space->size, 1);
}

int spectrum_outline(spectrum_work *w, int room, cdouble *values) {
  balance(w, true);
  return room < w->arnoldi.most_steps
             ? 0
             : arnoldi_ritz_values(&w->arnoldi, apply_balanced, &(balanced){w, false, false, 1, 1, 1, 0}, values);
}

/* An eigenvalue of the balanced map, with its two eigenvectors of length 1. */
typedef struct triple {
  cdouble value, *right, *left;
  double residual; /* absolute */
  arpack_work arpack;
  cdouble *dense;
} triple;

static void solve_densely(balanced *b, triple *t) {
  const int n = b->work->space->size;
  cdouble *matrix = t->dense, *lefts = matrix + n * n, *rights = lefts + n * n, values[LARGEST_DENSE];
  fill_block(b, matrix, 1, n);
  const double size = cblas_dznrm2(n * n, matrix, 1);
  int best = 0;
  const bool found =
      isfinite(size) && LAPACKE_zgeev(LAPACK_COL_MAJOR, 'V', 'V', n, matrix, n, values, lefts, n, rights, n) == 0;
  for (int k = 1; found && k < n; ++k) {
    best = extreme_merit(b->work->which, values[k]) > extreme_merit(b->work->which, values[best]) ? k : best;
  }
  t->value = found ? values[best] : NAN;
  t->residual = DBL_EPSILON * size;
  cblas_zcopy(n, rights + best * n, 1, t->right, 1);
  cblas_zcopy(n, lefts + best * n, 1, t->left, 1);
}

static void take_vector(const arpack_work *from, cdouble *to) {
  const double length = cblas_dznrm2(from->rows, from->vector, 1);
  for (int k = 0; k < from->rows; ++k) {
    to[k] = length > 0 ? from->vector[k] / length : 0;
  }
}

/* The adjoint is turned or shifted a little, so that of two eigenvalues that tie, the same one wins. */
static void solve_iteratively(balanced *b, double tolerance, int products, triple *t) {
  const extreme which = b->work->which;
  const int n = t->arpack.rows;
  arnoldi_scatter(n, t->arpack.vector);
  cblas_zdscal(n, 1e-3 / sqrt(n), t->arpack.vector, 1);
  cblas_zaxpy(n, &(cdouble){1}, t->right, 1, t->arpack.vector, 1);
  t->value = arpack_extreme(&t->arpack, apply_balanced, b, which, tolerance, products);
  t->residual = fmax(t->arpack.residual, 10 * DBL_EPSILON) * fmax(cabs(t->value), 1e-8);
  take_vector(&t->arpack, t->right);
  balanced adjoint = *b;
  adjoint.adjoint = true;
  adjoint.shift = conj(t->value) * (which == LARGEST_MODULUS ? 0.1 : which == LEAST_MODULUS ? -1e-3 : 0);
  adjoint.factor =
      which <= LEAST_MODULUS ? 1 : cexp(CMPLX(0, copysign(1e-3, cimag(t->value) * extreme_merit(which, 1))));
  if (!isnan(creal(t->value))) {
    arpack_extreme(&t->arpack, apply_balanced, &adjoint, which, tolerance, products);
    take_vector(&t->arpack, t->left);
  }
}

/* Multiplies D by the root of the ratio of the two eigenvectors, slice by slice, as far as they stand above `noise`. */
static void rebalance(spectrum_work *w, triple *t, double noise, double *sums) {
  const finite_grid *g = cell_grid(w->space->cell);
  for (int axis = 0; axis < 3; ++axis) {
    const int extent = g->axes[axis] == AXIS_WALLED ? g->extent[axis] : 0;
    memset(sums, 0, sizeof *sums * 2 * (size_t)extent);
    for (int entry = 0; extent && entry < w->space->size; ++entry) {
      int cell[3];
      locate(w, entry, cell);
      for (int near = max_int(0, cell[axis] - 2); near < min_int(extent, cell[axis] + 3); ++near) {
        sums[2 * near] += norm2(t->right[entry]);
        sums[2 * near + 1] += norm2(t->left[entry]);
      }
    }
    for (int cell = 0; cell < extent; ++cell) {
      w->profiles[axis][cell] += 0.25 * log((sums[2 * cell] + noise * noise) / (sums[2 * cell + 1] + noise * noise));
    }
  }
  for (int k = 0; k < w->space->size; ++k) {
    t->right[k] *= w->scales[k];
  }
  set_scales(w);
  double largest = DBL_MIN;
  for (int k = 0; k < w->space->size; ++k) {
    largest = fmax(largest, cabs(t->right[k] /= w->scales[k]));
  }
  cblas_zdscal(w->space->size, 1 / largest, t->right, 1);
}

/* left^H B right, over left^H right. */
static cdouble quotient(balanced *b, const triple *t) {
  const int n = b->work->space->size;
  cdouble *image = b->work->arnoldi.between, above = 0, below = 0;
  apply_balanced(b, t->right, image);
  cblas_zdotc_sub(n, t->left, 1, image, 1, &above);
  cblas_zdotc_sub(n, t->left, 1, t->right, 1, &below);
  return above / below;
}

/* What an error of the map's eigenvalue makes of the merit. */
static double doubt_of(const spectrum_work *w, const balanced *b, cdouble value, double error) {
  return b->power > 1 ? merit_of(w, b, cabs(value) + error) - merit_of(w, b, value) : error;
}

/* A line through log sqrt(right / left) of T, fitted where the eigenvalue is made. */
static double fit_to_vectors(const spectrum_work *w, const triple *t, const double *shares, int axis) {
  double sums[4] = {0}; /* of x, y, x x and x y */
  for (int k = 0; k < w->space->size; ++k) {
    int cell[3];
    locate(w, k, cell);
    const double x = cell[axis],
                 y = shares[k] > 1e-30 ? log(w->scales[k]) + 0.5 * log(cabs(t->right[k] / t->left[k])) : 0;
    sums[0] += shares[k] * x;
    sums[1] += shares[k] * y;
    sums[2] += shares[k] * x * x;
    sums[3] += shares[k] * x * y;
  }
  const double spread = sums[2] - sums[0] * sums[0];
  return cell_grid(w->space->cell)->axes[axis] == AXIS_WALLED && spread > 1 ? (sums[3] - sums[0] * sums[1]) / spread
                                                                            : 0;
}

static void keep_vectors(const spectrum_work *w, const triple *t, eigenpair *found) {
  const int n = w->space->size;
  double sum = DBL_MIN, largest = DBL_MIN;
  for (int k = 0; k < n; ++k) {
    sum += found->shares[k] = cabs(t->left[k]) * cabs(t->right[k]);
    largest = fmax(largest, cabs(found->right[k] = t->right[k] * w->scales[k]));
  }
  cblas_dscal(n, 1 / sum, found->shares, 1);
  cblas_zdscal(n, 1 / largest, found->right, 1);
  for (int axis = 0; axis < 3; ++axis) {
    found->slopes[axis] = fit_to_vectors(w, t, found->shares, axis);
  }
}

/* To first order, an eigenvalue moves by its condition times a change of the matrix. One such change is the residual,
 * and the other that of the weights' last bits. While that leaves a doubt, the eigenvectors improve the balance. */
eigenpair spectrum_decide(spectrum_work *w, const walled_aim *at, pool *memory) {
  const int n = w->space->size;
  const int *extent = cell_grid(w->space->cell)->extent;
  eigenpair found = {NAN, INFINITY, 1, {0}, TAKE(memory, cdouble, n), TAKE(memory, double, n)};
  pool scratch = {0};
  triple t = {.right = TAKE(&scratch, cdouble, n), .left = TAKE(&scratch, cdouble, n)};
  t.dense = TAKE(&scratch, cdouble, n <= LARGEST_DENSE ? 3 * n * n : 0);
  arpack_work_start(&t.arpack, n > LARGEST_DENSE ? n : 0, &scratch);
  double *sums = TAKE(&scratch, double, 2 * max_int(extent[0], max_int(extent[1], extent[2])));
  memory->failed = memory->failed || scratch.failed;
  walled_aim moved = *at;
  moved.seed = 1;
  bool regular = !memory->failed && w->space->aim(w->space, at);
  if (regular && w->known) { /* this leaves the better balance */
    spectrum_estimate(w, -DBL_MAX);
  } else if (regular) {
    balance(w, true);
  }
  double condition = 1;
  for (int round = 0; regular && isfinite(w->unit) && round < MOST_ROUNDS && !team_is_stopped(); ++round) {
    balanced b = map_of(w);
    if (n <= LARGEST_DENSE) {
      solve_densely(&b, &t);
    } else {
      solve_iteratively(&b, fmax(DBL_EPSILON, AIM / fmin(condition, round < 3 ? 10 : INFINITY)),
                        round < 1 ? FIRST_PRODUCTS : MOST_PRODUCTS, &t);
    }
    cdouble overlap = 0;
    cblas_zdotc_sub(n, t.left, 1, t.right, 1, &overlap);
    condition = t.value == 0 ? 1 : 1 / cabs(overlap);
    const cdouble own = quotient(&b, &t);
    const double noise = w->space->aim(w->space, &moved) ? cabs(quotient(&b, &t) - own) : INFINITY;
    const double merit = merit_of(w, &b, t.value),
                 doubt = doubt_of(w, &b, t.value, condition * t.residual + (t.value == 0 ? 0 : noise));
    regular = !isnan(merit) && w->space->aim(w->space, at);
    if (regular && (round == 0 || doubt < found.doubt)) {
      found = (eigenpair){merit, isnan(doubt) ? INFINITY : doubt, condition, {0}, found.right, found.shares};
      keep_vectors(w, &t, &found);
    }
    if (!regular || found.doubt <= 10 * AIM * fmax(fabs(found.merit), 0.05) || (condition < 3 && round >= 2)) {
      break;
    }
    rebalance(w, &t, fmax(1e-14, fmin(1e-4, t.residual / fmax(cabs(t.value), 1e-8))), sums);
  }
  pool_free(&scratch);
  return found;
}
