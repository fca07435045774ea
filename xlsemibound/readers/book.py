"""A book as it was read, and what its rows say beyond their own prices: totals, and currencies."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from xlsemibound.errors import InputError
from xlsemibound.model.origin import Origin
from xlsemibound.readers.policies import Layout
from xlsemibound.tables.cells import is_blank, quoted
from xlsemibound.tables.headings import Role, role_of
from xlsemibound.tables.totals import (
    RowEvidence,
    RowKind,
    Wording,
    agrees,
    decide,
    evidence_of,
    labels_among,
    sums_around,
    wording_of,
)
from xlsemibound.tables.units import currency_of, differing


class BadCell(InputError):
    """Why a cell could not be read, with its `text`, so that it can be written out as it came."""

    def __init__(self, message: str, text: str = "") -> None:
        super().__init__(message)
        self.text = str(text)


@dataclass(frozen=True)
class Book:
    """The policies to price."""

    layout: Layout
    rows: Sequence[Sequence[object]]
    """In each column that is used: a number, a name, a blank, or the InputError of a bad cell."""
    origin: Origin = Origin()  # noqa: RUF009 (it is frozen)
    doubts: dict[int, str] = field(default_factory=dict)
    """A caution on some rows, by their index."""
    currencies: tuple[str, str] | None = None
    """Two that differ, if the rows are not all in one, so that they have no total."""

    def shown(self, index: int) -> list[object]:
        """The row at `index`, to write out again: its numbers in plain form, and all else as it came."""
        return [cell.text if isinstance(cell, BadCell) else cell for cell in self.rows[index]]

    def keeping(self, kept: Sequence[int]) -> "Book":
        """The same book with only the rows whose indexes are `kept`."""
        doubts = {new: self.doubts[old] for new, old in enumerate(kept) if old in self.doubts}
        return replace(self, rows=[self.rows[index] for index in kept], doubts=doubts)


def total_rows(
    layout: Layout, rows: Sequence[Sequence[object]], choice: str | None = None
) -> tuple[list[int], dict[int, str]]:
    """The indexes of the `rows` that sum up others, and a caution on each that only sounds as if it does.

    `choice` is "skip" or "keep" where the user has said what to do with rows that are labelled as totals.
    """
    if choice == "keep" or len(rows) < 2:
        return [], {}
    carried = layout.carried
    texts = [cell for row in rows for column in carried if isinstance(cell := row[column], str)]
    labels = {label for label in labels_among(texts) if wording_of(label) is not Wording.LOOSE}
    suspects = {
        index: str(row[column])
        for index, row in enumerate(rows if labels else ())
        for column in carried
        if isinstance(row[column], str) and row[column] in labels
    }
    before, last = ([is_blank(row[column]) for column in carried] for row in rows[-2:])
    if len(rows) > 2 and all(last) and not all(before):
        suspects[len(rows) - 1] = ""
    if not suspects:
        return [], {}
    numeric = layout.numeric
    terms = ([row[column] for column in numeric] for row in rows)
    figures = np.array(
        [[x if isinstance(x, int | float) else np.nan for x in row] for row in terms], dtype=float
    )
    runs, totals, doubts = sums_around(figures, suspects), list[int](), {}
    for index, label in sorted(suspects.items()):
        evidence, shown = evidence_of(wording_of(label)), ~np.isnan(figures[index])
        if not (label and shown.all()):
            evidence |= RowEvidence.LACKS_CELLS
        for _, sums in runs(index, totals[-1] if totals else 0):
            if all(map(partial(agrees, count=len(rows)), figures[index, shown], sums[shown])):
                evidence |= RowEvidence.ADDS_UP
                if len(rows) > 2:  # in a book of two, a policy named Total may simply be like the other
                    evidence |= RowEvidence.SUMS_SEVERAL | RowEvidence.SUMS_ALL
        if (choice == "skip" and label) or decide(evidence)[0] is RowKind.TOTAL:
            totals.append(index)
        elif label:
            doubts[index] = (
                f"This row says {quoted(label)}, and is priced as a policy. If it is not one, remove it."
            )
    return totals, doubts


def currencies_of(layout: Layout, cells: Sequence[Sequence[object]]) -> tuple[str, str] | None:
    """Two different currencies in the rows of `cells`: beside their amounts, or in a column of currencies."""
    named = [column for column in layout.carried if role_of(layout.names[column]) is Role.CURRENCY]
    codes = {
        str(row[column]).strip().upper() for row in cells for column in named if not is_blank(row[column])
    }
    numeric = layout.numeric
    signs = {currency_of(row[column]) for row in cells for column in numeric}
    return differing((codes | signs) - {""})
