"""A small table whose headings name terms, such as layers or an experience table."""

from collections.abc import Callable, Sequence

from xlsemibound.errors import InputError
from xlsemibound.limits import MAX_FACTS
from xlsemibound.settings import advice, option
from xlsemibound.tables.cells import is_blank, is_heading, quoted, refusal, refuse_error
from xlsemibound.tables.grid import HEAD_ROWS, Cell, Grid, Row, cell_at, is_percentage, text_of, texts_among
from xlsemibound.tables.headings import Role, Vocabulary, role_of
from xlsemibound.tables.notation import Notation, SmallTableNumbers, refuse_uncalculated, rough_number
from xlsemibound.tables.reading import Reading
from xlsemibound.tables.source import open_grid
from xlsemibound.tables.table import find_table
from xlsemibound.tables.totals import totals_among
from xlsemibound.tables.units import currency_of, is_currency, one_currency, unit_in


class Records:
    """The rows of `source`, without its totals and remarks, with each cell found by its term.

    Args:
        source: A path, a DataFrame, rows, a range's cells, or a grid that is already open.
        name: What messages call the table, if it is no file.
        key: The term that every true row has, and a total lacks.
        unheaded: The terms of the columns in order, for a table with no header.
        keep: Whether a row that has only this text is a record, and no remark.
    """

    def __init__(
        self,
        source: object,
        name: str,
        terms: Vocabulary,
        reading: Reading = Reading(),  # noqa: B008 (it is frozen)
        *,
        key: str = "",
        unheaded: Sequence[str] = (),
        most: int = MAX_FACTS,
        keep: Callable[[str], object] = lambda _: False,
    ) -> None:
        def suits(grid: Grid) -> bool:
            found = set(map(terms.term, find_table(grid, terms.term).header)) - {None}
            return key in found or len(found) > 1

        self.grid = source if isinstance(source, Grid) else open_grid(source, name, reading, suits)
        self.grid.all_rows(most + HEAD_ROWS)
        self.table = find_table(self.grid, terms.term)
        self.columns = {} if self.table.header else {term: index for index, term in enumerate(unheaded)}
        self.others: dict[str, int] = {}
        self._name_columns(terms)
        self.notes = list(self.grid.notes)
        self.rows: list[Row] = []
        self.remarks: list[Row] = []
        for row in self.table.rows():
            filled = [cell for cell in row[1] if not is_blank(cell)]
            remark = len(filled) == 1 and is_heading(filled[0]) and not keep(text_of(filled[0]))
            (self.remarks if remark else self.rows).append(row)
        self._leave_out_totals(self.columns.get(key), reading.totals)
        if len(self.rows) > most:
            raise InputError(
                f"There are more rows in {self.grid.name} than the limit of {most:,}. Use fewer."
            )

        # A reference such as 1.10 in another column says nothing of how the terms write their numbers.
        figures = {(n, i): cell_at(cells, i) for n, cells in self.rows for i in sorted(self.columns.values())}
        self._notation = SmallTableNumbers(self.grid, figures, reading.decimal)
        self.notes += self._notation.notes
        self.decimal = self._notation.decimal

        headings = [self.table.heading(column) for column in self.columns.values()]
        self.beside = [
            *self.table.title_texts,
            *(text for _, cells in self.remarks for text in texts_among(cells)),
        ]
        self.unit = next(filter(None, map(unit_in, headings + self.beside)), None)
        columns = [i for heading, i in self.others.items() if role_of(heading) is Role.CURRENCY]
        named = {text_of(cell_at(cells, i)).strip().upper() for i in columns for _, cells in self.rows}
        # Amounts that a heading gives a currency for are converted, whatever each was in at first.
        headed = [*filter(None, map(currency_of, headings))]
        signs = [*(headed or filter(is_currency, named)), *self._notation.currencies()]
        self.currency = one_currency(signs, self.grid.name)

    def _name_columns(self, terms: Vocabulary) -> None:
        for column, heading in enumerate(self.table.header):
            term = terms.term(heading)
            if term in self.columns:
                raise InputError(
                    f"The headings {quoted(self.table.title(self.columns[term]))} and {quoted(heading)} in "
                    f"{self.grid.name} both give the {term.replace('_', ' ')}. Keep one."
                )
            if term:
                self.columns[term] = column
            elif not is_blank(heading):
                self.others.setdefault(self.table.title(column), column)

    def _leave_out_totals(self, key_column: int | None, choice: str | None) -> None:
        totals, doubts = totals_among([cells for _, cells in self.rows], key_column, choice)
        if doubts:
            index, reason = min(doubts.items())
            way_out = advice(f", or give {option('totals', 'skip')}")
            raise refusal(
                self.grid.row_place(self.rows[index][0]), f"{reason}. Correct it or clear it{way_out}."
            )
        self.notes += [f"The total in {self.grid.row_place(self.rows[i][0])} is left out." for i in totals]
        self.rows = [row for index, row in enumerate(self.rows) if index not in totals]

    def heading(self, term: str) -> str:
        return self.table.heading(self.columns[term]) if term in self.columns else ""

    def place(self, row: Row, term: str) -> str:
        if term not in self.columns:
            return self.grid.row_place(row[0])
        return self.grid.place(row[0], self.columns[term])

    def cell(self, row: Row, term: str) -> Cell:
        """The row's cell for a term, which is blank if the table has no such column."""
        return cell_at(row[1], self.columns[term]) if term in self.columns else ""

    def text(self, row: Row, term: str) -> str:
        cell = self.cell(row, term)
        refuse_uncalculated(cell, self.place(row, term))
        refuse_error(cell, self.place(row, term))
        return " ".join(text_of(cell).split())

    def number_at(self, row: Row, column: int) -> float | None:
        """The number in any column, or None for a blank."""
        if is_blank(cell := cell_at(row[1], column)):
            return None
        if column in self.columns.values():
            return self._notation.at(row[0], column)
        return Notation(
            self.grid, [cell], lambda _: self.grid.place(row[0], column), None, self.decimal
        ).number(0)

    def number(self, row: Row, term: str) -> float | None:
        """An amount or a count, or None for a blank."""
        value = self.number_at(row, self.columns[term]) if term in self.columns else None
        if value is not None and is_percentage(self.cell(row, term)):
            raise InputError(
                f"The {term.replace('_', ' ')} in {self.place(row, term)} is a percentage. "
                "Give a plain number."
            )
        return value

    def share(self, row: Row, term: str, whole: float = 1.0, small: str = "share") -> float | None:
        """A share, or None for a blank. Under a heading with "%", plain numbers count hundredths.

        If none of them is above `whole`, they may be shares already, as a sheet passes them. `small` is
        "share" to take them so, or "ask" to refuse them.
        """
        value = self.number_at(row, self.columns[term]) if term in self.columns else None
        if not value or is_percentage(self.cell(row, term)) or "%" not in self.heading(term):
            return value
        cells = (self.cell(each, term) for each in self.rows)
        if any((rough_number(cell) or 0) > whole for cell in cells if not is_percentage(cell)):
            return value / 100
        if small == "ask":
            raise InputError(
                f"The {value:g} in {self.place(row, term)}, under {quoted(self.heading(term))}, could be "
                f"{value:g}% or {100 * value:g}%. Write it with its % sign, or take the % out of the heading."
            )
        return value
