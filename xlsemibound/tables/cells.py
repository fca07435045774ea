"""Cells as people type them and as hosts pass them. Nothing doubtful is read as a blank or a number."""

import datetime
import hashlib
import math
import numbers
import pickle
import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import SupportsFloat, TypeAlias, TypeGuard

from xlsemibound.errors import InputError
from xlsemibound.errors import error_text as error_text
from xlsemibound.tables import number_text
from xlsemibound.words import capitalised

Cells: TypeAlias = object  # one cell, a flat list (a row) or a list of rows
Range: TypeAlias = Sequence[Sequence[object]]
Rows: TypeAlias = list[list[float | str]]
Shape: TypeAlias = tuple[int, int]

# COM passes an error cell as 0x800A0000 plus Excel's own error number, as a signed 32-bit integer.
_COM_ERROR_BASE = 0x800A0000 - 2**32
ERROR_INTEGERS = range(_COM_ERROR_BASE + 2000, _COM_ERROR_BASE + 2100)
_ERROR_NAMES = {
    2000: "#NULL!",
    2007: "#DIV/0!",
    2015: "#VALUE!",
    2023: "#REF!",
    2029: "#NAME?",
    2036: "#NUM!",
    2042: "#N/A",
    2043: "#GETTING_DATA",
    2045: "#SPILL!",
    2046: "#CONNECT!",
    2047: "#BLOCKED!",
    2048: "#UNKNOWN!",
    2049: "#FIELD!",
    2050: "#CALC!",
}
# Any "#WORD!" counts, which covers newer errors and their names in other languages. Calc has "Err:502".
_ERROR_TEXT = re.compile(r"#N/[ADB]\b|#NV\b|#GETTING_DATA|#[¡¿]?[\w/]+[!?]|Err:[0-9]{3}", re.IGNORECASE)
# What is like an amount ("12O0", "5 million", "about 900", but not "2024 claims"), a date or a boolean.
_NO_HEADING = re.compile(
    r"(?!(?:19|20)\d\d [^\W\d]{4})\W*\d.*|(?-i:[A-Z]{3}) ?-?\d[\d.,' ]*|"
    r"(?:about|approx\w*|around|circa|ca|c|est\w*|say|nearly|env|etwa)\b\W*\d.*|"
    r"true|false|nan|n[/.]a\.?|na|nil|null|none|tb[acd]|pending|unknown|<\w+>|\W+",
    re.IGNORECASE,
)
_VISIBLE = re.compile(r"[^\s\u200b\ufeff]")
_TOO_LARGE = "holds a number too large to work with. Use a larger unit."
_LONGEST_NAME = 200  # a name that is offered must be whole, or it would be refused
_SHOWN = 40  # characters of a user's text quoted in a message


def is_blank(cell: object) -> bool:
    """Whether the cell is empty, or holds only spaces."""
    return cell is None or (isinstance(cell, str) and not (cell and _VISIBLE.search(cell)))


def error_name(cell: object) -> str | None:
    """The name of the error that the cell holds, such as "#N/A", or None if it holds none."""
    if isinstance(cell, str):
        match = _ERROR_TEXT.match(cell.lstrip())
        return match[0][:_SHOWN] if match else None
    if isinstance(cell, numbers.Integral) and hasattr(cell, "__index__") and int(cell) in ERROR_INTEGERS:
        return _ERROR_NAMES.get(int(cell) - _COM_ERROR_BASE, "#UNKNOWN!")
    return None


def is_plain_number(cell: object) -> TypeGuard[float]:
    """Whether the cell needs no reading. COM passes an error as an integer far below 0."""
    return (type(cell) is float and cell == cell) or (type(cell) is int and -1e9 < cell < 1e300)


def quoted(cell: str | float) -> str:
    """A user's text, cut to a length that fits in a message."""
    text = number_text.tidy(cell if isinstance(cell, str) else str(cell).removesuffix(".0"))
    return f'"{text}"' if len(text) <= _SHOWN else f'"{text[:_SHOWN]}..."'


def quoted_list(names: Sequence[str]) -> str:
    """Names to choose from: the first dozen, in quotation marks."""
    shown = ", ".join(f'"{" ".join(name.split())[:_LONGEST_NAME]}"' for name in names[:12])
    return shown + (f" and {len(names) - 12} more" if len(names) > 12 else "")


def refuse_error(cell: object, place: str) -> None:
    """Raise InputError if the cell holds an error."""
    if name := error_name(cell):
        raise refusal(place, f"holds the error {name}. Mend that cell first.")


def parse_number(cell: object, place: str, decimal: str | None = None) -> float:
    """The cell's number, which may be infinite but is never NaN; or InputError naming `place`.

    `decimal` is the decimal mark, "." or ",", where the file or the column has settled it.
    Without it, text such as "1,250" is refused.
    """
    if is_plain_number(cell):
        return float(cell)
    if type(cell) is Decimal and cell.is_finite() and cell.adjusted() < 300:  # a currency cell
        return float(cell)
    if is_blank(cell):
        raise refusal(place, "is blank. Enter a number.")
    if isinstance(cell, str):
        try:
            return number_text.read(cell, decimal)
        except ValueError as reason:
            refuse_error(cell, place)
            raise refusal(place, f"holds {quoted(cell)}, {reason}") from None
    refuse_error(cell, place)
    if not _is_number(cell):
        raise refusal(place, f"holds {_kind(cell)}, not a number. Enter a number.")
    try:
        value = float(cell)
    except OverflowError:
        raise refusal(place, _TOO_LARGE) from None
    except ValueError:  # a signalling NaN
        value = math.nan
    if math.isinf(value) and isinstance(cell, Decimal) and cell.is_finite():
        raise refusal(place, _TOO_LARGE)
    if math.isnan(value):
        raise refusal(place, "holds NaN, not a number. Enter a number, or clear it.")
    return value


def optional_number(cell: object, place: str, decimal: str | None = None) -> float | None:
    """As `parse_number`, but a blank is None."""
    return None if is_blank(cell) else parse_number(cell, place, decimal)


def whole_number(cells: Cells, place: str, allowed: range, default: int) -> int:
    """A count held in a single cell, or the default where that is blank."""
    number = optional_number(one_cell(cells, place), place)
    if number is None:
        return default
    if not (number.is_integer() and int(number) in allowed):
        limits = f"from {allowed[0]:,} to the limit of {allowed[-1]:,}"
        raise refusal(place, f"must be a whole number {limits}, not {number:.15g}.")
    return int(number)


def parse_label(cell: object, place: str) -> str:
    """The cell's text, where a name is expected."""
    refuse_error(cell, place)
    if is_blank(cell):
        raise refusal(place, "is blank. Enter a name.")
    if not isinstance(cell, str):
        raise refusal(place, f"holds {_kind(cell)}, not a name. Check the order of the columns or arguments.")
    return cell


def is_heading(cell: object) -> bool:
    """Whether the cell holds words that could head a column, rather than a number that was typed badly."""
    if not isinstance(cell, str) or is_blank(cell) or error_name(cell) or number_text.readings(cell):
        return False
    return not _NO_HEADING.fullmatch(number_text.tidy(cell))


def as_grid(cells: Cells) -> Range:
    """The cells as rows, not copied. One cell is 1 by 1 and a flat list is one row; rows may be ragged."""
    if not isinstance(cells, list | tuple):
        if isinstance(cells, range):
            return [cells]
        if not hasattr(cells, "tolist"):
            return [[cells]]
        cells = cells.tolist()  # a NumPy array or a pandas Series
        if not isinstance(cells, list):
            return [[cells]]
    if not cells:
        return [[]]
    return cells if set(map(type, cells)) <= {list, tuple} else _mixed_rows(cells)


def extent(cells: Cells) -> Shape:
    """Rows and columns, going by the first row. Nothing is read, so a limit can be checked at once."""
    if isinstance(cells, list | tuple | range):
        if cells and isinstance(cells[0], list | tuple):
            return len(cells), len(cells[0])
        return 1, len(cells)
    rows, columns = (1, 1, *getattr(cells, "shape", ()))[-2:]
    return rows, columns


def filled_rows(grid: Range) -> Iterator[tuple[int, Sequence[object]]]:
    """Each row that is not blank, with its number from 1."""
    for number, row in enumerate(grid, 1):
        for cell in row:
            # Spelt out, since a reference to whole columns brings a million empty rows.
            if cell is not None and (not isinstance(cell, str) or (cell and _VISIBLE.search(cell))):
                yield number, row
                break


def one_cell(cells: Cells, place: str) -> object:
    """The content of an argument that must be a single cell."""
    grid = as_grid(cells)
    if len(grid) != 1 or len(grid[0]) != 1:
        raise refusal(place, "must be one cell here, not a range.")
    return grid[0][0]


def cell_place(name: str, row: int, column: int, shape: Shape) -> str:
    """How a message names a cell of an argument, counting from the argument's own top left."""
    parts = [
        part for part, size in zip((f"row {row + 1}", f"column {column + 1}"), shape, strict=True) if size > 1
    ]
    return f"{', '.join(parts)} of {name}" if parts else name


def _mixed_rows(cells: Sequence[object]) -> Range:
    if not any(issubclass(kind, list | tuple) for kind in set(map(type, cells))):
        return [cells]
    return [row if isinstance(row, list | tuple) else [row] for row in cells]


def _is_number(cell: object) -> TypeGuard[SupportsFloat]:
    """Python counts a boolean among the numbers, and NumPy a length of time."""
    return isinstance(cell, numbers.Real | Decimal) and type(cell).__name__ not in ("bool", "timedelta64")


def _kind(cell: object) -> str:
    if isinstance(cell, bool) or type(cell).__name__ in ("bool", "bool_"):  # NumPy's is no subclass
        return "TRUE" if cell else "FALSE"
    if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
        return "a date or time"
    if _is_number(cell):
        return "a number"
    return f"a Python {type(cell).__name__}"


def refusal(place: str, reason: str) -> InputError:
    """The error whose sentence starts with a cell's or a row's place."""
    return InputError(f"{capitalised(place)} {reason}")


def fingerprint(*given: object) -> bytes:
    """A key under which to remember an answer; or b"", if a host has passed what cannot be pickled."""
    try:
        return hashlib.sha256(pickle.dumps(given, pickle.HIGHEST_PROTOCOL)).digest()
    except Exception:
        return b""
