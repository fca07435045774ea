"""Terms that are written as ratios, beside losses that are amounts of money."""

import math

from xlsemibound.errors import InputError
from xlsemibound.model.facts import Facts
from xlsemibound.model.layer import Layer
from xlsemibound.words import amount, capitalised, percent

LARGEST_RATIO = 1.5
"""Losses with a mean up to this may be shares of a premium or of a sum insured."""
_LARGEST_TERM = 3.0  # few stop-loss covers reach a loss ratio above 300%
_TIMES_SMALLER = 100  # a true annual term is seldom a hundredth of one loss


def are_ratios(facts: Facts) -> bool:
    """Whether the losses are small enough to be ratios, so that a term of 80% may be meant as 0.8."""
    if means := [abs(fact.high) for fact in facts if fact.is_mean]:
        return min(means) <= LARGEST_RATIO or facts.max <= LARGEST_RATIO
    places = [fact.high for fact in facts if fact.record.is_loss]
    places += [fact.at for fact in facts if fact.measure and fact.at and not fact.order]
    return 0 < max((abs(place) for place in places if math.isfinite(place)), default=0) <= _LARGEST_TERM


def refuse_percentage(share: float, place: str, facts: Facts | None) -> None:
    """Refuse an amount that was written as a percentage, unless the `facts` are about ratios."""
    if share and not (facts is not None and are_ratios(facts)):
        raise InputError(
            f"{capitalised(place)} is a percentage, {percent(share)}, where an amount is needed. "
            f"Multiply it by the value that it is a share of; or write {amount(share)} if that is the amount."
        )


def refuse_ratio_terms(layer: Layer, facts: Facts) -> None:
    """Refuse an annual deductible or limit such as 0.75, if a single loss is far larger."""
    sizes = [fact.low for fact in facts if fact.is_mean or fact.name in ("min", "median", "limited")]
    typical = max([*sizes, layer.attachment])
    for name, term in (("annual deductible", layer.aad), ("annual limit", layer.aal)):
        # A narrow layer may truly have annual terms to match.
        if term and term <= _LARGEST_TERM and term * _TIMES_SMALLER < min(typical, layer.limit):
            raise InputError(
                f"The {name} of {amount(term)} looks like a percentage, {percent(term)}, or a multiple, but "
                f"it must be an amount in the units of the losses, such as {amount(typical)}. "
                "Multiply it by the premium or the limit that it refers to."
            )
