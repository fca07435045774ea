"""The lightest and the heaviest distribution that a listing allows.

Every fact we state is the mean of a rising function of the loss, so it lies between its values for those two.
"""

from __future__ import annotations

import math
from typing import Literal, NamedTuple

import numpy as np

from xlsemibound.claims.band import ConfidenceBand
from xlsemibound.families.component import Array


class Atoms:
    """A distribution on sorted amounts, of which the first and the last ones may be infinite."""

    def __init__(self, amounts: Array, reaching: Array) -> None:
        """`reaching[i]` is the weight on amounts[i:], in any unit."""
        self._total = float(reaching[0])
        reaching = np.append(reaching, 0.0)
        weighty = reaching[:-1] > reaching[1:]
        if not weighty.all():
            amounts, reaching = amounts[weighty], reaching[np.append(weighty, True)]
        self._amounts, self._reaching = amounts, reaching
        self._weights = reaching[:-1] - reaching[1:]

    @classmethod
    def of(cls, amounts: Array, weights: Array | None) -> Atoms:
        """From amounts in any order. Without weights they are equally likely."""
        if weights is None:
            return cls(np.sort(amounts), np.arange(amounts.size, 0, -1, dtype=np.float64))
        order = np.argsort(amounts)
        return cls(amounts[order], np.cumsum(weights[order][::-1])[::-1])

    def prob_above(self, at: float) -> float:
        return float(self._reaching[self._past(at)]) / self._total

    def limited(self, at: float) -> float:
        stop = self._past(at)
        below = float(np.sum(self._weights[:stop] * self._amounts[:stop])) / self._total
        return min(below + at * self.prob_above(at), at)

    def layer(self, attachment: float, top: float) -> float:
        inside = slice(self._past(attachment), self._past(top))
        partial = float(np.sum(self._weights[inside] * (self._amounts[inside] - attachment))) / self._total
        return partial + (top - attachment) * self.prob_above(top)

    def moment(self, order: int) -> float:
        return math.fsum(self._weights * self._amounts**order) / self._total

    def _past(self, at: float) -> int:
        return int(np.searchsorted(self._amounts, at, side="right"))


class Envelope(NamedTuple):
    lightest: Atoms
    heaviest: Atoms


def listing_envelope(floors: Array, ceilings: Array, weights: Array | None) -> Envelope:
    """For the listing itself, given the least and the most that each claim can be."""
    lightest = Atoms.of(floors, weights)
    return Envelope(lightest, lightest if ceilings is floors else Atoms.of(ceilings, weights))


def population_envelope(
    floors: Array, ceilings: Array, band: ConfidenceBand, least: float, most: float
) -> Envelope:
    """For the distribution on [least, most] that the listing was drawn from, whenever the band holds."""
    places = band.size - band.ranks[::-1]
    floors, ceilings = np.sort(floors), np.sort(ceilings)
    return Envelope(
        Atoms(np.append(least, floors[places]), np.append(1.0, band.low[::-1])),
        Atoms(np.append(ceilings[places], most), np.append(1.0, band.high[::-1])),
    )


class WeightsAbove:
    """The weight of the claims above any amount."""

    def __init__(self, sizes: Array, weights: Array) -> None:
        order = np.argsort(sizes)
        self._sizes, self._sums = sizes[order], np.append(np.cumsum(weights[order][::-1])[::-1], 0.0)

    def above(self, amounts: Array, side: Literal["left", "right"] = "right") -> Array:
        """With the side "left", claims at the amount count too."""
        return self._sums[np.searchsorted(self._sizes, amounts, side=side)]
