/* Substitution with CHOLMOD's factor. Its own calls the BLAS for each supernode, which takes several times as long:
 * most are small, and a product with a few vectors spends its time on packing the matrix. */
#include "base/vector.h"
#include "solver/grid/loops.h"

#include <string.h>

enum { PARTS = SAMA_LANES / WIDTH, COLUMNS = WIDTH == 2 ? 2 : 4 /* that are taken together */ };

/* Some columns of a supernode, from the diagonal down. `x` has the values of those rows. */
typedef struct panel {
  const double *values;
  ptrdiff_t stride, height;
  double *x;
} panel;

SPECIALIZED double entry(const panel *p, ptrdiff_t row, ptrdiff_t column) {
  return p->values[column * p->stride + row];
}

/* The triangle on the diagonal, or its transpose. */
SPECIALIZED void solve_triangle(const panel *p, ptrdiff_t columns, ptrdiff_t width, bool transposed) {
  UNROLLED for (ptrdiff_t turn = 0; turn < columns; ++turn) {
    const ptrdiff_t i = transposed ? columns - 1 - turn : turn;
    const double scale = 1 / entry(p, i, i);
#pragma omp simd
    for (ptrdiff_t lane = 0; lane < width; ++lane) {
      double sum = p->x[i * width + lane];
      UNROLLED for (ptrdiff_t before = 0; before < turn; ++before) {
        const ptrdiff_t j = transposed ? columns - 1 - before : before;
        sum -= (transposed ? entry(p, j, i) : entry(p, i, j)) * p->x[j * width + lane];
      }
      p->x[i * width + lane] = scale * sum;
    }
  }
}

/* The rows below the triangle lose the panel times the triangle's values; or those lose its transpose times the rows'.
 */
SPECIALIZED void update_lanes(const panel *p, ptrdiff_t columns, bool transposed) {
  vec own[COLUMNS][PARTS];
  UNROLLED for (ptrdiff_t k = 0; k < columns * PARTS; ++k) { own[k / PARTS][k % PARTS] = load(p->x + k * WIDTH); }
  for (ptrdiff_t row = columns; row < p->height; ++row) {
    double *x = p->x + row * SAMA_LANES;
    vec below[PARTS];
    UNROLLED for (ptrdiff_t part = 0; part < PARTS; ++part) { below[part] = load(x + part * WIDTH); }
    UNROLLED for (ptrdiff_t j = 0; j < columns; ++j) {
      UNROLLED for (ptrdiff_t part = 0; part < PARTS; ++part) {
        *(transposed ? &own[j][part] : &below[part]) -= entry(p, row, j) * (transposed ? below[part] : own[j][part]);
      }
    }
    UNROLLED for (ptrdiff_t part = 0; part < !transposed * PARTS; ++part) { store(x + part * WIDTH, below[part]); }
  }
  UNROLLED for (ptrdiff_t k = 0; k < transposed * columns * PARTS; ++k) {
    store(p->x + k * WIDTH, own[k / PARTS][k % PARTS]);
  }
}

/* The same for one vector, with the lanes along its rows. */
SPECIALIZED void update_rows(const panel *p, ptrdiff_t columns, bool transposed) {
  vec own[COLUMNS];
  UNROLLED for (ptrdiff_t j = 0; j < columns; ++j) { own[j] = splat(transposed ? 0 : p->x[j]); }
  ptrdiff_t row = columns;
  for (; row + WIDTH <= p->height; row += WIDTH) {
    vec below = load(p->x + row);
    UNROLLED for (ptrdiff_t j = 0; j < columns; ++j) {
      *(transposed ? &own[j] : &below) -= load(p->values + j * p->stride + row) * (transposed ? below : own[j]);
    }
    if (!transposed) {
      store(p->x + row, below);
    }
  }
  for (; row < p->height; ++row) {
    UNROLLED for (ptrdiff_t j = 0; j < columns; ++j) {
      p->x[transposed ? j : row] -= entry(p, row, j) * p->x[transposed ? row : j];
    }
  }
  UNROLLED for (ptrdiff_t j = 0; j < transposed * columns; ++j) { p->x[j] += total(own[j]); }
}

SPECIALIZED void solve_panel(panel p, ptrdiff_t first, ptrdiff_t columns, ptrdiff_t width, bool transposed) {
  p = (panel){p.values + first * (p.stride + 1), p.stride, p.height - first, p.x + first * width};
  if (!transposed) {
    solve_triangle(&p, columns, width, false);
  }
  width > 1 ? update_lanes(&p, columns, transposed) : update_rows(&p, columns, transposed);
  if (transposed) {
    solve_triangle(&p, columns, width, true);
  }
}

SPECIALIZED void move(double *to, const double *from, ptrdiff_t width) { memcpy(to, from, sizeof *to * (size_t)width); }

SPECIALIZED void solve_supernode(const supernodes *l, long s, ptrdiff_t width, bool transposed, double *x,
                                 double *room) {
  const long *rows = l->rows + l->row_starts[s];
  const ptrdiff_t height = l->row_starts[s + 1] - l->row_starts[s], columns = l->firsts[s + 1] - l->firsts[s];
  const panel whole = {l->values + l->value_starts[s], height, height, room};
  for (ptrdiff_t k = 0; k < height; ++k) {
    move(room + k * width, x + rows[k] * width, width);
  }
  for (ptrdiff_t done = 0, count = 0; done < columns; done += count) {
    count = columns - done >= COLUMNS ? COLUMNS : 1;
    const ptrdiff_t first = transposed ? columns - done - count : done;
    count > 1 ? solve_panel(whole, first, COLUMNS, width, transposed) : solve_panel(whole, first, 1, width, transposed);
  }
  for (ptrdiff_t k = 0; k < (transposed ? columns : height); ++k) {
    move(x + rows[k] * width, room + k * width, width);
  }
}

SPECIALIZED void solve(const supernodes *l, ptrdiff_t width, double *x, double *room) {
  double *ordered = room + l->size * width;
  for (long k = 0; k < l->size; ++k) {
    move(ordered + k * width, x + l->order[k] * width, width);
  }
  for (long s = 0; s < l->count; ++s) {
    solve_supernode(l, s, width, false, ordered, room);
  }
  for (long s = l->count - 1; s >= 0; --s) {
    solve_supernode(l, s, width, true, ordered, room);
  }
  for (long k = 0; k < l->size; ++k) {
    move(x + l->order[k] * width, ordered + k * width, width);
  }
}

void OWN(solve_supernodes)(const supernodes *l, int width, double *x, double *room) {
  width > 1 ? solve(l, SAMA_LANES, x, room) : solve(l, 1, x, room);
}
