"""Times LFA Lab on the paper's problem at lambda = 1: prints the seconds and rho for DIM and SAMPLES."""
import itertools
import math
import sys
import time

import numpy

numpy.int = int  # LFA Lab still uses this alias
import lfa_lab  # noqa: E402
import lfa_lab.util  # noqa: E402

start_grid = lfa_lab.util.ShiftedGrid.__init__
lfa_lab.util.ShiftedGrid.__init__ = lambda self, shift, shape: start_grid(
    self, numpy.array(shift, int), numpy.array(shape, int))

dim, samples = int(sys.argv[1]), int(sys.argv[2])
MASS, SECOND = {-1: 1 / 6, 0: 4 / 6, 1: 1 / 6}, {-1: -1, 0: 2, 1: -1}


def system(grid, h):
    """B / tau + A / 2 with the rows divided by h^d, for tau = 1 and a fine h of 1."""
    def weight(offset):
        return math.prod(MASS[k] for k in offset) * (1 + sum(SECOND[k] / MASS[k] for k in offset) / (2 * h * h))
    offsets = itertools.product((-1, 0, 1), repeat=dim)
    return lfa_lab.operator.from_stencil([(offset, weight(offset)) for offset in offsets], grid)


fine = lfa_lab.Grid(dim, [1.0] * dim)
coarse = fine.coarse((2,) * dim)
K = system(fine, 1)
sweep = lfa_lab.gs_lex(K)
correction = lfa_lab.coarse_grid_correction(
    operator=K, coarse_operator=system(coarse, 2),
    interpolation=lfa_lab.gallery.ml_interpolation(fine, coarse),
    restriction=lfa_lab.gallery.fw_restriction(fine, coarse))
cycle = sweep * correction * sweep

best = math.inf
for _ in range(3):
    before = time.perf_counter()
    rho = cycle.symbol(desired_resolution=(2 * samples,) * dim).spectral_radius()
    best = min(best, time.perf_counter() - before)
print(best, rho)
