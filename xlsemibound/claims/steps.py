"""From the claims as listed to those that are priced. Each step takes a Listing and gives a Listing."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from xlsemibound.claims.deductibles import above_every_deductible, above_own_deductibles
from xlsemibound.claims.listing import Listing
from xlsemibound.claims.period import find_period
from xlsemibound.claims.threshold import assumed_threshold
from xlsemibound.errors import InputError
from xlsemibound.families.component import Array
from xlsemibound.model.adjustments import Adjustments
from xlsemibound.settings import option
from xlsemibound.words import amount, percent

_LONGEST_INDEX = 200


def adjusted(listing: Listing, settings: Adjustments, *, counted: bool) -> Listing:
    """The listing in one year's money and above one threshold. If `counted`, its facts give a count."""
    check_settings(listing, settings)
    if settings.to is not None and settings.index is None and settings.growth is None:
        raise InputError(f"{option('to')} needs {option('index')}. Add it, or leave both out.")
    if settings.growth and counted:
        raise InputError(f"{option('growth')} is for pricing a year. Leave it out, or price a submission.")
    listing = add_alae(listing, settings.alae)
    if counted or settings.years or settings.index is not None:
        listing = window(listing, settings.years)
    if counted and (doubt := listing.period_doubt()):
        raise InputError(doubt)
    if listing.deductibles is None:
        listing = reported_from(listing, settings.min)
    else:
        listing = (above_every_deductible if counted else above_own_deductibles)(listing, settings.min)
    if settings.index is not None:
        listing = _indexed_at_one_rate(listing, settings)
    return listing if counted else replace(listing, period=None)


def check_settings(listing: Listing, settings: Adjustments) -> None:
    """Refuse settings that this listing cannot use."""
    for keyword in ("years", "index", "to", "growth"):
        if getattr(settings, keyword) is None or (keyword == "growth" and not settings.growth):
            continue
        if listing.bands is not None:
            raise InputError(f"{option(keyword)} needs single claims, and this has bands. Leave it out.")
        if listing.years is None:
            raise InputError(f"{option(keyword)} needs {option('year_column')}. Add it, or leave both out.")


def refuse_pro_rata(alae: object) -> None:
    """For a question that is no treaty's price, and so would pass over this setting."""
    if alae == "pro rata":
        raise InputError(
            f"{option('alae', alae)} applies to a treaty's price alone. Leave it out, and multiply the cost "
            "by 1 + the ALAE ratio."
        )


def add_alae(listing: Listing, alae: str | None) -> Listing:
    """Each loss with its expenses, if the treaty has them "included"."""
    if alae is None and listing.alae is not None:
        raise InputError(
            f'{option("alae_column")} needs {option("alae")}: "included" or "pro rata", as the slip says.'
        )
    if alae != "included":
        return listing
    if listing.alae is None:
        raise InputError(f"{option('alae', alae)} needs {option('alae_column')}. Name the column.")
    if listing.deductibles is not None:
        raise InputError(
            f"{option('alae', alae)} cannot stand beside {option('deductible_column')}: whether a claim was "
            'listed turned on its loss alone. Use "pro rata".'
        )
    note = f"Each loss includes its ALAE, {amount(listing.alae.sum())} in all."
    limits = None if listing.limits is None else listing.limits + listing.alae
    return replace(
        listing, amounts=listing.amounts + listing.alae, limits=limits, notes=(*listing.notes, note)
    )


def window(listing: Listing, years: tuple[int, int] | None) -> Listing:
    """The claims of these `years`, or of all, with the period that they cover."""
    if listing.years is None:
        raise InputError("A claim count needs each claim's year, and the listing has bands. State the count.")
    if listing.has_probabilities:
        raise InputError("A claim count needs whole numbers of claims, and the listing has probabilities.")
    period = find_period(listing.years, listing.dates, listing.stated_period, years)
    first, last = years or period[:2]
    inside = (listing.years >= first) & (listing.years <= last)
    if not inside.any():
        raise InputError(
            f"No claim is in the years {first} to {last}: those of the listing are {listing.years.min()} to "
            f"{listing.years.max()}."
        )
    return replace(listing.keeping(inside, f"outside the years {first} to {last}"), period=period)


def reported_from(listing: Listing, threshold: float | None) -> Listing:
    """The listing with its reporting threshold, which no claim may be below."""
    if threshold is not None and listing.amounts.size and listing.amounts.min() < threshold:
        place = int(listing.amounts.argmin())
        raise InputError(
            f"The listing has a claim of {amount(listing.amounts[place], 10)}{listing.in_row(place)}, below "
            f"the min of {amount(threshold, 10)}: lower {option('min')}, or correct the claim. To price from "
            "a higher threshold, delete the claims below it."
        )
    bottom, top = (math.inf, math.inf) if listing.bands is None else min(listing.bands.filled())
    if threshold is not None and bottom < threshold and top <= threshold:
        raise InputError(
            f"The listing has claims of at most {amount(top, 10)}, below the min of {amount(threshold, 10)}: "
            f"lower {option('min')}, or delete the bands below it."
        )
    return replace(listing, threshold=threshold)


def index(listing: Listing, factors: Array) -> Listing:
    """Each claim, with its own terms, multiplied by its factor."""
    return replace(
        listing,
        amounts=listing.amounts * factors,
        deductibles=None if listing.deductibles is None else listing.deductibles * factors,
        limits=None if listing.limits is None else listing.limits * factors,
    )


def develop(listing: Listing, factors: Array) -> Listing:
    """Each open claim times its factor. One that reaches its limit is only known to be at least that."""
    developed = np.ones(listing.amounts.size, dtype=bool) if listing.is_open is None else listing.is_open
    if listing.censored is not None:
        factors = np.where(listing.censored, np.minimum(factors, 1.0), factors)
    amounts = np.where(developed, listing.amounts * factors, listing.amounts)
    if listing.limits is None or listing.censored is None:
        return replace(listing, amounts=amounts)
    reaches = ~listing.censored & (amounts >= listing.limits)
    return replace(
        listing, amounts=np.where(reaches, listing.limits, amounts), censored=listing.censored | reaches
    )


def truncate(listing: Listing, threshold: float) -> Listing:
    """The claims above a threshold that is higher than some were reported from."""
    above = listing.amounts > threshold
    if not above.any():
        raise InputError(
            f"No claim is above the indexed threshold of {amount(threshold, 10)}. Leave out the early years."
        )
    cautions = listing.cautions
    if listing.censored is not None and (lost := int((listing.censored & ~above).sum())):
        cautions += (f"{lost:,} of the claims left out are censored, and may truly be above the threshold.",)
    kept = listing.keeping(above, f"not above the indexed threshold of {amount(threshold)}")
    return replace(kept, threshold=threshold, cautions=cautions)


def compounded(rate: float, years: range, to: int) -> Array:
    """What 1 in each of the `years` has become by the year `to`, at a yearly `rate`."""
    if max(abs(to - years[0]), abs(to - years[-1])) > _LONGEST_INDEX:
        raise InputError(
            f"The listing's years run from {years[0]} to {years[-1]}, which is too far from {to}. Write "
            f"{option('to')} as the listing writes its years."
        )
    return np.power(1.0 + rate, to - np.array(years, dtype=np.float64))


def _indexed_at_one_rate(listing: Listing, settings: Adjustments) -> Listing:
    assert listing.years is not None and settings.index is not None
    period = listing.period or find_period(listing.years, None, None, settings.years)
    to = period.last + 1 if settings.to is None else settings.to
    factors = compounded(settings.index, period.years, to)
    note = f"Each claim is brought to the money of {to}, at {percent(settings.index)} a year."
    threshold = listing.threshold
    if threshold is None and settings.index and listing.deductibles is None:
        threshold = assumed_threshold(listing.amounts, listing.weights)
        if threshold is not None:
            note += f" The claims look cut off at a threshold; if they are not, give {option('min', 0)}."
    listing = index(listing, factors[listing.years - period.first])
    if threshold is not None and 0 < threshold < math.inf:
        # Below the highest indexed threshold, some years never reported their claims.
        listed, listing = listing.amounts.size, truncate(listing, threshold * float(factors.max()))
        note += (
            f" The threshold of {amount(threshold, 10)} becomes {amount(listing.threshold or 0.0)}, and "
            f"{listing.amounts.size:,} of {listed:,} rows are above it."
        )
    return replace(listing, notes=(*listing.notes, note))
