"""A query's cells to Measures: a name or a payout's points, with terms that broadcast as Excel's do."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from xlsemibound.errors import InputError
from xlsemibound.limits import MAX_QUERIES
from xlsemibound.model.facts import Facts
from xlsemibound.model.measure_kinds import MEASURE_KINDS
from xlsemibound.model.measures import TERMS, Measure
from xlsemibound.model.ratio_terms import refuse_percentage
from xlsemibound.model.vocabulary import measure_name
from xlsemibound.piecewise import Piecewise
from xlsemibound.readers.facts import read_facts
from xlsemibound.readers.payout import read_payout
from xlsemibound.readers.slip import rates_in
from xlsemibound.tables.cells import (
    Cells,
    Shape,
    as_grid,
    cell_place,
    extent,
    is_plain_number,
    one_cell,
    optional_number,
    parse_label,
)

Term: TypeAlias = Any
"""A number, the rates of several reinstatements, None for a blank, or the InputError of a bad cell."""

_SHARES = frozenset(("coinsurance", "share", "trend", "level", "rate"))


def read_query(
    facts: Cells,
    measure: Cells,
    at: Cells = None,
    cap: Cells = None,
    coinsurance: Cells = None,
    trend: Cells = None,
    level: Cells = None,
) -> tuple[Facts, Measure]:
    """One question, each of whose terms is a single cell."""
    known = read_facts(facts)
    cells = map(one_cell, (at, cap, coinsurance, trend, level), TERMS)
    (asked,) = read_measures(measure, list(cells), known)[1]
    if isinstance(asked, InputError):
        raise asked
    return known, asked


def read_measure(cells: Cells) -> str | Piecewise:
    """A known measure's name as it was typed, or the payout through two columns of points."""
    if extent(cells) != (1, 1):
        return read_payout(cells, name="measure")
    name = parse_label(one_cell(cells, "measure"), "measure")
    measure_name(name, True)  # whether "VaR" has its level is for each query to say
    return name


def read_measures(
    measure: Cells, terms: Sequence[Cells], facts: Facts | None = None
) -> tuple[Shape, list[Measure | InputError]]:
    """The shape that the terms broadcast to, and row by row each query's Measure or its own refusal."""
    name = read_measure(measure)
    at_is_level = isinstance(name, str) and MEASURE_KINDS[measure_name(name)].at_is == "level"
    shape, queries = read_terms(dict(zip(TERMS, terms, strict=True)), facts, at_is_level=at_is_level)
    return shape, [_measure(name, query) for query in queries]


def read_terms(
    terms: Mapping[str, Cells], facts: Facts | None = None, *, at_is_level: bool = False
) -> tuple[Shape, list[tuple[Term, ...]]]:
    """The shape that the named cells broadcast to, and row by row each query's terms.

    An amount may be written as a percentage only if the `facts` are about ratios.
    """
    # One formula in each cell is the usual way to ask, and arrays would take a tenth of its time.
    alone = [as_grid(cells)[0][0] if extent(cells) == (1, 1) else cells for cells in terms.values()]
    if all(cell is None or is_plain_number(cell) for cell in alone):
        return (1, 1), [tuple(alone)]
    _common_shape({term: extent(cells) for term, cells in terms.items()})  # before a huge range is read
    shares = _SHARES | {"at"} if at_is_level else _SHARES
    read = {term: _read_term(cells, term, term in shares, facts) for term, cells in terms.items()}
    (rows, columns), queries = broadcast(read)
    return (rows, columns), queries


def broadcast(terms: Mapping[str, object]) -> tuple[tuple[int, ...], list[tuple[Term, ...]]]:
    """The shape that the named values, lists or arrays make together, and their values at each place."""
    arrays = {term: np.asarray(values, dtype=object) for term, values in terms.items()}
    shape = _common_shape({term: array.shape for term, array in arrays.items()})
    columns = [np.broadcast_to(array, shape).ravel().tolist() for array in arrays.values()]
    return shape, list(zip(*columns, strict=True)) if columns else [()]


def _common_shape(shapes: Mapping[str, tuple[int, ...]]) -> tuple[int, ...]:
    try:
        shape = np.broadcast_shapes(*shapes.values())
    except ValueError:
        sizes = ", ".join(
            f"{term} has {own[0]:,}" if len(own) == 1 else f"{term} is {' by '.join(map(str, own))}"
            for term, own in shapes.items()
            if math.prod(own) != 1
        )
        raise InputError(f"The terms do not line up: {sizes}. Give as many of each, or one.") from None
    if (count := math.prod(shape)) > MAX_QUERIES:
        raise InputError(
            f"There are {count:,} queries, and the limit is {MAX_QUERIES:,} in one call. "
            "Give just the rows in use, or ask in parts."
        )
    return shape


def _measure(name: str | Piecewise, query: Sequence[Term]) -> Measure | InputError:
    for term in query:
        if type(term) is InputError:
            return term
    try:
        return Measure(name, *query)
    except InputError as error:
        return error.with_traceback(None)


def _read_term(cells: Cells, term: str, is_share: bool, facts: Facts | None) -> NDArray[np.object_]:
    grid, shape = as_grid(cells), extent(cells)
    if 0 in shape or len(grid) != shape[0] or set(map(len, grid)) != {shape[1]}:
        raise InputError(f"The rows of {term} are empty or differ in length. Give a rectangular range.")

    def read(cell: object, row: int, column: int) -> Term:
        place = cell_place(term, row, column, shape)
        try:
            if term == "rate" and isinstance(cell, str) and (rates := rates_in(cell)) is not None:
                return rates
            number = optional_number(cell, place)
            if number and not is_share and isinstance(cell, str) and "%" in cell:
                refuse_percentage(number, place, facts)
        except InputError as error:
            return error.with_traceback(None)
        return number

    # Nearly every cell is a plain float, which is taken without a call or a name for its place.
    values = (
        cell if cell is None or (type(cell) is float and cell == cell) else read(cell, row, column)
        for row, cells in enumerate(grid)
        for column, cell in enumerate(cells)
    )
    return np.fromiter(values, dtype=object).reshape(shape)
