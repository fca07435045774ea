"""The linear systems of a simplex basis. In a large one the slacks are set aside, and the rest is solved.

`chosen[b, j]` is the basis's column j: its rows, then its objective. A slack's index is that of its row.
"""

from functools import lru_cache

import numpy as np

from xlsemibound.solver.cg.precision import DOUBLE, Array, Precision, solve_systems

# With fewer rows, setting the slacks aside costs more than it saves.
_LARGE = 64


def tableau(chosen: Array, basis: Array, sums: Array, precision: Precision) -> Array:
    """[[inverse, 0, primal], [-duals, 1, -value]], which one row operation keeps up to date."""
    count, rows = basis.shape
    sides = _identity(rows, precision).repeat(count, axis=0)
    matrices = np.concatenate([chosen, sides[:, rows:, :-1]], axis=1).transpose(0, 2, 1)
    sides[:, :rows, -1] = sums
    if rows < _LARGE:
        return solve_systems(matrices, sides)
    for matrix, side, indices in zip(matrices, sides, basis, strict=True):
        slack = np.flatnonzero(indices < rows)
        side[:] = _solved_around(matrix, side, np.append(slack, rows), np.append(indices[slack], rows))
    return sides


def primal_and_duals(chosen: Array, basis: Array, sums: Array) -> tuple[Array, Array]:
    """Both afresh, in doubles, which leaves residuals at the level of rounding."""
    count, rows = basis.shape
    matrices, costs = chosen[:, :, :rows], chosen[:, :, rows]
    if rows < _LARGE:
        both = solve_systems(
            np.concatenate([matrices.transpose(0, 2, 1), matrices]), np.concatenate([sums, costs])[:, :, None]
        )
        return both[:count, :, 0], both[count:, :, 0]
    primal, duals = np.zeros((2, count, rows))
    for b, (matrix, indices) in enumerate(zip(matrices, basis, strict=True)):
        slack = indices < rows
        primal[b] = _solved_around(matrix.T, sums[b, :, None], np.flatnonzero(slack), indices[slack])[:, 0]
        tight = _others(rows, indices[slack])
        square, side = matrix[None, ~slack][:, :, tight], costs[None, b, ~slack, None]
        duals[b, tight] = solve_systems(square, side)[0, :, 0]
    return primal, duals


def inverses(matrices: Array) -> Array:
    """Those of a stack of matrices in doubles."""
    count, rows, _ = matrices.shape
    return solve_systems(matrices, _identity(rows, DOUBLE)[:, :rows, :rows].repeat(count, 0))


@lru_cache(maxsize=32)
def _identity(rows: int, precision: Precision) -> Array:
    return precision.array(np.eye(rows + 1, rows + 2)[None])


def _solved_around(matrix: Array, sides: Array, columns: Array, rows: Array) -> Array:
    """Solve a system in which each of `columns` has one entry, in the matching one of `rows`."""
    other_columns, other_rows = _others(len(matrix), columns), _others(len(matrix), rows)
    dense, result = matrix[:, other_columns], np.empty_like(sides)
    result[other_columns] = rest = solve_systems(dense[None, other_rows], sides[None, other_rows])[0]
    result[columns] = (sides[rows] - dense[rows] @ rest) / matrix[rows, columns, None]
    return result


def _others(size: int, taken: Array) -> Array:
    left = np.ones(size, dtype=bool)
    left[taken] = False
    return left
