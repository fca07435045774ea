"""The rows of a file, a range or a data frame, in one form: floats for stored numbers, and text."""

import datetime
import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import chain, islice, zip_longest
from operator import itemgetter
from typing import Any, TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

from xlsemibound.errors import InputError
from xlsemibound.model.origin import InputFile
from xlsemibound.tables.cells import (
    Cells,
    Range,
    as_grid,
    cell_place,
    error_name,
    filled_rows,
    is_blank,
    parse_number,
)

Cell: TypeAlias = str | float  # a blank is "", a date is in ISO form, and an error is its name
Row: TypeAlias = tuple[int, list[Cell]]  # its number as a spreadsheet shows it, and its cells

HEAD_ROWS = 200  # how far down a header is looked for
BLOCK = 200  # rows that are checked together, so that an ordinary row costs no Python code of its own
BETWEEN = "\x1f"  # parts texts that are joined, to be searched or kept as one
_CHUNK = 20_000


class Formatted(float):
    """A number whose format shows a currency or "%"."""

    __slots__ = ()
    sign = ""


class Summed(float):
    """The value of a formula that sums up other cells of its own column."""

    __slots__ = ()


class Uncalculated(str):
    """A formula that was saved without its value."""

    __slots__ = ()


UNCALCULATED_SUM = Uncalculated("=SUM")  # a listing can leave this out without knowing its value


@cache
def formatted_as(sign: str) -> type[float]:
    """The type of a number whose format shows this sign. A column's types then give its currencies."""
    return type("Formatted", (Formatted,), {"__slots__": (), "sign": sign}) if sign else float


@dataclass
class Grid:
    """Rows that are not blank. Those after `head` can be gone through only once."""

    name: str  # for messages: "claims.csv", 'book.xlsx, sheet "Claims"', or an argument's name
    rows: Iterator[Row]
    separator: str | None = None  # None in a workbook, and in a file of one column
    notes: tuple[str, ...] = ()
    lines: int = 0  # known before reading, where that is cheap
    files: tuple[InputFile, ...] = ()  # the one that it was read from, if any
    shape: tuple[int, int] | None = None  # of a range of cells, whose places count from its top left
    across: tuple[int, ...] = ()  # if it has been turned on its side, the row that each column was

    @cached_property
    def head(self) -> list[Row]:
        return list(islice(self.rows, HEAD_ROWS))

    def from_row(self, index: int) -> Iterator[Row]:
        """Every row from `head[index]` on."""
        return chain(self.head[index:], self.rows)

    def all_rows(self, most: int) -> list[Row]:
        """Every row of a small table."""
        rows = list(islice(self.from_row(0), most + 1))
        if len(rows) > most:
            raise InputError(f"There are more rows in {self.name} than the limit of {most:,}. Use fewer.")
        self.rows = iter(rows[HEAD_ROWS:])
        return rows

    def turned(self) -> "Grid":
        """A grid of few rows, with its columns as rows. Its cells keep their places."""
        rows = self.all_rows(HEAD_ROWS)
        columns = enumerate(map(list, zip_longest(*(cells for _, cells in rows), fillvalue="")), 1)
        filled = (column for column in columns if not all(map(is_blank, column[1])))
        return replace(self, rows=filled, separator=None, across=tuple(number for number, _ in rows))

    def place(self, row: int, column: int) -> str:
        """How a message names a cell."""
        if self.across:
            row, column = self.across[min(column, len(self.across) - 1)], row - 1
        if self.shape is None:
            return f"cell {column_letters(column)}{row} of {self.name}"
        return cell_place(self.name, row - 1, column, self.shape)

    def row_place(self, row: int) -> str:
        return f"{'column' if self.across else 'row'} {row} of {self.name}"


class LongColumn:
    """Cells that are added at the end and read in order. Ten million separate strings would take 600 MB."""

    def __init__(self, cells: Sequence[Cell] = ()) -> None:
        self._chunks: list[str | NDArray[np.float64] | list[Cell]] = []
        self._starts = [0]
        self._open = list(cells)
        self._last: tuple[int, list[Cell]] = (-1, [])

    def extend(self, cells: Sequence[Cell]) -> None:
        self._open += cells
        if len(self._open) < _CHUNK:
            return
        cells, self._open = self._open, []
        self._starts.append(self._starts[-1] + len(cells))
        kinds = set(map(type, cells))
        if kinds == {str} and (text := BETWEEN.join(cast(list[str], cells))).count(BETWEEN) < len(cells):
            self._chunks.append(text)
        else:
            self._chunks.append(np.array(cells) if kinds == {float} else cells)

    def chunks(self) -> Iterator[tuple[int, list[Cell]]]:
        """The cells, many at a time, with the index of the first of them."""
        for number, start in enumerate(self._starts):
            if cells := self._chunk(number):
                yield start, cells

    def __len__(self) -> int:
        return self._starts[-1] + len(self._open)

    def __iter__(self) -> Iterator[Cell]:
        return chain.from_iterable(cells for _, cells in self.chunks())

    def __getitem__(self, index: int) -> Cell:
        number = bisect_right(self._starts, index) - 1
        return self._chunk(number)[index - self._starts[number]]

    def _chunk(self, number: int) -> list[Cell]:
        if number == len(self._chunks):
            return self._open
        if self._last[0] != number:
            chunk: Any = self._chunks[number]
            cells: Any = chunk.split(BETWEEN) if isinstance(chunk, str) else chunk
            self._last = number, cells if isinstance(cells, list) else cells.tolist()
        return self._last[1]


def past_limit(name: str, limit: int, things: str) -> InputError:
    """The refusal of a file that has too many of these things."""
    return InputError(
        f"{name} is past the limit of {limit:,} {things}. Save just the table, as CSV or .xlsx."
    )


def cells_grid(cells: Cells, name: str) -> Grid:
    """A worksheet function's argument, or rows in Python."""
    rows = as_grid(cells)
    return Grid(name, chain.from_iterable(_typed_blocks(rows)), shape=(len(rows), max(map(len, rows))))


def frame_grid(frame: Any, name: str) -> Grid:
    """A pandas DataFrame or Series, with its labels as the first row. What pandas lacks is blank."""
    frame = with_named_index(frame.to_frame() if frame.ndim == 1 else frame)
    names = [label if isinstance(label, str) else None for label in frame.columns]
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return cells_grid([names, *cells] if any(names) else cells, name)


def with_named_index(frame: Any) -> Any:
    """The frame with each named level of its index as a column, as it would be in a file."""
    named = [name for name in frame.index.names if isinstance(name, str) and name not in frame.columns]
    return (
        frame.reset_index(named)
        if named and any(isinstance(label, str) for label in frame.columns)
        else frame
    )


def typed(cell: object) -> Cell:
    """A host's or a library's value as a cell. Whatever is neither a number nor text reads as no number."""
    if cell is None:
        return ""
    if isinstance(cell, str):
        return str(cell)
    if isinstance(cell, datetime.datetime):
        return cell.isoformat(" ").removesuffix("+00:00").removesuffix(" 00:00:00")
    if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
        return str(cell)
    if type(cell).__name__ in ("bool", "bool_"):
        return "TRUE" if cell else "FALSE"
    try:
        number = parse_number(cell, "a cell")
    except InputError:
        return error_name(cell) or ("NaN" if isinstance(cell, float) else f"<{type(cell).__name__}>")
    # A float would make two long claim numbers the same.
    return str(cell) if math.isinf(number) or (type(cell) is int and abs(cell) > 2**53) else number


def _typed_blocks(rows: Range) -> Iterator[Iterator[Row]]:
    for start in range(0, len(rows), BLOCK):
        block: Any = rows[start : start + BLOCK]
        cells = list(chain.from_iterable(block))
        if set(map(type, cells)) == {float} and math.isfinite(sum(cells)) and all(block):
            yield enumerate(map(list, block), start + 1)
        else:
            yield ((start + number, _typed_row(row)) for number, row in filled_rows(block))


def _typed_row(row: Sequence[object]) -> list[Cell]:
    return [c if type(c) is str or (type(c) is float and math.isfinite(c)) else typed(c) for c in row]


def text_of(cell: Cell) -> str:
    """The cell as a name or a heading."""
    return cell if isinstance(cell, str) else str(cell).removesuffix(".0")


def is_percentage(cell: Cell) -> bool:
    """Whether the cell shows a per cent sign, typed or by its format."""
    return "%" in cell if isinstance(cell, str) else isinstance(cell, Formatted) and cell.sign == "%"


def column_letters(column: int) -> str:
    """A, B, ... Z, AA for 0, 1, ... 25, 26."""
    before, last = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def cell_at(cells: Sequence[Cell], column: int) -> Cell:
    return cells[column] if column < len(cells) else ""


def column_of(rows: Sequence[Sequence[Cell]], column: int) -> list[Cell]:
    try:
        return list(map(itemgetter(column), rows))
    except IndexError:
        return [cell_at(cells, column) for cells in rows]


def texts_among(cells: Sequence[Cell]) -> list[str]:
    return [cell for cell in cells if isinstance(cell, str)]


def joined(cells: Sequence[Cell]) -> str:
    """The texts among the cells as one string, so that one search covers them all."""
    try:
        return BETWEEN.join(cast(Sequence[str], cells))
    except TypeError:
        return BETWEEN.join(texts_among(cells))
