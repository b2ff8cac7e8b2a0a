/* Time schemes. A scheme turns B u' + A u into K = a B + b A, where a and b are power series in the time
 * shift z. With several stages their coefficients are small matrices. */
#pragma once

#include "base/report.h"
#include "method/schemes/family.h"

typedef struct time_rule {
  time_choice choice;
  int steps, stages; /* both 1 for a steady problem */
  int terms;         /* of the series, as far as the steps reach */
  int start_steps;   /* the first steps, which a multistep scheme cannot take at its full order */
  double scale;      /* tau, or tau^alpha */
  double tau;
  double shift; /* |a / b| at z = 0 */
  double nodes[MOST_STAGES];
} time_rule;

#define AT_ZERO CMPLX(-INFINITY, 0) /* log z for z = 0 */

/* The kernel has the tableau of its file, if that has one. */
sama_status time_choose(const char *text, const sama_kernel *kernel, time_choice *choice, report *trouble);

/* The names of the schemes in turn, with ':' after those that take an argument; NULL past the last. */
const char *time_scheme_name(int index);

/* The text that chooses this scheme. */
void time_describe(const time_choice *choice, char text[48]);

bool time_is_steady(const time_choice *choice);

static inline bool time_is_exponential(const time_choice *choice) { return !choice->scheme->family; }
static inline bool time_is_one_step(const time_choice *choice) { return choice->scheme->differences == 1; }
static inline bool time_is_bdf2(const time_choice *choice) { return choice->scheme->differences == 2; }
static inline bool time_is_imex(const time_choice *choice) { return choice->explicit_tableau; }
static inline bool time_is_semi_lagrangian(const time_choice *choice) { return choice->scheme->moves != ON_THE_GRID; }
static inline bool time_is_corrected(const time_choice *choice) { return choice->scheme->moves == CORRECTED; }

/* Whether it is Radau IIA, which is discontinuous Galerkin in time; backward Euler is the first of those. */
bool time_is_galerkin(const time_choice *choice);

/* Whether it is not known to be A-stable. */
bool time_may_be_unstable(const time_choice *choice);

/* Whether it has the series a and b. A rule of any other has those of backward Euler. */
bool time_has_series(const time_choice *choice);

/* The rows of Butcher's A, and then b, for a one-step scheme. Returns the stages; 0 for the exponential. */
int time_tableau(const time_choice *choice, double *tableau);

/* lambda h^2 for a time step tau. */
double time_scale(const time_choice *choice, double tau);

void time_rule_start(time_rule *rule, const time_choice *choice, double scale, int steps);

/* The coefficients of z^term, as matrices over the stages in row order. */
void time_term(const time_rule *rule, int term, double *a, double *b);

/* The series at z = exp(log_z), in the closed unit disc. */
void time_at(const time_rule *rule, cdouble log_z, time_pairs *pairs);

/* The log z at which the projectors give the first term. A repeated eigenvalue of the stages has none at z = 0. */
cdouble time_first_point(const time_rule *rule);

/* 1 / |z| for the smallest z at which a(z) / b(z) is `ratio`, if that lies inside the unit disc; else at most 1. */
double time_instability(const time_rule *rule, cdouble ratio);
