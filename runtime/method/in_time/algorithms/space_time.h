/* Multigrid on OWN u_n + EARLIER u_(n-1) = f_n, whose sweeps are Jacobi across the steps. */
#pragma once

#include "method/in_time/time_cycle.h"

void space_time_write(time_cycle *t);
