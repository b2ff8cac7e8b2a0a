/* Several vectors side by side, and the product of a sparse matrix with them. */
#include "base/vector.h"
#include "solver/grid/loops.h"

enum { PARTS = SAMA_LANES / WIDTH, CHAINS = 4 /* of sums that do not wait for each other */ };

void OWN(gather_lanes)(ptrdiff_t size, int count, const double *const *vectors, double *lanes) {
  ptrdiff_t k = 0;
  for (; k + WIDTH <= size; k += WIDTH) {
    FOR_EACH_PART (lane) {
      vec rows[WIDTH];
      UNROLLED for (int i = 0; i < WIDTH; ++i) { rows[i] = lane + i < count ? load(vectors[lane + i] + k) : splat(0); }
      transpose_rows(rows);
      UNROLLED for (int i = 0; i < WIDTH; ++i) { store(lanes + (k + i) * SAMA_LANES + lane, rows[i]); }
    }
  }
  for (k *= SAMA_LANES; k < size * SAMA_LANES; ++k) {
    lanes[k] = k % SAMA_LANES < count ? vectors[k % SAMA_LANES][k / SAMA_LANES] : 0;
  }
}

void OWN(scatter_lanes)(ptrdiff_t size, int count, const double *lanes, double keep, double weight,
                        double *const *vectors) {
  ptrdiff_t k = 0;
  for (; k + WIDTH <= size; k += WIDTH) {
    FOR_EACH_PART (lane) {
      vec rows[WIDTH];
      UNROLLED for (int i = 0; i < WIDTH; ++i) { rows[i] = weight * load(lanes + (k + i) * SAMA_LANES + lane); }
      transpose_rows(rows);
      UNROLLED for (int i = 0; i < WIDTH; ++i) {
        if (lane + i < count) {
          store(vectors[lane + i] + k, keep * load(vectors[lane + i] + k) + rows[i]);
        }
      }
    }
  }
  for (; k < size; ++k) {
    for (int lane = 0; lane < count; ++lane) {
      vectors[lane][k] = keep * vectors[lane][k] + weight * lanes[k * SAMA_LANES + lane];
    }
  }
}

SPECIALIZED void add_entry(const sparse_matrix *m, ptrdiff_t k, const double *x, vec sums[PARTS]) {
  UNROLLED for (ptrdiff_t part = 0; part < PARTS; ++part) {
    sums[part] += m->values[k] * load(x + (ptrdiff_t)m->columns[k] * SAMA_LANES + part * WIDTH);
  }
}

void OWN(multiply_sparse)(const sparse_matrix *matrix, const double *x, double *out) {
  const sparse_matrix m = *matrix;
  for (ptrdiff_t row = 0; row < m.size; ++row, out += SAMA_LANES) {
    vec sums[CHAINS][PARTS] = {{{0}}};
    ptrdiff_t k = m.starts[row];
    for (; k + CHAINS <= m.starts[row + 1]; k += CHAINS) {
      UNROLLED for (int chain = 0; chain < CHAINS; ++chain) { add_entry(&m, k + chain, x, sums[chain]); }
    }
    for (; k < m.starts[row + 1]; ++k) {
      add_entry(&m, k, x, sums[0]);
    }
    UNROLLED for (ptrdiff_t part = 0; part < PARTS; ++part) {
      store(out + part * WIDTH, (sums[0][part] + sums[1][part]) + (sums[2][part] + sums[3][part]));
    }
  }
}
