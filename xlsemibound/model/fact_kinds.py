"""One record for each kind of fact and each shape. A record gives constraints, or else is a setting."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import partial
from typing import Literal, NamedTuple

from xlsemibound import payoffs
from xlsemibound.errors import InputError
from xlsemibound.families.named import FAMILIES
from xlsemibound.families.smooth import SmoothFamily
from xlsemibound.model.checks import check_level, check_order
from xlsemibound.model.conditions import (
    FactCondition,
    Known,
    Level,
    Moment,
    StatedRow,
    expectation,
    of_measure,
    of_moment,
    of_quantile,
    of_year,
)
from xlsemibound.model.counts import ClaimCount
from xlsemibound.model.forms import Expectation, Ratio
from xlsemibound.model.measure_kinds import CUSTOM_MEASURE, MEASURE_KINDS, MeasureKind
from xlsemibound.words import amount


class Setting(Enum):
    """What a fact sets if it is no constraint: which components there are, or how many losses."""

    MIN = auto()
    MAX = auto()
    MODE = auto()
    SHAPE = auto()
    TAIL_ALPHA = auto()
    FAMILY = auto()
    COMPONENT_MIN = auto()
    COMPONENT_MAX = auto()
    COUNT = auto()
    COUNT_VARIANCE = auto()
    CONTAGION = auto()


COUNT_SETTINGS = (Setting.COUNT, Setting.COUNT_VARIANCE, Setting.CONTAGION)


class At(NamedTuple):
    """What a fact takes in `at`, and the check that refuses a bad one."""

    word: str
    check: Callable[[float], None]


@dataclass(frozen=True)
class FactKind:
    """All that is known of one kind of fact."""

    name: str
    help: str
    constraints: Callable[[StatedRow, Known], list[FactCondition]] | None = None
    setting: Setting | None = None
    needs: frozenset[Literal["mean", "sd"]] = frozenset()
    """What must be exact for its constraints to be linear. If it is not, the solver searches over it."""
    synonyms: tuple[str, ...] = ()
    at: At | None = None
    sign: Literal["any", "not negative", "positive"] = "any"
    ranged: bool = True
    """Whether it may be a range."""
    is_loss: bool = False
    """Whether its value is a place on the axis of losses."""
    measured: bool = False
    """Whether it is the measure of the same name, with the same terms."""
    yearly: str = ""
    """If it is a sum over the losses of a year: the measure that is summed, whose terms it takes."""
    moment: Moment | None = None
    level: Level | None = None
    """If its value is a quantile of the loss: at what level."""
    as_sd: Callable[[float], float] | None = None
    """If it measures spread: an sd of about that size."""
    family: type[SmoothFamily] | None = None
    if_too_high: str = ""
    if_too_low: str = ""
    """The usual mistake behind an impossible value."""

    def __post_init__(self) -> None:
        if (self.constraints is None) == (self.setting is None):
            raise TypeError(f"The fact '{self.name}' must state either constraints or a setting.")
        if "sd" in self.needs and "mean" not in self.needs:
            raise TypeError(f"The fact '{self.name}' needs the sd, so it needs the mean too.")


class LossShape(Enum):
    """The values of the fact 'shape'."""

    UNIMODAL = "unimodal"
    SYMMETRIC = "symmetric"
    DECREASING = "decreasing"
    CONVEX = "convex"
    MIXED_EXPONENTIAL = "mixed exponential"

    @property
    def is_tail(self) -> bool:
        """Whether it holds above a threshold, in `at`."""
        return self not in (LossShape.UNIMODAL, LossShape.SYMMETRIC)


_MEAN: frozenset[Literal["mean", "sd"]] = frozenset({"mean"})
_MEAN_AND_SD: frozenset[Literal["mean", "sd"]] = frozenset({"mean", "sd"})
_SKEW_P = "For a listing, use SKEW.P."


def _measured(measure: MeasureKind) -> FactKind:
    return FactKind(measure.name, measure.help, of_measure, synonyms=measure.synonyms, measured=True)


def _raw(name: str, order: int | None) -> FactKind:
    return replace(_measured(MEASURE_KINDS[name]), constraints=of_moment, moment=Moment(order, "raw"))


def _spread(name: str, root: bool, excel: str) -> FactKind:
    measure = MEASURE_KINDS[name]
    return FactKind(
        name,
        measure.help,
        of_moment,
        needs=_MEAN,
        synonyms=measure.synonyms,
        sign="not negative",
        moment=Moment(2, "central", root),
        as_sd=float if root else math.sqrt,
        if_too_high=f"For a listing, use {excel}.",
    )


def _quantile(
    name: str, help: str, level: Level, synonyms: tuple[str, ...] = (), at: At | None = None
) -> FactKind:
    return FactKind(
        name, help, partial(of_quantile, level), synonyms=synonyms, at=at, is_loss=True, level=level
    )


def _check_period(years: float) -> None:
    if not 1 < years < math.inf:
        raise InputError(f"A return period, in 'at', is a number of years above 1, not {amount(years)}.")


def _check_threshold(loss: float) -> None:
    if not 0 < loss < math.inf:
        raise InputError(f"A Pareto tail starts at a loss above 0, in 'at', not at {amount(loss)}.")


def _level_of_period(fact: StatedRow, count: ClaimCount | None) -> float:
    """P(largest > x) = 1 - G(1 - P(X > x)), with G the count's generating function, inverted."""
    if count is None:
        raise fact.refusal("'return period' needs 'claim count', the expected losses in a year.")
    if count.low < count.high:
        raise fact.refusal("'return period' needs one 'claim count', not a range.")
    assert fact.at is not None
    level = 1 - count.exceedance_at(1 / fact.at)
    if not 0 < level < 1:
        reason = "a year with any loss at all is rarer" if level <= 0 else "it is too remote to work with"
        raise fact.refusal(
            f"A return period of {amount(fact.at)} years says nothing beside a 'claim count' of "
            f"{amount(count.low)}: {reason}. Correct the count, or leave this row out."
        )
    return level


def _only_for_exposure(fact: StatedRow, known: Known) -> list[FactCondition]:
    raise fact.refusal(
        f"'{fact.name}' describes the destruction ratio of a risk profile, so only exposure rating can "
        "use it. Give it to SEMIBOUND_EXPOSURE or as a profile's facts; elsewhere state points of the "
        "scale as 'ler'."
    )


_RECORDS = (
    FactKind(
        "min",
        "The least possible loss: 0 unless stated. -inf removes it.",
        setting=Setting.MIN,
        synonyms=("minimum",),
        ranged=False,
        is_loss=True,
    ),
    FactKind(
        "max",
        "The largest possible loss: none unless stated.",
        setting=Setting.MAX,
        synonyms=("maximum", "maximum possible loss"),
        ranged=False,
        is_loss=True,
    ),
    # Every expectation, and every ratio that is a pure number, can be stated as well as bounded.
    *(
        _measured(measure)
        for measure in MEASURE_KINDS.values()
        if isinstance(measure.form, Expectation)
        or (isinstance(measure.form, Ratio) and not measure.form.conditional)
    ),
    _raw("mean", 1),
    _raw("moment", None),
    _spread("sd", root=True, excel="STDEV.P"),
    _spread("variance", root=False, excel="VAR.P"),
    FactKind(
        "cv",
        "The sd over the mean.",
        of_moment,
        needs=_MEAN,
        synonyms=("coefficient of variation",),
        sign="not negative",
        moment=Moment(2, "over the mean", root=True),
    ),
    FactKind(
        "skewness",
        "The population skewness, as SKEW.P gives.",
        of_moment,
        needs=_MEAN_AND_SD,
        synonyms=("skew", "skew.p", "coefficient of skewness"),
        moment=Moment(3, "standardised"),
        if_too_high=_SKEW_P,
        if_too_low=_SKEW_P,
    ),
    FactKind(
        "raw kurtosis",
        "The kurtosis that is 3 for a normal.",
        of_moment,
        needs=_MEAN_AND_SD,
        moment=Moment(4, "standardised"),
        if_too_low="Excel's KURT gives the excess kurtosis.",
    ),
    FactKind(
        "excess kurtosis",
        "The kurtosis that is 0 for a normal.",
        of_moment,
        needs=_MEAN_AND_SD,
        moment=Moment(4, "standardised", less=3.0),
    ),
    FactKind(
        "central moment",
        "The mean of (X - mean) to the power at, a whole number up to 8.",
        of_moment,
        needs=_MEAN,
        at=At("order", check_order),
        moment=Moment(None, "central"),
    ),
    FactKind(
        "mean absolute deviation",
        "The mean of |X - mean|.",
        lambda fact, known: expectation(fact, payoffs.absolute_deviation(known.mean)),
        needs=_MEAN,
        synonyms=("avedev",),
        as_sd=float,
    ),
    _quantile(
        "quantile",
        "The value at risk of X at the level in at.",
        lambda fact, count: fact.at or 0.0,
        synonyms=("value at risk", "percentile"),
        at=At("level", check_level),
    ),
    _quantile("median", "The quantile at 50%.", lambda fact, count: 0.5),
    FactKind("mode", "One peak, here. A point mass there is allowed.", setting=Setting.MODE, is_loss=True),
    FactKind(
        "shape",
        "unimodal or symmetric, of the whole loss; or decreasing, convex or mixed exponential, above at.",
        setting=Setting.SHAPE,
    ),
    FactKind(
        "tail alpha",
        "Above at, the local Pareto alpha stays in this range. A high of inf means no heavier than.",
        setting=Setting.TAIL_ALPHA,
        synonyms=("pareto alpha",),
        at=At("threshold", _check_threshold),
        sign="not negative",
    ),
    *(
        FactKind(
            family.name,
            family.help,
            setting=Setting.FAMILY,
            synonyms=family.synonyms,
            sign="positive",
            ranged=False,
            family=family,
        )
        for family in FAMILIES
    ),
    FactKind(
        "component min",
        "The least mean of a smooth component, or free end of a smoothed uniform.",
        setting=Setting.COMPONENT_MIN,
        synonyms=("component minimum",),
        ranged=False,
        is_loss=True,
    ),
    FactKind(
        "component max",
        "The largest mean of a smooth component, or free end of a smoothed uniform.",
        setting=Setting.COMPONENT_MAX,
        synonyms=("component maximum",),
        ranged=False,
        is_loss=True,
    ),
    FactKind(
        "claim count",
        "The expected number in a year of the losses that the other facts describe. It may be a range.",
        setting=Setting.COUNT,
        synonyms=("expected claim count", "expected claims", "claims per year", "annual claim count"),
        sign="positive",
    ),
    FactKind(
        "claim count variance",
        "Blank: Poisson. Above the count's mean: negative binomial. Below it: binomial.",
        setting=Setting.COUNT_VARIANCE,
        synonyms=("count variance", "variance of claim count"),
        sign="not negative",
        ranged=False,
    ),
    FactKind(
        "contagion",
        "How much the claim rate varies by year: a count of mean n has the variance n + contagion x n^2.",
        setting=Setting.CONTAGION,
        sign="not negative",
        ranged=False,
    ),
    FactKind(
        "frequency",
        "The expected number of losses a year above at. It may be a range.",
        of_year,
        synonyms=("annual frequency", "excess frequency"),
        sign="not negative",
        yearly="prob above",
    ),
    FactKind(
        "annual cost",
        "The expected loss a year to the layer cap xs at, before annual terms. It may be a range.",
        of_year,
        sign="not negative",
        yearly="layer",
    ),
    FactKind(
        "swiss re curve",
        "For exposure rating: the destruction ratio follows the MBBEFD curve of this c. With a high, its "
        "first-loss scale lies between the two.",
        _only_for_exposure,
        synonyms=("swiss re c", "mbbefd", "mbbefd c"),
        sign="not negative",
    ),
    _quantile(
        "return period",
        "The loss that the year's largest exceeds once in at years. It needs claim count.",
        _level_of_period,
        synonyms=("oep", "return period loss"),
        at=At("number of years", _check_period),
    ),
)
FACT_KINDS = {record.name: record for record in _RECORDS}
CUSTOM_FACT = _measured(CUSTOM_MEASURE)
