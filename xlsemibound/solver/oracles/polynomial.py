"""The oracle of a kernel. Pricing is exact: it finds a polynomial's roots."""

from __future__ import annotations

from functools import cache, lru_cache

import numpy as np

from xlsemibound.solver.cg.columns import (
    AT_KNOT,
    HIGH_END,
    INSIDE,
    LOW_END,
    Columns,
    Polished,
    Stacked,
    gathered,
    normalised,
    prices_of,
)
from xlsemibound.solver.cg.newton import polished
from xlsemibound.solver.cg.precision import DOUBLE, Array, Precision, every, some
from xlsemibound.solver.cg.roots import real_parts, sign_changes
from xlsemibound.solver.oracles.coefficients import FEW_POWERS, CoefficientTable, TableShape, powers

# The first columns: how many, how many reaches out, and the least span in arcsinh(z) of a far piece's.
_POINTS_PER_ROW, _MOST_POINTS, _POINTS_IF_STRAIGHT = 14, 96, 12
_USUAL_REACHES, _LEAST_ANGLE = 5.0, 2.0
_OUTWARDS = np.array([-1.0, 1.0])
# Keeps them off the round numbers that make a basis degenerate.
_OFF_ROUND = 0.4771
# Later columns: steps around a peak, and multiples of the furthest knot.
_NEARBY, _FAR_OUT = np.array([0, -1, 1, -2, 2]), np.array([-3, 3, -10, 10])
_FURTHEST = 1e30
# A coefficient within this many roundings of 0 is what terms that cancel have left.
_CANCELLED = 4


class PolynomialOracle(Stacked):
    """Problems of one shape, each with its own pieces."""

    def __init__(self, shape: TableShape, table: CoefficientTable, precision: Precision) -> None:
        self.shape, self.precision, self.poles = shape, precision, shape.kernel.poles
        self.edges, self.coefficients, own, self.open_pieces, self.open_knots = table[:5]
        self.perturbation, self.reach = table.perturbation, table.reach
        self.terms = self.coefficients.shape[2]
        self.ends = self.edges.take(_ends_of(shape.pieces), 1)
        self.tails = [(end, degree) for end, degree in zip((0, -1), shape.tails, strict=True) if degree >= 0]
        # The same with a loss inside the piece in place of an unbounded end.
        self.finite = self.ends.copy() if self.tails else self.ends
        whole_line = shape.pieces == 1 and len(self.tails) == 2
        for end, _ in self.tails:
            self.finite[:, end, end] = precision.zero if whole_line else self.ends[:, end, -1 - end]
        self.limits = self._powers(self.finite) @ self.coefficients
        self.knots = np.concatenate([self.limits[:, :, 0], self.limits[:, -1:, 1]], 1)
        np.copyto(self.knots, own, where=own == own)
        if shape.inset:
            self._move_in(*map(precision.number, shape.inset))
        for end, degree in self.tails:
            leading = self.coefficients[:, end, degree + self.poles]
            self.limits[:, end, end] = leading if end or degree % 2 == 0 else -leading

    def _move_in(self, margin: float, far: float) -> None:
        step = np.minimum((self.ends[:, :, 1] - self.ends[:, :, 0]) / 4, margin)
        self.ends = self.ends + step[:, :, None] * np.array([1, -1])
        for end, _ in self.tails:
            reach = abs(self.finite[:, end, end]) + self.precision.array(self.reach)
            self.ends[:, end, end] = reach * (far if end else -far)
        self.finite, self.tails = self.ends, []
        self.limits = self._powers(self.ends) @ self.coefficients

    def _powers(self, z: Array) -> Array:
        return powers(z, self.terms, self.poles)

    def first_columns(self, rays: bool) -> Columns:
        count, pieces, _, functions = self.coefficients.shape
        curved = self.terms > 2 or self.poles > 0
        wanted = min(_POINTS_PER_ROW * functions, _MOST_POINTS) if curved else _POINTS_IF_STRAIGHT
        shares, tags = _grid(max(self.terms // 2 + curved, wanted // pieces), pieces)
        # Points are evenly spaced in arcsinh(z): densely near the centre, and by ratios far from it.
        angles = np.arcsinh(self.ends.astype(float))
        usual = np.arcsinh(self.reach * _USUAL_REACHES)[:, None, None]
        angles *= _OUTWARDS
        angles = np.minimum(angles, np.maximum(_LEAST_ANGLE - angles[:, :, ::-1], usual))
        z = self.precision.array(np.sinh(angles @ shares))
        z = np.minimum(np.maximum(z, self.ends[:, :, :1]), self.ends[:, :, 1:])
        values = np.concatenate([self._powers(z) @ self.coefficients, self.limits], 2)
        if not rays:
            for end, _ in self.tails:
                values[:, end, -1 if end else -2] = self.precision.zero
        if not every(self.open_pieces):
            values[~self.open_pieces] *= 0
        at_knots = self.knots if every(self.open_knots) else self.knots * self.open_knots[:, :, None]
        values = np.concatenate([at_knots, values.reshape(count, -1, functions)], 1)
        where = np.concatenate([self.edges, np.concatenate([z, self.ends], 2).reshape(count, -1)], 1)
        return Columns(normalised(values), where, tags.repeat(count, 0))

    def piece_of(self, z: Array) -> Array:
        """The piece that each z lies in; at an edge, the one on its left."""
        return _count_below(self.edges[:, 1:-1], z)

    def objective(self, columns: Columns) -> Array:
        _, z, tag = columns
        edges = self.edges
        edge = _count_below(edges[:, :-1], z)
        at_edge = gathered(edges, edge) == z
        piece = np.maximum(edge - 1 + (at_edge & (tag == LOW_END)), 0)
        values = np.add.reduce(self._powers(z) * gathered(self.coefficients[:, :, :, -1], piece), 2)
        np.copyto(values, gathered(self.knots[:, :, -1], edge), where=at_edge & (tag <= AT_KNOT))
        if self.shape.pieces > 1 and some(same := edges[:, 1:] == edges[:, :-1]):
            # Two knots that this precision cannot tell apart: leave the problem to a finer one.
            values[same.any(axis=1)] = self.precision.number("nan")
        return np.asarray(values)

    def reduced(self, duals: Array) -> tuple[Array, Array, Array]:
        """The reduced cost's coefficients on each piece, their rounding, and the prices behind them."""
        prices = prices_of(duals)
        cost = self.coefficients @ prices
        noise = abs(self.coefficients) @ (abs(prices) * self.precision.rounding)
        return cost, noise, prices[:, 0]

    def stationary(self, cost: Array) -> Array:
        """Each piece's stationary points, padded with one of its ends."""
        count, pieces = self.open_pieces.shape
        poles = self.poles
        most = self.terms - (1 if poles else 2)
        if most < 1:
            return self.finite[:, :, :1]
        first = 0 if poles else 1
        slope = cost[:, :, first:, 0] * np.arange(first - poles, self.terms - poles)
        if self.precision is DOUBLE:
            roots = real_parts(slope.reshape(count * pieces, -1)).reshape(count, pieces, most)
            inside = (roots > self.ends[:, :, :1]) & (roots < self.ends[:, :, 1:])
            return np.where(inside, roots, self.finite[:, :, :1])
        roots = self.finite[:, :, :1].repeat(most, axis=2)
        for b, piece in zip(*np.nonzero(self.open_pieces), strict=True):
            found = sign_changes(list(slope[b, piece]), *self.ends[b, piece])
            roots[b, piece, : len(found)] = found
        return roots

    def max_reduced_cost(self, duals: Array) -> tuple[Array, Array]:
        count, infinity = len(duals), self.precision.infinity
        cost, noise, prices = self.reduced(duals)
        for end, _ in self.tails:
            # What is left of terms that cancel must not decide whether a tail rises.
            tail = cost[:, end]
            tail *= abs(tail) > _CANCELLED * noise[:, end]
        roots = self.stationary(cost)
        terms = self._powers(np.concatenate([roots, self.finite], 2))
        heights = (terms @ cost + abs(terms) @ noise)[..., 0]
        if not every(self.open_pieces):
            heights[~self.open_pieces] = -infinity
        at_knots = (self.knots @ prices + abs(self.knots) @ abs(prices) * self.precision.rounding)[:, :, 0]
        tops = [heights.reshape(count, -1), np.where(self.open_knots, at_knots, -infinity)]
        for end, _ in self.tails:
            if (limit := self._far_limit(cost[:, end, self.poles :, 0], end)) is not None:
                tops.append(limit)
        top = np.maximum.reduce(np.concatenate(tops, 1), 1)
        peaks, wanted = roots.reshape(count, -1), self.shape.rows // 2 + 2
        if peaks.shape[1] > wanted:
            scores = np.where(roots == self.finite[:, :, :1], infinity, -heights[:, :, :-2])
            peaks = gathered(peaks, scores.reshape(count, -1).argsort(1, kind="stable")[:, :wanted])
        return top, peaks

    def _far_limit(self, tail: Array, end: int) -> Array | None:
        """Each polynomial's limit at an unbounded end, or -inf if that piece is closed. None if all fall."""
        infinity = self.precision.infinity
        if tail.shape[1] > 1 and (end or tail.shape[1] % 2) and every(tail[:, -1] < 0):
            return None
        degree = ((tail != 0) * np.arange(tail.shape[1])).argmax(1, keepdims=True)
        lead = gathered(tail, degree) if end else gathered(tail, degree) * (1 - 2 * (degree % 2))
        limit = np.where(degree, np.where(lead < 0, -infinity, infinity), lead)
        return np.where(self.open_pieces[:, end, None], limit, -infinity)

    def columns_near(self, peaks: Array, basis: Columns, round_number: int) -> Columns:
        count, number = len(peaks), self.precision.number
        distances = abs(peaks[:, :, None] - basis.where[:, None, :])
        nearest = np.where(basis.tag[:, None, :] <= HIGH_END, distances, self.precision.infinity).min(axis=2)
        # A far peak gets company at its own order of magnitude, a near one between it and the basis.
        step = np.minimum(nearest, abs(peaks) + 1) / 3
        z = (peaks[:, :, None] + step[:, :, None] * _NEARBY).reshape(count, -1)
        if self.shape.tails != (-1, -1):
            far = (abs(self.edges[:, 1:-1]).sum(axis=1) + self.precision.array(self.reach))[:, None]
            # Beside a ray the peak is far past the point that is wanted, which is often just past the last.
            inside = np.where(basis.tag == INSIDE, basis.where, self.precision.zero)
            last = np.concatenate([inside.min(1, keepdims=True), inside.max(1, keepdims=True)], 1)
            further = far * _FAR_OUT * number(10) ** (round_number + 1)
            z = np.concatenate([z, further, last * 4 / 3, last * 3], axis=1)
        piece = self.piece_of(z)
        ends = gathered(self.ends, piece)
        usable = gathered(self.open_pieces, piece) & (ends[:, :, 0] < z) & (z < ends[:, :, 1])
        if self.precision is DOUBLE:
            usable &= abs(z) < _FURTHEST
        z = np.where(usable, z, self.precision.zero)
        values = (self._powers(z)[:, :, None, :] @ gathered(self.coefficients, piece))[:, :, 0]
        values *= usable[:, :, None]
        return Columns(normalised(values), z, np.full(z.shape, INSIDE, dtype=np.int8))

    def _is_straight(self, duals: Array) -> bool:
        """Whether no reduced cost bends, as when the objective is straight and only straight rows bind."""
        if self.poles or self.shape.payoff_terms > 2 or 0.0 not in duals[0].tolist():
            return False
        return every(self.coefficients[:, :, 2:, :-1] @ duals[:, None, :, None] == 0.0)

    def polish(self, basis: Columns, primal: Array, duals: Array, targets: Array) -> Polished | None:
        if self.precision is not DOUBLE or (self.terms <= 2 and not self.poles):
            return None
        inside = basis.tag == INSIDE
        if not some(inside) or self._is_straight(duals):
            return None
        order = np.where(inside, basis.where, np.inf).argsort(1)
        basis = basis.pick(order)
        piece = self.piece_of(basis.where)
        coefficients = gathered(self.coefficients, piece)
        exponents, factors, places, poles = _derivatives(self.terms, self.poles)
        terms = self.terms - self.poles + poles

        def curves(z: Array) -> Array:
            few = z.size < FEW_POWERS
            raised = z[:, :, None, None] ** exponents if few else powers(z, terms, poles).take(places, 2)
            return np.asarray((raised * factors) @ coefficients)

        return polished(curves, gathered(self.ends, piece), basis, gathered(primal, order), duals, targets)


def _count_below(edges: Array, z: Array) -> Array:
    """How many of its problem's rising edges each z is above."""
    if len(z) == 1:
        return np.asarray(edges[0].searchsorted(z))
    return np.asarray(np.add.reduce(edges.T[:, :, None] < z, 0, dtype=np.intp))


@lru_cache(maxsize=64)
def _ends_of(pieces: int) -> Array:
    """Each piece's two edges."""
    return np.arange(pieces)[:, None] + np.arange(2)


@lru_cache(maxsize=64)
def _grid(points: int, pieces: int) -> tuple[Array, Array]:
    """What turns a piece's two outward angles into those of its points, and all columns' tags."""
    tags = [AT_KNOT] * (pieces + 1) + ([INSIDE] * points + [LOW_END, HIGH_END]) * pieces
    shares = (np.arange(points) + _OFF_ROUND) / points
    return np.array([shares - 1, shares]), np.array([tags], dtype=np.int8)


@cache
def _derivatives(terms: int, poles: int) -> tuple[Array, Array, Array, int]:
    """Exponents and factors that give each term and its first two derivatives.

    Then the exponents' places among ascending powers, and how many of those are negative.
    """
    k = np.arange(terms) - poles
    factors = np.array([np.ones(terms), k, k * (k - 1)])
    exponents = np.where(factors == 0, 0, k - np.arange(3)[:, None])
    return exponents.astype(float), factors, exponents - exponents.min(), -int(exponents.min())
