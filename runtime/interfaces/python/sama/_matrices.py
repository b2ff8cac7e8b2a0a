"""The stencil of an assembled matrix."""

import itertools
import math
from typing import Any, Optional, Sequence

from ._library import InputError
from ._problem import Problem
from ._rounding import errors_of, restored
from ._weights import Formula, lua_of

_ROUNDING = 1e-11  # relative to the largest weight of the middle row


def _read(matrix: Any, grid: tuple[int, ...], name: str) -> Any:
    import numpy
    import scipy.sparse

    matrix, size = scipy.sparse.csr_matrix(matrix, copy=True), math.prod(grid)
    if matrix.shape != (size, size):
        raise InputError(f"the {name} is {matrix.shape[0]} x {matrix.shape[1]}, but the grid {grid} has {size} points; "
                         "from_matrix reads one unknown a point")
    if not numpy.isfinite(matrix.data).all():
        raise InputError(f"the {name} has weights that are not finite")
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    return matrix


def _middle_row(matrix: Any, grid: tuple[int, ...]) -> tuple[int, Any, Any]:
    """Its number, and the offsets and the weights of its entries."""
    import numpy

    centre = numpy.array(grid) // 2
    middle = int(numpy.ravel_multi_index(tuple(centre), grid))
    return middle, numpy.array(numpy.unravel_index(matrix[middle].indices, grid)).T - centre, matrix[middle].data


def _strays(matrix: Any, grid: tuple[int, ...]) -> int:
    """How many entries lie at an offset that the middle row lacks; round a periodic boundary counts as near."""
    import numpy

    entries, size = matrix.tocoo(), numpy.array(grid)[:, None]
    offsets = numpy.array(numpy.unravel_index(entries.col, grid)) - numpy.array(numpy.unravel_index(entries.row, grid))
    known = numpy.ravel_multi_index(tuple(_middle_row(matrix, grid)[1].T % size), grid)
    return int((~numpy.isin(numpy.ravel_multi_index(tuple(offsets % size), grid), known)).sum())


def _check_axes(matrix: Any, grid: tuple[int, ...], name: str) -> None:
    import numpy

    def misfit(shape: tuple[int, ...]) -> tuple[int, int]:
        return _strays(matrix, shape), int(numpy.abs(_middle_row(matrix, shape)[1]).sum())

    own = misfit(grid)
    best = min(sorted(set(itertools.permutations(grid))), key=misfit) if own[0] else grid
    if own[0] and misfit(best)[0] < own[0] and misfit(best)[1] <= own[1]:
        raise InputError(f"the {name} does not fit the grid {grid}, but it fits {best}: are its axes in another order? "
                         "The last axis is x, along which the unknowns are neighbours")


def _stencil(matrix: Any, grid: tuple[int, ...], name: str) -> Formula:
    import numpy
    import scipy.sparse

    _check_axes(matrix, grid, name)
    middle, offsets, weights = _middle_row(matrix, grid)
    if len(weights) == 0:
        raise InputError(f"row {middle} of the {name}, at the middle of the grid, is zero")
    errors = errors_of(weights, matrix.dtype)
    weights = weights.astype(complex if weights.dtype.kind == "c" else float)
    margin = abs(offsets).max(axis=0) + 1  # rows on the boundary may be kept, with the columns that reach them cleared
    inside = [range(reach, points - reach) for reach, points in zip(margin, grid)]
    if min(map(len, inside)) < 2:
        raise InputError(f"row {middle} of the {name} reaches {tuple((margin - 1).tolist())} points along the axes, "
                         f"which leaves the grid {grid} no interior; is it too small, or are its axes in another "
                         "order?")
    rows = numpy.ravel_multi_index(numpy.ix_(*inside), grid).ravel()
    expected = scipy.sparse.csr_matrix(
        (numpy.tile(weights, len(rows)), (rows[:, None] + matrix[middle].indices - middle).ravel(),
         len(weights) * numpy.arange(len(rows) + 1)), shape=(len(rows), matrix.shape[1]))
    gaps = abs(matrix[rows] - expected).max(axis=1).toarray().ravel()
    # Coordinates that were rounded make the widths of the elements differ, the more the finer the mesh is.
    if gaps.max() > max(_ROUNDING * abs(weights).max(), max(4, max(grid)) * errors.max()):
        other = rows[gaps.argmax()]
        points = [tuple(map(int, numpy.unravel_index(row, grid))) for row in (middle, other)]
        raise InputError(f"the {name} has no interior stencil on the grid {grid}: rows {middle} and {other}, at the "
                         f"points {points[0]} and {points[1]}, differ by {gaps.max():.3g}")
    noise = gaps.max() if gaps.max() > _ROUNDING * abs(weights).max() else 0
    kept = abs(weights) > noise
    weights = restored(offsets[kept], weights[kept], numpy.maximum(errors[kept], noise))
    entries = [[*offset[::-1].tolist(), weight] for offset, weight in zip(offsets[kept], weights.tolist())]
    return Formula("offsets " + lua_of(entries), len(grid))


def _cells(matrix: Any, grid: tuple[int, ...]) -> int:
    """Those of the unit interval along x, by what the first row of a line through the middle shows of the boundary."""
    import numpy

    middle, offsets, _ = _middle_row(matrix, grid)
    row = matrix[middle - grid[-1] // 2]
    if (numpy.unravel_index(row.indices, grid)[-1] == grid[-1] - 1).any():
        return grid[-1]
    diagonal = matrix.diagonal()
    is_kept = row.nnz == 1 and len(offsets) > 1 or abs(row.sum()) < 1e-5 * abs(diagonal[middle])
    return grid[-1] - 1 if is_kept else grid[-1] + 1


def from_matrix(matrix: Any, grid: Sequence[int], mass: Optional[Any] = None, **keys: Any) -> Problem:
    """The problem with the interior stencil of a sparse matrix, on `u.ravel()` for a `u` of shape `grid`.

    The last axis is x. The keys are those of a stencil file. The numbers hold for one mesh width, so with a `mass` the
    coarse operator is Galerkin's, and h is that of the grid on the unit interval.
    """
    import numpy

    shape = tuple(int(points) for points in numpy.atleast_1d(grid))
    if not 1 <= len(shape) <= 3:
        raise InputError(f"the grid has 1 to 3 axes, not {len(shape)}")
    matrix = _read(matrix, shape, "matrix")
    stiffness = _stencil(matrix, shape, "matrix")
    if mass is None:
        return Problem(stiffness=stiffness, **keys)
    cells, method = _cells(matrix, shape), keys.get("method", {})
    keys_with_mass: dict[str, Any] = {"mass": _stencil(_read(mass, shape, "mass"), shape, "mass"), "scale": 1, **keys,
                                      "method": {"coarse": "galerkin", "h": 1 / cells, **method}}
    problem = Problem(stiffness=stiffness, **keys_with_mass)
    problem._matrix_method, problem._matrix_cells = None if "scale" in keys else method, cells
    return problem
