#include "solver/exact/patch_modes.h"

#include <lapacke.h>
#include <string.h>

static const double ROUNDING = 1e-15, LARGEST_CONDITION = 1e4;

/* The dense matrices of a patch. */
typedef struct pencil {
  ptrdiff_t n;
  double *mass, *system;
  int multiplier; /* its unknown of the patch, or -1 */
  int *labels;    /* of the unknowns of a cell: the first one of their component */
} pencil;

static void fill_pencil(const patch_solver *p, pencil *a) {
  const time_series *series = grid_series(p->local);
  for (int row = 0; row < p->scatter->row_count; ++row) {
    a->labels[row] = row;
  }
  for (int row = 0; row < a->n; ++row) {
    const tap_row *own = &p->local->rows[row];
    for (const tap *t = own->taps; t < own->taps + own->count; ++t) {
      a->mass[row * a->n + t->column] = t->mass;
      a->system[row * a->n + t->column] = series->a[0] * t->mass + series->b[0] * t->stiffness;
    }
    a->multiplier = a->mass[row * a->n + row] == 0 ? row : a->multiplier;
  }
}

static void join_components(const patch_solver *p, const pencil *a) {
  for (int k = 0; k < a->n * a->n; ++k) {
    const int i = k / (int)a->n, j = k % (int)a->n;
    const int one = a->labels[patch_source(p, i)], other = a->labels[patch_source(p, j)];
    const bool joins = (a->mass[k] != 0 || a->system[k] != 0) && i != a->multiplier && j != a->multiplier;
    for (int row = 0; joins && one != other && row < p->scatter->row_count; ++row) {
      a->labels[row] = a->labels[row] == max_int(one, other) ? min_int(one, other) : a->labels[row];
    }
  }
}

/* The copy of the same unknown that lies opposite, about the mean of them all; -1 if there is none. */
static int mirror_of(const patch_solver *p, int unknown) {
  const tap *own = p->gather->rows[unknown].taps;
  int count = 0, sums[3] = {0}, mirror = -1;
  for (int k = 0; k < p->local->row_count; ++k) {
    const tap *t = p->gather->rows[k].taps;
    count += t->column == own->column;
    for (int axis = 0; t->column == own->column && axis < 3; ++axis) {
      sums[axis] += t->offset[axis];
    }
  }
  for (int k = 0; k < p->local->row_count; ++k) {
    const tap *t = p->gather->rows[k].taps;
    bool opposite = t->column == own->column;
    for (int axis = 0; axis < 3; ++axis) {
      opposite = opposite && count * (t->offset[axis] + own->offset[axis]) == 2 * sums[axis];
    }
    mirror = opposite ? k : mirror;
  }
  return mirror;
}

/* The multiplier must be the only copy of its unknown, and the copies of another must have one weight. */
static bool find_mirrors(patch_modes *m, const pencil *a) {
  const patch_solver *p = m->patches;
  for (int k = 0; k < a->n; ++k) {
    m->mirrors[k] = mirror_of(p, k);
    m->row_weights[patch_source(p, k)] = p->weights[k];
  }
  m->multiplier = a->multiplier < 0 ? -1 : patch_source(p, a->multiplier);
  bool found = true;
  for (int k = 0; found && k < a->n; ++k) {
    found = m->mirrors[k] >= 0 && m->mirrors[m->mirrors[k]] == k &&
            m->row_weights[patch_source(p, k)] == p->weights[k] &&
            (patch_source(p, k) == m->multiplier) == (k == a->multiplier);
  }
  return found;
}

static bool agree(double x, double y) { return fabs(x - y) <= ROUNDING * fabs(x); }

static bool is_symmetric(const patch_modes *m, const pencil *a) {
  bool symmetric = true;
  for (ptrdiff_t k = 0; symmetric && k < a->n * a->n; ++k) {
    const ptrdiff_t i = k / a->n, j = k % a->n, image = m->mirrors[i] * a->n + m->mirrors[j];
    const bool couples = (i == a->multiplier) != (j == a->multiplier);
    symmetric = agree(a->mass[k], a->mass[j * a->n + i]) && agree(a->system[k], a->system[j * a->n + i]) &&
                agree(a->mass[k], couples ? 0 : a->mass[image]) &&
                agree(a->system[k], couples && m->couples_odd ? -a->system[image] : a->system[image]);
  }
  return symmetric;
}

/* The vectors of one component and parity are sums of e_k + sign e_mirror(k), over these k. */
typedef struct folded {
  int count, *unknowns;
  double sign, *mass, *system, *eigenvalues, *work;
} folded;

static void fold(const patch_modes *m, const pencil *a, const double *matrix, const folded *f, double *out) {
  for (const int *i = f->unknowns; i < f->unknowns + f->count; ++i) {
    for (const int *j = f->unknowns; j < f->unknowns + f->count; ++j) {
      *out++ = 2 * (matrix[*i * a->n + *j] + f->sign * matrix[*i * a->n + m->mirrors[*j]]);
    }
  }
}

/* False if it is so long that the system is close to singular. */
static bool add_mode(patch_modes *m, const pencil *a, const folded *f, ptrdiff_t index, double *vector) {
  const time_series *series = grid_series(m->patches->local);
  const double of_mass = series->terms > 1 ? m->carry * series->a[0] - series->a[1] : 0;
  for (int k = 0; k < f->count; ++k) {
    vector[f->unknowns[k]] += f->mass[index * f->count + k];
    vector[m->mirrors[f->unknowns[k]]] += f->sign * f->mass[index * f->count + k];
  }
  patch_mode *mode = &m->modes[m->count++];
  *mode = (patch_mode){of_mass * f->eigenvalues[index] - m->carry, 0, f->sign < 0, vector};
  double length = 0;
  for (ptrdiff_t k = 0; k < a->n; ++k) {
    length += vector[k] * vector[k] * a->system[k * a->n + k];
    mode->coupling +=
        a->multiplier >= 0 && mode->odd == m->couples_odd ? vector[k] * a->system[k * a->n + a->multiplier] : 0;
  }
  m->squares += mode->coupling * mode->coupling;
  return length < LARGEST_CONDITION;
}

/* The eigenvectors end in the place of the folded mass. */
static bool add_modes(patch_modes *m, const pencil *a, int label, bool odd, folded *f, pool *memory) {
  f->count = 0;
  f->sign = odd ? -1 : 1;
  for (int k = 0; k < a->n; ++k) {
    f->unknowns[f->count] = k;
    f->count += a->labels[patch_source(m->patches, k)] == label && k + odd <= m->mirrors[k];
  }
  fold(m, a, a->mass, f, f->mass);
  fold(m, a, a->system, f, f->system);
  double *vectors = TAKE(memory, double, f->count * a->n);
  bool sound = f->count == 0 ||
               (vectors && LAPACKE_dsygv_work(LAPACK_COL_MAJOR, 1, 'V', 'L', f->count, f->mass, f->count, f->system,
                                              f->count, f->eigenvalues, f->work, 3 * (int)a->n) == 0);
  for (ptrdiff_t k = 0; sound && k < f->count; ++k) {
    sound = add_mode(m, a, f, k, vectors + k * a->n);
  }
  return sound;
}

static bool add_component(patch_modes *m, const pencil *a, int label, folded *f, pool *memory) {
  patch_component *c = &m->components[m->component_count++];
  *c = (patch_component){0, {label, label, label, label}, .first = m->count};
  for (int row = label; row < m->patches->scatter->row_count; ++row) {
    if (a->labels[row] == label && c->row_count == COMPONENT_ROWS) {
      return false;
    }
    if (a->labels[row] == label) {
      c->rows[c->row_count++] = row;
    }
  }
  bool sound = add_modes(m, a, label, !m->couples_odd, f, memory);
  c->coupled = m->count;
  sound = sound && add_modes(m, a, label, m->couples_odd, f, memory);
  c->end = m->count;
  return sound;
}

static bool decompose(patch_modes *m, pencil *a, folded *f, pool *memory) {
  fill_pencil(m->patches, a);
  join_components(m->patches, a);
  bool sound = find_mirrors(m, a);
  m->couples_odd = sound && !is_symmetric(m, a);
  sound = sound && is_symmetric(m, a);
  for (int row = 0; sound && row < m->patches->scatter->row_count; ++row) {
    sound = row == m->multiplier || a->labels[row] != row || add_component(m, a, row, f, memory);
  }
  m->pivot = a->multiplier < 0 ? 1 : a->system[a->multiplier * (a->n + 1)] - m->squares;
  return sound && m->squares < LARGEST_CONDITION * fabs(m->pivot);
}

const patch_modes *patch_modes_of(const patch_solver *p, pool *memory) {
  const time_series *series = grid_series(p->local);
  const int n = p->local->row_count, rows = p->scatter->row_count;
  pool scratch = {0};
  pencil a = {n, TAKE(&scratch, double, n *n), TAKE(&scratch, double, n *n), -1, TAKE(&scratch, int, rows)};
  folded f = {.unknowns = TAKE(&scratch, int, n + 1),
              .mass = TAKE(&scratch, double, n *n),
              .system = TAKE(&scratch, double, n *n),
              .eigenvalues = TAKE(&scratch, double, n),
              .work = TAKE(&scratch, double, 3 * n)};
  patch_modes own = {p,
                     .modes = TAKE(memory, patch_mode, n),
                     .components = TAKE(memory, patch_component, rows),
                     .mirrors = TAKE(memory, int, n),
                     .row_weights = TAKE(memory, double, rows),
                     .carry = series->terms > 1 ? series->b[1] / series->b[0] : 0};
  memory->failed = memory->failed || scratch.failed;
  patch_modes *m = !memory->failed && decompose(&own, &a, &f, memory) ? TAKE(memory, patch_modes, 1) : NULL;
  pool_free(&scratch);
  return m ? memcpy(m, &own, sizeof own) : NULL;
}
