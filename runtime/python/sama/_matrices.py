"""The stencil of an assembled matrix."""

import math
from typing import Any, Optional, Sequence

from ._library import InputError
from ._problem import Problem
from ._weights import Formula, lua_of

_ROUNDING = 1e-11  # relative to the largest weight of the middle row


def _stencil(matrix: Any, grid: tuple[int, ...], name: str) -> Formula:
    import numpy
    import scipy.sparse

    matrix, size = scipy.sparse.csr_matrix(matrix, copy=True), math.prod(grid)
    if matrix.shape != (size, size):
        raise InputError(f"the {name} is {matrix.shape[0]} x {matrix.shape[1]}, but the grid {grid} has {size} points; "
                         "from_matrix reads one unknown a point")
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    centre = numpy.array(grid) // 2
    middle = int(numpy.ravel_multi_index(tuple(centre), grid))
    weights, columns = matrix[middle].data, matrix[middle].indices
    if len(weights) == 0 or not numpy.isfinite(matrix.data).all():
        raise InputError(f"the {name} has weights that are not finite" if len(weights) else
                         f"row {middle} of the {name}, at the middle of the grid, is zero")
    offsets = numpy.array(numpy.unravel_index(columns, grid)).T - centre
    margin = abs(offsets).max(axis=0) + 1  # rows on the boundary may be kept, with the columns that reach them cleared
    inside = [range(reach, points - reach) for reach, points in zip(margin, grid)]
    if min(map(len, inside)) < 2:
        raise InputError(f"row {middle} of the {name} reaches {tuple(margin - 1)} points along the axes, which leaves "
                         f"the grid {grid} no interior; is it too small, or are its axes in another order?")
    rows = numpy.ravel_multi_index(numpy.ix_(*inside), grid).ravel()
    expected = scipy.sparse.csr_matrix(
        (numpy.tile(weights, len(rows)), (rows[:, None] + columns - middle).ravel(),
         len(weights) * numpy.arange(len(rows) + 1)), shape=(len(rows), size))
    gaps = abs(matrix[rows] - expected).max(axis=1).toarray().ravel()
    if gaps.max() > _ROUNDING * abs(weights).max():
        other = rows[gaps.argmax()]
        raise InputError(f"the {name} has no interior stencil on the grid {grid}: rows {middle} and {other}, at the "
                         f"points {tuple(centre.tolist())} and {tuple(map(int, numpy.unravel_index(other, grid)))}, "
                         f"differ by {gaps.max():.3g}")
    entries = [[*offset[::-1].tolist(), weight] for offset, weight in zip(offsets, weights.tolist())]
    return Formula("offsets " + lua_of(entries), len(grid))


def from_matrix(matrix: Any, grid: Sequence[int], mass: Optional[Any] = None, **keys: Any) -> Problem:
    """The problem with the interior stencil of a sparse matrix, on `u.ravel()` for a `u` of shape `grid`.

    The last axis is x. The keys are those of a stencil file. The numbers hold for one mesh width, so with a `mass` the
    coarse operator is Galerkin's, and the step is best given as `tau`.
    """
    shape = (grid,) if isinstance(grid, int) else tuple(map(int, grid))
    if not 1 <= len(shape) <= 3:
        raise InputError(f"the grid has 1 to 3 axes, not {len(shape)}")
    if mass is not None:
        keys = {"mass": _stencil(mass, shape, "mass"), "scale": 1, **keys,
                "method": {"coarse": "galerkin", **keys.get("method", {})}}
    return Problem(stiffness=_stencil(matrix, shape, "matrix"), **keys)
