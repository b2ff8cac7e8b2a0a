import io
import math
import multiprocessing
import os
import pathlib
import signal
import tempfile
import threading
import unittest
from concurrent.futures import ThreadPoolExecutor

import numpy
import scipy.io
import scipy.sparse

import sama

STAR = numpy.array([[0, -1, 0], [-1, 4, -1], [0, -1, 0]])


def rows_for(problem, omega):
    return problem.analyze(steady=True, smoother="jacobi", omega=omega, compute="mu")


def second_difference(points):
    return scipy.sparse.diags([-1, 2, -1], [-1, 0, 1], (points, points))


class Commands(unittest.TestCase):
    def test_lists_sweep(self):
        rows = sama.load("fe2d").analyze(lambda_=numpy.array([0.25, 1]), pre=range(1, 3), compute="rho")
        self.assertEqual([(row["pre"], row["lambda"]) for row in rows], [(1, 0.25), (1, 1), (2, 0.25), (2, 1)])
        self.assertAlmostEqual(rows[1]["rho"], 0.028079, 6)
        self.assertIs(type(rows[1]["lambda"]), float)

    def test_arrays_tune_to_the_textbook_weight(self):
        best, = sama.Problem(stiffness=STAR / sama.h**2).tune(
            smoother="jacobi", vary={"omega": (0.5, 1.5)}, minimize="mu")
        numpy.testing.assert_allclose([best["omega"], best["mu"]], [0.8, 0.6], atol=1e-4)

    def test_parameters_in_arrays(self):
        eps = sama.param("eps", 1)
        mine = sama.Problem(stiffness=[[0, -1, 0], [-eps, 2 + 2 * eps, -eps], [0, -1, 0]] / sama.h**2)
        self.assertAlmostEqual(mine.analyze(set={"eps": 0.01})[0]["rho"], 0.961172, 5)

    def test_the_solver_meets_the_prediction(self):
        row, = sama.load("fd1d", time="steady").measure(iterations=40, levels=2)
        self.assertAlmostEqual(row["last"], row["rho"], delta=0.02)

    def test_counts_and_their_options_for_petsc(self):
        problem = sama.load("fd2d", steady=True, smoother="jacobi", omega=0.8, cycle="V", levels="all", krylov="cg")
        rows = problem.measure(cells=256, start="noise")
        self.assertEqual((rows[0]["count"], rows[0]["typical_count"]), (9, 9))  # as PETSc has
        self.assertIn("-pc_mg_levels 8\n", rows.petsc())

    def test_notes_errors_and_infinities(self):
        with self.assertWarnsRegex(sama.Note, "singular") as caught:
            row, = sama.load("helmholtz2d").analyze(set={"damping": 0}, compute="rho")
        self.assertEqual((row["rho"], caught.filename), (math.inf, __file__))
        for message, call in {"did you mean 'omega'": lambda: sama.load("fd1d").analyze(omgea=1),
                              "did you mean 'fe2d'": lambda: sama.load("fe2"),
                              "problem:2:": lambda: sama.Problem("\nreturn stencill").analyze(),
                              "a weight is nan": lambda: sama.Problem(stiffness=STAR * numpy.nan),
                              "2 components": lambda: sama.load("fd2d").block([1, 2, 3])}.items():
            self.assertRaisesRegex(sama.InputError, message, call)

    def test_an_edited_file_is_read_again(self):
        with tempfile.TemporaryDirectory() as folder:
            path = pathlib.Path(folder, "own.lua")
            for name, mu in (("fd1d", 5**-0.5), ("fd2d", 0.5)):
                path.write_text(f"return import '{name}'")
                self.assertAlmostEqual(sama.load(path).analyze(steady=True)[0]["mu"], mu, 5)

    def test_the_block_is_the_closed_form(self):
        theta = numpy.linspace(0.1, 1.5, 11)
        blocks = sama.load("fd1d").block(theta, steady=True, smoother="jacobi", omega=0.5, post=0)
        s, c = numpy.sin(theta / 2)**2, numpy.cos(theta / 2)**2
        numpy.testing.assert_allclose(blocks, numpy.array([[s * c, -c * s], [-s * c, c * s]]).transpose(2, 0, 1),
                                      atol=1e-12)

    def test_a_notebook_shows_figures_and_symbols(self):
        problem = sama.load("fd1d")
        self.assertIn("<svg", problem.analyze(compute="rho").plot()._repr_svg_())
        self.assertIn(r"$$\widehat{A}", problem._repr_latex_())
        self.assertIn("reduce any error", problem.report(steady=True)._repr_html_())


class Matrices(unittest.TestCase):
    def test_the_last_axis_is_x(self):
        matrix = scipy.sparse.kronsum(0.01 * second_difference(20), second_difference(11)) * 4096
        mine, bundled = sama.from_matrix(matrix, grid=(11, 20)), sama.load("anisotropic2d")
        for smoother in ("line-x", "line-y"):
            self.assertAlmostEqual(mine.analyze(smoother=smoother)[0]["rho"],
                                   bundled.analyze(smoother=smoother)[0]["rho"], 6)

    def test_a_mass(self):
        mass = scipy.sparse.diags([1, 4, 1], [-1, 0, 1], (63, 63)) / 6 / 64
        row, = sama.from_matrix(second_difference(63) * 64, (63,), mass).analyze(tau=2**-12, compute="rho")
        self.assertAlmostEqual(row["rho"], sama.load("fe1d").analyze(lambda_=1, compute="rho")[0]["rho"], 6)

    def test_rows_that_differ_are_named(self):
        matrix = second_difference(21).tolil()
        matrix[5, 5] = 2.5
        self.assertRaisesRegex(sama.InputError, "rows 10 and 5", sama.from_matrix, matrix, (21,))


def laplacian(nx, ny, eps=1.0):
    return scipy.sparse.kronsum(eps * second_difference(nx), second_difference(ny))


def rho(problem, **options):
    return problem.analyze(compute="rho", **options)[0]["rho"]


class MatricesAsStored(unittest.TestCase):
    def test_swapped_axes_are_refused(self):
        for nx, ny in (20, 30), (30, 20), (16, 32), (9, 40):
            with self.assertRaisesRegex(sama.InputError, rf"fits \({ny}, {nx}\)"):
                sama.from_matrix(laplacian(nx, ny), (nx, ny))
            self.assertAlmostEqual(rho(sama.from_matrix(laplacian(nx, ny), (ny, nx))), 0.192464, 5)
        with self.assertRaisesRegex(sama.InputError, r"fits \(12, 10, 8\)"):
            sama.from_matrix(scipy.sparse.kronsum(laplacian(8, 10), second_difference(12)), (8, 10, 12))

    def test_h_follows_from_the_shape(self):
        problem = sama.from_matrix(laplacian(31, 31) * 32**2, (31, 31), mass=scipy.sparse.identity(961))
        with self.assertWarnsRegex(sama.Note, "h is 1/32"):
            found = rho(problem, lambda_=1)
        self.assertAlmostEqual(found, rho(sama.load("fd2d"), lambda_=1, galerkin=True), 6)
        self.assertAlmostEqual(found, rho(problem, tau=32**-2), 9)
        with self.assertRaisesRegex(sama.InputError, "one mesh width"):
            rho(problem, tau=1 / 16, coarse="direct")
        with self.assertWarnsRegex(sama.Note, "h = 1/64"):
            rho(sama.Problem(stiffness=STAR * 64**2, mass=sama.identity), tau=64**-2)

    def test_single_precision(self):
        exact = rho(sama.from_matrix(laplacian(31, 31, 0.1), (31, 31)))
        for stored in laplacian(31, 31, 0.1).astype("f4"), laplacian(31, 31, 0.1).astype("f4").astype("f8"):
            self.assertAlmostEqual(rho(sama.from_matrix(stored, (31, 31))), exact, 5)
        array = numpy.array([[0, -1, 0], [-0.1, 2.2, -0.1], [0, -1, 0]], "f4")
        self.assertAlmostEqual(rho(sama.Problem(stiffness=array)), exact, 5)

    def test_linear_elements_assembled_in_single_precision(self):
        n = 30
        x = numpy.linspace(0, 1, n + 1, dtype="f4")
        matrix = numpy.zeros(((n + 1)**2,) * 2, "f4")
        for i, j, turn in numpy.ndindex(n, n, 2):
            nodes = [(i, j), (i + turn, j + 1 - turn), (i + 1, j + 1)]
            edges = numpy.array([[x[a], x[b]] for a, b in nodes])
            edges = edges[[2, 0, 1]] - edges[[1, 2, 0]]
            rows = [b * (n + 1) + a for a, b in nodes]
            area = abs(edges[0, 0] * edges[1, 1] - edges[0, 1] * edges[1, 0])
            matrix[numpy.ix_(rows, rows)] += edges @ edges.T / (2 * area)
        self.assertAlmostEqual(rho(sama.from_matrix(matrix, (n + 1, n + 1))), 0.192464, 4)

    def test_matrix_market_with_few_digits(self):
        mass = scipy.sparse.diags([1, 4, 1], [-1, 0, 1], (15, 15)) / 6
        bilinear = scipy.sparse.kron(mass, second_difference(15)) + scipy.sparse.kron(second_difference(15), mass)
        for matrix in bilinear, bilinear + scipy.sparse.kron(mass, second_difference(15)) / 7, laplacian(15, 15)**2:
            for digits in 6, 9, 12:
                stream = io.BytesIO()
                scipy.io.mmwrite(stream, matrix * math.pi, precision=digits)
                read = scipy.io.mmread(io.BytesIO(stream.getvalue()))
                self.assertAlmostEqual(rho(sama.from_matrix(read, (15, 15))),
                                       rho(sama.from_matrix(matrix, (15, 15))), 4)

    def test_a_small_reaction_is_kept(self):
        matrix = laplacian(15, 15) + 1e-5 * scipy.sparse.identity(225)
        with self.assertWarnsRegex(sama.Note, "reaction"):
            rho(sama.from_matrix(matrix, (15, 15)), galerkin=True)

    def test_keywords_are_obeyed_or_named(self):
        problem = sama.Problem(stiffness=STAR, method={"coarse": "galerkin"})
        self.assertAlmostEqual(rho(problem, galerkin=False), 0.192464, 5)
        with self.assertWarnsRegex(sama.Note, "'omgea' is ignored"):
            rho(problem, omgea=None, omega=None)
        self.assertAlmostEqual(rho(sama.load("fd2d", time="be"), steady=numpy.True_, pre=numpy.int64(1)), 0.192464, 5)
        self.assertEqual(rho(sama.load("fd2d", lambda_=9, nu1=3), tau=2**-12, pre=1), rho(sama.load("fd2d"), lambda_=1))
        self.assertAlmostEqual(rho(sama.from_matrix(second_difference(15), numpy.int64(15))),
                               rho(sama.load("fd1d"), steady=True))

    def test_walls_and_places(self):
        plate = sama.load("fd2d", steady=True, smoother="red-black", walls="y", cells=32)
        self.assertAlmostEqual(rho(plate, boundary={"bottom": "neumann", "top": "robin:10"}, cells=32), 0.073691, 3)
        self.assertAlmostEqual(rho(plate, smoother="gs", theta=0.5), 0.122302, 6)
        self.assertAlmostEqual(rho(sama.load("layered2d"), at=(0.5, 0.5), theta=(1.5, 0.1)), 0.684157, 6)
        line = sama.Problem(stiffness=numpy.array([-1, 2, -1]) / sama.h**2, boundary={"right": "neumann"})
        self.assertEqual(line.measure(cells=16, walls="x")[0]["boundary"], "mixed")


class Neighbours(unittest.TestCase):
    def test_threads_and_processes(self):
        problem, weights = sama.load("fd2d"), [0.5, 0.6, 0.7, 0.8]
        numpy.linalg.eigvals(numpy.random.default_rng(1).random((200, 200)))
        with ThreadPoolExecutor(2) as threads:
            results = [list(threads.map(rows_for, 4 * [problem], weights))]
        for method in ("fork", "spawn"):
            with multiprocessing.get_context(method).Pool(2) as pool:
                results.append(pool.starmap(rows_for, [(problem, omega) for omega in weights]))
        for result in results:
            numpy.testing.assert_allclose([rows[0]["mu"] for rows in result], [0.75, 0.7, 0.65, 0.6], atol=1e-6)

    def test_ctrl_c_ends_a_call_that_would_take_hours(self):
        """The timer's thread can run only if the call has released the GIL."""
        problem = sama.load("fe3d")
        problem.analyze(lambda_=1, compute="rho")
        for call in (lambda: problem.analyze(lambda_=1, compute="rate_10", samples=4000),
                     lambda: problem.analyze(lambda_=1, compute="rho", samples=4000, walls="z"),
                     lambda: problem.measure(lambda_=1, cells=32, iterations=100000, compute="rho")):
            threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
            self.assertRaises(KeyboardInterrupt, call)
        self.assertAlmostEqual(sama.load("fe2d").analyze(lambda_=1, compute="rho")[0]["rho"], 0.028079, 6)
