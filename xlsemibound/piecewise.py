"""Piecewise polynomials with jumps and endless tails: every payoff and every fact is one."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby, pairwise, zip_longest
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from xlsemibound.errors import InputError
from xlsemibound.limits import MAX_ORDER

Numbers = tuple[float, ...]


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Piecewise:
    """A function of the loss made of polynomial pieces, with its own value at each knot.

    Args:
        knots: The losses at which it changes form, ascending.
        pieces: `pieces[i]` holds ascending coefficients in `x - origins[i]` and applies strictly between
            `knots[i - 1]` and `knots[i]`; the first and last pieces are endless.
        values: The value at each knot, by default that of the piece on its left.
        origins: One for each piece, 0 by default.
    """

    knots: Numbers
    pieces: tuple[Numbers, ...]
    values: Numbers
    origins: Numbers

    def __init__(
        self,
        knots: Iterable[float],
        pieces: Iterable[Iterable[float]],
        values: Iterable[float] | None = None,
        origins: Iterable[float] | None = None,
    ) -> None:
        own = vars(self)
        own.update(knots=_finite(knots), pieces=tuple(_trimmed(_finite(piece)) for piece in pieces))
        own["origins"] = (0.0,) * len(self.pieces) if origins is None else _finite(origins)
        if not len(self.pieces) == len(self.origins) == len(self.knots) + 1:
            raise InputError("A piecewise polynomial needs one more piece, and origin, than it has knots.")
        if any(a >= b for a, b in pairwise(self.knots)):
            raise InputError("The knots of a piecewise polynomial must increase.")
        if self.degree > MAX_ORDER:
            raise InputError(f"A piece has degree {self.degree}; the limit is {MAX_ORDER}.")
        if values is None:
            values = (self.on_piece(i, knot) for i, knot in enumerate(self.knots))
        own["values"] = _finite(values)
        if len(self.values) != len(self.knots):
            raise InputError("A piecewise polynomial needs one value for each knot.")

    @classmethod
    def from_points(cls, points: Iterable[Sequence[float]]) -> Piecewise:
        """Join (loss, payout) points by straight lines, the end slopes continuing.

        A repeated loss makes a jump, and the first payout listed holds at the loss itself. Beyond a jump
        at either end the payout stays level.
        """
        rows = [_finite(point) for point in points]
        if len(rows) < 2 or any(len(row) != 2 for row in rows):
            raise InputError("A custom payout needs at least two (loss, payout) points.")
        for number, (before, after) in enumerate(pairwise(rows), start=2):
            if after[0] < before[0]:
                raise InputError(f"The losses of a custom payout must not decrease, but point {number} does.")
        groups = [(loss, [row[1] for row in group]) for loss, group in groupby(rows, lambda row: row[0])]
        for loss, payouts in groups:
            if len(payouts) > 2:
                raise InputError(
                    f"A custom payout lists the loss {loss:g} more than twice; a jump takes two."
                )
        lines = [(p[-1], (q[0] - p[-1]) / (b - a)) for (a, p), (b, q) in pairwise(groups)]
        first, last = groups[0][1], groups[-1][1]
        left = (first[0], lines[0][1] if len(first) == 1 else 0.0)
        right = (last[-1], lines[-1][1] if len(last) == 1 else 0.0)
        knots = [loss for loss, _ in groups]
        return cls(knots, [left, *lines, right], [payouts[0] for _, payouts in groups], [knots[0], *knots])

    @property
    def degree(self) -> int:
        return max(map(len, self.pieces)) - 1

    def is_level_above(self, loss: float) -> bool:
        """Whether it is the same for every larger loss."""
        return len(self.pieces[-1]) == 1 and max(self.knots, default=loss) <= loss

    def on_piece(self, index: int, x: Any) -> Any:
        """The polynomial of one piece at `x`, which gives the one-sided limits at its ends."""
        offset, total = x - self.origins[index], 0.0
        for coefficient in reversed(self.pieces[index]):
            total = total * offset + coefficient
        return total

    @overload
    def __call__(self, x: float) -> float: ...
    @overload
    def __call__(self, x: ArrayLike) -> NDArray[np.float64]: ...
    def __call__(self, x: Any) -> Any:
        if isinstance(x, int | float):
            index = bisect_left(self.knots, x)
            if index < len(self.knots) and self.knots[index] == x:
                return self.values[index]
            return self.on_piece(index, x)
        losses = np.asarray(x, dtype=float)
        indices = np.searchsorted(self.knots, losses)
        result = np.empty_like(losses)
        for index in range(len(self.pieces)):
            inside = indices == index
            result[inside] = self.on_piece(index, losses[inside])
        for knot, value in zip(self.knots, self.values, strict=True):
            result[losses == knot] = value
        return result

    def __add__(self, other: Piecewise | float) -> Piecewise:
        if not isinstance(other, Piecewise):
            other = polynomial((float(other),))
        knots = tuple(sorted({*self.knots, *other.knots}))
        pieces, origins = [], []
        for start in (-math.inf, *knots):
            i, j = bisect_right(self.knots, start), bisect_right(other.knots, start)
            p, p_origin, q, q_origin = self.pieces[i], self.origins[i], other.pieces[j], other.origins[j]
            if len(p) < len(q):
                p, p_origin, q, q_origin = q, q_origin, p, p_origin
            # Moving the piece of lower degree loses the fewest digits.
            terms = zip_longest(p, shifted(q, p_origin - q_origin), fillvalue=0.0)
            pieces.append(_trimmed(tuple(a + b for a, b in terms)))
            origins.append(p_origin)
        return trusted(knots, tuple(pieces), tuple(self(k) + other(k) for k in knots), tuple(origins))

    __radd__ = __add__

    def __mul__(self, factor: float) -> Piecewise:
        pieces = tuple(_trimmed(tuple(c * factor for c in piece)) for piece in self.pieces)
        return trusted(self.knots, pieces, tuple(value * factor for value in self.values), self.origins)

    __rmul__ = __mul__

    def __neg__(self) -> Piecewise:
        return self * -1.0

    def __sub__(self, other: Piecewise | float) -> Piecewise:
        return self + -other

    def _key(self) -> tuple[object, ...]:
        return self.knots, self.pieces, self.values, self.origins

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Piecewise) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        return f"Piecewise{self._key()}"


def trusted(knots: Numbers, pieces: tuple[Numbers, ...], values: Numbers, origins: Numbers) -> Piecewise:
    """A piecewise polynomial from parts known to be valid; checking them would cost more than a bound."""
    made = object.__new__(Piecewise)
    made.__dict__.update(knots=knots, pieces=pieces, values=values, origins=origins)
    return made


def polynomial(coefficients: Numbers, origin: float = 0.0) -> Piecewise:
    """One endless piece."""
    return trusted((), (coefficients,), (), (origin,))


def power(order: int, origin: float = 0.0) -> Piecewise:
    """(x - origin) ** order."""
    return polynomial((0.0,) * order + (1.0,), origin)


def shifted(coefficients: Sequence[Any], by: Any) -> list[Any]:
    """The coefficients of the same polynomial about an origin `by` further right."""
    result = list(coefficients)
    for done in range(len(result) - 1):
        for k in range(len(result) - 2, done - 1, -1):
            result[k] = result[k] + by * result[k + 1]
    return result


def translated(function: Piecewise, by: float) -> Piecewise:
    """x -> function(x - by)."""
    knots, origins = (tuple(x + by for x in places) for places in (function.knots, function.origins))
    return trusted(knots, function.pieces, function.values, origins)


def trended(function: Piecewise, trend: float) -> Piecewise:
    """x -> function((1 + trend) x)."""
    # Read as typed, 110 with a trend of 10% is a knot at 100 exactly, where a fact may jump too.
    growth = 1 + Fraction(repr(trend))
    before = {x: float(Fraction(repr(x)) / growth) for x in {*function.knots, *function.origins}}
    factor = float(growth)
    return trusted(
        tuple(before[x] for x in function.knots),
        tuple(tuple(c * factor**k for k, c in enumerate(piece)) for piece in function.pieces),
        function.values,
        tuple(before[x] for x in function.origins),
    )


def _finite(numbers: Iterable[float]) -> Numbers:
    try:
        result = tuple(map(float, numbers))
    except (TypeError, ValueError, OverflowError):
        result = (math.nan,)
    if not all(map(math.isfinite, result)):
        raise InputError("A piecewise polynomial takes finite numbers only; its end pieces are endless.")
    return result


def _trimmed(coefficients: Numbers) -> Numbers:
    while len(coefficients) > 1 and coefficients[-1] == 0:
        coefficients = coefficients[:-1]
    return coefficients or (0.0,)
