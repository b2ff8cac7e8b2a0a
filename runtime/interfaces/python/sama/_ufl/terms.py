"""A lowered integrand, component by component, as a sum of coefficients times a trial and a test function."""

import math
from typing import Any, Callable, NamedTuple, Optional

from .._library import InputError
from .coefficients import Coefficient
from .constants import Constants


class Slot(NamedTuple):
    """A derivative of one component of an argument."""

    component: int
    axes: tuple[int, ...]
    side: str


Sum = dict[tuple[Optional[Slot], Optional[Slot]], Coefficient]  # by the test and the trial function
ONE, HALF, H = Coefficient.of(1), Coefficient.of(0.5), Coefficient.named("h")


class Place(NamedTuple):
    """Where in an expression's value one looks."""

    component: tuple[int, ...]
    indices: dict[int, int]  # the free ones, by their count
    side: str = ""
    axes: tuple[int, ...] = ()  # of the derivatives round it


def plain(value: Coefficient) -> Sum:
    return {(None, None): value} if value.terms else {}


def added(*sums: Sum) -> Sum:
    total: Sum = {}
    for own in sums:
        for key, value in own.items():
            total[key] = total[key] + value if key in total else value
    return {key: value for key, value in total.items() if value.terms}


def multiplied(left: Sum, right: Sum) -> Sum:
    if any(a and c or b and d for a, b in left for c, d in right):
        raise InputError("it is not linear in each function")
    return added(*({(a or c, b or d): x * y} for (a, b), x in left.items() for (c, d), y in right.items()))


def _called(name: str, argument: Coefficient) -> Coefficient:
    if not argument.is_real():
        raise InputError(f"sama takes {name} of real values alone")
    return Coefficient.named(f"{name}({argument.lua()})")


def _size(value: Coefficient) -> Coefficient:
    number = value.number()
    return (Coefficient.of(abs(number)) if number is not None else
            _called("abs", -value if value.is_negative() else value) if value.is_real() else
            _called("sqrt", (value * value.mapped(complex.conjugate)).mapped(lambda factor: factor.real)))


def _exponential(argument: Coefficient) -> Coefficient:
    size, angle = argument.mapped(lambda factor: factor.real), argument.mapped(lambda factor: factor.imag)
    turn = _called("cos", angle) + Coefficient.of(1j) * _called("sin", angle) if angle.terms else ONE
    return _called("exp", size) * turn if size.terms else turn


_FUNCTIONS: dict[str, Callable[[Coefficient], Coefficient]] = {
    "Abs": _size,
    "Exp": _exponential,
    "Cosh": lambda x: HALF * (_exponential(x) + _exponential(-x)),
    "Sinh": lambda x: HALF * (_exponential(x) + -_exponential(-x)),
    "Ln": lambda x: _called("log", x),
    "Real": lambda x: x.mapped(lambda factor: factor.real),
    "Imag": lambda x: x.mapped(lambda factor: factor.imag),
}


class Expansion:
    """`first_components` has, for each argument, where its components start among those of all fields."""

    def __init__(self, mesh: str, dim: int, constants: Constants, first_components: dict[Any, int]) -> None:
        self._dim, self._is_box = dim, mesh in ("intervals", "squares", "cubes")
        self._constants, self._first_components = constants, first_components
        self._known: dict[Any, Sum] = {}

    def of(self, e: Any, at: Place) -> Sum:
        key = (e, at.component, tuple(at.indices[count] for count in e.ufl_free_indices), at.side, at.axes)
        if key not in self._known:
            self._known[key] = self._expand(e, at)
        return self._known[key]

    def _coefficient(self, e: Any, at: Place) -> Coefficient:
        own = self.of(e, at)
        if set(own) - {(None, None)}:
            raise InputError(f"it is not linear in {e}")
        return own.get((None, None), Coefficient({}))

    def _share(self, condition: Any, at: Place) -> Coefficient:
        """1 where a condition holds. The step is 1/2 at 0, so 4 H (1 - H) marks equality."""
        kind, operands = condition._ufl_class_.__name__, condition.ufl_operands
        if kind.endswith("Condition"):
            first, last = self._share(operands[0], at), self._share(operands[-1], at)
            both = first * last
            return ONE + -first if kind[0] == "N" else both if kind[0] == "A" else first + last + -both
        gap = self._coefficient(operands[0], at) + -self._coefficient(operands[1], at)
        step = _called("heaviside", gap)
        equal = Coefficient.of(4) * step * (ONE + -step)
        above, below = step + -(HALF * equal), ONE + -step + -(HALF * equal)
        return {"GT": above, "LT": below, "GE": ONE + -below, "LE": ONE + -above, "EQ": equal, "NE": ONE + -equal}[kind]

    def _geometry(self, kind: str, at: Place) -> Optional[Coefficient]:
        """Each simplex holds the cell's diagonal. A facet that is not along the axes is sqrt 2 times as large."""
        dim, diagonal = self._dim, H * Coefficient.named(f"sqrt({self._dim})") if self._dim > 1 else H
        tilt = Coefficient({((f"abs(normal[{axis + 1}])", 1),): 1 + 0j for axis in range(dim)})
        area = H.power(dim - 1) * (ONE if self._is_box else tilt * Coefficient.of(1 / math.factorial(dim - 1)))
        if kind in ("SpatialCoordinate", "FacetNormal"):
            axis = at.component[0]
            normal = Coefficient.named(f"normal[{axis + 1}]")
            return Coefficient.named("xyz"[axis]) if kind[0] == "S" else -normal if at.side == "-" else normal
        edge = H if self._is_box else area if dim == 2 else None
        return {"CellDiameter": diagonal, "Circumradius": HALF * diagonal, "FacetArea": area,
                "CellVolume": H.power(dim) * Coefficient.of(1 if self._is_box else 1 / math.factorial(dim)),
                "MinCellEdgeLength": H, "MaxCellEdgeLength": H if self._is_box else diagonal,
                "MinFacetEdgeLength": edge, "MaxFacetEdgeLength": edge}.get(kind)

    def _terminal(self, e: Any, kind: str, at: Place) -> Sum:
        flat = 0
        for index, length in zip(at.component, e.ufl_shape):
            flat = flat * length + index
        if kind == "Argument":
            slot = Slot(self._first_components[e] + flat, tuple(sorted(at.axes)), at.side)
            return {(None, slot) if e.number() else (slot, None): ONE}
        if kind == "Zero":
            return {}
        if kind in ("Identity", "PermutationSymbol"):
            return plain(Coefficient.of(complex(e[at.component])))
        if kind.endswith("Value") and kind != "ConstantValue":
            return plain(Coefficient.of(e.value()))
        geometry = self._geometry(kind, at)
        if geometry is None and kind not in ("Constant", "Coefficient") and not hasattr(e, "values"):
            raise InputError(f"sama has no {kind}")
        value = self._constants.component(e, flat) if geometry is None else geometry
        return {} if at.axes else plain(value)

    def _scalar(self, kind: str, operands: tuple[Any, ...], at: Place) -> Coefficient:
        if kind not in (*_FUNCTIONS, "Sqrt", "Sin", "Cos", "Tan", "Tanh", "Power", "MinValue", "MaxValue"):
            raise InputError(f"sama has no {kind}")
        first, last = self._coefficient(operands[0], at), self._coefficient(operands[-1], at)
        exponent = last.number()
        if kind == "Power" and exponent is not None and not exponent.imag and exponent.real.is_integer():
            return first.power(int(exponent.real))
        if kind == "Power":
            return Coefficient.named(f"({_called('', first).lua()}^{_called('', last).lua()})")
        if kind in ("MinValue", "MaxValue"):
            return HALF * (first + last + Coefficient.of(1 if kind == "MaxValue" else -1) * _size(first + -last))
        return _FUNCTIONS[kind](first) if kind in _FUNCTIONS else _called(kind.lower(), first)

    def _indexed(self, kind: str, tensor: Any, indices: Any, at: Place) -> Sum:
        if kind == "Indexed":
            own = tuple(at.indices[index.count()] if hasattr(index, "count") else int(index) for index in indices)
            return self.of(tensor, at._replace(component=own))
        counts = [index.count() for index in indices]
        if kind == "ComponentTensor":
            return self.of(tensor, at._replace(component=(), indices={**at.indices, **dict(zip(counts, at.component))}))
        length = tensor.ufl_index_dimensions[tensor.ufl_free_indices.index(counts[0])]
        return added(*(self.of(tensor, at._replace(indices={**at.indices, counts[0]: k})) for k in range(length)))

    def _expand(self, e: Any, at: Place) -> Sum:
        kind, operands = e._ufl_class_.__name__, e.ufl_operands
        if e._ufl_is_terminal_:
            return self._terminal(e, kind, at)
        if kind in ("Indexed", "ComponentTensor", "IndexSum"):
            return self._indexed(kind, operands[0], operands[1], at)
        if kind == "ListTensor":
            return self.of(operands[at.component[0]], at._replace(component=at.component[1:]))
        if kind == "Grad":
            return self.of(operands[0], at._replace(component=at.component[:-1], axes=at.axes + at.component[-1:]))
        if kind.endswith("Restricted") or kind == "Variable":
            return self.of(operands[0], at if kind == "Variable" else at._replace(side=e.side()))
        if kind == "Conj":
            return {key: value.mapped(complex.conjugate) for key, value in self.of(operands[0], at).items()}
        if kind == "Sum":
            return added(*(self.of(operand, at) for operand in operands))
        if kind == "Product":
            return multiplied(self.of(operands[0], at), self.of(operands[1], at))
        if kind == "Division":
            divisor = self._coefficient(operands[1], at._replace(component=()))
            if not divisor.terms:
                raise InputError("it divides by zero")
            return multiplied(self.of(operands[0], at), plain(divisor.power(-1)))
        if kind == "Conditional":
            share = self._share(operands[0], at._replace(component=()))
            return added(multiplied(plain(share), self.of(operands[1], at)),
                         multiplied(plain(ONE + -share), self.of(operands[2], at)))
        return plain(self._scalar(kind, operands, at))
