"""Arrays, h and parameters, gathered into the Lua of a stencil file."""

import cmath
from typing import Any, Callable, Mapping

from ._library import InputError
from ._rounding import errors_of, restored


def _operation(symbol: str, reflected: bool) -> Callable[["Formula", Any], "Formula"]:
    def apply(own: "Formula", other: Any) -> "Formula":
        left, right = (formula_of(other), own) if reflected else (own, formula_of(other))
        return Formula(f"({left.lua} {symbol} {right.lua})", max(left.dim, right.dim))

    return apply


class Formula:
    """A weight or a stencil; `dim` is that of the arrays in it, or 0."""

    __array_ufunc__ = None  # NumPy then leaves `array / h**2` to this class

    def __init__(self, lua: str, dim: int = 0) -> None:
        self.lua, self.dim = lua, dim

    __add__, __radd__ = _operation("+", False), _operation("+", True)
    __sub__, __rsub__ = _operation("-", False), _operation("-", True)
    __mul__, __rmul__ = _operation("*", False), _operation("*", True)
    __truediv__, __rtruediv__ = _operation("/", False), _operation("/", True)
    __pow__, __rpow__ = _operation("^", False), _operation("^", True)

    def __neg__(self) -> "Formula":
        return Formula(f"(-{self.lua})", self.dim)

    def __repr__(self) -> str:
        return self.lua


h, hx, hy, hz, identity = map(Formula, ("h", "hx", "hy", "hz", "identity"))


class Parameter(Formula):
    def __init__(self, name: str, default: Any) -> None:
        super().__init__(f"param({lua_of(name)}, {lua_of(default)})")
        self.name, self.default = name, default


def param(name: str, default: float) -> Formula:
    """A named number that `set` changes with no recompiling."""
    return Parameter(name, default)


def lua_of(value: Any) -> str:
    """A plain value, with lists and dicts as tables."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, Formula):
        return value.lua
    if isinstance(value, str):
        return '"' + "".join(chr(byte) if 31 < byte < 127 and byte not in b'"\\' else f"\\{byte:03}"
                             for byte in value.encode()) + '"'
    if isinstance(value, Mapping):
        entries = (f"[{lua_of(str(key).rstrip('_'))}] = {lua_of(item)}" for key, item in value.items())
        return "{ " + ", ".join(entries) + " }"
    if isinstance(value, (list, tuple)):
        return "{ " + ", ".join(map(lua_of, value)) + " }"
    if isinstance(value, bool):
        return "true" if value else "false"
    if not hasattr(value, "__float__") and not isinstance(value, complex):
        hint = "; for a whole matrix use sama.from_matrix" if hasattr(value, "tocsr") else ""
        raise InputError(f"a stencil cannot hold a {type(value).__name__}{hint}")
    number = complex(value)
    if not cmath.isfinite(number):
        raise InputError(f"a weight is {value}")
    text = f"{number.real:.0f}" if number.real.is_integer() and abs(number.real) < 2**53 else repr(number.real)
    return f"complex({text}, {number.imag!r})" if number.imag else f"({text})" if number.real < 0 else text


def _from_single(array: Any) -> Any:
    import numpy

    weights = numpy.asarray(array, dtype=complex if array.dtype.kind == "c" else float).ravel()
    offsets = numpy.indices(array.shape).reshape(array.ndim, -1).T - (numpy.array(array.shape) - 1) / 2
    is_valid = weights.size > 0 and numpy.isfinite(weights).all()
    return restored(offsets, weights, errors_of(weights, array.dtype)).reshape(array.shape) if is_valid else array


def formula_of(value: Any) -> Formula:
    """An array or nested lists are a stencil, as printed: the first row is the top one."""
    if getattr(value, "ndim", 0) > 0 and hasattr(value, "tolist") and value.dtype.char in "efF":
        value = _from_single(value)
    value = value.tolist() if hasattr(value, "tolist") else value
    dim, inner = 0, value
    while isinstance(inner, (list, tuple)):
        dim, inner = dim + 1, inner[0] if inner else None
    return value if isinstance(value, Formula) else Formula(("stencil " if dim else "") + lua_of(value), dim)


def file_of(keys: Mapping[str, Any]) -> str:
    """The stencil file with these keys, one a line. A text as a transfer names one to import."""
    lines, dim = [], 0
    for key, value in keys.items():
        if key in ("restriction", "prolongation") and isinstance(value, str):
            value = Formula("import " + lua_of(value))
        elif key in ("mass", "stiffness", "restriction", "prolongation") and value is not None:
            value = formula_of(value)
            dim = dim or value.dim
        if value is not None:
            lines.append(f"  [{lua_of(key)}] = {lua_of(value)},\n")
    return "return {" + ("" if "dim" in keys or not dim else f" dim = {dim},") + "\n" + "".join(lines) + "}\n"
