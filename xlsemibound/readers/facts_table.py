"""The facts table: rows of cells to Facts, and back. A range and a file go through this one reader."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from xlsemibound.errors import InputError
from xlsemibound.limits import MAX_FACTS
from xlsemibound.model.fact_kinds import CUSTOM_FACT, FACT_KINDS, Setting
from xlsemibound.model.facts import Fact, Facts
from xlsemibound.model.origin import Origin
from xlsemibound.model.ratio_terms import LARGEST_RATIO
from xlsemibound.model.vocabulary import fact_name
from xlsemibound.readers.facts_layout import (
    COLUMNS,
    Entry,
    FactsLayout,
    NumberedRow,
    names_a_fact,
    read_layout,
)
from xlsemibound.readers.origin_rows import is_origin_line, origin_lines, read_origin
from xlsemibound.readers.standard_tables import is_standard, standard_facts
from xlsemibound.tables.cells import (
    Rows,
    is_plain_number,
    parse_label,
    parse_number,
    quoted,
)
from xlsemibound.tables.grid import Formatted, Grid, is_percentage
from xlsemibound.tables.notation import SmallTableNumbers
from xlsemibound.tables.reading import Reading
from xlsemibound.tables.table import SPLIT_NUMBER
from xlsemibound.tables.units import one_currency, refuse_mixed, unit_in, without_currency
from xlsemibound.words import listed, normalise

_RUN_TOGETHER = re.compile(r"([^\W\d][^,;:=\t]{0,40}?)\s*[,;:=\s]\s*[-+$€£]?[0-9][0-9.,;% ]*")


def facts_of_rows(rows: Sequence[NumberedRow], grid: Grid, reading: Reading, also: Sequence[Fact]) -> Facts:
    """The facts in the filled `rows` of the grid, each placed by its row, and `also` those given beside."""
    if is_standard(rows):
        counts = [row for row in rows if normalise(str(row[1][0])).startswith("claim count")]
        facts, table = standard_facts([row for row in rows if row not in counts], grid, reading)
        facts += [
            _fact(entry, grid, lambda cell, *at: parse_number(cell, grid.place(*at)))
            for entry in read_layout(counts, grid).entries
        ]
        origin = Origin(notes=tuple(table.notes), unit=table.unit, currency=table.currency)
        return Facts([*facts, *also]).with_origin(origin)
    layout = read_layout(rows, grid)
    if len(layout.entries) > MAX_FACTS:
        raise InputError(f"There are more than {MAX_FACTS:,} facts, which is the limit. Use fewer.")
    number, notes, currency = _number_reader(layout.entries, grid, reading.decimal)
    facts = [_fact(entry, grid, number) for entry in layout.entries]
    _refuse_percentage_of_mean(layout.entries, facts, grid)
    notes += _split_numbers(rows, layout.entries, grid)
    found = Facts([*facts, *also])
    if layout.titles or layout.passed_over or notes:
        found = found.with_origin(_origin(layout, grid, notes))
    return found.with_origin(replace(found.origin, currency=currency)) if currency else found


def _split_numbers(rows: Sequence[NumberedRow], entries: Sequence[Entry], grid: Grid) -> list[str]:
    """A note for each row such as mean,1,250, which is a range but may not be meant as one."""
    if grid.separator != ",":
        return []
    # Under a header, a row that is no longer than it has its fields where they were meant to be.
    header = next((cells for _, cells in rows if "high" in map(str.lower, map(str, cells))), ())
    lengths = {number: len(cells) for number, cells in rows}
    ends = (
        (n, cells["value"][0], cells["high"][0]) for n, cells in entries if cells.keys() >= {"value", "high"}
    )
    return [
        f"Row {number} of {grid.name} is read as a range, from {low} to {high}. "
        "If that is one number, put quotation marks around it."
        for number, low, high in ends
        if lengths[number] != len(header) and "," not in str(low) and SPLIT_NUMBER.fullmatch(f"{low},{high}")
    ]


def _refuse_percentage_of_mean(entries: Sequence[Entry], facts: list[Fact], grid: Grid) -> None:
    """An sd of 15% beside a mean in money is a cv, and not 0.15 of that money."""
    in_percent = {
        id(fact): grid.place(entry.number, value[1])
        for entry, fact in zip(entries, facts, strict=True)
        if (value := entry.cells.get("value"))
        and isinstance(value[0], str | float)
        and is_percentage(value[0])
    }
    if in_percent and any(f.is_mean and id(f) not in in_percent and f.low > LARGEST_RATIO for f in facts):
        for fact in facts:
            if fact.record is FACT_KINDS["sd"] and id(fact) in in_percent:
                raise InputError(
                    f"The sd in {in_percent[id(fact)]} is a percentage, but the mean is an amount. "
                    "For the sd over the mean, name the fact 'cv'; otherwise give an amount."
                )


def facts_rows(facts: Iterable[Fact]) -> Rows:
    """The `facts` as a table with a header, which is read back to the same facts."""
    return [list(COLUMNS), *map(_written, facts)]


def origin_rows(origin: Origin) -> Rows:
    """Rows to put below a table, which state no fact and give its `origin` when it is read back."""
    return [[line, *[""] * (len(COLUMNS) - 1)] for line in origin_lines(origin)]


def _number_reader(
    entries: Sequence[Entry], grid: Grid, decimal: str | None
) -> tuple[Callable[[object, int, int], float], list[str], str]:
    """What reads a cell, given it with its row and column; notes on that; and any currency in the cells."""
    shown = {
        (entry.number, index): cell
        for entry in entries
        for column, (cell, index) in entry.cells.items()
        if isinstance(cell, str | Formatted) and column in COLUMNS[1:]
    }
    notation = None
    if shown:  # as a rule every cell is a number already, and a sheet may ask thousands of times
        refuse_mixed(list(shown.values()), lambda index: grid.place(*list(shown)[index]))
        notation = SmallTableNumbers(grid, shown, decimal)

    def number(cell: object, row: int, column: int) -> float:
        if notation and (row, column) in shown:
            return notation.at(row, column)
        return float(cell) if is_plain_number(cell) else parse_number(cell, grid.place(row, column))

    if notation is None:
        return number, [], ""
    return number, notation.notes, one_currency(notation.currencies(), grid.name)


def _fact(entry: Entry, grid: Grid, number: Callable[[object, int, int], float]) -> Fact:
    row, cells = entry
    if "fact" not in cells:
        raise InputError(f"The fact's name in {grid.row_place(row)} is blank. Enter a name.")
    label = parse_label(cells["fact"][0], grid.place(row, cells["fact"][1]))
    high, at, cap, coinsurance = [
        number(cells[column][0], row, cells[column][1]) if column in cells else None for column in COLUMNS[2:]
    ]
    try:
        name = fact_name(without_currency(label), at is not None)
    except InputError as error:
        raise InputError(f"In {grid.row_place(row)}, {error}") from None
    value: float | str | None = None
    if "value" in cells:
        cell, index = cells["value"]
        worded = FACT_KINDS[name].setting is Setting.SHAPE
        value = parse_label(cell, grid.place(row, index)) if worded else number(cell, row, index)
    try:
        return Fact(name, value, high, at, cap, coinsurance, f"row {row}")
    except InputError as error:
        raise InputError(f"{grid.name}: {error}" if grid.files else str(error)) from None


def _origin(layout: FactsLayout, grid: Grid, notes: list[str]) -> Origin:
    origin = read_origin(text for _, text in layout.titles)
    if layout.passed_over:
        notes.append(
            f"Columns of {grid.name} that were not read: {listed(map(quoted, layout.passed_over[:12]))}."
        )
    units = (unit_in(text) for _, text in layout.titles if not is_origin_line(text))
    unit = origin.unit or next(filter(None, units), None)
    if unit and not origin.unit:
        notes.append(f"The facts are in the unit of {quoted(unit.said)}. Give the terms in it too.")
    return replace(origin, unit=unit).plus(notes=notes, cautions=_doubts(layout, grid))


def _doubts(layout: FactsLayout, grid: Grid) -> Iterator[str]:
    for row, text in layout.titles:
        if is_origin_line(text):
            continue
        if (joined := _RUN_TOGETHER.fullmatch(text.strip())) and names_a_fact(joined[1]):
            yield (
                f"{quoted(text)}, in {grid.row_place(row)}, was not read, since nothing stands in its "
                "column 'value' or 'high'. If it is a fact, put its value in a cell of its own there."
            )


def _written(fact: Fact) -> list[float | str]:
    if fact.record is CUSTOM_FACT:
        raise InputError("A fact about a custom payout has no row in a facts table. Keep it in Python.")
    ends: list[float | str]
    if fact.shape or fact.exact:
        ends = [fact.shape or _finite_or_text(fact.low), ""]
    else:
        ends = ["" if fact.low == -math.inf else fact.low, _finite_or_text(fact.high)]
    terms = ("" if term is None else _finite_or_text(term) for term in (fact.at, fact.cap, fact.coinsurance))
    return [fact.name, *ends, *terms]


def _finite_or_text(number: float) -> float | str:
    """No cell can hold an infinity, so it is written as the text that is read back as one."""
    return number if math.isfinite(number) else str(number)
