/* A plan with an objective on it, and the memory of the threads that evaluate it. */
#ifndef SAMA_STUDIES_STUDY_H
#define SAMA_STUDIES_STUDY_H

#include "analysis/harmonics/block.h"
#include "numerics/linear/arnoldi.h"
#include "numerics/linear/dense.h"
#include "numerics/search/confirm.h"
#include "numerics/search/samples.h"

/* More ways to be plain, beside those of a plan. */
enum {
  STUDY_UNSCREENED = 4,
  STUDY_UNSYMMETRIC = 8,
  STUDY_UNBOUNDED = 128, /* the screen goes without its first, cheaper test */
  STUDY_PLAIN = PLAN_GENERAL | PLAN_SUMMED | STUDY_UNSCREENED | STUDY_UNSYMMETRIC
};

typedef struct study study;

/* What a thread needs to build blocks and take them apart. */
typedef struct study_work {
  sama_waves at;
  block_work blocks;
  const study *study;
  dense_work dense;
  arnoldi_work arnoldi;
  const precision *precise; /* or NULL: the block is from the precise route */
  struct horizon_work *horizon;
  struct line_work *lines;
} study_work;

/* The objective's value from the block of one lane. */
typedef double reduction(study_work *work, int lane);

struct study {
  plan plan, plain; /* the second is that of precise.h */
  objective goal;
  unsigned flags;
  time_pairs first_step;
  reduction *reduce;
  double circle_scale; /* not 0: the extra coordinate runs round |z| = 1 */
  bool self_adjoint;
  study *poles;    /* of the same cycle, for a rate */
  int exponent;    /* the k of rate_k */
  double accuracy; /* of a rate, where it can be chosen */
  double leader;   /* see objective */
  double unit;     /* that a reduction may measure in */
  pool memory;
};

/* Makes the plan, the box and the threads' memory, of which each may take `extra_bytes` more.
 * The objective is `reduce` at z = 0. Close the study also after a failure. */
sama_status study_open(study *s, const method *m, plan_kind kind, int level, unsigned flags, reduction *reduce,
                       double extra_bytes, report *trouble);

void study_close(study *s);

static inline study_work *study_thread(const study *s, int thread) { return objective_work(&s->goal, thread); }

/* Sets the frequencies of all lanes; those past `count` repeat the last. */
void study_aim(study_work *work, const point *points, int count);

/* Sets a and b of all lanes for one stage of the time scheme. */
void study_set_time(study_work *work, const point *points, int count, int stage);

/* The largest value that `values_of` gives over the stages. */
void study_over_stages(study_work *work, const point *points, int count, double *values,
                       void (*values_of)(study_work *work, int count, double *values));

/* The objective that reduces each block. */
objective_function study_decide;

/* One lane's block as work->dense.matrix, and for a self-adjoint cycle K as work->dense.other. */
void study_unpack(study_work *work, int lane);

/* The eigenvalues of one lane's block, in work->dense.values; false at a singular frequency. */
bool study_eigenvalues(study_work *work, int lane);

/* Refuses more memory for one thread than there is. */
sama_status study_admits_bytes(double bytes, report *trouble);

/* Refuses more frequencies than any run could finish, and a grid that is not made of whole periods. */
sama_status study_admits_frequencies(const frequency_set *set, const int period[3], report *trouble);

/* The method's samples, or the frequencies of its periodic grid. */
sama_status study_grid(const study *s, sample_grid *grid, report *trouble);

/* The low frequency of which the method's one frequency is a harmonic. */
point study_given_point(const study *s);

/* The supremum, or the maximum over the frequencies that the method asks for. These confirm what they find. */
sama_status study_maximum(const study *s, maximum *result, report *trouble);

sama_status study_value(const study *s, point where, maximum *result, report *trouble);

/* The supremum in any case. */
sama_status study_supremum(const study *s, maximum *result, report *trouble);

/* Whether the cycle is self-adjoint in the inner product of K at z = 0; if not, `why` says so. */
bool cycle_is_self_adjoint(const method *m, report *why);

#endif
