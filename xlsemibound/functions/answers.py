"""From a worksheet function's cells to its bounds and distributions, as cells."""

import math
from collections.abc import Sequence

from xlsemibound.errors import InputError, UnsettledError, error_text
from xlsemibound.model.bound import Side
from xlsemibound.model.distribution import (
    CURVE_HEADER,
    CURVE_POINTS,
    MAX_CURVE_POINTS,
    Distribution,
)
from xlsemibound.model.facts import Facts
from xlsemibound.model.measures import Measure
from xlsemibound.outputs.table import bound_cell, infinite_bound
from xlsemibound.readers.facts import read_facts
from xlsemibound.readers.queries import read_measures
from xlsemibound.solver import solve, solve_or_raise
from xlsemibound.tables.cells import Cells, Rows, Shape, whole_number


def bound_cells(facts: Cells, measure: Cells, terms: Sequence[Cells], side: Side) -> float | str | Rows:
    """One side's bound for each query, in the shape of the terms; one cell is not wrapped in rows."""
    shape, cells = _answer_cells(facts, measure, terms, (side,))
    return cells[0] if shape == (1, 1) else _in_rows(cells, shape[1])


def range_rows(facts: Cells, measure: Cells, terms: Sequence[Cells]) -> Rows:
    """A row of lower and upper for each query, a block of terms being read row by row."""
    return _in_rows(_answer_cells(facts, measure, terms, ("lower", "upper"))[1], 2)


def measure_rows(known: Facts, measures: Sequence[Measure | InputError]) -> Rows:
    """A row of lower and upper for each measure, or of the refusal that stands for it."""
    return _in_rows(_solved_cells(known, measures, ("lower", "upper")), 2)


def distribution_rows(facts: Facts, measure: Measure, side: Side) -> Rows:
    """The components of the distribution behind a bound, under a header. What is infinite is blank."""
    from xlsemibound.pricing.workings import components

    return components(_distribution(facts, measure, side)).cells()


def curve_rows(facts: Facts, measure: Measure, side: Side, points: Cells) -> Rows:
    """Rows of x, pdf and cdf of the distribution behind a bound, under a header."""
    count = whole_number(points, "points", range(2, MAX_CURVE_POINTS + 1), default=CURVE_POINTS)
    curve = _distribution(facts, measure, side).curve(count)
    rows: Rows = [list(map(_finite, row)) for row in curve]
    return [list(CURVE_HEADER), *rows]


def _answer_cells(
    facts: Cells, measure: Cells, terms: Sequence[Cells], sides: tuple[Side, ...]
) -> tuple[Shape, list[float | str]]:
    known = read_facts(facts)
    shape, measures = read_measures(measure, terms, known)
    return shape, _solved_cells(known, measures, sides)


def _solved_cells(
    known: Facts, measures: Sequence[Measure | InputError], sides: tuple[Side, ...]
) -> list[float | str]:
    # One call, so that the solver shares its work among the queries.
    outcomes = solve([(known, asked, side) for asked in measures if type(asked) is Measure for side in sides])
    cells = list(map(bound_cell, outcomes))
    if len(cells) < len(measures) * len(sides):
        solved = iter(cells)
        cells = [
            error_text(asked) if isinstance(asked, InputError) else next(solved)
            for asked in measures
            for _ in sides
        ]
    return cells


def _in_rows(cells: list[float | str], width: int) -> Rows:
    return [cells[start : start + width] for start in range(0, len(cells), width)]


def _distribution(facts: Facts, measure: Measure, side: Side) -> Distribution:
    (outcome,) = solve_or_raise([(facts, measure, side)])
    if not math.isfinite(outcome.value):
        raise infinite_bound(side)
    return outcome.distribution


def _finite(number: float) -> float:
    if not math.isfinite(number):
        raise UnsettledError(
            "The distribution has a figure too large for a cell. Restate it in another unit."
        )
    return number + 0.0
