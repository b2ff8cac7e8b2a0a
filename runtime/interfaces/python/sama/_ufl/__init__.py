"""Bilinear UFL forms as the text of a stencil file. UFL lowers them, and the generator assembles them as any other."""

import sys
from typing import Any, Iterator, Mapping, Optional

from .._library import InputError, warn
from .._problem import Problem
from .._weights import Parameter, lua_of
from .coefficients import Coefficient
from .constants import Constants
from .elements import Field, fields_of, member, mesh_of
from .terms import Expansion, Place, Slot, Sum, added

_MEASURES = {"cell": "dx", "interior_facet": "dS", "exterior_facet": "ds"}
_SIDES = ("left", "right", "bottom", "top", "back", "front")
_NAMES = (("u", "v"), ("p", "q"), ("w", "t"))  # of the trial and the test function of the first fields

# The default of every parameter in the text that is run, so that other values find the same kernel. At this one, no
# usual formula divides by zero.
_ANY_VALUE = 0.2718

Block = tuple[Any, tuple[int, int]]  # a form, with its row and its column


def _blocks(key: str, given: Any) -> list[Block]:
    """A form, or rows of forms and None as DOLFINx takes them."""
    rows = given if isinstance(given, (list, tuple)) else [[given]]
    blocks = [(form, (i, j)) for i, row in enumerate(rows)
              for j, form in enumerate(row if isinstance(row, (list, tuple)) else [row]) if form is not None]
    for form, _ in blocks:
        if not hasattr(form, "integrals") or not form.integrals():
            raise InputError(f"the {key} must be a bilinear UFL form, such as inner(grad(u), grad(v)) * dx, or of "
                             f"a == L its left side; not this {type(form).__name__}")
    return blocks


def _summands(e: Any) -> Iterator[Any]:
    for operand in e.ufl_operands if e._ufl_class_.__name__ == "Sum" else ():
        yield from _summands(operand)
    if e._ufl_class_.__name__ != "Sum":
        yield e


def _arguments(form: Any) -> list[Any]:
    from ufl.algorithms import extract_arguments

    return list(extract_arguments(form))


def _fields(blocks: list[Block], dim: int) -> tuple[list[Field], dict[int, int]]:
    """Those of all spaces, and where the components of each space start."""
    spaces: dict[int, list[Field]] = {}
    for form, place in blocks:
        for argument in _arguments(form):
            own = fields_of(argument.ufl_element(), dim)
            if spaces.setdefault(argument.part() or place[min(argument.number(), 1)], own) != own:
                raise InputError(f"all trial and test functions must be of one space, and {argument} is of another: "
                                 f"{argument.ufl_element()}")
    fields: list[Field] = []
    starts = {}
    for rank in sorted(spaces):
        starts[rank] = sum(dim if field.is_vector else 1 for field in fields)
        fields += spaces[rank]
    return fields, starts


def _measures(integral: Any, dim: int) -> list[str]:
    measure, marks = _MEASURES.get(integral.integral_type()), integral.subdomain_id()
    if measure is None:
        raise InputError(f"sama has dx, dS and ds, and no integral of the type '{integral.integral_type()}'")
    marks = marks if isinstance(marks, tuple) else (marks,)
    marks = [mark for mark in marks if mark not in ("everywhere", "otherwise")]
    if marks and (measure != "ds" or not set(marks) <= set(range(1, 2 * dim + 1))):
        raise InputError(f"sama does not know where {measure}({marks[0]}) lies; multiply by a conditional in the "
                         f"coordinates, or take ds(1) to ds({2 * dim}) for the sides")
    for mark in marks:
        warn(f"ds({mark}) is taken for the {_SIDES[mark - 1]} side, as on Firedrake's unit meshes")
    return [f'ds("{_SIDES[mark - 1]}")' for mark in marks] or [measure]


def _note_quadrature(integral: Any) -> None:
    from ufl.algorithms import estimate_total_polynomial_degree

    given = integral.metadata()
    degree, rule = given.get("quadrature_degree"), given.get("quadrature_rule", "default")
    if rule != "default" or isinstance(degree, int) and 0 <= degree < estimate_total_polynomial_degree(integral):
        warn(f"the quadrature {given} is left out: sama integrates exactly")


class _Writer:
    """The file's functions and forms."""

    def __init__(self, blocks: list[Block], given: Mapping[Any, Any], variables: Mapping[str, Any]) -> None:
        domains = {mesh_of(integral.ufl_domain()) for form, _ in blocks for integral in form.integrals()}
        if len(domains) > 1:
            raise InputError("the forms lie on several meshes: of " + " and of ".join(sorted(dict(domains))))
        self.mesh, self.dim = domains.pop()
        self.fields, self._starts = _fields(blocks, self.dim)
        self.names = [_NAMES[k] if k < len(_NAMES) else (f"u{k + 1}", f"v{k + 1}") for k in range(len(self.fields))]
        self._formulas = {key: value for key, value in given.items() if hasattr(value, "ufl_shape")}
        self.constants = Constants(given, variables, {name for pair in self.names for name in pair})
        self._components = [(rank, f"[{axis + 1}]" if field.is_vector else "") for rank, field in enumerate(self.fields)
                            for axis in range(self.dim if field.is_vector else 1)]

    def _expanded(self, term: Any, place: tuple[int, int]) -> Sum:
        from ufl import replace
        from ufl.algorithms.apply_algebra_lowering import apply_algebra_lowering
        from ufl.algorithms.apply_derivatives import apply_derivatives

        lowered = apply_derivatives(apply_algebra_lowering(term))
        if self._formulas:
            lowered = apply_derivatives(apply_algebra_lowering(replace(lowered, self._formulas)))
        starts = {own: self._starts[own.part() or place[min(own.number(), 1)]] for own in _arguments(term)}
        result = Expansion(self.mesh, self.dim, self.constants, starts).of(lowered, Place((), {}))
        if any(own.number() > 1 for own in starts) or not all(test and trial for test, trial in result):
            raise InputError("it is not bilinear, and needs one trial and one test function; take lhs(F) or "
                             "derivative(F, u)")
        return result

    def _function(self, slot: Optional[Slot], which: int) -> str:
        assert slot
        rank, index = self._components[slot.component]
        lua = self.names[rank][which] + index
        for axis in slot.axes:
            lua = f"grad({lua})[{axis + 1}]"
        return lua + f'("{slot.side}")' * bool(slot.side)

    def _integral(self, terms: Sum, measure: str) -> str:
        """The terms that share a coefficient stand together."""
        groups: dict[str, list[str]] = {}
        for (test, trial), value in sorted(terms.items(), key=lambda item: item[0]):
            size: Coefficient = -value if value.is_negative() else value
            groups.setdefault(size.as_factor(), []).append(
                f"{'-' if value.is_negative() else '+'} {self._function(trial, 0)} * {self._function(test, 1)}")
        lines = [line for factor, own in groups.items() for line in (
            own if not factor else [f"{own[0][0]} {factor}{own[0][2:]}"] if len(own) == 1 else
            [f"+ {factor}(", "  " + own[0].removeprefix("+ "), *("  " + term for term in own[1:]), ")"])]
        return "(\n    " + "\n    ".join(lines).removeprefix("+ ") + f"\n  ) * {measure}"

    def form(self, key: str, blocks: list[Block]) -> str:
        sums: dict[str, Sum] = {}
        for form, place in blocks:
            for integral, term in ((own, term) for own in form.integrals() for term in _summands(own.integrand())):
                try:
                    _note_quadrature(integral)
                    for measure in _measures(integral, self.dim):
                        sums[measure] = added(sums.get(measure, {}), self._expanded(term, place))
                except InputError as error:
                    text = " ".join(str(term).split())
                    text = text[:200] + " .." * (len(text) > 200)
                    raise InputError(f"in the {key}, the term {text}: {error}") from None
        if not any(sums.values()):
            raise InputError(f"the {key} is zero")
        return " + ".join(self._integral(terms, measure) for measure, terms in sums.items() if terms)

    def declarations(self, defaults: Optional[float] = None) -> str:
        lines = [f"local mesh = {self.mesh}()"]
        for (trial, test), field in zip(self.names, self.fields):
            arguments = ", ".join(map(lua_of, (trial, field.family, field.degree, *field.words)))
            lines.append(f"local {trial}, {test} = mesh:field({arguments})")
        for variable, (name, value) in self.constants.parameters.items():
            lines.append(f"local {variable} = {Parameter(name, value if defaults is None else defaults).lua}")
        return "-- From UFL.\n" + "\n".join(lines) + "\n\n"


def from_ufl(stiffness: Any, mass: Any = None, explicit: Any = None, *, constants: Optional[Mapping[Any, Any]] = None,
             **keys: Any) -> Problem:
    """The problem of some bilinear UFL forms, on the uniform mesh of their cell. Its `text` is a stencil file.

    Each constant becomes a parameter, under the name of the caller's variable. `constants` gives values to those that
    have none: numbers, a `sama.param`, or a UFL expression. `keys` are those of the file, such as `method`.
    """
    given = {"mass": mass, "stiffness": stiffness, "explicit": explicit}
    forms = {key: _blocks(key, form) for key, form in given.items() if form is not None or key == "stiffness"}
    if not forms["stiffness"]:
        raise InputError("the stiffness must be a bilinear UFL form")
    caller = sys._getframe(1)
    writer = _Writer([block for blocks in forms.values() for block in blocks], constants or {},
                     {**caller.f_globals, **caller.f_locals})
    entries = {key: writer.form(key, blocks) for key, blocks in forms.items() if blocks}
    entries.update((key, lua_of(value)) for key, value in keys.items() if value is not None)
    body = "return {\n" + "".join(f"  {key} = {lua},\n" for key, lua in entries.items()) + "}\n"
    for constant in constants or {}:
        if not any(constant in (*form.coefficients(), *member(form, "constants", ()))
                   for blocks in forms.values() for form, _ in blocks) and not writer.constants.is_used(constant):
            warn(f"{writer.constants.name_of(constant) or constant} is ignored: it is in none of the forms")
    problem = Problem(writer.declarations() + body)
    problem._fixed = (problem.text, writer.declarations(_ANY_VALUE) + body, dict(writer.constants.parameters.values()))
    return problem
