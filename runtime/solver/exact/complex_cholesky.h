/* A = L L^T for a complex matrix that is symmetric and not Hermitian, as a complex shift of a definite one is. CHOLMOD
 * finds the supernodes, but has no such factors; UMFPACK's take twice the work and the memory. */
#pragma once

#include "base/numeric.h"
#include "base/pool.h"

#include <cholmod.h>

/* The values of L, laid out as CHOLMOD would for its supernodal analysis of A. The columns of A are whole. There is no
 * pivoting, so it is NULL where L grows too much for that, or memory runs out. */
cdouble *complex_cholesky(const cholmod_sparse *a, const cholmod_factor *supernodes, pool *memory);
