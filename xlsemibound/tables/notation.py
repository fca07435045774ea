"""How a table writes its numbers: its decimal mark and its currency, settled once for all its cells."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import cast

import numpy as np
from numpy.typing import NDArray

from xlsemibound.errors import InputError
from xlsemibound.settings import advice, option
from xlsemibound.tables import number_text
from xlsemibound.tables.cells import Cells, error_name, is_blank, is_heading, parse_number, quoted
from xlsemibound.tables.grid import BETWEEN, Cell, Formatted, Grid, LongColumn, Uncalculated, cells_grid
from xlsemibound.tables.units import CURRENCY, differing

# A million amounts come in a few thousand shapes. Zeros stay: 0.125 is not 125, but 1.125 may be 1125.
_TO_SHAPE = str.maketrans("23456789", "11111111")
_PLAIN = re.compile(r"-?[0-9]{1,30}(\.[0-9]{1,30})?")
_GROUPERS = " '\u2019\u00a0\u202f"
_readings = lru_cache(maxsize=1 << 14)(number_text.readings)


def is_number(cell: Cell) -> bool:
    """Whether the cell holds a number under either decimal mark."""
    if not isinstance(cell, str):
        return True
    return len(cell) <= number_text.LONGEST and bool(_readings(cell.translate(_TO_SHAPE)))


def holds_value(cell: Cell) -> bool:
    """Whether the cell is a number or stands for one, so that its row is no header."""
    return is_number(cell) or type(cell) is Uncalculated or error_name(cell) is not None


def rough_number(cell: Cell) -> float | None:
    """The cell's number, the larger where it reads two ways: enough to tell what kind of column it is in."""
    return max(_readings(cell).values(), key=abs, default=None) if isinstance(cell, str) else float(cell)


def mark_shown(cells: Iterable[Cell]) -> str | None:
    """The decimal mark that these cells leave no doubt of, if they agree on one."""
    shown = _marks_shown(_shapes([cell for cell in cells if type(cell) is str]))
    return next(iter(shown)) if len(shown) == 1 else None


class Notation:
    """The way that `cells`, all from one grid, write their numbers. `place` names a cell by its index.

    `elsewhere` is a decimal mark that other columns show. It settles only what these cells leave open.
    """

    def __init__(
        self,
        grid: Grid,
        cells: Sequence[Cell] | LongColumn,
        place: Callable[[int], str],
        decimal: str | None,
        elsewhere: str | None = None,
    ) -> None:
        self._between_commas, self._place = grid.separator == ",", place
        self._cells = cells if isinstance(cells, LongColumn) else LongColumn(cells)
        self._shapes: set[str] = set()
        self._kinds: set[type] = set()
        for _, chunk in self._cells.chunks():
            self._kinds |= (kinds := set(map(type, chunk)))
            if str in kinds:
                texts = chunk if kinds == {str} else [cell for cell in chunk if type(cell) is str]
                self._shapes |= _shapes(cast(list[str], texts))
        self._shown = {decimal: []} if decimal else _marks_shown(self._shapes)
        if elsewhere and not self._shown:
            self._shown = {elsewhere: []}
        self.decimal = next(iter(self._shown)) if len(self._shown) == 1 else None
        # Programs that separate fields with commas write a decimal point.
        self._points = self.decimal == "." or (self._between_commas and not self._shown)

    def settle_thousands(self, *, rounded: bool = False) -> list[str]:
        """For one column of amounts, take the comma of "1,250" to group thousands if all else says so.

        That is a leading $ or £; or, between commas, whole amounts that have a comma only from 1,000 up; or,
        for `rounded` figures such as limits, that all end in 00. Returns a note of it.
        """
        figures = list(filter(_readings, self._shapes))
        grouped = [shape for shape in figures if "," in shape]
        if self._shown or not grouped or any("." in shape for shape in figures):
            return []
        bare = [len(re.sub("[^0-9]", "", shape)) for shape in figures if "," not in shape]
        hundreds = rounded and all(re.search(",[01]00", shape) for shape in grouped)
        consistent = self._between_commas and (hundreds or 0 < max(bare, default=0) < 4)
        if not (consistent or all(map(number_text.is_in_dollars_or_pounds, grouped))):
            return []
        self.decimal, self._points = ".", True
        otherwise = advice(f" If not, give {option('decimal', ',')}.")
        return [f"Commas are read as thousands: {self._example(grouped)}.{otherwise}"]

    def number(self, index: int) -> float:
        """One cell's number, or InputError naming its place."""
        cell = self._cells[index]
        if not isinstance(cell, str) or (_PLAIN.fullmatch(cell) and (self._points or "." not in cell)):
            return float(cell)
        found = _readings(cell)
        decimal = self.decimal or ("." if self._points and "," not in cell else None)
        if decimal in found:
            return found[decimal]
        place = self._place(index)
        refuse_uncalculated(cell, place)
        if decimal is None and len(set(found.values())) == 2:
            small, large = sorted(found.values(), key=abs)
            way_out = advice(
                f"Name the decimal mark with {option('decimal', '.')} or {option('decimal', ',')}.",
                "Enter it as a number, not as text.",
            )
            raise InputError(
                f"The {quoted(cell)} in {place} could be {small:.15g} or {large:.15g}. {way_out}"
            )
        return parse_number(cell, place, decimal or next(iter(found), None))

    def numbers(self) -> NDArray[np.float64]:
        """Every cell's number. All must have one decimal mark and one currency."""
        if len(self._shown) == 2:
            raise InputError(
                f"The decimal marks differ: {self._example(self._shown['.'])}, and "
                f"{self._example(self._shown[','])}. Write all the numbers the same way."
            )
        signs = self.currencies()
        settled = Uncalculated not in self._kinds and all(map(self._is_settled, self._shapes))
        numbers = np.empty(len(self._cells))
        for start, chunk in self._cells.chunks():
            stop = start + len(chunk)
            if settled:
                with suppress(ValueError):  # percentages, brackets and the like
                    numbers[start:stop] = self._in_bulk(chunk, signs) if self._shapes else chunk
                    continue
            numbers[start:stop] = [self.number(index) for index in range(start, stop)]
        return numbers

    def currencies(self) -> list[str]:
        """The signs that the numbers show, typed or by format, longest first. They must mean one currency."""
        typed = {
            sign[0]: shape for shape in self._shapes if _readings(shape) and (sign := CURRENCY.search(shape))
        }
        shown = {kind.sign: kind for kind in self._kinds if issubclass(kind, Formatted) and kind.sign != "%"}
        if pair := differing({*typed, *shown}):
            first, second = (
                self._example([typed[sign]]) if sign in typed else self._formatted(shown[sign])
                for sign in pair
            )
            raise InputError(f"The currencies differ: {first}, and {second}. Put all amounts in one.")
        return sorted(sorted({*typed, *shown}), key=len, reverse=True)

    def _is_settled(self, shape: str) -> bool:
        found = _readings(shape)
        if self.decimal:
            return self.decimal in found
        return bool(found) and "," not in shape and (self._points or "." not in shape)

    def _in_bulk(self, cells: list[Cell], signs: list[str]) -> NDArray[np.float64]:
        mixed = self._kinds != {str}
        text = BETWEEN.join(
            [cell for cell in cells if type(cell) is str] if mixed else cast(list[str], cells)
        )
        for spare in (*signs, "." if self.decimal == "," else ",", *_GROUPERS):
            text = text.replace(spare, "")
        typed = map(float, text.replace(",", ".").split(BETWEEN))
        if mixed:
            return np.array([next(typed) if type(cell) is str else float(cell) for cell in cells])
        return np.fromiter(typed, float)

    def _example(self, shapes: Iterable[str]) -> str:
        wanted = set(shapes)
        index = next(i for i, cell in enumerate(self._cells) if type(cell) is str and _shape(cell) in wanted)
        return f"{self._place(index)} holds {quoted(self._cells[index])}"

    def _formatted(self, kind: type[Formatted]) -> str:
        index = next(i for i, cell in enumerate(self._cells) if type(cell) is kind)
        return f"{self._place(index)} is formatted in {kind.sign}"


class SmallTableNumbers(Notation):
    """The notation of a few `cells`, which are given and asked for by their row and column."""

    def __init__(self, grid: Grid, cells: Mapping[tuple[int, int], Cell], decimal: str | None) -> None:
        spots = list(cells)
        super().__init__(grid, list(cells.values()), lambda index: grid.place(*spots[index]), decimal)
        self._order = {spot: index for index, spot in enumerate(spots)}
        self.notes = self.settle_thousands()

    def at(self, row: int, column: int) -> float:
        return self.number(self._order[row, column])


def read_amounts(cells: Cells, name: str) -> NDArray[np.float64]:
    """The finite numbers in a range such as knots, row by row, without the blanks and a heading."""
    grid = cells_grid(cells, name)
    found = [(n, i, cell) for n, row in grid.from_row(0) for i, cell in enumerate(row) if not is_blank(cell)]
    if grid.shape == (1, 1):  # alone, "50,75" may be two amounts
        found = [(1, 0, parse_number(cell, name)) for *_, cell in found]
    elif found and is_heading(found[0][2]):
        del found[0]
    notation = Notation(grid, [cell for *_, cell in found], lambda i: grid.place(*found[i][:2]), None)
    notation.settle_thousands()
    amounts = notation.numbers()
    if not (finite := np.isfinite(amounts)).all():
        place = grid.place(*found[int(finite.argmin())][:2])
        raise InputError(f"The amount in {place} is infinite. Correct it, or clear it.")
    return amounts


def refuse_uncalculated(cell: Cell, place: str) -> None:
    if type(cell) is Uncalculated:
        raise InputError(
            f"The formula in {place} was saved without its value. "
            "Open the workbook in a spreadsheet, recalculate it and save it."
        )


def _shape(cell: str) -> str:
    return cell.replace(BETWEEN, "?").translate(_TO_SHAPE)


def _shapes(texts: Sequence[str]) -> set[str]:
    text = BETWEEN.join(texts)
    for digit in "23456789":  # far quicker than translate, once the text is not ASCII
        text = text.replace(digit, "1")
    shapes = text.split(BETWEEN)
    return set(shapes if len(shapes) == len(texts) else map(_shape, texts))


def _marks_shown(shapes: Iterable[str]) -> dict[str, list[str]]:
    """For each decimal mark, the shapes that make sense under it alone."""
    shown: dict[str, list[str]] = {}
    for shape in shapes:
        if len(found := _readings(shape)) == 1:
            shown.setdefault(next(iter(found)), []).append(shape)
    return shown
