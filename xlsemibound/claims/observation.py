"""What a measure came to on the listing itself."""

from __future__ import annotations

import math
from typing import assert_never

import numpy as np
from numpy.typing import ArrayLike

from xlsemibound.claims.checks import claim_amounts, claim_weights
from xlsemibound.claims.listing import Listing
from xlsemibound.claims.moments import mean_of, sd_of
from xlsemibound.claims.truncation import product_limit
from xlsemibound.errors import InputError
from xlsemibound.families.component import Array
from xlsemibound.model.facts import Facts
from xlsemibound.model.forms import Expectation, Quantile, Ratio, Spread, TailMean
from xlsemibound.model.layer import Layer
from xlsemibound.model.measures import Measure, as_measure
from xlsemibound.model.origin import Origin
from xlsemibound.model.truncated import refuse_unlisted
from xlsemibound.piecewise import Piecewise


def observed(
    claims: ArrayLike | Listing,
    measure: str | Piecewise | Measure | Layer,
    at: float | None = None,
    cap: float | None = None,
    coinsurance: float | None = None,
    trend: float | None = None,
    level: float | None = None,
    *,
    weights: ArrayLike | None = None,
) -> float:
    """The measure on the listing itself; NaN for a ratio whose denominator is not positive.

    Args:
        claims: The amounts, or a `Listing`. Claims above their own deductibles give the product-limit
            estimate. The result is NaN if it turns on a censored claim's full amount, or on bands.
        measure: A name or a payout, with the terms that follow; or a `Measure` or `Layer`.
        at, cap, coinsurance, trend, level: As for `Measure`.
        weights: Each amount's count or probability. Without them every claim is equally likely.
    """
    if isinstance(measure, Layer):
        measure.refuse_annual_terms()
        measure = measure.measure
    asked = as_measure(measure, at, cap, coinsurance, trend, level)
    if isinstance(claims, Listing):
        if weights is not None:
            raise InputError("A Listing holds its own weights. Leave them out.")
        return _on_listing(claims, asked)
    amounts = claim_amounts(claims)
    shares = None if weights is None else claim_weights(weights, amounts.size)
    values, form = asked.payoff()(amounts), asked.form
    match form:
        case Expectation():
            return mean_of(values, shares)
        case Ratio():
            denominator = mean_of(asked.denominator()(amounts), shares)
            return mean_of(values, shares) / denominator if denominator > 0 else math.nan
        case Spread():
            return sd_of(values, shares) ** (1 if form.root else 2)
        case Quantile():
            return _at_risk(values, asked.probability, shares)
        case TailMean():
            at_risk = _at_risk(values, asked.probability, shares)
            return at_risk + mean_of(np.maximum(values - at_risk, 0.0), shares) / (1 - asked.probability)
        case _:
            assert_never(form)


def _on_listing(listing: Listing, measure: Measure) -> float:
    amounts, weights, censored = listing.amounts, listing.weights, listing.censored
    if listing.bands is not None:
        return math.nan
    start = listing.listed_above if listing.deductibles is None else float(listing.deductibles.min())
    refuse_unlisted(Facts().with_origin(Origin(listed_above=start)), measure)
    if listing.deductibles is not None:
        amounts, weights, censored = product_limit(amounts, listing.deductibles, censored, weights)
    if censored is not None and censored.any() and not _ends_by(measure, float(amounts[censored].min())):
        return math.nan
    return observed(amounts, measure, weights=weights)


def _ends_by(measure: Measure, loss: float) -> bool:
    """Whether the measure treats every loss from this one up alike."""
    return all(
        part.is_level_above(loss) and math.isclose(part(loss), part.pieces[-1][0]) for part in measure.parts()
    )


def _at_risk(values: Array, level: float, weights: Array | None) -> float:
    if weights is not None:
        order = np.argsort(values)
        reached = np.cumsum(weights[order])
        # Probabilities of 0.6 and 0.3 add up to a hair under 0.9.
        return float(values[order][np.searchsorted(reached, level * reached[-1] * (1 - 1e-14))])
    index = math.ceil(level * values.size) - 1
    if index / values.size >= level:  # 7% of 100 claims is a hair over 7 in floating point
        index -= 1
    return float(np.partition(values, index)[index])
