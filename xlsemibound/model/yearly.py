"""Facts about a year's losses, `frequency` and `annual cost`, as facts about one loss and a count.

Such facts leave the number of losses open. Adding losses too small to reach the layer changes nothing that it
pays, so every year that fits can be padded to one fixed expected count, and each row divided by that count.
"""

import math
from bisect import bisect_right
from functools import lru_cache

from xlsemibound.errors import InputError
from xlsemibound.model.constraints import constraints_of
from xlsemibound.model.fact_kinds import Setting
from xlsemibound.model.facts import Fact, Facts
from xlsemibound.model.tails import ParetoTail
from xlsemibound.piecewise import Piecewise
from xlsemibound.words import amount

# Some padding always remains, since a row that asks for a probability of exactly 1 is slow to solve.
_SPARE = 1.25
_SAME_AMOUNT = 1e-12


def for_year(facts: Facts, attachment: float, top: float = math.inf, *, cost_only: bool = False) -> Facts:
    """Facts with one claim count and no yearly rows, which allow the same years to a layer with these ends.

    `cost_only` says that only the expected cost before annual terms is asked for.
    """
    if not facts.is_yearly:
        return facts
    if count := _exact_count(facts):
        return _divided(facts, count)
    floor, most = _floor(facts)
    if attachment < floor * (1 - _SAME_AMOUNT):
        raise InputError(
            f"The facts set no limit on the number of losses below {amount(floor, 10)}, so a layer cannot "
            f"attach at {amount(attachment, 10)}. Raise the attachment, or state a 'frequency' there."
        )
    if most == math.inf:
        if attachment <= floor and not cost_only:
            raise InputError(
                f"This figure depends on how many losses exceed {amount(floor, 10)}, and the facts give only "
                "their cost. State a 'frequency' there, which may be a wide range."
            )
        most = _enough_losses(facts, floor, (attachment, top))
    return _padded(facts, floor, _SPARE * most or 1.0)


def least_counted(facts: Facts) -> float:
    """The least loss above which the facts limit the number of losses in a year."""
    if not facts.is_yearly or _exact_count(facts):
        return facts.min
    floor, most = _floor(facts)
    if most < math.inf:
        return floor
    return min(knot for row in facts for knot in (*row.knots, 2 * floor) if knot > floor)


def _exact_count(facts: Facts) -> float | None:
    """The 'claim count', if it is stated as one number."""
    return next((row.low for row in facts if row.record.setting is Setting.COUNT and row.exact), None)


def _size_rows(facts: Facts) -> list[Fact]:
    return [row for row in facts if row.record.constraints and not row.record.yearly]


@lru_cache(maxsize=64)
def _floor(facts: Facts) -> tuple[float, float]:
    """The least loss above which the facts limit the year's losses, and the most that can exceed it."""
    sizes = _size_rows(facts)
    if facts.mode or facts.symmetric or facts.family:
        raise InputError(
            "A mode, a shape of the whole loss or a smooth family can stand beside 'frequency' or 'annual "
            "cost' only with one exact 'claim count'. Give that, or state a tail instead."
        )
    if facts.count and facts.min >= 0:
        return facts.min, facts.count.high
    if sizes:
        raise sizes[0].refusal(
            f"'{sizes[0].describe()}' is about every loss, so beside 'frequency' or 'annual cost' it "
            "needs their number, and a min of 0 or more. Add a 'claim count', which may be a wide range."
        )
    limited = [row for row in facts if row.record.yearly and row.high < math.inf]
    if not limited:
        raise InputError("No 'frequency' or 'annual cost' has a high end, so a year could cost anything.")
    floor = max(min(row.at or 0.0 for row in limited), facts.min, 0.0)
    counts = [row.high for row in limited if row.name == "frequency" and (row.at or 0.0) <= floor]
    return floor, min(counts, default=math.inf)


def _enough_losses(facts: Facts, floor: float, ends: tuple[float, float]) -> float:
    """A count that gives every figure, where only a layer's cost limits the losses just above the floor.

    Up to the next amount that anything mentions, only the sum of those losses matters. So they can be
    replaced by fewer and larger ones: one for each such step of the layer's cost.
    """
    rows, tail = [row for row in facts if row.record.yearly], facts.tail
    mentioned = [*ends, *(knot for row in rows for knot in row.knots), tail.start if tail else floor]
    step = min(knot for knot in (*mentioned, facts.max, 2 * floor or 1.0) if knot > floor) - floor
    if tail and tail.start <= floor:
        if not isinstance(tail, ParetoTail):
            raise InputError(
                f"A shape that starts by {amount(floor, 10)} needs the number of losses above that. State a "
                "'frequency' there, which may be a wide range."
            )
        # Within floor / alpha of the floor, a Pareto keeps over 1 / e of its losses.
        alpha = tail.high if tail.high < math.inf else tail.low
        step = min(step, floor / max(alpha, 1.0)) / math.e
    lowest = [row for row in rows if (row.at or 0.0) <= floor]
    cost = min(row.high / (row.coinsurance or 1.0) for row in lowest if row.name == "annual cost")
    return max(cost / step, *(row.low for row in lowest if row.name == "frequency"), 0.0)


@lru_cache(maxsize=64)
def _divided(facts: Facts, count: float) -> Facts:
    return Facts([row.per_loss(count) if row.record.yearly else row for row in facts])


@lru_cache(maxsize=64)
def _padded(facts: Facts, floor: float, count: float) -> Facts:
    """The padding lies anywhere from 0 to the floor, so that an empty year's largest loss can be 0."""
    rows = [Fact("claim count", count)]
    for row in facts:
        setting = row.record.setting
        if row.record.yearly:
            rows += _above_floor(row, facts, floor, count)
        elif setting is Setting.COUNT:
            least = row.low if floor == facts.min else 0.0
            rows.append(Fact("frequency", least, row.high, floor).per_loss(count).standing_for(row))
        elif row.is_tail and facts.tail:
            rows.append(row.tail_from(max(facts.tail.start, floor)))
        elif setting in (Setting.MAX, Setting.CONTAGION):
            rows.append(row)
    return Facts([*rows, *_of_true_losses(facts, floor)])


def _above_floor(row: Fact, facts: Facts, floor: float, count: float) -> list[Fact]:
    """The row for the padded losses. One that starts below the floor must not count the padding."""
    if (row.at or 0.0) >= floor:
        return [row.per_loss(count)]
    if floor > facts.min:
        return []  # it has no high end, so smaller losses can always meet it
    divided = row.per_loss(count)
    assert divided.measure is not None
    return [Fact(_only_above(divided.measure.payoff(), floor), divided.low, divided.high, place=row.place)]


def _of_true_losses(facts: Facts, floor: float) -> list[Fact]:
    """A fact that E g(X) is at least c says that g(X) - c, summed over the true losses, is at least 0."""
    sizes = _size_rows(facts)
    exact = {"mean": facts.exact_mean is not None, "sd": any(row.exact and row.order == 2 for row in sizes)}
    for row in sizes:
        if lacking := [name for name in sorted(row.record.needs) if not exact[name]]:
            raise row.refusal(
                f"Beside 'frequency' or 'annual cost', '{row.name}' needs one exact {lacking[0]}, or one "
                "exact 'claim count'. Give either."
            )
    rows = []
    for fact, function, low, high, *_ in constraints_of(facts) if sizes else ():
        if fact.record.yearly:
            continue
        if not math.isclose(function(floor), function.on_piece(bisect_right(function.knots, floor), floor)):
            raise fact.refusal(
                f"'{fact.describe()}' tells a loss at the min from one just above it, which needs one "
                "exact 'claim count' beside 'frequency' or 'annual cost'. Give that, or leave it out."
            )
        sides = [(low, 0.0, 0.0)] if low == high else [(low, 0.0, math.inf), (high, None, 0.0)]
        rows += [
            Fact(_only_above(function - end, floor), least, most).standing_for(fact)
            for end, least, most in sides
            if math.isfinite(end)
        ]
    return rows


def _only_above(function: Piecewise, floor: float) -> Piecewise:
    """The function above the floor, and 0 elsewhere."""
    first = bisect_right(function.knots, floor)
    return Piecewise(
        (floor, *function.knots[first:]),
        ((0.0,), *function.pieces[first:]),
        (0.0, *function.values[first:]),
        (floor, *function.origins[first:]),
    )
