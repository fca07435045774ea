"""The one reader of listings, whether the sheet is a file's, a range's or a data frame's."""

import math
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from xlsemibound.claims.listing import LeftOut, Listing
from xlsemibound.errors import InputError
from xlsemibound.families.component import Array
from xlsemibound.limits import MAX_CLAIMS
from xlsemibound.readers.choices import Choices
from xlsemibound.readers.listing import checks, repeats
from xlsemibound.readers.listing.bands import band_columns, read_bands
from xlsemibound.readers.listing.columns import choose_columns
from xlsemibound.readers.listing.evidence import total_rows
from xlsemibound.readers.listing.other_tables import refuse_other_tables
from xlsemibound.readers.listing.rows import FLAGS, MISSING, NO_AMOUNT, TOTAL, ClaimRows, too_many
from xlsemibound.readers.listing.survey import SurveyedColumn, survey
from xlsemibound.settings import advice, caller, declared, option
from xlsemibound.tables.cells import is_blank, quoted, refuse_error
from xlsemibound.tables.dates import Dated, read_dates, stated_period
from xlsemibound.tables.grid import Cell, Grid, LongColumn, is_percentage, text_of
from xlsemibound.tables.headings import Role, key, role_of
from xlsemibound.tables.notation import Notation, is_number, mark_shown
from xlsemibound.tables.reading import Reading
from xlsemibound.tables.table import HeadedTable, find_table
from xlsemibound.tables.units import currency_of, differing
from xlsemibound.words import amount

_NO_HEADING = re.compile(r"TRUE|FALSE|NaN|<\w+>|\d[\d :-]*")
_STATUSES = {
    **FLAGS,
    **dict.fromkeys(("open", "o", "reopened", "re opened", "reopen", "pending", "outstanding"), True),
    **dict.fromkeys(("closed", "c", "settled", "final", "finalised", "finalized", "reclosed"), False),
}
_NO_LIMIT = frozenset(("", "none", "no limit", "n a", "na", "nil"))


def has_claims(grid: Grid, choices: Choices) -> bool:
    """Whether a workbook's sheet could be the listing."""
    named = choices.bands[0] if choices.bands else choices.column
    cells = [cell for _, row in grid.head for cell in row]
    return any(map(is_number, cells)) and (not named or key(named) in map(key, map(text_of, cells)))


def grid_listing(grid: Grid, reading: Reading, choices: Choices) -> Listing:
    """The claims or the bands on a grid."""
    if not grid.head:
        raise InputError("There are no claims in the listing. Select the cells that hold the amounts.")
    named = choices.bands[0] if choices.bands else choices.column
    table = find_table(grid, lambda name: role_of(name) is not Role.UNKNOWN, named)
    if grid.lines - table.start > MAX_CLAIMS:
        raise too_many(grid)
    for row in table.sample:
        table.refuse_surplus(*row)
    if caller() == "formula":
        _refuse_stray_headings(table)
    columns = survey(table)
    bands = band_columns(table, columns, choices)
    _refuse_idle_choices(grid, choices, banded=bands is not None)
    if bands:
        listing = read_bands(table, columns, bands, reading)
    else:
        listing = _Claims(table, columns, reading, choices).listing()
    return replace(listing, files=grid.files, notes=(*grid.notes, *listing.notes))


def _refuse_idle_choices(grid: Grid, choices: Choices, *, banded: bool) -> None:
    for name in declared(Choices):
        if getattr(choices, name) not in (None, "none") and banded != (name in ("bands", "band_totals")):
            needs, has = ("single claims", "bands") if banded else ("bands", "single claims")
            raise InputError(f"{option(name)} needs {needs}, and {grid.name} has {has}. Leave it out.")


def _refuse_stray_headings(table: HeadedTable) -> None:
    """A date or a boolean at the top of a range suggests that the wrong cells were selected."""
    for column, cell in enumerate(table.header):
        if _NO_HEADING.fullmatch(cell):
            place = table.grid.place(table.header_row, column)
            raise InputError(f"The {quoted(cell)} in {place} is no heading. Give the column a name.")


class _Claims:
    """A table of single claims, read column by column once its totals are known."""

    def __init__(
        self, table: HeadedTable, columns: list[SurveyedColumn], reading: Reading, choices: Choices
    ) -> None:
        self._table, self._grid, self._reading, self._choices = table, table.grid, reading, choices
        self._surveyed, self._columns = columns, choose_columns(table, columns, choices)
        column = self._columns.amounts
        refuse_other_tables(table, columns, column, self._columns.claim_number is not None)
        self._where = self._grid.name
        if table.header or self._grid.shape is None:
            self._where = f'column "{table.title(column)}" of {self._where}'
        self._notes: list[str] = []
        self._currencies = [currency_of(table.heading(column))]
        money = [cell for each in columns if each.role in (Role.AMOUNT, Role.LIMIT) for cell in each.cells]
        self._mark = mark_shown(money)
        self._rows = ClaimRows(table, self._columns, reading.missing)
        if not self._rows.numbers:
            raise InputError(f"There are no claims in {self._where}.")
        self._amounts = self._read_amounts()
        totals, self._cautions = total_rows(self._grid, self._rows, self._amounts, reading.totals)
        self._rows.left_out[TOTAL] += [self._rows.numbers[index] for index in totals]
        self._kept = np.ones(self._amounts.size, dtype=bool)
        self._kept[totals] = False
        if not self._kept.any():
            raise InputError(f"There are no claims in {self._where}, only totals.")

    def listing(self) -> Listing:
        table, columns, rows = self._table, self._columns, self._rows
        for column in columns.currencies:
            self._refuse_currencies(column)
        listing = self._with_terms(self._with_repeats(self._by_row()))
        self._refuse_unused()
        unit = checks.stated_unit(table, self._surveyed, columns.amounts, rows.remarks)
        self._cautions += checks.unit_cautions(unit)
        self._cautions += checks.amount_cautions(table, columns.amounts, listing, self._reading.totals)
        if not self._choices.column:
            self._cautions += checks.heading_cautions(table, columns.amounts)
        self._caution_on_blanks()
        if rows.placeholders:
            counted = ", ".join(f"{count:,} with {text}" for text, count in rows.placeholders.most_common(5))
            done = "left out" if MISSING in rows.left_out else "read as claims of 0"
            self._notes.append(f"Rows whose amount is missing are {done}: {counted}.")
        self._notes += checks.passed_over(table, self._surveyed, self._used(listing))
        rows.cells.clear()
        order = sorted(rows.left_out.items(), key=lambda each: each[0] != TOTAL)
        numbers = np.frombuffer(rows.numbers, dtype=np.intc)[self._kept]
        span = f"{'columns' if self._grid.across else 'rows'} {numbers[0]} to {numbers[-1]}"
        return replace(
            listing,
            stated_period=stated_period([*table.title_texts, *rows.remarks[:20]]),
            unit=unit,
            currency=max(self._currencies, key=len).strip(),
            source=f"{listing.size_in_words()} in {self._where}, {span}",
            left_out=tuple(LeftOut(reason, tuple(sorted(numbers))) for reason, numbers in order if numbers),
            notes=(*self._notes, *listing.notes),
            cautions=tuple(self._cautions),
        )

    def _by_row(self) -> Listing:
        """Each row as a claim, with its terms as they are listed."""
        columns, dated = self._columns, self._years()
        deductibles, alae = (
            None if column is None else self._not_negative(column)
            for column in (columns.deductible, columns.alae)
        )
        return Listing(
            self._of_claims(self._amounts),
            self._weights(),
            None if columns.censored is None else self._flags(columns.censored),
            dated.years if dated else None,
            dated.dates if dated else None,
            np.frombuffer(self._rows.numbers, dtype=np.intc)[self._kept],
            deductibles,
            None if columns.limit is None else self._limits(columns.limit),
            alae,
            None if columns.open is None else self._open(columns.open),
        )

    def _with_repeats(self, listing: Listing) -> Listing:
        column, how = self._columns.claim_number, self._choices.repeats
        if how == "separate":
            return listing
        if column is None:
            if how:
                raise InputError(
                    f'{option("repeats", how)} needs claim numbers. Head their column "claim no".'
                )
            return listing
        if (claims := repeats.claim_of_each_row(self._rows.cells[column], self._kept, listing)) is None:
            return listing
        if how is None:
            raise repeats.repeats_refusal(self._table.title(column), listing, claims, self._grid.name)
        valued = None
        if self._columns.valued is not None and (dated := self._dated(self._columns.valued, needed=False)):
            valued = dated.years if dated.dates is None else dated.dates
        return repeats.one_row_each(listing, claims, how, valued)

    def _with_terms(self, listing: Listing) -> Listing:
        """The claims that stopped at their limits are censored, and all are taken to the ground up."""
        columns, choices, title = self._columns, self._choices, self._table.title
        if choices.censored_at is not None:
            listing = replace(listing, limits=np.full(listing.amounts.size, choices.censored_at))
        if listing.limits is not None:
            listing = replace(listing, censored=listing.amounts >= listing.limits)
        if columns.limit is not None and not choices.limit_column:
            self._notes.append(f"The column {quoted(title(columns.limit))} is read as policy limits.")
        if columns.censored is not None and not choices.censored and len(self._surveyed) > 2:
            self._notes.append(
                f"The column {quoted(title(columns.censored))} marks the claims at their limit."
            )
        if listing.deductibles is None or choices.amounts != "net":
            return listing
        limits = None if listing.limits is None else listing.limits + listing.deductibles
        self._notes.append("Each claim's deductible is added to it, which gives the ground-up loss.")
        return replace(listing, amounts=listing.amounts + listing.deductibles, limits=limits)

    def _used(self, listing: Listing) -> set[int]:
        columns, choices = self._columns, self._choices
        used = {columns.amounts, columns.weights, columns.censored, columns.limit, columns.deductible}
        used |= {columns.alae, columns.open, None if listing.years is None else columns.year}
        used |= {None if listing.dates is None else columns.date}
        used |= {columns.claim_number if choices.repeats in ("sum", "last") else None}
        return {index for index in used if index is not None}

    def _caution_on_blanks(self) -> None:
        """Caution where most rows have no amount, as when the amounts have slipped into another column."""
        empty = len(self._rows.left_out.get(NO_AMOUNT, ()))
        if empty > 2 * self._amounts.size:
            self._cautions.append(
                f"{empty:,} rows have no amount in {self._where}, and are left out. If they are claims that "
                "cost nothing, enter 0."
            )

    def _of_claims(self, values: Array) -> Array:
        return values if self._kept.all() else values[self._kept]

    def _place(self, column: int) -> Callable[[int], str]:
        return lambda index: self._grid.place(self._rows.numbers[index], column)

    def _read_amounts(self) -> Array:
        column = self._columns.amounts
        cells, place = self._rows.cells[column], self._place(column)
        notation = Notation(self._grid, cells, place, self._reading.decimal, self._mark)
        self._notes += notation.settle_thousands()
        self._mark = notation.decimal or self._mark
        try:
            amounts = notation.numbers()
            self._currencies += notation.currencies()
        except InputError as error:
            if len(self._surveyed) == 1:
                raise
            raise InputError(f'{error} The amounts are read from "{self._table.title(column)}".') from None
        if not (finite := np.isfinite(amounts)).all():
            index = int(finite.argmin())
            raise InputError(f"A claim must be finite, but {place(index)} holds {quoted(cells[index])}.")
        if not math.isfinite(2.0 * amounts.size * float(max(amounts.max(), -amounts.min()))):
            raise InputError("The claims are too large to add up: quote them in a larger unit.")
        return amounts

    def _cells(self, column: int, tidy: Callable[[Cell], Cell]) -> LongColumn:
        """A column beside the amounts, in which what a total has is of no account."""
        found = LongColumn()
        for start, chunk in self._rows.cells[column].chunks():
            kept = self._kept[start : start + len(chunk)].tolist()
            found.extend([tidy(cell) if claim else 0.0 for cell, claim in zip(chunk, kept, strict=True)])
        return found

    def _numbers(self, column: int, tidy: Callable[[Cell], Cell] = lambda cell: cell) -> Array:
        cells, place = self._cells(column, tidy), self._place(column)
        notation = Notation(self._grid, cells, place, self._reading.decimal, self._mark)
        notation.settle_thousands(rounded=True)
        return notation.numbers()

    def _weights(self) -> Array | None:
        if (column := self._columns.weights) is None:
            return None
        title, weights = quoted(self._table.title(column)), self._numbers(column)
        if not (usable := (weights >= 0) & (weights <= 1e15)).all():
            place = self._place(column)(int(usable.argmin()))
            raise InputError(f"A weight must be from 0 to 1e15, but {place} is not.")
        weights = weights[self._kept]
        if not (total := math.fsum(weights)):
            raise InputError(f"The weights in {title} are all 0. Give at least one above 0.")
        role = role_of(self._table.title(column))
        chances = role is Role.PROBABILITY or "%" in title or is_percentage(self._rows.cells[column][0])
        if chances and not self._choices.weights and min(abs(total - 1), abs(total / 100 - 1)) > 0.005:
            raise InputError(
                f"The probabilities in {title} add up to {amount(total)}, not 1. Give each amount's own "
                "probability" + advice(f"; or, to scale them, name the column with {option('weights')}.", ".")
            )
        meaning = "probability" if chances or (weights != np.rint(weights)).any() else "number of claims"
        self._notes.append(f"The column {title} is read as each amount's {meaning}.")
        return weights / total if chances else weights

    def _not_negative(self, column: int) -> Array:
        """A column of amounts in which a blank or a dash is 0."""
        values = self._numbers(column, _limit_or_zero)
        shares = (
            i for i, cell in enumerate(self._rows.cells[column]) if self._kept[i] and is_percentage(cell)
        )
        wrong = np.flatnonzero(~((values >= 0) & (values < math.inf))).tolist()
        if (index := next(iter(wrong or shares), None)) is not None:
            raise InputError(
                f"Give {self._place(column)(index)} an amount of 0 or more, not "
                f"{quoted(self._rows.cells[column][index])}."
            )
        return values[self._kept]

    def _open(self, column: int) -> NDArray[np.bool_]:
        way_out = "An open claim is marked open, O, 1, TRUE or yes, and any other closed, C, 0, FALSE or no."
        return self._marked(column, _STATUSES, way_out)

    def _limits(self, column: int) -> Array:
        """Each claim's policy limit. Listings write "none" as a blank, a dash, 0 or a negative code."""
        limits = self._numbers(column, _limit_or_zero)[self._kept]
        return np.where(limits > 0, limits, math.inf)

    def _flags(self, column: int) -> NDArray[np.bool_]:
        limits = advice(f"use {option('limit_column')}.", 'head the column "limit".')
        way_out = "A censored claim is marked 1, TRUE or yes, and any other 0, FALSE, no or blank."
        return self._marked(column, FLAGS, f"{way_out} For policy limits, {limits}")

    def _marked(self, column: int, marks: Mapping[str, bool], way_out: str) -> NDArray[np.bool_]:
        cells = self._cells(column, text_of)
        meanings = {}
        for text in map(text_of, dict.fromkeys(cells)):
            if key(text) not in marks or not (text.strip()[:1].isalnum() or is_blank(text)):
                place = self._place(column)(next(i for i, cell in enumerate(cells) if text_of(cell) == text))
                refuse_error(text, place)
                raise InputError(f"The mark {quoted(text)} in {place} is unknown. {way_out}")
            meanings[text] = marks[key(text)]
        return np.fromiter(map(meanings.__getitem__, map(text_of, cells)), dtype=bool)[self._kept]

    def _years(self) -> Dated | None:
        if (column := self._columns.year) is None:
            return None
        dated = self._dated(column, needed=bool(self._choices.year_column))
        if dated and self._choices.year_column:
            self._notes += dated.notes
        if dated and dated.dates is None and (date := self._columns.date) is not None and date != column:
            by_date = self._dated(date, needed=False)
            if by_date and np.array_equal(by_date.years, dated.years):
                return by_date
        return dated

    def _dated(self, column: int, *, needed: bool) -> Dated | None:
        try:
            return read_dates(self._rows.cells[column], self._kept, self._place(column))
        except InputError:
            if needed:
                raise
            return None

    def _refuse_currencies(self, column: int) -> None:
        first: dict[str, int] = {}
        for start, chunk in self._rows.cells[column].chunks():
            if set(chunk) - first.keys():
                for index, cell in enumerate(chunk, start):
                    if self._kept[index]:
                        first.setdefault(text_of(cell), index)
        named = [cell for cell in first if cell.strip(" -")][:200]
        self._currencies += named[:1]
        if pair := differing(named):
            one, other = (f"{self._place(column)(first[cell])} holds {quoted(cell)}" for cell in pair)
            raise InputError(
                f"The currencies differ: {one}, and {other}. Put all amounts in one; or, if they already "
                'are, name it in their heading, as in "Incurred (USD)".'
            )

    def _refuse_unused(self) -> None:
        """Ask about a column that was not named, and that would change the price if it were."""
        for column in sorted(self._columns.unused, key=lambda column: column.role is Role.LIMIT):
            name = quoted(column.name)
            if column.role not in (Role.CENSORED, Role.LIMIT):
                if len(set(column.numbers)) > 1:
                    way_out = advice(
                        f"give {option('weights', column.name)}; if not, {option('weights', 'none')}.",
                        'head it "count" or "probability"; if not, leave it out of the range.',
                    )
                    raise InputError(
                        f"If {name} of {self._grid.name} says how often each amount occurs, {way_out}"
                    )
            elif count := self._stopped(column):
                keyword, heading = (
                    ("censored",) * 2 if column.role is Role.CENSORED else ("limit_column", "limit")
                )
                way_out = advice(
                    f"give {option(keyword, column.name)}; if not, {option('censored', 'none')}.",
                    f'head it "{heading}", and select no other such column; if not, leave it out.',
                )
                stopped = "marked" if column.role is Role.CENSORED else "at the limit"
                raise InputError(
                    f"{count:,} {'claims are' if count > 1 else 'claim is'} {stopped} in {name} of "
                    f"{self._grid.name}. If the losses went on past that, {way_out}"
                )

    def _stopped(self, column: SurveyedColumn) -> int:
        """How many claims a column that is not used would censor. One that cannot be read censors none."""
        with suppress(InputError):
            if column.role is Role.CENSORED:
                return int(self._flags(column.index).sum())
            return int((self._of_claims(self._amounts) == self._limits(column.index)).sum())
        return 0


def _limit_or_zero(cell: Cell) -> Cell:
    return (
        cell
        if not isinstance(cell, str) or cell[:1].isdigit() or key(cell) not in _NO_LIMIT or "#" in cell
        else 0.0
    )
