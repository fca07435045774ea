"""Facts, from any kind of source."""

from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from itertools import chain, islice

from xlsemibound.errors import InputError
from xlsemibound.limits import MAX_FACTS
from xlsemibound.model.facts import Fact, Facts
from xlsemibound.readers.facts_layout import NumberedRow, names_a_fact
from xlsemibound.readers.facts_table import facts_of_rows
from xlsemibound.readers.standard_tables import is_standard
from xlsemibound.settings import Caller, advice, caller, group_of
from xlsemibound.tables.cells import Cells, as_grid, filled_rows, refuse_error
from xlsemibound.tables.grid import Grid, texts_among
from xlsemibound.tables.notation import holds_value
from xlsemibound.tables.reading import Reading
from xlsemibound.tables.source import is_path, open_grid

_MOST_ROWS = 5 * MAX_FACTS  # a template lists facts that it leaves blank
_MOST_EVENTS = 200_000
_MOST_REMEMBERED = 20_000  # cells in one table
_UNCHANGING = frozenset((float, int, str, type(None)))


def read_facts_table(
    source: object, *, sheet: str | None = None, decimal: str | None = None, encoding: str | None = None
) -> Facts:
    """The facts in a table, read as a worksheet function or `--facts` would read it, with their origin.

    Args:
        source: The path of a CSV file or a workbook, a DataFrame, or a list of rows.
        sheet: The worksheet to read, where several could be meant.
        decimal: A file's decimal mark, "." or ",", where the file leaves it in doubt.
        encoding: A text file's encoding, such as "cp1251".
    """
    return read_facts(source, group_of(Reading, {"sheet": sheet, "decimal": decimal, "encoding": encoding}))


def read_facts(source: object, reading: Reading | None = None, *, also: Iterable[Fact] = ()) -> Facts:
    """The facts in a file, a DataFrame, rows or `Fact`s, checked together with those `also` given."""
    given, beside, reading = (
        [source] if isinstance(source, Fact) else source,
        tuple(also),
        reading or Reading(),
    )
    if isinstance(given, Facts):
        return Facts([*given, *beside]).with_origin(given.origin) if beside else given
    if isinstance(given, list | tuple) and given and isinstance(given[0], Fact):
        return Facts([*given, *beside])
    if isinstance(source, Grid):
        return _of_grid(source, reading, beside)
    if is_path(source) or hasattr(source, "iloc"):
        return _of_grid(open_grid(source, "facts", reading, _has_facts), reading, beside)
    if caller() != "formula" and not any(filled_rows(as_grid(source))):
        return Facts(beside)
    return _of_cells(source, reading, beside)


def _of_cells(cells: Cells, reading: Reading, also: tuple[Fact, ...]) -> Facts:
    grid = as_grid(cells)
    if all(len(row) < 2 for row in grid):
        refuse_error(grid[0][0] if grid[0] else None, "facts")
        raise InputError('Facts needs at least two columns: a name such as "mean", and its value.')
    rows = tuple([(number, tuple(row)) for number, row in islice(filled_rows(grid), _MOST_ROWS + 1)])
    if len(rows) > _MOST_ROWS:
        return _of_grid(open_grid(grid, "facts"), reading, also)
    # A formula that is filled down brings the same table again for each of its cells.
    kinds = tuple(map(type, chain.from_iterable([row for _, row in rows])))
    unchanging = len(kinds) <= _MOST_REMEMBERED and _UNCHANGING.issuperset(kinds)
    return (_remembered if unchanging else _remembered.__wrapped__)(rows, reading, also, kinds, caller())


@lru_cache(maxsize=64)
def _remembered(
    rows: tuple[NumberedRow, ...], reading: Reading, also: tuple[Fact, ...], *_: tuple[type, ...] | Caller
) -> Facts:
    """The cells' types are in the key since equal cells may differ: COM's #N/A is an integer, not a float."""
    return facts_of_rows(rows, Grid("facts", iter(()), shape=(2, 2)), reading, also)


def _of_grid(grid: Grid, reading: Reading, also: tuple[Fact, ...]) -> Facts:
    most = _MOST_EVENTS if is_standard(grid.head) else _MOST_ROWS
    rows = list(islice(grid.from_row(0), most + 1))
    if len(rows) > most:
        raise InputError(
            f"There are more rows in {grid.name} than the limit of {MAX_FACTS:,} facts allows."
            + advice(" If it is a listing of claims, give it as the claims.")
        )
    facts = facts_of_rows(rows, grid, reading, also)
    if not grid.files:
        return facts
    if len(facts.rows) == len(also):
        raise InputError(f"There are no facts in {grid.name}. Give rows such as: mean,50")
    origin = facts.origin.plus(notes=grid.notes, files=grid.files)
    source = f"{origin.source}, saved in {grid.name}" if origin.source else grid.name
    return facts.with_origin(replace(origin, source=source))


def _has_facts(grid: Grid) -> bool:
    return is_standard(grid.head) or any(
        any(map(holds_value, cells)) and any(map(names_a_fact, texts_among(cells[:12])))
        for _, cells in grid.head
    )
