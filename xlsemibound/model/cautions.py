"""Why a right answer may be to the wrong question.

Each caution is read off the facts themselves where it can be, so that it holds however they arrived: from a
listing, through a sheet, or in a saved file.
"""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import pairwise

from xlsemibound.errors import InputError
from xlsemibound.model.facts import Fact, Facts
from xlsemibound.model.forms import Expectation, Quantile, TailMean
from xlsemibound.model.measures import Measure
from xlsemibound.model.origin import NEAR_THRESHOLD
from xlsemibound.words import amount, percent

# A mistaken unit is out by 1,000 or more, and a real layer seldom starts at ten times the largest claim.
_BEYOND_CLAIMS, _BEYOND_KNOTS, _BEYOND_SPREAD, _BELOW_MEAN = 10, 100, 500, 1000
_LIKE_A_FACTOR = 0.9


def cautions(facts: Facts, measure: Measure, *, annual: bool = False) -> tuple[str, ...]:
    """Sentences to read beside a bound on `measure` under `facts`: the question's, then the listing's.

    A clean listing and a sensible question have none. `annual` says that the bound is on a year.
    """
    return cautions_on_all(facts, (measure,), annual=annual)


def cautions_on_all(facts: Facts, measures: Sequence[Measure], *, annual: bool = False) -> tuple[str, ...]:
    """The cautions on a table of `measures` under `facts`. Each kind is said once, of its first row."""
    asked = [each for measure in measures for each in (measure, measure.base) if each]
    said = []
    for check in _CHECKS:
        if found := [sentence for measure in asked if (sentence := check(facts, measure))]:
            more = len(set(found)) - 1
            said.append(f"{found[0]} The same goes for {more:,} more." if more else found[0])
    return (*said, *(() if annual else _open_count(facts)), *facts.origin.cautions)


def refuse_other_unit(facts: Facts, measure: Measure) -> None:
    """Refuse terms that plainly are not in the thousands or millions that the losses are stated in."""
    unit, record = facts.origin.unit, measure.record
    if unit is None or not (record.is_policy or record.at_is in ("deductible", "limit", "threshold")):
        return
    at, cap, _ = measure.terms
    term, (size, what, times) = at or (cap if cap < math.inf else 0.0), _reach(facts)
    if term > times * size > 0:
        raise InputError(
            f'The losses are in {unit.name} ("{unit.said}"), and {amount(term, 10)} is far beyond {what}, '
            f"{amount(size)}. Write the terms in that unit too: {amount(term / unit.scale, 10)}."
        )


def _empty_cover(facts: Facts, measure: Measure) -> str:
    record, (at, cap, share) = measure.record, measure.terms
    if not record.is_policy:
        return ""
    if cap == 0:
        return "The cap is 0, so nothing is paid. For no cap, leave it blank."
    if cap == at and record.cap_is == "top":
        return (
            f"The cap equals the deductible, so nothing is paid. For {amount(at, 10)} xs {amount(at, 10)}, "
            "use the measure 'layer', whose cap is the width."
        )
    return "" if share else "The coinsurance is 0, so nothing is paid. It is the insurer's share of the loss."


def _trend_as_factor(facts: Facts, measure: Measure) -> str:
    trend = measure.trend or 0.0
    if trend < _LIKE_A_FACTOR:
        return ""
    meant = f"a factor of {amount(trend)} was meant, give {percent(trend - 1)}"
    if trend >= 2:
        meant = f"{amount(trend)}% was meant, give {amount(trend / 100)}"
    return f"A trend of {percent(trend)} multiplies every loss by {amount(1 + trend)}. If {meant}."


def _other_units(facts: Facts, measure: Measure) -> str:
    if measure.record.at_is in ("level", "order"):
        return ""
    at, cap, _ = measure.terms
    size, what, times = _reach(facts)
    if at > times * size > 0:
        return (
            f"The {measure.record.at_is} of {amount(at)} is far beyond {what}, {amount(size)}. "
            "Check that the terms and the losses are in the same units."
        )
    if not measure.record.is_policy or facts.min < 0:
        return ""
    typical = facts.exact_mean or facts.min or min(_knots(facts), default=0.0)
    top = at + cap if measure.record.cap_is == "width" else cap
    if 0 < top * _BELOW_MEAN < typical and cap > 0:
        return (
            f"The cover ends at {amount(top)}, far below losses of about {amount(typical)}. "
            "Check that the terms and the losses are in the same units."
        )
    if 0 < at < min(1.0, typical / _BELOW_MEAN):
        return (
            f"The {measure.record.at_is} is the amount {amount(at)}, in the units of the losses. "
            f"If {percent(at)} of an insured value was meant, give that as an amount."
        )
    return ""


def _reach(facts: Facts) -> tuple[float, str, float]:
    """The size of a large loss, its name, and how many times that a real term could be."""
    if facts.origin.largest is not None:
        return facts.origin.largest, "the largest claim", _BEYOND_CLAIMS * (10 if facts.tail else 1)
    return (facts.max, "the max", _BEYOND_CLAIMS) if facts.max < math.inf else _stated_reach(facts)


@lru_cache(maxsize=16)
def _stated_reach(facts: Facts) -> tuple[float, str, float]:
    mean = max((abs(fact.high) for fact in facts if fact.is_mean), default=0.0)
    sd = max((fact.record.as_sd(fact.high) for fact in facts if fact.record.as_sd), default=3 * mean)
    knot = max(_knots(facts), default=0.0)
    if _BEYOND_KNOTS * knot > _BEYOND_SPREAD * (mean + sd):
        return knot, "the largest amount among the facts", _BEYOND_KNOTS
    return mean, "the mean loss", _BEYOND_SPREAD * (1 + sd / mean) if mean else math.inf


@lru_cache(maxsize=16)
def _knots(facts: Facts) -> list[float]:
    """The losses above 0 that the facts speak of."""
    places = [knot for fact in facts if not fact.order for knot in fact.knots]
    places += [fact.high for fact in facts if fact.record.level]
    return [place for place in places if 0 < place < math.inf]


def _below_threshold(facts: Facts, measure: Measure) -> str:
    origin, record, at = facts.origin, measure.record, measure.terms.at
    # A typed min is often just the least possible loss, and then a cover from the ground up is no mistake.
    if not (record.is_policy or (record.at_is == "deductible" and at)) or not (at or origin.from_claims):
        return ""
    growth, smallest = 1 + (measure.trend or 0.0), origin.threshold or 0.0
    if 0 <= at < facts.min * growth * (1 - 1e-12):
        name, start = "min", facts.min
    elif 0 <= at < NEAR_THRESHOLD * smallest * growth:
        name, start = "smallest claim", smallest
    else:
        return ""
    moved = f" ({amount(start * growth)} after trend)" if measure.trend else ""
    return (
        f"The {record.at_is} of {amount(at)} is below the {name}, {amount(start)}{moved}. If that is a "
        "reporting threshold, smaller claims that would reach this cover were never listed, and their cost "
        "is missing."
    )


def _open_count(facts: Facts) -> tuple[str, ...]:
    if not (facts.is_yearly and facts.count and facts.count.low < facts.count.high):
        return ()
    return (
        f"These facts are about a year, of {amount(facts.count.low, 3)} to {amount(facts.count.high, 3)} "
        f"losses above {amount(facts.min, 10)}. Bounds per loss hold for any such number, and may be wider "
        "than they need be. For narrower ones, take facts from the listing without its years.",
    )


def _acts_as_maximum(facts: Facts, measure: Measure) -> str:
    end, fact = _implied_maximum(facts)
    if fact is None or not _looks_beyond(measure, end):
        return ""
    return (
        f"The fact '{fact.label()}' allows no loss above {amount(end)}, and so acts as a maximum. If that is "
        "only because the largest claim so far is smaller, leave that row out."
    )


@lru_cache(maxsize=16)
def _implied_maximum(facts: Facts) -> tuple[float, Fact | None]:
    """The least amount, below any max, above which some fact leaves no probability; and that fact."""
    found = [(end, fact) for fact in facts if (end := _end_of_losses(fact, facts)) < facts.max]
    return min(reversed(found), key=lambda pair: pair[0], default=(math.inf, None))


def _end_of_losses(fact: Fact, facts: Facts) -> float:
    """The amount above which this fact leaves no probability, or infinity."""
    if fact.measure is None or fact.order or (fact.high != 0 and fact.low not in (1, facts.exact_mean)):
        return math.inf
    payoff = fact.measure.payoff()
    if not payoff.knots or payoff.degree > 1:
        return math.inf
    knot, first, last = payoff.knots[0], payoff.pieces[0], payoff.pieces[-1]
    nothing_above = fact.high == 0 and not any(first) and any(last)
    all_below = fact.low == 1 and first == (1.0,) and not any(last)
    whole_mean = fact.low == facts.exact_mean and first == (0.0, 1.0) and last == (knot,)
    plain = isinstance(fact.measure.form, Expectation)
    return knot if plain and (nothing_above or all_below or whole_mean) else math.inf


def _looks_beyond(measure: Measure, end: float) -> bool:
    """Whether the measure is about losses above `end`, as a layer there or a TVaR is."""
    payoff = measure.payoff()
    if not payoff.knots:
        return isinstance(measure.form, Quantile | TailMean)
    return payoff.knots[0] >= end or payoff.knots[-1] > end or len(payoff.pieces[-1]) > 1


def _idle_shape(facts: Facts, measure: Measure) -> str:
    """If no fact looks past its threshold, a shape can put the tail just above it or ever further out."""
    if facts.tail is None or facts.max < math.inf or not isinstance(measure.form, Expectation):
        return ""
    start, shape = facts.tail.start, next((fact.shape for fact in facts if fact.is_tail), None)
    payoff = measure.payoff()
    rises = all(before <= after for before, after in pairwise([*payoff.values, payoff.pieces[-1][0]]))
    if not (
        shape and payoff.degree <= 1 and len(payoff.pieces[-1]) == 1 and rises and _all_end_by(facts, start)
    ):
        return ""
    return (
        f"The shape '{shape}' starts at {amount(start)}, and no fact says anything of losses above that, so "
        "it changes neither bound on a limited cover. Start it below the last knot, or give a 'tail alpha'."
    )


@lru_cache(maxsize=16)
def _all_end_by(facts: Facts, loss: float) -> bool:
    """Whether no fact tells one loss above `loss` from another."""

    def ends(fact: Fact) -> bool:
        if fact.record.level:
            return fact.high <= loss
        if measure := fact.measure or fact.summed:
            return all(part.is_level_above(loss) for part in measure.parts())
        return fact.record.setting is not None

    return all(map(ends, facts))


_CHECKS: tuple[Callable[[Facts, Measure], str], ...] = (
    _empty_cover,
    _trend_as_factor,
    _other_units,
    _below_threshold,
    _acts_as_maximum,
    _idle_shape,
)
