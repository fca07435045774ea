"""The law of a loss, from claims that were each listed only above their own deductible.

If a policy's terms say nothing of the size of its losses, then the claims above t, from the policies whose
deductible is at most t, are independent draws from the loss given that it exceeds t. All else here follows
from that. Amounts are ground-up, and each is above its deductible.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlsemibound.claims.band import confidence_band
from xlsemibound.claims.envelope import Atoms, Envelope, WeightsAbove
from xlsemibound.errors import InputError
from xlsemibound.families.component import Array
from xlsemibound.settings import advice, option
from xlsemibound.words import amount

Flags = NDArray[np.bool_]

# Further bands start at these quantiles of the claims' deductibles. They are high, since a policy with a
# high deductible lists few claims, and all of them large.
_DEDUCTIBLE_QUANTILES = (0.75, 0.95)
_MOST_LIMITS = 3
_SAME_LIMIT = 2.0  # limits within this factor count as one, as they must once a deductible is added to each
_FIRST_SHARE = 0.5  # of the chance of a miss, for the band on which all the others build


class ProductLimit(NamedTuple):
    """The product-limit estimate of a loss above the least deductible."""

    amounts: Array
    weights: Array
    censored: Flags
    """Only the last can be: it holds the chance of passing the highest limit that a claim reached."""


def product_limit(
    amounts: Array, deductibles: Array, censored: Flags | None = None, weights: Array | None = None
) -> ProductLimit:
    """At each size, the chance of stopping there is the share that did, of the claims that could have."""
    weights = np.ones(amounts.size) if weights is None else weights
    _refuse_gap(amounts[weights > 0], deductibles[weights > 0])
    whole = weights > 0 if censored is None else (weights > 0) & ~censored
    sizes, places = np.unique(amounts[whole], return_inverse=True)
    stopping = np.bincount(places, weights[whole], sizes.size)
    # A claim that reached its limit at some size says nothing of whether it would have stopped just there.
    passing = WeightsAbove(amounts, weights).above(sizes) - WeightsAbove(deductibles, weights).above(
        sizes, "left"
    )
    passing[passing < 1e-12 * weights.sum()] = 0.0
    largest = float(amounts[weights > 0].max())
    surviving = np.cumprod(np.append(1.0, passing / (passing + stopping)))
    masses, left = -np.diff(surviving), float(surviving[-1])
    if censored is not None and not left:
        # A claim at its limit may be among the largest, and is then possibly larger.
        at_top = float(weights[censored & (amounts == largest)].sum())
        left = masses[-1] * at_top / (at_top + stopping[-1])
        masses[-1] -= left
    if left:
        sizes, masses = np.append(sizes, largest), np.append(masses, left)
    return ProductLimit(sizes, masses, np.append(np.zeros(sizes.size - 1, dtype=bool), left > 0))


def _refuse_gap(amounts: Array, deductibles: Array) -> None:
    """Refuse sizes at which no claim was seen to stop or to pass, with larger claims beyond them."""
    order = np.argsort(deductibles)
    reached, starts = np.maximum.accumulate(amounts[order])[:-1], deductibles[order][1:]
    if (gaps := np.flatnonzero(reached <= starts)).size:
        start = float(starts[gaps[-1]])
        way_out = advice(f"Start there with {option('min', start)}", "Keep the claims above that alone")
        raise InputError(
            f"No claim with a deductible below {amount(start, 10)} is above that amount, so the listing does "
            f"not say how often a loss reaches it. {way_out}, or give a confidence level."
        )


class Sample(NamedTuple):
    """The claims above `start`, from policies with a deductible up to that and a limit above `reach`."""

    start: float
    reach: float = -math.inf


def samples_of(deductibles: Array, limits: Array | None) -> list[Sample]:
    """The samples that get a band, from the lowest up. They depend on the terms alone, never on amounts."""
    least = float(deductibles.min())
    starts = {least, *np.quantile(deductibles, _DEDUCTIBLE_QUANTILES, method="higher").tolist()}
    samples = list(map(Sample, starts))
    if limits is not None:
        # Policies with higher limits show what lies beyond a common one. Each starts a hair below it, since
        # a claim at its limit is known to reach it, and not known to pass it.
        groups, rest = [], np.sort(limits[limits > np.nextafter(least, math.inf)])
        while rest.size and 0 < (count := np.searchsorted(rest, _SAME_LIMIT * rest[0])) < rest.size:
            groups.append((int(count), Sample(float(np.nextafter(rest[0], 0.0)), float(rest[count - 1]))))
            rest = rest[count:]
        samples += [sample for _, sample in sorted(groups, reverse=True)[:_MOST_LIMITS]]
    return sorted(samples)


def truncated_envelope(
    amounts: Array, deductibles: Array, censored: Flags, limits: Array | None, confidence: float, most: float
) -> tuple[Envelope, bool]:
    """The lightest and heaviest loss above the least deductible, and whether the samples agree.

    Each sample's band bounds P(X > x) / P(X > start), and the bands below it bound P(X > start). They share
    the chance of a miss, so all hold together at the `confidence`. If they contradict each other, the
    envelope is that of the first alone.
    """
    samples = samples_of(deductibles, limits)
    miss, others = 1 - confidence, len(samples) - 1
    misses = [miss * _FIRST_SHARE, *[miss * (1 - _FIRST_SHARE) / others] * others] if others else [miss]
    sizes = np.unique(np.append(amounts, [sample.start for sample in samples]))
    low, high = np.zeros(sizes.size), np.ones(sizes.size)
    first = low, high
    for sample, own_miss in zip(samples, misses, strict=True):
        members = (deductibles <= sample.start) & (amounts > sample.start)
        if limits is not None:
            members &= limits > sample.reach
        if not members.any():
            continue
        band = confidence_band(int(members.sum()), 1 - own_miss)
        place = int(np.searchsorted(sizes, sample.start))
        floors = np.sort(amounts[members])
        ceilings = np.sort(np.where(censored, math.inf, amounts)[members])
        surely, possibly = (
            ends.size - np.searchsorted(ends, sizes[place:], side="right") for ends in (floors, ceilings)
        )
        least_there, most_there = (low[place], high[place]) if place else (1.0, 1.0)
        low[place:] = np.maximum(low[place:], least_there * band.at_least(surely))
        high[place:] = np.minimum(high[place:], most_there * band.at_most(possibly))
        if not place:
            first = low.copy(), high.copy()
    agree = bool((low <= high).all())
    if not agree:
        low, high = first
    lightest = Atoms(sizes, np.append(1.0, low[:-1]))
    return Envelope(lightest, Atoms(np.append(sizes, most), np.append(1.0, high))), agree
