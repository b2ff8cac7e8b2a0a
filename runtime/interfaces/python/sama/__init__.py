"""Mode analysis of multigrid methods, and a solver to check it against."""

from ._library import Error, InputError, Note, __version__
from ._matrices import from_matrix
from ._problem import Problem, load
from ._ufl import from_ufl
from ._weights import h, hx, hy, hz, identity, param

__all__ = ["Error", "InputError", "Note", "Problem", "__version__", "from_matrix", "from_ufl", "h", "hx", "hy", "hz",
           "identity", "load", "param"]
