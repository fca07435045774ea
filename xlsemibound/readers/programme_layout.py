"""Where a programme's table has its terms, and which of its other columns can be carried along."""

import difflib
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import accumulate, chain, zip_longest

from xlsemibound.errors import InputError
from xlsemibound.readers.slip import cover_in
from xlsemibound.readers.terms import LAYER_TERMS, TO_CARRY, is_label, is_price, resembled_term, words_in
from xlsemibound.settings import caller
from xlsemibound.tables.cells import is_blank, is_heading, quoted, refusal
from xlsemibound.tables.grid import HEAD_ROWS, Cell, Grid, Row, cell_at, is_percentage, text_of, texts_among
from xlsemibound.tables.headings import Vocabulary, key
from xlsemibound.tables.notation import holds_value, is_number, rough_number
from xlsemibound.tables.reading import Reading
from xlsemibound.tables.records import Records
from xlsemibound.tables.source import open_grid
from xlsemibound.tables.table import find_table

LAYOUT = (
    "The columns are width, attachment and share; under a header, also name, aad, aal, reinstatements, rate."
)
HIGHEST_PREMIUM_RATE = 0.25
"""A "Rate" below this is more likely a rate on the subject premium than the price of a reinstatement."""

# A name is taken from a column of the first kind, if there is one.
_NAMES = Vocabulary(
    name="layer name, label",
    layer="layers, layer no, layer number, layer id, tranche, layer description",
    section="id, no, treaty, programme, program, contract, structure, terms, description",
)
_TERM_WORDS = (
    *("limit", "width", "attachment", "retention", "deductible", "priority", "share", "reinstatements"),
    *("exhaustion", "brokerage", "expenses", "quote"),
)
_NOTHING = re.compile(r"|0|nil|none|no|n a|na|not applicable")
_DATED = re.compile(r"\b(?:incept\w*|expir\w*|effective|period|renewal|months|uwy?|version|rating|rank)\b")
_CLAUSE = re.compile(r"\b(?:index\w+|index clause|stabili\w+|franchise|corridor|a?lae|inur\w+|drop down)\b")
_OTHER_COVER = re.compile(r"(?:annual )?aggregate(?: xo?l)?|agg xo?l|stop loss|franchise|quota share|surplus")
# A term that a title, a footnote or a remark states, where only a column would be read.
_IN_WORDS = {
    "reinstatements": r"(?:\d|one|two|three|no|nil|free|paid|unlimited)\W{0,3}reinstatement|"
    r"reinstatements?\W+\d|\b\d free\b",
    "aad": r"\b(?:aad|(?:annual|aggregate) deductible)\b\D{0,12}\d|\d\w* aad\b",
    "aal": r"\b(?:aal|(?:annual|aggregate) limit)\b\D{0,12}\d|\d\w* aal\b",
    "share": r"\b(?:share|signed line|placed|order)\W+(?:of |is )?(?!100)[\d.,]+ ?%|"
    r"(?<!100)% (?:share|placed)",
    "brokerage": r"\bbrokerage\D{0,12}\d|% brokerage",
}


def open_programme(source: object, reading: Reading) -> Records:
    """The table of layers, whether it has a row for each or, as many slips do, a column."""
    grid = open_grid(source, "layers", reading, lambda grid: max(_across(grid), _down(grid)) > 1)
    if _down(grid) > max(_across(grid), 1) and len(grid.head) < HEAD_ROWS:
        grid = grid.turned()
    first = next((cell for _, cells in grid.head[:1] for cell in cells), "")
    unheaded = ("width", "share") if cover_in(text_of(first)) else ("width", "attachment", "share")
    table = Records(
        _with_one_header(grid),
        "layers",
        LAYER_TERMS,
        reading,
        key="attachment",
        unheaded=unheaded,
        keep=_is_layer,
    )
    for number, cells in table.table.titles:
        if sum(map(is_number, cells)) > 1:
            raise InputError(
                f"A layer in {grid.row_place(number)} is above the header. Move it, or clear it."
            )
    if key(table.heading("rate")) == "rate" and _is_premium_rate(table):
        column = table.columns.pop("rate")
        table.others[table.table.title(column)] = column
    return table


def _terms_among(cells: list[Cell]) -> int:
    terms = {LAYER_TERMS.term(text) for text in texts_among(cells)} - {None}
    return len(terms) + ("attachment" in terms)


def _across(grid: Grid) -> int:
    """How surely some row is a header of layers."""
    return max((_terms_among(cells) for _, cells in grid.head if not any(map(holds_value, cells))), default=0)


def _down(grid: Grid) -> int:
    """How surely one of the first columns names the terms."""
    return max(_terms_among([cell_at(cells, column) for _, cells in grid.head]) for column in range(3))


def _is_layer(text: str) -> bool:
    """Whether a row of this text alone is a layer. In a sheet a bare name is, so that it keeps its row."""
    is_name = len(text.split()) <= 3 and not re.search(r"[:(*]|\bin\b|000", text)
    return bool(cover_in(text)) or (is_name and caller() in ("formula", "settings"))


def _with_one_header(grid: Grid) -> Grid:
    """The grid, with "Annual aggregate" over "Limit", or "Reinstatements" over "No.", as one heading."""
    found = len(find_table(grid, LAYER_TERMS.term).titles)
    for index in (found - 1, found):
        pair = [cells for _, cells in grid.head[index : index + 2]] if index >= 0 else []
        if len(pair) < 2 or not all(is_blank(cell) or is_heading(cell) for cell in chain(*pair)):
            continue
        upper, lower = zip(*zip_longest(*(map(text_of, cells) for cells in pair), fillvalue=""), strict=True)
        spread: Iterable[str] = accumulate(
            upper, lambda left, own: own.strip() or left
        )  # a merged cell fills only its first
        joined = [f"{above} {own}" if own.strip() else "" for above, own in zip(spread, lower, strict=True)]
        terms = list(map(LAYER_TERMS.term, joined))
        if any(
            term not in (None, *map(LAYER_TERMS.term, each))
            for term, *each in zip(terms, upper, lower, strict=True)
        ) or ("reinstatements" in terms and "rate" in terms):
            header: list[Cell] = [
                both if term or (own.strip() and is_price(both)) else own.strip() or above
                for term, both, above, own in zip(terms, joined, upper, lower, strict=True)
            ]
            rows = chain(grid.head[:index], [(grid.head[index + 1][0], header)], grid.from_row(index + 2))
            return replace(grid, rows=rows)
    return grid


def _is_premium_rate(table: Records) -> bool:
    """Whether "Rate" is small, and no reinstatement waits for its price."""
    hundredths = "%" in table.heading("rate")
    rates = [
        (rough_number(cell) or 0) / (100 if hundredths and not is_percentage(cell) else 1)
        for row in table.rows
        if not is_blank(cell := table.cell(row, "rate"))
    ]
    counts = (text_of(table.cell(row, "reinstatements")).casefold() for row in table.rows)
    priced = all(_NOTHING.fullmatch(key(count)) or re.search("[@%]|free", count) for count in counts)
    return priced and bool(rates) and all(0 < rate < HIGHEST_PREMIUM_RATE for rate in rates)


def name_column(table: Records) -> int | None:
    """The column that names the layers. One at the left with no heading does, if no other is headed so."""
    kinds = {_NAMES.term(heading): column for heading, column in reversed(table.others.items())}
    named = next((kinds[kind] for kind in ("name", "layer", "section") if kind in kinds), None)
    unheaded = [i for i in range(min(table.columns.values(), default=0)) if i not in table.others.values()]
    worded = (
        i for i in unheaded if any(is_heading(cell) or cover_in(text_of(cell)) for cell in cells_of(table, i))
    )
    return next(worded, None) if named is None else named


def cells_of(table: Records, column: int) -> list[Cell]:
    return [cell_at(cells, column) for _, cells in table.rows]


def texts_beside(table: Records) -> Iterator[str]:
    """The titles and footnotes. In a table that was turned, they head columns of nothing."""
    for _, cells in (*table.table.titles, *table.remarks):
        yield " ".join(text_of(cell) for cell in cells if not is_blank(cell))
    for heading, column in table.others.items():
        if table.grid.across and all(map(is_blank, cells_of(table, column))):
            yield heading


def refuse_unread_terms(table: Records, names: int | None) -> None:
    """Refuse any column, title or footnote that could change a price, and would not be read."""
    for text in texts_beside(table):
        if term := _term_in_words(text, table):
            raise InputError(
                f"The text {quoted(text)} in {table.grid.name} would not be priced. Give the layers a column "
                f'"{term}", or clear that text.'
            )
    for heading, column in table.others.items():
        cells = [cell for cell in cells_of(table, column) if not _NOTHING.fullmatch(key(text_of(cell)))]
        if (
            cells
            and not key(heading).startswith("note")
            and (doubt := _doubt(table, heading, cells, column == names))
        ):
            raise InputError(f"The column {quoted(heading)} of {table.grid.name} {doubt}; {TO_CARRY}")


def refuse_contradictions(table: Records, row: Row, name: str) -> None:
    """Refuse a layer whose own words give a term that its columns leave blank."""
    place = table.grid.row_place(row[0])
    read = [column for heading, column in table.others.items() if not key(heading).startswith("note")]
    for text in texts_among([cell_at(row[1], column) for column in read]):
        for term, words in _IN_WORDS.items():
            # An annual limit and a number of reinstatements say the same.
            terms = ("aal", "reinstatements") if term in ("aal", "reinstatements") else (term,)
            if re.search(words, text[:500].casefold()) and not any(table.text(row, each) for each in terms):
                raise refusal(place, f'says {quoted(text)}, but its column "{term}" is blank. Fill it in.')
    part = re.match(r"(\d+(?:\.\d+)?) ?% (?:of|p/?o|part of) ", name) if cover_in(name) else None
    if part and float(part[1]) != 100 and not table.text(row, "share"):
        raise refusal(place, f'says {quoted(name)}, and has no share. Give it one, in a column "share".')


def _doubt(table: Records, heading: str, cells: list[Cell], are_names: bool) -> str | None:
    """Why a column may not simply be carried along."""
    phrase, texts = " ".join(words_in(heading)), texts_among(cells)
    for text in texts:
        if term := _term_in_words(text, table):
            return f'says {quoted(text)}, which would not be priced. Give the layers a column "{term}"'
        if not are_names and _OTHER_COVER.fullmatch(key(text)):
            return f"says {quoted(text)}, but a row is priced as a layer of each loss. Correct the row"
    figures = any(
        is_number(cell) or re.match(r"\W*\d[\d.,]* ?(?:[kKmM]|@|x)", text_of(cell)) for cell in cells
    )
    if _NAMES.term(heading):
        amounts = phrase == "layer" and any((rough_number(cell) or 0) >= 10_000 for cell in cells)
        return 'holds amounts. Head it "width"' if amounts and "width" not in table.columns else None
    if _CLAUSE.search(phrase):
        return "is a clause that would not be priced. Allow for it in the terms or the settings"
    passed_over = phrase in ("written line", "written share") and "share" in table.columns
    if passed_over or phrase == "rate" or re.match(r"expiring|prior|previous|last year", phrase):
        return None
    if is_price(heading) and not re.match("reinst", phrase):
        return None
    near = difflib.get_close_matches(phrase, _TERM_WORDS, 1, 0.8)
    if not figures:
        return (
            'is not read. Head it "reinstatements"' if "reinst" in phrase and "basis" not in phrase else None
        )
    if not near and (is_label(heading) or _DATED.search(phrase)) and not resembled_term(heading, False):
        return None
    if near or resembled_term(heading, True):
        meant = quoted(near[0]) if near else "as one"
        return f"is not a term, but is close to one. Head it {meant}. {LAYOUT[:-1]}"
    return f"is unknown, and could change the price. {LAYOUT} Head it as one of those"


def _term_in_words(text: str, table: Records) -> str | None:
    lacking = (term for term in _IN_WORDS if term not in table.columns)
    return next((term for term in lacking if re.search(_IN_WORDS[term], text[:500].casefold())), None)
