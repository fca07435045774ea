"""A tail whose local alpha stays within a finite range: piecewise Paretos, with one end or the other.

A whole tail as one column would need the master to find every combination of choices. So the tail is
decomposed at the rows' knots (Dantzig and Wolfe). A column is one piece's route: it takes in a unit of
probability, spends some within the piece, and passes on the rest. A row for each knot balances that flow.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from xlsemibound.errors import UnsettledError
from xlsemibound.families.component import Component
from xlsemibound.families.pareto import Pareto
from xlsemibound.piecewise import Piecewise
from xlsemibound.solver.cg.columns import AT_KNOT, HIGH_END, Columns, Oracle, Stacked, joined, normalised
from xlsemibound.solver.cg.loop import LoopResult
from xlsemibound.solver.cg.precision import DOUBLE, Array, Precision
from xlsemibound.solver.oracles.pareto_sweep import Stretch, Swept, sweep
from xlsemibound.solver.oracles.pareto_table import (
    LARGEST_LOG,
    TailRows,
    TailTable,
    growth,
    horizon,
    inset_end,
    last_degree,
    reduced_costs,
    stationary_points,
)
from xlsemibound.solver.oracles.space import Objective

_FIRST_SHARES = (0.2231, 0.4771, 0.7549)
_NEARBY = (-2 / 3, -1 / 3, -1 / 20, 1 / 20, 1 / 3, 2 / 3)
# A reduced cost beyond this share of the duals is clearly not 0.
_CLEAR = 1e-6
# Duals place a turn only to the root of their rounding, so one within this share of a piece's end is at it.
_AT_AN_END = 2e-5
Alphas = tuple[tuple[float, float], ...]


class Route(float):
    """The course of alpha over one piece. It begins at its least, and changes at each log loss in `switches`.

    It is a float so that it can stand as a column's mixing parameter.
    """

    __slots__ = ("piece", "switches")
    piece: int
    switches: Sequence[float]


def route(piece: int, switches: Sequence[float]) -> Route:
    made = Route(1.0)
    made.piece, made.switches = piece, switches
    return made


class ParetoLayout(NamedTuple):
    table: TailTable
    alphas: Alphas
    infinite: bool
    """Whether the objective is infinite under every route."""


@dataclass(frozen=True)
class ParetoSpace:
    """Routes over the rows' pieces. The last rows balance the flow at each inner knot."""

    rows: TailRows
    alphas: Alphas
    """The range on each piece. Facial reduction can close one up, or leave no piece at all."""
    far: float | None = None
    exact, polynomial, unbounded = True, False, True

    @property
    def empty(self) -> bool:
        return not self.alphas

    def refusal(self, objective: Objective) -> UnsettledError | None:
        return self.rows.refusal(objective, self.alphas[-1][1])

    def layout(self, objective: Objective, precision: Precision) -> tuple[Hashable, int, ParetoLayout]:
        table = self.rows.table(objective)
        infinite = last_degree(objective.payoff) >= self.alphas[-1][1]
        if infinite:
            table.coefficients[:, :, -1] = 0
        key = table.coefficients.shape, len(self.alphas), self.far
        return key, 20 * table.coefficients.size, ParetoLayout(table, self.alphas, infinite)

    def oracle(self, layouts: Sequence[ParetoLayout], precision: Precision) -> Oracle:
        return ParetoOracle(layouts, self.far)

    def inset(self, margin: float, far: float) -> ParetoSpace:
        return replace(self, far=far)

    def face(self, oracle: Oracle, outcome: LoopResult) -> ParetoSpace | None:
        assert isinstance(oracle, ParetoOracle)
        size, alphas = abs(outcome.duals).max(), []
        _, found = oracle.sweeps(outcome.duals)[0]
        if any(swept.value < -_CLEAR * size for swept in found):
            return replace(self, alphas=())  # a tail that exists runs through every piece
        for (least, greatest), swept in zip(self.alphas, found, strict=True):
            above, below = max(*swept.excesses, 0.0) / size, -min(*swept.excesses, 0.0) / size
            if max(above, below) > _CLEAR and min(above, below) <= _AT_AN_END * min(max(above, below), 1.0):
                alphas.append((least, least) if above > below else (greatest, greatest))
            else:  # either alpha will do, or the route turns within the piece
                alphas.append((least, greatest))
        return None if tuple(alphas) == self.alphas else replace(self, alphas=tuple(alphas))

    def components(self, where: float, tag: int, payoff: Piecewise) -> list[tuple[float, Component]]:
        if not isinstance(where, Route):
            return []
        threshold, (low, high) = self.rows.edges[0], self.rows.edges[where.piece : where.piece + 2]
        known = {math.log(x / threshold): x for x in (low, high, *payoff.knots) if x >= threshold}
        places = [min(max(known.get(s) or threshold * math.exp(s), low), high) for s in where.switches]
        parts: list[tuple[float, Component]] = []
        survival = 1.0
        for turn, (left, right) in enumerate(pairwise([low, *places, high])):
            alpha = self.alphas[where.piece][turn % 2]
            fall = alpha * math.log1p((right - left) / left) if alpha else 0.0
            if fall > 0:
                parts.append((survival * -math.expm1(-fall), Pareto(left, right, alpha)))
                survival *= math.exp(-fall)
        total = sum(share for share, _ in parts)
        return [(share / total, part) for share, part in parts]


class ParetoOracle(Stacked):
    """Problems with as many pieces, cells, rows and powers as one another."""

    precision = DOUBLE

    def __init__(self, layouts: Sequence[ParetoLayout], far: float | None) -> None:
        tables = [layout.table for layout in layouts]
        self.logs = np.log([table.edges for table in tables])
        self.coefficients = np.array([table.coefficients for table in tables])
        self.alphas = np.array([layout.alphas for layout in layouts])
        self.infinite = np.array([layout.infinite for layout in layouts])
        self.degree = np.array([table.last_degree for table in tables])
        count, _, self.terms, functions = self.coefficients.shape
        self.pieces, self.far = self.alphas.shape[1], far
        self.first_cell = np.array([np.searchsorted(t.piece, np.arange(self.pieces + 1)) for t in tables])
        self.first_flow = functions - self.pieces
        self.perturbation = np.zeros((count, functions - 1))
        # Phase I ends each route at the greatest alpha, since a later objective may be infinite otherwise.
        finite = self.alphas[:, -1, 0] > self.degree
        self.may_end_heavy = finite & self.coefficients[:, :, :, -1].any(axis=(1, 2))
        self.must_end_light = ~finite & (far is not None)

    def _values(self, problem: Array, routes: Sequence[Route]) -> Array:
        """Each route's rows and objective, for a unit of probability that enters its piece."""
        piece = np.array([each.piece for each in routes])
        most = max(len(each.switches) for each in routes)
        first, last = self.first_cell[problem, piece], self.first_cell[problem, piece + 1]
        start, end = self.logs[problem, first][:, None], self.logs[problem, last][:, None]
        turns = [
            [-math.inf, *each.switches, *[math.inf] * (most + 1 - len(each.switches))] for each in routes
        ]
        stops = np.clip(turns, start, end)
        alpha = self.alphas[problem, piece][:, np.arange(most + 1) % 2]
        falls = np.where(stops[:, 1:] > stops[:, :-1], alpha * (stops[:, 1:] - stops[:, :-1]), 0.0)
        fallen = np.concatenate([np.zeros((len(piece), 1)), falls.cumsum(axis=1)], axis=1)

        # Axes from here: route, cell of its piece, stretch of one alpha, and power.
        cell = first[:, None] + np.arange((last - first).max())
        inside = cell < last[:, None]
        cell, each = np.where(inside, cell, first[:, None]), problem[:, None]
        left = np.maximum(stops[:, None, :-1], self.logs[each, cell][:, :, None])
        right = np.minimum(stops[:, None, 1:], self.logs[each, cell + 1][:, :, None])
        used = (right > left) & inside[:, :, None]
        power, rate = np.arange(self.terms), alpha[:, None, :, None]
        lost = fallen[:, None, :-1] + alpha[:, None] * (left - stops[:, None, :-1])
        weights = rate * np.exp(power * left[..., None] - lost[..., None])
        weights = weights * growth(power - rate, (right - left)[..., None])
        # A power that the last cell lacks may have no finite mean there.
        wanted = used[..., None] & (
            (right < np.inf)[..., None] | (power <= self.degree[problem, None, None, None])
        )
        weights = np.where(wanted, weights, 0.0).sum(axis=2).reshape(len(piece), 1, -1)
        values = (weights @ self.coefficients[each, cell].reshape(len(piece), weights.shape[2], -1))[:, 0]

        index, onward = np.arange(len(piece)), piece < self.pieces - 1
        values[index[piece > 0], self.first_flow + piece[piece > 0] - 1] = -1.0
        values[index[onward], self.first_flow + piece[onward]] = np.exp(-fallen[onward, -1])
        return np.asarray(values)

    def _columns(self, routes: Sequence[Sequence[Route]]) -> Columns:
        """Each problem's routes, padded with empty columns to one length."""
        count, sizes = len(routes), np.array([len(own) for own in routes])
        taken = np.arange(max(sizes.max(), 1)) < sizes[:, None]
        values = np.zeros((*taken.shape, self.coefficients.shape[3]))
        where = np.full(taken.shape, 1.0, dtype=object)
        if flat := [each for own in routes for each in own]:
            values[taken] = self._values(np.arange(count).repeat(sizes), flat)
            where[taken] = np.fromiter(flat, dtype=object, count=len(flat))
        values[~np.isfinite(values).all(axis=2)] = 0
        return Columns(normalised(values), where, np.full(taken.shape, AT_KNOT, dtype=np.int8))

    def _ended(self, b: int, piece: int, switches: list[float], round_number: int) -> Route:
        """The route, turned to the greatest alpha far out if it may not run on at the least."""
        if piece == self.pieces - 1 and len(switches) % 2 == 0 and not self.may_end_heavy[b]:
            last, margin = max([self.logs[b, -2], *switches[-1:]]), self.alphas[b, -1, 0] - self.degree[b]
            far = min(horizon(last, self.terms, round_number, margin), self._furthest(b))
            switches = [*switches, max(far, last)]
        return route(piece, switches)

    def _furthest(self, b: int) -> float:
        """The log loss beyond which a route must have the greatest alpha."""
        if not self.must_end_light[b]:
            return math.inf
        assert self.far is not None
        return inset_end(
            float(self.logs[b, -2]), self.terms, self.far, self.alphas[b, -1, 0] - self.degree[b]
        )

    def first_columns(self, rays: bool) -> Columns:
        routes = []
        for b, (logs, firsts) in enumerate(zip(self.logs.tolist(), self.first_cell.tolist(), strict=True)):
            own = []
            for piece, (first, last) in enumerate(pairwise(firsts)):
                start, end = logs[first], logs[last] if piece < self.pieces - 1 else logs[-2] + 2
                turns: list[list[float]] = [[], [start]]
                if self.alphas[b, piece, 0] < self.alphas[b, piece, 1]:
                    for s in (
                        *(start + (end - start) * share for share in _FIRST_SHARES),
                        *logs[first + 1 : last],
                    ):
                        turns += [[s], [start, s]]
                own += [self._ended(b, piece, switches, 0) for switches in turns]
            routes.append(own)
        columns = self._columns(routes)
        if not rays or self.far is not None:
            return columns
        count = len(routes)
        diverges = (self.alphas[:, -1, 0] <= self.degree) & (self.degree > 0)
        ray = self.coefficients[np.arange(count), -1, self.degree] * diverges[:, None]
        ray[self.infinite] = 0
        ray[self.infinite, -1] = 1
        tag = np.full((count, 1), HIGH_END, dtype=np.int8)
        return joined(columns, Columns(normalised(ray[:, None]), np.full((count, 1), np.inf), tag))

    def objective(self, columns: Columns) -> Array:
        result = np.zeros(columns.tag.shape)
        own = columns.tag == AT_KNOT
        if own.any():
            values = self._values(np.nonzero(own)[0], columns.where[own].tolist())
            result[own] = values[:, -1] / np.where(values[:, 0] > 0, values[:, 0], 1.0)
        return result

    def sweeps(self, duals: Array) -> list[tuple[float, list[Swept]]]:
        """For each problem, a bound on a whole tail's reduced cost, and the best route over each piece."""
        cost, size = reduced_costs(self.coefficients, duals, DOUBLE.rounding)
        sizes = size * np.exp(self.logs[:, :-1, None] * (np.arange(self.terms) - self.alphas[:, :1, :1]))
        noise = 4 * DOUBLE.rounding * sizes.sum(axis=(1, 2))
        turns = np.sort(np.log(stationary_points(cost)), axis=2)
        flows = (-duals[:, self.first_flow :]).tolist()
        known = zip(cost.tolist(), turns.tolist(), flows, noise.tolist(), strict=True)
        return [self._sweep(b, *each) for b, each in enumerate(known)]

    def _sweep(
        self, b: int, cost: list[list[float]], turns: list[list[float]], flows: list[float], noise: float
    ) -> tuple[float, list[Swept]]:
        logs, firsts, alphas = self.logs[b].tolist(), self.first_cell[b].tolist(), self.alphas[b].tolist()
        furthest, largest = self._furthest(b), LARGEST_LOG / self.terms
        worth, most, found = [0.0, *flows, 0.0], 0.0, []
        for piece in range(self.pieces - 1, -1, -1):
            least, greatest = alphas[piece]
            stretches = []
            for cell in range(firsts[piece], firsts[piece + 1]):
                start, end = logs[cell : cell + 2]
                cuts = [s for s in (*turns[cell], furthest) if start < s < end and least < greatest]
                if cuts and max(cuts) > largest:  # it turns where doubles cannot follow
                    cuts, noise = [s for s in cuts if s <= largest], math.inf
                for left, right in pairwise([start, *sorted(cuts), end]):
                    stretches.append(
                        Stretch(left, right, cost[cell], greatest if left >= furthest else least, greatest)
                    )
            swept = sweep(stretches, worth[piece + 1])
            switches = [min(s, furthest) for s in swept.switches]
            found.append(Swept(swept.value - worth[piece], switches, swept.excesses))
            # What the later pieces add is weighted by the flow that can reach them.
            length = logs[firsts[piece + 1]] - logs[firsts[piece]]
            onward = most * math.exp(-(least if most > 0 else greatest) * length) if most else 0.0
            most = found[-1].value + onward
        most += noise
        return most if most == most else math.inf, found[::-1]

    def max_reduced_cost(self, duals: Array) -> tuple[Array, Array]:
        most, found = zip(*self.sweeps(np.nan_to_num(duals)), strict=True)
        peaks = np.fromiter(found, dtype=object, count=len(found))[:, None]
        return np.where(np.isfinite(duals).all(axis=1) & ~self.infinite, most, np.inf), peaks

    def columns_near(self, peaks: Array, basis: Columns, round_number: int) -> Columns:
        routes = []
        for b, (found, held) in enumerate(zip(peaks[:, 0], basis.where.tolist(), strict=True)):
            ends = self.logs[b, self.first_cell[b]].tolist()
            ends[-1] = min(self._furthest(b), LARGEST_LOG / self.terms)
            own = []
            for piece, swept in enumerate(found):
                if not swept.value > 0:
                    continue
                switches = swept.switches
                own.append(self._ended(b, piece, switches, round_number))
                tried = [
                    s for each in held if type(each) is Route and each.piece == piece for s in each.switches
                ]
                around = [ends[piece], *switches, ends[piece + 1]]
                for place, (before, s, after) in enumerate(zip(around, switches, around[2:], strict=False)):
                    step = min([1.0, s - before, after - s, *(abs(s - other) for other in tried)])
                    for share in _NEARBY if step > 0 else ():
                        moved = [*switches[:place], s + share * step, *switches[place + 1 :]]
                        own.append(self._ended(b, piece, moved, round_number))
            routes.append(own)
        return self._columns(routes)

    def polish(self, basis: Columns, primal: Array, duals: Array, targets: Array) -> None:
        return None
