"""The C functions of sama_job.h and sama.h. ctypes releases the GIL for each call."""

import ctypes
import os
import sys
import warnings
from ctypes import POINTER, byref, c_char_p, c_int, c_size_t, c_void_p
from typing import Any, Generator, Iterable, Optional

_library = ctypes.CDLL(os.path.join(os.path.dirname(os.path.realpath(__file__)), "libsama-job.so"))
_Stop = ctypes.CFUNCTYPE(c_int, c_void_p)


def _declare(name: str, result: Any, *arguments: Any) -> Any:
    function = getattr(_library, "sama_" + name)
    function.restype, function.argtypes = result, arguments
    return function


_create = _declare("job_create", c_int, c_char_p, POINTER(c_void_p))
_destroy = _declare("job_destroy", None, c_void_p)
_message = _declare("job_message", c_char_p, c_void_p)
_open = _declare("job_open", c_int, c_void_p, c_char_p, c_char_p)
_set = _declare("job_set", c_int, c_void_p, c_char_p, c_char_p)
_watch = _declare("job_watch", c_int, c_void_p, _Stop, c_void_p)
_run = _declare("job_run", c_int, c_void_p)
_render = _declare("job_render", c_int, c_void_p, c_char_p, POINTER(c_void_p), POINTER(c_size_t))
_save = _declare("job_save", c_int, c_void_p, c_char_p)
_problem = _declare("job_problem", c_int, c_void_p, POINTER(c_void_p))
_block = _declare("block", c_int, c_void_p, c_void_p, c_int, c_void_p, POINTER(c_int))
_dim = _declare("dim", c_int, c_void_p)
_problem_message = _declare("message", c_char_p, c_void_p)
_problem_destroy = _declare("destroy", None, c_void_p)

__version__: str = _declare("version", c_char_p)().decode()


class Error(RuntimeError):
    """A failure, with the message that the command line gives."""


class InputError(Error, ValueError):
    """A failure that the file or the options caused."""


class Note(UserWarning):
    """A note or a warning of the command line."""


def _raise_unless_ok(status: int, message: bytes) -> None:
    if status:
        raise (InputError if status == 2 else Error)(message.decode(errors="replace"))


def _encoded(text: Optional[str]) -> Optional[bytes]:
    if text is not None and "\0" in text:
        raise InputError("a text holds a zero byte")
    return None if text is None else os.fsencode(text)


def _signal_watcher(caught: list[BaseException]) -> Generator[int, None, None]:
    """Python runs signal handlers whenever this resumes. A plain callback could be interrupted before its `try`."""
    try:
        while True:
            yield 0
    except GeneratorExit:
        return
    except BaseException as interrupt:
        caught.append(interrupt)
    while True:
        yield 1


def warn(text: str) -> None:
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(text, Note, stacklevel=level)


class Job:
    """One command on one file."""

    def __init__(self, command: str, file: Optional[str], text: Optional[str],
                 options: Iterable[tuple[str, Optional[str]]]) -> None:
        self._handle = c_void_p()
        self._check(_create(command.encode(), byref(self._handle)))
        if file is not None:
            self._check(_open(self._handle, _encoded(file), _encoded(text)))
        for name, values in options:
            self._check(_set(self._handle, _encoded(name), _encoded(values)))

    def __del__(self, destroy: Any = _destroy) -> None:
        destroy(self._handle)

    def _check(self, status: int) -> None:
        if status:
            _raise_unless_ok(status, _message(self._handle))

    def _call(self, function: Any, *arguments: Any) -> None:
        """A call that may take long, or give notes."""
        caught: list[BaseException] = []
        watcher = _signal_watcher(caught)
        next(watcher)
        stop = _Stop(watcher.send)
        _watch(self._handle, stop, None)
        status = function(self._handle, *arguments)
        if caught:
            raise caught[0]
        self._check(status)
        for line in _message(self._handle).decode(errors="replace").splitlines():
            warn(line.partition(": ")[2])

    def run(self) -> "Job":
        self._call(_run)
        return self

    def render(self, form: str) -> bytes:
        data, size = c_void_p(), c_size_t()
        self._call(_render, form.encode(), byref(data), byref(size))
        return ctypes.string_at(data, size.value)

    def save(self, path: str) -> None:
        self._call(_save, _encoded(path))

    def blocks(self, theta: Any) -> Any:
        import numpy

        problem, rows, theta = c_void_p(), c_int(), numpy.asarray(theta, dtype=float)
        try:
            self._call(_problem, byref(problem))
            dim = _dim(problem)
            theta = theta[..., None] if dim == 1 and (theta.ndim < 2 or theta.shape[-1] != 1) else theta
            if theta.shape[-1:] != (dim,) or not numpy.isfinite(theta).all():
                raise InputError(f"theta must be finite, with {dim} components along its last axis, not {theta.shape}")
            padded = numpy.zeros((theta.size // dim, 3))
            padded[:, :dim] = theta.reshape(-1, dim)
            _raise_unless_ok(_block(problem, None, 0, None, byref(rows)), _problem_message(problem))
            blocks = numpy.empty((len(padded), rows.value, rows.value), dtype=complex)
            chunk = min(1 + 2**28 // rows.value**3, 2**14)  # between two of them, Ctrl-C is heard
            for first in range(0, len(padded), chunk):
                part = padded[first:first + chunk]
                status = _block(problem, part.ctypes.data, len(part), blocks[first:].ctypes.data, byref(rows))
                _raise_unless_ok(status, _problem_message(problem))
            return blocks.reshape(theta.shape[:-1] + blocks.shape[1:])
        finally:
            _problem_destroy(problem)
