/* The figure of what tune minimized. */
#pragma once

#include "jobs/figures/style.h"
#include "jobs/tuning/tuning.h"

/* The worst case around the best values. */
sama_status draw_tuning(tuning *t, figure *f, report *trouble);
