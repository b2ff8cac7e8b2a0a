/* A quantity between walls as a function of the frequency along the open axes, and its maximum. */
#pragma once

#include "analysis/evaluation/evaluator.h"
#include "analysis/walls/norms.h"
#include "analysis/walls/spectrum.h"

typedef enum walled_goal { OF_SPECTRUM, OF_RATE, OF_TYPICAL } walled_goal;

typedef struct walled_work {
  struct walled_search *search;
  walled_space *space;
  spectrum_work spectrum;
  norm_work norms;
  double doubt; /* relative: the largest of a typical rate so far */
} walled_work;

typedef struct walled_search {
  evaluator evaluator; /* only its objective, its exponent, its leader and its memory are used */
  const method *method;
  bloch_cell cell;
  walled_goal goal;
  int axes[3];         /* the open ones, which a point lists */
  double circle_scale; /* not 0: z runs round the unit circle */
  double circle_reach;
  walled_space **spaces;
  eigenpair pair; /* of the last maximum of a spectrum */
  bool misled;    /* its search saw more than was confirmed */
} walled_search;

/* It may not move. Close it also after a failure. */
sama_status walled_open(walled_search *s, const method *m, walled_maker *make, walled_use use, walled_goal goal,
                        report *trouble);
void walled_close(walled_search *s);

static inline walled_work *walled_thread(const walled_search *s, int thread) {
  return objective_work(&s->evaluator.goal, thread);
}

/* Chooses the eigenvalue of a spectrum; at first it is the largest of T. */
void walled_choose(walled_search *s, bool shifted, extreme which);

/* Lets z run round the unit circle, in place of z = 0. A note says if it must keep far inside. */
void walled_use_circle(walled_search *s, report *notes);

/* The aim at a point that lists the open axes. */
walled_aim walled_aim_at(const walled_search *s, const point *where, int stage);

/* The method's one frequency. */
point walled_given_point(const walled_search *s);

/* Over the frequencies that the method asks for. Of a spectrum, it is the extreme's merit; of a typical rate, the mean.
 */
sama_status walled_maximum(walled_search *s, maximum *result, report *trouble);
