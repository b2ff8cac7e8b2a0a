"""Keywords as the options of a command line."""

import os
from typing import Any, Iterator, Mapping, Optional

from ._library import InputError


def _word(value: Any) -> str:
    value = value.item() if hasattr(value, "item") else value
    if isinstance(value, bool):
        return "true" if value else "false"
    return str(os.fspath(value) if isinstance(value, os.PathLike) else value)


def _joined(values: Any, joint: str) -> str:
    is_list = hasattr(values, "__iter__") and not isinstance(values, str) and getattr(values, "ndim", 1) > 0
    return joint.join(map(_word, values)) if is_list else _word(values)


def pairs(keywords: Mapping[str, Any]) -> Iterator[tuple[str, Optional[str]]]:
    """None leaves an option out, and True is a flag such as `steady`."""
    for keyword, value in keywords.items():
        name = keyword.rstrip("_")
        if name in ("set", "vary") and isinstance(value, Mapping):
            for key, values in value.items():
                yield name, f"{key}={_joined(values, ':' if name == 'vary' else ',')}"
        elif isinstance(value, Mapping):
            raise InputError(f"'{keyword}' takes a value or a list; only set and vary take a dict")
        elif value is not None and value is not False:
            is_factors = name == "coarsen" and isinstance(value, tuple)
            yield name, None if value is True else _joined(value, "x" if is_factors else ",")


def merged(defaults: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """The later keywords win, name by name within `set` too."""
    keywords = {**defaults, **given}
    if isinstance(defaults.get("set"), Mapping) and isinstance(given.get("set"), Mapping):
        keywords["set"] = {**defaults["set"], **given["set"]}
    return keywords
