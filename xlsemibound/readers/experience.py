"""The experience table: one row a year, with its exposure and factors."""

import math
from itertools import pairwise

from xlsemibound.claims.table import ExperienceTable, YearEntry
from xlsemibound.errors import InputError
from xlsemibound.tables.cells import is_blank, quoted
from xlsemibound.tables.dates import spans_two_years, year_in
from xlsemibound.tables.grid import Row, cell_at, is_percentage
from xlsemibound.tables.headings import Vocabulary
from xlsemibound.tables.notation import rough_number
from xlsemibound.tables.reading import Reading
from xlsemibound.tables.records import Records
from xlsemibound.tables.units import unit_in
from xlsemibound.words import amount, percent

_TERMS = Vocabulary(
    year="accident year, underwriting year, uw year, treaty year, policy year, loss year, ay, uwy, uy",
    exposure="exposures, subject premium, premium, policies, policy count, gnpi, epi, earned premium, "
    "on level premium, on level subject premium",
    index="claims index, inflation index, claims inflation index, severity index, price index, cpi",
    reported="share reported, reported share, percent reported, proportion reported",
    development="development low, development factor, ldf, loss development factor",
    development_high="development factor high, ldf high",
    threshold="reporting threshold, reporting limit, min",
)
_COLUMNS = ("exposure", "index", "reported", "development", "development_high", "threshold")
_FOR_INFORMATION = Vocabulary(
    information="claims, claim count, number of claims, count, amount, total, incurred, losses, note, notes"
)
_MOST_DEVELOPMENT = 50


def read_experience(source: object, reading: Reading | None = None) -> ExperienceTable | None:
    """The table in a file, a DataFrame, rows or a range. None if it has no rows."""
    if source is None or isinstance(source, ExperienceTable):
        return source
    table = Records(source, "experience", _TERMS, reading or Reading(), key="year")
    if not table.rows:
        return None
    _check_headings(table)
    years: dict[int, str] = {}
    columns: dict[str, dict[int, YearEntry]] = {term: {} for term in _COLUMNS}
    for row in table.rows:
        entries = {term: entry for term in _COLUMNS if (entry := _entry(table, row, term))}
        if not entries and is_blank(table.cell(row, "year")):
            continue
        year, place = _year(table, row), table.place(row, "year")
        if year in years:
            raise InputError(f"The year {year} is in both {years[year]} and {place}. Give it one row.")
        years[year] = place
        for term, entry in entries.items():
            columns[term][year] = entry
    _check_development(columns["development"], columns["development_high"])
    _check_index([entry for _, entry in sorted(columns["index"].items())])
    in_premium = any(word in table.heading("exposure").casefold() for word in ("subject", "gnpi", "epi"))
    split = next(
        (table.place(row, "year") for row in table.rows if spans_two_years(table.text(row, "year"))), ""
    )
    notes = tuple(table.notes)
    return ExperienceTable(years, columns, notes, table.grid.files, in_premium, split) if years else None


def _check_headings(table: Records) -> None:
    known = "year, exposure, index, reported, development, development high and threshold"
    if "year" not in table.columns:
        raise InputError(f'No column of {table.grid.name} is headed "year". Its header may have {known}.')
    for heading, column in table.others.items():
        has_numbers = any(rough_number(cell_at(cells, column)) is not None for _, cells in table.rows)
        if has_numbers and not _FOR_INFORMATION.term(heading):
            raise InputError(
                f"The column {quoted(heading)} of {table.grid.name} would not be used. The columns are "
                f"{known}: rename it, or remove it."
            )
    if unit_in(heading := table.heading("threshold")):
        raise InputError(
            f"Write {quoted(heading)} in {table.grid.name} in the units of the claims, with no unit."
        )


def _year(table: Records, row: Row) -> int:
    text = table.text(row, "year")
    if (year := year_in(text)) is None:
        holds = f"holds {quoted(text)}" if text else "is blank"
        raise InputError(f"Each row needs a year, but {table.place(row, 'year')} {holds}. Fill it in.")
    return year


def _entry(table: Records, row: Row, term: str) -> YearEntry | None:
    place = table.place(row, term)
    value = table.number(row, term) if term in ("exposure", "threshold") else table.share(row, term)
    if value is None:
        return None
    shown = percent(value) if is_percentage(table.cell(row, term)) else amount(value, 10)
    fault = ""
    if term == "reported" and not 0 <= value <= 1:
        fault = "is outside 0 to 100%. Write 65% or 0.65"
    elif term == "index" and value <= 0:
        raise _like_a_rate(YearEntry(value, place))
    elif term.startswith("development") and not 0 < value < _MOST_DEVELOPMENT:
        fault = "is no factor. Write 1.1 for claims that will grow by 10%"
    elif term.startswith("development") and value < 0.5:
        fault = "would more than halve each claim. Write 1.1 for claims that will grow by 10%"
    elif not 0 <= value < math.inf:
        fault = "must be a finite number, and not negative"
    if fault:
        raise InputError(f"'{term.replace('_', ' ')}' is {shown} in {place}, which {fault}.")
    return YearEntry(value, place)


def _check_development(lows: dict[int, YearEntry], highs: dict[int, YearEntry]) -> None:
    values = [entry.value for entry in lows.values()]
    if values and max(values) <= 1 and min(values) < 0.8 and not highs:
        least = min(lows.values())
        raise InputError(
            f"'development' is {amount(least.value)} in {least.place}, and never above 1, like the share "
            f"that has developed so far. Give the factor to the final amount: {amount(1 / least.value, 3)}. "
            "If claims do shrink that much, give 'development high' too."
        )
    for year, high in highs.items():
        if high.value < (low := lows[year].value if year in lows else 1.0):
            raise InputError(
                f"'development high' is {amount(high.value)} in {high.place}, below that year's "
                f"development of {amount(low)}. Swap them."
            )


def _check_index(entries: list[YearEntry]) -> None:
    """An index is a level. Rates such as 0.05, 5 or 1.05 wander up and down, or repeat, with no base year."""
    values = [entry.value for entry in entries]
    if not values:
        return
    steps = [after / before for before, after in pairwise(values)]
    for entry, step in zip(entries[1:], steps, strict=True):
        if not 0.5 < step < 2 or (max(values) < 30 and step < 0.9):
            raise _like_a_rate(entry)
    if max(values) < 0.5:
        raise _like_a_rate(entries[0])
    falls = sum(step < 1 for step in steps)
    if falls > max(1, len(steps) / 2) and values[0] > values[-1] == min(values) >= 1 and max(values) < 30:
        raise InputError(
            f"The index falls year by year from {amount(values[0])} in {entries[0].place}, as factors to the "
            "priced year do. Give each year's price level, which rises with inflation: 100 over the factor. "
            "If prices did fall, write them with a base of 100."
        )
    if (
        len(steps) > 1
        and 1 not in values
        and max(values) < 30
        and 3 * sum(step <= 1 for step in steps) >= len(steps)
    ):
        raise _like_a_rate(entries[0])


def _like_a_rate(entry: YearEntry) -> InputError:
    return InputError(
        f"The index of {amount(entry.value)} in {entry.place} looks like a yearly rate. Give each year's "
        "price level, such as 100, 105, 110.25."
    )
