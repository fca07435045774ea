"""The Hill estimate of a Pareto tail's alpha, by threshold."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from xlsemibound.claims import checks
from xlsemibound.claims.listing import Listing
from xlsemibound.claims.threshold import assumed_threshold
from xlsemibound.errors import InputError
from xlsemibound.families.component import Array
from xlsemibound.limits import MAX_FACTS
from xlsemibound.words import amount

if TYPE_CHECKING:
    import pandas as pd

_FEWEST, _ROWS = 10, 25


class HillRow(NamedTuple):
    threshold: float
    claims_above: int
    alpha: float
    standard_error: float


@dataclass(frozen=True)
class HillEstimates:
    """The estimate above each threshold, from the lowest threshold up."""

    estimates: tuple[HillRow, ...]
    note: ClassVar[str] = (
        "The Hill alpha is an estimate, not a fact, and no bound uses it. Its standard error assumes that "
        "the tail above the threshold is exactly Pareto, and it says nothing beyond the largest claim."
    )

    def rows(self) -> list[list[float | str]]:
        """The table as cells, under a header."""
        rows: list[list[float | str]] = [["threshold", "claims above", "estimated alpha", "standard error"]]
        rows += [[*row] for row in self.estimates]
        return rows

    def table(self) -> pd.DataFrame:
        """The table, indexed by threshold."""
        import pandas as pd

        header, *rows = self.rows()
        return pd.DataFrame(rows, columns=header).set_index("threshold")


def hill(
    claims: ArrayLike | Listing,
    thresholds: ArrayLike | None = None,
    *,
    censored: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    deductibles: ArrayLike | None = None,
) -> HillEstimates:
    """Estimate the Pareto alpha of the claims above each threshold, as a help in choosing a `tail alpha`.

    Above a threshold u, it is the number of claims known in full over the sum of ln(claim / u). Its standard
    error is itself over the square root of that number.

    Args:
        claims: The amounts; or a `Listing`, whose claims count only from its reporting threshold.
        thresholds: Amounts above 0. By default up to 25 of the claims, each with at least 10 above it.
        censored: One flag a claim, true where the loss is only known to be at least the amount listed.
        weights: How many claims each amount stands for.
        deductibles: Each claim's own, if it could be listed only above that. It then stands for any lower u.
    """
    if isinstance(claims, Listing):
        if any(each is not None for each in (censored, weights, deductibles)):
            raise InputError("A Listing holds its own flags, weights and deductibles. Leave them out.")
        return _of_listing(claims, thresholds)
    amounts = checks.claim_amounts(claims)
    counts = checks.claim_counts(weights, amounts.size)
    starts = np.zeros(amounts.size)
    if deductibles is not None:
        starts = checks.column(deductibles, "deductible")
        if starts.size != amounts.size:
            raise InputError(f"Give one deductible for each of the {amounts.size:,} claims.")
        counts = counts * (amounts > starts)
    whole = np.where(checks.censoring_flags(censored, amounts.size), 0.0, counts)
    order = np.lexsort((counts, amounts))
    amounts, counts, whole, starts = amounts[order], counts[order], whole[order], starts[order]
    if thresholds is None:
        chosen = _own_thresholds(amounts, whole)
    else:
        chosen = np.unique(checks.column(thresholds, "threshold"))
        if not 0 < chosen.size <= MAX_FACTS or chosen[0] <= 0:
            raise InputError(f"Give from 1 to {MAX_FACTS:,} thresholds, each above 0; or leave them out.")
    return HillEstimates(tuple(_estimate(at, amounts, counts, whole, starts) for at in chosen.tolist()))


def _of_listing(listing: Listing, thresholds: ArrayLike | None) -> HillEstimates:
    if listing.bands is not None:
        raise InputError("The Hill estimate needs single claims, and the listing has bands.")
    amounts, weights, starts = listing.amounts, listing.weights, listing.deductibles
    start = assumed_threshold(amounts, weights) if listing.threshold is None else listing.threshold
    if starts is None and start is not None and start > 0:
        starts = np.full(amounts.size, start)
    return hill(amounts, thresholds, censored=listing.censored, weights=weights, deductibles=starts)


def _estimate(threshold: float, amounts: Array, counts: Array, whole: Array, starts: Array) -> HillRow:
    above = slice(int(np.searchsorted(amounts, threshold, "right")), None)
    known = float(whole[above].sum())
    if not known:
        raise InputError(
            f"No claim known in full is above the threshold of {amount(threshold, 10)}. Choose a lower one."
        )
    seen_from = np.maximum(starts[above], threshold)
    alpha = known / float((counts[above] * np.log1p((amounts[above] - seen_from) / seen_from)).sum())
    return HillRow(threshold, int(counts[above].sum()), alpha, alpha / math.sqrt(known))


def _own_thresholds(amounts: Array, whole: Array) -> Array:
    """Claims with numbers above them that fall by a steady factor, from the top 90% to the top 10 claims."""
    distinct, starts = np.unique(amounts, return_index=True)
    above = whole.sum() - np.cumsum(np.add.reduceat(whole, starts))
    usable = (distinct > 0) & (above >= _FEWEST)
    if not usable.any():
        raise InputError(
            f"The Hill estimate needs at least {_FEWEST} uncensored claims above a smaller positive claim."
        )
    distinct, above = distinct[usable], above[usable]
    wanted = np.geomspace(above[-1], max(0.9 * above[0], above[-1]), _ROWS).round()
    places = np.searchsorted(-above, -wanted, "right") - 1
    return np.unique(distinct[np.maximum(places, 0)])
