#include "support/bloch.h"

#include "support/command_line.h"

#include <stdlib.h>

static const double diffusion[3] = {1, 0.6, 1.3}, velocity[3] = {9, -14, 5}, mixed = 0.2;

const char *bloch_file(int dim, const char *more_fields) {
  static int count;
  return scratch_file(
      text("bloch%d.lua", count++),
      text("local dim, w, k, v = %d, { hx, hy, hz }, { 1, 0.6, 1.3 }, { 9, -14, 5 }\n"
           "local first = stencil { -1, 0, 1 } / 2\n"
           "local function product(factors)\n"
           "  local all = {}\n"
           "  for axis = 1, dim do all[axis] = factors[axis] or identity end\n"
           "  return tensor(table.unpack(all))\n"
           "end\n"
           "local A = 0.2 * product { first, first } / (hx * hy)\n"
           "for axis = 1, dim do\n"
           "  A = A + product { [axis] = k[axis] * stencil { -1, 2, -1 } / w[axis]^2 + v[axis] * first / w[axis] }\n"
           "end\n"
           "return { dim = dim, mass = identity, stiffness = A, %s }\n",
           dim, more_fields));
}

double bloch_weight(const bloch_grid *g, double a, const int *offset) {
  const int reach = abs(offset[0]) + abs(offset[1]) + abs(offset[2]);
  double weight = reach == 0       ? a
                  : offset[2] == 0 ? mixed * offset[0] * offset[1] / (4 * g->widths[0] * g->widths[1])
                                   : 0;
  for (int axis = 0; axis < min_int(g->dim, 3); ++axis) {
    const double h = g->widths[axis];
    weight += reach == 0                   ? 2 * diffusion[axis] / (h * h)
              : reach == 1 && offset[axis] ? -diffusion[axis] / (h * h) + offset[axis] * velocity[axis] / (2 * h)
                                           : 0;
  }
  return weight;
}

/* The phase of a point outside the cell. */
static cdouble phase_of(const bloch_grid *g, const int *point) {
  double phase = 0;
  for (int axis = 0; axis < 3; ++axis) {
    phase += g->phase[axis] * floor((double)point[axis] / g->cells[axis]);
  }
  return cexp(CMPLX(0, phase));
}

static void offset_of(int k, int dim, int offset[3]) {
  offset[0] = k % 3 - 1;
  offset[1] = k / 3 % 3 - 1;
  offset[2] = dim == 3 ? k / 9 - 1 : 0;
}

matrix bloch_stencil(const bloch_grid *g, const double *weights, selection *keep, const int *argument) {
  const matrix m = zeros(volume(g->cells), volume(g->cells));
  for (int row = 0; row < m.rows; ++row) {
    for (int k = 0; k < (g->dim == 3 ? 27 : 9); ++k) {
      int at[3], offset[3];
      unflatten(row, g->cells, at);
      offset_of(k, g->dim, offset);
      const int to[3] = {at[0] + offset[0], at[1] + offset[1], at[2] + offset[2]};
      AT(m, row, flatten(to, g->cells)) += !keep || keep(at, offset, argument) ? weights[k] * phase_of(g, to) : 0;
    }
  }
  return m;
}

matrix bloch_system(const bloch_grid *g, double a, selection *keep, const int *argument) {
  double weights[27];
  for (int k = 0; k < 27; ++k) {
    int offset[3];
    offset_of(k, g->dim, offset);
    weights[k] = bloch_weight(g, a, offset);
  }
  return bloch_stencil(g, weights, keep, argument);
}

bloch_grid bloch_coarser(const bloch_grid *g, const int *factors) {
  bloch_grid coarse = *g;
  for (int axis = 0; axis < 3; ++axis) {
    coarse.cells[axis] /= factors[axis];
    coarse.widths[axis] *= factors[axis];
  }
  return coarse;
}

matrix bloch_interpolation(const bloch_grid *g, const int *factors, bool centred, double (*shape)(double)) {
  const bloch_grid coarse = bloch_coarser(g, factors);
  const matrix m = zeros(volume(g->cells), volume(coarse.cells));
  const int around[3] = {7, 7, g->dim == 3 ? 7 : 1};
  for (int k = 0; k < m.rows * volume(around); ++k) {
    int at[3], from[3];
    unflatten(k / volume(around), g->cells, at);
    unflatten(k % volume(around), around, from);
    double weight = 1;
    for (int axis = 0; axis < min_int(g->dim, 3); ++axis) {
      from[axis] += at[axis] / factors[axis] - 3;
      weight *= shape((at[axis] + 0.5 * centred) / factors[axis] - from[axis] - 0.5 * centred);
    }
    AT(m, k / volume(around), flatten(from, coarse.cells)) += weight * phase_of(&coarse, from);
  }
  return m;
}

double bloch_maximum(int dim, const int *cells, double (*value_of)(const bloch_grid *g, const void *context),
                     const void *context) {
  double largest = 0;
  for (int k = 0; k < (dim == 3 ? 8 : 4); ++k) {
    bloch_grid g = {dim, {cells[0], cells[1], dim == 3 ? cells[2] : 1}, {0}, {1.0 / 64, 1.0 / 64, 1.0 / 64}};
    for (int axis = 0, bits = k; axis < dim; ++axis, bits /= 2) {
      g.phase[axis] = bits % 2 ? M_PI_2 : -M_PI_2;
    }
    largest = fmax(largest, value_of(&g, context));
    free_matrices();
  }
  return largest;
}
