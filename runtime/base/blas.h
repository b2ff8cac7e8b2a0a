/* Terms with the BLAS, which belongs to the host. sama calls it from threads of its own, so OpenBLAS must not start
 * more for as long as sama works. Another BLAS is left as it is. */
#pragma once

#include <stdbool.h>

/* Holds OpenBLAS to one thread. Returns what blas_leave, on the same thread, needs to undo that. */
int blas_enter(void);
void blas_leave(int token);

/* For a thread that only ever works for sama. */
void blas_join(void);

/* Ends the threads that OpenBLAS started when it was loaded, for a program that has no other use for them. */
void blas_retire_threads(void);

/* How many of `wanted` threads can call the BLAS; it is 0 if a limit on the address space leaves room for none. */
int blas_threads_that_fit(int wanted);
