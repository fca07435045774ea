"""A tail no heavier than a Pareto: a mixture of that Pareto censored at any loss, or not at all.

Moving the point of censoring changes an expectation by the function's slope there, times a survival
probability. So the reduced cost turns just where that of a point does, and pricing is exact.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from xlsemibound.errors import UnsettledError
from xlsemibound.families.component import Component
from xlsemibound.families.pareto import Pareto
from xlsemibound.families.point import Point
from xlsemibound.piecewise import Piecewise
from xlsemibound.solver.cg.columns import (
    AT_KNOT,
    HIGH_END,
    INSIDE,
    LOW_END,
    Columns,
    Oracle,
    Stacked,
    normalised,
)
from xlsemibound.solver.cg.loop import LoopResult
from xlsemibound.solver.cg.precision import DOUBLE, Array, Precision
from xlsemibound.solver.oracles.pareto_table import (
    LARGEST_LOG,
    TailRows,
    TailTable,
    growth,
    horizon,
    inset_end,
    reduced_costs,
    stationary_points,
)
from xlsemibound.solver.oracles.space import Objective

_FIRST_SHARES = np.array([0.1477, 0.4771, 0.8129])
_NEARBY = np.array([0, -1, 1, -2, 2]) / 3
# A reduced cost beyond this share of the duals is clearly not 0.
_CLEAR = 1e-6
# The whole Pareto is a distribution, and so must not pass for a ray, whose place is infinite.
_UNCENSORED = 1e308


class CensoredLayout(NamedTuple):
    table: TailTable
    open_cells: list[bool]
    open_knots: list[bool]
    alpha: float
    open_end: bool


@dataclass(frozen=True)
class CensoredParetoSpace:
    """Components by where they are censored, as a multiple of the threshold."""

    rows: TailRows
    alpha: float
    open_pieces: tuple[bool, ...]
    open_knots: tuple[bool, ...]
    open_end: bool
    """Whether the Pareto may go uncensored."""
    limits: tuple[float, float] | None = None
    exact, polynomial = True, False

    @property
    def unbounded(self) -> bool:
        return self.open_end or (self.rows.edges[-1] == math.inf and self.open_pieces[-1])

    @property
    def empty(self) -> bool:
        return not (any(self.open_pieces) or any(self.open_knots) or self.open_end)

    def refusal(self, objective: Objective) -> UnsettledError | None:
        uncensored = self.open_end and not self.open_pieces[-1]
        return self.rows.refusal(objective, self.alpha) if uncensored else None

    def layout(self, objective: Objective, precision: Precision) -> tuple[Hashable, int, CensoredLayout]:
        table, own = self.rows.table(objective), self.rows.edges
        cells = [self.open_pieces[piece] for piece in table.piece]
        knots = dict(zip((edge / own[0] for edge in own), self.open_knots, strict=True))
        opened = [knots.get(y, cell) for y, cell in zip(table.edges.tolist(), [*cells, False], strict=True)]
        key = table.coefficients.shape, own[-1] == math.inf, table.last_degree, self.limits
        layout = CensoredLayout(table, cells, opened, self.alpha, self.open_end)
        return key, 12 * table.coefficients.size, layout

    def oracle(self, layouts: Sequence[CensoredLayout], precision: Precision) -> Oracle:
        return CensoredParetoOracle(layouts, self.limits)

    def inset(self, margin: float, far: float) -> CensoredParetoSpace:
        return replace(self, limits=(margin, far))

    def face(self, oracle: Oracle, outcome: LoopResult) -> CensoredParetoSpace | None:
        assert isinstance(oracle, CensoredParetoOracle)
        pieces, knots, end = oracle.zero_set(outcome.duals)
        face = replace(self, open_pieces=pieces, open_knots=knots, open_end=end)
        return None if face == self else face

    def components(self, where: float, tag: int, payoff: Piecewise) -> list[tuple[float, Component]]:
        start = self.rows.edges[0]
        if where == math.inf:
            return []
        if where == _UNCENSORED:
            return [(1.0, Pareto(start, math.inf, self.alpha))]
        x = next((knot for knot in (*self.rows.edges, *payoff.knots) if knot / start == where), start * where)
        passed = -math.expm1(-self.alpha * math.log1p((x - start) / start))
        parts: list[tuple[float, Component]] = [((start / x) ** self.alpha, Point(x))]
        return [(passed, Pareto(start, x, self.alpha)), *parts] if passed > 0 else parts


class CensoredParetoOracle(Stacked):
    """Problems with as many cells, rows and powers as one another."""

    precision = DOUBLE

    def __init__(self, layouts: Sequence[CensoredLayout], inset: tuple[float, float] | None) -> None:
        tables, open_cells, open_knots, alpha, open_end = zip(*layouts, strict=True)
        self.edges, self.coefficients, own = (np.array(part) for part in list(zip(*tables, strict=True))[:3])
        self.open_cells, self.open_knots, self.alpha = map(np.array, (open_cells, open_knots, alpha))
        count, _, self.terms, functions = self.coefficients.shape
        self.perturbation = np.zeros((count, functions - 1))
        self.degree, self.unbounded = tables[0].last_degree, bool(self.edges[0, -1] == math.inf)
        self.ends = np.stack([self.edges[:, :-1], self.edges[:, 1:]], axis=2)
        if self.unbounded:
            self.ends[:, -1, 1] = self.ends[:, -1, 0]

        # What the Pareto has added to each function by the start of each cell.
        whole = self._passed(self.ends[:, :, :1], self.ends[:, :, 1:]) @ self.coefficients
        self.before = np.concatenate([np.zeros((count, 1, functions)), whole[:, :, 0].cumsum(axis=1)], axis=1)
        limits = self._in_cells(self.ends)
        plain = np.concatenate([limits[:, :, 0], limits[:, -1:, 1]], axis=1)
        survival = np.where(self.edges < math.inf, self.edges, 1.0) ** -self.alpha[:, None]
        self.knots = np.where(own == own, self.before + survival[:, :, None] * own, plain)

        # An uncensored Pareto is a column if all that it gives is finite. If not, its direction is a ray.
        self.finite = self.alpha > self.degree
        rates = self.alpha[:, None] - np.arange(self.degree + 1)
        rest = self.alpha[:, None] * self.ends[:, -1, :1] ** -rates / np.where(rates > 0, rates, np.inf)
        last = self.before[:, -2] + (rest[:, None] @ self.coefficients[:, -1, : self.degree + 1])[:, 0]
        self.end = np.where(self.finite[:, None], last, self.coefficients[:, -1, self.degree])
        self.open_end = np.array(open_end)
        if inset:
            self._move_in(*inset)

    def _move_in(self, margin: float, far: float) -> None:
        if self.unbounded:
            margins = np.where(self.finite, -1.0, self.alpha - self.degree).tolist()
            lasts = zip(np.log(self.edges[:, -2]).tolist(), margins, strict=True)
            self.ends[:, -1, 1] = np.exp([inset_end(last, self.terms, far, each) for last, each in lasts])
        step = np.minimum((self.ends[:, :, 1] - self.ends[:, :, 0]) / 4, margin)
        self.ends = self.ends + step[:, :, None] * np.array([1, -1])
        self.open_end, self.unbounded = self.open_end & self.finite, False

    def _passed(self, low: Array, high: Array) -> Array:
        """Each power's integral against the Pareto's density, on a new last axis."""
        alpha = self.alpha.reshape(-1, *[1] * low.ndim)
        rates = np.arange(self.terms) - alpha
        return np.asarray(alpha * low[..., None] ** rates * growth(rates, np.log(high / low)[..., None]))

    def _weights(self, starts: Array, y: Array) -> Array:
        """What each power of a cell adds to the component censored at y within it."""
        rates = np.arange(self.terms) - self.alpha.reshape(-1, *[1] * y.ndim)
        return np.asarray(self._passed(starts, y) + y[..., None] ** rates)

    def _in_cells(self, y: Array) -> Array:
        """The columns at `y[problem, cell, k]`."""
        weights = self._weights(self.edges[:, :-1, None], y)
        return np.asarray(self.before[:, :-1, None] + weights @ self.coefficients)

    def _at(self, y: Array, cell: Array) -> Array:
        """The columns at `y[problem, k]`, each in its own cell."""
        each = np.arange(len(y))[:, None]
        weights = self._weights(self.edges[each, cell], y)[:, :, None]
        return np.asarray(self.before[each, cell] + (weights @ self.coefficients[each, cell])[:, :, 0])

    def _cell_of(self, y: Array) -> Array:
        return np.asarray((self.edges[:, None, 1:-1] < y[:, :, None]).sum(axis=2))

    def _samples(self) -> Array:
        """Places inside each cell, and then its two ends."""
        low, high = self.ends[:, :, :1], self.ends[:, :, 1:].copy()
        high[:, -1] = np.minimum(high[:, -1] if not self.unbounded else np.inf, low[:, -1] * 100)
        return np.concatenate([low * (high / low) ** _FIRST_SHARES, self.ends], axis=2)

    def first_columns(self, rays: bool) -> Columns:
        y = self._samples()
        count, cells, _ = y.shape
        values = self._in_cells(y) * self.open_cells[:, :, None, None]
        if self.unbounded:
            values[:, -1, -1] = 0
        # A later objective may be infinite under the whole Pareto, so Phase I does without it if it can.
        wanted = rays | ~self.open_cells[:, -1]
        end = self.end * (self.open_end & wanted & (self.finite | (self.degree > 0)))[:, None]
        tags = [AT_KNOT] * (cells + 1) + ([INSIDE] * len(_FIRST_SHARES) + [LOW_END, HIGH_END]) * cells
        parts = [self.knots * self.open_knots[:, :, None], values.reshape(count, -1, values.shape[3])]
        places = [self.edges, y.reshape(count, -1), np.where(self.finite, _UNCENSORED, np.inf)[:, None]]
        return Columns(
            normalised(np.concatenate([*parts, end[:, None]], axis=1)),
            np.concatenate(places, axis=1),
            np.array([[*tags, HIGH_END]], dtype=np.int8).repeat(count, axis=0),
        )

    def objective(self, columns: Columns) -> Array:
        y, each = columns.where, np.arange(len(self.edges))[:, None]
        hits = self.edges[:, None, :] == y[:, :, None]
        at_edge, edge = hits.any(axis=2), hits.argmax(axis=2)
        cell = np.where(at_edge & (columns.tag == LOW_END), edge, self._cell_of(y))
        whole = np.where(self.finite, self.end[:, -1], 0.0)[:, None]  # if not, the ray makes it infinite
        values = np.where(y == _UNCENSORED, whole, self._at(y, cell)[:, :, -1])
        return np.where(at_edge & (columns.tag <= AT_KNOT), self.knots[each, edge, -1], values)

    def _heights(self, duals: Array) -> tuple[Array, Array, Array, Array]:
        """Where the reduced cost turns, its value there and at the cells' ends, at the knots, and far out."""
        cost, size = reduced_costs(self.coefficients, duals, DOUBLE.rounding)
        prices = np.concatenate([-duals, np.ones((len(duals), 1))], axis=1)[:, :, None]
        low, high = self.ends[:, :, :1], self.ends[:, :, 1:].copy()
        if self.unbounded:
            high[:, -1] = np.inf
        roots = stationary_points(cost)
        roots = np.where((low < roots) & (roots < high), roots, low)
        weights = self._weights(self.edges[:, :-1, None], np.concatenate([roots, self.ends], axis=2))
        whole = self._passed(self.edges[:, :-2, None], self.edges[:, 1:-1, None])[:, :, 0] * size[:, :-1]
        # The terms of all the cells passed on the way count towards the rounding.
        noise = 2 * DOUBLE.rounding * (whole.sum(axis=(1, 2)) + abs(prices).sum(axis=(1, 2)))
        within = weights @ (cost + DOUBLE.rounding * size)[..., None]
        heights = self.before[:, :-1] @ prices + within[..., 0]
        heights = np.where(self.open_cells[:, :, None], heights + noise[:, None, None], -np.inf)
        at_knots = np.where(self.open_knots, (self.knots @ prices)[:, :, 0] + noise[:, None], -np.inf)

        last = cost[:, -1]
        degree = ((last != 0) * np.arange(self.terms)).max(axis=1)
        rates = self.alpha[:, None] - np.arange(self.terms)
        rest = self.alpha[:, None] * self.edges[:, -2:-1] ** -rates / np.where(rates > 0, rates, np.inf)
        far = (self.before[:, -2, None] @ prices)[:, 0, 0] + (rest * last).sum(axis=1) + noise
        lead = last[np.arange(len(last)), degree]
        far = np.where(degree < self.alpha, far, np.where((degree > 0) & (lead > 0), np.inf, -np.inf))
        return roots, heights, at_knots, np.where(self.open_end, far, -np.inf)

    def max_reduced_cost(self, duals: Array) -> tuple[Array, Array]:
        roots, heights, at_knots, far = self._heights(duals)
        top = np.maximum(np.maximum(heights.max(axis=(1, 2)), at_knots.max(axis=1)), far)
        return np.where(top == top, top, np.inf), roots.reshape(len(duals), -1)

    def columns_near(self, peaks: Array, basis: Columns, round_number: int) -> Columns:
        count, each = len(peaks), np.arange(len(peaks))[:, None]
        distances = abs(peaks[:, :, None] - basis.where[:, None, :])
        nearest = np.where(basis.tag[:, None, :] <= HIGH_END, distances, np.inf).min(axis=2, initial=np.inf)
        y = (peaks[:, :, None] + np.minimum(nearest, peaks)[:, :, None] * _NEARBY).reshape(count, -1)
        if self.unbounded:
            lasts = zip(np.log(self.edges[:, -2]).tolist(), (self.alpha - self.degree).tolist(), strict=True)
            far = np.exp([[horizon(last, self.terms, round_number, margin)] for last, margin in lasts])
            y = np.concatenate([y, far, far * 3], axis=1)
        cell = self._cell_of(y)
        low, high = self.ends[each, cell, 0], self.ends[each, cell, 1]
        if self.unbounded:
            high = np.where(cell == self.ends.shape[1] - 1, 4 * math.exp(LARGEST_LOG / self.terms), high)
        usable = self.open_cells[each, cell] & (low < y) & (y < high)
        y = np.where(usable, y, low)
        values = normalised(self._at(y, cell) * usable[:, :, None])
        return Columns(values, y, np.full(y.shape, INSIDE, dtype=np.int8))

    def polish(self, basis: Columns, primal: Array, duals: Array, targets: Array) -> None:
        return None

    def zero_set(self, duals: Array) -> tuple[tuple[bool, ...], tuple[bool, ...], bool]:
        """Where the reduced cost may be 0: within each piece, at each knot, and for the whole Pareto."""
        prices, size = np.append(-duals[0], 0.0), abs(duals).max()
        depth = abs(normalised(self._in_cells(self._samples())[0]) @ prices).max(axis=1) / size
        roots, heights, at_knots, far = (part[0] for part in self._heights(duals))
        touches = (roots > self.ends[0, :, :1]) & (heights[:, :-2] >= -_CLEAR * size)
        pieces = self.open_cells[0] & ((depth < _CLEAR) | touches.any(axis=1))
        end = self.open_end[0] and (pieces[-1] or far >= -_CLEAR * size)
        return tuple(pieces.tolist()), tuple((at_knots >= -_CLEAR * size).tolist()), bool(end)
