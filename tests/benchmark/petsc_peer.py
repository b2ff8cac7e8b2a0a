"""Prints the iterations that PETSc takes on Poisson's equation, for DIM, CELLS and a file of its options."""
import functools
import glob
import sys

import numpy
import scipy.sparse

sys.path += glob.glob("/usr/lib/petscdir/petsc*/*-real/lib/python3/dist-packages")  # where Debian has it
import petsc4py  # noqa: E402

dim, cells = int(sys.argv[1]), int(sys.argv[2])
petsc4py.init(["peer", "-options_file", sys.argv[3], "-options_left"])
from petsc4py import PETSc  # noqa: E402


def matrix(rows):
    rows = scipy.sparse.csr_matrix(rows)
    rows.eliminate_zeros()
    return PETSc.Mat().createAIJ(size=rows.shape, csr=(rows.indptr, rows.indices, rows.data))


def laplacian(count):
    """Its rows are multiplied by the cell's volume."""
    second = scipy.sparse.diags([-1, 2, -1], [-1, 0, 1], (count - 1, count - 1))
    return matrix(functools.reduce(scipy.sparse.kronsum, [second] * dim) * float(count) ** (2 - dim))


def interpolation(count):
    line = scipy.sparse.diags([0.5, 1, 0.5], [-1, 0, 1], (count - 1, count - 1)).tocsc()[:, 1::2]
    return matrix(functools.reduce(scipy.sparse.kron, [line] * dim))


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
solver.solve(right, solution)
print(solver.getIterationNumber() if solver.getConvergedReason() > 0 else "inf")
