#include "analysis/harmonics/single.h"

#include <cblas.h>
#include <lapacke.h>
#include <string.h>

enum { WIDE_PANEL = 64 /* columns of the block that are built together */, FEWEST_BLAS_ENTRIES = 64 };

static const cdouble ONE = 1, ZERO = 0;

void single_work_start(single_work *work, const plan *p, pool *memory) {
  const size_t side = (size_t)p->largest_component * WIDE_PANEL;
  *work = (single_work){.plan = p->applied ? NULL : p,
                        .time = {NAN, NAN},
                        .values = TAKE(memory, cdouble, p->applied ? 0 : p->value_count),
                        .inverse = TAKE(memory, cdouble, p->largest_inverse * p->largest_inverse),
                        .registers = TAKE(memory, cdouble, p->applied ? 0 : p->register_rows * WIDE_PANEL),
                        .gathered = TAKE(memory, cdouble, side),
                        .product = TAKE(memory, cdouble, side),
                        .pivots = TAKE(memory, int, p->largest_component)};
}

void single_invert(single_work *work, sama_lanes *matrix, int n, int lane) {
  for (int k = 0; k < n * n; ++k) {
    work->inverse[k] = CMPLX(matrix[k].re[lane], matrix[k].im[lane]);
  }
  const bool regular =
      LAPACKE_zgetrf_work(LAPACK_COL_MAJOR, n, n, work->inverse, n, work->pivots) == 0 &&
      LAPACKE_zgetri_work(LAPACK_COL_MAJOR, n, work->inverse, n, work->pivots, work->product, n * WIDE_PANEL) == 0;
  for (int k = 0; k < n * n; ++k) {
    matrix[k].re[lane] = regular ? creal(work->inverse[k]) : NAN;
    matrix[k].im[lane] = regular ? cimag(work->inverse[k]) : NAN;
  }
}

void single_load(single_work *work, const sama_lanes *values, const sama_lanes time[2], int lane, bool formed) {
  const cdouble a = lanes_get(&time[0], lane), b = lanes_get(&time[1], lane);
  const bool has_constants = work->time[0] == a && work->time[1] == b;
  const plan *p = work->plan;
  for (const symbol_matrix *matrix = p->matrices; matrix < p->matrices + p->matrix_count; ++matrix) {
    const bool wanted = matrix->is_formed ? formed : !(matrix->constant && has_constants);
    for (int k = matrix->first_value; wanted && k < matrix->first_value + matrix->value_count; ++k) {
      work->values[k] = lanes_get(&values[k], lane);
    }
  }
  work->time[0] = a;
  work->time[1] = b;
}

/* work->product = the component times the rows of `source` that it reads. */
static void multiply(single_work *work, const component *part, const cdouble *values, const cdouble *source,
                     int width) {
  const int m = part->row_count, n = part->column_count;
  if (m * n < FEWEST_BLAS_ENTRIES) {
    for (int i = 0; i < m; ++i) {
      for (int k = 0; k < width; ++k) {
        cdouble sum = 0;
        for (int j = 0; j < n; ++j) {
          sum += values[i * n + j] * source[part->columns[j] * width + k];
        }
        work->product[i * width + k] = sum;
      }
    }
    return;
  }
  for (int j = 0; j < n; ++j) {
    for (int k = 0; k < width; ++k) {
      work->gathered[j * width + k] = source[part->columns[j] * width + k];
    }
  }
  if (width == 1) {
    cblas_zgemv(CblasRowMajor, CblasNoTrans, m, n, &ONE, values, n, work->gathered, 1, &ZERO, work->product, 1);
  } else {
    cblas_zgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, m, width, n, &ONE, values, n, work->gathered, width, &ZERO,
                work->product, width);
  }
}

static void execute(single_work *work, const instruction *order, int width) {
  const cdouble *source = &work->registers[order->source * width];
  const cdouble *base = order->base == NO_REGISTER ? NULL : &work->registers[order->base * width];
  cdouble *target = &work->registers[order->target * width];
  if (order->matrix == NO_MATRIX) {
    for (int k = 0; k < order->rows * width; ++k) {
      target[k] = order->weight * source[k];
    }
    return;
  }
  const symbol_matrix *matrix = &work->plan->matrices[order->matrix];
  const cdouble *values = &work->values[matrix->first_value];
  for (const component *part = matrix->components; part < matrix->components + matrix->component_count; ++part) {
    multiply(work, part, values + part->first_value, source, width);
    for (int i = 0; i < part->row_count; ++i) {
      for (int k = 0, at = part->rows[i] * width; k < width; ++k, ++at) {
        target[at] = (base ? base[at] : 0) + order->weight * work->product[i * width + k];
      }
    }
  }
}

/* Runs the plan on the first register, and returns that of the result. */
static const cdouble *run(single_work *work, const routine *r, int width) {
  const plan *p = work->plan;
  for (const instruction *order = p->instructions + r->first; order < p->instructions + r->end; ++order) {
    execute(work, order, width);
  }
  return &work->registers[r->result * width];
}

void single_apply(void *work, const cdouble *in, cdouble *out) {
  single_work *own = work;
  memcpy(own->registers, in, sizeof *in * (size_t)own->plan->rows);
  memcpy(out, run(own, &own->plan->whole, 1), sizeof *out * (size_t)own->plan->rows);
}

void single_run(single_work *work, const routine *r, sama_lanes *out, int lane) {
  const int rows = work->plan->rows, size = r->size;
  cdouble *own = r->matrix == NO_MATRIX ? NULL : &work->values[work->plan->matrices[r->matrix].first_value];
  for (int first = 0; first < size; first += WIDE_PANEL) {
    const int width = min_int(WIDE_PANEL, size - first);
    memset(work->registers, 0, sizeof *work->registers * (size_t)(rows * width));
    for (int row = first; row < rows; row += size) {
      for (int k = 0; k < width; ++k) {
        work->registers[(row + k) * width + k] = 1;
      }
    }
    const cdouble *result = run(work, r, width);
    for (int row = 0; row < rows; ++row) {
      for (int at = row * size + first, end = at + width; at < end; ++at, ++result) {
        if (out) {
          lanes_set(&out[at], lane, *result);
        }
        if (own) {
          own[at] = *result;
        }
      }
    }
  }
}
