/* The report. */
#ifndef SAMA_DRAWING_PAGE_H
#define SAMA_DRAWING_PAGE_H

#include "jobs/cases/scan.h"

/* One HTML page that needs nothing else; or a PDF of its verdict and figures, without the formulas and the table. */
sama_status page_write(FILE *out, survey *s, bool as_pdf, report *trouble);

#endif
