"""Results on Matplotlib's axes, in pandas and as a notebook's table."""

import io
import unittest
from xml.etree import ElementTree

import numpy
from matplotlib.figure import Figure

import sama


def drawn(rows, panels=1):
    figure = Figure()
    ax = rows.plot(ax=figure.subplots(1, panels))
    figure.savefig(io.BytesIO(), format="png")  # which reads the labels' mathematics
    return ax


class Notebook(unittest.TestCase):
    def test_a_sweep_is_the_first_line(self):
        rows = sama.load("fe2d").analyze(lambda_=[4, 0.25, 1], compute="rho,rate_3")
        x, y = drawn(rows).lines[0].get_data()
        self.assertEqual(sorted(zip(x, y)), sorted((row["lambda"], row["rho"]) for row in rows))

    def test_two_results_share_axes(self):
        problem, ax = sama.load("fd2d", steady=True, compute="rho"), Figure().subplots()
        for smoother, weights in (("gs", [0.9, 1]), ("jacobi", [0.1, 0.5])):
            problem.analyze(smoother=smoother, omega=weights).plot(ax=ax)
        self.assertEqual(len(ax.lines), 2)
        self.assertTrue(ax.get_xlim()[0] <= 0.1 and ax.get_xlim()[1] >= 1 and ax.get_ylim()[1] > 0.9)

    def test_a_map_a_spectrum_and_a_history(self):
        problem = sama.load("fd2d", steady=True)
        rows = problem.analyze(compute="rho")
        self.assertAlmostEqual(drawn(rows).images[0].get_array().max(), rows[0]["rho"], delta=2e-3)
        rows = problem.analyze(compute="eig_min")
        self.assertAlmostEqual(min(drawn(rows).lines[0].get_xdata()), rows[0]["eig_min"], delta=0.02)
        rows = problem.measure(krylov="gmres", cells=16)
        ends = [line.get_ydata()[-1] for line in drawn(rows).lines]
        self.assertTrue(numpy.isclose(ends, numpy.prod(rows[0]["history"]), rtol=1e-9, atol=0).any())
        rows = problem.tune(vary={"omega": (0.5, 1.5)})
        self.assertAlmostEqual(min(drawn(rows).lines[0].get_ydata()), rows[0]["rho"], delta=0.01)

    def test_panels_that_have_no_axes_are_named(self):
        rows = sama.load("fd3d", steady=True).analyze(compute="rho")
        with self.assertWarnsRegex(sama.Note, "3 panels"):
            drawn(rows)
        self.assertEqual([len(ax.images) for ax in drawn(rows, 3)], [1, 1, 1])

    def test_tables(self):
        rows = sama.load("fd1d", steady=True).analyze(smoother="jacobi", omega=[0.5, 2 / 3], compute="mu")
        frame = rows.to_pandas()
        numpy.testing.assert_allclose(frame["mu"], [0.5, 1 / 3], atol=1e-6)
        self.assertEqual(frame.attrs["stencil"], "fd1d")
        head, _, last = ([cell.text for cell in line] for line in ElementTree.fromstring(rows._repr_html_()))
        self.assertEqual(dict(zip(head, last))["mu"], "0.333333")
