#include "numerics/search/valleys.h"

#include "base/numeric.h"
#include "base/pool.h"
#include "base/team.h"

enum {
  MOST_SHELLS = 40,
  MOST_FLOORS = 1024,
  TRIED_FLOORS = 64,
  MOST_ZOOMS = 16,
  CLIMBS = 3,
  WAISTS = 3,
  LINEAR_SHELLS = 12
};

/* A zero between two nodes bends log |det|^2 by log 9 at least, and a smooth change of its power by about 1. */
static const double SHARP = 1.3, NARROWEST = 1e-10, COSTLY_WORK = 2e4;
static const double CLOSING = 1.5; /* the factor by which a valley narrows in a rough climb, if it closes */
static const double WIDEST = 0.25; /* across the rays: a wider valley is only the bowl round the origin */

/* Polar coordinates on one face of the box: the logarithm of its scale, and the place on the face from -1 to 1. */
typedef struct polar {
  int face, sign;
  double at[3];
} polar;

/* The lowest point of a valley on a line across it. */
typedef struct floor_point {
  polar where;
  int matrix, across;
  double spacing[3];    /* of the scan there */
  double width;         /* at which |det|^2 has doubled */
  double offset, value; /* the best of some places on that line, in widths, and the objective there */
} floor_point;

typedef struct floor_list {
  const objective *goal;
  objective_function *function;
  int count;
  floor_point floors[MOST_FLOORS];
} floor_list;

static point cartesian(const objective *goal, const polar *p) {
  point where = {{0}};
  const double scale = exp(p->at[0]);
  for (int k = 0; k < goal->dim && k < 3; ++k) {
    const int axis = (p->face + k) % goal->dim;
    where.at[axis] = goal->reach[axis] * scale * (k ? p->at[k] : p->sign);
  }
  return where;
}

static void logarithms(const objective *goal, int matrix, const point *points, int count, double *values) {
  for (int first = 0; first < count; first += SAMA_LANES) {
    goal->determinants->logarithms(goal->determinants->context, matrix, points + first,
                                   min_int(SAMA_LANES, count - first), values + first);
  }
}

/* Moves the point across to the floor, within some spacings. False if the determinant has no minimum there. */
static bool descend(const objective *goal, floor_point *f, double spacings) {
  double *x = &f->where.at[f->across], step = spacings * f->spacing[f->across] / 3.5, y[SAMA_LANES];
  for (int zoom = 0; zoom < MOST_ZOOMS; ++zoom, step /= 3.5) {
    point points[SAMA_LANES];
    const double first = *x - 3.5 * step;
    for (int k = 0; k < SAMA_LANES; ++k) {
      *x = first + k * step;
      points[k] = cartesian(goal, &f->where);
    }
    logarithms(goal, f->matrix, points, SAMA_LANES, y);
    int low = 1;
    for (int k = 2; k + 1 < SAMA_LANES; ++k) {
      low = y[k] + fmax(0, y[k] - fmin(y[k - 1], y[k + 1])) * 1e9 <
                    y[low] + fmax(0, y[low] - fmin(y[low - 1], y[low + 1])) * 1e9
                ? k
                : low;
    }
    *x = first + low * step;
    const double left = expm1(y[low - 1] - y[low]), right = expm1(y[low + 1] - y[low]);
    f->width = step;
    if (zoom == 0 && !(left >= 0 && right >= 0 && left + right > 0.01)) {
      return false;
    }
    if (left >= 0 && right >= 0 && left + right < 1) {
      *x += left + right > 0 ? step * (left - right) / (2 * (left + right)) : 0;
      f->width = fmin(step * sqrt(2 / (left + right)), f->spacing[f->across]);
      break;
    }
  }
  f->width = fmax(f->width, NARROWEST);
  return true;
}

/* The nodes of one face, with a rim of one node, on shells that shrink towards the origin. */
typedef struct scan {
  polar face;
  int matrix, nodes[3], shells;
  bool tangential; /* it looks across the rays too */
  double step, scales[MOST_SHELLS];
  double *values;
  bool *centres, *wanted;
} scan;

static polar node_of(const scan *s, int shell, int node) {
  polar p = s->face;
  int index[3];
  unflatten(node, s->nodes, index);
  p.at[0] = s->scales[shell];
  for (int k = 1; k < 3; ++k) {
    const int from_middle = index[k] - s->nodes[k] / 2;
    p.at[k] = from_middle * s->step;
  }
  return p;
}

/* False if symmetry leaves nothing of the face. */
static bool choose_nodes(const objective *goal, scan *s) {
  bool any = false;
  for (int node = 0; node < volume(s->nodes); ++node) {
    const polar p = node_of(s, 0, node);
    const point where = cartesian(goal, &p);
    s->centres[node] = fabs(p.at[1]) <= 1 && fabs(p.at[2]) <= 1 && objective_needs(goal, &where);
    any = any || s->centres[node];
    for (int k = 0; s->centres[node] && k < (s->tangential ? goal->dim : 1); ++k) {
      const int stride = k == 2 ? s->nodes[1] : k;
      s->wanted[node - stride] = s->wanted[node + stride] = true;
    }
  }
  return any;
}

/* It ends at the hole, or where the determinant has become a constant. */
static void evaluate_shells(const objective *goal, scan *s, point *points, double *values) {
  static const double outer[LINEAR_SHELLS] = {1.125, 1, 0.875, 0.75, 0.625, 0.5, 0.375, 0.27, 0.19, 0.125, 0.08, 0.05};
  const int count = volume(s->nodes);
  for (double change = INFINITY; s->shells < MOST_SHELLS && (s->shells < 7 || !(change < 0.1)); ++s->shells) {
    const int shell = s->shells;
    s->scales[shell] = shell < LINEAR_SHELLS ? log(outer[shell]) : s->scales[shell - 1] - M_LN2;
    if (exp(s->scales[shell]) * goal->reach[0] < fmax(goal->hole, 1e-6) || team_is_stopped()) {
      return;
    }
    int taken = 0;
    for (int node = 0; node < count; ++node) {
      if (s->wanted[node]) {
        const polar p = node_of(s, shell, node);
        points[taken++] = cartesian(goal, &p);
      }
    }
    logarithms(goal, s->matrix, points, taken, values);
    change = 0;
    for (int node = count - 1; node >= 0; --node) {
      double *own = &s->values[shell * count + node];
      *own = s->wanted[node] ? fmax(values[--taken], -1e5) : 0;
      change = shell > 0 ? fmax(change, fabs(*own - own[-count])) : change;
    }
  }
}

static void look_across(floor_list *found, const scan *s, int shell, int node, int across) {
  const int count = volume(s->nodes), stride = across == 0 ? count : across == 1 ? 1 : s->nodes[1];
  const double *y = &s->values[shell * count + node];
  const double before = across ? 1 : s->scales[shell - 1] - s->scales[shell];
  const double after = across ? 1 : s->scales[shell] - s->scales[shell + 1];
  if (((y[-stride] - *y) / before + (y[stride] - *y) / after) * (before + after) / 2 > SHARP &&
      found->count < MOST_FLOORS) {
    floor_point *f = &found->floors[found->count];
    *f = (floor_point){node_of(s, shell, node), s->matrix, across,
                       .spacing = {s->scales[shell] - s->scales[shell + 1], s->step, s->step}};
    found->count += descend(found->goal, f, 1.2) && (across == 0 || f->width < WIDEST);
  }
}

static bool scan_face(floor_list *found, int matrix, int face, int sign) {
  const objective *goal = found->goal;
  const bool costly = goal->determinants->works[matrix] > COSTLY_WORK;
  const int intervals = (goal->dim == 3 ? 4 : 8) / (costly ? 2 : 1);
  scan s = {.face = {.face = face, .sign = sign},
            .matrix = matrix,
            .nodes = {1, goal->dim > 1 ? intervals + 3 : 1, goal->dim > 2 ? intervals + 3 : 1},
            .tangential = !costly || goal->dim < 3,
            .step = 2.0 / intervals};
  pool memory = {0};
  const int count = volume(s.nodes);
  s.values = TAKE(&memory, double, count *(MOST_SHELLS + 1));
  s.centres = TAKE(&memory, bool, count);
  s.wanted = TAKE(&memory, bool, count);
  point *points = TAKE(&memory, point, count);
  const bool ready = !memory.failed;
  if (ready && choose_nodes(goal, &s)) {
    evaluate_shells(goal, &s, points, s.values + count * MOST_SHELLS);
  }
  for (int k = count; k < (s.shells - 1) * count; ++k) {
    for (int across = 0; s.centres[k % count] && across < (s.tangential ? goal->dim : 1); ++across) {
      look_across(found, &s, k / count, k % count, across);
    }
  }
  pool_free(&memory);
  return ready;
}

static point beside(const objective *goal, floor_point f, double offset) {
  f.where.at[f.across] += offset * f.width;
  return search_point(goal, search_free_point(goal, cartesian(goal, &f.where)));
}

/* Finds the best of a few places across each floor, or of an even choice of them. */
static void try_floors(floor_list *s) {
  static const double offsets[SAMA_LANES] = {0.05, -1.2, 1.2, -0.5, 0.5, -3, 3, 8};
  const int each = s->goal->in_lanes ? SAMA_LANES : 3, most = TRIED_FLOORS / (s->goal->cost == COSTLY ? 2 : 1);
  const int kept = min_int(s->count, most);
  point points[TRIED_FLOORS * SAMA_LANES] = {{{0}}};
  double values[TRIED_FLOORS * SAMA_LANES];
  for (int k = 0; k < kept * each; ++k) {
    s->floors[k / each] = s->floors[k / each * s->count / kept];
    points[k] = beside(s->goal, s->floors[k / each], offsets[k % each]);
  }
  s->count = kept;
  objective_values(s->goal, s->function, points, kept * each, values);
  for (int k = 0; k < kept * each; ++k) {
    floor_point *f = &s->floors[k / each];
    f->offset = values[k] > f->value ? offsets[k % each] : f->offset;
    f->value = fmax(f->value, values[k]);
  }
}

/* A climb moves along a valley by its polar coordinates, and across it by widths from the floor. Its further coordinate
 * names the floor that it started from. */
static floor_point floor_at(const floor_list *s, const point *free) {
  floor_point f = s->floors[lround(free->at[EXTRA])];
  for (int k = 0; k < 3; ++k) {
    f.where.at[k] = k == f.across ? f.where.at[k] : free->at[k];
  }
  floor_point found = f;
  return descend(s->goal, &found, 2) ? found : f;
}

static point follow(const floor_list *s, const point *free) {
  const floor_point f = floor_at(s, free);
  return beside(s->goal, f, free->at[f.across]);
}

static trial start_on(const floor_list *s, const floor_point *f, double value, double step_across) {
  trial start = {.where.at[EXTRA] = (double)(f - s->floors), .value = value};
  for (int k = 0; k < s->goal->dim; ++k) {
    start.where.at[k] = k == f->across ? f->offset : f->where.at[k];
    start.steps[k] = k == f->across ? step_across : f->spacing[k] / 2;
  }
  return start;
}

static void narrowness(void *work, const point *free, int count, double *values) {
  for (int k = 0; k < count; ++k) {
    values[k] = 1 / floor_at(work, &free[k]).width;
  }
}

static objective objective_along(floor_list *s, objective_function *function, bool in_lanes) {
  return (objective){.dim = s->goal->dim,
                     .reach = {1e9, 1e9, 1e9, MOST_FLOORS},
                     .periodic = true,
                     .in_lanes = in_lanes,
                     .enough = function == narrowness ? 0 : s->goal->enough,
                     .threads = 1,
                     .works = (char *)s,
                     .decide = function};
}

/* Whether a floor is clearly narrower than its neighbours along the valley, if it has any. */
static bool is_waist(const floor_list *s, const floor_point *f) {
  bool waist = f->width > NARROWEST && f->width < 0.9 * f->spacing[f->across];
  for (const floor_point *other = s->floors; waist && other < s->floors + s->count; ++other) {
    bool near = other != f && other->matrix == f->matrix && other->across == f->across &&
                other->where.face == f->where.face && other->where.sign == f->where.sign;
    for (int k = 0; near && k < s->goal->dim; ++k) {
      near = fabs(other->where.at[k] - f->where.at[k]) < 1.5 * f->spacing[k];
    }
    waist = !near || other->width > 0.999 * f->width;
  }
  return waist;
}

static void take_if_higher(const floor_list *s, const point *where, double value, double width, trial *best) {
  if (value > best->value) {
    *best = (trial){.where = search_free_point(s->goal, *where), .value = value};
    for (int axis = 0; axis < s->goal->dim; ++axis) {
      best->steps[axis] = width * point_distance(where);
    }
  }
}

/* A complex determinant vanishes at single points, where a valley closes. The pole there can be too weak to show in
 * the objective at any distance that a search sees, so this follows the width alone. */
static void try_waists(floor_list *s, trial *best) {
  const objective along = objective_along(s, narrowness, false);
  double wider = 0;
  for (int tried = 0; s->goal->dim > 1 && tried < WAISTS && !objective_has_enough(s->goal, best->value); ++tried) {
    const floor_point *next = NULL;
    for (const floor_point *f = s->floors; f < s->floors + s->count; ++f) {
      next = f->width > wider && (!next || f->width < next->width) && is_waist(s, f) ? f : next;
    }
    if (!next) {
      return;
    }
    wider = next->width * (1 + 1e-5); /* beyond its images */
    trial top = start_on(s, next, 1 / next->width, 0);
    top = climb(&along, narrowness, &top, 1, 1e-2);
    if (top.value * next->width > CLOSING) {
      top = climb(&along, narrowness, &top, 1, 1e-8);
      const floor_point f = floor_at(s, &top.where);
      const point where = beside(s->goal, f, 0.05);
      take_if_higher(s, &where, objective_value(s->goal, s->function, where), f.width, best);
    }
  }
}

static void along_valleys(void *work, const point *free, int count, double *values) {
  const floor_list *s = work;
  point points[SAMA_LANES];
  for (int k = 0; k < count; ++k) {
    points[k] = follow(s, &free[k]);
  }
  objective_values(s->goal, s->function, points, count, values);
}

/* The highest floors, but none far below `least`, and one of those that are images of each other. */
static int choose_starts(const floor_list *s, double least, trial starts[CLIMBS]) {
  int count = 0;
  for (double below = INFINITY; count < CLIMBS; ++count) {
    const floor_point *top = NULL;
    for (const floor_point *f = s->floors; f < s->floors + s->count; ++f) {
      top = f->value >= 0.6 * least && (count == 0 || f->value < below) && (!top || f->value > top->value) ? f : top;
    }
    if (!top) {
      break;
    }
    least = fmax(least, top->value);
    below = top->value * (1 - 1e-5);
    starts[count] = start_on(s, top, top->value, 0.5);
  }
  return count;
}

bool valleys_climb(const objective *goal, objective_function *function, double tolerance, trial *best) {
  if (!goal->determinants || goal->determinants->count == 0 || objective_has_enough(goal, best->value)) {
    return true;
  }
  pool memory = {0};
  floor_list *s = TAKE(&memory, floor_list, 1);
  if (!s) {
    return false;
  }
  s->goal = goal;
  s->function = function;
  bool ready = true;
  for (int k = 0; ready && k < 2 * goal->dim * goal->determinants->count; ++k) {
    ready = scan_face(s, k / (2 * goal->dim), k / 2 % goal->dim, k % 2 ? -1 : 1);
  }
  trial starts[CLIMBS];
  if (ready) {
    objective_set_leader(goal, best->value);
    try_waists(s, best);
    s->count = objective_has_enough(goal, best->value) ? 0 : s->count;
    try_floors(s);
  }
  const int count = ready ? choose_starts(s, best->value, starts) : 0;
  if (count > 0) {
    const objective along = objective_along(s, along_valleys, goal->in_lanes && function == objective_quickest(goal));
    const trial top = climb(&along, along_valleys, starts, count, tolerance);
    const point where = follow(s, &top.where);
    take_if_higher(s, &where, top.value, s->floors[lround(top.where.at[EXTRA])].width, best);
  }
  pool_free(&memory);
  return ready;
}
