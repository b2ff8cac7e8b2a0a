/* Solves on patches, with one cell in each lane. The room holds WIDTH steps, after the one before them. */
#include "base/vector.h"
#include "solver/grid/loops.h"

#include <string.h>

enum { SUMS = WIDTH == 8 ? 16 : 8 /* that stay in registers */ };

/* WIDTH steps of the WIDTH cells from `lane` on. */
SPECIALIZED void gather(const patch_group *g, int lane, bool alike, const double *r, double *to) {
  const ptrdiff_t apart = (ptrdiff_t)g->size * PATCH_LANES, *distances = g->distances[lane];
  const double *cells[WIDTH];
  UNROLLED for (int i = 0; i < WIDTH; ++i) { cells[i] = r + g->bases[lane + i]; }
  for (ptrdiff_t k = 0; k < g->size; ++k, to += PATCH_LANES) {
    vec rows[WIDTH];
    UNROLLED for (int i = 0; i < WIDTH; ++i) {
      rows[i] = load(cells[i] + (alike ? distances : g->distances[lane + i])[k]);
    }
    transpose_rows(rows);
    UNROLLED for (int i = 0; i < WIDTH; ++i) { store(to + i * apart, rows[i]); }
  }
}

SPECIALIZED void scatter(const patch_group *g, int lane, bool alike, int count, int steps, const double *from,
                         double weight, double *u) {
  const ptrdiff_t size = g->size, apart = size * PATCH_LANES, *distances = g->distances[lane];
  const double *weights = g->weights;
  double *cells[WIDTH];
  UNROLLED for (int i = 0; i < WIDTH; ++i) { cells[i] = u + g->bases[lane + i]; }
  for (ptrdiff_t k = 0; k < size; ++k, from += PATCH_LANES) {
    const double own = weight * weights[k];
    const ptrdiff_t distance = distances[k];
    vec rows[WIDTH];
    UNROLLED for (int i = 0; i < WIDTH; ++i) { rows[i] = load(from + i * apart); }
    transpose_rows(rows);
    UNROLLED for (int i = 0; i < WIDTH; ++i) {
      double *to = cells[i] + (alike ? distance : g->distances[lane + i][k]);
      if (i < count) {
        store_some(to, load(to) + own * rows[i], steps);
      }
    }
  }
}

static bool are_alike(const patch_group *g, int lane) {
  bool alike = true;
  UNROLLED for (int i = 1; i < WIDTH; ++i) { alike = alike && g->distances[lane + i] == g->distances[lane]; }
  return alike;
}

SPECIALIZED void multiply_block(const patch_block *b, const int *places, const double *weights, int rows, int lanes,
                                double *x) {
  const int vectors = min_int(lanes / WIDTH, SUMS / (rows == 3 ? 4 : rows));
  for (ptrdiff_t lane = 0; lane < lanes; lane += (ptrdiff_t)vectors * WIDTH) {
    vec sums[BLOCK_ROWS][SUMS] = {{{0}}};
    const double *weight = weights;
    const int *place = places, *end = places + b->count;
    do {
      const double *from = x + lane + *place;
      __asm__("" : "+r"(from)); /* gcc would keep an address for each vector */
      UNROLLED for (ptrdiff_t k = 0; k < vectors; ++k) {
        const vec value = rows > 1 ? in_register(load(from + k * WIDTH)) : load(from + k * WIDTH);
        UNROLLED for (int i = 0; i < rows; ++i) { sums[i][k] += weight[i] * value; }
      }
      weight += rows;
    } while (++place < end);
    UNROLLED for (int i = 0; i < rows; ++i) {
      double *to = x + lane + (ptrdiff_t)b->unknowns[i] * PATCH_LANES;
      UNROLLED for (ptrdiff_t k = 0; k < vectors; ++k) { store(to + k * WIDTH, sums[i][k]); }
    }
  }
}

SPECIALIZED void substitute(const patch_factors *f, int lanes, double *x) {
  const int *places = f->places;
  const double *weights = f->weights;
  for (const patch_block *b = f->blocks, *end = b + f->block_count; b < end; ++b) {
    const ptrdiff_t count = b->count, rows = b->rows;
    if (rows == 1) {
      multiply_block(b, places, weights, 1, lanes, x);
    } else if (rows == 2) {
      multiply_block(b, places, weights, 2, lanes, x);
    } else if (rows == 3) {
      multiply_block(b, places, weights, 3, lanes, x);
    } else {
      multiply_block(b, places, weights, BLOCK_ROWS, lanes, x);
    }
    places += count;
    weights += count * rows;
  }
}

/* On the first `count` lanes. */
static void take_step(const patch_factors *f, int count, double *x) {
  count <= PATCH_LANES / 2 ? substitute(f, PATCH_LANES / 2, x) : substitute(f, PATCH_LANES, x);
}

void OWN(solve_patches)(const patch_group *g, const double *r, double weight, double *u, double *room) {
  const ptrdiff_t apart = (ptrdiff_t)g->size * PATCH_LANES;
  double *const x = room + apart;
  memset(room, 0, sizeof *room * (size_t)apart);
  for (int first = 0; first < g->steps; first += WIDTH) {
    const int steps = min_int(WIDTH, g->steps - first);
    for (int lane = 0; lane < g->count; lane += WIDTH) {
      are_alike(g, lane) ? gather(g, lane, true, r + first, x + lane) : gather(g, lane, false, r + first, x + lane);
    }
    for (ptrdiff_t step = 0; step < steps; ++step) {
      take_step(&g->factors, g->count, x + step * apart);
    }
    for (int lane = 0; lane < g->count; lane += WIDTH) {
      steps == WIDTH &&lane + WIDTH <= g->count &&are_alike(g, lane)
          ? scatter(g, lane, true, WIDTH, WIDTH, x + lane, weight, u + first)
          : scatter(g, lane, false, g->count - lane, steps, x + lane, weight, u + first);
    }
    memcpy(room, room + WIDTH * apart, sizeof *room * (size_t)apart);
  }
}

SPECIALIZED void gather_waves(const wave_patches *p, ptrdiff_t batches, const sama_lanes *r, sama_lanes *x) {
  const ptrdiff_t next = p->row_count * p->line;
  const patch_copy *copy = p->copies;
  for (ptrdiff_t row = 0; row < p->row_count; copy += p->counts[row++], r += p->line) {
    UNROLLED for (ptrdiff_t k = 0; k < batches; ++k) { prefetch_lanes(&r[k * next + 1]); }
    FOR_EACH_PART (lane) {
      const cvec own[2] = {get(r, lane), get(&r[(batches - 1) * next], lane)};
      for (const patch_copy *c = copy, *end = c + p->counts[row]; c < end; ++c) {
        const sama_lanes *phase = p->phases + c->phase;
        sama_lanes *to = x + c->place;
        UNROLLED for (ptrdiff_t k = 0; k < batches; ++k) {
          put(&to[k], lane, times(held(get(&phase[k * p->phase_count], lane)), own[k]));
        }
      }
    }
  }
}

SPECIALIZED void scatter_waves(const wave_patches *p, ptrdiff_t batches, const sama_lanes *x, double weight,
                               sama_lanes *u) {
  const ptrdiff_t next = p->row_count * p->line;
  const patch_copy *copy = p->copies;
  for (ptrdiff_t row = 0; row < p->row_count; copy += p->counts[row++], u += p->line) {
    UNROLLED for (ptrdiff_t k = 0; k < batches; ++k) { prefetch_lanes(&u[k * next + 1]); }
    FOR_EACH_PART (lane) {
      cvec sums[2] = {constant(0, 0), constant(0, 0)};
      for (const patch_copy *c = copy, *end = c + p->counts[row]; c < end; ++c) {
        const sama_lanes *phase = p->phases + c->phase, *from = x + c->place;
        UNROLLED for (ptrdiff_t k = 0; k < batches; ++k) {
          const cvec back = times(conjugate(held(get(&phase[k * p->phase_count], lane))), held(get(&from[k], lane)));
          sums[k] = plus(sums[k], scaled(back, splat(c->weight)));
        }
      }
      UNROLLED for (ptrdiff_t k = 0; k < batches; ++k) {
        put(&u[k * next], lane, plus(get(&u[k * next], lane), scaled(sums[k], splat(weight))));
      }
    }
  }
}

SPECIALIZED void solve_batches(const wave_patches *p, int batches, const sama_lanes *r, double weight, sama_lanes *u,
                               double *room) {
  const ptrdiff_t apart = (ptrdiff_t)p->size * PATCH_LANES;
  memset(room, 0, sizeof *room * (size_t)apart);
  for (int step = 0; step < p->steps; ++step) {
    double *x = step % 2 ? room : room + apart;
    gather_waves(p, batches, r + step, (sama_lanes *)x);
    take_step(&p->factors[step % 2], batches * 2 * SAMA_LANES, x);
    scatter_waves(p, batches, (sama_lanes *)x, weight, u + step);
  }
}

void OWN(solve_wave_patches)(const wave_patches *p, const sama_lanes *r, double weight, sama_lanes *u, double *room) {
  const wave_patches own = *p; /* which no store can change */
  p->batches == 2 ? solve_batches(&own, 2, r, weight, u, room) : solve_batches(&own, 1, r, weight, u, room);
}
