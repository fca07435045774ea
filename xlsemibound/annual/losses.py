"""One loss to the layer, Y = min((X - at)+, width): all that the year asks of the solver."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import zip_longest

import numpy as np

from xlsemibound import clock, payoffs
from xlsemibound.annual.frequency import Frequency, count_of
from xlsemibound.errors import SemiboundError, UnsettledError
from xlsemibound.families.component import Array
from xlsemibound.model.bound import SIDES, Attainment, Bound, Side
from xlsemibound.model.counts import exceedance_at
from xlsemibound.model.distribution import Distribution
from xlsemibound.model.facts import Facts
from xlsemibound.model.layer import Layer
from xlsemibound.model.measures import Measure
from xlsemibound.model.options import Options
from xlsemibound.piecewise import Piecewise, trusted
from xlsemibound.solver import is_searched, remembered, solve, solve_or_raise
from xlsemibound.words import amount

_MOST_KNOTS = 60
_FAR_APART = 0.9


def side_of(sign: int) -> Side:
    return "upper" if sign > 0 else "lower"


def outward(bound: Bound) -> float:
    """The bound moved out by its gap, so that it is valid."""
    return bound.value + (bound.gap if bound.side == "upper" else -bound.gap)


@remembered(64)
def _proved(
    facts: Facts, functions: tuple[Piecewise, ...], sides: tuple[Side, ...], options: Options
) -> list[tuple[float, float]]:
    """Each function's valid ends. They are kept, since a layer's measures all ask for the same bands."""
    queries = [(facts, Measure(function), side) for function in functions for side in sides]
    solved = solve(queries, options, explain=False)
    for outcome in solved:
        raise_if_late(outcome)
    outcomes, found = iter(solved), []
    for _ in functions:
        bounds = (next(outcomes) for _ in sides)
        ends = {bound.side: outward(bound) for bound in bounds if isinstance(bound, Bound)}
        ends = {side: end for side, end in ends.items() if math.isfinite(end)}
        found.append((ends.get("lower", -math.inf), ends.get("upper", math.inf)))
    return found


def from_loss(bound: Bound, count: Frequency, rising: Callable[[float], float]) -> Bound:
    """A year's bound that is a rising function of one loss's, whose distribution then serves it too."""
    attained, value = rising(bound.attained_value), rising(outward(bound) if bound.value else 0.0)
    gap = abs(value - attained) if value != attained else 0.0
    scale, evidence = abs(rising(bound.scale / 100)), Attainment(bound.evidence)
    return Bound(bound.side, value, gap, bound.proven, scale, evidence, attained, count.mean)


def raise_if_late(outcome: object) -> None:
    """What could not be settled can be done without, but not if that would depend on the machine's speed."""
    if isinstance(outcome, clock.OutOfTimeError):
        raise outcome.with_traceback(None)


class Cover:
    """The claim Y that a loss X makes on a layer, after any trend."""

    def __init__(self, attachment: float, width: float, trend: float | None) -> None:
        self.attachment, self.width, self.trend, self.growth = attachment, width, trend, 1 + (trend or 0.0)

    def claim(self, loss: Array) -> Array:
        """Y for each loss X."""
        return np.asarray(np.clip(loss * self.growth - self.attachment, 0, self.width))

    def loss(self, claim: Array) -> Array:
        """The X that just brings each claim Y."""
        return (self.attachment + claim) / self.growth


@remembered(32)
def layer_loss(facts: Facts, layer: Layer, trend: float | None, options: Options) -> LayerLoss:
    """One object for all of a layer's figures and annual terms, so that they share what it finds."""
    return LayerLoss(facts, layer, trend, options)


class LayerLoss(Cover):
    """The facts and the layer. `width` is the most that a loss can pay, given any max."""

    def __init__(self, facts: Facts, layer: Layer, trend: float | None, options: Options) -> None:
        room = facts.max * (1 + (trend or 0.0)) - layer.attachment
        super().__init__(layer.attachment, min(layer.limit, room) if room > 0 else layer.limit, trend)
        self.facts, self.options = facts, options
        self.measure = Measure("layer", layer.attachment, layer.width, trend=trend)
        self.searched = is_searched(facts, self.measure)

    @cached_property
    def counts(self) -> dict[int, Frequency]:
        """The lowest (-1) and the highest (1) number of losses."""
        return {sign: Frequency.of(count_of(self.facts), sign) for sign in (-1, 1)}

    def bounds(self, asked: Sequence[tuple[Measure, Side]], facts: Facts | None = None) -> list[Bound]:
        """Per-loss bounds. The first refusal is raised."""
        return solve_or_raise([(facts or self.facts, *query) for query in asked], self.options)

    @cached_property
    def _means(self) -> dict[int, Bound | UnsettledError]:
        """An unlimited claim's mean may be infinite or unsettled, where a limit or a quantile is neither."""
        outcomes = solve([(self.facts, self.measure, side) for side in SIDES], self.options)
        means: dict[int, Bound | UnsettledError] = {}
        for sign, outcome in zip((-1, 1), outcomes, strict=True):
            raise_if_late(outcome)
            spared = isinstance(outcome, UnsettledError) and self.width == math.inf
            if isinstance(outcome, SemiboundError) and not spared:
                raise outcome.with_traceback(None)
            assert isinstance(outcome, Bound | UnsettledError)
            means[sign] = outcome
        return means

    def mean_bound(self, sign: int) -> Bound:
        """The solver's bound on E Y, or else its refusal is raised."""
        if isinstance(found := self._means[sign], UnsettledError):
            raise found.with_traceback(None)
        return found

    def mean(self, sign: int) -> float:
        """A valid bound on E Y."""
        found = self._means[sign]
        return max(outward(found), 0.0) if isinstance(found, Bound) else math.inf if sign > 0 else 0.0

    @property
    def unreached(self) -> bool:
        """Whether no loss can reach the layer."""
        return isinstance(found := self._means[1], Bound) and found.value <= 0

    @property
    def scale(self) -> float:
        """The natural size of the cost per loss."""
        return self.mean_bound(1 if isinstance(self._means[1], Bound) else -1).scale

    @cached_property
    def chance(self) -> float:
        """A valid upper bound on P(Y > 0)."""
        return min(max(self._chances[1], 1e-300), 1.0)

    @property
    def least_chance(self) -> float:
        """A valid lower bound on it."""
        return max(self._chances[0], 0.0)

    @cached_property
    def _chances(self) -> list[float]:
        above = Measure("prob above", self.attachment, trend=self.trend)
        return [outward(bound) for bound in self.bounds([(above, side) for side in SIDES])]

    def largest(self, count: Frequency, level: float) -> Measure | None:
        """One loss's quantile that is this quantile of the year's largest; None if that is no loss."""
        beyond = exceedance_at(1 - level, count.mean, count.dispersion)
        return Measure("value at risk", 1 - beyond, trend=self.trend) if beyond < 1 else None

    def typical(self, cap: float) -> float:
        """The size of a usual claim in the layer, which a lattice must resolve."""
        usual = self.mean(1) / self.chance if self.mean(1) < math.inf else self.scale
        return min(max(usual, 1e-9 * cap if cap < math.inf else 0.0), cap, self.width)

    @cached_property
    def knots(self) -> list[float]:
        """The claims at which the facts change their form."""
        rows = self.facts.rows
        losses = [knot for row in rows if row.measure for knot in row.measure.payoff().knots]
        losses += [end for row in rows if row.record.is_loss for end in (row.low, row.high)]
        claims = np.unique(self.claim(np.array([x for x in (*losses, self.facts.min) if math.isfinite(x)])))
        inside = claims[(claims > 0) & (claims < self.width)].tolist()
        return list(inside[:: len(inside) // _MOST_KNOTS + 1])

    def marks(self, cap: float, cells: int, also: Sequence[float] = ()) -> Array:
        """Claims from 0 to `cap`, closest where claims are usual. None is within rounding of another."""
        typical = self.typical(cap)
        regular = typical * np.expm1(np.linspace(0, math.log1p(cap / typical), cells + 1))
        marks = [0.0, cap]
        for mark in (*also, *regular[1:-1].tolist()):
            if 0 < mark < cap and min(abs(mark - other) for other in marks) > 1e-5 * typical:
                marks.append(mark)
        return np.array(sorted(marks))

    def payoff(self, claims: Array, values: Array, last_slope: float = 0.0) -> Piecewise:
        """The function of X that joins these values of Y, and then has `last_slope` up to the width."""
        if last_slope and claims[-1] < self.width < math.inf:
            values = np.append(values, values[-1] + last_slope * (self.width - claims[-1]))
            claims = np.append(claims, self.width)
        knots, first = np.unique(self.loss(claims), return_index=True)
        values = values[first]
        slopes = [*(np.diff(values) / np.diff(knots)).tolist(), last_slope * self.growth]
        if claims[-1] >= self.width:
            slopes[-1] = 0.0
        heights, places = tuple(values.tolist()), tuple(knots.tolist())
        pieces = [
            (height, slope) if slope else (height,) for height, slope in zip(heights, slopes, strict=True)
        ]
        return trusted(places, (heights[:1], *pieces), heights, (places[0], *places))

    def curved(self, span: float, bend: float, endless: bool) -> Piecewise:
        """Y + bend Y^2 / span, up to `span`. Beyond, it goes on straight if `endless`."""
        top = self.attachment + span
        square = payoffs.payment(self.attachment, top, order=2) * (bend / span)
        rest = payoffs.payment(top, self.attachment + self.width, (1 + 2 * bend) * endless)
        return Measure(payoffs.payment(self.attachment, top) + square + rest, trend=self.trend).payoff()

    def ends(self, functions: Sequence[Piecewise], sides: Sequence[Side]) -> list[tuple[float, float]]:
        """What the solver can prove of each function under all the facts. An unsettled end is left open."""
        return _proved(self.facts, tuple(functions), tuple(sides), self.options)

    def atoms(self, law: Distribution) -> tuple[float, ...]:
        """The claims that have a mass of their own, heaviest first."""
        places, masses = law.atoms
        claims = self.claim(places[np.lexsort((-places, -masses))])
        return tuple(claims[claims > 0].tolist())

    def extreme(self, measure: Measure, sign: int, facts: Facts | None = None) -> Distribution | None:
        """A distribution at one side of a per-loss measure, or None if none is found."""
        try:
            return self.bounds([(measure, side_of(sign))], facts)[0].distribution
        except SemiboundError as error:
            raise_if_late(error)
        return None

    @cached_property
    def usual_laws(self) -> dict[int, Distribution]:
        """The distributions of the lowest (-1) and the highest (1) E Y, if those two are far apart.

        The year then owes most of its range to that mean, so they are often all but extreme for it too.
        """
        if self.searched or self.width == math.inf or self.mean(-1) > _FAR_APART * self.mean(1):
            return {}
        try:
            return {sign: self.mean_bound(sign).distribution for sign in (-1, 1)}
        except SemiboundError as error:
            raise_if_late(error)
        return {}

    @cached_property
    def usual_atoms(self) -> tuple[float, ...]:
        """The atoms of both, in turn."""
        pairs = zip_longest(*map(self.atoms, self.usual_laws.values()))
        return tuple(dict.fromkeys(claim for pair in pairs for claim in pair if claim))


def failed_check(side: Side, bound: float, attained: float) -> UnsettledError:
    return UnsettledError(
        f"The {side} bound, {amount(bound)}, failed its own check: a distribution that meets the facts gives "
        f"{amount(attained)}. Please report this, with these inputs."
    )
