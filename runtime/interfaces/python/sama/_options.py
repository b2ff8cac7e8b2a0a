"""Keywords as the options of a command line."""

import os
from typing import Any, Iterator, Mapping, Optional

from ._library import InputError, Job, warn

# Options that make one choice, with their aliases.
_RIVALS = (("time", "steady"), ("coarse", "galerkin"), ("lambda", "tau", "dt", "cfl"), ("pre", "nu1"), ("post", "nu2"),
           ("samples", "cells", "analysis-cells", "theta"), ("steps", "nt"), ("tolerance", "tol"), ("omega", "weight"),
           ("time-coarsen", "cfactor"))


def _word(value: Any) -> str:
    value = value.item() if hasattr(value, "item") else value
    if isinstance(value, bool):
        return "true" if value else "false"
    return str(os.fspath(value) if isinstance(value, os.PathLike) else value)


def _joined(values: Any, joint: str) -> str:
    is_list = hasattr(values, "__iter__") and not isinstance(values, str) and getattr(values, "ndim", 1) > 0
    return joint.join(map(_word, values)) if is_list else _word(values)


def _name(keyword: str) -> str:
    return keyword.rstrip("_").lower().replace("_", "-")


def _choice(keyword: str) -> str:
    return next((group[0] for group in _RIVALS if _name(keyword) in group), _name(keyword))


def _plain(value: Any) -> Any:
    """NumPy's scalars as Python's."""
    return value.item() if getattr(value, "ndim", None) == 0 else value


def _check_known(keyword: str) -> None:
    try:
        Job("analyze", None, None, [(keyword.rstrip("_"), "1")])
    except InputError as error:
        if str(error).startswith("unknown option"):
            warn(f"'{keyword}' is ignored: it is no option")


def pairs(keywords: Mapping[str, Any]) -> Iterator[tuple[str, Optional[str]]]:
    """None leaves an option out, and True is a flag such as `steady`."""
    for keyword, given in keywords.items():
        name, value = keyword.rstrip("_"), _plain(given)
        if name in ("set", "vary") and isinstance(value, Mapping):
            for key, values in value.items():
                yield name, f"{key}={_joined(values, ':' if name == 'vary' else ',')}"
        elif name == "boundary" and isinstance(value, Mapping):
            yield name, " ".join(f"{side}={_word(condition)}" for side, condition in value.items())
        elif isinstance(value, Mapping):
            raise InputError(f"'{keyword}' takes a value or a list; only set, vary and boundary take a dict")
        elif value is False and _name(name) == "galerkin":
            if not any(_name(other) == "coarse" and keywords[other] is not None for other in keywords):
                yield "coarse", "direct"
        elif value is None or value is False:
            _check_known(keyword)
        else:
            is_factors = name == "coarsen" and isinstance(value, tuple)
            yield name, None if value is True else _joined(value, "x" if is_factors else ",")


def merged(defaults: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """The later keywords win over any that make the same choice, and name by name within `set`."""
    chosen = {_choice(keyword) for keyword, value in given.items()
              if _plain(value) is not None and (_plain(value) is not False or _name(keyword) == "galerkin")}
    keywords = {**{keyword: value for keyword, value in defaults.items() if _choice(keyword) not in chosen}, **given}
    if keywords.get("walls") not in (None, "none") and "cells" in defaults:  # then it is no choice of frequencies
        keywords["cells"] = defaults["cells"] if given.get("cells") is None else given["cells"]
    if isinstance(defaults.get("set"), Mapping) and isinstance(given.get("set"), Mapping):
        keywords["set"] = {**defaults["set"], **given["set"]}
    return keywords
