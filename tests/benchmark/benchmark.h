/* The benchmark's sections. Every figure is a ratio of two times taken in the same run. */
#pragma once

#include "support/command_line.h"

typedef void action(const void *context);

/* Seconds on a clock that only runs forward. */
double now(void);

/* The least time of one call, over at least two calls and a quarter of a second. */
double seconds_of(action *act, const void *context);

/* The same for a quantity of a problem, and for a whole process. */
double seconds_to_find(const sama_problem *problem, const char *name, unsigned flags);
double seconds_to_run(const char *line);

/* The peak resident memory of sama with these arguments; NaN if it fails. */
double peak_kibibytes(const char *arguments);

/* The baseline's time for one frequency: summed symbols, the block, and LAPACKE_zgeev. */
double baseline_seconds(sama_problem problem);

/* Compiling and linking an empty program. */
double empty_program_seconds(void);

/* Generating and compiling a bundled file that was just edited, as the time that a cached run saves. */
double generation_seconds(const char *name, const char *options);

/* Floating-point operations a second on one core, with nothing but fused multiply-adds. */
double peak_arithmetic(void);

/* A row that holds a ratio against its target. */
void print_ratio(const char *what, double ratio, const char *unit, double target, bool at_least);

void bench_screen(void);
void bench_forms(void);
void bench_kernels(void);
void bench_threads(void);
void bench_process(void);
void bench_horizon(void);
void bench_solver(void);
void bench_in_time(void);
void bench_time_methods(void);
void bench_counts(void);
void bench_walls(void);
void bench_petsc(void);
void bench_release(void);
void bench_waiting(void);
void bench_beside_petsc(void);
void bench_slowest(void);
void bench_slowest_in_time(void);
