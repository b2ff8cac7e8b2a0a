/* The report. */
#pragma once

#include "jobs/cases/scan.h"

/* One HTML page that needs nothing else; or a PDF of its verdict and figures, without the formulas and the table. */
sama_status page_write(FILE *out, scan *s, bool as_pdf, report *trouble);
