/* A scheme of one step along a time line that stays in registers. */
#pragma once

#include "base/vector.h"
#include "solver/grid/series.h"

enum { TILE = 4 /* vectors of a line that are summed at once */, DOUBLINGS = WIDTH == 8 ? 3 : WIDTH / 2 };

/* The weights of the mass and the stiffness in the two terms. */
typedef struct terms {
  double a[2], b[2];
} terms;

SPECIALIZED terms terms_of(const time_series *series, double weight) {
  const bool two = series->terms > 1;
  return (terms){{weight * series->a[0], two ? weight * series->a[1] : 0},
                 {weight * series->b[0], two ? weight * series->b[1] : 0}};
}

/* base + both terms. `handed_on` is the second term of the vector before, and then of this one. */
SPECIALIZED vec add_terms(vec base, const terms *t, vec mass, vec stiffness, vec *handed_on) {
  const vec before = *handed_on;
  *handed_on = t->a[1] * mass + t->b[1] * stiffness;
  return base + t->a[0] * mass + t->b[0] * stiffness + shift_in(before, *handed_on);
}

/* x = r / (1 - c z), as (1 + c z) (1 + c^2 z^2) .. r / (1 - c^WIDTH z^WIDTH). The last factor stays within each lane.
 */
typedef struct line_recurrence {
  double scale; /* by which r must have been multiplied */
  double powers[DOUBLINGS + 1];
} line_recurrence;

SPECIALIZED line_recurrence recurrence_of(const line_inverse *inverse, double weight) {
  line_recurrence r = {weight * inverse->response[SAMA_LANES], {inverse->carries[0][0]}};
  UNROLLED for (int k = 0; k < DOUBLINGS; ++k) { r.powers[k + 1] = r.powers[k] * r.powers[k]; }
  return r;
}

/* `earlier` has what each factor met in the vector before. */
SPECIALIZED vec recur(const line_recurrence *r, vec x, vec earlier[DOUBLINGS + 1]) {
  UNROLLED for (int k = 0; k < DOUBLINGS; ++k) {
    const vec before = earlier[k];
    earlier[k] = x;
    if (k == 0) {
      x += r->powers[k] * shift_in(before, x);
    } else {
      x += r->powers[k] * shift_in_several(before, x, 1 << k);
    }
  }
  return earlier[DOUBLINGS] = x + r->powers[DOUBLINGS] * earlier[DOUBLINGS];
}
