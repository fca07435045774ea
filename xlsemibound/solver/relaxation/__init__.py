"""Valid upper bounds on thousands of piecewise linear payoffs under one set of facts, quickly.

The facts are relaxed to one small linear programme that every distribution meeting them satisfies. It keeps
the rows that are linear as they stand. What it must leave out (a shape, a tail, a family, a row that needs a
search) comes back as cuts: bounds that `solve` has found under all the facts. Each bound here is read from
duals, so it holds however the pivoting went.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xlsemibound.families.component import Array
from xlsemibound.model.constraints import constraints_of
from xlsemibound.model.fact_kinds import COUNT_SETTINGS, Setting
from xlsemibound.model.facts import Fact, Facts
from xlsemibound.piecewise import Piecewise
from xlsemibound.solver.oracles.scaling import units_of
from xlsemibound.solver.relaxation.hull import hull
from xlsemibound.solver.relaxation.pivoting import Bases, feasible
from xlsemibound.solver.search.parameters import unknowns

_FEW_ROWS, _MOST_ROWS = 16, 60
_NEIGHBOURS = 2
_KEPT_SETTINGS = (Setting.MIN, Setting.MAX, *COUNT_SETTINGS)
_WIDENING = 2e-10  # for the pivoting alone: it gives facts on the boundary an interior, and breaks ties
_MOST_WEIGHT = 1e4
_ROUNDING = 1e-14


class Cut(NamedTuple):
    """`low <= E function(X) <= high` for every distribution that meets the facts. `scale` is its size."""

    function: Piecewise
    low: float
    high: float
    scale: float


def needs_cuts(facts: Facts, start: float, stop: float) -> bool:
    """Whether the relaxation for payoffs that vary from `start` to `stop` leaves out facts that matter."""
    return not _kept(facts, start, stop)[1]


def _kept(facts: Facts, start: float, stop: float) -> tuple[list[Fact], bool]:
    """The rows to keep, and whether they are all that matter."""
    open_ones = {parameter.value for parameter in unknowns(facts)}
    settings = [row for row in facts.rows if row.record.setting in _KEPT_SETTINGS]
    rows = [row for row in facts.rows if not row.record.setting and open_ones.isdisjoint(row.record.needs)]
    whole = len(settings) + len(rows) == len(facts.rows)
    if len(rows) > _FEW_ROWS and all(row.order < 2 for row in rows):
        rows = _near(rows, start, stop)
    if len(rows) > _MOST_ROWS:
        rows, whole = [row for row in rows if row.order][:_MOST_ROWS], False
    return settings + rows, whole


def _near(rows: list[Fact], start: float, stop: float) -> list[Fact]:
    """Without rows that lie wholly beyond the nearest knots: those in between say nearly all that they do."""
    spans = [row.measure.payoff().knots if row.measure else () for row in rows]
    knots = sorted({knot for span in spans for knot in span})
    first = ([knot for knot in knots if knot < start][-_NEIGHBOURS:] or [start])[0]
    last = ([knot for knot in knots if knot > stop][:_NEIGHBOURS] or [stop])[-1]
    pairs = zip(rows, spans, strict=True)
    return [row for row, span in pairs if not span or (span[-1] >= first and span[0] <= last)]


class OuterProgramme:
    """The programme for continuous payoffs: linear between `knots`, and level below them and above `stop`.

    Such a payoff's entry in a column is its value at `loss` times `mass`, plus its slope there times `drift`.
    """

    def __init__(self, facts: Facts, knots: Array, stop: float, cuts: Sequence[Cut] = ()) -> None:
        support = facts.min, facts.max
        linear = Facts([*_kept(facts, knots.min(), stop)[0], Fact("min", facts.min)])
        units = units_of(linear, constraints_of(linear))
        functions = [*(row.constraint.function for row in units.rows), *(cut.function for cut in cuts)]
        limits = np.array(
            [
                (0.0, 1.0, 1.0, 1.0, 0.0),
                *((row.offset, row.scale, row.low, row.high, row.allowance) for row in units.rows),
                *((0.0, cut.scale, cut.low / cut.scale, cut.high / cut.scale, 0.0) for cut in cuts),
            ]
        )
        offset, scale, low, high, allowance = limits.T
        columns = hull(functions, knots, support, (units.centre, units.spread))
        matrix = (np.vstack([columns.mass, columns.rows]) - offset[:, None] * columns.mass) / scale[:, None]
        # A ray that no row sees is free: the caller must cut any payoff that grows along it.
        size = abs(matrix).max(axis=0)
        seen = size > 0
        self._matrix = matrix[:, seen] / size[seen]
        self.loss = columns.loss[seen]
        self.mass, self.drift = (part[seen] / size[seen] for part in (columns.mass, columns.drift))
        self.rows = len(limits)
        self._low, self._high = low - allowance, high + allowance
        room = _WIDENING * np.random.default_rng(0).uniform(0.5, 1, self.rows) * (np.arange(self.rows) > 0)
        self._programme, self._first = feasible(self._matrix, self._low - room, self._high + room)
        self._bases: Bases | None = None
        self._weight = self._most_weight()

    def most(self, payoffs: Array, tolerance: float = 1e-10) -> Array:
        """An upper bound on the expectation of each row of `payoffs`, to `tolerance` of its largest entry.

        Row i starts from where row i of the last call ended, if that call had as many rows.
        """
        count = len(payoffs)
        if self._bases is None or len(self._bases.basis) < count:
            self._bases = self._first.take(np.zeros(count, dtype=np.intp))
        elif len(self._bases.basis) > count:
            self._bases = self._bases.take(np.arange(count))
        size = abs(payoffs).max(axis=1)
        objectives = payoffs / np.where(size > 0, size, 1)[:, None]
        duals, unbounded = self._programme.maximise(objectives, self._bases, tolerance / self._weight)
        priced, excess = self._priced(objectives, duals)
        return np.where(unbounded, np.inf, (priced + self._weight * excess) * size)

    def _priced(self, objectives: Array, duals: Array) -> tuple[Array, Array]:
        """What the duals price the rows at, and the highest reduced cost. Any duals will do."""
        binding = np.where(duals > 0, self._high, self._low)
        usable = np.isfinite(binding) & np.isfinite(duals)
        duals, binding = np.where(usable, duals, 0.0), np.where(usable, binding, 0.0)
        excess = (objectives - duals @ self._matrix).max(axis=1, initial=0)
        return (duals * binding).sum(axis=1), excess + _ROUNDING * abs(duals).sum(axis=1)

    def _most_weight(self) -> float:
        """The most that a solution's levels can sum to, which is what a reduced cost can be worth."""
        ones = np.ones((1, len(self.loss)))
        duals, unbounded = self._programme.maximise(ones, self._first.take(np.zeros(1, np.intp)), 1e-3)
        priced, excess = (float(part[0]) for part in self._priced(ones, duals))
        weight = math.inf if unbounded[0] or excess > 0.5 else priced / (1 - excess)
        # With no limit, mass is free to escape. That gains nothing for a payoff that is level out there.
        return min(max(weight, 1.0), _MOST_WEIGHT)
