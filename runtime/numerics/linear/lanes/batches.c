/* Products with matrices that each hold SAMA_LANES points of a circle. */
#include "base/vector.h"
#include "numerics/linear/loops.h"

enum { MOST_SUMS = WIDTH == 8 ? 8 : 4 };

SPECIALIZED cvec parted(const cdouble *from) {
  const vec x = load((const double *)from), y = load((const double *)from + WIDTH);
#if WIDTH == 8
  return (cvec){{x[0], x[2], x[4], x[6], y[0], y[2], y[4], y[6]}, {x[1], x[3], x[5], x[7], y[1], y[3], y[5], y[7]}};
#elif WIDTH == 4
  return (cvec){{x[0], x[2], y[0], y[2]}, {x[1], x[3], y[1], y[3]}};
#else
  return (cvec){{x[0], y[0]}, {x[1], y[1]}};
#endif
}

SPECIALIZED void store_woven(cdouble *to, cvec value) {
  const vec x = value.re, y = value.im;
#if WIDTH == 8
  const vec low = {x[0], y[0], x[1], y[1], x[2], y[2], x[3], y[3]},
            high = {x[4], y[4], x[5], y[5], x[6], y[6], x[7], y[7]};
#elif WIDTH == 4
  const vec low = {x[0], y[0], x[1], y[1]}, high = {x[2], y[2], x[3], y[3]};
#else
  const vec low = {x[0], y[0]}, high = {x[1], y[1]};
#endif
  store((double *)to, low);
  store((double *)to + WIDTH, high);
}

SPECIALIZED vec reversed(vec x) {
#if WIDTH == 8
  return (vec){x[7], x[6], x[5], x[4], x[3], x[2], x[1], x[0]};
#elif WIDTH == 4
  return (vec){x[3], x[2], x[1], x[0]};
#else
  return (vec){x[1], x[0]};
#endif
}

SPECIALIZED cvec mirrored(cvec x) { return (cvec){reversed(x.re), -reversed(x.im)}; }

typedef struct product {
  const sama_lanes *matrix;
  int rows, length, lane;
  int places[2]; /* of the points in a row, and of their conjugates */
  const cdouble *in;
  cdouble *out;
} product;

/* `count` rows from `first` on. With two `sides` each entry also serves the conjugate points. */
SPECIALIZED void multiply_rows(product p, int first, int count, int sides, bool adjoint) {
  cvec sums[2][MOST_SUMS] = {{{{0}, {0}}}};
  for (int j = 0; j < p.rows; ++j) {
    const cdouble *row = &p.in[j * p.length];
    const cvec x[2] = {parted(row + p.places[0]), mirrored(parted(row + p.places[sides - 1]))};
    UNROLLED for (int i = 0; i < count; ++i) {
      const cvec stored = get(&p.matrix[adjoint ? j * p.rows + first + i : (first + i) * p.rows + j], p.lane);
      const cvec entry = {loaded_once(stored.re), loaded_once(stored.im)};
      UNROLLED for (int side = 0; side < sides; ++side) {
        sums[side][i] = add_product(sums[side][i], adjoint ? conjugate(entry) : entry, x[side], false);
      }
    }
  }
  UNROLLED for (int i = 0; i < count; ++i) {
    UNROLLED for (int side = 0; side < sides; ++side) {
      store_woven(&p.out[(first + i) * p.length + p.places[side]], side ? mirrored(sums[side][i]) : sums[side][i]);
    }
  }
}

/* The adjoint follows a product, so it starts with the batches that are still in the cache. */
SPECIALIZED void multiply_all(const circle_matrices *m, int sides, bool adjoint, const cdouble *in, cdouble *out) {
  const int rows = m->rows, batches = circle_batches(m), most = MOST_SUMS / sides;
  for (int turn = 0; turn < batches; ++turn) {
    const int batch = adjoint ? batches - 1 - turn : turn;
    FOR_EACH_PART (lane) {
      const int place = batch * SAMA_LANES + lane;
      const product p = {&m->values[batch * rows * rows],    rows, m->length, lane,
                         {place, m->length - WIDTH - place}, in,   out};
      int first = 0;
      for (; first + most <= rows; first += most) {
        multiply_rows(p, first, most, sides, adjoint);
      }
      for (; most > 4 && first + 4 <= rows; first += 4) {
        multiply_rows(p, first, 4, sides, adjoint);
      }
      for (; first < rows; ++first) {
        multiply_rows(p, first, 1, sides, adjoint);
      }
    }
  }
}

void OWN(multiply_batches)(const circle_matrices *m, bool adjoint, const cdouble *in, cdouble *out) {
  if (m->real && adjoint) {
    multiply_all(m, 2, true, in, out);
  } else if (m->real) {
    multiply_all(m, 2, false, in, out);
  } else if (adjoint) {
    multiply_all(m, 1, true, in, out);
  } else {
    multiply_all(m, 1, false, in, out);
  }
}

void OWN(column_of_batches)(const circle_matrices *m, int column, double factor, cdouble *out) {
  for (int row = 0; row < m->rows; ++row, out += m->length) {
    for (int batch = 0; batch < circle_batches(m); ++batch) {
      FOR_EACH_PART (lane) {
        const cvec entry = scaled(get(&m->values[(batch * m->rows + row) * m->rows + column], lane), splat(factor));
        const int place = batch * SAMA_LANES + lane;
        store_woven(out + place, entry);
        if (m->real) {
          store_woven(out + m->length - WIDTH - place, mirrored(entry));
        }
      }
    }
  }
}

void OWN(turn_batches)(const circle_matrices *m, const cdouble *turns) {
  const int rows = m->rows, batches = circle_batches(m);
  for (int i = 0; i < rows; ++i) {
    for (int j = 0; j < rows; ++j) {
      const cvec turn = times(constant(creal(turns[i]), -cimag(turns[i])), constant(creal(turns[j]), cimag(turns[j])));
      for (int batch = 0; batch < batches; ++batch) {
        sama_lanes *entry = &m->values[(batch * rows + i) * rows + j];
        FOR_EACH_PART (lane) {
          put(entry, lane, times(get(entry, lane), turn));
        }
      }
    }
  }
}
