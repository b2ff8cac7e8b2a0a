/* The extremes of a spectrum over all frequencies, and their ratios. */
#pragma once

#include "analysis/evaluation/evaluator.h"

/* The least |det K| over the high frequencies, over the greatest over all. */
sama_status ratio_ellipticity(const method *m, unsigned flags, maximum *result, report *notes);

/* The condition number of I - T, the system after preconditioning with one cycle. */
sama_status ratio_condition(const method *m, unsigned flags, maximum *result, report *notes);

/* The ratio of the extreme moduli of the eigenvalues of I - T, for any cycle. */
sama_status ratio_kappa(const method *m, unsigned flags, maximum *result, report *notes);

/* The least or the greatest real part of one. */
sama_status spectrum_end(const method *m, bool greatest, unsigned flags, maximum *result, report *notes);
