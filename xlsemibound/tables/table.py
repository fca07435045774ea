"""Finding the table on a grid: its header below any titles, its columns by name, and its rows."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, islice, takewhile
from operator import itemgetter

from xlsemibound.errors import InputError
from xlsemibound.settings import option
from xlsemibound.tables.cells import is_blank, is_heading, quoted_list
from xlsemibound.tables.grid import BLOCK, Cell, Grid, Row, column_letters, text_of, texts_among
from xlsemibound.tables.headings import key
from xlsemibound.tables.notation import holds_value, is_number
from xlsemibound.tables.units import CURRENCY

SPLIT_NUMBER = re.compile(r"(?<![^,])[^\w,]?[1-9][0-9]{0,2},[0-9]{3}(\.[0-9]+)?(?![^,])")
_UNIT = re.compile(
    r"\(\D*(000s?)?\)|\[\D*(000s?)?\]|%|in|(in )? ?(['\u2019]?000s?|thousands|millions|[km]|mn|bn)?"
)
# What stands in a row of units under a column that has none, and the rules that text reports draw.
_NO_UNIT = re.compile(
    r"[-\u2013\u2014=_+ ]+|n/?a|#|units?|text|date|years?|days|no\.?|id|[dmyjt]{1,4}([-/.][dmyjt]{1,4})+|yyyy"
)


@dataclass(frozen=True)
class HeadedTable:
    grid: Grid
    header: list[str]  # empty if there is none
    start: int  # where the rows below the header begin in `grid.head`
    units: list[str] | None = None  # a row of them below the header

    @property
    def sample(self) -> list[Row]:
        return self.grid.head[self.start :]

    @property
    def titles(self) -> list[Row]:
        """The rows above the header."""
        return self.grid.head[: max(self.start - 1 - (self.units is not None), 0)]

    @property
    def title_texts(self) -> list[str]:
        return [text for _, cells in self.titles for text in texts_among(cells)]

    @property
    def header_row(self) -> int:
        return self.grid.head[len(self.titles)][0]

    @cached_property
    def width(self) -> int:
        return max([len(self.header), *(len(cells) for _, cells in self.sample)])

    @cached_property
    def _shortest(self) -> int:
        """The fewest fields in a sampled row that reaches the end of the header."""
        lengths = (len(cells) for _, cells in self.sample)
        return min((length for length in lengths if length >= len(self.header)), default=0)

    def title(self, column: int) -> str:
        """What a message calls the column: its heading, or else its letter."""
        return " ".join("".join(self.header[column : column + 1]).split()) or column_letters(column)

    def heading(self, column: int) -> str:
        """The column's heading, with any unit below it."""
        return " ".join([*self.header[column : column + 1], *(self.units or [])[column : column + 1]]).strip()

    def scale(self, column: int) -> str:
        """The column's unit, if that is more than a currency: "000s", "%"."""
        unit = "".join((self.units or [])[column : column + 1]).strip()
        rest = CURRENCY.sub("", unit).strip(" ()[]").lower()
        return unit if rest not in ("", "in") and not _NO_UNIT.fullmatch(rest) else ""

    def column(self, name: str, keyword: str) -> int:
        """The column with this name; or failing that, this letter or number. `keyword` is the setting's."""
        found = [i for i, cell in enumerate(self.header) if cell.strip() == name.strip()]
        found = found or [i for i, cell in enumerate(self.header) if key(name) and key(cell) == key(name)]
        if len(found) > 1:
            letters = " and ".join(map(column_letters, found))
            raise InputError(
                f'Columns {letters} of {self.grid.name} are all named "{name}". '
                f"Give {option(keyword)} the letter."
            )
        found = found or [i for i in range(self.width) if name.upper() in (column_letters(i), str(i + 1))]
        if not found:
            names = quoted_list([self.title(i) for i in range(self.width)])
            raise InputError(
                f'There is no column "{name}" in {self.grid.name}. Give {option(keyword)} one of {names}.'
            )
        return found[0]

    def rows(self) -> Iterator[Row]:
        """The rows below the header, without repeats of it."""
        return chain.from_iterable(self.blocks())

    def blocks(self) -> Iterator[list[Row]]:
        """The same rows, many at a time."""
        rows = self.grid.from_row(self.start)
        # A report prints these again on each page.
        above = self.grid.head[: self.start]
        repeats = [cells for n, cells in above if n >= self.header_row or not any(map(is_number, cells))][-6:]
        while block := list(islice(rows, BLOCK)):
            cells = list(map(itemgetter(1), block))
            if self.grid.separator and max(map(len, cells)) > len(self.header) > 0:
                for row in block:
                    self.refuse_surplus(*row)
            if any(map(cells.__contains__, repeats)):
                block = [row for row in block if row[1] not in repeats]
            yield block

    def refuse_surplus(self, number: int, cells: list[Cell]) -> None:
        """Refuse a CSV row that runs past the header, as one with an unquoted 1,250 does."""
        width, separator = len(self.header), self.grid.separator
        if not (separator and len(cells) > width > 0):
            return
        fields = texts_among(cells)
        # Blank fields at the end are harmless, unless a split number has pushed them there.
        pushed = len(fields) > self._shortest and separator == "," and SPLIT_NUMBER.search(",".join(fields))
        if pushed or "".join(fields[width:]).strip():
            raise InputError(
                f"Row {number} of {self.grid.name} has {len(fields)} fields, but the header has {width}. "
                f'Put quotation marks around any number or text that has a "{separator}" in it.'
            )


def find_table(grid: Grid, is_known: Callable[[str], object], named: str | None = None) -> HeadedTable:
    """The table whose header has the column `named`, or else the likeliest header above the numbers.

    `is_known` says whether a column's name is of the kind that the job looks for.
    """
    rows = [cells for _, cells in grid.head]
    index = _row_naming(rows, named) if named else None
    if index is None and rows:
        index = _likeliest_header(grid.head, is_known)
    return HeadedTable(grid, [], 0) if index is None else table_under(grid, rows.index(rows[index]))


def table_under(grid: Grid, index: int) -> HeadedTable:
    """The table whose header is `grid.head[index]`, without any row of units below it."""
    header = list(map(text_of, grid.head[index][1]))
    if index + 1 < len(grid.head) and _is_units(below := grid.head[index + 1][1], header):
        return HeadedTable(grid, header, index + 2, texts_among(below))
    return HeadedTable(grid, header, index + 1)


def _row_naming(rows: list[list[Cell]], name: str) -> int | None:
    if not key(name):
        return None
    if re.fullmatch("[A-Za-z]|[0-9]{1,2}", name):  # perhaps a position, which a cell could match by chance
        rows = list(takewhile(lambda cells: not any(map(holds_value, cells)), rows))
    naming = [i for i, cells in enumerate(rows) if key(name) in map(key, map(text_of, cells))]
    plain = [i for i in naming if not any(map(holds_value, rows[i]))]
    if not plain:
        return next(iter(naming), None)
    # A title may repeat the name, and the header is then the last such row before any number.
    first_value = next((i for i in range(plain[0], len(rows)) if any(map(holds_value, rows[i]))), len(rows))
    return max(i for i in plain if i < first_value)


def _likeliest_header(head: list[Row], is_known: Callable[[str], object]) -> int | None:
    rows = [[cell for cell in cells if not is_blank(cell)] for _, cells in head]
    valued = [i for i, cells in enumerate(rows) if any(map(holds_value, cells))]
    worded = [i for i, cells in enumerate(rows) if i not in valued and any(map(_may_head, cells))]
    known = {i: sum(bool(is_known(cell)) for cell in texts_among(rows[i])) for i in worded}
    # Export details above a table may hold numbers too, but seldom have its width.
    widths = Counter(len(rows[i]) for i in valued)
    width = max(widths, key=lambda count: (widths[count], count)) if widths else max(map(len, rows))
    first = next((i for i in valued if len(rows[i]) == width), len(rows))

    def likeness(index: int) -> tuple[int, ...]:
        gaps_above = head[index][0] - index
        headings = sum(map(_may_head, rows[index]))
        place = index if known[index] else -index
        return min(len(rows[index]), width), min(headings, width), known[index], gaps_above, place

    found = max((i for i in worded if i < first), key=likeness, default=None)
    if found is None or known[found] < 2:
        # A row of known names is the header wherever it stands, if most of the figures are below it.
        middle = valued[len(valued) // 2] if valued else len(rows)
        return max((i for i in worded if i < middle and known[i] > 1), key=likeness, default=found)
    return found


def _is_units(cells: list[Cell], header: list[str]) -> bool:
    """Whether the row gives units or rules off the header. In a lone column, a dash may be a claim."""
    if any(map(is_number, cells)):
        return False
    texts = [CURRENCY.sub("", cell).strip().lower() for cell in texts_among(cells) if cell.strip()]
    if not all(_UNIT.fullmatch(text) or _NO_UNIT.fullmatch(text) for text in texts):
        return False
    lone = sum(not is_blank(name) for name in header) < 2
    return not lone or any(_UNIT.fullmatch(text) or len(text) > 3 for text in texts)


def _may_head(cell: Cell) -> bool:
    """Whether the cell could name a column, unlike a mistyped amount such as 12O0."""
    return is_heading(cell) or _is_units([cell], [])
