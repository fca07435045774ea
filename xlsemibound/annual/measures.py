"""What can be asked about a year: a record for each measure, and a measure with its terms."""

from __future__ import annotations

import difflib
import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from xlsemibound import clock
from xlsemibound.annual.frequency import count_of
from xlsemibound.annual.kinds import YEAR_TERMS, AnnualKind
from xlsemibound.annual.largest import largest_at_risk
from xlsemibound.annual.loaded_laws import sd_bounds
from xlsemibound.annual.years import LayerYear, times
from xlsemibound.errors import InputError
from xlsemibound.model.bound import Bounds
from xlsemibound.model.cautions import cautions, refuse_other_unit
from xlsemibound.model.checks import as_number, check_level
from xlsemibound.model.facts import Facts
from xlsemibound.model.layer import Layer
from xlsemibound.model.measures import Measure
from xlsemibound.model.options import Options
from xlsemibound.model.ratio_terms import refuse_ratio_terms
from xlsemibound.model.truncated import refuse_listed_count, refuse_uncounted
from xlsemibound.piecewise import Piecewise
from xlsemibound.solver import remembered
from xlsemibound.words import amount, listed, normalise, percent

COST = AnnualKind(
    "annual cost",
    "The expected recovery in a year.",
    "the expected annual recovery from {cover}",
    lambda year, _: year.cost(),
    synonyms=("annual loss", "expected annual cost", "expected annual loss"),
)
PREMIUM = AnnualKind(
    "annual premium",
    "The up-front premium that, with reinstatement premiums, pays for the annual cost.",
    "the up-front premium for {cover}",
    lambda year, _: year.premium(),
    needs=("reinstatements", "rate"),
)
REINSTATEMENT_SHARE = AnnualKind(
    "reinstatement premium",
    "The expected reinstatement premium in a year, as a share of the up-front premium.",
    "the expected reinstatement premium, as a share of the up-front premium, for {cover}",
    lambda year, _: year.reinstatement_share(),
    needs=("reinstatements", "rate"),
    is_amount=False,
    span=lambda _: (0.0, math.inf),
)
ROUGH_SHARE = replace(REINSTATEMENT_SHARE, bounds=lambda year, _: year.rough_reinstatement_share())
CHANCE = AnnualKind(
    "chance of a loss",
    "The chance that a year brings any recovery.",
    "the chance of a recovery from {cover}",
    lambda year, _: year.chance_of_a_loss(),
    is_amount=False,
    span=lambda _: (0.0, 1.0),
)
ANNUAL_KINDS = (
    COST,
    PREMIUM,
    REINSTATEMENT_SHARE,
    AnnualKind(
        "annual sd",
        "The standard deviation of the year's recovery.",
        "the standard deviation of the annual recovery from {cover}",
        lambda year, _: sd_bounds(year),
        synonyms=("annual standard deviation",),
    ),
    AnnualKind(
        "annual at risk",
        "The value at risk of the year's recovery, at level.",
        "the value at risk at {level} of the annual recovery from {cover}",
        LayerYear.at_risk,
        YEAR_TERMS,
        needs=("level",),
        synonyms=("annual var", "annual value at risk", "annual quantile"),
    ),
    AnnualKind(
        "annual tvar",
        "The TVaR of the year's recovery, at level.",
        "the TVaR at {level} of the annual recovery from {cover}",
        LayerYear.tvar,
        YEAR_TERMS,
        needs=("level",),
        synonyms=("annual cte", "annual cvar", "annual expected shortfall"),
    ),
    replace(
        CHANCE,
        name="largest above",
        help="The chance that the year's largest loss is above at.",
        words="the chance that the year's largest loss is above {at}",
        terms=("at", "trend"),
        needs=("at",),
        per_loss=lambda layer, _: Measure("prob above", layer.attachment),
    ),
    AnnualKind(
        "largest at risk",
        "The quantile of the year's largest loss, at level.",
        "the quantile at {level} of the year's largest loss",
        largest_at_risk,
        ("level", "trend"),
        needs=("level",),
        synonyms=("largest quantile", "largest value at risk"),
        span=lambda _: (-math.inf, math.inf),
        per_loss=lambda _, level: Measure("value at risk", level),
    ),
    CHANCE,
)
_SPELLINGS = {word: kind for kind in ANNUAL_KINDS for word in (kind.name, *kind.synonyms)}
_HINTS = {"rate": " Write 100% for a full premium, or 0 if they are free.", "level": " Write it as 99%."}


@remembered(64)
def _payout_kind(function: Piecewise) -> AnnualKind:
    return AnnualKind(
        "annual payout",
        "The expectation of a payout of the year's total.",
        "the expected payout on the year's total from {cover}",
        lambda year, _: year.payout(function),
        span=lambda _: (-math.inf, math.inf),
    )


def annual_name(text: str) -> str:
    """The name of the annual measure that `text` spells."""
    if not isinstance(text, str):
        raise InputError(
            "An annual measure is a name, such as 'annual cost', or a payout of the year's total."
        )
    if (name := normalise(text)) in _SPELLINGS:
        return _SPELLINGS[name].name
    near = difflib.get_close_matches(name[:60], _SPELLINGS, 1, 0.8)
    known = listed(f"'{kind.name}'" for kind in ANNUAL_KINDS)
    advice = f"Did you mean '{near[0]}'?" if near else f"They are {known}."
    raise InputError(f"'{text[:60]}' is not an annual measure. {advice}")


@dataclass(frozen=True)
class AnnualMeasure:
    """A measure of one layer's year. For the largest loss, the layer holds only the threshold."""

    kind: AnnualKind
    layer: Layer
    level: float = 0.0
    trend: float | None = None

    @classmethod
    def of(cls, measure: str | Piecewise, **terms: Any) -> AnnualMeasure:
        """From a name, or a payout of the year's total, and any of `YEAR_TERMS`. Each is checked."""
        kind = _payout_kind(measure) if isinstance(measure, Piecewise) else _SPELLINGS[annual_name(measure)]
        given = {term: value for term, value in terms.items() if value is not None}
        given |= {term: as_number(value, term) for term, value in given.items() if term != "rate"}
        for term in given:
            if term not in kind.terms:
                raise InputError(f"'{kind.name}' has no use for '{term}': leave it blank.")
        if given.get("reinstatements") == 0 and "rate" in kind.needs:
            given.setdefault("rate", 0.0)  # none can be charged
        for term in kind.needs:
            if term not in given:
                raise InputError(f"'{kind.name}' needs a value for '{term}'.{_HINTS.get(term, '')}")
        if "level" in given:
            check_level(given["level"])
        trend = Measure("mean", trend=given.pop("trend", None)).trend
        level, attachment, width = given.pop("level", 0.0), given.pop("at", 0.0), given.pop("width", None)
        return cls(kind, Layer(width, attachment, **given), level, trend)

    @property
    def name(self) -> str:
        return self.kind.name

    @property
    def per_loss(self) -> Measure:
        """The nearest question about one loss, whose cautions are this one's too."""
        near = self.kind.per_loss(self.layer, self.level)
        return Measure(near.name, near.at, near.cap, near.coinsurance, self.trend)

    def describe(self) -> str:
        """The question in words."""
        words = self.kind.words.format(
            cover=self.layer.describe(), level=percent(self.level), at=amount(self.layer.attachment, 10)
        )
        return f"{words}, after a trend of {percent(self.trend)}" if self.trend else words


def check_year(facts: Facts, layer: Layer, per_loss: Measure) -> None:
    """Refuse facts with no count of the losses that matter, and terms that are plainly in other units."""
    if not facts.is_yearly:
        count_of(facts)
    refuse_ratio_terms(layer, facts)
    refuse_other_unit(facts, per_loss)
    refuse_uncounted(facts, per_loss)
    refuse_listed_count(facts)


def annual_bounds(facts: Facts, measure: AnnualMeasure, options: Options) -> Bounds:
    """Both sides of one measure, with the cautions on it."""
    kind, layer = measure.kind, measure.layer
    check_year(facts, layer, measure.per_loss)
    shared = times(layer.placed if kind.is_amount else 1.0)
    with clock.limit(options.seconds, 2), np.errstate(all="ignore"):
        try:
            found = _before_share(facts, replace(measure, layer=replace(layer, share=None, name="")), options)
        except clock.OutOfTimeError:
            least, most = kind.span(layer)  # the error's own bracket is that of some per-loss bound
        else:
            if not clock.expired():
                return found.mapped(shared).cautioned(*cautions(facts, measure.per_loss, annual=True))
            least, most = found.lower.value, found.upper.value
        raise clock.out_of_time((shared(least), shared(most)))


@remembered(256)
def _before_share(facts: Facts, measure: AnnualMeasure, options: Options) -> Bounds:
    clock.check()
    return measure.kind.bounds(LayerYear(facts, measure.layer, measure.trend, options), measure.level)
