"""A book of policies from a file."""

import os
from itertools import islice

from xlsemibound.errors import InputError
from xlsemibound.model.facts import Facts
from xlsemibound.model.origin import Origin
from xlsemibound.readers.book import BadCell, Book, currencies_of, total_rows
from xlsemibound.readers.book_columns import meaning_of
from xlsemibound.readers.policies import Layout, read_layout
from xlsemibound.readers.terms import as_carried
from xlsemibound.tables.cells import is_blank, quoted
from xlsemibound.tables.grid import Cell, Grid, is_percentage, text_of
from xlsemibound.tables.notation import Notation, holds_value, refuse_uncalculated
from xlsemibound.tables.reading import Reading
from xlsemibound.tables.source import open_grid
from xlsemibound.tables.table import HeadedTable, table_under
from xlsemibound.tables.units import refuse_mixed, refuse_other_units
from xlsemibound.words import Percentage

_SAMPLE = 1_000  # filled cells, from which to tell what a column holds


def read_book(
    path: str | os.PathLike[str],
    reading: Reading,
    measure: str,
    shared: Facts | None = None,
    count: str | None = None,
) -> Book:
    """The policies in the file at `path`, read as `reading` says. The rest is as for `read_layout`.

    A carried cell is kept as its number, if it is one in a column of such, and otherwise as its text.
    """
    grid = open_grid(path, "policies", reading, lambda grid: max(_known(grid), default=0) > (shared is None))
    table = _book_table(grid)
    width = max(i for i, name in enumerate(table.header) if name.strip()) + 1
    numbers, texts, spilt = _lines(table, width)

    def filled(column: int) -> list[str]:
        return list(islice((text_of(row[column]) for row in texts if not is_blank(row[column])), _SAMPLE))

    layout = read_layout([name.strip() for name in table.header[:width]], filled, measure, shared, count)
    numeric = layout.numeric
    if (column := next(filter(table.scale, numeric), None)) is not None:
        raise InputError(
            f"The unit {quoted(table.scale(column))} of column {quoted(table.title(column))} is not applied. "
            "Put all amounts in one unit, write percentages as 5%, and remove the row of units."
        )
    if shared is not None:
        refuse_other_units(table.title_texts, grid.name, shared.origin.unit)
    units = [(table.units or [])[column : column + 1] or [""] for column in numeric]
    refuse_mixed([unit for (unit,) in units], lambda index: f"column {quoted(table.title(numeric[index]))}")

    step = len(numeric)
    cells = [row[column] for row in texts for column in numeric]
    notation = Notation(
        grid, cells, lambda i: grid.place(numbers[i // step], numeric[i % step]), reading.decimal
    )
    notes = [*grid.notes, *notation.settle_thousands(), *layout.notes()]
    currencies = currencies_of(layout, texts)
    rows: list[list[object]] = [list(row) for row in texts]
    worded = [column for column in layout.worded if column is not None]
    for index, (number, row, text) in enumerate(zip(numbers, rows, texts, strict=True)):
        for offset, column in enumerate(numeric):
            row[column] = _number(notation, index * step + offset, text[column])
        try:
            if index in spilt:
                raise spilt[index]
            for column in worded:
                refuse_uncalculated(text[column], grid.place(number, column))
            if currencies:
                _refuse_mixed_row(grid, number, text, numeric)
        except InputError as error:
            for column in layout.used:
                row[column] = BadCell(str(error), text_of(text[column]))
    for column in layout.carried:
        _carry_numbers(grid, layout, column, rows, reading.decimal or notation.decimal)

    totals, doubts = total_rows(layout, rows, reading.totals)
    kept = sorted(set(range(len(rows))) - set(totals))
    if not kept:
        raise InputError(f"Every row of {grid.name} is labelled as a total. Add --totals keep to price them.")
    left_out = tuple(f"Left out as a total: row {numbers[index]} of {grid.name}." for index in totals)
    origin = Origin(
        f"{len(kept):,} {'policy' if len(kept) == 1 else 'policies'} in {grid.name}",
        notes=tuple(notes),
        left_out=left_out,
        files=grid.files,
    )
    return Book(layout, rows, origin, doubts, currencies).keeping(kept)


def _lines(table: HeadedTable, width: int) -> tuple[list[int], list[list[Cell]], dict[int, InputError]]:
    """Each row's number and cells, and the refusal of any that runs past the header."""
    spilt = {}
    numbers: list[int] = []
    texts: list[list[Cell]] = []
    for number, cells in table.grid.from_row(table.start):
        if cells != table.header:
            try:
                table.refuse_surplus(number, cells)
            except InputError as error:
                spilt[len(texts)] = error
            numbers.append(number)
            texts.append(cells[:width] + [""] * (width - len(cells)))
    if not texts:
        raise InputError(f"There are no policies below the header in {table.grid.name}.")
    return numbers, texts, spilt


def _number(notation: Notation, index: int, cell: Cell) -> float | BadCell | None:
    if isinstance(cell, str) and not cell[:1].isdigit() and is_blank(cell):
        return None
    try:
        number = notation.number(index)
    except InputError as error:
        return BadCell(str(error), text_of(cell))  # without its traceback, which is large
    return Percentage(number) if is_percentage(cell) else number


def _refuse_mixed_row(grid: Grid, number: int, text: list[Cell], numeric: list[int]) -> None:
    refuse_mixed([text[column] for column in numeric], lambda index: grid.place(number, numeric[index]))


def _carry_numbers(
    grid: Grid, layout: Layout, column: int, rows: list[list[object]], decimal: str | None
) -> None:
    """Make numbers of a carried column's cells, unless they are codes or some meaning would be lost."""
    cells = [cell for row in rows if isinstance(cell := row[column], str | float)]
    for row, cell in zip(rows, as_carried(layout.names[column], cells, grid, decimal), strict=True):
        row[column] = cell


def _book_table(grid: Grid) -> HeadedTable:
    known = _known(grid)
    if not max(known):
        raise InputError(
            f"No row of {grid.name} names facts and terms. Give it a header such as: policy,mean,sd,at,cap"
        )
    return table_under(grid, known.index(max(known)))


def _known(grid: Grid) -> list[int]:
    """How many facts and terms each of the first rows names."""
    rows = (cells[:200] for _, cells in grid.head[:30])
    return [
        0 if any(map(holds_value, cells)) else sum(map(bool, map(meaning_of, map(text_of, cells))))
        for cells in rows
    ]
