"""Facts from a listing of individual claims."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from xlsemibound.claims import checks
from xlsemibound.claims.band import confidence_band
from xlsemibound.claims.envelope import Envelope, listing_envelope, population_envelope
from xlsemibound.claims.moments import moment_rows, unit_power
from xlsemibound.claims.rows import (
    check_row_count,
    confidence_note,
    ranged,
    unlimited_below,
)
from xlsemibound.claims.threshold import apparent_threshold
from xlsemibound.families.component import Array
from xlsemibound.model.facts import Fact, Facts
from xlsemibound.model.origin import Origin
from xlsemibound.words import amount, counted

_MOST_KNOTS = 24
# Raw moments hold a narrow listing's spread in their last digits, so their ranges are rounded outward.
_ROUNDING = 1e-14


def facts_from_claims(
    claims: ArrayLike,
    moments: int = 2,
    knots: ArrayLike | None = None,
    confidence: float | None = None,
    *,
    censored: ArrayLike | None = None,
    max: float | None = None,
    weights: ArrayLike | None = None,
) -> Facts:
    """Turn claims into facts: moments, and `limited` and `prob above` at each knot.

    Args:
        claims: The amounts.
        moments: How many moments to give, from 0 to 8.
        knots: The amounts at which to give the limited mean and the share of claims above.
        confidence: Without it the facts describe the listing itself. With it they are ranges for the
            distribution the claims were drawn from, and all hold together with at least this probability.
        censored: One flag a claim, true where the loss is only known to be at least the amount listed.
        max: A largest possible loss known from elsewhere. It lets moments have ranges under `confidence` or
            censoring, and is not itself made a row.
        weights: Each amount's count of claims, or its probability. Only counts allow a `confidence`.
    """
    amounts = checks.claim_amounts(claims)
    order = checks.moment_count(moments)
    given = np.unique(checks.column(() if knots is None else knots, "knot"))
    check_row_count(2 * given.size + order)
    level = None if confidence is None else checks.confidence_level(confidence)
    flags = checks.censoring_flags(censored, amounts.size)
    shares = None if weights is None else checks.claim_weights(weights, amounts.size)
    if shares is not None and level is not None:
        counts = checks.repeats(shares, amounts.size)
        amounts, flags, shares = np.repeat(amounts, counts), np.repeat(flags, counts), None
    elif shares is not None:
        kept = shares > 0
        amounts, flags, shares = amounts[kept], flags[kept], shares[kept]
    largest = float(amounts.max())
    least, most = (0.0 if amounts.min() >= 0 else -math.inf), checks.largest_possible(max, largest)
    flags &= amounts < most  # a claim at the largest possible loss can be nothing more

    if level is None and not flags.any():
        rows, notes = moment_rows(np.sort(amounts) if shares is None else amounts, order, shares)
        # A row that no claim is above would say that no loss can be.
        beyond = (given >= largest) & (given < most)
        if given.size:
            envelope = listing_envelope(amounts, amounts, shares)
            rows += knot_rows(envelope, given[~beyond].tolist(), limited=True, layers=False)
        if beyond.any():
            notes.append(
                f"Knots from {amount(given[beyond][0], 10)} up give no fact. No claim is above them, but the "
                f"largest so far, {amount(largest, 10)}, is no maximum."
            )
    else:
        ceilings = np.where(flags, most, amounts) if flags.any() else amounts
        if level is None:
            envelope = listing_envelope(amounts, ceilings, shares)
        else:
            band = confidence_band(amounts.size, level)
            envelope = population_envelope(amounts, ceilings, band, least, most)
        rows, notes = moment_ranges(envelope, order, least, most)
        chosen = given if given.size else own_knots(np.sort(amounts), amounts[flags])
        rows += knot_rows(envelope, chosen.tolist(), limited=bool(given.size), layers=True)
        if flags.any():
            notes.append(_censoring_note(amounts, flags, shares))
        if level is not None:
            notes.insert(0, confidence_note(level))
    if least < 0:
        row, note = unlimited_below()
        rows, notes = [row, *rows], [*notes, note]
    noun = "claim" if shares is None else "amount"
    origin = Origin(
        f"a listing of {counted(amounts.size, noun)}",
        level,
        tuple(notes),
        largest=largest,
        threshold=apparent_threshold(amounts, shares),
    )
    return Facts(rows).with_origin(origin)


def own_knots(floors: Array, censored: Array) -> Array:
    """Claims from the largest down to the lowest decile, closest where the band is narrowest."""
    size = floors.size
    count = min(round(6 + 2.5 * math.log(size)), _MOST_KNOTS)
    ranks = np.rint(np.linspace(1, (0.9 * size) ** 0.2, count) ** 5).astype(np.int64)
    # Up to the lowest limit that bit, censoring hides nothing.
    return np.unique(np.append(floors[size - ranks], np.sort(censored)[:1]))


def knot_rows(envelope: Envelope, knots: list[float], *, limited: bool, layers: bool) -> list[Fact]:
    """Where facts are ranges, a layer's is far narrower than the difference of two limited means'."""
    light, heavy = envelope
    rows = []
    for below, at in zip([None, *knots], knots, strict=False):
        if limited or below is None:
            rows.append(ranged("limited", light.limited(at), heavy.limited(at), at))
        if layers and below is not None:
            rows.append(ranged("payment", light.layer(below, at), heavy.layer(below, at), below, at))
        rows.append(ranged("prob above", light.prob_above(at), heavy.prob_above(at), at))
    return rows


def moment_ranges(envelope: Envelope, count: int, least: float, most: float) -> tuple[list[Fact], list[str]]:
    if not count:
        return [], []
    if math.isinf(least):
        return [], ["Moments are left out: the data cannot support them for a loss with no lower limit."]
    if math.isinf(most):
        return [], [
            "Moments are left out: the data cannot support them for an unlimited loss, where one claim too "
            "rare or too large to be seen can make them anything. Price capped layers, or give a max."
        ]
    unit_power(most or 1.0, count)
    light, heavy = envelope
    rows = []
    for order in range(1, count + 1):
        low, high = light.moment(order) * (1 - _ROUNDING), heavy.moment(order) * (1 + _ROUNDING)
        rows.append(ranged("mean", low, high) if order == 1 else ranged("moment", low, high, order))
    return rows, [f"The ranges for moments rest on no loss exceeding {amount(most, 10)}."]


def _censoring_note(amounts: Array, flags: NDArray[np.bool_], weights: Array | None) -> str:
    if weights is None:
        share = f"{flags.sum():,} of {flags.size:,}"
    else:
        share = f"{amount(weights[flags].sum())} of {amount(weights.sum())}"
    return (
        f"Censored claims: {share}, the lowest at {amount(amounts[flags].min(), 10)}. "
        "From there up, the ranges allow each of them to be anything from its listed amount upward."
    )
