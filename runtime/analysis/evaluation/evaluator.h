/* A plan with an objective on it, and the memory of the threads that evaluate it. */
#pragma once

#include "analysis/evaluation/deep.h"
#include "numerics/linear/arnoldi.h"
#include "numerics/linear/dense.h"
#include "numerics/search/confirm.h"
#include "numerics/search/samples.h"

/* More ways to be plain, beside those of a plan. */
enum {
  EVALUATOR_UNSCREENED = 4,
  EVALUATOR_UNSYMMETRIC = 8,
  EVALUATOR_UNBOUNDED = 128, /* the screen goes without its first, cheaper test */
  EVALUATOR_SERIES = 1024,   /* not a way: a deep cycle runs over all steps */
  EVALUATOR_PLAIN = PLAN_GENERAL | PLAN_SUMMED | EVALUATOR_UNSCREENED | EVALUATOR_UNSYMMETRIC
};

typedef struct evaluator evaluator;

/* What a thread needs to build blocks and take them apart. */
typedef struct evaluator_work {
  sama_waves at;
  block_work blocks;
  const evaluator *evaluator;
  dense_work dense;
  arnoldi_work arnoldi;
  deep_work deep;           /* for a plan that is only applied */
  const precision *precise; /* or NULL: the block is from the precise route */
  struct rates_work *rates;
  struct line_work *lines;
} evaluator_work;

/* The objective's value from the block of one lane. */
typedef double reduction(evaluator_work *work, int lane);

struct evaluator {
  plan plan, plain; /* the second is that of precise.h */
  objective goal;
  unsigned flags;
  time_pairs first_step;
  reduction *reduce;
  double circle_scale; /* not 0: the extra coordinate runs round |z| = 1 */
  bool self_adjoint;
  evaluator *poles; /* of the same cycle, for a rate */
  int exponent;     /* the k of rate_k */
  double accuracy;  /* of a rate, where it can be chosen */
  double leader;    /* see objective */
  double unit;      /* that a reduction may measure in */
  pool memory;
};

/* Makes the plan, the box and the threads' memory, of which each may take `extra_bytes` more.
 * The objective is `reduce` at z = 0. Close the evaluator also after a failure. */
sama_status evaluator_open(evaluator *s, const method *m, plan_kind kind, int level, unsigned flags, reduction *reduce,
                           double extra_bytes, report *trouble);

void evaluator_close(evaluator *s);

static inline evaluator_work *evaluator_thread(const evaluator *s, int thread) {
  return objective_work(&s->goal, thread);
}

/* Sets the frequencies of all lanes; those past `count` repeat the last. */
void evaluator_aim(evaluator_work *work, const point *points, int count);

/* Sets a and b of all lanes for one stage of the time scheme. */
void evaluator_set_time(evaluator_work *work, const point *points, int count, int stage);

/* The largest value that `values_of` gives over the stages. */
void evaluator_over_stages(evaluator_work *work, const point *points, int count, double *values,
                           void (*values_of)(evaluator_work *work, int count, double *values));

/* The objective that reduces each block. */
objective_function evaluator_decide;

/* One lane's block as work->dense.matrix, and for a self-adjoint cycle K as work->dense.other. */
void evaluator_unpack(evaluator_work *work, int lane);

/* The eigenvalues of one lane's block, in work->dense.values; false at a singular frequency. */
bool evaluator_eigenvalues(evaluator_work *work, int lane);

/* One of those, or with `shifted` of I - T, also for a deep cycle. That leaves out what the origin's null space adds.
 * NaN at a singular frequency. */
cdouble evaluator_extreme(evaluator_work *work, int lane, bool shifted, extreme which);

/* Refuses more memory for one thread than there is. */
sama_status evaluator_admits_bytes(double bytes, report *trouble);

/* Refuses more frequencies than any run could finish, and a grid that is not made of whole periods. */
sama_status evaluator_admits_frequencies(const frequency_set *set, const int period[3], report *trouble);

/* The method's samples, or the frequencies of its periodic grid. */
sama_status evaluator_grid(const evaluator *s, sample_grid *grid, report *trouble);

/* The low frequency of which the method's one frequency is a harmonic. */
point evaluator_given_point(const evaluator *s);

/* The supremum, or the maximum over the frequencies that the method asks for. These confirm what they find. */
sama_status evaluator_maximum(const evaluator *s, maximum *result, report *trouble);

sama_status evaluator_value(const evaluator *s, point where, maximum *result, report *trouble);

/* The supremum in any case. */
sama_status evaluator_supremum(const evaluator *s, maximum *result, report *trouble);
