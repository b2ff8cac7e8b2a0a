"""python_call.py PROGRAM: the time of a call from Python, over that of the same job's C functions."""
import ctypes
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


def in_python(problem=sama.load("fe2d")):
    start = time.perf_counter()
    problem.analyze(lambda_=1, compute="rho")
    return time.perf_counter() - start


pairs = [(in_python(), in_c()) for _ in range(300)]
print(min(pair[0] for pair in pairs) / min(pair[1] for pair in pairs))
