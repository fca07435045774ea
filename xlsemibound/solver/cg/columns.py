"""What the loop needs from a family of mixture components, and the columns that it deals in.

Every array leads with one axis over the problems solved in lock-step. A problem has `m` rows, the first
being total probability.
"""

from __future__ import annotations

from copy import copy
from typing import NamedTuple, Protocol, Self

import numpy as np

from xlsemibound.solver.cg.precision import Array, Precision

# What a column is. The first four are components: one inside a piece, one at a knot, and the limits at a
# piece's two ends. A limit at an unbounded end is an extreme ray: mass that escapes to infinity.
INSIDE, AT_KNOT, LOW_END, HIGH_END, SLACK, AUXILIARY = range(6)
_SHORT = 16


class Columns(NamedTuple):
    """`values[b, j]` is a column's `m` rows and then its objective.

    A component's column is divided by its largest row, so `values[..., 0]` turns its weight into a
    probability. `where` is its mixing parameter, as the oracle counts it.
    """

    values: Array
    where: Array
    tag: Array

    def take(self, problems: Array) -> Columns:
        return Columns(self.values[problems], self.where[problems], self.tag[problems])

    def pick(self, indices: Array) -> Columns:
        """Each problem's own choice of columns."""
        if len(indices) == 1:
            own = indices[0]
            return Columns(self.values.take(own, 1), self.where.take(own, 1), self.tag.take(own, 1))
        return Columns(
            gathered(self.values, indices), gathered(self.where, indices), gathered(self.tag, indices)
        )


def gathered(array: Array, indices: Array) -> Array:
    """`array[b, indices[b]]` for each problem b."""
    if len(indices) == 1:
        own: Array = indices[0]
        return array.take(own, 1)
    return np.asarray(array[np.arange(len(indices))[:, None], indices])


def joined(*parts: Columns) -> Columns:
    values, where, tag = zip(*parts, strict=True)
    return Columns(np.concatenate(values, 1), np.concatenate(where, 1), np.concatenate(tag, 1))


def prices_of(duals: Array) -> Array:
    """What turns `values[b, piece, :, :]` into reduced costs by one product: minus the duals, then 1."""
    prices = np.empty((len(duals), 1, duals.shape[1] + 1, 1), duals.dtype)
    prices.fill(1)
    np.negative(duals, prices[:, 0, :-1, 0])
    return prices


def normalised(values: Array) -> Array:
    """Columns divided by their largest row, so that a far component weighs no more than a near one."""
    if values.shape[-1] < _SHORT:
        # numpy is slow to reduce along a short last axis.
        largest = np.maximum.reduce(np.abs(values.T[:-1], order="C")).T
    else:
        largest = abs(values[..., :-1]).max(axis=-1)
    largest[largest == 0] = 1
    return np.asarray(values / largest[..., None])


def unit_columns(signs: Array, cost: int, tag: int, precision: Precision) -> Columns:
    """One column for each row, holding only that row's sign."""
    count, rows = signs.shape
    values = precision.zeros(count, rows, rows + 1)
    values.reshape(count, -1)[:, :: rows + 2] = signs
    if cost:
        values[:, :, -1] += cost
    tags = np.empty((count, rows), np.int8)
    tags.fill(tag)
    return Columns(values, precision.zeros(count, rows), tags)


class Polished(NamedTuple):
    """A guess at the optimum: the basis with its components moved, their weights, and the duals."""

    columns: Columns
    primal: Array
    duals: Array


class Oracle(Protocol):
    """The pricing oracle over the components open to some problems of one shape, with their objectives."""

    precision: Precision
    perturbation: Array
    """Per row, the direction in which a small change of its dual lowers the far components' reduced cost."""

    def take(self, problems: Array) -> Oracle: ...

    def first_columns(self, rays: bool) -> Columns:
        """A spread of components to start from. Columns of no probability come only if `rays`."""

    def objective(self, columns: Columns) -> Array:
        """The objective, per unit of probability, of components found under another objective."""

    def max_reduced_cost(self, duals: Array) -> tuple[Array, Array]:
        """The supremum of the reduced cost, rounded up (`inf` if there is none), and where it peaks."""

    def columns_near(self, peaks: Array, basis: Columns, round_number: int) -> Columns:
        """New components at and around `peaks`, each with some probability."""

    def polish(self, basis: Columns, primal: Array, duals: Array, targets: Array) -> Polished | None:
        """Newton steps from an optimal basis, whose rows sum to `targets`. The loop checks the result."""


class Stacked:
    """An oracle whose arrays all lead with an axis over its problems."""

    def take(self, problems: Array) -> Self:
        fewer = copy(self)
        vars(fewer).update((k, v[problems]) for k, v in vars(self).items() if isinstance(v, np.ndarray))
        return fewer
