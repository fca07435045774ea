"""How a bound moves with each fact: the duals, in the user's units."""

import math
from contextlib import suppress

from xlsemibound.errors import InputError
from xlsemibound.model.bound import Duals
from xlsemibound.model.fact_kinds import COUNT_SETTINGS
from xlsemibound.model.facts import Fact, Facts
from xlsemibound.model.forms import Expectation
from xlsemibound.model.measures import Measure
from xlsemibound.solver.program.expectation import Solution, solve_alone
from xlsemibound.solver.search.queries import find, find_held
from xlsemibound.solver.search.regions import Parameter
from xlsemibound.solver.search.scheduler import Answer

_MOST_NUDGED = 24
# How far a fact is nudged, as a share of its size: for one programme, and for a whole search.
_STEP, _SEARCH_STEP = 1e-5, 5e-4


def duals(found: Answer, facts: Facts, measure: Measure, sign: int) -> Duals:
    """A linear fact's dual is the programme's own. The others reshape rows, so are nudged and solved again.

    On the boundary of the moment set a bound need have no slope, and there are none.
    """
    solution = solve_alone(found.jobs[0]) if found.jobs and math.isfinite(found.value) else None
    if not isinstance(solution, Solution) or solution.start.problem.reductions:
        return ()
    units = solution.start.problem.units
    slopes: dict[int, float] = {}
    if isinstance(measure.form, Expectation) and not facts.symmetric:
        prices = solution.outcome.duals[solution.b, 1:].astype(float).tolist()
        for scaled, price in zip(units.rows, prices, strict=True):
            fact = scaled.constraint.fact
            if fact.measure and isinstance(fact.measure.form, Expectation) and not fact.order:
                slopes[id(fact)] = (
                    sign * solution.scale / scaled.scale * (price if abs(price) > 1e-8 else 0.0)
                )
    stated = [row for row in facts.rows if math.isfinite(row.low) or math.isfinite(row.high)]
    stated = [row for row in stated if row.record.setting not in COUNT_SETTINGS]
    rest = [row for row in stated if id(row) not in slopes][:_MOST_NUDGED]
    scales = {id(row.constraint.fact): row.scale for row in units.rows}
    sizes = {row: _size(row, units.spread, scales) for row in rest}
    if found.held or found.threshold is not None:
        slopes.update(
            (id(row), slope) for row, slope in _slopes_held(found, facts, measure, sign, sizes).items()
        )
    steps = {id(row): (_STEP if found.proven else _SEARCH_STEP) * sizes[row] for row in rest}
    for way in (1, -1):
        rest = [row for row in rest if id(row) not in slopes]
        moved = {row: pair for row in rest if (pair := _nudged_twice(facts, row, way * steps[id(row)]))}
        results = find([(each, measure, sign) for pair in moved.values() for each in pair])
        for row, near, far in zip(moved, results[::2], results[1::2], strict=True):
            if isinstance(near, Answer) and isinstance(far, Answer):
                change = 2 * near.value - far.value / 2 - 1.5 * found.value
                if math.isfinite(change):
                    clear = abs(change) > 2 * (near.gap + found.gap)
                    slopes[id(row)] = way * change / steps[id(row)] if clear else 0.0
    digits = 6 if found.proven else 3
    return tuple((row, float(f"{slopes[id(row)]:.{digits}g}") + 0.0) for row in stated if id(row) in slopes)


def _slopes_held(
    found: Answer, facts: Facts, measure: Measure, sign: int, sizes: dict[Fact, float]
) -> dict[Fact, float]:
    """Danskin's theorem: a search's slope is that at its best point, if that is the same both ways.

    It is not where that point is a corner that moves with the fact, and then the row is left out.
    """
    # The step must outweigh how far the search may have stopped from such a corner.
    share = max(_STEP if found.near is None else 10 * _STEP, 30 * found.gap / found.scale)
    # A variance or a cv does not move an sd that is held by its own step.
    in_other_terms = {
        row for row in sizes for name, _ in found.held if Parameter(name).stated_by(row) and row.name != name
    }
    asked = {}
    for row, size in sizes.items():
        if share > _SEARCH_STEP or row in in_other_terms:
            continue
        with suppress(InputError):
            asked[row] = [
                (_nudged(facts, row, step), measure, sign, _following(found, row, step))
                for step in (share * size, -share * size)
            ]
    results, slopes = find_held([each for pair in asked.values() for each in pair]), {}
    for row, above, below in zip(asked, results[::2], results[1::2], strict=True):
        if isinstance(above, Answer) and isinstance(below, Answer):
            up, down, noise = above.value - found.value, found.value - below.value, above.gap + below.gap
            if abs(up - down) <= 4e-3 * abs(up + down) + 4 * noise < math.inf:
                slopes[row] = (up + down) / (2 * share * sizes[row]) if abs(up + down) > 2 * noise else 0.0
    return slopes


def _following(found: Answer, row: Fact, step: float) -> Answer:
    """A parameter that is held at an end of this row's range moves with it."""
    at_an_end = (
        (name, x, Parameter(name).stated_by(row) and any(math.isclose(x, end) for end in (row.low, row.high)))
        for name, x in found.held
    )
    return found._replace(held=tuple((name, x + step * moves) for name, x, moves in at_an_end))


def _size(row: Fact, spread: float, scales: dict[int, float]) -> float:
    """A change in a fact that would matter."""
    value = max(abs(end) for end in (row.low, row.high) if math.isfinite(end))
    order = row.order
    if row.record.is_loss or order == 1:
        return spread
    if order and row.at:
        return scales.get(id(row), spread**order)
    return max(value, 1.0) if order > 2 else value or scales.get(id(row), 1.0)


def _nudged_twice(facts: Facts, row: Fact, step: float) -> tuple[Facts, Facts] | None:
    """None where the row cannot move that way, as a min cannot pass the start of a tail."""
    try:
        return _nudged(facts, row, step), _nudged(facts, row, 2 * step)
    except InputError:
        return None


def _nudged(facts: Facts, row: Fact, step: float) -> Facts:
    at_floor = row.record.sign == "not negative" and row.low == 0
    moved = row.moved(0.0 if at_floor else row.low + step, row.high + step)
    return Facts(moved if other is row else other for other in facts.rows)
