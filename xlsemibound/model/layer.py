"""A layer of a programme, with its annual terms."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import ArrayLike

from xlsemibound.errors import InputError
from xlsemibound.families.component import Array
from xlsemibound.limits import MAX_FACTS
from xlsemibound.model.checks import as_number
from xlsemibound.model.measures import Measure
from xlsemibound.words import amount, listed, percent

ANNUAL_TERMS = ("aad", "aal", "reinstatements", "rate")
HIGHEST_RATE = 5.0
"""A reinstatement rate above this is a percentage typed without its sign."""
_AGREES = 1e-9


@dataclass(frozen=True)
class Layer:
    """`share` of `width` xs `attachment`. A width of None is unlimited, and a share of None is 100%.

    `aad` and `aal` are the annual deductible and limit, before the share. `reinstatements` sets the annual
    limit to that many widths and one more, and `rate` is what each costs, as a share of the up-front
    premium: one rate for them all, or one for each in turn. `name` labels the layer in an exhibit.
    """

    width: float | None
    attachment: float
    share: float | None = None
    _: KW_ONLY
    aad: float | None = None
    aal: float | None = None
    reinstatements: float | None = None
    rate: float | tuple[float, ...] | None = None
    name: str = ""

    def __post_init__(self) -> None:
        if self.attachment is None:
            raise InputError("The attachment is missing. Write 0 for a layer from the ground up.")
        for term in ("width", "attachment", "share", "aad", "aal", "reinstatements"):
            if (given := getattr(self, term)) is None:
                continue
            number = as_number(given, term)
            object.__setattr__(self, term, number)
            if number < 0 and term not in ("attachment", "share"):
                raise InputError(f"'{term}' cannot be negative.")
            if math.isinf(number) and term in ("attachment", "aad"):
                raise InputError(f"'{term}' must be a finite number.")
        if self.share is not None and not 0 <= self.share <= 1:
            raise InputError(f"A share of {amount(self.share)} is outside 0 to 100%. Write 80% or 0.8.")
        if self.reinstatements is not None:
            self._check_reinstatements(self.reinstatements)
        if self.rate is not None:
            object.__setattr__(self, "rate", _checked_rate(self.rate, self.reinstatements))

    def _check_reinstatements(self, count: float) -> None:
        if math.isfinite(count) and not count.is_integer():
            raise InputError(
                f"'reinstatements' must be a whole number, not {amount(count)}. Their price goes in 'rate', "
                "and any other annual limit in 'aal'."
            )
        if not 0 < self.limit < math.inf:
            raise InputError("'reinstatements' needs a 'width' to reinstate, above 0 and not unlimited.")
        if self.aal is not None and not math.isclose(self.aal, self.annual_limit, rel_tol=_AGREES):
            raise InputError(
                f"'reinstatements' of {amount(count)} on a width of {amount(self.limit)} make the annual "
                f"limit {amount(self.annual_limit)}, but 'aal' is {amount(self.aal)}. Leave one blank."
            )

    @property
    def limit(self) -> float:
        """The most that one loss can pay, before the share: the width, or `inf`."""
        return math.inf if self.width is None else self.width

    @property
    def annual_limit(self) -> float:
        """The most that a year can pay, before the share, or `inf`."""
        if self.reinstatements is not None:
            return (self.reinstatements + 1) * self.limit
        return math.inf if self.aal is None else self.aal

    @property
    def placed(self) -> float:
        """The share, which is 1 if none was given."""
        return 1.0 if self.share is None else self.share

    @property
    def rate_cell(self) -> float | str | None:
        """The rate as a table shows it: a list of rates is text, such as "50%, 100%"."""
        return ", ".join(map(percent, self.rate)) if isinstance(self.rate, tuple) else self.rate

    def recovery(self, totals: ArrayLike) -> Array:
        """What a year recovers, for each sum of what its losses pay: after the annual terms and the share."""
        paid = np.clip(np.asarray(totals, dtype=float) - (self.aad or 0.0), 0.0, self.annual_limit)
        return np.asarray(paid * self.placed)

    @property
    def measure(self) -> Measure:
        """What one loss pays, before any annual terms."""
        return Measure("layer", self.attachment, self.width, self.share)

    @property
    def label(self) -> str:
        """Its name, or else words such as "100% of 60 xs 40"."""
        return self.name or self._cover

    def describe(self) -> str:
        """The layer in words, with its annual terms."""
        terms = [f"an annual deductible of {amount(self.aad, 10)}"] if self.aad else []
        if (count := self.reinstatements) is not None:
            number = "unlimited" if count == math.inf else amount(count)
            words = f"{number} reinstatement" if count == 1 else f"{number} reinstatements"
            if isinstance(self.rate, tuple):
                words += f" at {' then '.join(map(percent, self.rate))}"
            elif self.rate is not None:
                words += f" at {percent(self.rate)}"
            terms.append(words)
        elif self.annual_limit < math.inf:
            terms.append(f"an annual limit of {amount(self.annual_limit, 10)}")
        return f"{self._cover}, with {listed(terms)}" if terms else self._cover

    @property
    def _cover(self) -> str:
        return self.measure.describe().removesuffix(", per loss")

    def refuse_annual_terms(self) -> None:
        """Raise InputError if it has terms that a price per loss would ignore."""
        if given := [f"'{term}'" for term in ANNUAL_TERMS if getattr(self, term) is not None]:
            raise InputError(
                f"A price per loss cannot allow for {listed(given)}. Leave the annual terms out, or price "
                "the year with SEMIBOUND_TREATY or treaty."
            )


def _checked_rate(given: float | Iterable[float], count: float | None) -> float | tuple[float, ...]:
    """One rate, or one for each reinstatement if they differ."""
    several = isinstance(given, Iterable) and np.ndim(given) == 1  # type: ignore[arg-type]
    rates = tuple(as_number(rate, "rate") for rate in (given if several else [given]))  # type: ignore[union-attr]
    if min(rates, default=0) < 0:
        raise InputError("'rate' cannot be negative.")
    if max(rates, default=0) > HIGHEST_RATE:
        raise InputError(
            f"A 'rate' of {amount(max(rates))} charges that many premiums for one reinstatement. "
            "Write 100% or 1."
        )
    if count is None and (several or any(rates)):
        raise InputError("A 'rate' needs 'reinstatements'. Give their number, or inf for no limit.")
    if several and len(rates) != count:
        raise InputError(
            f"'rate' is a list of {len(rates)}, but 'reinstatements' is {amount(count or 0)}. Give a rate "
            "for each reinstatement, or one number for them all."
        )
    return rates if len(set(rates)) > 1 else max(rates, default=0.0)


def as_layers(layers: Iterable[Layer | Sequence[float | None]], *, annual: bool = False) -> tuple[Layer, ...]:
    """Layers from Python: each a `Layer`, (width, attachment) or (width, attachment, share).

    Annual terms are refused unless `annual`.
    """
    result = []
    for number, given in enumerate(layers, start=1):
        if number > MAX_FACTS:
            raise InputError(f"There is a limit of {MAX_FACTS:,} layers: merge some.")
        try:
            result.append(given if isinstance(given, Layer) else _from_terms(given))
            if not annual:
                result[-1].refuse_annual_terms()
        except InputError as error:
            reason = str(error)
            raise InputError(f"Layer {number}: {reason[0].lower()}{reason[1:]}") from None
    if not result:
        raise InputError("Give at least one layer: a row of width, attachment and share.")
    return tuple(result)


def _from_terms(terms: Sequence[float | None]) -> Layer:
    if isinstance(terms, str | dict) or not hasattr(terms, "__len__") or len(terms) not in (2, 3):
        raise InputError("Give a width, an attachment and, if it is not 100%, a share; or a Layer.")
    return Layer(*terms)  # type: ignore[arg-type]  # Layer refuses an attachment of None
