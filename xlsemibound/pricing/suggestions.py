"""Round starting values that suit a listing, so that a workbook can follow the data. None is a fact."""

from __future__ import annotations

import math
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from xlsemibound.claims.envelope import WeightsAbove
from xlsemibound.claims.hill import hill
from xlsemibound.claims.listing import Listing
from xlsemibound.errors import InputError
from xlsemibound.families.component import Array

Flags = NDArray[np.bool_]

KNOTS, LAYERS, RELATIVITIES = 10, 3, 5
LABELS = (
    *(f"knot {k + 1}" for k in range(KNOTS)),
    *(f"{term} {k + 1}" for k in range(LAYERS) for term in ("attachment", "width")),
    *(
        label
        for term in ("deductible", "cap")
        for label in (term, *(f"{term} {k + 1}" for k in range(RELATIVITIES)))
    ),
    *("tail from", "Hill alpha", "its standard error", "lognormal mu", "lognormal sigma"),
)
_ROUND = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
_A_YEAR, _FEWEST_IN_LAYERS = 5, 20  # claims that reach the lowest layer
_FEWEST_IN_TAIL, _MOST_IN_TAIL = 10, 300
_MOST_STEPS, _SETTLED = 2000, 1e-8  # of the fit to censored claims


def suggestions(listing: Listing) -> dict[str, float]:
    """A value for each of LABELS that `listing` is large enough to suggest."""
    amounts, weights, censored = _claims(listing)
    steps = _round_amounts(float(amounts[0]), float(amounts[-1]))
    inside = steps[steps < amounts[-1]]
    above = WeightsAbove(amounts, weights).above(inside)

    def nearest(counts: Array) -> list[float]:
        """The round amounts that about so many claims exceed."""
        if not inside.size:
            return []
        distance = np.abs(np.log(above)[:, None] - np.log(counts))
        return sorted(set(inside[distance.argmin(axis=0)].tolist()))

    size = float(weights.sum())
    years = 1 if listing.years is None else len(listing.yearly_counts())
    lowest = min(size / 5, max(_A_YEAR * years, _FEWEST_IN_LAYERS))
    attachments = nearest(lowest ** (1 - np.arange(LAYERS) / LAYERS)) or [0.0]
    top = _just_below(float(amounts[-1]))  # so that it can be a knot
    edges = [*attachments, top] if top > attachments[-1] else attachments
    tops = [*attachments[1:], top if top > attachments[-1] else float(steps[-1])]
    ladders = (
        nearest(np.geomspace(0.85 * size, min(2, size / 2), count)) for count in range(2 * KNOTS, -1, -1)
    )
    merged = (sorted({*ladder, *edges} - {0.0}) for ladder in ladders)
    knots = next(each for each in merged if len(each) <= KNOTS)

    found = {} if listing.bands else _numbered("knot", knots)  # a band's edges are its knots
    found |= _numbered("attachment", attachments)
    found |= _numbered("width", [_tidy(top - at) for at, top in zip(attachments, tops, strict=True)])
    half = len(knots) // 2
    for term, values in (("deductible", knots[:half] or [0.0]), ("cap", knots[half:] or tops)):
        found |= {term: values[(len(values) - 1) // 2]} | _numbered(term, values)
    for start in nearest(np.array([min(size / 5, _MOST_IN_TAIL)])):
        found["tail from"] = start
        if not listing.bands and weights[amounts > start].sum() >= _FEWEST_IN_TAIL:
            found |= _tail(listing, start)
    if listing.deductibles is None:  # claims above their own deductibles are no sample of one curve
        found |= _lognormal(np.log(amounts), weights, censored)
    return found


def starting_layers(listing: Listing) -> list[tuple[float, float]]:
    """Widths and attachments, each layer twice as wide as the last, from where about one claim a year goes.

    They rest on that one rank and are coarsely rounded, so the size of the largest claims does not move them.
    """
    amounts, weights, _ = _claims(listing)
    years = len(listing.yearly_counts())
    reaching = min(max(years, _FEWEST_IN_TAIL), weights.sum() / 2)
    amount = float(amounts[np.searchsorted(np.cumsum(weights), weights.sum() - reaching)])
    unit = 10.0 ** math.floor(math.log10(amount))
    bottom = next(_tidy(step * unit) for step in (1, 2.5, 5, 10) if step * unit >= amount)
    return [(bottom * 2**k, bottom * 2**k) for k in range(LAYERS)]


def _lognormal(logs: Array, weights: Array, censored: Flags) -> dict[str, float]:
    """The likeliest lognormal, or nothing if there is none.

    Each step gives a censored logarithm the mean and variance that it has under the last fit (the EM method).
    """
    exact = ~censored
    limits, which = np.unique(logs[censored], return_inverse=True)
    shares = weights / weights.sum()
    beyond = np.bincount(which, shares[censored], limits.size)
    centre = float(shares @ logs)
    limits, logs = limits - centre, logs - centre
    first, second = shares[exact] @ logs[exact], shares[exact] @ logs[exact] ** 2
    mu, sigma = 0.0, math.sqrt(shares @ logs**2)
    for _ in range(_MOST_STEPS):
        if not sigma:
            break
        hazard = np.array([_hazard(z) for z in (limits - mu) / sigma])
        mean = first + beyond @ (mu + sigma * hazard)
        square = second + beyond @ (mu**2 + sigma**2 + sigma * (limits + mu) * hazard)
        last, mu, sigma = (mu, sigma), mean, math.sqrt(max(square - mean**2, 0.0))
        if math.dist(last, (mu, sigma)) < _SETTLED and exact.any():
            return {"lognormal mu": round(float(centre + mu), 4), "lognormal sigma": round(sigma, 4)}
    return {}


def _hazard(z: float) -> float:
    """The standard normal's density over its chance of more than `z`. Far out, both underflow."""
    return NormalDist().pdf(z) / (math.erfc(z / math.sqrt(2)) / 2) if z < 30 else z + 1 / z


def _claims(listing: Listing) -> tuple[Array, Array, Flags]:
    """The amounts above 0 in order, how many claims each stands for, and which are censored.

    A band stands at its middle, and an open one is censored at its lower edge.
    """
    amounts, weights = listing.amounts, listing.weights
    censored = np.zeros(amounts.size, dtype=bool) if listing.censored is None else listing.censored
    if listing.bands:
        lower, upper = np.array(listing.bands.lower), np.array(listing.bands.upper)
        censored, weights = np.isinf(upper), np.array(listing.bands.counts)
        amounts = np.where(censored, lower, (lower + upper) / 2)
    if weights is None:
        weights = np.ones(amounts.size)
    elif weights.sum() < amounts.size:  # probabilities
        weights = weights * (amounts.size / weights.sum())
    kept = np.flatnonzero((amounts > 0) & (weights > 0))
    if not kept.size:
        raise InputError("The listing has no claim above 0, so it suggests nothing. Check its amounts.")
    order = kept[np.argsort(amounts[kept])]
    return amounts[order], weights[order], censored[order]


def _round_amounts(smallest: float, largest: float) -> Array:
    """From the first that is not below the smallest claim, to the first that is not below the largest."""
    powers = range(math.floor(math.log10(smallest)), min(math.ceil(math.log10(largest)), 307) + 1)
    steps = np.array([float(f"{step}e{power}") for power in powers for step in _ROUND])
    return steps[np.searchsorted(steps, smallest) : np.searchsorted(steps, largest) + 1]


def _just_below(amount: float) -> float:
    """The nearest smaller amount with two digits."""
    unit = 10.0 ** (math.floor(math.log10(amount)) - 1)
    return _tidy((math.ceil(_tidy(amount / unit)) - 1) * unit)


def _tail(listing: Listing, threshold: float) -> dict[str, float]:
    try:
        (row,) = hill(listing, [threshold]).estimates
    except InputError:  # every claim above it is censored, or the weights are no counts
        return {}
    return {"Hill alpha": row.alpha, "its standard error": row.standard_error}


def _numbered(label: str, values: list[float]) -> dict[str, float]:
    return {f"{label} {k}": value for k, value in enumerate(values, 1)}


def _tidy(number: float) -> float:
    return float(f"{number:.12g}")
