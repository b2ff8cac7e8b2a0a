#include "analysis/counts/sines.h"

#include "analysis/counts/modes.h"

#include <string.h>

bool sines_serve(const method *m, const layout *l) {
  bool even = false;
  return sine_symbols_exist(m, l, &even) && (even || method_is_self_adjoint(m, &(report){""}));
}

double sines_bytes(const method *m, const layout *l) {
  double bytes = 0;
  for (int level = 0; level < l->level_count; ++level) {
    bytes += sizeof(cdouble) * 7 * layout_stored_cells(m->problem, l, level, false);
  }
  return bytes;
}

static ptrdiff_t size_of(const sine_space *s, int level) {
  return (ptrdiff_t)s->levels[level].modes.count * (s->even ? 1 : 2);
}

sama_status sines_start(sine_space *s, const method *m, const layout *l, bool merged, report *trouble) {
  const bool exchanges[2] = {merged && modes_exchange(m, 0), merged && modes_exchange(m, 1)};
  *s = (sine_space){.method = m, .merged = exchanges[0] || exchanges[1]};
  sine_symbols_exist(m, l, &s->even);
  for (int index = l->level_count - 1; index >= 0; --index) {
    const sine_modes *coarser = index + 1 < l->level_count ? &s->levels[index + 1].modes : NULL;
    s->levels[index].modes = sine_modes_of(m->kernel->dim, l->cells[index], exchanges, coarser, &s->memory);
    const ptrdiff_t size = index > 0 ? size_of(s, index) : 0;
    sine_vectors *own = &s->vectors[index];
    own->u = TAKE(&s->memory, double, size);
    own->right = own->f = TAKE(&s->memory, double, size);
    own->spare = TAKE(&s->memory, double, size);
  }
  sine_symbols_find(m, s->even, s->levels, &s->memory);
  return s->memory.failed ? OUT_OF_MEMORY(trouble) : SAMA_OK;
}

void sines_finish(sine_space *s) { pool_free(&s->memory); }

SPECIALIZED cdouble mode_at(const double *x, ptrdiff_t k, bool real) { return real ? x[k] : ((const cdouble *)x)[k]; }

SPECIALIZED void set_mode(double *x, ptrdiff_t k, cdouble value, bool real) {
  real ? (void)(x[k] = creal(value)) : (void)(((cdouble *)x)[k] = value);
}

SPECIALIZED cdouble product_of(const double *x, ptrdiff_t j, const double *y, ptrdiff_t k, bool real) {
  return real ? x[j] * y[k] : mode_at(x, j, false) * mode_at(y, k, false);
}

/* out = base + weight * K x, where `base` may be NULL. */
SPECIALIZED void multiply(const sine_level *level, const double *x, const double *base, double weight, double *out,
                          bool real) {
  const ptrdiff_t count = level->modes.count;
#pragma omp simd
  for (ptrdiff_t k = 0; k < count; ++k) {
    set_mode(out, k, (base ? mode_at(base, k, real) : 0) + weight * level->system[k] * mode_at(x, k, real), real);
  }
}

SPECIALIZED void restrict_residual(sine_space *s, int index, bool real) {
  const sine_level *level = &s->levels[index];
  sine_vectors *own = &s->vectors[index], *coarse = own + 1;
  if (!own->is_zero) {
    multiply(level, own->u, own->right, -1, own->spare, real);
  }
  const double *r = own->residual = own->is_zero ? own->right : own->spare;
  double *f = memset(coarse->f, 0, sizeof *f * (size_t)size_of(s, index + 1));
  for (ptrdiff_t k = 0; k < level->modes.count; ++k) {
    const int parent = level->parents[k];
    set_mode(f, parent, mode_at(f, parent, real) + product_of(level->restricted, k, r, k, real), real);
  }
  coarse->is_zero = true;
}

/* The last level has no next. */
SPECIALIZED void correct(sine_space *s, int index, bool last, bool real) {
  const sine_level *level = &s->levels[index];
  sine_vectors *own = &s->vectors[index];
  const double *r = last ? own->right : own->residual, *e = last ? NULL : own[1].u;
  const bool adds = !own->is_zero && !last;
  for (ptrdiff_t k = 0; k < level->modes.count; ++k) {
    cdouble sum = product_of(level->own, k, r, k, real);
    sum = last ? sum : sum + product_of(level->prolonged, k, e, level->parents[k], real);
    set_mode(own->u, k, adds ? sum + mode_at(own->u, k, real) : sum, real);
  }
  own->is_zero = false;
}

/* The sweeps are in the symbols of the transfers. */
static void run_operation(void *context, const operation *next) {
  sine_space *s = context;
  if (next->what == DO_RESTRICT) {
    s->even ? restrict_residual(s, next->level, true) : restrict_residual(s, next->level, false);
  } else if (next->what == DO_PROLONG) {
    s->even ? correct(s, next->level, false, true) : correct(s, next->level, false, false);
  } else if (next->what == DO_SOLVE) {
    s->even ? correct(s, next->level, true, true) : correct(s, next->level, true, false);
  }
}

static void apply(void *context, const double *in, double *out) {
  const sine_space *s = context;
  s->even ? multiply(s->levels, in, NULL, 1, out, true) : multiply(s->levels, in, NULL, 1, out, false);
}

static void precondition(void *context, const double *in, double *out) {
  sine_space *s = context;
  s->vectors->right = in;
  s->vectors->u = out;
  s->vectors->is_zero = true;
  if (s->method->level_count == 1) {
    run_operation(s, &(operation){.what = DO_SOLVE});
  } else {
    cycle_run(&s->method->cycle, run_operation, s);
  }
}

/* Random signs or phases stand for the mean over all noise. */
static void fill(void *context, double noise, double constant, uint64_t seed, double *out) {
  const sine_space *s = context;
  const sine_modes *modes = &s->levels->modes;
  for (int k[3] = {0, 1, 1}, mode = 0; sine_modes_advance(modes, k); ++mode) {
    double of_constant = constant;
    for (int axis = 0; of_constant != 0 && axis < modes->dim && axis < 3; ++axis) {
      of_constant *= k[axis] % 2 ? sqrt(2.0 / modes->cells[axis]) / tan(M_PI_2 * k[axis] / modes->cells[axis]) : 0;
    }
    const double root = sine_modes_root(modes, k);
    const cdouble own = CMPLX(uniform(seed, (uint64_t)mode) - 0.5, s->even ? 0 : uniform(~seed, (uint64_t)mode) - 0.5);
    if (s->even) {
      out[mode] = root * (of_constant + copysign(noise, creal(own)));
    } else {
      ((cdouble *)out)[mode] = root * (of_constant + noise * own / sqrt(norm2(own) + 1e-300));
    }
  }
}

iteration_space sines_space(sine_space *s) {
  return (iteration_space){{(int)size_of(s, 0), false, apply, precondition, s}, fill, true};
}
