"""The experience table, and what it and the settings together say of each year."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from xlsemibound.claims.listing import Listing
from xlsemibound.claims.period import Period
from xlsemibound.claims.steps import compounded
from xlsemibound.errors import InputError
from xlsemibound.families.component import Array
from xlsemibound.model.adjustments import Adjustments
from xlsemibound.model.origin import InputFile
from xlsemibound.settings import option
from xlsemibound.words import amount

_MOST_YEARS_AHEAD, _MOST_GROWTH = 60, 50


class YearEntry(NamedTuple):
    """A number in the table, and its cell as a message names it."""

    value: float
    place: str


@dataclass(frozen=True, eq=False)
class ExperienceTable:
    """What is stated year by year. With no rows, everything is left to the settings."""

    years: Mapping[int, str] = field(default_factory=dict)
    """Each year, and its cell."""
    columns: Mapping[str, Mapping[int, YearEntry]] = field(default_factory=dict)
    """The cells that are filled in, by the column's term and then by year."""
    notes: tuple[str, ...] = ()
    files: tuple[InputFile, ...] = ()
    in_premium: bool = False
    """Whether its exposures are headed as premiums."""
    split_year: str = ""
    """The first cell that holds a year such as 2021/22."""

    def column(self, term: str) -> Mapping[int, YearEntry]:
        return self.columns.get(term, {})

    def filled(self, term: str, years: range, blank: float | Array) -> Array:
        """A column's value in each of the `years`."""
        given = self.column(term)
        values = np.array([given[year].value if year in given else math.nan for year in years])
        return np.where(np.isnan(values), blank, values)


class YearFactors(NamedTuple):
    """For each year of the experience, what brings it to the year being priced."""

    exposure: Array
    priced_exposure: float
    to_priced_money: Array
    reported: Array
    development: Array
    development_high: Array
    listed_from: Array
    """The reporting threshold, in the year's own money."""


def priced_year(table: ExperienceTable, settings: Adjustments, listing: Listing) -> tuple[Period, int]:
    """The years of the experience, which include the table's years without a claim; and the year priced."""
    period, to = listing.period, settings.to
    assert period is not None and listing.years is not None
    later = sorted(year for year in table.years if year > period.last)
    if table.split_year and listing.dates is not None:
        raise InputError(
            f"The year in {table.split_year} is no calendar year, and the claims go "
            "by their dates. Give the listing a column of treaty years, and name it as "
            f"{option('year_column')}."
        )
    if to is None and len(later) > 1:
        also = "" if period.stated else f", and the years of the experience as {option('years')}"
        raise InputError(
            f"The claims end in {period.last}, and the experience table goes on to {later[-1]}, in "
            f"{table.years[later[-1]]}. Give the year being priced as {option('to')}{also}."
        )
    to = later[0] if to is None and later else to
    if table.years and not period.stated:
        # Years beyond a part year are outside the listing.
        first = period.first if period.missed_before else min(period.first, *table.years)
        past = [] if period.missed_after else [year for year in later if to is not None and year < to]
        if (first, last := max([period.last, *past])) != period[:2]:
            period = period._replace(first=first, last=last, words="")
    lacking = [year for year in period.years if year not in table.years] if table.years else []
    if lacking:
        claims = np.flatnonzero(np.isin(listing.years, lacking))
        if claims.size:
            year, why = listing.years[claims[0]], f"the year of the claim{listing.in_row(claims[0])}"
        else:
            year, why = lacking[0], "a year without claims"
        raise InputError(
            f"The experience table has no row for {year}, {why}. Add the row, or choose the years with "
            f"{option('years')}."
        )
    if to is not None and to > period.last + _MOST_YEARS_AHEAD:
        raise InputError(
            f"The claims end in {period.last}, which is too far from {to}. Correct {option('to')}."
        )
    return period, period.last + 1 if to is None else to


def check_years(table: ExperienceTable, listing: Listing, factors: YearFactors) -> None:
    """Refuse a claim that its year's row says cannot be there."""
    if not table.years:
        return
    assert listing.years is not None and listing.period is not None
    places = listing.years - listing.period.first
    for term, is_wrong, why in (
        ("exposure", factors.exposure[places] == 0, ""),
        ("reported", factors.reported[places] == 0, ""),
        ("threshold", listing.amounts < factors.listed_from[places], "only "),
    ):
        if is_wrong.any():
            claim = int(is_wrong.argmax())
            year = int(listing.years[claim])
            entry = table.column(term).get(year)
            said = (
                f"{amount(entry.value, 10)}, in {entry.place}" if entry else "blank in the experience table"
            )
            raise InputError(
                f"For {year}, '{term}' is {said}, but that year has a claim of {why}"
                f"{amount(listing.amounts[claim], 10)}{listing.in_row(claim)}. Correct one of them."
            )


def year_factors(
    table: ExperienceTable, settings: Adjustments, period: Period, to: int, threshold: float
) -> YearFactors:
    """`threshold` is that of the years for which the table gives none."""
    years = period.years
    exposure, priced = _levels(table, "exposure", "growth", settings.growth, years, to)
    index, priced_index = _levels(table, "index", "index", settings.index, years, to)
    if (
        to in table.column("exposure")
        and not exposure.max() / _MOST_GROWTH < priced < _MOST_GROWTH * exposure.max()
    ):
        raise InputError(
            f"The exposure of the year being priced, in {table.column('exposure')[to].place}, is "
            f"{amount(priced)}, against at most {amount(exposure.max())} before. Put them in the same units."
        )
    thresholds = table.column("threshold")
    blank = [year for year in years if year not in thresholds]
    if settings.min is None and not threshold and 0 < len(blank) < len(years):
        raise InputError(
            f"The experience table has a threshold for some years, and none for {blank[0]}. Give each "
            f"year's, or give {option('min')} for the others; 0 if every claim is listed."
        )
    if settings.min is not None and not blank:
        other = next((thresholds[year] for year in years if thresholds[year].value != settings.min), None)
        if other:
            raise _two_answers("threshold", other, "min")
    development = table.filled("development", years, 1.0)
    return YearFactors(
        exposure,
        priced,
        priced_index / index,
        table.filled("reported", years, period.shares),
        development,
        table.filled("development_high", years, development),
        table.filled("threshold", years, threshold),
    )


def _levels(
    table: ExperienceTable, term: str, keyword: str, rate: float | None, years: range, to: int
) -> tuple[Array, float]:
    """A column's level in each year, and in the year `to`. A blank follows the nearest year at the `rate`."""
    given, relative = table.column(term), 1 / compounded(rate or 0.0, years, to)
    if not given:
        return relative, 1.0
    blank = [year for year in (*years, to) if year not in given]
    if rate is not None and not blank:
        raise _two_answers(term, given[years[0]], keyword)
    if rate is None and blank:
        where = f"beside {table.years[blank[0]]}" if blank[0] in table.years else "in a row of its own"
        priced = ", the year being priced" if blank[0] == to else ""
        raise InputError(
            f"The experience table has no {term} for {blank[0]}{priced}. Give it {where}, or give "
            f"{option(keyword)} to carry on from the other years."
        )

    def level(year: int) -> float:
        nearest = year if year in given else min(given, key=lambda other: abs(other - year))
        return given[nearest].value * (1 + (rate or 0.0)) ** (year - nearest)

    if not level(to):
        where = f", in {given[to].place}" if to in given else ""
        raise InputError(f"The {term} of the year being priced is 0{where}. Give what is expected.")
    return np.array([level(year) for year in years]), level(to)


def _two_answers(term: str, entry: YearEntry, keyword: str) -> InputError:
    return InputError(
        f"The experience table gives every year's {term} ({amount(entry.value, 10)} in {entry.place}), and "
        f"{option(keyword)} answers the same question. Leave one of them out."
    )
