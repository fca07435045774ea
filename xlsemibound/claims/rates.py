"""Limits on the expected number of losses a year above x, which hold at every x at once.

Each claim counts as one over the exposure that could have reported it. For Poisson counts, a bet on that sum
is a martingale as x falls, and the chance that it ever multiplies its stake by k is at most 1 / k. So rates
at which the bet would have won that much are ruled out. docs/confidence.md has the proof.
"""

from __future__ import annotations

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlsemibound.claims.envelope import WeightsAbove
from xlsemibound.families.component import Array

# A bet of size b suits a count of about 8 / b^2. These span 1 to ten million claims, with most of the stake
# on the counts that layers are priced from. The proof needs them fixed before any claim is seen.
_BETS = 0.001 * 1.7 ** np.arange(17)
_STAKES = _BETS**0.7 / (1 + _BETS**2)
_LOG_STAKES = np.log(_STAKES / (2 * _STAKES.sum()))  # half is bet each way
_NEWTON_STEPS = 3  # every step is a valid limit, and the third is within 1e-6 of the best
_PASSES = 3
_LARGEST_POWER = 200.0  # a bet that stakes e^200 on one claim sets no limit
_EVERY_CLAIM = 400


class RateBand(NamedTuple):
    """From each edge to the next, the rate of losses above x lies from `low` to `high`."""

    edges: Array
    low: Array
    high: Array

    def frequency(self, at: float) -> tuple[float, float]:
        cell = int(np.searchsorted(self.edges[1:], at, side="right"))
        return float(self.low[cell]), float(self.high[cell])

    def cost(self, attachment: float, top: float) -> tuple[float, float]:
        """A layer's expected loss a year is the integral of the rate across it."""
        first, stop = 1 + np.searchsorted(self.edges[1:], [attachment, top], side="right")
        widths = np.diff([attachment, *self.edges[first:stop], top])
        return float(widths @ self.low[first - 1 : stop]), float(widths @ self.high[first - 1 : stop])


class Rates:
    """Claims in the priced year's money, and the exposure behind them.

    Args:
        floors, ceilings: The least and the most that each claim can finally be.
        counts: How many claims each stands for.
        years: Each claim's place in the next two.
        exposures: Each year's exposure times its share reported, over the exposure being priced.
        thresholds: The size above which each year reported its claims.
    """

    def __init__(
        self,
        floors: Array,
        ceilings: Array,
        counts: Array,
        years: NDArray[np.int64],
        exposures: Array,
        thresholds: Array,
    ) -> None:
        kept = (ceilings > thresholds[years]) & (counts > 0)
        self.floors, self.ceilings, self.counts = floors[kept], ceilings[kept], counts[kept]
        self._years, self._own = years[kept], thresholds[years[kept]]
        self._exposures, self._thresholds = exposures, thresholds
        live = exposures > 0
        self.steps, places = np.unique(thresholds[live], return_inverse=True)
        self._reporting = np.cumsum(np.bincount(places, exposures[live]), dtype=float)
        self._squares = np.cumsum(np.bincount(places, exposures[live] ** 2))
        self._bands: dict[float | None, RateBand] = {}

    def exposure_at(self, sizes: Array) -> Array:
        """The exposure that could have reported a claim of each size."""
        return self._reporting[np.maximum(np.searchsorted(self.steps, sizes) - 1, 0)]

    @cached_property
    def _surely(self) -> WeightsAbove:
        """The claims that are certainly above their year's threshold, each at its least weight."""
        sure = self.floors > self._own
        return WeightsAbove(self.floors[sure], self.counts[sure] / self.exposure_at(self.ceilings[sure]))

    def by_year(self) -> tuple[Array, Array]:
        """Each year's count above its own threshold, and the count that all the years together suggest."""
        seen = np.bincount(self._years, self.counts * (self.floors > self._own), self._exposures.size)
        expected = self._exposures * self._surely.above(self._thresholds)
        return seen.astype(float), expected * (seen.sum() / expected.sum() if expected.any() else 0.0)

    @cached_property
    def contagion(self) -> float:
        """The squared coefficient of variation of a year's rate, from Pearson's statistic. At least 0."""
        seen, expected = self.by_year()
        seen, expected = seen[expected > 0], expected[expected > 0]
        if seen.size < 2:
            return 0.0
        beyond_chance = ((seen - expected) ** 2 / expected).sum() - (seen.size - 1)
        return max(float(beyond_chance / (expected.sum() - (expected**2).sum() / expected.sum())), 0.0)

    def band(self, level: float | None) -> RateBand:
        """The limits at this confidence level; with None, the listing's own rates."""
        if level not in self._bands:
            edges = self._edges(every=level is None)
            step = np.searchsorted(self.steps, edges, side="right") - 1
            low, high = self._observed(edges, step)
            if level is not None:
                least, most = self._poisson_limits(edges, step, low, high, 1 - level)
                spread = self._spread(1 - level)[step]
                low, high = _widened(low, least, -spread), _widened(high, most, spread)
                low, high = np.maximum.accumulate(low[::-1])[::-1], np.minimum.accumulate(high)
                # They cross only if the claims are not as assumed. Either could then be the true one.
                low, high = np.minimum(low, high), np.maximum(low, high)
            self._bands[level] = RateBand(edges, low, high)
        return self._bands[level]

    def _edges(self, *, every: bool) -> Array:
        """Where the counts change. Of many claims, enough that a step is small beside the limits' width."""
        chosen = [self.steps]
        for sizes in (self.floors, self.ceilings):
            sizes = np.sort(sizes[(sizes > self.steps[0]) & (sizes < math.inf)])[::-1]
            if not every and sizes.size > _EVERY_CLAIM:
                roots = np.linspace(0, math.sqrt(sizes.size - 1), _EVERY_CLAIM + 4 * math.isqrt(sizes.size))
                sizes = sizes[np.rint(roots**2).astype(np.int64)]
            chosen.append(sizes)
        return np.unique(np.concatenate(chosen))

    def _observed(self, edges: Array, step: NDArray[np.intp]) -> tuple[Array, Array]:
        """The least and the most that the weighted count can be, from each edge to the next."""
        low = np.append(self._surely.above(edges[1:], side="left"), 0.0)
        starts = np.maximum(self.floors, np.nextafter(self._own, math.inf))
        high = WeightsAbove(starts, self.counts / self.exposure_at(starts)).above(edges)
        # A claim that may or may not be above the edge weighs most if it is only just above.
        ends = np.maximum(self.ceilings, starts)
        unsure = WeightsAbove(ends, self.counts).above(edges) - WeightsAbove(starts, self.counts).above(edges)
        return low, high + unsure / self._reporting[step]

    def _poisson_limits(
        self, edges: Array, step: NDArray[np.intp], low: Array, high: Array, miss: float
    ) -> tuple[Array, Array]:
        """Below the highest threshold, the limits are narrower for knowing the least rate above each step."""
        at_steps, least = np.searchsorted(edges, self.steps), np.zeros(self.steps.size)
        for _ in range(_PASSES if self.steps.size > 1 else 0):
            least = self._limit(low[at_steps], np.arange(self.steps.size), least, miss, sign=1)
        return self._limit(low, step, least, miss, sign=1), self._limit(high, step, least, miss, sign=-1)

    def _limit(self, seen: Array, step: NDArray[np.intp], least: Array, miss: float, sign: int) -> Array:
        """The rate at which the bets on more claims (`sign` 1) or on fewer (-1) have won 1 / `miss`."""
        bets, exposures = sign * _BETS * self._reporting[-1], self._reporting[:, None]
        prices = exposures * np.expm1(np.minimum(bets / exposures, _LARGEST_POWER))
        refunds = np.zeros(prices.shape)
        refunds[:-1] = np.cumsum(((prices[:-1] - prices[1:]) * least[1:, None])[::-1], axis=0)[::-1]
        gains, prices = seen[:, None] * bets + refunds[step] + _LOG_STAKES + math.log(miss), prices[step]
        # The best single bet gives a limit. Their sum is convex, so Newton's steps never pass its own.
        rate = sign * np.max(sign * gains / prices, axis=1)
        for _ in range(_NEWTON_STEPS):
            wealth = np.exp(np.minimum(gains - prices * rate[:, None], 0.0))
            total = np.maximum(wealth.sum(axis=1), 1.0)
            rate += np.log(total) * total / np.maximum((wealth * abs(prices)).sum(axis=1), 1e-300) * sign
        return np.asarray(np.maximum(rate, 0.0))

    def _spread(self, miss: float) -> Array:
        """How far, as a logarithm, the reporting years' own luck may have moved the count above each step."""
        freedom = max(int(np.count_nonzero(self._exposures)) - 1, 1)
        # Student's t passes this with a chance below `miss`, which allows for the contagion being estimated.
        student = freedom * math.expm1(-2 * math.log(miss) / freedom)
        # The Poisson limits are about this many standard errors out, squared.
        errors = math.sqrt(max(student, 4 - 2 * math.log(miss)))
        return np.asarray(errors * np.sqrt(self.contagion * self._squares) / self._reporting)


def _widened(seen: Array, limit: Array, spread: Array) -> Array:
    """Two independent errors add in their squares: the Poisson one, and that of the years' rates."""
    both = (seen > 0) & (limit > 0)
    poisson = np.log(np.where(both, limit, 1.0) / np.where(both, seen, 1.0))
    return np.where(both, seen * np.exp(np.copysign(np.hypot(poisson, spread), spread)), limit)
