"""What a measure does with its payoff. The solver knows these five forms, and no measure by name."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from xlsemibound.piecewise import Piecewise


class Terms(NamedTuple):
    """A measure's terms, with what a blank means filled in."""

    at: float
    cap: float
    share: float


Payoff: TypeAlias = Callable[[Terms], Piecewise]


@dataclass(frozen=True)
class Expectation:
    """E payoff(X)."""


@dataclass(frozen=True)
class Ratio:
    """E payoff(X) / E denominator(X), over the distributions that make the denominator positive."""

    denominator: Payoff
    over_mean: bool = False
    """Whether the denominator is the loss itself, so that an exact mean leaves an expectation."""
    conditional: bool = False
    """Whether it is the chance that the payoff is paid, so that the ratio is an amount."""


@dataclass(frozen=True)
class Spread:
    """The variance of the loss, or its `root`."""

    root: bool


@dataclass(frozen=True)
class Quantile:
    """The value at risk of a payoff that is continuous and never falls."""


@dataclass(frozen=True)
class TailMean:
    """The TVaR of a payoff that is continuous and never falls."""


Form: TypeAlias = Expectation | Ratio | Spread | Quantile | TailMean
