"""Whether a listing looks like one of large claims only."""

import math

import numpy as np

from xlsemibound.families.component import Array
from xlsemibound.model.origin import NEAR_THRESHOLD

_FEWEST = 50  # with fewer claims, a smallest one far from 0 is often chance
_ENOUGH = 1_000_000  # larger counts are scaled down to this many claims
_STRAYS, _WELL_BELOW = 0.03, 0.85  # their share of the claims, and of the next claim's size


def apparent_threshold(amounts: Array, weights: Array | None = None) -> float | None:
    """The claim at which `amounts` look cut off by a reporting threshold, or else None.

    Ground-up claims thin out towards the smallest, or start near 0. Claims above a threshold start far
    from 0, and are at their thickest just there. Nil claims are passed over, and so are a few that lie well
    below the rest, since some claims are reported and then settle for less.
    """
    if weights is not None:
        if (weights != np.rint(weights)).any():  # probabilities are a distribution, and no sample
            return None
        thinned = weights * min(1.0, _ENOUGH / max(weights.sum(), 1.0))
        amounts = np.repeat(amounts, np.ceil(thinned).astype(np.int64))
    sizes = amounts[amounts > 0]
    if sizes.size < _FEWEST or amounts.size - sizes.size > sizes.size:
        return None
    quartile, median = np.quantile(sizes, [0.25, 0.5])
    strays = math.ceil(_STRAYS * sizes.size)
    lowest = np.sort(np.partition(sizes, strays)[: strays + 1])
    starts = lowest[np.append(True, lowest[:-1] < _WELL_BELOW * lowest[1:])]
    cut_off = starts[(starts > 0.3 * median) & (quartile - starts < median - quartile)]
    return float(cut_off[-1]) if cut_off.size else None


def assumed_threshold(amounts: Array, weights: Array | None = None) -> float | None:
    """The round amount that they seem to be reported from, or else their smallest; None if there is none."""
    if (smallest := apparent_threshold(amounts, weights)) is None:
        return None
    unit = 10.0 ** (math.floor(math.log10(smallest)) - 1)
    round_amount = min(float(f"{math.floor(smallest / unit + 1e-9) * unit:.2g}"), smallest)
    return round_amount if round_amount > NEAR_THRESHOLD * smallest else smallest
