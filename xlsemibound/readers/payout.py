"""A custom payout: two columns of points, which straight lines join."""

import math

from xlsemibound.errors import InputError
from xlsemibound.limits import MAX_FACTS
from xlsemibound.piecewise import Piecewise
from xlsemibound.tables.cells import is_blank, is_heading, quoted_list, refusal
from xlsemibound.tables.grid import Grid, cell_at
from xlsemibound.tables.headings import word_set, words_of
from xlsemibound.tables.notation import SmallTableNumbers, holds_value, is_number
from xlsemibound.tables.reading import Reading
from xlsemibound.tables.source import open_grid
from xlsemibound.tables.table import find_table
from xlsemibound.tables.units import refuse_other_units

_OF_LOSS = word_set(
    "loss losses claim claims x ground gross fgu size severity spot underlying schaden incurred unl"
)
# Either column may be headed with one of these.
_UNSURE = word_set("net paid insured retained premium rate layer treaty reinsurer")
_OF_PAYOUT = word_set(
    "payout payouts payoff pay pays paid payment payments recovery recoveries recoverable ceded retained net "
    "insured reinsured benefit indemnity premium commission rate y f layer treaty reinsurer"
)


def read_payout(source: object, reading: Reading | None = None, name: str = "payout") -> Piecewise:
    """The payout in a file, a DataFrame or cells. The loss comes first, unless the headings say otherwise."""
    reading = reading or Reading()
    grid = open_grid(source, name, reading, _has_numbers)
    grid.all_rows(MAX_FACTS + 1)
    table = find_table(grid, _payout_likeness)
    rows = [row for row in table.rows() if not all(is_blank(cell) or is_heading(cell) for cell in row[1])]
    columns = [i for i in range(table.width) if any(holds_value(cell_at(cells, i)) for _, cells in rows)]
    if len(columns) == 3 and table.header[:1] == [""]:  # a data frame's row numbers
        del columns[0]
    if len(columns) != 2 or any(any(map(holds_value, cells)) for _, cells in table.titles):
        raise InputError(f"Give {grid.name} two columns of numbers, loss and payout, below any headings.")
    headings = list(map(table.heading, columns))
    if _payout_comes_first(headings, grid):
        columns.reverse()
    refuse_other_units([*headings, *table.title_texts], grid.name)

    figures = {(number, column): cell_at(cells, column) for number, cells in rows for column in columns}
    points = SmallTableNumbers(grid, figures, reading.decimal).numbers().reshape(-1, 2).tolist()
    for (number, _), point in zip(rows, points, strict=True):
        if not all(map(math.isfinite, point)):
            raise refusal(grid.row_place(number), "is infinite. Leave it out: the end slopes continue.")
    return Piecewise.from_points(points)


def _payout_comes_first(headings: list[str], grid: Grid) -> bool:
    first, second = map(_payout_likeness, headings)
    words = set(words_of(headings[0]))
    if first <= second or not words & _OF_PAYOUT:
        return False
    if second >= 0 and not words <= _OF_PAYOUT - _UNSURE:
        raise InputError(
            f'Either of {quoted_list(headings)} in {grid.name} could be the loss. Head them "loss" and '
            '"payout".'
        )
    return True


def _has_numbers(grid: Grid) -> bool:
    return any(is_number(cell) for _, cells in grid.head for cell in cells)


def _payout_likeness(heading: str) -> int:
    """1 for "Recovery", -1 for "Gross loss", and 0 for "Ceded loss" or a heading that tells nothing."""
    words = set(words_of(heading))
    return bool(words & _OF_PAYOUT) - bool(words & _OF_LOSS)
