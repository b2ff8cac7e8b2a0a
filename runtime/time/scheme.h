/* Time schemes. A scheme turns B u' + A u into K = a B + b A, where a and b are power series in the time
 * shift z. With several stages their coefficients are small matrices. */
#ifndef SAMA_TIME_SCHEME_H
#define SAMA_TIME_SCHEME_H

#include "base/numeric.h"
#include "base/report.h"

#include <stdbool.h>

enum { MOST_STAGES = 3, STAGE_ENTRIES = MOST_STAGES * MOST_STAGES };

typedef struct time_choice {
  const struct time_scheme *scheme;
  double argument;
} time_choice;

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

/* The pairs (a, b) at one z, after diagonalizing the stages. */
typedef struct time_pairs {
  cdouble a[MOST_STAGES], b;
  cdouble projectors[MOST_STAGES][STAGE_ENTRIES]; /* a(z) is the sum of a[k] projectors[k] */
} time_pairs;

#define AT_ZERO CMPLX(-INFINITY, 0) /* log z for z = 0 */

sama_status time_choose(const char *text, time_choice *choice, report *trouble);

/* The names of the schemes in turn, with ':' after those that take an argument; NULL past the last. */
const char *time_scheme_name(int index);

/* The text that chooses this scheme. */
void time_describe(const time_choice *choice, char text[48]);

bool time_is_steady(const time_choice *choice);

/* lambda h^2 for a time step tau. */
double time_scale(const time_choice *choice, double tau);

void time_rule_start(time_rule *rule, const time_choice *choice, double scale, int steps);

/* The coefficients of z^term, as matrices over the stages in row order. */
void time_term(const time_rule *rule, int term, double *a, double *b);

/* The series at z = exp(log_z), in the closed unit disc. */
void time_at(const time_rule *rule, cdouble log_z, time_pairs *pairs);

/* 1 / |z| for the smallest z at which a(z) / b(z) is `ratio`, if that lies inside the unit disc; else at most 1. */
double time_instability(const time_rule *rule, cdouble ratio);

#endif
