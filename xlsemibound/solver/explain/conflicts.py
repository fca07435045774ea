"""Why facts are impossible: rows that conflict, none of them spare, and the range that one must lie in."""

import math
from collections.abc import Sequence
from dataclasses import replace
from enum import Enum, auto

from xlsemibound.errors import ImpossibleFactsError, InputError, UnsettledError
from xlsemibound.model.bound import Conflict
from xlsemibound.model.constraints import constraints_of
from xlsemibound.model.fact_kinds import COUNT_SETTINGS, Setting
from xlsemibound.model.facts import Fact, Facts
from xlsemibound.model.measures import Measure
from xlsemibound.piecewise import Piecewise, polynomial, power
from xlsemibound.solver.program.feasibility import RefutedError
from xlsemibound.solver.search.parameters import unknowns
from xlsemibound.solver.search.queries import find, find_alone
from xlsemibound.solver.search.scheduler import Answer
from xlsemibound.solver.session import remembered
from xlsemibound.words import amount, apart, listed

_ANYTHING = Measure(polynomial((0.0,)))
_ENDS = (Setting.MIN, Setting.MAX)
_MOST_NAMED = 6
# The factors by which a mean or sd is moved, up and down, to look for a fit.
_NEARBY = (1.003, 1.05, 2.0)
# An sd whose two bounds differ by less than this share is known exactly.
_FIXED = 1e-9
_SOUNDS_LIKE_A_VOWEL = ("a", "e", "i", "o", "up", "sd")


def find_conflict(facts: Facts) -> Conflict | None:
    """None if some distribution fits. Raises if that cannot be settled."""
    error = find_alone(facts, _ANYTHING, 1)
    if isinstance(error, Answer):
        return None
    if not isinstance(error, ImpossibleFactsError):
        raise error.with_traceback(None)
    conflict = _conflict(facts, *_irreducible(_suspects(facts, error), _context(facts)))
    if conflict.allowed is None and not isinstance(error, RefutedError):
        return replace(conflict, message=str(error))
    return conflict


@remembered(64)
def why_impossible(facts: Facts) -> str | None:
    """The sentence for an error cell. To be quick it may name a spare row, unlike `find_conflict`."""
    error = find_alone(facts, _ANYTHING, 1)
    if not isinstance(error, RefutedError):
        return None
    rows = _suspects(facts, error)
    if len(rows) <= _MOST_NAMED and (conflict := _conflict(facts, rows)).allowed is not None:
        return conflict.message
    return _conflict(facts, *_irreducible(rows, _context(facts))).message


def _context(facts: Facts) -> list[Fact]:
    """Without a negative min the support would be narrower, so leaving one out means the real line."""
    return [Fact("min", -math.inf)] if facts.min < 0 and not facts.family else []


def _suspects(facts: Facts, error: ImpossibleFactsError) -> list[Fact]:
    """The rows that the proof uses, with those that give them their meaning; or else all."""
    rows = [row for row in facts.rows if math.isfinite(row.low) or math.isfinite(row.high) or row.shape]
    if not isinstance(error, RefutedError) or not error.rows:
        return _without_idle_count(rows)
    used = set(error.rows)
    below = max(row.order or 2 * bool(row.record.needs) for row in used)
    below = max(below, 2 * facts.symmetric)
    fewer = [row for row in rows if row in used or row.record.setting or 0 < row.order < min(below, 3)]
    enough = len(fewer) == len(rows) or _finding([*_context(facts), *fewer]) is _Finding.IMPOSSIBLE
    return _without_idle_count(fewer if enough else rows)


def _without_idle_count(rows: list[Fact]) -> list[Fact]:
    """The claim count says nothing of a loss, unless a row such as a return period needs it."""
    if any(row.record.yearly for row in rows):
        return rows
    others = [row for row in rows if row.record.setting not in COUNT_SETTINGS]
    try:
        Facts(others)
    except InputError:
        return rows
    return others


def _conflict(facts: Facts, rows: list[Fact], settled: bool = True) -> Conflict:
    """The culprit is the highest moment or the last row: the mean and support are likelier to be right."""
    culprit = max(reversed(rows), key=lambda row: (not row.record.setting, row.order != 1, row.order))
    others = [row for row in rows if row is not culprit]
    allowed = _allowed(culprit, others, facts)
    message = _message(culprit, rows, facts, allowed)
    if not settled:
        message += " Whether every one of these rows is part of the conflict could not be settled."
    return Conflict(tuple(rows), culprit, allowed, message, settled)


class _Finding(Enum):
    FITS = auto()
    IMPOSSIBLE = auto()
    UNSETTLED = auto()
    MALFORMED = auto()
    """Some row means nothing without another, so that other is needed."""


def _finding(rows: Sequence[Fact]) -> _Finding:
    try:
        result = find_alone(Facts(rows), _ANYTHING, 1)
    except InputError:
        return _Finding.MALFORMED
    if isinstance(result, Answer):
        return _Finding.FITS
    if isinstance(result, ImpossibleFactsError):
        return _Finding.IMPOSSIBLE
    return _Finding.UNSETTLED if isinstance(result, UnsettledError) else _Finding.MALFORMED


def _irreducible(rows: list[Fact], context: list[Fact]) -> tuple[list[Fact], bool]:
    """A deletion filter, large blocks first. Also whether each row that stays was shown to be needed."""
    size = max(len(rows) // 4, 1)
    fitting: list[set[Fact]] = []
    while True:
        end, settled = len(rows), True
        while end > 0:
            start = max(end - size, 0)
            fewer, left_out, end = rows[:start] + rows[end:], rows[start:end], start
            if not fewer or any(_follows(set(fewer), known) for known in fitting):
                continue
            tried = [*context, *fewer]
            finding = _Finding.FITS if _fits_nearby(tried, left_out) else _finding(tried)
            if finding is _Finding.IMPOSSIBLE:
                rows = fewer
            elif finding is _Finding.FITS:
                fitting.append(set(fewer))
            settled = settled and finding is not _Finding.UNSETTLED
        if size == 1:
            return rows, settled
        size = max(min(size // 2, len(rows) // 4), 1)


def _follows(rows: set[Fact], fitting: set[Fact]) -> bool:
    """Whether rows fit because some more do. A setting, such as a min, can change what the others mean."""
    return rows <= fitting and not any(row.record.setting for row in fitting - rows)


def _fits_nearby(rows: list[Fact], left_out: list[Fact]) -> bool:
    """Whether the rows fit beside a mean or sd that is near the one left out.

    It is asked only where leaving that out would nest one search in another, which costs far more.
    """
    needed = [row for row in left_out if row.exact and row.order in (1, 2)]
    if len(needed) != 1:
        return False
    (row,) = needed
    try:
        if len(unknowns(Facts(rows))) <= max(len(unknowns(Facts([*rows, row]))), 1):
            return False
    except InputError:
        return False
    values = [row.low * factor**way for factor in _NEARBY for way in (1, -1)]
    return any(_finding([*rows, row.moved(x, x)]) is _Finding.FITS for x in values)


def _allowed(row: Fact, others: list[Fact], facts: Facts) -> tuple[float, float] | None:
    """The range of a row's value over the distributions that fit the others."""
    if row.stands_for or row.summed:  # the user stated it for a year, so a range for one loss would mislead
        return None
    try:
        rest = Facts([*_context(facts), *others])
    except InputError:
        return None
    mean, moment, less = rest.exact_mean, row.record.moment, 0.0
    if row.measure is not None:
        measure = row.measure
    elif row.record.level:
        measure = Measure("value at risk", facts.level_of(row))
    elif moment and moment.order == 2 and moment.basis == "central":
        measure = Measure("sd" if moment.root else "variance")
    elif mean is None or row.record.constraints is None:
        return None
    elif moment is None:
        if (function := _function_of(row, rest)) is None:
            return None
        measure = Measure(function)
    elif moment.basis == "over the mean":
        if mean <= 0:
            return None
        measure = Measure("sd", trend=1 / mean - 1)
    elif moment.basis == "standardised":
        sds = _range(rest, Measure("sd"))
        if sds is None or not 0 < sds[1] <= sds[0] * (1 + _FIXED):
            return None
        measure, less = Measure(power(row.order, mean) * sds[0] ** -row.order), moment.less
    else:
        measure = Measure(power(row.order, mean))
    ends = _range(rest, measure)
    return ends and (ends[0] - less, ends[1] - less)


def _function_of(row: Fact, rest: Facts) -> Piecewise | None:
    """The function whose expectation the row states, if it states just that."""
    facts = Facts([*rest.rows, row])
    own = [] if unknowns(facts) else [each for each in constraints_of(facts) if each.fact is row]
    return own[0].function if [(each.low, each.high) for each in own] == [(row.low, row.high)] else None


def _range(facts: Facts, measure: Measure) -> tuple[float, float] | None:
    least, most = find([(facts, measure, -1), (facts, measure, 1)])
    return (least.value, most.value) if isinstance(least, Answer) and isinstance(most, Answer) else None


def _message(culprit: Fact, rows: list[Fact], facts: Facts, allowed: tuple[float, float] | None) -> str:
    label, others = culprit.label(), [row for row in rows if row is not culprit]
    article = "An" if label.startswith(_SOUNDS_LIKE_A_VOWEL) else "A"
    text = f"{article} {label} of {culprit.stated()} is impossible"
    if stated := [row.describe() for row in others if row.record.setting not in _ENDS]:
        text += f" with {listed(stated)}"
    by_default = facts.min == 0 and (not stated or culprit.order > 0)
    if not facts.family and culprit.record.setting not in _ENDS and (by_default or len(stated) < len(others)):
        low = f"[{amount(facts.min, 10)}" if facts.min > -math.inf else "(-infinity"
        text += f" on {low}, {amount(facts.max, 10)}{']' if facts.max < math.inf else ')'}"
    advice = None
    if allowed is not None:
        (least, most), ends = allowed, (culprit.low, culprit.high)
        if least == most:
            text += f": it can only be {apart(least, *ends)}"
        elif culprit.low >= most:
            text += f": {'the most is' if culprit.low > most else 'it must be below'} {apart(most, *ends)}"
            advice = culprit.record.if_too_high
        elif culprit.high <= least:
            text += (
                f": {'the least is' if culprit.high < least else 'it must be above'} {apart(least, *ends)}"
            )
            advice = culprit.record.if_too_low
    places = [row.place for row in rows if row.place]
    plain = f"Check {listed(places)}." if places else "Correct one of them, or widen it."
    measure = culprit.measure
    if measure and any(row.measure == measure for row in others) and measure.payoff().degree == 0:
        plain += (
            " If one loss stands at several return periods, state each as a 'quantile' or a 'return period' "
            "instead."
        )
    return f"{text}. {advice or plain}"
