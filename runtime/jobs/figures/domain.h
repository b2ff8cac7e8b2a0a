/* Figures over the domain, for one row of a scan. Each adds its panels to a figure, and none where it has no meaning.
 */
#pragma once

#include "jobs/cases/scan.h"
#include "jobs/figures/style.h"

/* The slowest error across each exact axis. */
sama_status draw_slowest_error(scan *s, int row, figure *f, report *trouble);

/* The factor of the interior with the weights frozen at each place; in 3D, on the plane through the worst. */
sama_status draw_local_factor(scan *s, int row, const quantity *shown, figure *f, report *trouble);
