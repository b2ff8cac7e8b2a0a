/* Solves on patches, with one cell in each lane. The room holds WIDTH steps, after the one before them. */
#include "base/vector.h"
#include "solver/grid/loops.h"

#include <string.h>

enum { VECTORS = PATCH_LANES / WIDTH < 8 ? PATCH_LANES / WIDTH : 8 /* that stay in registers */ };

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

SPECIALIZED void substitute(const patch_factors *f, ptrdiff_t vectors, double *x) {
  const patch_term *term = f->terms;
  for (const patch_row *row = f->rows, *last = row + f->row_count; row < last; ++row) {
    double *own = x + (ptrdiff_t)row->unknown * PATCH_LANES;
    vec sums[VECTORS];
    UNROLLED for (ptrdiff_t k = 0; k < vectors; ++k) { sums[k] = row->scale * load(own + k * WIDTH); }
    for (const patch_term *end = term + row->count; term < end; ++term) {
      UNROLLED for (ptrdiff_t k = 0; k < vectors; ++k) { sums[k] += term->weight * load(x + term->place + k * WIDTH); }
    }
    UNROLLED for (ptrdiff_t k = 0; k < vectors; ++k) { store(own + k * WIDTH, sums[k]); }
  }
}

/* On the first `count` lanes. */
static void take_step(const patch_factors *f, int count, double *x) {
  if (count <= VECTORS / 2 * WIDTH) {
    substitute(f, VECTORS / 2, x);
    return;
  }
  for (int lane = 0; lane < count; lane += VECTORS * WIDTH) {
    substitute(f, VECTORS, x + lane);
  }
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

SPECIALIZED void gather_waves(const wave_patches *p, const sama_lanes *phases, const sama_lanes *r, sama_lanes *x) {
  for (ptrdiff_t row = 0; row < p->row_count; ++row, r += p->line) {
    __builtin_prefetch(r[1].re);
    __builtin_prefetch(r[1].im);
    FOR_EACH_PART (lane) {
      const cvec own = get(r, lane);
      for (const tap *t = p->copies[row].taps, *end = t + p->copies[row].count; t < end; ++t) {
        put(&x[2 * (ptrdiff_t)t->column], lane, times(get(&phases[p->phase_of[t->column]], lane), own));
      }
    }
  }
}

SPECIALIZED void scatter_waves(const wave_patches *p, const sama_lanes *phases, const sama_lanes *x, double weight,
                               sama_lanes *u) {
  for (ptrdiff_t row = 0; row < p->row_count; ++row, u += p->line) {
    __builtin_prefetch(u[1].re);
    __builtin_prefetch(u[1].im);
    FOR_EACH_PART (lane) {
      cvec sum = constant(0, 0);
      for (const tap *t = p->copies[row].taps, *end = t + p->copies[row].count; t < end; ++t) {
        const cvec phase = conjugate(get(&phases[p->phase_of[t->column]], lane));
        sum = plus(sum, scaled(times(phase, get(&x[2 * (ptrdiff_t)t->column], lane)), splat(t->mass)));
      }
      put(u, lane, plus(get(u, lane), scaled(sum, splat(weight))));
    }
  }
}

void OWN(solve_wave_patches)(const wave_patches *p, const sama_lanes *r, double weight, sama_lanes *u, double *room) {
  const ptrdiff_t apart = (ptrdiff_t)p->size * PATCH_LANES;
  memset(room, 0, sizeof *room * (size_t)apart);
  for (int step = 0; step < p->steps; ++step) {
    double *x = step % 2 ? room : room + apart;
    for (ptrdiff_t k = 0; k < p->batches; ++k) {
      gather_waves(p, p->phases + k * p->phase_count, r + k * p->row_count * p->line + step, (sama_lanes *)x + k);
    }
    take_step(&p->factors[step % 2], p->batches * 2 * SAMA_LANES, x);
    for (ptrdiff_t k = 0; k < p->batches; ++k) {
      scatter_waves(p, p->phases + k * p->phase_count, (sama_lanes *)x + k, weight,
                    u + k * p->row_count * p->line + step);
    }
  }
}
