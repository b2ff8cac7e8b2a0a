/* The grid is cut into tasks that do not depend on the number of threads. They run in rounds, and each starts
 * from the best of the earlier rounds and hears nothing of its own, so the result does not either. */
#include "numerics/search/samples.h"

#include "base/numeric.h"
#include "base/team.h"

#include <pthread.h>
#include <string.h>

enum { MOST_BATCHES = 32, MOST_SEEDS = 9 * 9 * 9, THINNING = 7, FIRST_STRIDE = THINNING * THINNING };

/* A box has the samples of one batch in so many rows. It is tried only if it reaches no further than this. */
enum { BOX_ROWS = 16 };
static const double WIDEST_BOX = 0.05;

typedef struct grid {
  const objective *goal;
  const sample_grid *samples;
  int first[3], last[3]; /* the indices that symmetry leaves */
  int task_batches, task_rows;
  double box_reach[2]; /* from a box's centre to its last samples; 0 without boxes */
} grid;

static double frequency_of(const objective *goal, const sample_grid *s, int axis, int index) {
  return axis < goal->dim ? goal->reach[axis] * (2 * index + 1 + s->vertex[axis] - s->count[axis]) / s->count[axis] : 0;
}

static double frequency(const grid *g, int axis, int index) { return frequency_of(g->goal, g->samples, axis, index); }

sample_grid sample_grid_of(const objective *goal, int count, bool vertex) {
  return (sample_grid){{count, goal->dim > 1 ? count : 1, goal->dim > 2 ? count : 1}, {vertex, vertex, vertex}};
}

point sample_point(const objective *goal, const sample_grid *samples, const int index[3]) {
  return (point){{frequency_of(goal, samples, 0, index[0]), frequency_of(goal, samples, 1, index[1]),
                  frequency_of(goal, samples, 2, index[2]), 0}};
}

static point point_of(const grid *g, const int index[3]) { return sample_point(g->goal, g->samples, index); }

static void keep_larger(maximum *best, double value, const point *where) {
  if (value > best->value) {
    *best = (maximum){value, *where, isinf(value) ? SINGULAR : BOUNDED, 0};
  }
}

typedef struct trials {
  int count;
  int centre[3]; /* the best so far */
  int indices[MOST_SEEDS][3];
  point points[MOST_SEEDS];
  double values[MOST_SEEDS];
} trials;

static void propose(const grid *g, trials *t, const int index[3]) {
  for (int axis = 0; axis < 3; ++axis) {
    t->indices[t->count][axis] = min_int(g->last[axis], max_int(g->first[axis], index[axis]));
  }
  t->points[t->count] = point_of(g, t->indices[t->count]);
  bool wanted = !point_is_origin(&t->points[t->count]) && objective_needs(g->goal, &t->points[t->count]) &&
                memcmp(t->indices[t->count], t->centre, sizeof t->centre) != 0;
  for (int k = max_int(0, t->count - 27); wanted && k < t->count; ++k) { /* on a small grid, proposals fall together */
    wanted = memcmp(t->indices[t->count], t->indices[k], sizeof t->centre) != 0;
  }
  t->count += wanted;
}

/* Evaluates the proposals, and says whether one is better than `best`. */
static bool improve(const grid *g, trials *t, maximum *best) {
  const double before = best->value;
  objective_values(g->goal, objective_quickest(g->goal), t->points, t->count, t->values);
  for (int k = 0; k < t->count; ++k) {
    for (int axis = 0; t->values[k] > best->value && axis < 3; ++axis) {
      t->centre[axis] = t->indices[k][axis];
    }
    keep_larger(best, t->values[k], &t->points[k]);
  }
  t->count = 0;
  return best->value > before;
}

/* The best of a few samples, and a climb from there. The nearer this is to the maximum, the more the screen dismisses.
 */
static maximum first_guess(const grid *g) {
  const int intervals = g->goal->cost == CHEAP ? (g->goal->dim == 3 ? 6 : 8) : 2;
  const int nodes[3] = {intervals + 1, g->goal->dim > 1 ? intervals + 1 : 1, g->goal->dim > 2 ? intervals + 1 : 1};
  maximum best = {.value = -1};
  trials t;
  t.count = 0;
  t.centre[0] = t.centre[1] = t.centre[2] = -1;
  int index[3];
  for (int k = 0; k < volume(nodes); ++k) {
    unflatten(k, nodes, index);
    for (int axis = 0; axis < 3; ++axis) {
      index[axis] = g->first[axis] + (g->last[axis] - g->first[axis]) * index[axis] / intervals;
    }
    propose(g, &t, index);
  }
  improve(g, &t, &best);
  const int around[3] = {3, nodes[1] > 1 ? 3 : 1, nodes[2] > 1 ? 3 : 1};
  for (int stride = max_int(1, g->samples->count[0] / intervals / 2), moves = 0; stride > 0 && moves < 200; ++moves) {
    for (int k = 0; k < volume(around); ++k) {
      unflatten(k, around, index);
      for (int axis = 0; axis < 3; ++axis) {
        index[axis] = t.centre[axis] + stride * (index[axis] - 1);
      }
      propose(g, &t, index);
    }
    stride /= improve(g, &t, &best) ? 1 : 2;
  }
  best.value =
      best.value < 0 || !g->goal->estimate ? best.value : objective_value(g->goal, g->goal->decide, best.where);
  return best;
}

/* Decides the doubtful lanes of one batch, whose first sample has the given index. */
static void decide_batch(const grid *g, void *work, const int first[3], unsigned doubts, maximum *best) {
  point points[SAMA_LANES];
  double values[SAMA_LANES];
  int count = 0;
  for (int lane = 0; lane < SAMA_LANES && first[0] + lane <= g->last[0]; ++lane) {
    points[count] = point_of(g, (int[]){first[0] + lane, first[1], first[2]});
    count +=
        (doubts >> (unsigned)lane & 1U) && !point_is_origin(&points[count]) && objective_needs(g->goal, &points[count]);
  }
  if (count > 1 && g->goal->screen && g->goal->estimate) { /* most are far behind the best of their batch */
    g->goal->estimate(work, points, count, values);
    double top = 0;
    int kept = 0;
    for (int k = 0; k < count; ++k) {
      top = fmax(top, values[k]);
    }
    for (int k = 0; k < count; ++k) {
      points[kept] = points[k];
      kept += !(values[k] < top * (1 - fmax(1e-4, g->goal->roughness)));
    }
    count = kept;
  }
  if (count > 0) {
    g->goal->decide(work, points, count, values);
  }
  for (int k = 0; k < count; ++k) {
    keep_larger(best, values[k], &points[k]);
  }
}

/* The samples along x of one task. */
typedef struct span {
  int last, batches;
  sama_lanes x[MOST_BATCHES];
  sama_lanes centres[MOST_BATCHES / SAMA_LANES]; /* of the batches, if there are boxes */
} span;

static void set_wave(sama_lanes *waves, int index, double theta) {
  lanes_set(&waves[index / SAMA_LANES], index % SAMA_LANES, CMPLX(cos(theta / 2), sin(theta / 2)));
}

static void span_start(span *s, const grid *g, int first) {
  s->last = min_int(g->last[0], first + g->task_batches * SAMA_LANES - 1);
  s->batches = (s->last - first) / SAMA_LANES + 1;
  for (int k = 0; k < s->batches * SAMA_LANES; ++k) {
    set_wave(s->x, k, frequency(g, 0, min_int(first + k, s->last)));
  }
  for (int k = 0; g->box_reach[0] > 0 && k < MOST_BATCHES; ++k) {
    set_wave(s->centres, k, frequency(g, 0, first + k * SAMA_LANES) + g->box_reach[0]);
  }
}

static double limit_above(const maximum *best) { return best->value * (1 + SCREEN_SLACK) + 1e-14; }

/* A bit for each batch that may beat the best, in this row or in the next ones of its boxes. */
static uint64_t open_batches(const grid *g, void *work, const span *s, int y, int z, const maximum *best) {
  if (g->box_reach[0] == 0 || best->value < 0) {
    return UINT64_MAX;
  }
  const frequency_row centres = {s->centres, (s->batches - 1) / SAMA_LANES + 1, frequency(g, 1, y) + g->box_reach[1],
                                 frequency(g, 2, z)};
  unsigned char doubts[MOST_BATCHES / SAMA_LANES];
  g->goal->screen_boxes(work, &centres, g->box_reach, limit_above(best), doubts);
  uint64_t open = 0;
  for (int k = 0; k < centres.batches; ++k) {
    open |= (uint64_t)doubts[k] << (unsigned)(k * SAMA_LANES);
  }
  return open;
}

/* The batches from the one whose first sample has the given index. */
static void search_batches(const grid *g, void *work, const sama_lanes *x, int batches, const int first[3],
                           maximum *best) {
  unsigned char doubts[MOST_BATCHES];
  const bool screened = g->goal->screen && best->value >= 0;
  if (screened) {
    const frequency_row line = {x, batches, frequency(g, 1, first[1]), frequency(g, 2, first[2])};
    g->goal->screen(work, &line, limit_above(best), doubts);
  }
  for (int batch = 0; batch < batches; ++batch) {
    if (!screened || doubts[batch]) {
      decide_batch(g, work, (int[]){first[0] + batch * SAMA_LANES, first[1], first[2]},
                   screened ? doubts[batch] : 0xffU, best);
    }
  }
}

static void run_task(const grid *g, void *work, int first_x, int64_t first_row, int64_t end_row, maximum *best) {
  const int height = g->last[1] - g->first[1] + 1;
  span s;
  span_start(&s, g, first_x);
  uint64_t open = 0;
  int64_t boxed_until = 0;
  for (int64_t row = first_row; row < end_row && !isinf(best->value); ++row) {
    const int y = g->first[1] + (int)(row % height), z = g->first[2] + (int)(row / height);
    const int end_x = g->goal->ordered[0] ? min_int(s.last, y) : s.last;
    if ((g->goal->ordered[1] && y > z) || end_x < first_x) {
      continue;
    }
    if (row >= boxed_until) {
      open = open_batches(g, work, &s, y, z, best);
      boxed_until = row + min_int(BOX_ROWS, g->last[1] + 1 - y);
    }
    for (int batch = 0, end, batches = (end_x - first_x) / SAMA_LANES + 1; batch < batches; batch = end + 1) {
      for (end = batch; end < batches && (open >> (unsigned)end & 1U);) {
        ++end;
      }
      if (end > batch) {
        search_batches(g, work, s.x + batch, end - batch, (int[]){first_x + batch * SAMA_LANES, y, z}, best);
      }
    }
  }
}

typedef struct contest {
  grid grid;
  int64_t rows, tasks, best_task;
  int across, first_stride, stride; /* a round has the multiples of `stride` that the one before it left */
  maximum start, best;
  pthread_mutex_t lock;
} contest;

static void compete(void *context, int64_t item, int thread) {
  contest *c = context;
  const int64_t task = item * c->stride;
  if ((c->stride < c->first_stride && item % THINNING == 0) || team_is_stopped()) {
    return;
  }
  team_report(c->stride == 1 ? (double)task / (double)c->tasks : 0);
  const grid *g = &c->grid;
  const int64_t first_row = task / c->across * g->task_rows;
  maximum own = c->start;
  run_task(g, objective_work(g->goal, thread), g->first[0] + (int)(task % c->across) * g->task_batches * SAMA_LANES,
           first_row, first_row + g->task_rows < c->rows ? first_row + g->task_rows : c->rows, &own);
  if (own.value > c->start.value) {
    pthread_mutex_lock(&c->lock);
    if (own.value > c->best.value || (own.value == c->best.value && task < c->best_task)) {
      c->best = own;
      c->best_task = task;
    }
    pthread_mutex_unlock(&c->lock);
  }
}

maximum search_samples(const objective *goal, const sample_grid *samples, const maximum *known) {
  const bool quick = goal->cost == CHEAP && goal->screen;
  contest c = {.grid = {goal, samples, .task_batches = quick ? MOST_BATCHES : 2, .task_rows = quick ? 32 : 1},
               .best_task = -1,
               .lock = PTHREAD_MUTEX_INITIALIZER};
  grid *g = &c.grid;
  objective_set_leader(goal, 0);
  for (int axis = 0; axis < goal->dim; ++axis) {
    g->first[axis] = goal->halved[axis] ? (samples->count[axis] - samples->vertex[axis]) / 2 : 0;
    g->last[axis] = samples->count[axis] - 1;
  }
  const double reach[2] = {goal->reach[0] * (SAMA_LANES - 1) / samples->count[0],
                           goal->reach[1] * (BOX_ROWS - 1) / samples->count[1]};
  if (quick && goal->screen_boxes && reach[0] + reach[1] <= WIDEST_BOX) {
    memcpy(g->box_reach, reach, sizeof reach);
  }
  c.best = c.start = known ? *known : goal->screen ? first_guess(g) : (maximum){.value = -1};
  c.rows = (int64_t)(g->last[1] - g->first[1] + 1) * (g->last[2] - g->first[2] + 1);
  c.across = (g->last[0] - g->first[0]) / (g->task_batches * SAMA_LANES) + 1;
  g->task_rows *= quick && (c.rows * c.across > 8192 || g->box_reach[0] > 0) ? 4 : 1;
  const int64_t tasks = c.tasks = c.across * ((c.rows + g->task_rows - 1) / g->task_rows);
  c.first_stride = quick || !goal->screen || tasks < FIRST_STRIDE ? 1 : FIRST_STRIDE;
  for (c.stride = c.first_stride; c.stride > 0; c.stride /= THINNING, c.start = c.best) {
    team_share(goal->threads, (tasks + c.stride - 1) / c.stride, compete, &c);
  }
  return c.best;
}
