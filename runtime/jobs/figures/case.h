/* Figures of one row of a scan. */
#pragma once

#include "jobs/cases/scan.h"
#include "jobs/figures/style.h"

/* The quantity that a map shows in place of number `which` of the scan. */
quantity draw_mapped(const scan *s, int which);

/* A quantity over the frequency box, with a star at its maximum, which goes to *worst. It has no panel where all axes
 * have walls. */
sama_status draw_frequencies(scan *s, int row, const quantity *shown, maximum *worst, figure *f, report *trouble);

/* The smoother's symbol, with a star at a frequency unless that is NULL. */
sama_status draw_smoother(scan *s, int row, const maximum *roughest, figure *f, report *trouble);

/* The eigenvalues of the cycle T, or of the preconditioned operator I - T. */
sama_status draw_spectrum(scan *s, int row, bool preconditioned, figure *f, report *trouble);

/* Where time is coarsened: the factor over the plane of tau times the eigenvalue, with the problem's spectrum on it. */
sama_status draw_plane(scan *s, int row, figure *f, report *trouble);
