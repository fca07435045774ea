"""A finite mixture: the distribution behind a bound."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from xlsemibound.errors import InputError
from xlsemibound.families.component import Array, Component
from xlsemibound.families.point import Point
from xlsemibound.piecewise import Piecewise
from xlsemibound.words import counted

if TYPE_CHECKING:
    import pandas as pd

TABLE_HEADER = ("weight", "component", "mean", "sd", "from", "to")
CURVE_HEADER = ("x", "pdf", "cdf")
CURVE_POINTS = 200
MAX_CURVE_POINTS = 100_000

_WEIGHT_ROUNDING = 1e-6
# A chart leaves off this much probability at each end, or one remote speck would flatten the rest.
_UNCHARTED = 1e-6
_UNCHARTED_ENDLESS = 1e-4


class Distribution:
    """A mixture of components, with the methods of a frozen ``scipy.stats`` distribution.

    Components are kept in order of their means, with repeats merged and those of no weight left out.
    """

    def __init__(self, weights: Iterable[float], components: Iterable[Component]) -> None:
        shares, parts = [float(weight) for weight in weights], list(components)
        if len(shares) != len(parts):
            raise InputError(f"There are {len(shares)} weights for {len(parts)} components: give one each.")
        if not (abs(sum(shares) - 1) <= _WEIGHT_ROUNDING and min(shares) >= -_WEIGHT_ROUNDING):
            raise InputError("A mixture's weights must be 0 or more and add up to 1.")
        merged: dict[Component, float] = {}
        for share, part in zip(shares, parts, strict=True):
            if share > 0:
                merged[part] = merged.get(part, 0.0) + share
        total = math.fsum(merged.values())
        self.components: tuple[Component, ...] = tuple(sorted(merged, key=lambda part: (part.mean, part.sd)))
        self.weights: tuple[float, ...] = tuple(merged[part] / total for part in self.components)

    @classmethod
    def mixed(cls, weights: Iterable[float], laws: Sequence[Distribution]) -> Distribution:
        """A mixture of mixtures."""
        shares = [weight * share for weight, law in zip(weights, laws, strict=True) for share in law.weights]
        return cls(shares, [part for law in laws for part in law.components])

    def __repr__(self) -> str:
        kinds = " and ".join(sorted({part.kind.partition(",")[0] for part in self.components}))
        parts = counted(len(self.components), f"{kinds} component")
        return f"<Distribution of {parts}: mean {self.mean():.6g}, sd {self.std():.6g}>"

    def mean(self) -> float:
        return math.fsum(weight * part.mean for weight, part in self._pairs())

    def var(self) -> float:
        mean = self.mean()
        if mean == math.inf:
            return mean
        return math.fsum(weight * ((part.mean - mean) ** 2 + part.sd**2) for weight, part in self._pairs())

    def std(self) -> float:
        return math.sqrt(self.var())

    def support(self) -> tuple[float, float]:
        """The least and the greatest possible loss, infinite where there is none."""
        low, high = min(part.low for part in self.components), max(part.high for part in self.components)
        return float(low), float(high)

    def expect(self, payoff: Piecewise) -> float:
        """E payoff(X)."""
        at, mass = self.atoms
        terms = [weight * part.expect(payoff) for weight, part in self.continuous]
        return math.fsum([*terms, *(mass * payoff(at))] if at.size else terms)

    @overload
    def pdf(self, x: float) -> float: ...
    @overload
    def pdf(self, x: ArrayLike) -> Array: ...
    def pdf(self, x: ArrayLike) -> float | Array:
        """The density of the continuous part. A point mass has none: it shows as a step of the cdf."""
        x = _losses(x)
        return _shaped(sum((weight * part.pdf(x) for weight, part in self.continuous), np.zeros(x.shape)))

    @overload
    def cdf(self, x: float) -> float: ...
    @overload
    def cdf(self, x: ArrayLike) -> Array: ...
    def cdf(self, x: ArrayLike) -> float | Array:
        """P(X <= x)."""
        x = _losses(x)
        total = self._mass_below[np.searchsorted(self.atoms[0], x, side="right")]
        total = sum((weight * part.cdf(x) for weight, part in self.continuous), total)
        return _shaped(np.where(x >= self._support[1], 1.0, np.minimum(total, 1.0)))

    @overload
    def sf(self, x: float) -> float: ...
    @overload
    def sf(self, x: ArrayLike) -> Array: ...
    def sf(self, x: ArrayLike) -> float | Array:
        """P(X > x), accurate far into the tail."""
        x = _losses(x)
        total = self._mass_above[np.searchsorted(self.atoms[0], x, side="right")]
        total = sum((weight * part.sf(x) for weight, part in self.continuous), total)
        return _shaped(np.where(x < self._support[0], 1.0, np.minimum(total, 1.0)))

    @overload
    def ppf(self, p: float) -> float: ...
    @overload
    def ppf(self, p: ArrayLike) -> Array: ...
    def ppf(self, p: ArrayLike) -> float | Array:
        """The smallest x with P(X <= x) >= p; at 0 and 1, the ends of the support."""
        levels = np.asarray(p, dtype=float)
        if not ((levels >= 0) & (levels <= 1)).all():
            raise InputError("A probability must lie between 0 and 1: write 99% as 0.99.")
        wanted = levels.ravel()
        found = self._first_reaching(wanted) if self.continuous else np.full(wanted.shape, np.inf)
        at = self.atoms[0]
        if at.size:
            # Eight weights of 0.1 reach 0.8, although their doubles may add up to a hair less.
            index = np.searchsorted(self.cdf(at), wanted * (1 - 4 * np.finfo(float).eps))
            found = np.minimum(found, np.append(at, np.inf)[index])
        low, high = self._support
        return _shaped(np.where(wanted == 0, low, np.where(wanted == 1, high, found)).reshape(levels.shape))

    @overload
    def rvs(self, size: None = None, random_state: int | np.random.Generator | None = None) -> float: ...
    @overload
    def rvs(
        self, size: int | tuple[int, ...], random_state: int | np.random.Generator | None = None
    ) -> Array: ...
    def rvs(
        self, size: int | tuple[int, ...] | None = None, random_state: int | np.random.Generator | None = None
    ) -> float | Array:
        """Random losses. ``random_state`` is a seed or a NumPy generator."""
        generator = np.random.default_rng(random_state)
        draws = np.empty(() if size is None else size)
        counts = generator.multinomial(draws.size, self.weights)
        parts = [part.draw(n, generator) for n, part in zip(counts, self.components, strict=True) if n]
        draws.reshape(-1)[:] = generator.permutation(np.concatenate([np.empty(0), *parts]))
        return _shaped(draws)

    def rows(self) -> list[tuple[float, str, float, float, float, float]]:
        """Weight, component, mean, sd, from and to, for each component. An endless end is infinite."""
        return [
            (weight, part.kind, float(part.mean), float(part.sd), float(part.low), float(part.high))
            for weight, part in self._pairs()
        ]

    def table(self) -> pd.DataFrame:
        """The components as a DataFrame, with the columns of :meth:`rows`."""
        import pandas as pd

        return pd.DataFrame(self.rows(), columns=list(TABLE_HEADER))

    def curve(self, points: int = CURVE_POINTS) -> list[tuple[float, float, float]]:
        """Rows of x, pdf and cdf, to be joined by straight lines.

        A step takes two rows with the same x. There are ``points`` rows, or more if the steps need them.
        """
        if not 2 <= points <= MAX_CURVE_POINTS or points != int(points):
            raise InputError(f"A curve takes a whole number of points from 2 to {MAX_CURVE_POINTS:,}.")
        start, stop = self._charted_range()
        ends = np.unique([end for part in self.components for end in (part.low, part.high)])
        steps = ends[(start <= ends) & (ends <= stop)]
        plain = self._spaced(start, stop, max(int(points) - 2 * steps.size, 2))
        # Moved off any step it falls on, so that each row is on one side of it.
        # A lognormal's density underflows at the double next to 0, so the move is a share of the range.
        moved = np.maximum(np.nextafter(plain, np.inf), plain + 1e-18 * (stop - start))
        plain = np.where(np.isin(plain, steps), moved, plain)
        x = np.concatenate([steps, steps, plain])
        read_at = np.concatenate([np.nextafter(steps, -np.inf), steps, plain])
        order = np.lexsort((read_at, x))
        x, read_at = x[order], read_at[order]
        return list(zip(x.tolist(), self.pdf(read_at).tolist(), self.cdf(read_at).tolist(), strict=True))

    def _pairs(self) -> Iterable[tuple[float, Component]]:
        return zip(self.weights, self.components, strict=True)

    @cached_property
    def _support(self) -> tuple[float, float]:
        return self.support()

    @cached_property
    def atoms(self) -> tuple[Array, Array]:
        """The point masses as arrays of place and weight, since a sample may have many."""
        pairs = [(part.at, weight) for weight, part in self._pairs() if isinstance(part, Point)]
        at, mass = np.array(pairs, dtype=float).reshape(-1, 2).T
        return at, mass

    @cached_property
    def continuous(self) -> list[tuple[float, Component]]:
        """Each component that is no point mass, after its weight."""
        return [(weight, part) for weight, part in self._pairs() if not isinstance(part, Point)]

    @cached_property
    def _mass_below(self) -> Array:
        return _running_total(self.atoms[1])

    @cached_property
    def _mass_above(self) -> Array:
        return _running_total(self.atoms[1][::-1])[::-1]

    def _first_reaching(self, levels: Array) -> Array:
        """Bisect over the doubles themselves, which finds the very first one whatever the unit or tail."""
        reach = min(1e17 * max(abs(part.mean) + part.sd for part in self.components), 1e300)
        ends = np.clip(self._support, -reach, reach)
        below, above = (np.full(levels.shape, rank) for rank in _swap_order(ends.view(np.int64)))
        below -= 1
        while (below + 1 < above).any():
            middle = (below >> 1) + (above >> 1) + ((below | above) & 1)
            reached = self.cdf(_swap_order(middle).view(np.float64)) >= levels
            below, above = np.where(reached, below, middle), np.where(reached, middle, above)
        return _swap_order(above).view(np.float64) + 0.0  # never -0

    def _charted_range(self) -> tuple[float, float]:
        """Nearly all the probability, with a margin so that the first and last steps show."""
        low, high = self._support
        share = _UNCHARTED if math.isfinite(high) else _UNCHARTED_ENDLESS
        start, stop = self.ppf(np.array([share, 1 - share])).tolist()
        margin = 0.04 * (stop - start or abs(start) or 1.0)
        if math.isinf(high):
            return max(start - margin, low), stop + margin
        return start - margin, stop + margin

    def _spaced(self, start: float, stop: float, count: int) -> Array:
        """Losses spaced half by distance and half by probability, so that narrow peaks get their share."""
        if math.isfinite(self._support[1]) or not self.continuous:
            return np.linspace(start, stop, count)
        outlines = [part.outline() for _, part in self.continuous]
        x = np.unique(np.clip(np.concatenate([[start, stop], *outlines]), start, stop))
        progress = (x - start) / (stop - start) + self.cdf(x)
        return np.asarray(np.interp(np.linspace(progress[0], progress[-1], count), progress, x))


def _losses(x: ArrayLike) -> Array:
    losses = np.asarray(x, dtype=float)
    if np.isnan(losses).any():
        raise InputError("A loss must be a number, not NaN.")
    return losses


def _shaped(values: Array) -> float | Array:
    return values if np.ndim(values) else float(values)


def _running_total(weights: Array) -> Array:
    """0 and the cumulative sums, free of built-up rounding: the coarse parts add exactly."""
    coarse = np.round(weights * 2.0**40) / 2.0**40
    return np.concatenate([[0.0], np.cumsum(coarse) + np.cumsum(weights - coarse)])


def _swap_order(bits: NDArray[np.int64]) -> NDArray[np.int64]:
    """Turn a double's bits into its rank among the doubles, or back."""
    return np.where(bits < 0, bits ^ np.int64(2**63 - 1), bits)
