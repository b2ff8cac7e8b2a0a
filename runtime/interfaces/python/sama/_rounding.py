"""Weights that were stored with few digits, put back as they must have been."""

import itertools
from typing import Any

_FEWEST_DIGITS = 6  # shorter decimals are taken as typed
_DOUBLE_ERROR = 1e-15
_HIGHEST_ORDER = 4


def _digits(value: float) -> int:
    return len(f"{abs(value):.14e}".partition("e")[0].replace(".", "").rstrip("0"))


def errors_of(weights: Any, dtype: Any) -> Any:
    """How far each weight may be from what was meant: by the sums that made it, or by its last decimal."""
    import numpy

    parts = numpy.concatenate([weights.real, weights.imag]).astype(float)
    digits = numpy.array([_digits(part) for part in parts])
    with numpy.errstate(over="ignore"):
        was_single = digits.max() > 12 and (parts.astype(numpy.float32) == parts).all()
    stored = numpy.dtype(numpy.float32 if was_single and numpy.dtype(dtype).char in "dD" else dtype)
    unit = max(_DOUBLE_ERROR, 2 * float(numpy.finfo(stored).eps) if stored.kind in "fc" else 0)
    errors = unit * abs(parts)
    if _FEWEST_DIGITS - 1 <= digits.max() <= 13:
        kept = max(_FEWEST_DIGITS, int(digits.max()))
        last = 10.0 ** (numpy.floor(numpy.log10(abs(parts) + 1e-300)) + 1 - kept)
        errors = numpy.maximum(errors, numpy.where(digits >= kept - 2, last / 2, 0))
    return errors[:len(weights)] + errors[len(weights):]


def _equalized(weights: Any, errors: Any) -> Any:
    """Sizes that differ by no more than their errors become one, so that symmetries hold."""
    import numpy

    def of_part(part: Any) -> Any:
        order = numpy.argsort(abs(part))
        sizes, limits = abs(part)[order], errors[order]
        groups = numpy.concatenate([[0], numpy.cumsum(numpy.diff(sizes) > 0.9 * (limits[1:] + limits[:-1]))])
        firsts = numpy.searchsorted(groups, groups)
        result = numpy.empty_like(part)
        result[order] = sizes[(firsts + numpy.searchsorted(groups, groups, side="right")) // 2]
        return numpy.copysign(result, part)

    return of_part(weights.real) + 1j * of_part(weights.imag) if weights.dtype.kind == "c" else of_part(weights)


def restored(offsets: Any, weights: Any, errors: Any) -> Any:
    """The least change after which the moments that vanish to within the errors, from the sum on, vanish exactly."""
    import numpy

    if (errors <= 2 * _DOUBLE_ERROR * abs(weights)).all():
        return weights
    weights = _equalized(weights, errors)
    rows: list[Any] = []
    for order in range(_HIGHEST_ORDER):
        powers = [p for p in itertools.product(range(order + 1), repeat=offsets.shape[1]) if sum(p) == order]
        moments = numpy.array([(offsets.astype(float) ** p).prod(axis=1) for p in powers])
        if (abs(moments @ weights) > 1.01 * abs(moments) @ errors).any():
            break
        rows.extend(moments)
    if rows:
        scales = errors / errors.max()
        weights = weights - scales * numpy.linalg.lstsq(rows * scales, numpy.array(rows) @ weights, rcond=None)[0]
    return _equalized(weights, _DOUBLE_ERROR * abs(weights))
