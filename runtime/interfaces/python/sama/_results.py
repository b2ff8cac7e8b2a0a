"""What commands give back, and how a notebook shows it."""

import json
import math
import os
from typing import Any, Union

from ._axes import draw
from ._library import Job

Path = Union[str, "os.PathLike[str]"]


def _real(value: Any) -> Any:
    """JSON has no infinity and no NaN."""
    if isinstance(value, list):
        return [_real(item) for item in value]
    return math.inf if value == "inf" else math.nan if value is None else value


def _shown(value: Any) -> str:
    if isinstance(value, list):
        return "(" + ", ".join(map(_shown, value[:4])) + ", .." * (len(value) > 4) + ")"
    return str(value) if not isinstance(value, float) else "-" if math.isnan(value) else f"{value:.6g}"


class Figure:
    """The figure of a command's rows."""

    def __init__(self, job: Job) -> None:
        self._job = job

    def save(self, path: Path) -> None:
        """Writes .svg, .pdf, .png or .tex (pgfplots)."""
        self._job.save(os.fspath(path))

    def _repr_svg_(self) -> str:
        return self._job.render("svg").decode()


class Report(Figure):
    """A report; `save` writes .html or .pdf."""

    def _repr_html_(self) -> str:
        import html

        page = html.escape(self._job.render("html").decode())
        return f'<iframe srcdoc="{page}" style="width:100%;height:50rem;border:0"></iframe>'

    _repr_svg_ = None  # type: ignore[assignment]


class Symbols(str):
    """The closed-form symbols as text, which a notebook typesets."""

    latex = ""

    def _repr_latex_(self) -> str:
        return self.latex.replace("\\[ ", "$$").replace(" \\]", "$$")


class Rows(list[dict[str, Any]]):
    """One dict for each case, with the names of the JSON; `settings` has what all cases share."""

    def __init__(self, job: Job) -> None:
        document = json.loads(job.render("json"), parse_int=float)
        super().__init__({name: _real(value) for name, value in row.items()} for row in document["results"])
        self.settings: dict[str, Any] = document["settings"]
        self._job = job

    def plot(self, ax: Any = None) -> Any:
        """The figure of these rows; or it is drawn on Matplotlib's axes, which are returned."""
        if ax is None:
            return Figure(self._job)
        draw(self._job.render("figure"), ax)
        return ax

    def to_pandas(self) -> Any:
        """A DataFrame, with the settings as its `attrs`."""
        import pandas

        frame = pandas.DataFrame(list(self))
        frame.attrs.update(self.settings)
        return frame

    def _repr_html_(self) -> str:
        import html

        names = list(dict.fromkeys(name for row in self for name in row))
        lines = ["".join(f"<th>{html.escape(name)}</th>" for name in names)]
        lines += ["".join(f"<td>{html.escape(_shown(row.get(name, '')))}</td>" for name in names) for row in self]
        return "<table>" + "".join(f"<tr>{line}</tr>" for line in lines) + "</table>"

    def latex(self) -> str:
        return self._job.render("latex").decode()

    def petsc(self) -> str:
        """The options that select each row's method in PETSc; of `tune`, the best one's."""
        return self._job.render("petsc").decode()

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy, or what another process gets, is the plain list."""
        return list, (list(self),)
