/* A method as a file for PETSc's -options_file. Comments name what no option selects. */
#pragma once

#include "method/method.h"

#include <stdio.h>

/* Refuses an algorithm that is no KSP with a PC. */
sama_status petsc_admits(const sama_problem *problem, report *trouble);

void petsc_write(FILE *out, const method *m);
