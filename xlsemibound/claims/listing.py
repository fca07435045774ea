"""A listing as it was read: its claims or bands, and the trail of how they were found."""

from __future__ import annotations

import datetime
import math
from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from xlsemibound.claims import checks
from xlsemibound.claims.grouped import facts_from_bands
from xlsemibound.claims.individual import facts_from_claims
from xlsemibound.claims.period import Period, find_period
from xlsemibound.claims.rate_facts import knots_of, yearly_note, yearly_rows
from xlsemibound.claims.rates import Rates
from xlsemibound.claims.rows import unlimited_below
from xlsemibound.claims.threshold import assumed_threshold
from xlsemibound.claims.truncated_facts import truncated_facts
from xlsemibound.claims.years import count_cautions, count_facts, count_moments, period_note, unlikely_gap
from xlsemibound.errors import InputError
from xlsemibound.families.component import Array
from xlsemibound.model.facts import Fact, Facts
from xlsemibound.model.origin import InputFile, Origin, Unit
from xlsemibound.words import counted

_MOST_NAMED = 10


class Bands(NamedTuple):
    """Claims counted in bands."""

    lower: list[float]
    upper: list[float]  # infinite for an open top band
    counts: list[float]
    totals: list[float] | None = None  # the losses in each band; infinite where they are not given

    def filled(self) -> list[tuple[float, float]]:
        """The edges of each band that holds claims."""
        return [(low, high) for low, high, count in zip(*self[:3], strict=True) if count] or [(0.0, math.inf)]


class LeftOut(NamedTuple):
    """Rows that were not read as claims, numbered as a spreadsheet shows them."""

    reason: str  # to follow "left out as": "a total"
    rows: tuple[int, ...]

    def sentence(self) -> str:
        """The rows and their reason, with runs of rows shortened, and only the first of very many."""
        runs: list[list[int]] = []
        for row in self.rows:
            if runs and row == runs[-1][1] + 1:
                runs[-1][1] = row
            elif len(runs) == _MOST_NAMED:
                break
            else:
                runs.append([row, row])
        named = ", ".join(str(first) if first == last else f"{first} to {last}" for first, last in runs)
        more = len(self.rows) - sum(last - first + 1 for first, last in runs)
        if more:
            named += f" and {more:,} more"
        rows = f"Rows {named} are" if len(self.rows) > 1 else f"Row {named} is"
        return f"{rows} left out as {self.reason}."


@dataclass(frozen=True, eq=False)
class Listing:
    """What `read_listing` found. The arrays have one entry for each row that was kept."""

    amounts: Array
    """Empty if the listing is in bands."""
    weights: Array | None = None
    """How many claims each amount stands for, or its probability."""
    censored: NDArray[np.bool_] | None = None
    """True where the loss is only known to be at least the amount."""
    years: NDArray[np.int64] | None = None
    dates: NDArray[np.datetime64] | None = None
    """Each claim's date, where the column of years gives dates: days, or months if it gives no more."""
    rows: NDArray[np.intc] | None = None
    """Each claim's row, numbered as a spreadsheet shows it."""
    deductibles: Array | None = None
    """Each claim's own deductible, if it could be listed only above that."""
    limits: Array | None = None
    """Each claim's policy limit, or `inf`."""
    alae: Array | None = None
    is_open: NDArray[np.bool_] | None = None
    bands: Bands | None = None
    period: Period | None = None
    """The years that it covers, if the facts are to give the claim count."""
    stated_period: tuple[datetime.date, datetime.date] | None = None
    """The first and last day, if a title states them."""
    unit: Unit | None = None
    currency: str = ""
    threshold: float | None = None
    """The reporting threshold, in the money of the amounts."""
    listed_above: float | None = None
    """The same, if it is there because of deductibles, so that smaller losses surely exist."""
    source: str = ""
    """Such as '371 claims in column "size" of claims.csv, rows 2 to 372'."""
    files: tuple[InputFile, ...] = ()
    left_out: tuple[LeftOut, ...] = ()
    notes: tuple[str, ...] = ()
    """Sentences on how it was read."""
    cautions: tuple[str, ...] = ()
    """Sentences on why it may not mean what it is taken to."""

    @property
    def has_probabilities(self) -> bool:
        """Whether the weights are shares, which do not tell how many claims there were."""
        return self.weights is not None and bool((self.weights != np.rint(self.weights)).any())

    def keeping(self, kept: NDArray[np.bool_], reason: str) -> Listing:
        """Only these claims. The rows of the others are recorded as left out for the `reason`."""
        if kept.all():
            return self
        values = ((field.name, getattr(self, field.name)) for field in fields(self))
        arrays: dict[str, Any] = {name: each[kept] for name, each in values if isinstance(each, np.ndarray)}
        rows = np.flatnonzero(~kept) + 1 if self.rows is None else self.rows[~kept]
        fewer = replace(self, **arrays, left_out=(*self.left_out, LeftOut(reason, tuple(rows.tolist()))))
        _, found, where = self.source.partition(" in ")
        return replace(fewer, source=f"{fewer.size_in_words()} in {where}") if found else fewer

    def size_in_words(self) -> str:
        """Such as "371 claims". Probabilities do not say how many there were."""
        if self.weights is None:
            return counted(self.amounts.size, "claim")
        amounts = counted(self.amounts.size, "amount")
        return (
            f"{amounts} with weights"
            if self.has_probabilities
            else f"{self.weights.sum():,.0f} claims of {amounts}"
        )

    def in_row(self, claim: int) -> str:
        """Words to follow a claim in a message."""
        return "" if self.rows is None else f" in row {self.rows[claim]}"

    def yearly_counts(self) -> dict[int, float]:
        """The number of claims in each year, empty years included. Empty if the listing gives no years."""
        if self.years is None or self.has_probabilities:
            return {}
        period, counts, _ = self._by_year()
        return dict(zip(period.years, counts.tolist(), strict=True))

    def _by_year(self) -> tuple[Period, Array, Array]:
        """The period, each year's count, and what a level exposure would have it be."""
        assert self.years is not None
        period = self.period or find_period(self.years, self.dates, self.stated_period)
        counts = np.bincount(self.years - period.first, self.weights, len(period.years)).astype(float)
        return period, counts, period.shares * (counts.sum() / period.shares.sum())

    def period_doubt(self) -> str:
        """Why the years that it seems to cover may not be those that it does; or nothing."""
        period, counts, expected = self._by_year()
        assert self.years is not None
        if period.stated:
            return ""
        return unlikely_gap(period.first, counts, expected, self.years, self.rows) or period.doubt

    def summary(self) -> list[tuple[str, float | str]]:
        """Label and value pairs on what was read, what was left out, and what to beware of."""
        pairs: list[tuple[str, float | str]] = [("read", self.source), *self._figures()]
        on_years: list[tuple[str, float | str]] = []
        if self.yearly_counts():
            period, counts, expected = self._by_year()
            mean, variance = count_moments(counts, period.shares)
            pairs += [
                ("first year", float(period.first)),
                ("last year", float(period.last)),
                ("claim count", mean),
                ("claim count variance", max(variance or 0.0, mean)),
            ]
            doubt = self.period_doubt()
            doubts = [doubt] if doubt else count_cautions(period.first, counts, expected)
            on_years += [("Caution", caution) for caution in doubts]
            on_years += [("Note", period_note(period, counts))] if period.words else []
        pairs.append(("rows left out", float(sum(len(each.rows) for each in self.left_out))))
        pairs += [("Caution", caution) for caution in self.cautions]
        pairs += [("Left out", each.sentence()) for each in self.left_out]
        # Saved workbooks find the other rows by their places, so those on the years come last.
        return pairs + [("Note", note) for note in self.notes] + on_years

    def _figures(self) -> list[tuple[str, float]]:
        if self.bands is not None:
            facts_from_bands(*self.bands[:3], totals=self.bands.totals)  # for its refusals
            total = math.fsum(self.bands.totals or [math.inf])
            figures = [("count", math.fsum(self.bands.counts)), ("bands", float(len(self.bands.counts)))]
            return [*figures, ("total", total)] if math.isfinite(total) else figures
        amounts = self.amounts
        weights = np.ones(amounts.size) if self.weights is None else self.weights
        count, total = math.fsum(weights), math.fsum(amounts * weights)
        return [
            ("count", count),
            ("total", total),
            ("largest", float(amounts[weights > 0].max())),
            ("smallest", float(amounts[weights > 0].min())),
            ("zeros", float(weights[amounts == 0].sum())),
            ("negatives", float(weights[amounts < 0].sum())),
            ("censored", 0.0 if self.censored is None else float(weights[self.censored].sum())),
        ]

    def facts(
        self,
        moments: int | None = None,
        knots: ArrayLike | None = None,
        confidence: float | None = None,
        *,
        max: float | None = None,
    ) -> Facts:
        """The listing as facts, with its trail and cautions.

        The threshold becomes `min`. With a period they give the claim count too, for a level exposure: under
        a confidence level, as `frequency` and `annual cost` rows, so that the level covers it.

        Args:
            moments, knots, confidence, max: As for `facts_from_claims`. Bands take only a confidence level.
        """
        if self.period is None:
            found = self._size_facts(moments, knots, confidence, max)
            return found.with_origin(self.traced(found.origin))
        period, counts, expected = self._by_year()
        if confidence is None:
            found = self._size_facts(moments, knots, None, max)
            rows, notes = count_facts(period, counts)
        else:
            found = self._yearly_facts(knots, checks.confidence_level(confidence), max)
            rows, notes = [], [period_note(period, counts)]
        origin = found.origin.plus(notes=notes, cautions=count_cautions(period.first, counts, expected))
        return Facts([*found, *rows]).with_origin(self.traced(origin))

    def traced(self, origin: Origin) -> Origin:
        """The origin of facts drawn from this listing, with how the listing was read."""
        return replace(
            origin,
            source=self.source,
            notes=(*self.notes, *origin.notes),
            cautions=(*self.cautions, *origin.cautions),
            left_out=tuple(rows.sentence() for rows in self.left_out),
            files=self.files,
            listed_above=origin.listed_above or self.listed_above,
            unit=self.unit,
            currency=self.currency,
        )

    def _size_facts(
        self, moments: int | None, knots: ArrayLike | None, confidence: float | None, most: float | None
    ) -> Facts:
        asked = (2 if moments is None else moments, knots, confidence)
        known: dict[str, Any] = {"censored": self.censored, "max": most, "weights": self.weights}
        if self.deductibles is not None:
            return truncated_facts(self.amounts, self.deductibles, *asked, limits=self.limits, **known)
        if self.bands is None:
            found = facts_from_claims(self.amounts, *asked, **known)
        elif moments or (knots is not None and np.size(knots)):
            raise InputError("Bands give no moments, and their edges are the knots: leave both blank.")
        else:
            checks.largest_possible(most, max(self.bands.filled())[0])
            found = facts_from_bands(*self.bands[:3], confidence, totals=self.bands.totals)
        if self.threshold is None or (math.isinf(self.threshold) and found.min < 0):
            return found
        rows = [*(row for row in found if row.name != "min"), Fact("min", self.threshold)]
        notes = tuple(note for note in found.origin.notes if note != unlimited_below()[1])
        return Facts(rows).with_origin(replace(found.origin, notes=notes))

    def _yearly_facts(self, knots: ArrayLike | None, level: float, max: float | None) -> Facts:
        assert self.period is not None and self.years is not None
        amounts, period, largest = self.amounts, self.period, float(self.amounts.max())
        most = checks.largest_possible(max, largest)
        threshold = self.threshold
        if threshold is None:
            threshold = assumed_threshold(amounts, self.weights)
        rates = Rates(
            amounts,
            np.where(checks.censoring_flags(self.censored, amounts.size), most, amounts),
            checks.claim_counts(self.weights, amounts.size),
            self.years - period.first,
            period.shares,
            np.full(len(period.years), np.maximum(threshold or 0.0, 0.0)),
        )
        given = checks.column(() if knots is None else knots, "knot").tolist()
        rows = yearly_rows(
            rates.band(level), knots_of(rates, given, most, own=not given), most, rates.contagion
        )
        return Facts(rows).with_origin(Origin("", level, (yearly_note(level),), largest=largest))
