"""What each kind of fact says of a distribution. The records of `fact_kinds` are made of these functions."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, NamedTuple, Protocol

from xlsemibound import payoffs
from xlsemibound.errors import ImpossibleFactsError, InputError
from xlsemibound.model.counts import ClaimCount
from xlsemibound.model.forms import Form, Ratio
from xlsemibound.piecewise import Piecewise, power


class Measured(Protocol):
    """What is read here of a `Measure`."""

    @property
    def form(self) -> Form: ...
    def payoff(self) -> Piecewise: ...
    def denominator(self) -> Piecewise: ...


class StatedRow(Protocol):
    """What is read here of a `Fact`, which is defined from the records and so comes after them."""

    @property
    def name(self) -> str: ...
    @property
    def low(self) -> float: ...
    @property
    def high(self) -> float: ...
    @property
    def at(self) -> float | None: ...
    @property
    def order(self) -> int: ...
    @property
    def moment(self) -> Moment | None: ...
    @property
    def measure(self) -> Measured | None: ...
    @property
    def summed(self) -> Measured | None: ...
    def placed(self, message: str) -> str: ...
    def refusal(self, message: str) -> InputError: ...


Level = Callable[[StatedRow, ClaimCount | None], float]
"""The level at which a row states a quantile of the loss."""


class FactCondition(NamedTuple):
    """low <= E function(X) <= high."""

    function: Piecewise
    low: float
    high: float
    size: float
    """The size of the numbers behind `low` and `high`, which sets their rounding."""
    order: int = 0
    """The order, if this is a moment about the exact mean."""


@dataclass(frozen=True)
class Moment:
    """How a fact states a moment."""

    order: int | None
    """None if the order is in `at`."""
    basis: Literal["raw", "central", "over the mean", "standardised"]
    root: bool = False
    """Whether the fact is the square root of the moment."""
    less: float = 0.0
    """What has been taken off it."""


class Known:
    """What one fact may rely on from the others. A record names in `needs` what it reads here."""

    def __init__(self, least: float, exact_mean: float | None, count: ClaimCount | None) -> None:
        self.min, self.exact_mean, self.count = least, exact_mean, count
        # Each exact central moment met so far, by order, and the size of the numbers behind it.
        self.central: dict[int, tuple[float | Fraction, float]] = {0: (1, 0.0)}
        if exact_mean is not None:
            self.central[1] = 0, abs(exact_mean)

    @property
    def mean(self) -> float:
        if self.exact_mean is None:
            raise TypeError("A fact that reads the mean must name it in its record's `needs`.")
        return self.exact_mean

    @property
    def sd(self) -> float:
        if 2 not in self.central:
            raise TypeError("A fact that reads the sd must name it in its record's `needs`.")
        return math.sqrt(max(self.central[2][0], 0.0))


def expectation(fact: StatedRow, function: Piecewise) -> list[FactCondition]:
    """The fact's value, or range, is that of E function(X)."""
    return [FactCondition(function, fact.low, fact.high, _size(fact.low, fact.high))]


def of_measure(fact: StatedRow, known: Known) -> list[FactCondition]:
    """An expectation; or a ratio, which is linear once it is multiplied out."""
    measure = fact.measure
    assert measure is not None
    if not isinstance(measure.form, Ratio):
        return expectation(fact, measure.payoff())
    top, bottom = measure.payoff(), measure.denominator()
    ends = [(fact.low, 0.0, math.inf), (fact.high, -math.inf, 0.0)]
    conditions = [
        FactCondition(top - bottom * ratio, low, high, 0.0)
        for ratio, low, high in ([(fact.low, 0.0, 0.0)] if fact.low == fact.high else ends)
        if math.isfinite(ratio)
    ]
    if known.min < 0:
        conditions.append(FactCondition(bottom, 0.0, math.inf, 0.0))
    return conditions


def of_year(fact: StatedRow, known: Known) -> list[FactCondition]:
    """A year's figure over the number of losses. Of a range of numbers, each end takes the wider."""
    if (count := known.count) is None:
        raise fact.refusal(
            f"'{fact.name}' is about a year, so a figure per loss needs the number of losses. Add a "
            "'claim count', or a 'frequency' at the min; or ask for a year's figure, such as the annual "
            "cost."
        )
    low, high = fact.low / count.high, fact.high / count.low if count.low else math.inf
    assert fact.summed is not None
    return [FactCondition(fact.summed.payoff(), low, high, _size(low, high))]


def of_quantile(level_of: Level, fact: StatedRow, known: Known) -> list[FactCondition]:
    """P(X < low) <= level <= P(X <= high)."""
    level = level_of(fact, known.count)
    ends = ((fact.low, payoffs.below, -math.inf, level), (fact.high, payoffs.at_most, level, math.inf))
    return [FactCondition(step(at), low, high, 1.0) for at, step, low, high in ends if math.isfinite(at)]


def of_moment(fact: StatedRow, known: Known) -> list[FactCondition]:
    """About the mean, if that and the lower moments are exact: raw moments are nearly parallel."""
    moment, order = fact.moment, fact.order
    assert moment is not None
    low: float | Fraction
    high: float | Fraction
    if moment.basis != "raw":
        low, high, size = _central(fact, moment, known)
    elif known.exact_mean is None or not all(k in known.central for k in range(order)):
        return expectation(fact, power(order))
    elif moment.order == 1:
        low, high, size = fact.low - known.mean, fact.high - known.mean, abs(known.mean)
    else:
        low, high, size = _centred(fact, known)
    if fact.low == fact.high:
        known.central.setdefault(order, (low, size))
    return [FactCondition(power(order, known.mean), float(low), float(high), size, order)]


def _size(low: float, high: float) -> float:
    return max(abs(low) if low > -math.inf else 0.0, abs(high) if high < math.inf else 0.0)


def _central(fact: StatedRow, moment: Moment, known: Known) -> tuple[float, float, float]:
    low, high = fact.low, fact.high
    if moment.basis == "over the mean":
        if known.mean <= 0:
            raise ImpossibleFactsError(
                fact.placed(f"A {fact.name} needs a mean above 0. Give the sd instead.")
            )
        low, high = low * known.mean, high * known.mean
    if moment.root:
        low, high = (low * low if low > 0 or fact.low == fact.high else -math.inf), high * high
    elif moment.basis == "standardised":
        variance, behind = float(known.central[2][0]), known.central[2][1]
        if variance <= 1e-14 * behind:
            raise ImpossibleFactsError(fact.placed(f"A loss whose sd is 0 has no {fact.name}. Leave it out."))
        unit = variance ** (fact.order / 2)
        low, high = (low + moment.less) * unit, (high + moment.less) * unit
        return low, high, _size(low, high) * behind / variance
    return low, high, _size(low, high)


def _centred(fact: StatedRow, known: Known) -> tuple[float | Fraction, float | Fraction, float]:
    """A raw moment less its lower terms, in exact arithmetic, since they cancel almost wholly."""
    order, mean, central = fact.order, known.mean, known.central
    centre = Fraction(mean)
    lower = sum(math.comb(order, k) * centre ** (order - k) * Fraction(central[k][0]) for k in range(order))
    size = _size(fact.low, fact.high)
    size += sum(math.comb(order, k) * abs(mean) ** (order - k) * central[k][1] for k in range(2, order)) / 2
    low, high = (Fraction(end) - lower if math.isfinite(end) else end for end in (fact.low, fact.high))
    return low, high, size + (order - 1) * abs(mean) ** order
