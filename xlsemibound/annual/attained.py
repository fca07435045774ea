"""A distribution that comes near a bound, by Frank and Wolfe's method, and its value.

The gradient at a claim y is E N times the expected payout on y plus the year's other claims. That is a payoff
of one loss, so each step is a per-loss bound, whose distribution meets the facts. The optimum is local.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple, Protocol

import numpy as np

from xlsemibound import clock
from xlsemibound.annual.envelopes import lattice_size
from xlsemibound.annual.frequency import Frequency
from xlsemibound.annual.lattices import rounded_masses, spread_masses
from xlsemibound.annual.losses import LayerLoss, raise_if_late
from xlsemibound.annual.payouts import Payout
from xlsemibound.annual.totals import Total, fitting_step, steps_to
from xlsemibound.errors import UnsettledError
from xlsemibound.families.component import Array
from xlsemibound.model.distribution import Distribution
from xlsemibound.model.facts import Facts
from xlsemibound.model.measures import Measure
from xlsemibound.piecewise import Piecewise
from xlsemibound.solver import fixed_at, remembered

_BEND = 0.25
_ROUNDS, _REWEIGHTINGS = 5, 3
_ENOUGH = 1e-4  # a step that promises less than this share of the value is not taken
_CELLS = 32
_STEP_BLURS = (1 / 2, 1 / 4, 1 / 8, 1 / 16, 1 / 32, 1 / 64)  # of a large claim, round by round
_FEW_CLAIMS = 100
_GUESS_NODES, _MOST_NODES = 2**11, 2**14


class Target(Protocol):
    """A measure of the year's total, as the search needs it."""

    @property
    def start(self) -> float:
        """The annual deductible."""

    @property
    def top(self) -> float:
        """The total at which the cover is exhausted."""

    @property
    def horizon(self) -> float:
        """The total past which the measure needs only the mean, unless it has a level."""

    @property
    def rises(self) -> bool:
        """Whether a larger total never makes it less."""

    @property
    def least(self) -> float:
        """The least that the measure can be."""

    @property
    def most(self) -> float:
        """The most that the measure can be."""

    @property
    def level(self) -> float:
        """The level of a quantile on which it depends, or 0."""

    @property
    def is_step(self) -> bool:
        """Whether the least change in the total can change it by much."""

    def value(self, total: Total, smooth: bool = False) -> float: ...

    def payout(self, total: Total, blur: float) -> Payout:
        """The payout whose expectation moves as the measure does, near this total.

        A step is smoothed over about `blur`, whose sign is the way in which the search wants to go.
        """


class Attained(NamedTuple):
    """A distribution and a count, their value and the doubt in that, and the year's total under them."""

    law: Distribution
    frequency: Frequency
    value: float
    doubt: float
    total: Total


class _Candidate(NamedTuple):
    law: Distribution
    masses: Array
    mean: float


def first_guess(loss: LayerLoss, target: Target, sign: int) -> Attained | None:
    """The value under a distribution that is at hand, where that is likely to be near this side."""
    if target.level or target.is_step or not target.rises or not loss.usual_laws:
        return None
    return _valued(loss, loss.counts[sign], target, sign, loss.usual_laws[sign], _GUESS_NODES)


def attain(loss: LayerLoss, target: Target, sign: int) -> Attained | None:
    """The highest (`sign` 1) or lowest (-1) value that is found, or None if no distribution is."""
    found = []
    for count in dict.fromkeys([loss.counts[sign], loss.counts[sign if target.rises else -sign]]):
        try:
            found += _searched(loss, count, target, sign)
        except UnsettledError as error:
            raise_if_late(error)
    return max(found, key=lambda each: sign * each.value, default=None)


def _searched(loss: LayerLoss, count: Frequency, target: Target, sign: int) -> list[Attained]:
    horizon = _first_horizon(loss, count, target)
    span, endless = min(loss.width, horizon), target.top == math.inf and not target.is_step
    starts = [Measure(loss.curved(span, bend, endless)) for bend in (_BEND, -_BEND)]
    if target.level and span < loss.width and (largest := loss.largest(count, target.level)):
        starts.append(largest)  # a bad year may be one large claim
    ways = [sign] if target.rises else [sign, -sign]
    laws = [law for start in starts for way in ways if (law := loss.extreme(start, way)) is not None]
    if not laws:
        return []
    if target.level:
        horizon = max(_horizon_for(loss, count, target, law) for law in laws)
    # Past this, no lattice that is quick to steer by can tell the claims apart.
    if 2 * horizon <= _MOST_NODES * loss.typical(horizon):
        laws = [_Search(loss, count, target, sign, horizon).climb(laws)]
    return [_valued(loss, count, target, sign, law, 2**16 if target.is_step else 2**15) for law in laws]


def _first_horizon(loss: LayerLoss, count: Frequency, target: Target) -> float:
    if not target.level:
        return target.horizon
    usual = loss.typical(math.inf) * (4 + 2 * count.mean * loss.chance)
    return min(usual, 1.05 * target.top)


def _claim_mean(loss: LayerLoss, target: Target, law: Distribution) -> float:
    """E Y, which may be infinite, for a measure that looks past the horizon; and for any other, 0."""
    return law.expect(loss.measure.payoff()) if target.top == math.inf and not target.is_step else 0.0


def _total(
    loss: LayerLoss, count: Frequency, target: Target, law: Distribution, step: float, horizon: float
) -> Total:
    return _compounded(loss, count, law, step, steps_to(horizon, step) + 2, _claim_mean(loss, target, law))


@remembered(4)
def _compounded(
    loss: LayerLoss, count: Frequency, law: Distribution, step: float, size: int, mean: float
) -> Total:
    """The last are kept, since a layer's cost and premium are valued under the same distributions."""
    return Total(count, spread_masses(loss, law, step, size), step, size, mean)


def _horizon_for(loss: LayerLoss, count: Frequency, target: Target, law: Distribution) -> float:
    """A little past this distribution's quantile, or past the top of the cover if that comes first."""
    if not target.is_step and target.top < math.inf:
        return target.top  # a TVaR looks at all of the cover above its quantile
    horizon, most = _first_horizon(loss, count, target), 1.05 * target.top
    for _ in range(60):
        total = _total(loss, count, target, law, horizon / 4096, horizon)
        quantile = total.quantile(target.level)
        if quantile < total.horizon or horizon >= most:
            return min(max(1.25 * quantile, horizon / 8), most)
        horizon = min(4 * horizon, most)
    raise UnsettledError("The year's quantile is too far out to work with. Give a width or a 'max'.")


def _valued(
    loss: LayerLoss, count: Frequency, target: Target, sign: int, law: Distribution, nodes: int
) -> Attained:
    """On a fine lattice, holding the terms and heavy claims if it can. A coarser one shows the doubt."""
    horizon = _horizon_for(loss, count, target, law) if target.level else _first_horizon(loss, count, target)
    amounts = [loss.width, target.start, target.top, *loss.atoms(law)[:12]]
    wanted = horizon / lattice_size(loss, horizon, nodes)
    steps = [fitting_step(amounts, wanted * coarser) for coarser in (1, 2.7)]
    if target.is_step and not target.level and count.mean * loss.chance < _FEW_CLAIMS:
        # Spreading would lose a claim that only just tips the total over. Rounding inward claims too little.
        size = steps_to(horizon, steps[0]) + 2
        total = Total(count, rounded_masses(loss, law, steps[0], size, -sign), steps[0], size, 0.0)
        return Attained(law, count, target.value(total), 0.0, total)
    fine, coarse = (_total(loss, count, target, law, step, horizon) for step in steps)
    value = target.value(fine)
    doubt = abs(value - target.value(coarse))
    if target.is_step and target.level and doubt > 1e-9 * value:
        doubt += 2 * fine.step * math.sqrt(1 + count.mean * loss.chance)  # a quantile's error is not smooth
    # Half the doubt is several times the fine lattice's own error, so this claims no more than is true.
    return Attained(law, count, min(max(value - sign * doubt / 2, target.least), target.most), doubt, fine)


class _Search:
    """Mixtures of the distributions found so far, on a lattice that is fine enough to steer by."""

    def __init__(self, loss: LayerLoss, count: Frequency, target: Target, sign: int, horizon: float) -> None:
        self.loss, self.count, self.target, self.sign = loss, count, target, sign
        self.cap = min(loss.width, horizon)
        size = min(max(16 * horizon / loss.typical(horizon), 1024), _MOST_NODES)
        self.step = fitting_step([self.cap, target.start], horizon / size)
        self.size = steps_to(horizon, self.step) + 2
        self.blur = sign * self.cap / _CELLS
        self.vertices: list[_Candidate] = []

    def climb(self, starts: list[Distribution]) -> Distribution:
        self.vertices = [self._vertex(law) for law in starts]
        best = int(np.argmax([self._worth(weights) for weights in np.eye(len(starts))]))
        facts: Facts | None = self.loss.facts
        if self.loss.searched:
            # Distributions with different modes or means do not mix into one that meets the facts.
            self.vertices, facts = [self.vertices[best]], fixed_at(self.loss.facts, starts[best])
            best = 0
        weights = self._reweighted(np.eye(len(self.vertices))[best])
        for share in _STEP_BLURS if self.target.is_step else [1 / _CELLS] * _ROUNDS:
            if facts is None:
                break
            clock.check()
            self.blur = self.sign * share * min(self.cap, 4 * self.loss.typical(self.cap))
            law = self.loss.extreme(Measure(self._gradient(weights)), self.sign, facts)
            if law is None:
                break
            before = self._worth(weights)
            self.vertices.append(self._vertex(law))
            weights = self._reweighted(np.append(weights, 0.0))
            if self._worth(weights) - before <= _ENOUGH * abs(before) and not self.target.is_step:
                break
        return self._mixture(weights)

    def _vertex(self, law: Distribution) -> _Candidate:
        masses = spread_masses(self.loss, law, self.step, self.size)
        return _Candidate(law, masses, _claim_mean(self.loss, self.target, law))

    def _mixture(self, weights: Array) -> Distribution:
        return Distribution.mixed(weights.tolist(), [vertex.law for vertex in self.vertices])

    def _total(self, weights: Array, count: Frequency) -> Total:
        masses = weights @ np.array([vertex.masses for vertex in self.vertices])
        mean = float(weights @ [vertex.mean for vertex in self.vertices])
        return Total(count, masses, self.step, self.size, mean)

    def _worth(self, weights: Array) -> float:
        return self.sign * self.target.value(self._total(weights, self.count), smooth=True)

    def _slope(self, weights: Array, claims: Array) -> tuple[Array, Payout]:
        """What each claim adds to the payout, over the year's other claims."""
        payout = self.target.payout(self._total(weights, self.count), self.blur)
        values = self._total(weights, self.count.others()).expect(payout, claims)
        return values - values[0] + payout.last_slope * claims, payout

    def _gradient(self, weights: Array) -> Piecewise:
        loss, payout = self.loss, self._slope(weights, np.zeros(1))[1]
        corners = [knot % self.cap for knot in payout.knots]
        claims = loss.marks(
            self.cap, _CELLS, [*corners, *loss.knots, *loss.atoms(self._mixture(weights))[:12]]
        )
        return loss.payoff(claims, self._slope(weights, claims)[0], payout.last_slope)

    def _reweighted(self, weights: Array) -> Array:
        """Move weight from the worst vertex in use to the best, for as long as that helps."""
        claims, worth = np.arange(len(self.vertices[0].masses), dtype=float) * self.step, self._worth(weights)
        for _ in range(_REWEIGHTINGS):
            values, payout = self._slope(weights, claims)
            values -= payout.last_slope * claims
            scores = self.sign * np.array(
                [v.masses @ values + payout.last_slope * v.mean for v in self.vertices]
            )
            toward, away = int(scores.argmax()), int(np.where(weights > 0, scores, np.inf).argmin())
            if scores[toward] <= scores[away]:
                break
            move = np.zeros(len(weights))
            move[toward], move[away] = weights[away], -weights[away]
            gain, share = max(self._along(weights, move, worth))
            if gain <= worth:
                break
            weights, worth = weights + share * move, gain
        return weights

    def _along(self, weights: Array, move: Array, worth: float) -> Iterator[tuple[float, float]]:
        """Values along a move: half way, at its end, and at the top of the parabola through them."""
        half, whole = (self._worth(weights + share * move) for share in (0.5, 1.0))
        yield from ((half, 0.5), (whole, 1.0))
        curve = 2 * (worth - 2 * half + whole)
        if curve < 0 and 0 < (share := (worth + curve - whole) / (2 * curve)) < 1:
            yield self._worth(weights + share * move), share
