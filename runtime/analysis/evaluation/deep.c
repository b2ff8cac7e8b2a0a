#include "analysis/evaluation/deep.h"

#include <cblas.h>
#include <string.h>

enum { SEARCH_PRODUCTS = 400, TIGHT_PRODUCTS = 6000, PRECISE_PRODUCTS = 200 };

static const double SEARCH_RESIDUAL = 1e-4, TIGHT_RESIDUAL = 2e-7;

struct deep_null {
  const component *part;
  symbol_null_space space;
  struct deep_null *next;
};

double deep_bytes(const plan *p, const time_rule *rule) {
  return applied_bytes(p, rule) + (double)sizeof(cdouble) * p->rows * (rule ? rule->steps : 1) * ARPACK_VECTORS;
}

void deep_work_start(deep_work *work, const plan *p, const time_rule *rule, pool *memory) {
  applied_work_start(&work->applied, p, rule, memory);
  work->values = TAKE(memory, cdouble, applied_value_count(&work->applied));
  arpack_work_start(&work->arpack, p->rows * work->applied.steps, memory);
}

void deep_work_finish(deep_work *work) { pool_free(&work->null_memory); }

static void find_null_spaces(deep_work *work, const sama_waves *at, int lane) {
  const symbol_matrix *system = work->applied.plan->matrices;
  const double regular = 1e3 * origin_null_pivot(system);
  for (const component *part = system->components; part < system->components + system->component_count; ++part) {
    const dense_part of = {system,
                           part,
                           1,
                           cabs(lanes_get(&at->a, lane)),
                           cabs(lanes_get(&at->b, lane)),
                           &work->values[system->first_value + part->first_value]};
    if (part->row_count != part->column_count || (part->row_count == 1 && cabs(*of.values) > regular)) {
      continue;
    }
    pool trial = {0};
    struct deep_null *null =
        origin_null_space(&of, &trial).count > 0 ? TAKE(&work->null_memory, struct deep_null, 1) : NULL;
    pool_free(&trial);
    if (null) {
      *null = (struct deep_null){part, origin_null_space(&of, &work->null_memory), work->nulls};
      work->nulls = null;
    }
  }
}

void deep_load(deep_work *work, const sama_waves *at, const block_work *blocks, int lane) {
  applied_load(&work->applied, blocks, lane, work->values);
  pool_free(&work->null_memory);
  work->nulls = NULL;
  work->shifted = false;
  if (blocks->at_origin && origin_is_projected(work->applied.plan)) {
    find_null_spaces(work, at, lane);
  }
}

static void project(const deep_work *work, cdouble *vector) {
  cdouble *own = work->applied.right;
  for (int step = 0; step < work->applied.steps; ++step, vector += work->applied.plan->rows) {
    for (const struct deep_null *null = work->nulls; null; null = null->next) {
      for (int i = 0; i < null->space.rows; ++i) {
        own[i] = vector[null->part->columns[i]];
      }
      origin_remove(&null->space, own, 1);
      for (int i = 0; i < null->space.rows; ++i) {
        vector[null->part->columns[i]] = own[i];
      }
    }
  }
}

/* The null space stays out of I - T too. */
static void finish_product(const deep_work *work, const cdouble *in, cdouble *out) {
  for (int k = 0; work->shifted && k < work->arpack.rows; ++k) {
    out[k] = in[k] - out[k];
  }
  project(work, out);
}

void deep_apply(void *context, const cdouble *in, cdouble *out) {
  const deep_work *work = context;
  applied_run(&work->applied, &work->applied.plan->whole, work->values, in, out);
  finish_product(work, in, out);
}

static void apply_precisely(void *context, const cdouble *in, cdouble *out) {
  const deep_work *work = context;
  precise_block_apply(work->precise, 1, 1, in, out);
  finish_product(work, in, out);
}

static cdouble iterate(deep_work *work, linear_map *apply, void *context, extreme which) {
  arnoldi_scatter(work->arpack.rows, work->arpack.vector);
  project(work, work->arpack.vector);
  const cdouble value =
      arpack_extreme(&work->arpack, apply, context, which, work->tight ? TIGHT_RESIDUAL : SEARCH_RESIDUAL,
                     work->tight ? TIGHT_PRODUCTS : SEARCH_PRODUCTS);
  work->doubt = work->tight ? fmax(work->doubt, work->arpack.residual) : 0;
  return value;
}

/* The precise route starts from the vector of the fast one. One pass shows that it holds, or else it goes on. */
cdouble deep_eigenvalue(deep_work *work, bool shifted, extreme which) {
  work->shifted = shifted;
  const cdouble fast = iterate(work, deep_apply, work, which);
  if (!work->precise) {
    return fast;
  }
  const double residual = fmax(work->arpack.residual, TIGHT_RESIDUAL);
  if (isnan(creal(fast)) || fast == 0) {
    arnoldi_scatter(work->arpack.rows, work->arpack.vector);
  }
  const cdouble value = arpack_extreme(&work->arpack, apply_precisely, work, which, 10 * residual, ARPACK_BASIS);
  if (work->arpack.residual <= 10 * residual || isnan(creal(value))) {
    return value;
  }
  const cdouble better = arpack_extreme(&work->arpack, apply_precisely, work, which, residual, PRECISE_PRODUCTS);
  work->doubt = work->tight ? fmax(work->doubt, work->arpack.residual) : 0;
  return better;
}

typedef struct power {
  deep_work *work;
  int exponent;
  double unit; /* that each cycle is divided by */
} power;

static void apply_gram(void *context, const cdouble *in, cdouble *out) {
  const power *own = context;
  const deep_work *work = own->work;
  for (int k = 0; k < 2 * own->exponent; ++k, in = out) {
    if (k < own->exponent) {
      deep_apply(own->work, in, out);
    } else {
      applied_run_adjoint(&work->applied, &work->applied.plan->whole, work->values, in, out);
      project(work, out);
    }
    cblas_zdscal(work->arpack.rows, 1 / own->unit, out, 1);
  }
}

/* The mean factor of so many cycles on a random vector. */
static double typical_factor(deep_work *work, int exponent) {
  const int rows = work->arpack.rows;
  cdouble *vector = work->arpack.vector;
  arnoldi_scatter(work->arpack.rows, work->arpack.vector);
  double logs = 0, length = cblas_dznrm2(rows, vector, 1);
  for (int k = 0; k < exponent && length > 0; ++k) {
    cblas_zdscal(rows, 1 / length, vector, 1);
    deep_apply(work, vector, vector);
    length = cblas_dznrm2(rows, vector, 1);
    logs += log(length);
  }
  return exp(logs / exponent);
}

double deep_rate(deep_work *work, int exponent, unsigned seed) {
  power own = {work, exponent, typical_factor(work, exponent)};
  if (!(own.unit > 0 && own.unit < INFINITY)) {
    return own.unit == 0 ? 0 : INFINITY;
  }
  const double earlier = work->doubt,
               fast = own.unit * pow(cabs(iterate(work, apply_gram, &own, LARGEST_MODULUS)), 0.5 / exponent);
  work->doubt = work->tight ? fmax(earlier, work->arpack.residual / (2 * exponent)) : 0;
  if (!work->precise || isnan(fast)) {
    return isnan(fast) ? INFINITY : fast;
  }
  const int rows = work->arpack.rows;
  cdouble *vector = work->arpack.vector, *image = work->arpack.products;
  precise_block_apply(work->precise, exponent, own.unit, vector, image);
  const double precise = cblas_dznrm2(rows, image, 1);
  memcpy(image, vector, sizeof *image * (size_t)rows);
  for (int k = 0; k < exponent; ++k) {
    deep_apply(work, image, image);
    cblas_zdscal(rows, 1 / own.unit, image, 1);
  }
  const double change = pow(precise / cblas_dznrm2(rows, image, 1), 1.0 / exponent);
  return isnan(change) ? INFINITY : fast * (seed ? change * change : change);
}
