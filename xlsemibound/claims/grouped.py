"""Facts from claims counted in bands."""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from xlsemibound.claims import checks
from xlsemibound.claims.band import confidence_band
from xlsemibound.claims.rows import (
    check_row_count,
    confidence_note,
    ranged,
    unlimited_below,
)
from xlsemibound.errors import InputError
from xlsemibound.families.component import Array
from xlsemibound.limits import MAX_CLAIMS
from xlsemibound.model.facts import Fact, Facts
from xlsemibound.model.origin import Origin
from xlsemibound.words import amount, counted


def facts_from_bands(
    lower: ArrayLike,
    upper: ArrayLike,
    counts: ArrayLike,
    confidence: float | None = None,
    *,
    totals: ArrayLike | None = None,
) -> Facts:
    """Turn counts of claims in bands into the share of claims above each edge.

    Args:
        lower: Each band's lower edge. Where two bands meet, the edge belongs to the lower one.
        upper: Each band's upper edge. None or infinity leaves the top band open.
        counts: The claims in each band.
        confidence: As for individual claims.
        totals: The losses in each band, which fix the limited mean at each edge, and the mean. The top
            band's may be None.
    """
    bottoms, tops, weights, sums = _sorted_bands(lower, upper, counts, totals)
    reaching = np.append(np.cumsum(weights[::-1])[::-1], 0.0)
    level, notes = None, []
    if sums is None:
        notes.append(
            "Bands do not say where claims fall within them, so there are no moments or limited means."
        )
    elif confidence is not None:
        sums = None
        notes.append(
            "The bands' totals are not used: under a confidence level the ranges rest on the counts."
        )
    if confidence is None:
        low = high = reaching / reaching[0]
        if math.isfinite(tops[weights > 0][-1]):
            notes.append(
                f"No claim is above {amount(tops[weights > 0][-1], 10)}, but that is no maximum, so it gives "
                "no fact. If no loss can be larger, state it as the max."
            )
    else:
        level = checks.confidence_level(confidence)
        band = confidence_band(_sample_size(weights), level)
        low, high = band.at_least(reaching), band.at_most(reaching)
        notes.insert(0, confidence_note(level))

    rows = []
    if bottoms[0] < 0:
        row, note = unlimited_below()
        rows.append(row)
        notes.append(note)
    below = None if sums is None else np.append(0.0, np.cumsum(sums))
    if below is not None and math.isfinite(below[-1]):
        rows.append(Fact("mean", float(below[-1] / reaching[0])))

    def add_edge(name: str, index: int, edge: float) -> None:
        if not high[index]:  # the row would say that no loss can be larger than those seen
            return
        if below is not None and math.isfinite(below[index]):
            rows.append(
                Fact("limited", float((below[index] + edge * reaching[index]) / reaching[0]), at=edge)
            )
        rows.append(ranged(name, low[index], high[index], edge))

    for index, (bottom, top) in enumerate(zip(bottoms.tolist(), tops.tolist(), strict=True)):
        # A bottom edge that no other band shares may belong to this band, as in 0-999, 1000-1999.
        if bottom > tops[index - 1] if index else bottom not in (0, -math.inf):
            add_edge("prob at least", index, bottom)
        if math.isfinite(top):
            add_edge("prob above", index + 1, top)
    source = f"{amount(reaching[0])} claims in {counted(weights.size, 'band')}"
    check_row_count(len(rows))
    return Facts(rows).with_origin(Origin(source, level, tuple(notes)))


def _sorted_bands(
    lower: ArrayLike, upper: ArrayLike, counts: ArrayLike, totals: ArrayLike | None
) -> tuple[Array, Array, Array, Array | None]:
    bottoms = checks.column(lower, "lower edge", endless=True)
    tops = _open_ended(upper, "upper edge")
    weights = checks.column(counts, "count")
    if not bottoms.size == tops.size == weights.size:
        raise InputError(
            f"There are {bottoms.size} lower edges, {tops.size} upper edges and {weights.size} counts: "
            "give one of each for every band."
        )
    check_row_count(weights.size)
    for number, (bottom, top, weight) in enumerate(zip(bottoms, tops, weights, strict=True), start=1):
        if bottom > top or bottom == math.inf or top == -math.inf:
            raise InputError(
                f"Band {number} runs from {amount(bottom, 10)} to {amount(top, 10)}: check its edges."
            )
        if weight < 0:
            raise InputError(f"Band {number} has a count of {weight:g}: a count cannot be negative.")
    if not weights.any():
        raise InputError("The bands hold no claims: give at least one count above 0.")
    order = np.lexsort((tops, bottoms))
    for first, second in pairwise(order):
        if bottoms[second] < tops[first] or tops[second] == tops[first]:
            raise InputError(
                f"Bands {first + 1} and {second + 1} overlap: merge them, or correct their edges, so that "
                "each claim has one band."
            )
    sums = None if totals is None else _band_totals(totals, bottoms, tops, weights)[order]
    return bottoms[order], tops[order], weights[order], sums


def _open_ended(values: ArrayLike, noun: str) -> Array:
    """A column in which None stands for infinity."""
    cells = [math.inf if value is None else value for value in np.array(values, dtype=object).ravel()]
    return checks.column(cells, noun, endless=True)


def _band_totals(totals: ArrayLike, bottoms: Array, tops: Array, counts: Array) -> Array:
    """Each band's losses, which its claims must be able to add up to. Infinity stands for not given."""
    sums = _open_ended(totals, "total")
    if sums.size != counts.size:
        raise InputError(f"There are {counts.size} bands and {sums.size} totals: give one for every band.")
    sums = np.where(np.isinf(sums) & (counts == 0), 0.0, sums)
    for number, (bottom, top, count, total) in enumerate(zip(bottoms, tops, counts, sums, strict=True), 1):
        if total == math.inf:
            if top < tops.max():
                raise InputError(f"Band {number} has no total: only the top band's may be left out.")
        elif not (
            bottom - 1e-12 * abs(bottom) <= total / count <= top + 1e-12 * abs(top) if count else not total
        ):
            raise InputError(
                f"Band {number} has a total of {amount(total, 10)}, which {amount(count)} claims from "
                f"{amount(bottom, 10)} to {amount(top, 10)} cannot add up to. Give the totals from "
                "the ground up, and in the unit of the edges."
            )
    return sums


def _sample_size(counts: Array) -> int:
    if (counts != np.rint(counts)).any():
        raise InputError("A confidence level needs whole numbers of claims in the bands, not shares.")
    if counts.sum() > MAX_CLAIMS:
        raise InputError(f"A confidence level can be given for at most {MAX_CLAIMS:,} claims.")
    return int(counts.sum())
