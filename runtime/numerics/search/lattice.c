#include "numerics/search/lattice.h"

#include "base/numeric.h"

#include <stdlib.h>

enum { IN_HOLE = -1, UNKNOWN = -2, THINNING = 7, MOST_IMAGES = 9 };

/* A node, counted from the origin. */
typedef struct place {
  int at[COORDINATES];
} place;

static place place_of(const lattice *l, int flat) {
  place p;
  for (int k = 0; k < COORDINATES; ++k) {
    p.at[k] = flat % l->nodes[k] - l->nodes[k] / 2;
    flat /= l->nodes[k];
  }
  return p;
}

static int flat_of(const lattice *l, const place *p) {
  int flat = 0;
  for (int k = COORDINATES - 1; k >= 0; --k) {
    flat = flat * l->nodes[k] + p->at[k] + l->nodes[k] / 2;
  }
  return flat;
}

static point point_of(const lattice *l, const place *p) {
  point where;
  for (int k = 0; k < COORDINATES; ++k) {
    where.at[k] = p->at[k] ? 2 * p->at[k] * (l->reach[k] / (l->nodes[k] - 1)) : 0;
  }
  return where;
}

/* The images under single symmetries; those of these images make up the rest. */
static int find_images(const lattice *l, const objective *goal, const place *p, int images[MOST_IMAGES]) {
  int count = 0;
  for (int axis = 0; axis < goal->dim; ++axis) {
    place image = *p;
    if (goal->mirrored[axis] || (l->wraps && abs(p->at[axis]) == l->nodes[axis] / 2)) {
      image.at[axis] = -p->at[axis];
      images[count++] = flat_of(l, &image);
    }
    if (goal->ordered[axis]) {
      image.at[axis] = p->at[axis + 1];
      image.at[axis + 1] = p->at[axis];
      images[count++] = flat_of(l, &image);
    }
  }
  if (goal->reversible) {
    images[count++] = l->count - 1 - flat_of(l, p);
  }
  return count;
}

static void claim_images(lattice *l, const objective *goal, int flat, const place *p, int original) {
  int images[MOST_IMAGES];
  l->originals[flat] = original;
  for (int k = find_images(l, goal, p, images) - 1; k >= 0; --k) {
    if (l->originals[images[k]] == UNKNOWN) {
      const place image = place_of(l, images[k]);
      claim_images(l, goal, images[k], &image, original);
    }
  }
}

bool lattice_start(lattice *l, const objective *goal, int intervals, int extra_intervals, double scale, pool *memory) {
  *l = (lattice){.wraps = goal->periodic && scale == 1, .count = 1};
  for (int k = 0; k < COORDINATES; ++k) {
    l->nodes[k] = goal->reach[k] > 0 ? 1 + (k == EXTRA ? extra_intervals : intervals) : 1;
    l->reach[k] = goal->reach[k] * (k == EXTRA ? 1 : scale);
    l->count *= l->nodes[k];
  }
  l->originals = TAKE(memory, int, l->count);
  l->values = TAKE(memory, double, l->count);
  for (int flat = 0; !memory->failed && flat < l->count; ++flat) {
    l->values[flat] = l->originals[flat] = UNKNOWN;
  }
  for (int flat = 0; !memory->failed && flat < l->count; ++flat) {
    if (l->originals[flat] == UNKNOWN) {
      const place p = place_of(l, flat);
      const point where = point_of(l, &p);
      if (objective_needs(goal, &where)) {
        claim_images(l, goal, flat, &p, point_is_origin(&where) && goal->hole > 0 ? IN_HOLE : flat);
      }
    }
  }
  return !memory->failed;
}

trial lattice_node(const lattice *l, int flat) {
  const place p = place_of(l, flat);
  trial node = {.where = point_of(l, &p), .value = l->values[flat]};
  for (int k = 0; k < COORDINATES; ++k) {
    node.steps[k] = l->nodes[k] > 1 ? l->reach[k] / (l->nodes[k] - 1) : 0; /* half of the spacing */
  }
  return node;
}

/* Where the objective wants a leader, some nodes from all over the lattice go first. */
bool lattice_evaluate(lattice *l, const objective *goal, objective_function *function, double *leader, pool *memory) {
  int *originals = TAKE(memory, int, l->count), *flats = TAKE(memory, int, l->count), total = 0;
  for (int flat = 0; !memory->failed && flat < l->count; ++flat) {
    originals[total] = flat;
    total += l->originals[flat] == flat;
  }
  point *points = TAKE(memory, point, total);
  double *values = TAKE(memory, double, total);
  if (memory->failed) {
    return false;
  }
  for (int stride = goal->leader && total > SAMA_LANES * THINNING ? THINNING : 1; stride > 0; stride /= THINNING) {
    int count = 0;
    for (int k = 0; k < total; k += stride) {
      if (l->values[originals[k]] == UNKNOWN) {
        flats[count] = originals[k];
        points[count++] = search_point(goal, lattice_node(l, originals[k]).where);
      }
    }
    objective_set_leader(goal, *leader);
    objective_values(goal, function, points, count, values);
    for (int k = 0; k < count; ++k) {
      *leader = fmax(*leader, l->values[flats[k]] = values[k]);
    }
  }
  for (int flat = 0; flat < l->count; ++flat) {
    l->values[flat] = l->originals[flat] < 0 ? IN_HOLE : l->values[l->originals[flat]];
  }
  return true;
}

trial lattice_best(const lattice *l) {
  int best = 0;
  for (int flat = 1; flat < l->count; ++flat) {
    best = l->values[flat] > l->values[best] ? flat : best;
  }
  return lattice_node(l, l->originals[best]);
}

double lattice_least(const lattice *l) {
  double least = INFINITY;
  for (int flat = 0; flat < l->count; ++flat) {
    least = l->values[flat] >= 0 && l->values[flat] < least ? l->values[flat] : least;
  }
  return least;
}

bool lattice_is_summit(const lattice *l, int flat) {
  if (l->originals[flat] != flat) {
    return false;
  }
  const place p = place_of(l, flat);
  for (int k = 0, stride = 1; k < COORDINATES; stride *= l->nodes[k++]) {
    for (int side = -1; side <= 1 && l->nodes[k] > 1; side += 2) {
      const bool on_face = side * p.at[k] == l->nodes[k] / 2;
      const int move = !on_face ? side : l->wraps && k != EXTRA ? side * (2 - l->nodes[k]) : 0;
      if (l->values[flat + move * stride] > l->values[flat]) {
        return false;
      }
    }
  }
  return true;
}
