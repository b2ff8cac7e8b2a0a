"""python_call.py PROGRAM: the time of a call from Python, over that of the same job's C functions.

With `ufl` after it: the seconds that a form takes longer from UFL than from Lua, UFL's import included.
"""
import ctypes
import os
import pathlib
import shutil
import sys
import tempfile
import time

with tempfile.TemporaryDirectory() as folder:
    shutil.copytree(pathlib.Path(__file__).parents[2] / "runtime/interfaces/python/sama", f"{folder}/sama")
    shutil.copy(pathlib.Path(sys.argv[1]).with_name("libsama-job.so"), f"{folder}/sama")
    sys.path.insert(0, folder)
    import sama
    library = ctypes.CDLL(f"{folder}/sama/libsama-job.so")


def in_c():
    """Only sama_job_run is timed, so that no Python counts towards it."""
    job = ctypes.c_void_p()
    library.sama_job_create(b"analyze", ctypes.byref(job))
    library.sama_job_open(job, b"fe2d", None)
    library.sama_job_set(job, b"lambda", b"1")
    library.sama_job_set(job, b"compute", b"rho")
    start = time.perf_counter()
    assert library.sama_job_run(job) == 0
    seconds = time.perf_counter() - start
    library.sama_job_destroy(job)
    return seconds


def in_python(problem):
    start = time.perf_counter()
    problem.analyze(lambda_=1, compute="rho")
    return time.perf_counter() - start


def from_ufl():
    import ufl
    element = ufl.VectorElement("P", "triangle", 2) * ufl.FiniteElement("P", "triangle", 1)
    (u, p), (v, q) = ufl.TrialFunctions(element), ufl.TestFunctions(element)
    return sama.from_ufl((ufl.inner(ufl.grad(u), ufl.grad(v)) - p * ufl.div(v) - q * ufl.div(u)) * ufl.dx)


def from_lua():
    return sama.Problem("local m = triangles() local u, v = m:field('w', 'lagrange', 2, 'vector') "
                        "local p, q = m:field('p', 'lagrange', 1) "
                        "return { stiffness = (inner(grad(u), grad(v)) - p * div(v) - q * div(u)) * dx }")


def first_answer(make):
    start = time.perf_counter()
    make().analyze(smoother="vanka-gs", omega=0.6, samples=8, compute="rho")
    return time.perf_counter() - start


if sys.argv[2:] == ["ufl"]:
    with tempfile.TemporaryDirectory() as os.environ["SAMA_CACHE"]:
        print(first_answer(from_ufl) - first_answer(from_lua))
else:
    heat = sama.load("fe2d")
    pairs = [(in_python(heat), in_c()) for _ in range(300)]
    print(min(pair[0] for pair in pairs) / min(pair[1] for pair in pairs))
