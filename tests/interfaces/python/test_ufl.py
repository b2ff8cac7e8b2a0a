"""Forms from UFL against the same forms in Lua, in whichever generation of UFL is there."""

import os
import pathlib
import pickle
import subprocess
import sys
import tempfile
import unittest

import numpy
import ufl
from ufl import avg, curl, div, dot, dS, ds, dx, grad, inner, jump, nabla_grad, outer, sym, tr

import sama
from generations import element, functions, iso, mesh, mini, mixed


def rho(problem, **options):
    return problem.analyze(compute="rho", **options)[0]["rho"]


def compiled(cache):
    return {entry.name for entry in pathlib.Path(cache).iterdir() if entry.read_bytes().startswith(b"\x7fELF")}


def stokes(cell, velocity):
    trial, test = functions(mesh(cell), mixed(velocity, element("Lagrange", cell, 1)))
    (u, p), (v, q) = ufl.split(trial), ufl.split(test)
    return sama.from_ufl(stiffness=(inner(grad(u), grad(v)) - p * div(v) - q * div(u)) * dx)


class Forms(unittest.TestCase):
    def assert_same(self, problem, lua, **options):
        """The blocks hold every weight, of the operator and of the transfers."""
        dim = next(dim for names, dim in (("interval", 1), ("triangle square", 2), ("tetrahedr cube", 3))
                   if any(name in lua for name in names.split()))
        theta = numpy.array([[0.3, 0.7, 0.2][:dim]])
        numpy.testing.assert_allclose(problem.block(theta, **options), sama.Problem(lua).block(theta, **options),
                                      atol=1e-9)

    def test_published_values(self):
        hood = stokes("triangle", element("Lagrange", "triangle", 2, (2,)))
        self.assertAlmostEqual(rho(hood, smoother="vanka-gs", omega=0.6, samples=8), 0.251455, 6)
        u, v = functions(mesh("quadrilateral"), element("Lagrange", "quadrilateral", 1))
        heat = sama.from_ufl(stiffness=inner(grad(u), grad(v)) * dx, mass=u * v * dx)
        self.assertAlmostEqual(rho(heat, lambda_=1), 0.028079, 6)
        self.assertAlmostEqual(rho(pickle.loads(pickle.dumps(heat)), lambda_=1), 0.028079, 6)

    def test_the_five_elements(self):
        vanka = {"smoother": "vanka", "omega": 0.7, "samples": 8}
        self.assertAlmostEqual(rho(stokes("triangle", mini()), **vanka), 0.8619451, 6)
        self.assertAlmostEqual(rho(stokes("triangle", iso("triangle")), **vanka), 0.9051780, 6)
        u, v = functions(mesh("triangle"), element("CR", "triangle", 1))
        self.assertAlmostEqual(rho(sama.from_ufl(inner(grad(u), grad(v)) * dx), smoother="star", samples=8),
                               0.2826954, 6)
        u, v = functions(mesh("triangle"), element("BDM", "triangle", 1))
        self.assertAlmostEqual(rho(sama.from_ufl(div(u) * div(v) * dx, inner(u, v) * dx), time="be", lambda_=100,
                                   smoother="star-sum", omega=0.4, samples=8), 0.3534010, 6)
        u, v = functions(mesh("interval"), element("Hermite", "interval", 3))
        self.assertAlmostEqual(rho(sama.from_ufl(u.dx(0).dx(0) * div(grad(v)) * dx), smoother="jacobi", omega=0.6,
                                   samples=8), 0.1288435, 6)

    def test_edge_and_face_elements_on_each_cell(self):
        for cell, name, edges, faces in (("triangle", "triangles", "N1curl", "RT"),
                                         ("quadrilateral", "squares", "RTCE", "RTCF"),
                                         ("hexahedron", "cubes", "NCE", "NCF"),
                                         ("tetrahedron", "tetrahedra", "N1curl", "RT")):
            for family, own, word in ((edges, "nedelec", curl), (faces, "raviart-thomas", div)):
                u, v = functions(mesh(cell), element(family, cell, 1))
                self.assert_same(sama.from_ufl(inner(word(u), word(v)) * dx, inner(u, v) * dx),
                                 f"local u, v = {name}():field('u', '{own}', 1) return {{ mass = dot(u, v) * dx, "
                                 f"stiffness = inner({word.__name__}(u), {word.__name__}(v)) * dx }}",
                                 smoother="jacobi")

    def test_elasticity_in_three_notations(self):
        u, v = functions(mesh("triangle"), element("Lagrange", "triangle", 1, (2,)))
        i, j = ufl.indices(2)
        lua = ("local u, v = triangles():field('u', 'lagrange', 1, 'vector') "
               "return { stiffness = (2 * inner(sym(grad(u)), sym(grad(v))) + 10 * div(u) * div(v)) * dx }")
        for integrand in (inner(2 * sym(grad(u)) + 10 * tr(sym(grad(u))) * ufl.Identity(2), sym(nabla_grad(v))),
                          (u[i].dx(j) + u[j].dx(i)) * v[i].dx(j) + 10 * u[i].dx(i) * ufl.nabla_div(v)):
            self.assert_same(sama.from_ufl(integrand * dx), lua)
        b = ufl.as_vector((1, 2))
        self.assert_same(sama.from_ufl((inner(grad(u), grad(v)) + inner(outer(u, b), grad(v))) * dx),
                         "local u, v = triangles():field('u', 'lagrange', 1, 'vector') return { stiffness = "
                         "(inner(grad(u), grad(v)) + inner(outer(u, vector { 1, 2 }), grad(v))) * dx }")

    def test_interior_penalty_with_each_cell_size(self):
        domain = mesh("triangle")
        u, v = functions(domain, element("DG", "triangle", 1))
        n = ufl.FacetNormal(domain)
        for size, lua in ((ufl.CellDiameter(domain), "sqrt(2) * h"), (ufl.Circumradius(domain), "h / sqrt(2)"),
                          (ufl.CellVolume(domain) / ufl.FacetArea(domain),
                           "h / 2 / sqrt(1 + 4 * (normal[1] * normal[2])^2)")):
            faces = 9 / avg(size) * dot(jump(u, n), jump(v, n)) - dot(avg(grad(u)), jump(v, n))
            faces -= dot(jump(u, n), avg(grad(v)))
            self.assert_same(sama.from_ufl(inner(grad(u), grad(v)) * dx + faces * dS),
                             "local u, v = triangles():field('u', 'discontinuous', 1) return { stiffness = "
                             f"dot(grad(u), grad(v)) * dx + (9 / ({lua}) * jump(u) * jump(v) "
                             "- dot(avg(grad(u)), normal) * jump(v) - dot(avg(grad(v)), normal) * jump(u)) * dS }")

    def test_upwinding_by_abs_and_by_a_conditional(self):
        domain = mesh("quadrilateral")
        u, v = functions(domain, element("DQ", "quadrilateral", 1))
        b = ufl.as_vector((1, -0.5))
        flow = dot(b, ufl.FacetNormal(domain))
        outflow = (flow + abs(flow)) / 2
        for flux in (outflow("+") * u("+") - outflow("-") * u("-"),
                     flow("+") * ufl.conditional(flow("+") > 0, u("+"), u("-")),
                     jump(ufl.max_value(flow, 0) * u)):
            self.assert_same(sama.from_ufl(-u * dot(b, grad(v)) * dx + flux * jump(v) * dS, u * v * dx),
                             "local u, v = squares():field('u', 'discontinuous', 1) local b = vector { 1, -0.5 } "
                             "local flux = dot(b, normal) * avg(u) + abs(dot(b, normal)) / 2 * jump(u) "
                             "return { mass = u * v * dx, "
                             "stiffness = -u * dot(b, grad(v)) * dx + flux * jump(v) * dS }", lambda_=64)

    def test_coordinates_and_walls(self):
        domain = mesh("quadrilateral")
        u, v = functions(domain, element("Lagrange", "quadrilateral", 1))
        x, k = ufl.SpatialCoordinate(domain), ufl.Coefficient(u.ufl_function_space())
        with self.assertWarnsRegex(sama.Note, "ds.4. is taken for the top"):
            mine = sama.from_ufl(inner(grad(k * u), grad(v)) * dx + 3 * u * v * ds(4), boundary="neumann",
                                 constants={k: ufl.exp(2 * x[1])})
        lua = sama.Problem("local u, v = squares():field('u', 'lagrange', 1) return { boundary = 'neumann', "
                           "stiffness = exp(2 * y) * (dot(grad(u), grad(v)) + 2 * u * grad(v)[2]) * dx "
                           "+ 3 * u * v * ds('top') }")
        self.assertAlmostEqual(rho(mine, walls="all", cells=8), rho(lua, walls="all", cells=8), 9)

    def test_blocks_a_jacobian_and_complex_numbers(self):
        domain = mesh("triangle")
        u, v = functions(domain, element("Lagrange", "triangle", 2, (2,)))
        p, q = functions(domain, element("Lagrange", "triangle", 1))
        hood = sama.from_ufl([[inner(grad(u), grad(v)) * dx, -p * div(v) * dx], [-div(u) * q * dx, None]])
        self.assertAlmostEqual(rho(hood, smoother="vanka-gs", omega=0.6, samples=8), 0.251455, 6)
        w, k = ufl.Coefficient(p.ufl_function_space()), ufl.Constant(domain)
        lua = ("local u, v = triangles():field('u', 'lagrange', 1) "
               "return { stiffness = (dot(grad(u), grad(v)) + %s * u * v) * dx }")
        jacobian = ufl.derivative((inner(grad(w), grad(q)) + w**3 * q) * dx, w)
        self.assert_same(sama.from_ufl(jacobian, constants={w: 20}), lua % 1200)
        waves = inner(grad(p), grad(q)) * dx - inner(k**2 * p, q) * dx + inner(p, 1e3j / k * q) * dx
        self.assert_same(sama.from_ufl(waves, constants={k: 10 + 10j}), lua % "complex(50, -250)")


class Constants(unittest.TestCase):
    def setUp(self):
        self.domain = mesh("quadrilateral")
        self.u, self.v = functions(self.domain, element("Lagrange", "quadrilateral", 1))

    def anisotropic(self, value):
        eps = ufl.Constant(self.domain)
        eps.value = numpy.array(value)  # as in DOLFINx
        return sama.from_ufl((eps * self.u.dx(0) * self.v.dx(0) + self.u.dx(1) * self.v.dx(1)) * dx)

    def test_they_are_swept_tuned_and_saved(self):
        problem = self.anisotropic(0.1)
        rows = problem.analyze(set={"eps": [0.1, 1]}, compute="rho")
        self.assertEqual(rho(problem), rows[0]["rho"])
        self.assertAlmostEqual(rows[1]["rho"], rho(sama.load("fe2d"), steady=True), 6)
        self.assertAlmostEqual(problem.tune(vary={"eps": (0.1, 3)})[0]["eps"], 1, delta=0.3)
        with tempfile.TemporaryDirectory() as folder:
            problem.save(folder + "/saved.lua")
            self.assertEqual(rho(sama.load(folder + "/saved.lua")), rows[0]["rho"])

    def test_other_values_compile_nothing(self):
        script = ("import sys, test_ufl as t; case = t.Constants(); case.setUp(); "
                  "print(t.rho(case.anisotropic(float(sys.argv[1]))))")
        with tempfile.TemporaryDirectory() as folder:
            runs = [(subprocess.check_output([sys.executable, "-B", "-c", script, value], cwd=os.path.dirname(__file__),
                                             env={**os.environ, "SAMA_CACHE": folder}), compiled(folder))
                    for value in ("0.5", "0.01")]
        self.assertNotEqual(runs[0][0], runs[1][0])
        self.assertTrue(runs[0][1])
        self.assertEqual(runs[0][1], runs[1][1])

    def test_names_that_the_file_needs_itself(self):
        h, v, end = (ufl.Constant(self.domain) for _ in range(3))
        problem = sama.from_ufl(h * v * end * inner(grad(self.u), grad(self.v)) * dx,
                                constants={h: 2, v: 3, end: sama.param("nu", 4)})
        self.assertEqual(problem.analyze(compute="mu").settings["nu"], 4)

    def test_what_cannot_be_taken_is_named(self):
        u, v, f = self.u, self.v, ufl.Coefficient(self.u.ufl_function_space())
        curved, _ = functions(mesh("triangle", 2), element("Lagrange", "triangle", 1))
        other = functions(mesh("triangle"), element("N2curl", "triangle", 1))
        for form, message in ((u * u * v * dx, "term .*v_1.*not linear"), (ufl.sin(u) * v * dx, "sin.*not linear"),
                              (v * dx, "term v_0.*not bilinear"), (u * v * dx - 3 * v * dx, "3.*not bilinear"),
                              (f * u * v * dx, "term .*f has no value"), (inner(*other) * dx, "lacks the element"),
                              (curved * _ * dx, "curved"), (u * v * dx(3), r"dx\(3\)"), (u * v, "bilinear UFL form"),
                              (ufl.erf(ufl.SpatialCoordinate(self.domain)[0]) * u * v * dx, "no Erf")):
            with self.assertRaisesRegex(sama.InputError, message):
                sama.from_ufl(form)
        with self.assertWarnsRegex(sama.Note, "quadrature"):
            sama.from_ufl(u * v * dx(degree=1))
        with self.assertWarnsRegex(sama.Note, "f is ignored"):
            sama.from_ufl(u * v * dx, constants={f: 1})
