"""UFL's constants as the file's parameters."""

import re
from typing import Any, Mapping, Optional

from .._library import InputError
from .._weights import Parameter
from .coefficients import Coefficient
from .elements import member

# Lua's own words, and those that the file uses.
_TAKEN = frozenset("and break do else elseif end false for function goto if in local nil not or repeat return then "
                   "true until while h hx hy hz x y z dx ds dS grad normal mesh param complex sqrt exp log abs sin "
                   "cos tan tanh heaviside".split())


def _own_value(constant: Any) -> Any:
    """DOLFINx has `value`, and Firedrake `values()`."""
    value = getattr(constant, "value", None)
    return member(constant, "values") if value is None else value


class Constants:
    def __init__(self, given: Mapping[Any, Any], variables: Mapping[str, Any], taken: set[str]) -> None:
        self._given, self._variables, self._taken = given, variables, set(_TAKEN | taken)
        self._components: dict[Any, list[Coefficient]] = {}
        self.parameters: dict[str, tuple[str, float]] = {}  # by the Lua variable: the name, and the value

    def name_of(self, constant: Any) -> Optional[str]:
        """That of the caller's variable."""
        return next((name for name, value in self._variables.items()
                     if value is constant and re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII)), None)

    def _declare(self, name: str, value: float) -> Coefficient:
        while name.lower() in (known.lower() for known, _ in self.parameters.values()):
            name += "_"
        variable = name
        while variable in self._taken:
            variable += "_"
        self._taken.add(variable)
        self.parameters[variable] = (name, value)
        return Coefficient.named(variable)

    def _read(self, constant: Any) -> list[Coefficient]:
        import numpy

        value, name = self._given.get(constant, _own_value(constant)), self.name_of(constant)
        name, value = (value.name, value.default) if isinstance(value, Parameter) else (name, value)
        if value is None:
            raise InputError(f"{name or constant} has no value; give it one, as in constants={{{name or 'c'}: 0.1}}")
        try:
            values = numpy.asarray(value, dtype=complex).reshape(constant.ufl_shape)
        except (TypeError, ValueError):
            message = f"{name or constant} needs numbers in the shape {constant.ufl_shape}, not {value!r}"
            raise InputError(message) from None
        name, components = name or f"c{len(self._components)}", []
        for index, number in numpy.ndenumerate(values):
            own = name + "_" * bool(index) + "".join(map(str, index))
            real = self._declare(own, number.real)
            components.append(real + Coefficient.of(1j) * self._declare(own + "_imag", number.imag)
                              if number.imag else real)
        return components

    def is_used(self, constant: Any) -> bool:
        return constant in self._components

    def component(self, constant: Any, flat: int) -> Coefficient:
        if constant not in self._components:
            self._components[constant] = self._read(constant)
        return self._components[constant][flat]
