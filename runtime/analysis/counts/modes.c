#include "analysis/counts/modes.h"

#include "method/properties.h"

static double position_of(const mode_set *modes, int unknown, int axis) {
  return method_operator(modes->plan->method)->rows->unknowns[unknown].position[axis];
}

/* On the edges a method that is not symmetric itself is averaged with its mirror image, so some family must lie
 * between them. */
static bool can_be_odd(const mode_set *modes, int axis, int bases) {
  const method *m = modes->plan->method;
  const double position = position_of(modes, 0, axis);
  return !modes->periodic && (position == 0 || position == 0.5) && (bases > 1 || m->kernel->mirror[axis]) &&
         operator_is_even(method_operator(m), m->levels[0].c, m->time.shift, axis);
}

bool modes_exchange(const method *m, int axis) {
  const double widths[3] = {m->levels[0].inputs.hx, m->levels[0].inputs.hy, m->levels[0].inputs.hz};
  return m->kernel->exchange[axis] && widths[axis] == widths[axis + 1];
}

static bool can_exchange(const mode_set *modes, int axis) {
  return modes->odd[axis] && modes->odd[axis + 1] && modes_exchange(modes->plan->method, axis);
}

/* A sine has both signs of its frequency. Taking either at random keeps a one-sided method from being favoured. */
static family family_of(const mode_set *modes, const int k[3], int copies, uint64_t seed) {
  family f = {.edge = {-1, -1, -1}, .copies = copies};
  for (int axis = 0; axis < modes->plan->method->kernel->dim && axis < 3; ++axis) {
    const int cells = modes->cells[axis], bases = cells / modes->plan->harmonics[0][axis];
    if (modes->periodic) {
      f.theta[axis] = M_PI * (bases == 1 ? 1 : 2 * k[axis]) / cells;
    } else {
      f.edge[axis] = (signed char)(k[axis] == 0 ? 0 : k[axis] == bases ? 1 : -1);
      f.theta[axis] = M_PI * k[axis] / cells * (f.edge[axis] < 0 && uniform(seed, (uint64_t)axis) < 0.5 ? -1 : 1);
    }
  }
  return f;
}

/* A periodic grid goes without the family of the origin, which has the null space. */
mode_set modes_of_grid(const plan *p, const layout *l, bool merged, pool *memory) {
  mode_set modes = {.plan = p, .periodic = layout_is_periodic(l), .cells = {1, 1, 1}};
  int firsts[3] = {0}, counts[3] = {1, 1, 1};
  for (int axis = 0; axis < p->method->kernel->dim && axis < 3; ++axis) {
    const int bases = max_int(1, (int)lround((double)l->cells[0][axis] / p->harmonics[0][axis]));
    modes.cells[axis] = bases * p->harmonics[0][axis];
    modes.odd[axis] = can_be_odd(&modes, axis, bases);
    firsts[axis] = !modes.periodic && !modes.odd[axis];
    counts[axis] = bases + modes.odd[axis];
  }
  const double total = (double)counts[0] * counts[1] * counts[2];
  const bool exchanges[2] = {merged && can_exchange(&modes, 0), merged && can_exchange(&modes, 1)};
  modes.merged = exchanges[0] || exchanges[1];
  modes.families = memory ? TAKE(memory, family, total) : NULL;
  modes.count = memory ? 0 : (int)fmin(total, INT32_MAX);
  for (int index = modes.families ? (int)total - 1 : -1; index >= 0; --index) {
    int k[3];
    unflatten(index, counts, k);
    for (int axis = 0; axis < 3; ++axis) {
      k[axis] += firsts[axis];
    }
    const family f = family_of(&modes, k, modes_copies(k, exchanges), (uint64_t)index);
    if (f.copies > 0 && !(modes.periodic && f.theta[0] == 0 && f.theta[1] == 0 && f.theta[2] == 0)) {
      modes.families[modes.count++] = f;
    }
  }
  return modes;
}

bool modes_are_exact(const mode_set *modes) {
  bool exact = true;
  for (int axis = 0; axis < modes->plan->method->kernel->dim && axis < 3; ++axis) {
    exact = exact && modes->odd[axis] && modes->plan->method->kernel->mirror[axis];
  }
  return exact;
}

static double frequency_of(const mode_set *modes, const family *f, int axis, int harmonic) {
  return f->theta[axis] + 2 * M_PI * harmonic / modes->plan->harmonics[0][axis];
}

/* An odd function has u(theta) = -u(-theta) on nodes, and the same times exp(i theta) on cell centres. */
void modes_keep_odd(const mode_set *modes, const family *f, cdouble *vector) {
  const int *counts = modes->plan->harmonics[0], total = modes->plan->rows;
  for (int axis = 0, stride = 1; axis < 3; stride *= counts[axis++]) {
    for (int j = 0; modes->odd[axis] && f->edge[axis] >= 0 && j < counts[axis]; ++j) {
      const int image = modulo(-j - f->edge[axis], counts[axis]);
      const cdouble turn = position_of(modes, 0, axis) > 0 ? cexp(CMPLX(0, frequency_of(modes, f, axis, j))) : 1;
      for (int first = 0; j <= image && first < total; first += stride * counts[axis]) {
        cdouble *own = &vector[first + j * stride], *other = &vector[first + image * stride];
        for (int k = 0; k < stride; ++k) {
          const cdouble odd = (own[k] - turn * other[k]) / 2;
          other[k] = -conj(turn) * odd;
          own[k] = j == image && creal(turn) > 0 ? 0 : odd;
        }
      }
    }
  }
}

/* The coefficient of a function that is 1 between the walls, and odd about them. */
static cdouble constant_of(const mode_set *modes, const family *f, int row) {
  const int unknowns = modes->plan->rows / volume(modes->plan->harmonics[0]);
  int harmonic[3];
  unflatten(row / unknowns, modes->plan->harmonics[0], harmonic);
  cdouble product = !modes->periodic;
  for (int axis = 0; axis < modes->plan->method->kernel->dim && axis < 3; ++axis) {
    const double half = frequency_of(modes, f, axis, harmonic[axis]) / 2, cells = modes->cells[axis];
    const int inside = position_of(modes, row % unknowns, axis) > 0;
    product *= half == 0 ? 0
                         : sqrt((f->edge[axis] < 0 ? 2 : 1) / cells) * sin(cells * half) *
                               sin((cells - 1 + inside) * half) / sin(half) * cexp(CMPLX(0, inside * half));
  }
  return product;
}

void modes_fill(const mode_set *modes, const family *f, double noise, double constant, uint64_t seed, cdouble *vector) {
  double share = 1;
  for (int axis = 0; axis < 3; ++axis) {
    share *= modes->odd[axis] && f->edge[axis] >= 0 ? 0.5 : 1;
  }
  for (int row = 0; row < modes->plan->rows; ++row) {
    vector[row] = CMPLX(uniform(seed, 2 * (uint64_t)row) - 0.5, uniform(seed, 2 * (uint64_t)row + 1) - 0.5);
  }
  modes_keep_odd(modes, f, vector);
  for (int row = 0; row < modes->plan->rows; ++row) {
    vector[row] *= vector[row] == 0 ? 0 : noise * sqrt(f->copies * share / norm2(vector[row]));
    vector[row] += constant == 0 ? 0 : constant * sqrt(f->copies) * constant_of(modes, f, row);
  }
}
