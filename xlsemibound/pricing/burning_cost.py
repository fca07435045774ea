"""What layers cost per claim on a listing, each with a confidence interval of its own."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from xlsemibound import clock
from xlsemibound.claims import checks
from xlsemibound.claims.interval import least_mean, most_mean
from xlsemibound.claims.listing import Listing
from xlsemibound.claims.threshold import apparent_threshold
from xlsemibound.errors import InputError
from xlsemibound.families.component import Array
from xlsemibound.model.cautions import cautions_on_all, refuse_other_unit
from xlsemibound.model.facts import Facts
from xlsemibound.model.layer import Layer
from xlsemibound.model.origin import Origin
from xlsemibound.outputs.exhibit import Exhibit
from xlsemibound.outputs.table import Blank, Cell, Column
from xlsemibound.pricing.layer_rows import by_layer, sound_layers, spoilt, with_programme
from xlsemibound.pricing.settings import USUAL_CONFIDENCE
from xlsemibound.readers.listing import read_listing
from xlsemibound.readers.programme import read_programme
from xlsemibound.words import amount, percent

_NO_UPPER_LIMIT = (
    "No listing can limit the cost of an unlimited layer, since a claim too rare to be seen can be any size. "
    "Give the layer a width."
)
_INSIDE_A_BAND = Blank(
    "The bands do not say how much of a claim falls in this layer. The interval allows for that.", "#N/A"
)
_COLUMNS = (
    Column("claims", "count"),
    Column("observed", "money"),
    Column("lower", "money", "lower"),
    Column("upper", "money", "upper", if_infinite=_NO_UPPER_LIMIT),
)


class _LayerSample(NamedTuple):
    """`counts` claims lie from each of `floors` to its ceiling. Equal ones are merged, and all are sorted."""

    floors: Array
    ceilings: Array
    counts: Array
    banded: bool


def burning_cost(
    claims: ArrayLike | Listing,
    layers: object,
    confidence: float = USUAL_CONFIDENCE,
    *,
    censored: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    max: float | None = None,
) -> Exhibit:
    """Each layer's observed cost per claim, with an interval that is valid for any distribution.

    It is before any annual terms. For a year's burning cost, price a `Submission`.

    Args:
        claims: The amounts, a `Listing` or a DataFrame, taken as independent draws from one distribution.
        layers: As for `tower`.
        confidence: The least probability with which one layer's interval holds its expected cost.
        censored: One flag a claim, true where the loss is only known to be at least the amount listed.
        weights: How many claims each amount stands for.
        max: A largest possible loss, known from elsewhere. It gives an unlimited layer an upper limit.
    """
    listing, level = _listing(claims, censored, weights), checks.confidence_level(confidence)
    extent = _extent(listing)
    programme = read_programme(layers, annual=False, losses=extent.origin)
    asked = sound_layers(programme)
    sample = _claims(listing) if listing.bands is None else _bands(listing)
    most = checks.largest_possible(max, float(sample.floors[-1]))
    sample = sample._replace(ceilings=np.minimum(sample.ceilings, most))
    for layer in asked:
        refuse_other_unit(extent, layer.measure)
    meaning = (
        f"Costs are per claim. Each interval alone holds with probability at least {percent(level)}, if the "
        "claims are independent draws from one distribution."
    )
    rows = (_figures(sample, layer, (1 - level) / 2, most) for layer in asked)
    return Exhibit(
        "Observed cost per claim",
        {"layers": by_layer(programme, _COLUMNS, rows)},
        meaning=(meaning,),
        cautions=cautions_on_all(extent, [layer.measure for layer in asked]),
        notes=_censoring_notes(sample, asked),
        origin=with_programme(extent.origin, programme),
    )


def _listing(claims: ArrayLike | Listing, censored: ArrayLike | None, weights: ArrayLike | None) -> Listing:
    frame: Any = claims
    if (width := len(getattr(frame, "columns", ()))) > (0 if censored is None and weights is None else 1):
        claims = read_listing(frame if width > 1 else frame.reset_index(drop=True))
    if not isinstance(claims, Listing):
        amounts = checks.claim_amounts(claims)
        counts = checks.claim_counts(weights, amounts.size)
        return Listing(amounts, counts, checks.censoring_flags(censored, amounts.size))
    if censored is not None or weights is not None:
        raise InputError(
            "A listing has its own 'censored' and 'weights'. Name their columns in read_listing."
        )
    if claims.deductibles is not None:
        raise InputError(
            "Each of these claims is listed only above its own deductible, so they are not draws from one "
            "distribution. Bound the layer from their facts, at a confidence level."
        )
    return claims


def _extent(listing: Listing) -> Facts:
    """Where the claims start and end, and their trail: all that the cautions on a layer need."""
    origin = listing.traced(Origin())
    if listing.bands is None:
        largest, threshold = (
            float(listing.amounts.max()),
            apparent_threshold(listing.amounts, listing.weights),
        )
        origin = replace(origin, largest=largest, threshold=threshold)
    return Facts(min=listing.threshold).with_origin(origin)


def _claims(listing: Listing) -> _LayerSample:
    counts = checks.claim_counts(listing.weights, listing.amounts.size)
    flags = checks.censoring_flags(listing.censored, listing.amounts.size)
    return _merged(listing.amounts, np.where(flags, math.inf, listing.amounts), counts, banded=False)


def _bands(listing: Listing) -> _LayerSample:
    bands = listing.bands
    assert bands is not None
    listing.facts()  # for its refusals
    floors, ceilings = np.array(bands.lower, dtype=float), np.array(bands.upper, dtype=float)
    return _merged(floors, ceilings, checks.claim_counts(bands.counts, floors.size), banded=True)


def _merged(floors: Array, ceilings: Array, counts: Array, banded: bool) -> _LayerSample:
    order = np.lexsort((ceilings, floors))
    order = order[counts[order] > 0]
    floors, ceilings = floors[order], ceilings[order]
    starts = np.flatnonzero(np.r_[True, (floors[1:] != floors[:-1]) | (ceilings[1:] != ceilings[:-1])])
    return _LayerSample(floors[starts], ceilings[starts], np.add.reduceat(counts[order], starts), banded)


def _figures(sample: _LayerSample, layer: Layer, error: float, most: float) -> list[Cell]:
    if clock.expired():
        return spoilt(_COLUMNS, clock.out_of_time())
    floors, ceilings, counts, banded = sample
    at, share = layer.attachment, layer.placed
    width = min(layer.limit, max(most - at, 0.0))
    least_paid, most_paid = np.clip(floors - at, 0, width), np.clip(ceilings - at, 0, width)
    lower = least_mean(*_runs(least_paid, counts), error)
    upper = most_mean(*_runs(most_paid, counts), error, width)
    hits, observed = float(counts[floors > at].sum()), float((least_paid * counts).sum() / counts.sum())
    if banded:
        straddled = ((floors < at) & (at < ceilings)).any()
        hits = math.nan if straddled else float(counts[ceilings > at].sum())
        observed = observed if (least_paid == most_paid).all() else math.nan
    figures = (hits, *(share and float(share * cost) for cost in (observed, lower, upper)))
    return [_INSIDE_A_BAND if math.isnan(figure) else figure for figure in figures]


def _runs(payments: Array, counts: Array) -> tuple[Array, Array]:
    """Equal neighbours as one: most claims pay a layer nothing, or all of it."""
    starts = np.flatnonzero(np.r_[True, payments[1:] != payments[:-1]])
    return payments[starts], np.add.reduceat(counts, starts)


def _censoring_notes(sample: _LayerSample, layers: Sequence[Layer]) -> tuple[str, ...]:
    top = max(layer.attachment + layer.limit for layer in layers)
    short = (sample.floors < sample.ceilings) & (sample.floors < top)
    if sample.banded or not short.any():
        return ()
    return (
        f"Censored claims below the top of a layer: {sample.counts[short].sum():,.0f}, the lowest at "
        f"{amount(sample.floors[short][0], 10)}. 'claims' and 'observed' take them as listed, so may be too "
        "low. The interval allows each to be anything from its listed amount upward.",
    )
