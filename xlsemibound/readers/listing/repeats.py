"""A claim that is on several rows, as it is for each payment or each valuation."""

from dataclasses import fields, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xlsemibound.claims.listing import Listing
from xlsemibound.errors import InputError
from xlsemibound.families.component import Array
from xlsemibound.settings import advice, option
from xlsemibound.tables.cells import quoted
from xlsemibound.tables.grid import LongColumn, text_of

_FEWEST_CONTINUED = 3
_DIGITS = 13  # that a sum of payments is sure to keep


def claim_of_each_row(
    cells: LongColumn, kept: NDArray[np.bool_], listing: Listing
) -> NDArray[np.intp] | None:
    """For each of the rows `kept`, the first row of its claim; or None if every row is a claim of its own."""
    # Hashes find the rows that may repeat without holding millions of strings.
    hashes = np.empty(len(cells), dtype=np.int64)
    for start, chunk in cells.chunks():
        hashes[start : start + len(chunk)] = list(map(hash, map(str.strip, map(text_of, chunk))))
    hashes, places = hashes[kept], np.flatnonzero(kept)
    numbered = hashes != hash("")
    ordered = np.sort(hashes[numbered])
    again = ordered[1:][ordered[1:] == ordered[:-1]]
    # A report may print the number once, above the claim's medical, indemnity and expense rows.
    continued = np.count_nonzero(numbered[:-1] & ~numbered[1:]) >= max(_FEWEST_CONTINUED, ordered.size / 2)
    if not (again.size or continued):
        return None
    own = np.arange(hashes.size)
    claims, first = own.copy(), dict[str, int]()
    for index in np.flatnonzero(np.isin(hashes, again)).tolist():
        claims[index] = first.setdefault(text_of(cells[places[index]]).strip(), index)
    if continued:
        claims = claims[np.maximum.accumulate(np.where(numbered, own, 0))]
    elif "1" in first and listing.years is not None:
        pairs = claims * 10_000 + listing.years
        if np.unique(pairs).size == pairs.size and _each_year_starts_again(claims, listing.years):
            return None  # the numbers start again in each year
    return None if (claims == own).all() else claims


def _each_year_starts_again(claims: NDArray[np.intp], years: NDArray[np.int64]) -> bool:
    """Whether each year's rows stand together, and start with the first row's number."""
    starts = np.flatnonzero(np.diff(years, prepend=years[0] - 1))
    return starts.size == np.unique(years).size and not claims[starts].any()


def repeats_refusal(name: str, listing: Listing, claims: NDArray[np.intp], where: str) -> InputError:
    assert listing.rows is not None
    again = np.flatnonzero(claims != np.arange(claims.size))
    way_out = advice(
        f"Give {option('repeats', 'sum')} if the rows are payments, {option('repeats', 'last')} if they are "
        f"valuations, or {option('repeats', 'separate')} if each is a claim.",
        "Give each claim one row; or, if each row is a claim, leave that column out of the range.",
    )
    more = f", and {again.size - 1:,} more rows repeat a claim" if again.size > 1 else ""
    return InputError(
        f"By {quoted(name)}, rows {listing.rows[claims[again[0]]]} and {listing.rows[again[0]]} of {where} "
        f"are one claim{more}. {way_out}"
    )


def one_row_each(
    listing: Listing, claims: NDArray[np.intp], how: str, valued: NDArray[Any] | None
) -> Listing:
    """Each claim's sum, or its last amount. The last row is the latest `valued`, or else the lowest."""
    firsts, claim = np.unique(claims, return_inverse=True)
    order = np.arange(claims.size) if valued is None else np.argsort(valued, kind="stable")
    lasts = np.empty(firsts.size, dtype=np.intp)
    lasts[claim[order]] = order
    given = ((field.name, getattr(listing, field.name)) for field in fields(listing))
    arrays = {name: values for name, values in given if isinstance(values, np.ndarray)}
    merged: dict[str, Any] = {
        name: values[firsts if name in ("years", "dates", "rows") else lasts]
        for name, values in arrays.items()
    }
    if how == "sum":
        merged |= {name: _sums(claim, arrays[name]) for name in ("amounts", "alae") if name in arrays}
        if listing.censored is not None:
            merged["censored"] = np.bincount(claim, listing.censored) > 0
    done = (
        "the sum of its rows"
        if how == "sum"
        else "its last row"
        if valued is None
        else "its latest valuation"
    )
    note = f"The {claims.size:,} rows hold {firsts.size:,} claims. Each is {done}."
    return replace(listing, **merged, notes=(*listing.notes, note))


def _sums(claim: NDArray[np.intp], payments: Array) -> Array:
    """Each claim's total, less the rounding that would leave it a hair under its limit, or below 0."""
    size = np.maximum(np.bincount(claim, np.abs(payments)), 1e-9)
    scale = 10.0 ** np.maximum(_DIGITS - np.ceil(np.log10(size)), 0)
    return np.asarray(np.rint(np.bincount(claim, payments) * scale) / scale + 0.0)
