"""A stencil file and the commands on it."""

import os
from typing import Any, Optional

from ._library import InputError, Job, warn
from ._options import merged, pairs
from ._results import Path, Report, Rows, Symbols
from ._weights import file_of

_SHAPING = ("set", "smoother", "post_smoother", "coarse", "coarsen", "restriction", "prolongation", "algorithm",
            "galerkin", "restriction_scale")


class Problem:
    """A discretization, from the text of a stencil file or from its keys, whose stencils may be NumPy arrays.

    The methods take the options of the command line as keywords, such as `lambda_` or `post_smoother`. A list sweeps;
    `set` and `vary` take a dict.
    """

    # Of one from a matrix with a mass: the method that was given with it, and the cells that its shape shows.
    _matrix_method: Optional[dict[str, Any]] = None
    _matrix_cells = 0
    # Of one from UFL: its text, the same with fixed defaults so that all values share a kernel, and those values.
    _fixed: tuple[Optional[str], str, dict[str, float]] = (None, "", {})

    def __init__(self, text: Optional[str] = None, **keys: Any) -> None:
        if (text is None) == (not keys) or not isinstance(text, (str, type(None))):
            raise InputError("Problem takes the text of a stencil file, or else keys, as in Problem(stiffness=array)")
        self.file = "problem"
        self.text: Optional[str] = file_of(keys) if text is None else text
        self.options: dict[str, Any] = {}

    def _job(self, command: str, options: dict[str, Any]) -> Job:
        chosen = list(pairs(merged(self.options, options)))
        if self._matrix_method is not None:
            self._check_fixed_width(command, dict(pairs(merged(self._matrix_method, merged(self.options, options)))))
        original, text, values = self._fixed
        if not values or original != self.text or command == "report":
            return Job(command, self.file, self.text, chosen)
        named = {(item or "").partition("=")[0].lower() for name, item in chosen if name in ("set", "vary")}
        own = {name: value for name, value in values.items() if name.lower() not in named}
        return Job(command, self.file, text, [*pairs({"set": own}), *chosen])

    def _check_fixed_width(self, command: str, chosen: dict[str, Optional[str]]) -> None:
        if any(word not in ("galerkin", "rap", "gca") for word in (chosen.get("coarse") or "rap").lower().split(",")):
            raise InputError("a matrix with a mass holds for one mesh width, and cannot be rediscretized; leave the "
                             "coarse operator Galerkin's, or write the stencil with sama.h")
        is_steady = "steady" in chosen or chosen.get("time") == "steady"
        if not is_steady and not {"tau", "dt"} & set(chosen) and "h" not in chosen:
            warn(f"h is 1/{self._matrix_cells}, by the shape of the grid, and lambda is tau / h^2; "
                 "give h or tau to choose" if command in ("analyze", "tune") else
                 f"the solver's h is 1 / cells, and the matrix's 1/{self._matrix_cells}; give the step as tau")

    def analyze(self, **options: Any) -> Rows:
        """Predicts convergence factors."""
        return Rows(self._job("analyze", options).run())

    def measure(self, **options: Any) -> Rows:
        """Runs the real solver, beside the prediction."""
        return Rows(self._job("measure", options).run())

    def tune(self, **options: Any) -> Rows:
        """Finds the best values, as with vary={"omega": (0.5, 1.5)}, or ranks smoothers; the best row is the first."""
        return Rows(self._job("tune", options).run())

    def report(self, **options: Any) -> Report:
        """The verdict, with figures."""
        return Report(self._job("report", options).run())

    def symbols(self) -> Symbols:
        """The closed-form symbols."""
        def shown(form: str) -> str:
            options = {name: value for name, value in self.options.items() if name in _SHAPING}
            return Job("show", self.file, self.text, pairs({**options, "format": form})).run().render(form).decode()

        symbols = Symbols(shown("text"))
        symbols.latex = shown("latex")
        return symbols

    def block(self, theta: Any, **options: Any) -> Any:
        """The cycle's error operator within the first time step, as an array of shape theta.shape[:-1] + (n, n).

        In 1D, theta needs no last axis. Each option takes one value, and lambda is 1 unless it is given.
        """
        for name, values in pairs(merged(self.options, options)):
            if "," in (values or ""):
                raise InputError(f"block takes one value for '{name}', not a list")
        return self._job("analyze", options).blocks(theta)

    def save(self, path: Path) -> None:
        """Writes the stencil file of a problem that was not loaded from one."""
        if self.text is None:
            raise InputError(f"this problem is the file {self.file} already")
        with open(path, "w", encoding="utf-8") as out:
            out.write(self.text)

    def _repr_latex_(self) -> str:
        return self.symbols()._repr_latex_()

    def __repr__(self) -> str:
        return f"sama.load({self.file!r})" if self.text is None else f"sama.Problem({self.text!r})"


def load(file: Path, **options: Any) -> Problem:
    """A stencil file, by its path or a bundled name, with options for all its commands. Each reads it anew."""
    problem, path = Problem(""), os.fspath(file)
    problem.text, problem.options = None, options
    problem.file = os.path.abspath(path) if os.path.isfile(path) else path
    if not os.path.isfile(path) and f"\n  {path} " not in Job("list", None, None, ()).run().render("text").decode():
        problem.symbols()  # which says what is wrong with the name, if anything is
    return problem
