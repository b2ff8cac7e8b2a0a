"""The rows that DOLFINx assembles in the interior of a small grid are sama's stencil."""

import unittest

import numpy
import scipy.linalg
import scipy.sparse
import ufl
from dolfinx import fem, mesh
from mpi4py import MPI
from ufl import avg, div, dot, dS, dx, grad, inner, jump, sym

import sama

CELLS, THETA = 6, numpy.array([0.7, -1.9])


def matrix(form):
    own = fem.assemble_matrix(fem.form(form))
    return scipy.sparse.csr_matrix((own.data, own.indices, own.indptr)).toarray()


def places(space):
    """In cells. A discontinuous unknown is moved a little into its element."""
    x = space.tabulate_dof_coordinates()[:, :2] * CELLS
    if space.ufl_element().family() in ("Discontinuous Lagrange", "DQ"):
        for cell in range(space.dofmap.list.num_nodes):
            own = space.dofmap.cell_dofs(cell)
            x[own] += 0.01 * (x[own].mean(axis=0) - x[own])
    return numpy.round(x, 6)


def symbol(space, form):
    """From the rows of one cell in the middle."""
    x = places(space)
    cells = numpy.floor(x).astype(int) - CELLS // 2
    kinds = numpy.unique(numpy.round(x % 1, 5), axis=0, return_inverse=True)[1].ravel()
    wave = numpy.eye(kinds.max() + 1)[kinds] * numpy.exp(1j * cells @ THETA)[:, None]
    rows = numpy.eye(kinds.max() + 1)[kinds] * (cells == 0).all(axis=1)[:, None]
    return rows.T @ matrix(form) @ wave


class Interior(unittest.TestCase):
    def test_the_weights_of_scalar_elements(self):
        for kind in (mesh.CellType.triangle, mesh.CellType.quadrilateral):
            domain = mesh.create_unit_square(MPI.COMM_SELF, CELLS, CELLS, kind)
            space = fem.FunctionSpace(domain, ("Lagrange", 1))
            u, v = ufl.TrialFunction(space), ufl.TestFunction(space)
            k, b = fem.Constant(domain, ((2.0, 0.3), (-0.1, 1.0))), fem.Constant(domain, (3.0, -1.0))
            form = (inner(k * grad(u), grad(v)) + dot(b, grad(u)) * v) * dx
            order = numpy.lexsort(places(space).T)
            theirs = sama.from_matrix(scipy.sparse.csr_matrix(matrix(form)[order][:, order]), (CELLS + 1, CELLS + 1))
            options = {"levels": 1, "h": 1 / CELLS}
            numpy.testing.assert_allclose(sama.from_ufl(form).block(THETA, **options), theirs.block(THETA, **options),
                                          atol=1e-10)

    def test_the_spectra_of_larger_cells(self):
        """One step of backward Euler gives ParaDiag the eigenvalues -alpha / (1 + tau lambda - alpha)."""
        domain = mesh.create_unit_square(MPI.COMM_SELF, CELLS, CELLS)
        n, h = ufl.FacetNormal(domain), ufl.CellDiameter(domain)
        for element in (("Lagrange", 3), ("CR", 1), ("DG", 2)):
            space = fem.FunctionSpace(domain, element)
            u, v = ufl.TrialFunction(space), ufl.TestFunction(space)
            form = (inner(sym(grad(grad(u))), grad(grad(v))) * h**2 + inner(grad(u), grad(v)) + u.dx(1) * v) * dx
            form += (ufl.FacetArea(domain) / avg(ufl.CellVolume(domain)) * dot(jump(u, n), jump(v, n))
                     - dot(avg(grad(u)), jump(v, n)) + avg(h)**3 * jump(div(grad(u))) * jump(div(grad(v))) / 10) * dS
            rates = scipy.linalg.eigvals(symbol(space, form), symbol(space, u * v * dx))
            row = sama.from_ufl(form, u * v * dx).analyze(algorithm="paradiag", alpha=0.5, time="be", steps=1, tau=0.01,
                                                          h=1 / CELLS, theta=THETA, compute="rho")[0]
            numpy.testing.assert_allclose(numpy.sort_complex([complex(*pair) for pair in row["eigenvalues"]]),
                                          numpy.sort_complex(-0.5 / (0.5 + 0.01 * rates)), atol=1e-9)
