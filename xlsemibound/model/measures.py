"""What is asked: a measure and its terms."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

from xlsemibound.errors import InputError
from xlsemibound.model import vocabulary
from xlsemibound.model.checks import as_number, check_level
from xlsemibound.model.forms import Expectation, Form, Quantile, Ratio, TailMean, Terms
from xlsemibound.model.measure_kinds import CUSTOM_MEASURE, MEASURE_KINDS, MeasureKind
from xlsemibound.piecewise import Piecewise, trended
from xlsemibound.words import amount, percent

CUSTOM = CUSTOM_MEASURE.name
TERMS = ("at", "cap", "coinsurance", "trend", "level")
_set = object.__setattr__


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Measure:
    """A quantity to bound: a named measure or a `Piecewise` payout, with its terms. It cannot be changed.

    Args:
        measure: A name, such as "payment", or a payout.
        at: The deductible, attachment, threshold or strike; the level of "value at risk" and "tvar"; the
            order of "moment".
        cap: For "payment" the largest covered loss, for "layer" the width, and for "ilf" the limit.
        coinsurance: The insurer's share, from 0 to 1, applied last.
        trend: Growth of the loss before the terms apply: 0.1 multiplies it by 1.1.
        level: The probability level of "payment tvar" and its like.
    """

    record: MeasureKind
    form: Form
    payout: Piecewise | None = None
    at: float | None = None
    cap: float | None = None
    coinsurance: float | None = None
    trend: float | None = None
    level: float | None = None
    base: Measure | None = None
    """The cover whose cost divides this one's: see `ratio_of`."""

    def __init__(
        self,
        measure: str | Piecewise,
        at: float | None = None,
        cap: float | None = None,
        coinsurance: float | None = None,
        trend: float | None = None,
        level: float | None = None,
    ) -> None:
        if isinstance(measure, str):
            record = MEASURE_KINDS[vocabulary.measure_name(measure, at is not None)]
        elif isinstance(measure, Piecewise):
            record = CUSTOM_MEASURE
            _set(self, "payout", measure)
        else:
            raise InputError("A measure is a name, such as 'payment', or a Piecewise payout.")
        _set(self, "record", record)
        _set(self, "form", record.form)
        for term, value in zip(TERMS, (at, cap, coinsurance, trend, level), strict=True):
            if value is not None:
                _set(self, term, self._term(term, value))
        self._check()

    def _term(self, term: str, value: Any) -> float:
        if term not in self.record.optional and term not in self.record.required and term != "trend":
            hint = "its level goes in 'at'" if term == "level" and self._has_level else "leave it blank"
            raise InputError(f"'{self.name}' has no use for '{term}': {hint}.")
        number = value if type(value) is float else as_number(value, term)
        if not (math.isfinite(number) or (term == "cap" and number > 0)):
            raise InputError(f"'{term}' must be a finite number, not {number}.")
        return number

    def _check(self) -> None:
        record, at, cap = self.record, self.at or 0.0, self.cap
        for term in record.required:
            if getattr(self, term) is None:
                raise InputError(f"'{record.name}' needs a value for '{term}'.")
        if self.coinsurance is not None and not 0 <= self.coinsurance <= 1:
            raise InputError(
                f"A coinsurance of {amount(self.coinsurance)} is outside 0 to 100%. It is the insurer's "
                "share: write 80% or 0.8."
            )
        if self.trend is not None and self.trend <= -1:
            raise InputError("A trend must be above -100%.")
        if cap is not None and cap < 0 and record.cap_is in ("width", "most"):
            raise InputError(f"The cap of a {record.name} cannot be negative.")
        if cap is not None and cap < at and record.cap_is == "top":
            hint = (
                "For a payment, the cap is the largest covered loss; for a width, use 'layer'."
                if record.is_policy
                else "Put the lower amount in 'at'."
            )
            raise InputError(f"The cap, {amount(cap)}, is below 'at', {amount(at)}. {hint}")
        if record.check:
            record.check(self.terms)
        if self._has_level:
            check_level(self.probability)

    @property
    def name(self) -> str:
        return self.record.name

    @property
    def terms(self) -> Terms:
        cap, share = self.cap, self.coinsurance
        return Terms(self.at or 0.0, math.inf if cap is None else cap, 1.0 if share is None else share)

    @property
    def _has_level(self) -> bool:
        return isinstance(self.form, (Quantile, TailMean))

    @property
    def probability(self) -> float:
        """The level of a value at risk or a TVaR."""
        return (self.at or 0.0) if self.level is None else self.level

    def payoff(self) -> Piecewise:
        """The function of the loss before trend that is measured: a ratio's numerator, a risk's amount."""
        return self._trended(self.record.payoff(self.terms) if self.payout is None else self.payout)

    def denominator(self) -> Piecewise:
        """The function whose expectation divides that of `payoff` in a ratio."""
        if not isinstance(self.form, Ratio):
            raise InputError(f"'{self.name}' is not a ratio, so it has no denominator.")
        function = self.form.denominator(self.terms)
        return function if self.base else self._trended(function)

    def _trended(self, function: Piecewise) -> Piecewise:
        return trended(function, self.trend) if self.trend else function

    def parts(self) -> list[Piecewise]:
        """The payoff, and a ratio's denominator too."""
        return [self.payoff(), self.denominator()] if isinstance(self.form, Ratio) else [self.payoff()]

    def describe(self) -> str:
        """The question in words, since 'limit' means different things to different people."""
        at, cap, share = self.terms
        width = "unlimited" if cap == math.inf else amount(cap - at * (self.record.cap_is != "width"), 10)
        words = self.record.words.format(
            at=amount(at, 10),
            cap=amount(cap, 10),
            share=percent(share),
            level=percent(self.probability),
            up_to="" if cap == math.inf else f", up to {amount(cap, 10)}",
            cover=f"{percent(share)} of {width} xs {amount(at, 10)}",
        )
        words = f"{words}, after a trend of {percent(self.trend)}" if self.trend else words
        return f"the ratio of {words}, to {self.base.describe()}" if self.base else words

    def _key(self) -> tuple[object, ...]:
        what = self.payout or self.record.name
        return what, self.at, self.cap, self.coinsurance, self.trend, self.level, self.base

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Measure) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __reduce__(self) -> tuple[Any, ...]:
        # A record holds functions, which do not travel to another process.
        *arguments, base = self._key()
        return (Measure, tuple(arguments)) if base is None else (_over, (base, *arguments))

    def __repr__(self) -> str:
        terms = (f", {term}={getattr(self, term)}" for term in TERMS if getattr(self, term) is not None)
        text = f"Measure({self.payout or self.name!r}{''.join(terms)})"
        return f"ratio_of({text}, {self.base!r})" if self.base else text


def as_measure(measure: str | Piecewise | Measure, *terms: float | None, **named: float | None) -> Measure:
    """What every entry point takes: a name or a payout with its terms, or a Measure without any."""
    if not isinstance(measure, Measure):
        return Measure(measure, *terms, **named)
    if any(term is not None for term in (*terms, *named.values())):
        raise InputError("A Measure holds its own terms. Give them there, or give the measure by name.")
    return measure


def ratio_of(cover: Measure, base: Measure) -> Measure:
    """The cost of one cover over that of another, under the same distribution, as a measure.

    Args:
        cover: The numerator: an expectation, with its own terms and trend.
        base: The denominator, likewise. Only distributions that give it a cost above 0 count.
    """
    for measure in (cover, base):
        if not isinstance(measure.form, Expectation):
            raise InputError(
                f"A ratio compares two expected costs, and '{measure.name}' is not one. Use a measure such "
                "as 'payment', 'layer' or 'limited'."
            )
    return _over(base, *cover._key()[:-1])


def _over(base: Measure, *arguments: Any) -> Measure:
    ratio = Measure(*arguments)
    _set(ratio, "base", base)
    _set(ratio, "form", Ratio(lambda terms: base.payoff()))
    return ratio
