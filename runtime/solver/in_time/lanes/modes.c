#include "base/vector.h"
#include "solver/in_time/loops.h"

enum { FEW = 3 /* stages, whose matrix stays in registers */, PARTS = BATCH_WIDTH / WIDTH };

/* In place too. `x` is room for the inputs. */
SPECIALIZED void multiply_point(const double *restrict matrix, int inputs, int outputs, const double *in, double keep,
                                double weight, double *out, vec *x) {
  UNROLLED for (ptrdiff_t k = 0; k < inputs; ++k) { x[k] = weight * load(in + k * BATCH_WIDTH); }
  UNROLLED for (int i = 0; i < outputs; ++i, out += BATCH_WIDTH) {
    vec sum = splat(0);
    if (keep != 0) {
      sum = keep * load(out);
    }
    UNROLLED for (int k = 0; k < inputs; ++k, matrix += BATCH_WIDTH) { sum += load(matrix) * x[k]; }
    store(out, sum);
  }
}

SPECIALIZED void multiply_rows(const mode_operator *op, int inputs, int outputs, point_pairs points, double keep,
                               double weight) {
  vec x[MOST_MODE_INPUTS] = {{0}};
  for (ptrdiff_t row = 0; row < op->rows; ++row) {
    const double *matrix = op->values + row * inputs * outputs * BATCH_WIDTH;
    const double *in = points.sources + row * inputs * BATCH_WIDTH;
    double *out = points.targets + row * outputs * BATCH_WIDTH;
    for (int k = 0; k < points.count; ++k, in += points.source_stride, out += points.target_stride) {
      for (ptrdiff_t at = 0; at < BATCH_WIDTH; at += WIDTH) {
        multiply_point(matrix + at, inputs, outputs, in + at, keep, weight, out + at, x);
      }
    }
  }
}

void OWN(multiply_mode_points)(const mode_operator *op, point_pairs points, double keep, double weight) {
  UNROLLED for (int k = 0; k < FEW * FEW; ++k) {
    if (op->inputs == k / FEW + 1 && op->outputs == k % FEW + 1) {
      keep == 0 ? multiply_rows(op, k / FEW + 1, k % FEW + 1, points, 0, weight)
                : multiply_rows(op, k / FEW + 1, k % FEW + 1, points, keep, weight);
      return;
    }
  }
  multiply_rows(op, op->inputs, op->outputs, points, keep, weight);
}

void OWN(multiply_mode_triangle)(int rows, int stages, const double *triangle, const double *in, double *out) {
  const ptrdiff_t apart = (ptrdiff_t)stages * BATCH_WIDTH;
  for (ptrdiff_t row = 0; row < rows; triangle += (rows - row++) * BATCH_WIDTH) {
    for (ptrdiff_t at = row * apart; at < (row + 1) * apart; at += BATCH_WIDTH) {
      vec sums[PARTS] = {{0}};
      for (ptrdiff_t k = 0; k < rows - row; ++k) {
        UNROLLED for (ptrdiff_t part = 0; part < PARTS; ++part) {
          sums[part] += load(triangle + k * BATCH_WIDTH + part * WIDTH) * load(in + at + k * apart + part * WIDTH);
        }
      }
      UNROLLED for (ptrdiff_t part = 0; part < PARTS; ++part) { store(out + at + part * WIDTH, sums[part]); }
    }
  }
}
