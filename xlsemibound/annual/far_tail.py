"""Bounds on a stop loss far past any lattice, where a load still weighs the tiniest chances."""

from __future__ import annotations

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from xlsemibound import payoffs
from xlsemibound.annual.frequency import Frequency
from xlsemibound.annual.losses import LayerLoss
from xlsemibound.families.component import Array
from xlsemibound.model.measures import Measure
from xlsemibound.model.tails import ParetoTail

_STEEPEST = 200
_CLAIMS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 64, _STEEPEST)
_WIDE = 50  # usual claims: in a narrower layer, the width says more than any tail or moment
_TINY = 1e-300


class Power(NamedTuple):
    """A stop loss is at most `height` at `start`, and from there falls as this power of the amount."""

    start: float
    height: float
    decay: float

    def at(self, amounts: Array) -> Array:
        return np.where(amounts >= self.start, self.height * (self.start / amounts) ** self.decay, np.inf)


class FarTail:
    """For the sum of a year's claims, or with no `count` for one claim."""

    def __init__(self, loss: LayerLoss, count: Frequency | None) -> None:
        self.loss, self.count = loss, count

    def stop_loss(self, amounts: Array) -> Array:
        """At least E (S - d)+, for each amount d above 0."""
        claims = _CLAIMS if self.count else (1,)
        return np.asarray(np.min([self._split(amounts, k) for k in claims], axis=0))

    def beyond(self, amount: float) -> Power:
        """The stop loss from here on. The amount must be hundreds of times any finite width."""
        if self.loss.width < math.inf:
            return Power(amount, float(self._split(np.array([amount]), _STEEPEST)[0]), _STEEPEST)
        claim = max(self._powers, key=lambda power: power.decay)
        decay = min(claim.decay, _STEEPEST)
        k = max(math.ceil(decay), 1) if self.count else 1
        cap = np.array([amount / k])
        return Power(amount, float(self._of_year(claim.at(cap), cap, k)[0]), decay)

    def _split(self, amounts: Array, k: int) -> Array:
        caps, loss = amounts / k, self.loss
        excess = np.min([power.at(caps) for power in self._powers], axis=0)
        if loss.width < math.inf:
            excess = np.minimum(excess, loss.mean(1) * np.maximum(1 - caps / loss.width, 0))
        return self._of_year(excess, caps, k)

    def _of_year(self, excess: Array, caps: Array, k: int) -> Array:
        """The total passes k caps by no more than its claims pass the cap, plus what the capped claims add.

        Those are riskiest as N claims of the whole cap, and E (N - k)+ is at most the mean of N choose k + 1.
        """
        if self.count is None:
            return np.maximum(excess, _TINY)
        rate = (self.count.mean + k * max(self.count.dispersion, 0.0) / 2) * self.loss.mean(1) / caps
        capped = caps * np.exp((k + 1) * np.log(rate) - math.lgamma(k + 2))
        return np.asarray(np.maximum(self.count.mean * excess + capped, _TINY))

    @cached_property
    def _powers(self) -> list[Power]:
        """What the mean, any Pareto tail and the higher moments each allow of one claim's stop loss."""
        loss, facts = self.loss, self.loss.facts
        usual, powers = loss.typical(math.inf), [Power(_TINY, loss.mean(1), 0.0)]
        if loss.width <= _WIDE * usual:
            return powers
        if isinstance(tail := facts.tail, ParetoTail) and tail.low > 1 and loss.attachment >= 0:
            start = max(tail.start * loss.growth, loss.attachment)
            ((_, chance),) = loss.ends([payoffs.above(start / loss.growth)], ["upper"])
            powers.append(Power(start, chance * start / (tail.low - 1), tail.low - 1))
        # A smooth family may have moments that no fact states.
        orders = sorted({2, max(2, *(row.order for row in facts)), 4 if facts.family else 2})
        top = loss.attachment + loss.width
        paid = (payoffs.payment(loss.attachment, top, 1 / usual, p) for p in orders)
        moments = loss.ends([Measure(each, trend=loss.trend).payoff() for each in paid], ["upper"])
        for p, (_, most) in zip(orders, moments, strict=True):
            if most < math.inf:
                height = max(most, 0.0) * usual * (p - 1) ** (p - 1) / p**p
                powers.append(Power(usual, height, p - 1))
        return powers
