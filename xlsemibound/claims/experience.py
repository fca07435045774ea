"""Experience rating: a listing, each year's exposure and factors, and the facts that they give on a year."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from xlsemibound.claims import checks, steps
from xlsemibound.claims.assumptions import Assumption, assumptions
from xlsemibound.claims.deductibles import above_every_deductible, as_paid
from xlsemibound.claims.estimate import Estimate, Observed, estimate
from xlsemibound.claims.listing import Listing
from xlsemibound.claims.part_years import for_whole_years
from xlsemibound.claims.period import Period, find_period
from xlsemibound.claims.rate_facts import SAME_AMOUNT, knots_of, yearly_note, yearly_rows
from xlsemibound.claims.rates import Rates
from xlsemibound.claims.rows import confidence_note, ranged
from xlsemibound.claims.table import ExperienceTable, check_years, priced_year, year_factors
from xlsemibound.claims.threshold import assumed_threshold
from xlsemibound.claims.years import count_cautions, unlikely_gap
from xlsemibound.errors import InputError
from xlsemibound.families.component import Array
from xlsemibound.model.adjustments import Adjustments
from xlsemibound.model.fact_kinds import Setting
from xlsemibound.model.facts import Fact, Facts
from xlsemibound.model.layer import Layer
from xlsemibound.model.origin import Origin
from xlsemibound.settings import option
from xlsemibound.words import amount

_FAR_FROM_NOTHING = 0.3  # of the median: ground-up claims have some that are much smaller
_OF_SIZES = ("Year priced", "Claims inflation", "Development", "Reporting threshold")
_MOST_CLAIMS = 0.85  # with fewer of them above the threshold, it matters which claims a count is of


class YearRow(NamedTuple):
    """One year of the experience. The threshold and the adjusted claims are in the priced year's money."""

    year: int
    exposure: float
    index_factor: float
    reported: float
    development: float
    development_high: float
    threshold: float
    claims: float
    amount: float
    adjusted_claims: float
    adjusted_amount: float


class Experience:
    """What past claims say of the year being priced.

    Args:
        listing: The claims as they were read.
        table: What is stated year by year.
        settings: What is stated of every year.
        stated: The facts known besides, such as a tail, a max or a claim count.
        asks_growth: If false, exposure that nothing states is taken as level.
        sizes_only: Whether the question is about one loss, so that the number of claims does not matter.
    """

    def __init__(
        self,
        listing: Listing,
        table: ExperienceTable | None = None,
        settings: Adjustments | None = None,
        stated: Facts | None = None,
        *,
        asks_growth: bool = True,
        sizes_only: bool = False,
    ) -> None:
        self.table, self.settings, self.stated = (
            table or ExperienceTable(),
            settings or Adjustments(),
            stated or Facts(),
        )
        self._sizes_only = sizes_only
        self.has_count = sizes_only or any(row.record.setting is Setting.COUNT for row in self.stated)
        """Whether the claim count is stated, so that the listing gives only the sizes."""
        self._check_inputs(listing)
        listing = steps.add_alae(listing, self.settings.alae)
        self.to: int | None = None
        if listing.years is not None and not listing.has_probabilities:
            covered = find_period(listing.years, listing.dates, listing.stated_period)
            listing, self.to = self._in_period(listing)
            self.table = for_whole_years(self.table, covered, (listing.period or covered).years, self.to)
        self._all_listed = listing.amounts.size if listing.weights is None else listing.weights.sum()
        self.listed = self._with_threshold(listing)
        self.period = listing.period or Period(0, 0)
        self._year = np.zeros(self.listed.amounts.size, dtype=np.int64)
        if self.to is not None and self.listed.years is not None:
            self._year = self.listed.years - self.period.first
        self._counts = np.ones(self._year.size) if self.listed.weights is None else self.listed.weights
        least = max(self.listed.threshold or 0.0, 0.0)
        factors = year_factors(self.table, self.settings, self.period, self.to or 0, least)
        # However low a year's threshold, the claims below the highest deductible have been left out.
        self.factors = factors._replace(
            listed_from=np.maximum(factors.listed_from, self.listed.listed_above or 0.0)
        )
        check_years(self.table, self.listed, self.factors)
        self._adjust()
        self.exposure = self.factors.priced_exposure if self.table.column("exposure") else None
        if self.has_count:
            self._check_count()
            return
        if not self.period.stated and (gap := self._gap()):
            raise InputError(gap)
        if asks_growth and self.settings.growth is None and self.exposure is None:
            raise InputError(
                "The price depends on how the exposure has changed over the years, which the claims cannot "
                f"show. Give {option('growth')}, such as 5% a year or 0 for a level book; or each year's "
                "exposure in an experience table; or a claim count."
            )

    def _check_inputs(self, listing: Listing) -> None:
        steps.check_settings(listing, self.settings)
        if listing.years is None or listing.has_probabilities:
            lack = "has no years" if listing.years is None else "has probabilities"
            if self.table.years:
                raise InputError(f"The listing {lack}, so it cannot use an experience table. Leave it out.")
            if not self.has_count:
                raise InputError(
                    f"The listing {lack}, so it cannot show how many claims a year brings. Name the column "
                    f"of years or dates with {option('year_column')}, or state the 'claim count'."
                )
        for row in self.stated:
            if row.record.setting is Setting.MIN and row.low != self.settings.min:
                raise row.refusal(
                    f"Beside claims, the min is their reporting threshold: give it as {option('min')}."
                )

    def _check_count(self) -> None:
        """Refuse a stated count that is the listing's own, if the threshold has moved well away from it."""
        if not (self.years and (count := self.stated.count)):
            return
        listed, above, years = self._all_listed, self._count_above(), float(self.period.shares.sum())
        # The fewer claims are left, the less likely that growth explains a count near the listing's own.
        near = 0.25 if above < listed / 2 else 0.05
        if above < _MOST_CLAIMS * listed and math.isclose(
            (count.low + count.high) / 2, listed / years, rel_tol=near
        ):
            raise InputError(
                f"The claim count must be of the claims above {amount(self.threshold)}, the reporting "
                f"threshold in the priced year's terms. The listing has {amount(above / years, 3)} of those "
                f"a year, and {amount(listed / years, 3)} in all. Give that count, or leave it out and give "
                f"{option('growth')}."
            )

    def _count_above(self) -> float:
        return float(self._counts[self.adjusted.amounts >= self.threshold].sum())

    def _in_period(self, listing: Listing) -> tuple[Listing, int]:
        listing = steps.window(listing, self.settings.years)
        assert listing.period is not None
        period, to = priced_year(self.table, self.settings, listing)
        if period.doubt and not (self.has_count or self.table.column("reported")):
            raise InputError(period.doubt)
        return replace(listing, period=period), to

    def _with_threshold(self, listing: Listing) -> Listing:
        if listing.deductibles is not None:
            return above_every_deductible(listing, self.settings.min)
        if self.settings.min is None:
            threshold = assumed_threshold(listing.amounts, listing.weights)
            if threshold and not self.table.column("threshold"):
                reason = f"below {amount(threshold, 10)}, which seems to be the reporting threshold"
                listing = listing.keeping(listing.amounts >= threshold, reason)
            return replace(listing, threshold=threshold)
        if self.table.column("threshold"):
            return replace(listing, threshold=self.settings.min)
        return steps.reported_from(listing, self.settings.min)

    def _adjust(self) -> None:
        """Index and develop the claims and the thresholds."""
        factors, year = self.factors, self._year
        indexed = steps.index(self.listed, factors.to_priced_money[year])
        ends = (
            factors.development,
            (factors.development + factors.development_high) / 2,
            factors.development_high,
        )
        least, self.adjusted, most = (steps.develop(indexed, end[year]) for end in ends)
        # A closed claim stays as it is, however far the open ones may fall.
        highest = np.maximum(factors.development_high, 0.0 if self.listed.is_open is None else 1.0)
        self.thresholds = factors.listed_from * factors.to_priced_money * highest
        self._weights = factors.exposure * factors.reported / factors.priced_exposure
        live = self.thresholds[self._weights > 0]
        self.threshold = float(live.max() if self.has_count else live.min())
        """The least attachment that can be priced."""
        self._floors, self._ceilings = least.amounts, np.minimum(most.amounts, self.stated.max)
        if least.amounts.size:
            checks.largest_possible(self.stated.max, float(least.amounts.max()))
        self._censored = checks.censoring_flags(self.adjusted.censored, year.size)
        self._ceilings = np.where(
            checks.censoring_flags(most.censored, year.size), self.stated.max, self._ceilings
        )

    def _rates_with(self, ceilings: Array) -> Rates:
        if self.has_count:  # every year counts alike, above the highest threshold
            pooled = np.zeros_like(self._year), np.ones(1), np.array([self.threshold])
            return Rates(self._floors, ceilings, self._counts, *pooled)
        return Rates(self._floors, ceilings, self._counts, self._year, self._weights, self.thresholds)

    @cached_property
    def rates(self) -> Rates:
        return self._rates_with(self._ceilings)

    @cached_property
    def _as_listed(self) -> Rates:
        """The rates of the listing itself. Its largest claim is no maximum, so counts as a censored one."""
        is_largest = self._ceilings == self._ceilings[self._counts > 0].max()
        return self._rates_with(np.where(is_largest, self.stated.max, self._ceilings))

    @cached_property
    def contagion(self) -> float:
        """The stated one, or else what the yearly counts show."""
        stated = [row.low for row in self.stated if row.record.setting is Setting.CONTAGION]
        return stated[0] if stated else self.rates.contagion

    def _gap(self) -> str:
        assert self.listed.years is not None
        seen, expected = self.rates.by_year()
        return unlikely_gap(self.period.first, seen, expected, self.listed.years, self.listed.rows)

    @cached_property
    def sizes(self) -> Listing:
        """The adjusted claims above the highest threshold, for questions about one loss."""
        listing, highest = (
            replace(self.adjusted, period=None),
            float(self.thresholds[self._weights > 0].max()),
        )
        if highest <= 0 or (
            (self.thresholds == self.factors.listed_from).all() and highest == listing.threshold
        ):
            return listing
        return steps.truncate(listing, highest)

    @property
    def is_ranged(self) -> bool:
        """Whether some year's development is a range."""
        return bool((self.factors.development < self.factors.development_high).any())

    def one_loss(self) -> Listing:
        """`sizes` with its trail. Where development `is_ranged`, bounds must come from `facts` instead."""
        sizes = self.sizes
        return replace(
            sizes, notes=(*sizes.notes, *self._basis(None)), files=(*sizes.files, *self.table.files)
        )

    def facts(self, knots: Iterable[float] = (), confidence: float | None = 0.9) -> Facts:
        """Facts on the year being priced, with these `knots` among their own.

        They all hold together at the `confidence` level. With None, the listing is taken as the truth.
        """
        level = None if confidence is None else checks.confidence_level(confidence)
        tail, most = self.stated.tail, self.stated.max
        if self.listed.bands is not None:
            found = self.listed.facts(confidence=level)
            return self._with_stated(found.rows, found.origin)
        chosen = knots_of(self.rates, [*knots, *([tail.start] if tail else [])], most)
        if level is None and tail:  # exact figures inside a tail would nearly always contradict it
            chosen = [knot for knot in chosen if knot <= max(tail.start, chosen[0])]
        unsure = np.where(self._censored, self._floors < self.threshold, self._floors < self._ceilings)
        if self.has_count and not (unsure | (self._floors < self.adjusted.amounts)).any():
            found = self.sizes.facts(0, chosen[1:], level, max=None if most == math.inf else most)
            return self._with_stated(found.rows, found.origin)
        band = (self._as_listed if level is None else self.rates).band(level)
        rows = yearly_rows(band, chosen, most, 0.0 if self.has_count else self.contagion)
        notes = () if level is None else ((confidence_note if self.has_count else yearly_note)(level),)
        origin = Origin(confidence=level, notes=notes, largest=float(self.adjusted.amounts.max()))
        return self._with_stated(_per_loss(rows) if self.has_count else rows, self.listed.traced(origin))

    def _with_stated(self, rows: Iterable[Fact], origin: Origin) -> Facts:
        """A tail that starts below the threshold holds from the threshold too."""
        stated = []
        for row in self.stated:
            if row.is_tail and row.at is not None and row.at < self.threshold:
                stated.append(row.tail_from(float(f"{self.threshold:.12g}")))
            elif row.record.setting is not Setting.MIN:
                stated.append(row)
        besides = self.stated.origin
        origin = origin.plus(
            notes=(*self.table.notes, *besides.notes, *self._basis(origin.confidence)),
            cautions=(*self._count_cautions, *besides.cautions),
            files=(*self.table.files, *besides.files),
        )
        return Facts([*rows, *stated]).with_origin(origin)

    def _basis(self, confidence: float | None) -> list[str]:
        return [
            f"{each.label}: {each.basis}"
            for each in self.assumptions(confidence)
            if each.label != "Confidence" and (not self._sizes_only or each.label in _OF_SIZES)
        ]

    def check(self, layer: Layer) -> None:
        """Refuse a layer that attaches below what the years could report."""
        if layer.attachment >= self.threshold * (1 - SAME_AMOUNT):
            return
        way_out = "Raise the attachment, or list the smaller claims too."
        if self.listed.listed_above == self.threshold:
            way_out = f"It is the highest deductible. Raise the attachment. {as_paid()}"
        elif self.settings.min is None and not self.table.column("threshold") and self.listed.threshold:
            way_out += (
                f" The threshold is taken to be {amount(self.listed.threshold, 10)}: if that is wrong, give "
                f"{option('min')}."
            )
        raise InputError(
            f"The attachment of {amount(layer.attachment, 10)} is below {amount(self.threshold, 10)}, the "
            f"reporting threshold in the priced year's terms, so claims that would reach the layer were "
            f"never listed. {way_out}"
        )

    @cached_property
    def years(self) -> tuple[YearRow, ...]:
        if self.to is None:
            return ()
        factors, adjusted = self.factors, self.adjusted.amounts
        above = adjusted >= self.thresholds[self._year]
        summed = (np.ones(adjusted.size), self.listed.amounts, above.astype(float), above * adjusted)
        columns = [factors.exposure, factors.to_priced_money, factors.reported, factors.development]
        columns += [factors.development_high, self.thresholds, *map(self._by_year, summed)]
        rows = zip(self.period.years, np.column_stack(columns).tolist(), strict=True)
        return tuple(YearRow(year, *figures) for year, figures in rows)

    def _by_year(self, values: Array) -> Array:
        return np.bincount(self._year, self._counts * values, len(self.period.years)).astype(float)

    def recoveries(self, layer: Layer) -> list[float | None]:
        """What each year's adjusted claims would recover; None for a year that could not report them all."""
        if self.to is None:
            return []
        paid = layer.recovery(
            self._by_year(np.clip(self.adjusted.amounts - layer.attachment, 0, layer.limit))
        )
        known = self.thresholds * (1 - SAME_AMOUNT) <= layer.attachment
        return [each if is_known else None for each, is_known in zip(paid.tolist(), known, strict=True)]

    def burning_cost(self, layer: Layer) -> float | None:
        """The recoveries per unit of reported exposure, for the exposure being priced."""
        pairs = [
            (paid, self._weights[k]) for k, paid in enumerate(self.recoveries(layer)) if paid is not None
        ]
        exposure = math.fsum(weight for _, weight in pairs)
        return math.fsum(paid for paid, _ in pairs) / exposure if exposure else None

    def assumptions(self, confidence: float | None = 0.9) -> list[Assumption]:
        """All that the facts rest on, beside those that are stated."""
        contagion = None if self.has_count else self.contagion
        return assumptions(
            self.listed, self.table, self.settings, self.to, self.threshold, contagion, confidence
        )

    @cached_property
    def _count_cautions(self) -> list[str]:
        return [] if self.has_count else count_cautions(self.period.first, *self.rates.by_year())

    def cautions(self, layers: Iterable[Layer] = ()) -> tuple[str, ...]:
        """The doubts that the input cannot settle: on the listing, on its counts, and on these layers."""
        said = [*self.listed.cautions, *self._count_cautions]
        amounts, listed, lowest = (
            self.adjusted.amounts,
            self.listed,
            min((layer.attachment for layer in layers), default=math.inf),
        )
        if not amounts.size:
            return tuple(said)
        moved = self.threshold > 1.1 * self.factors.listed_from.max()
        if self.has_count and (moved or self._count_above() < _MOST_CLAIMS * self._all_listed):
            said.append(
                f"The claim count is taken to be of the claims above {amount(self.threshold)}, the reporting "
                "threshold in the priced year's terms. If it counts smaller ones too, the price is too high."
            )
        smallest = float(listed.amounts.min())
        reach = smallest * float((self.factors.to_priced_money * self.factors.development_high).max())
        if (
            not self.thresholds.any()
            and self.settings.min is None
            and lowest < reach
            and smallest > _FAR_FROM_NOTHING * np.median(listed.amounts)
        ):
            said.append(
                f"No claim is below {amount(smallest, 10)}. If smaller ones were not listed, the cost of a "
                f"layer at {amount(lowest, 10)} is too low. State the threshold, or 0, as {option('min')}."
            )
        if (
            self.settings.alae == "included"
            and listed.alae is not None
            and lowest < math.inf
            and self.threshold > 0
        ):
            bare = listed.amounts - listed.alae
            if (bare >= self.factors.listed_from[self._year]).all() and lowest < self.threshold * np.quantile(
                listed.amounts / bare, 0.9
            ):
                said.append(
                    "The threshold seems to apply to the loss alone, so claims that pass it only with their "
                    f"ALAE are missing. The cost of a layer at {amount(lowest, 10)} may be too low."
                )
        return tuple(said)

    def estimate(self, alpha: float | None = None) -> Estimate:
        """One distribution of the losses above the threshold. `alpha` is that of its Pareto tail."""
        if self.listed.bands is not None:
            raise InputError("Bands do not say where claims fall within them, so they give no estimate.")
        amounts = np.minimum(self.adjusted.amounts, self.stated.max)
        if self.has_count:
            thresholds = np.full(amounts.size, self.threshold)
            kept = (amounts > thresholds) | (self.sizes.amounts.size == amounts.size)
        else:
            thresholds = self.thresholds[self._year]
            kept = amounts > thresholds
        kept &= self._counts > 0
        if not kept.any():
            raise InputError("No adjusted claim is above its year's threshold, so there is no estimate.")
        columns = (amounts, self._counts, self._censored, thresholds, self.rates.exposure_at(amounts))
        stated = (
            self.stated
            if self.has_count
            else Facts(row for row in self.stated if row.is_tail or row.record.setting is Setting.MAX)
        )
        return estimate(Observed(*columns).only(kept), stated, alpha, self.contagion)


def _per_loss(rows: list[Fact]) -> list[Fact]:
    """Yearly rows over the number of losses, for when it is unsure which claims are above the threshold."""
    least, total, *others = rows
    divided = [
        ranged(
            row.record.yearly,
            row.low / total.high,
            row.high / total.low if total.low else math.inf,
            row.at,
            row.cap,
        )
        for row in others
    ]
    return [least, *divided]
