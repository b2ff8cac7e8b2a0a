/* --pivot and --digits. */
#pragma once

#include "jobs/cases/cases.h"

/* Gives the results the style that the arguments ask for. A pivot needs the results' columns. */
sama_status style_read(case_list *c, results *s, report *trouble);
