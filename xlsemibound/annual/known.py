"""A layer's year under one known distribution and count: figures, where the rest of `annual` has bounds."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from xlsemibound.annual.frequency import Frequency
from xlsemibound.annual.lattices import spread_masses
from xlsemibound.annual.losses import Cover
from xlsemibound.annual.payouts import Payout, charges_of
from xlsemibound.annual.totals import Total, fitting_step, steps_to
from xlsemibound.families.component import Array
from xlsemibound.model.counts import ClaimCount
from xlsemibound.model.distribution import Distribution
from xlsemibound.model.layer import Layer
from xlsemibound.model.measures import Measure
from xlsemibound.payoffs import payment

_LEAST_NODES, _MOST_NODES, _NODES_A_CLAIM = 2**13, 2**19, 64
_WIDER = 16  # each lattice reaches so many times as far as the one before
# Shares of the chance of any claim: where the FFT stops, and where its result is mere rounding.
_RARE, _ROUNDING = 1e-8, 1e-11
_FAR = np.geomspace(1, 1e24, 5_500)


class KnownYear:
    """The year of `layer`, if each loss follows `law` and their number `count`. Amounts are after the share.

    Of a range of counts the middle is taken. `trend` grows each loss before the terms apply.
    """

    def __init__(
        self, law: Distribution, count: ClaimCount, layer: Layer, trend: float | None = None
    ) -> None:
        self._law, self._layer, self._cover = law, layer, Cover(layer.attachment, layer.limit, trend)
        self._count = Frequency((count.low + count.high) / 2, Frequency.of(count, 1).dispersion)
        self._share = layer.placed
        self._start = layer.aad or 0.0
        self._top = self._start + layer.annual_limit
        self._reaching = float(law.sf(layer.attachment / self._cover.growth)) if layer.limit else 0.0

    @cached_property
    def cost(self) -> float:
        """The expected recovery."""
        return self._shared(self._expect(Payout.layer(self._start, self._top)))

    @cached_property
    def reinstatement_share(self) -> float:
        """The expected reinstatement premium, as a share of the up-front premium."""
        charges = charges_of(self._layer)
        return 0.0 if charges is None else self._expect(charges)

    @property
    def premium(self) -> float:
        """The up-front premium that, with the reinstatement premiums, pays for the cost."""
        return self.cost / (1 + self.reinstatement_share)

    @cached_property
    def chance_of_a_loss(self) -> float:
        """The chance of any recovery."""
        if not (self._reaching and self._layer.annual_limit):
            return 0.0
        if not self._start:
            return self._count.any_of(self._reaching)
        total = self._total(self._start, 4 * _LEAST_NODES)
        return total.chance_above(self._start)

    @cached_property
    def sd(self) -> float:
        """The standard deviation of the recovery."""
        if self._top < math.inf or (self._start and self._layer.limit < math.inf):
            amounts, masses = self.recovery
            return math.sqrt(masses @ (amounts - masses @ amounts) ** 2)
        # No lattice holds a heavy tail's square, so it comes from the total's variance.
        count, mean = self._count, self._claim_moment(1)
        if (square := self._claim_moment(2)) == math.inf:
            return self._shared(math.inf)
        variance = count.mean * (square + count.dispersion * mean**2)
        if self._start:
            totals, above = self._survival
            short = np.maximum(self._start - totals, 0)
            masses = -np.diff(above, prepend=1.0, append=0.0)
            shortfall = masses @ short
            variance -= masses @ short**2 + shortfall**2 + 2 * shortfall * (count.mean * mean - self._start)
        return self._shared(math.sqrt(max(variance, 0.0)))

    @cached_property
    def recovery(self) -> tuple[Array, Array]:
        """The amounts that a year can recover, ascending from 0, and the chance of each."""
        totals, above = self._survival
        amounts, place = np.unique(self._layer.recovery(totals), return_inverse=True)
        return amounts, np.bincount(place, -np.diff(above, prepend=1.0, append=0.0)).astype(float)

    def _shared(self, amount: float) -> float:
        return amount * self._share if self._share else 0.0

    def _claim_moment(self, order: int) -> float:
        paid = payment(self._layer.attachment, self._layer.attachment + self._layer.limit, order=order)
        return self._law.expect(Measure(paid, trend=self._cover.trend).payoff()) if self._reaching else 0.0

    def _expect(self, payout: Payout) -> float:
        whole = payout.last_slope * self._count.mean * self._claim_moment(1) if payout.last_slope else 0.0
        if not any(payout.knots):
            return whole
        totals, above = self._survival
        limited = np.concatenate([[0.0], np.cumsum(above * np.diff(totals))])
        return max(whole - float(np.interp(payout.knots, totals, limited) @ payout.bends), 0.0)

    @cached_property
    def _usual(self) -> float:
        """The size of a usual claim, to a factor of two: the median of those that reach the layer."""
        sizes = np.geomspace(1e-30, 1e30, 200)
        passed = self._law.sf(self._cover.loss(sizes)) <= self._reaching / 2
        return min(float(sizes[passed.argmax() if passed.any() else -1]), self._layer.limit)

    def _total(self, horizon: float, nodes: float) -> Total:
        step = fitting_step([self._layer.limit, self._start, self._top], horizon / nodes)
        size = steps_to(horizon, step) + 1
        with np.errstate(all="ignore"):
            return Total(self._count, spread_masses(self._cover, self._law, step, size), step, size, 0.0)

    @cached_property
    def _survival(self) -> tuple[Array, Array]:
        """Ascending totals from 0, and the chance that the year's total is above each but the last."""
        if not (self._reaching and self._top):
            return np.zeros(1), np.zeros(0)
        totals, above = [np.zeros(1)], []
        for ends, chances in self._stretches():
            new = ends > totals[-1][-1]
            if new.any():
                totals.append(ends[new])
                above.append(chances[new])
        falling = np.minimum.accumulate(np.concatenate(above))
        kept = np.count_nonzero(falling)
        return np.concatenate(totals)[: kept + 1], falling[:kept]

    def _stretches(self) -> Iterator[tuple[Array, Array]]:
        """The ends of ever wider cells, and the chance that the total passes through each."""
        claims, any_claim = self._count.mean * self._reaching, self._count.any_of(self._reaching)
        horizon = min(self._usual * (64 + 4 * claims), self._top)
        nodes = min(max(_NODES_A_CLAIM * horizon / self._usual, _LEAST_NODES), _MOST_NODES)
        while True:
            total = self._total(horizon, nodes)
            above = np.where(total.above > _ROUNDING * any_claim, total.above, 0.0)
            yield np.arange(1.0, len(above) + 1) * total.step, above
            if horizon >= self._top:
                return
            if above[-1] <= _RARE * any_claim or horizon > self._usual * _FAR[-1]:
                break
            horizon, nodes = min(_WIDER * horizon, self._top), max(nodes / 2, _LEAST_NODES)
        # So rare a year is one large claim.
        far = np.unique(np.minimum(total.horizon * _FAR, min(self._top, self._layer.limit)))
        yield far[1:], self._count.mean * self._law.sf(self._cover.loss(np.sqrt(far[:-1] * far[1:])))
