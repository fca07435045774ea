"""Distributions that come near the bounds on a loaded cost, or on the year's sd."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from xlsemibound.annual.attained import attain
from xlsemibound.annual.frequency import Frequency
from xlsemibound.annual.known import KnownYear
from xlsemibound.annual.loaded_loss import sharp_upper
from xlsemibound.annual.loaded_year import LoadedYear
from xlsemibound.annual.losses import failed_check
from xlsemibound.annual.payouts import Payout
from xlsemibound.annual.recovery import spaced
from xlsemibound.annual.targets import Cost
from xlsemibound.annual.totals import Total
from xlsemibound.annual.years import LayerYear
from xlsemibound.families.component import Array
from xlsemibound.model.bound import Attainment, Bound, Bounds
from xlsemibound.model.counts import ClaimCount
from xlsemibound.model.distribution import Distribution
from xlsemibound.model.loads import Load

_CELLS = 96
_REACH = 40  # usual claims past the bulk of the years: as far as the search looks
_LEAST_CHANCE = 1e-6
_LATTICE_ERROR = 2e-3


def sd_bounds(year: LayerYear) -> Bounds:
    """The standard deviation of the year's recovery."""
    return with_attained(LoadedYear(year, year.cost(), None))


def with_attained(loaded: LoadedYear) -> Bounds:
    """Its bounds, each with the nearest distribution that is found."""
    lower, upper = loaded.bounds()
    return Bounds(_attained(loaded, lower, -1), _attained(loaded, upper, 1))


def _attained(loaded: LoadedYear, bound: Bound, sign: int) -> Bound:
    if bound.value == math.inf:
        return replace(bound, gap=0.0, attained_value=math.inf)
    if bound.gap < math.inf:
        return bound
    year, load, loss = loaded.year, loaded.load, loaded.year.loss
    laws: list[tuple[Distribution, Frequency]] = []
    if sign > 0 and load and load.is_distortion and loaded.is_one_loss:
        law = sharp_upper(loss, load, loaded.recovery)[1]
        laws += [(law, year.counts[1])] if law else []
    usual = loss.typical(math.inf)
    most = year.counts[1]
    reach = 3 * most.mean * loss.chance * usual + _REACH * usual * (1 + max(most.dispersion, 0))
    top = min(year.top, year.start + reach, loss.width if loaded.is_one_loss else math.inf)
    target = _Steering(year.start, top, load=load, amounts=spaced(usual, top - year.start, _CELLS))
    if not laws and (found := attain(loss, target, sign)):
        laws.append((found.law, found.frequency))
    if not laws:
        return bound
    law, count = laws[0]
    value = _value(loaded, law, count)
    if sign * (value - bound.value) > _LATTICE_ERROR * max(bound.value, bound.scale):
        raise failed_check(bound.side, bound.value, value)
    value = min(value, bound.value) if sign > 0 else max(value, bound.value)
    evidence = Attainment(law, bound.cautions)
    return replace(
        bound, gap=abs(value - bound.value), attained_value=value, evidence=evidence, claim_count=count.mean
    )


def _value(loaded: LoadedYear, law: Distribution, count: Frequency) -> float:
    variance = count.mean * (1 + count.dispersion) if count.dispersion else None
    known = KnownYear(law, ClaimCount(count.mean, count.mean, variance), loaded.year.layer, loaded.year.trend)
    return known_loaded_cost(known, loaded.load) if loaded.load else known.sd


def known_loaded_cost(year: KnownYear, load: Load) -> float:
    """The loaded cost under one distribution."""
    if load.is_none:
        return year.cost
    return load.value(*year.recovery) if load.is_distortion else year.cost + load.parameters[0] * year.sd


@dataclass(frozen=True, kw_only=True, eq=False)
class _Steering(Cost):
    """The loaded cost, roughly: from the chance of passing through each cell of the recovery."""

    load: Load | None
    amounts: Array

    @property
    def rises(self) -> bool:  # type: ignore[override]
        return self.load is not None and self.load.is_distortion

    @property
    def most(self) -> float:
        return math.inf

    def _with_slopes(self, total: Total) -> tuple[float, Array]:
        """The value, and how fast it rises with the expected part of the recovery in each cell."""
        load, widths = self.load, np.diff(self.amounts)
        parts = np.diff(total.limited(self.start + self.amounts))
        if load and load.is_distortion:
            chances = parts / widths
            least = _LEAST_CHANCE * max(chances[0], _LEAST_CHANCE)
            return float(widths @ load.distorted(chances)), load.slope(np.clip(chances, least, 1 - 1e-9))
        mean, middles = float(parts.sum()), self.amounts[:-1] + widths / 2
        sd = math.sqrt(max(2 * middles @ parts - mean**2, (_LEAST_CHANCE * widths[0]) ** 2))
        of_mean, of_sd = (1.0, load.parameters[0]) if load else (0.0, 1.0)
        return of_mean * mean + of_sd * sd, of_mean + of_sd * (middles - mean) / sd

    def value(self, total: Total, smooth: bool = False) -> float:
        return self._with_slopes(total)[0]

    def payout(self, total: Total, blur: float) -> Payout:
        bends = np.diff(self._with_slopes(total)[1], prepend=0.0, append=0.0)
        return Payout(tuple((self.start + self.amounts).tolist()), tuple(bends.tolist()))
