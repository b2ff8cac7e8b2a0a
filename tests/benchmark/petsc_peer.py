"""Prints the iterations that PETSc takes on Poisson's equation, for DIM, CELLS and a file of its options.

With `elements` after those it takes multilinear elements. After the count come the seconds of the set-up and the solve,
without the assembly, and the KiB that PETSc then holds.
"""
import functools
import glob
import sys
import time

import numpy
import scipy.sparse

sys.path += glob.glob("/usr/lib/petscdir/petsc*/*-real/lib/python3/dist-packages")  # where Debian has it
import petsc4py  # noqa: E402

dim, cells = int(sys.argv[1]), int(sys.argv[2])
petsc4py.init(["peer", "-options_file", sys.argv[3], "-options_left"])
from petsc4py import PETSc  # noqa: E402

kron = functools.partial(scipy.sparse.kron, format="csr")


def resident():
    return next(int(line.split()[1]) for line in open("/proc/self/status") if line.startswith("VmRSS"))


def matrix(rows):
    rows = scipy.sparse.csr_matrix(rows)
    rows.eliminate_zeros()
    return PETSc.Mat().createAIJ(size=rows.shape, csr=(rows.indptr, rows.indices, rows.data))


def laplacian(count):
    """Its rows are multiplied by the cell's volume."""
    second = scipy.sparse.diags([-1, 2, -1], [-1, 0, 1], (count - 1, count - 1))
    mass = abs(second) / 6 + scipy.sparse.eye(count - 1) / 3 if sys.argv[4:] else scipy.sparse.eye(count - 1)
    parts = (functools.reduce(kron, [second if k == axis else mass for k in range(dim)]) for axis in range(dim))
    total = sum(parts)
    total.data[abs(total.data) < 1e-14] = 0
    return matrix(total * float(count) ** (2 - dim))


def interpolation(count):
    line = scipy.sparse.diags([0.5, 1, 0.5], [-1, 0, 1], (count - 1, count - 1)).tocsc()[:, 1::2]
    return matrix(functools.reduce(kron, [line] * dim))


before = resident()
operator = laplacian(cells)
solver = PETSc.KSP().create()
solver.setOperators(operator)
solver.setFromOptions()
cycle = solver.getPC()
levels = cycle.getMGLevels() if cycle.getType() == "mg" else 1
for level in range(1, levels):
    count = cells >> (levels - 1 - level)
    cycle.setMGInterpolation(level, interpolation(count))
    if not PETSc.Options().hasName("pc_mg_galerkin"):
        coarse = laplacian(count // 2)
        cycle.getMGSmootherDown(level - 1).setOperators(coarse)

solution, right = operator.createVecs()
solution.setArray(numpy.random.default_rng(1).uniform(-0.5, 0.5, solution.getSize()))
operator.mult(solution, right)
solution.zeroEntries()
start = time.perf_counter()
solver.solve(right, solution)
print(solver.getIterationNumber() if solver.getConvergedReason() > 0 else "inf", time.perf_counter() - start,
      resident() - before)
