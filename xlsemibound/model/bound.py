"""What comes back: a bound with its evidence, and a conflict among facts."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple, Protocol

from xlsemibound.errors import UnsettledError
from xlsemibound.model.distribution import Distribution
from xlsemibound.model.facts import Fact

Side = Literal["lower", "upper"]
Duals = tuple[tuple[Fact, float], ...]
SIDES: tuple[Side, Side] = ("lower", "upper")
SHARP = 1e-6


class Round(NamedTuple):
    """One round of column generation. The sharp bound lies between its two figures."""

    master: float
    """The value of the best mixture so far."""
    dual_bound: float
    """What the best duals so far prove of every distribution. It is infinite until they prove anything."""


class Evidence(Protocol):
    """The parts of an answer that cost extra work, so are found only when asked for."""

    def attained(self) -> bool | None: ...
    def duals(self) -> Duals: ...
    def distribution(self) -> Distribution: ...
    def trace(self) -> tuple[Round, ...]: ...
    def cautions(self) -> tuple[str, ...]: ...


class Attainment(NamedTuple):
    """The evidence for a bound that is put together from many of the solver's, as a year's is."""

    law: Distribution | Evidence | None = None
    """The distribution that comes near the bound, or the evidence of a per-loss bound that has it."""
    doubts: tuple[str, ...] = ()

    def attained(self) -> None:
        return None

    def duals(self) -> Duals:
        return ()

    def distribution(self) -> Distribution:
        if self.law is None:
            raise UnsettledError("No distribution was found for this side. Its bound is still valid.")
        return self.law if isinstance(self.law, Distribution) else self.law.distribution()

    def trace(self) -> tuple[Round, ...]:
        return ()

    def cautions(self) -> tuple[str, ...]:
        return self.doubts


def _on_values(operation: Callable[[Any, Any], Any], swapped: bool = False) -> Any:
    def method(self: Bound, other: Any) -> Any:
        number = other.value if isinstance(other, Bound) else other
        return operation(number, self.value) if swapped else operation(self.value, number)

    return method


@dataclass(frozen=True, eq=False, repr=False)
class Bound:
    """The least or the most a measure can be, of one loss or of a year, if the facts are true.

    The sharp bound lies within `gap` of `value`. The gap is `proven` by the duals, or else is numerical.
    `scale` is the size against which the gap is judged where the value itself is smaller.

    `distribution` gives `attained_value`; for a year, it does so with an expected `claim_count`. If no
    distribution was found, that value is NaN and the gap is infinite.

    Arithmetic, order, equality, `round` and `float` take the value.
    """

    side: Side
    value: float
    gap: float
    proven: bool
    scale: float
    evidence: Evidence
    attained_value: float = math.nan
    claim_count: float | None = None

    def __post_init__(self) -> None:
        if math.isnan(self.attained_value) and self.gap < math.inf:
            inward = 0.0 if self.sharp else self.gap if self.side == "lower" else -self.gap
            object.__setattr__(self, "attained_value", self.value + inward)

    @property
    def sharp(self) -> bool:
        """Whether a distribution comes within 1e-6 of the bound."""
        return self.gap < math.inf and self.gap <= SHARP * max(abs(self.value), self.scale)

    @property
    def status(self) -> str:
        """The same in words."""
        return "sharp" if self.sharp else "valid, not sharp"

    @property
    def attained(self) -> bool | float | None:
        """For one loss, whether a distribution gives the bound or they only approach it; None if unknown.

        For a year, where that is seldom known, it is the `attained_value`.
        """
        return self.attained_value if isinstance(self.evidence, Attainment) else self.evidence.attained()

    @property
    def duals(self) -> Duals:
        """Each fact, with how fast the bound moves as its value rises. A year's bound has none."""
        return self.evidence.duals()

    @property
    def distribution(self) -> Distribution:
        """A distribution of one loss that meets the facts and gives `attained_value`, to 1e-6 of `scale`."""
        return self.evidence.distribution()

    @property
    def trace(self) -> tuple[Round, ...]:
        """The rounds of column generation. After a search, they are those of its deciding programme."""
        return self.evidence.trace()

    @property
    def cautions(self) -> tuple[str, ...]:
        """Why this right answer may be to the wrong question, or wider than it need be."""
        return self.evidence.cautions()

    notes = cautions

    def mapped(self, rising: Callable[[float], float]) -> Bound:
        """The same bound on a rising function of the measure."""
        value, gap, attained = rising(self.value), self.gap, self.attained_value
        if 0 < gap < math.inf and math.isfinite(self.value):
            inner = self.value + gap if self.side == "lower" else self.value - gap
            # A measure that cannot be negative is not put to the function below 0.
            gap = abs(rising(max(inner, min(attained, 0.0))) - value)
        return replace(
            self,
            value=value,
            gap=gap,
            scale=abs(rising(self.scale) - rising(0.0)),
            attained_value=attained if math.isnan(attained) else rising(attained),
        )

    def cautioned(self, *cautions: str) -> Bound:
        """The same bound, with these cautions before its own."""
        law = self.evidence.law if isinstance(self.evidence, Attainment) else self.evidence
        return replace(self, evidence=Attainment(law, tuple(dict.fromkeys((*cautions, *self.cautions)))))

    __add__, __radd__ = _on_values(operator.add), _on_values(operator.add, swapped=True)
    __sub__, __rsub__ = _on_values(operator.sub), _on_values(operator.sub, swapped=True)
    __mul__, __rmul__ = _on_values(operator.mul), _on_values(operator.mul, swapped=True)
    __truediv__, __rtruediv__ = _on_values(operator.truediv), _on_values(operator.truediv, swapped=True)
    __lt__, __le__ = _on_values(operator.lt), _on_values(operator.le)
    __gt__, __ge__ = _on_values(operator.gt), _on_values(operator.ge)
    __eq__ = _on_values(operator.eq)
    # Or an array times a bound would be an array of objects.
    __array_ufunc__ = None

    def __hash__(self) -> int:
        return hash(self.value)

    def __float__(self) -> float:
        return float(self.value)

    def __neg__(self) -> float:
        return -self.value

    def __abs__(self) -> float:
        return abs(self.value)

    def __round__(self, digits: int | None = None) -> float:
        return round(self.value, digits)

    def __format__(self, spec: str) -> str:
        return format(self.value, spec) if spec else repr(self)

    def __repr__(self) -> str:
        doubt = "" if self.sharp else f", {self.status}: {self.attained_value:.7g} is attained"
        return f"<Bound {self.side} {self.value:.10g}{doubt}>"


class Bounds(NamedTuple):
    """Both bounds on one measure."""

    lower: Bound
    upper: Bound

    @property
    def gap(self) -> float:
        """How far either bound may be from sharp: 0 if both are sharp."""
        return max(0.0 if side.sharp else side.gap for side in self)

    @property
    def cautions(self) -> tuple[str, ...]:
        """Those of both sides, once each."""
        return tuple(dict.fromkeys((*self.lower.cautions, *self.upper.cautions)))

    @property
    def notes(self) -> tuple[str, ...]:
        """The cautions."""
        return self.cautions

    def mapped(self, rising: Callable[[float], float]) -> Bounds:
        """The same bounds on a rising function of the measure."""
        return Bounds(self.lower.mapped(rising), self.upper.mapped(rising))

    def cautioned(self, *cautions: str) -> Bounds:
        """The same bounds, with these cautions before their own."""
        return Bounds(self.lower.cautioned(*cautions), self.upper.cautioned(*cautions))


@dataclass(frozen=True)
class Conflict:
    """Rows that cannot all be true.

    Given the others, `culprit` would have to lie in `allowed`, where that range can be found. None of the
    rows is spare if the conflict is `irreducible`; otherwise the check on some row could not be settled.
    """

    rows: tuple[Fact, ...]
    culprit: Fact
    allowed: tuple[float, float] | None
    message: str
    irreducible: bool = True
