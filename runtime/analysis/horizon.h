/* What happens within a finite number of cycles: rate_k, the k-th root of the norm of T^k. */
#ifndef SAMA_ANALYSIS_HORIZON_H
#define SAMA_ANALYSIS_HORIZON_H

#include "analysis/study.h"

enum { MOST_CYCLES = 1000000 };

/* A study of rate_k. Close it with horizon_close, also after a failure. */
sama_status horizon_open(study *s, const method *m, int exponent, unsigned flags, report *trouble);
void horizon_close(study *s);

/* The study's maximum, with a note if rounding leaves it in doubt. */
sama_status horizon_maximum(const study *s, maximum *result, report *notes);

/* The least number of cycles that reduces every error by `tolerance`, given the cycle's spectral radius. */
sama_status horizon_cycles(study *s, const maximum *rho, double tolerance, maximum *result, report *notes);

#endif
