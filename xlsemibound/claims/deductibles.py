"""The steps that a listing takes when each claim has a deductible of its own."""

from dataclasses import replace

import numpy as np

from xlsemibound.claims.listing import Listing
from xlsemibound.errors import InputError
from xlsemibound.settings import option
from xlsemibound.words import amount

_STRAY_SHARE = 0.05  # a few claims are reported and then settle below the deductible


def above_own_deductibles(listing: Listing, start: float | None = None) -> Listing:
    """The claims above both their own deductible and `start`, which is the least deductible if not given.

    This is for questions about one loss. No count follows from it, since policies with high deductibles
    list only some of their losses above `start`.
    """
    assert listing.deductibles is not None
    own, least = listing.deductibles, float(listing.deductibles.min())
    if start is not None and start < least:
        raise InputError(
            f"No loss below the least deductible, {amount(least, 10)}, could be listed. Leave out "
            f"{option('min')}, or raise it from {amount(start, 10)} to that."
        )
    below = int((listing.amounts < listing.deductibles).sum())
    if below > _STRAY_SHARE * listing.amounts.size:
        caution = (
            f"{below:,} of {listing.amounts.size:,} claims are below their own deductible, and are left out. "
            f"If the amounts are net of it, give {option('amounts', 'net')}; if every loss is listed, "
            f"{option('amounts', 'untruncated')}."
        )
        listing = replace(listing, cautions=(*listing.cautions, caution))
    listing = _above(listing, own, "not above the claim's own deductible")
    if start is not None:
        listing = _above(listing, start, f"not above the min of {amount(start, 10)}")
    assert listing.deductibles is not None
    deductibles = np.maximum(listing.deductibles, least if start is None else start)
    return replace(listing, deductibles=deductibles, period=None, threshold=None)


def as_paid() -> str:
    """The way out for a price that needs losses below the highest deductible."""
    return (
        "To price what the policies pay, give the amounts net of the deductibles, with "
        f"{option('amounts', 'untruncated')}."
    )


def above_every_deductible(listing: Listing, start: float | None = None) -> Listing:
    """The claims that any of the policies would have listed, as an ordinary listing with a threshold.

    Only these can be counted.
    """
    assert listing.deductibles is not None
    highest, period = float(listing.deductibles.max()), listing.period
    threshold = highest if start is None else max(highest, start)
    listing = _above(above_own_deductibles(listing), threshold, f"not above {amount(threshold, 10)}")
    note = (
        f"Only claims above {amount(threshold, 10)} are used, since every policy would have listed those. "
        "That takes no policy without a claim to have a higher deductible."
    )
    caution = f"The layers apply to ground-up losses, before the policies' own deductibles. {as_paid()}"
    return replace(
        listing,
        deductibles=None,
        period=period,
        threshold=threshold,
        listed_above=threshold,
        notes=(*listing.notes, note),
        cautions=(*listing.cautions, caution),
    )


def _above(listing: Listing, floor: float | np.ndarray, reason: str) -> Listing:
    kept = listing.amounts > floor
    if not kept.any():
        raise InputError(f"Every claim is {reason}. Check the deductibles and {option('amounts')}.")
    return listing.keeping(kept, reason)
