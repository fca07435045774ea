"""Facts that are not linear until a mean, an sd or a mode is fixed: a parametric search over those."""

import math
from contextlib import suppress
from functools import partial
from typing import assert_never

from xlsemibound.clock import OutOfTimeError
from xlsemibound.errors import InputError, UnsettledError
from xlsemibound.model.fact_kinds import LossShape
from xlsemibound.model.facts import Facts
from xlsemibound.model.forms import Quantile, Spread, TailMean
from xlsemibound.model.measures import Measure
from xlsemibound.piecewise import power
from xlsemibound.solver.program.expectation import Job, unsettled
from xlsemibound.solver.search.axes import amount_at, loss_interval, mean_interval
from xlsemibound.solver.search.branch import BranchAndBound
from xlsemibound.solver.search.forms import ceiling_of, needs_search, subproblem_for
from xlsemibound.solver.search.interval import Interval, unfinished
from xlsemibound.solver.search.maximise import maximise
from xlsemibound.solver.search.proof import SearchProof
from xlsemibound.solver.search.quantiles import paid_on
from xlsemibound.solver.search.regions import Parameter, Region, can_relax
from xlsemibound.solver.search.scheduler import Answer, Task, restated, solved, without_bracket
from xlsemibound.solver.search.subproblem import Aim, outer_bound
from xlsemibound.solver.tolerances import TOLERANCES
from xlsemibound.words import listed


def unknowns(facts: Facts) -> list[Parameter]:
    """What must be searched over, outermost first."""
    needed, result = {need for row in facts.rows for need in row.record.needs}, []
    if facts.exact_mean is None and (facts.symmetric or Parameter.MEAN.value in needed):
        result.append(Parameter.MEAN)
    if Parameter.SD.value in needed and not any(row.exact and row.order == 2 for row in facts.rows):
        result.append(Parameter.SD)
    if facts.mode is not None and facts.mode[0] < facts.mode[1] and not facts.symmetric:
        result.append(Parameter.MODE)
    return result


def is_searched(facts: Facts, measure: Measure) -> bool:
    """Whether a bound takes many programmes, so is slow and has a numerical gap."""
    return bool(unknowns(facts)) or needs_search(measure.form, facts.exact_mean is not None)


def question(facts: Facts, measure: Measure, sign: int) -> Task[Answer]:
    """Any bound."""
    search = _search(facts, measure, sign, Aim(TOLERANCES.search_gap))
    if not isinstance(measure.form, Quantile):
        return (yield from search)
    return paid_on((yield from restated(search, partial(amount_at, measure.payoff()))), measure, sign)


def question_held(facts: Facts, measure: Measure, sign: int, found: Answer) -> Task[Answer]:
    """The bound at the point where a search of nearly the same facts `found` its answer."""
    for name, value in found.held:
        facts = Facts(Parameter(name).fixed(facts, value))
    subproblem = yield from subproblem_for(facts, facts, facts, measure, sign)
    if subproblem.axis and found.threshold is None:
        raise unfinished()
    held = yield from subproblem.settle(facts, found.threshold, found.near)
    return paid_on(held, measure, sign) if isinstance(measure.form, Quantile) else held


def _search(facts: Facts, measure: Measure, sign: int, aim: Aim) -> Task[Answer]:
    """Branch and bound over all that is open. A parameter that has no relaxation is sampled, outermost."""
    axes = {}
    for parameter in unknowns(facts):
        interval = yield from _interval(facts, parameter, measure)
        if interval.is_one_value():
            return (yield from _search_at(facts, parameter, interval.low, measure, sign, aim))
        # Beside a fact about the spread, a bound on the spread is flat along the mean, and slow to prove.
        spread = parameter is Parameter.MEAN and isinstance(measure.form, Spread)
        finite = parameter is Parameter.MODE or math.isfinite(interval.high - interval.low)
        if spread or not (finite and can_relax(facts, parameter)):
            return (yield from _sampled(facts, parameter, interval, measure, sign, aim))
        axes[parameter] = interval
    linear = _linear(facts, *axes)
    subproblem = yield from subproblem_for(facts, linear, _typical(facts, axes), measure, sign)
    if not axes and subproblem.axis is None:
        return (yield from subproblem.settle(facts, None, None))
    ceiling = ceiling_of(measure, sign)
    if isinstance(measure.form, TailMean) and sign < 0:
        # A TVaR is at least the mean.
        with suppress(UnsettledError):
            ceiling = min(ceiling, (yield from outer_bound(Job(linear, measure.payoff(), sign)))[0])
    search = BranchAndBound(SearchProof(Region(facts, axes), subproblem, aim, ceiling))
    try:
        return (yield from search.run())
    except UnsettledError as error:
        if isinstance(error, OutOfTimeError) or not axes or _too_deep(facts, measure):
            raise
        proved = max(sign * end for end in error.bracket) if error.bracket else None
    # Facts may fit at single values alone, which no cut hits. Sampling follows how nearly they fit.
    parameter, interval = next(iter(axes.items()))
    interval = interval._replace(marks={*interval.marks, *(point[0] for point in search.unresolved)})
    found = yield from _sampled(facts, parameter, interval, measure, sign, aim)
    if proved is None or math.isinf(found.value):
        return found
    # Sampling has not ruled out the boxes that were left, so they stay in the gap.
    gap = max(found.gap, proved - sign * found.value)
    if gap > TOLERANCES.wider_margins[-1] * found.size:
        raise unsettled(found.value, sign * proved)
    return found._replace(gap=gap)


def _search_at(
    facts: Facts, parameter: Parameter, value: float, measure: Measure, sign: int, aim: Aim
) -> Task[Answer]:
    found = yield from _search(Facts(parameter.fixed(facts, value)), measure, sign, aim)
    return found._replace(held=((parameter.value, value), *found.held))


def _too_deep(facts: Facts, measure: Measure) -> bool:
    """Whether sampling one parameter would leave two searches inside it."""
    return len(unknowns(facts)) + needs_search(measure.form, mean_known=True) > 2


def _sampled(
    facts: Facts, parameter: Parameter, interval: Interval, measure: Measure, sign: int, aim: Aim
) -> Task[Answer]:
    open_ones = unknowns(facts)
    if _too_deep(facts, measure):
        raise InputError(
            f"'{measure.name}' cannot be bounded sharply while the {listed(p.value for p in open_ones)} are "
            "all left open. Give one of them exactly."
        )

    def peak(asked: Measure, along: Interval) -> Task[tuple[float, Answer]]:
        inner = Aim(TOLERANCES.nested_search_gap)

        def fixed(value: float) -> Task[Answer]:
            return _search_at(facts, parameter, value, asked, sign, inner)

        return maximise(fixed, along, sign, aim.accuracy, ceiling_of(asked, sign))

    _, found = yield from peak(measure, interval)
    if isinstance(measure.form, TailMean) and _on_a_flat(found, measure, sign):
        # A flat amount hides where the tail is lightest or heaviest, and the loss's own quantile shows it.
        try:
            place, _ = yield from peak(Measure("value at risk", measure.probability), interval)
        except UnsettledError as error:
            raise without_bracket(error) from None
        _, found = yield from peak(measure, interval._replace(marks={*interval.marks, place}))
    return found


def _on_a_flat(found: Answer, measure: Measure, sign: int) -> bool:
    flats = [piece[0] for piece in measure.payoff().pieces if len(piece) == 1]
    near = any(abs(found.value - flat) <= TOLERANCES.promised_search_gap * found.size for flat in flats)
    return near and sign * found.value < ceiling_of(measure, sign)


def _linear(facts: Facts, *parameters: Parameter) -> Facts:
    """The facts less those that need these parameters, or any other search: a relaxation of them."""
    if not parameters:
        return facts
    open_mode = facts.mode is None or facts.mode[0] < facts.mode[1]
    return Facts(
        row
        for row in facts.rows
        if not any(parameter.needed_by(row) for parameter in parameters)
        and not (open_mode and Parameter.MODE.stated_by(row))
        and row.shape != LossShape.SYMMETRIC.value
    )


def _typical(facts: Facts, axes: dict[Parameter, Interval]) -> Facts:
    """The facts with any open mean or sd in the middle of its range, and without an open mode."""
    for parameter, interval in axes.items():
        if parameter is Parameter.MODE:
            facts = Facts(row for row in facts.rows if not parameter.stated_by(row))
        else:
            facts = Facts(parameter.fixed(facts, interval.centre))
    return facts


def _interval(facts: Facts, parameter: Parameter, measure: Measure) -> Task[Interval]:
    match parameter:
        case Parameter.MODE:
            return _mode_interval(facts, measure)
        case Parameter.MEAN:
            return (yield from _mean_interval(facts, measure))
        case Parameter.SD:
            return (yield from _sd_interval(facts))
        case _:
            assert_never(parameter)


def _mode_interval(facts: Facts, measure: Measure) -> Interval:
    assert facts.mode is not None
    interval = loss_interval(_linear(facts, *unknowns(facts)), *measure.parts())
    if facts.exact_mean is None and (sds := _stated_sds(facts)):
        interval = interval._replace(unit=min(sds))
    low, high = max(interval.low, facts.mode[0]), min(interval.high, facts.mode[1])
    if low > high:
        low = high = facts.mode[0]
    return interval._replace(low=low, high=high)


def _stated_sds(facts: Facts) -> list[float]:
    return [row.record.as_sd(row.high) for row in facts.rows if row.record.as_sd and 0 < row.high < math.inf]


def _mean_interval(facts: Facts, measure: Measure) -> Task[Interval]:
    interval = yield from mean_interval(_linear(facts, Parameter.MEAN), measure.payoff())
    sds = _stated_sds(facts)
    if sds and len(interval.marks) < 8:
        # A bound changes fastest within a few sds of a knot, however wide the mean's range.
        near = {mark + k * min(sds) for mark in interval.marks for k in (-3, -1, -0.3, 0, 0.3, 1, 3)}
        interval = interval._replace(marks=near)
    interval = interval._replace(marks={*interval.marks, *_implied_means(facts)})
    if math.isfinite(interval.high - interval.low):
        return interval
    return interval._replace(unit=max([interval.unit, *sds]))


def _implied_means(facts: Facts) -> list[float]:
    """Two different facts of second order leave the mean only two values, or two narrow ranges."""
    ends: dict[str, list[float]] = {"raw": [], "central": [], "over the mean": []}
    for row in facts.rows:
        if row.order == 2 and (moment := row.record.moment):
            values = [end for end in (row.low, (row.low + row.high) / 2, row.high) if 0 <= end < math.inf]
            ends[moment.basis] += [value * value for value in values] if moment.root else values
    raws, variances, ratios = ends.values()
    squares = [raw - variance for raw in raws for variance in variances]
    squares += [raw / (1 + ratio) for raw in raws for ratio in ratios]
    squares += [variance / ratio for variance in variances for ratio in ratios if ratio]
    return [sign * math.sqrt(square) for square in squares[:30] if square >= 0 for sign in (-1, 1)]


def _sd_interval(facts: Facts) -> Task[Interval]:
    linear, mean = _linear(facts, Parameter.SD), facts.exact_mean
    assert mean is not None
    least, most = yield from solved([Job(linear, power(2, mean), -1), Job(linear, power(2, mean), 1)])
    low, high = (math.sqrt(max(solution.value, 0.0)) for solution in (least, most))
    unit = (high - low) / 4 if low < high < math.inf else math.sqrt(most.scale)
    return Interval(low, high, (low + high) / 2 if high < math.inf else low, unit)
