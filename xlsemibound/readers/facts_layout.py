"""Which cells of a facts table state what: its headers, titles, margins and remarks."""

import difflib
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from xlsemibound.errors import InputError
from xlsemibound.model.fact_kinds import FACT_KINDS, LossShape
from xlsemibound.model.measure_kinds import MEASURE_KINDS
from xlsemibound.model.vocabulary import fact_name
from xlsemibound.tables.cells import (
    error_name,
    is_blank,
    is_heading,
    is_plain_number,
    parse_label,
    parse_number,
    quoted,
    refuse_error,
)
from xlsemibound.tables.grid import Grid, Uncalculated
from xlsemibound.tables.headings import Role, role_of
from xlsemibound.tables.notation import is_number, refuse_uncalculated
from xlsemibound.tables.units import unit_in, without_currency
from xlsemibound.words import normalise

COLUMNS = ("fact", "value", "high", "at", "cap", "coinsurance")
_NOTE = "note"
_HEADINGS = {
    **{column: column for column in COLUMNS},
    **dict.fromkeys(("facts", "name", "statistic", "parameter"), "fact"),
    "values": "value",
    **dict.fromkeys((_NOTE, "notes", "comment", "comments", "source", "remark", "remarks"), _NOTE),
}
_LAYOUT = f"The columns are {', '.join(COLUMNS)}"
# The labels of what an export or an author writes about the table. No price depends on them.
_OWNER = "account|client|cedant|company|policy|treaty|report|export|valuation|file|table|data|grid|run"
_DETAIL = re.compile(
    rf"(?:\w+ )?date|(?:(?:accident|underwriting|{_OWNER}) )?year|version|author|id|name|ref|reference|"
    rf"(?:{_OWNER})(?: (?:id|name|number|no\.?|code|ref|version))?|page|title|source|currency|as (?:at|of)|"
    r"(?:export|generat|creat|print|prepar|updat|valu|check|review|approv)ed(?: on| at| by)?|"
    r"(?:total |number of )?(?:rows?|records?)(?: count)?"
)
# Words beside a value that would change what it states.
_QUALIFIER = re.compile(r"[<>≤≥]=?|at (?:most|least)|(?:upper|lower)(?: bound)?|%|per ?cent(?:age)?")
_SWITCHES = frozenset(("use", "used", "include", "included", "active", "apply", "exclude", "ignore"))

NumberedRow: TypeAlias = tuple[int, Sequence[object]]


class Entry(NamedTuple):
    """A row that has a value: its number, and each filled cell with its index, by its column's name."""

    number: int
    cells: dict[str, tuple[object, int]]


@dataclass
class FactsLayout:
    """The rows that state facts, and the text around them."""

    entries: list[Entry] = field(default_factory=list)
    titles: list[tuple[int, str]] = field(default_factory=list)
    """The rows that state none, as text."""
    passed_over: list[str] = field(default_factory=list)
    """The headings of columns that were not read."""


def read_layout(rows: Sequence[NumberedRow], grid: Grid) -> FactsLayout:
    """Sort the filled `rows` of `grid`. Tables may stand one above another, each under its own header."""
    headers = [index for index, (_, row) in enumerate(rows) if _is_header(row)]
    # What only looks like a header, above a true one, is a title or groups the columns.
    headers = headers[next((i for i, index in enumerate(headers) if _is_whole(rows[index][1])), 0) :]
    layout = FactsLayout()
    _read_unheaded(rows[: headers[0]] if headers else rows, grid, layout)
    for start, stop in pairwise([*headers, len(rows)]):
        body = rows[start + 1 : stop]
        columns = _read_header(rows[start], body, grid, layout)
        for number, row in body:
            _read_row(number, row, columns, grid, layout)
    return layout


@lru_cache(maxsize=512)
def names_a_fact(text: str) -> bool:
    """Whether `text` is the name of a fact."""
    if len(text) > 60 or not text.strip()[:1].isalpha():
        return False
    try:
        return bool(fact_name(without_currency(text)))
    except InputError:
        return False


def _has_value(cell: object) -> bool:
    if not isinstance(cell, str):
        return hasattr(cell, "__float__")
    return is_number(cell) or type(cell) is Uncalculated or error_name(cell) is not None


def _heading(cell: object) -> str | None:
    return _HEADINGS.get(normalise(without_currency(cell))) if isinstance(cell, str) and cell else None


def _is_header(row: Sequence[object]) -> bool:
    if any(isinstance(cell, float) or type(cell) is int for cell in row):
        return False
    texts = [cell for cell in row if isinstance(cell, str) and not is_blank(cell)]
    named = len(texts) > 1 and not {"fact", "value", "high"}.isdisjoint(map(_heading, texts))
    return named and not any(map(_has_value, texts))


def _is_whole(header: Sequence[object]) -> bool:
    headings = set(map(_heading, header))
    return "fact" in headings and not headings.isdisjoint(("value", "high"))


def _read_unheaded(rows: Sequence[NumberedRow], grid: Grid, layout: FactsLayout) -> None:
    """Without a header the columns come in their usual order, from the first that names a fact."""
    filled = ([(i, cell) for i, cell in enumerate(row) if not is_blank(cell)] for _, row in rows)
    firsts = (cells[0] for cells in filled if len(cells) > 1)
    margin = min((i for i, cell in firsts if isinstance(cell, str) and names_a_fact(cell)), default=0)
    columns = [*[None] * margin, *COLUMNS]
    for number, row in rows:
        if not layout.entries and _is_title(row):
            _keep_title(number, row, grid, layout)
        else:
            _read_row(number, row, columns, grid, layout)


def _is_title(row: Sequence[object]) -> bool:
    """Whether a row above the facts is plainly not one, even a misspelt one."""
    label, *rest = (cell for cell in row if not is_blank(cell))
    if not isinstance(label, str) or any(map(_has_value, row)):
        return False
    words = [normalise(cell)[:60] for cell in (label, *rest) if isinstance(cell, str)]
    known = [*FACT_KINDS, *(shape.value for shape in LossShape)]
    near = rest and any(
        names_a_fact(word) or difflib.get_close_matches(word, known, 1, 0.8) for word in words
    )
    return not near


def _keep_title(number: int, row: Sequence[object], grid: Grid, layout: FactsLayout) -> None:
    for index, cell in enumerate(row):
        refuse_error(cell, grid.place(number, index))
    layout.titles.append((number, " ".join(str(cell) for cell in row if not is_blank(cell))))


def _read_header(
    header: NumberedRow, body: Sequence[NumberedRow], grid: Grid, layout: FactsLayout
) -> list[str | None]:
    """Each column's name. One that cannot change an answer is a note, and one without a heading is None."""
    number, row = header
    columns: list[str | None] = []
    for index, cell in enumerate(row):
        column = _heading(cell)
        if column is None:
            below = [cells[index] for _, cells in body if index < len(cells) and not is_blank(cells[index])]
            if is_blank(cell):
                column = _NOTE if not any(columns) and _counts_rows(below) else None
            else:
                place = grid.place(number, index)
                text = parse_label(cell, place)
                if _may_matter(text, below):
                    raise InputError(f"The heading {quoted(text)} in {place} is unknown. {_LAYOUT} and note.")
                layout.passed_over += [text] if below else []
                column = _NOTE
        elif column in columns and column != _NOTE:
            raise InputError(f'The header in {grid.row_place(number)} has "{column}" twice. Keep one.')
        columns.append(column)
    if not _is_whole(row):
        raise InputError(f'The header in {grid.row_place(number)} must name "fact", and "value" or "high".')
    return columns


def _counts_rows(cells: Sequence[object]) -> bool:
    """Whether the cells are 0, 1, 2 or 1, 2, 3, as a data frame writes before its own columns."""
    texts = [str(cell).removesuffix(".0") for cell in cells]
    return any(texts == [str(start + i) for i in range(len(cells))] for start in (0, 1)) and bool(cells)


def _may_matter(heading: str, cells: Sequence[object]) -> bool:
    texts = [cell for cell in cells if isinstance(cell, str)]
    if any(_QUALIFIER.fullmatch(normalise(text)) or (len(text) < 20 and unit_in(text)) for text in texts):
        return True
    if normalise(heading).rstrip("?") in _SWITCHES:
        return bool(cells)
    return any(map(_has_value, cells)) and role_of(heading) not in (Role.IDENTIFIER, Role.DATE, Role.YEAR)


def _read_row(
    number: int, row: Sequence[object], columns: Sequence[str | None], grid: Grid, layout: FactsLayout
) -> None:
    cells = [(index, cell) for index, cell in enumerate(row) if cell is not None and not is_blank(cell)]
    label = cells[0][1]
    is_fact = type(label) is str and names_a_fact(label)
    if isinstance(label, str) and not is_fact and _is_detail(label, cells, columns):
        return _keep_title(number, row, grid, layout)
    filled: dict[str, tuple[object, int]] = {}
    outside = []
    for index, cell in cells:
        column = columns[index] if index < len(columns) else None
        if not (is_plain_number(cell) or (cell is label and is_fact)):
            _refuse_unreadable(cell, grid.place(number, index), column == _NOTE)
        if column is None:
            outside.append((index, cell))
        else:
            filled[column] = cell, index
    valued = "value" in filled or "high" in filled
    # A remark may stand beside a whole fact. Beside a name alone, it may be the value that is missing.
    for index, cell in outside:
        if (
            not is_heading(cell)
            or _may_matter("", [cell])
            or (not valued and len(cells) > 1 and _names_any(cells))
        ):
            place = grid.place(number, index)
            raise InputError(f"The value in {place} is outside the table. {_LAYOUT}; keep just those.")
    if valued:
        if "fact" in filled or any(without_currency(str(cell)).strip(" -") for _, cell in cells):
            layout.entries.append(Entry(number, filled))  # and otherwise it is a row of currencies
    elif is_fact and "fact" in filled and not names_a_fact(str(filled["fact"][0])):
        raise InputError(f"The fact in {grid.place(number, cells[0][0])} is outside its column. Move it.")
    elif isinstance(label, str) and not (is_fact and _waits_for_its_value(filled)):
        layout.titles.append((number, " ".join(str(cell) for _, cell in cells)))
    return None


def _names_any(cells: Sequence[tuple[int, object]]) -> bool:
    return any(isinstance(cell, str) and names_a_fact(cell) for _, cell in cells)


def _is_detail(label: str, cells: Sequence[tuple[int, object]], columns: Sequence[str | None]) -> bool:
    """Whether the row is like "Exported by, Pricing" or "Year, 2024"."""
    index = cells[0][0]
    in_place = index == 0 or (index < len(columns) and columns[index] == "fact")
    return in_place and not _names_any(cells) and _DETAIL.fullmatch(normalise(label)) is not None


def _refuse_unreadable(cell: object, place: str, in_note: bool) -> None:
    """An error is refused wherever it stands; a boolean or a date too, even in a row that is skipped."""
    if isinstance(cell, str):
        refuse_uncalculated(cell, place)
    if isinstance(cell, str) or in_note:
        refuse_error(cell, place)
    else:
        parse_number(cell, place)


def _waits_for_its_value(filled: Mapping[str, tuple[object, int]]) -> bool:
    """Whether a row has a fact and the `at` that it needs, as a template leaves it to be filled in."""
    if not filled.keys() >= {"fact", "at"}:
        return False
    name = fact_name(without_currency(str(filled["fact"][0])), True)
    return FACT_KINDS[name].at is not None or (name in MEASURE_KINDS and "at" in MEASURE_KINDS[name].required)
