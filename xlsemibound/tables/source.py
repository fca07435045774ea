"""Opening a table: cells, a data frame, or a file of any kind, which is known by its content."""

import codecs
import hashlib
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import TypeGuard

from xlsemibound.errors import InputError
from xlsemibound.limits import MAX_COLUMNS
from xlsemibound.model.origin import InputFile
from xlsemibound.settings import caller, option
from xlsemibound.tables.cells import quoted_list
from xlsemibound.tables.files.archive import Archive, refusing_damage
from xlsemibound.tables.files.content import read_bytes
from xlsemibound.tables.files.delimited import read_delimited
from xlsemibound.tables.files.html import read_web_page
from xlsemibound.tables.files.other_workbooks import read_other_workbook
from xlsemibound.tables.files.scans import scan_ods, scan_xls, scan_xlsb
from xlsemibound.tables.files.xlsx import read_worksheets
from xlsemibound.tables.grid import Grid, cells_grid, frame_grid, past_limit
from xlsemibound.tables.reading import Reading

_ENCODINGS = ["utf_32", "utf_16", "utf_16_le", "utf_16_be", "utf_8", "cp1252"]  # more garble short files
_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_NOT_READ = {
    rb"%PDF": "a PDF file",
    rb"\x1f\x8b": "compressed with gzip",
    rb"\x89PNG|\xff\xd8\xff": "a picture",
    rb"PAR1\x15": "a Parquet file",
    rb"SQLite format": "a SQLite database",
    rb"\{\\rtf": "an RTF document",
    rb"MIME-Version:": "an MHTML web archive",
    rb'\s*(?:\[\s*\{|\{)\s*"': "JSON",
}
_MARKUP = re.compile(rb"\s*<(?:[?!]|(?:html|head|body|table|meta|div|style|workbook)\b)", re.IGNORECASE)


def is_path(source: object) -> TypeGuard[str | os.PathLike[str]]:
    """Whether the source names a file. The text in a worksheet's cell never does."""
    return isinstance(source, os.PathLike) or (isinstance(source, str) and caller() in ("python", "command"))


def open_grid(
    source: object,
    name: str,
    reading: Reading = Reading(),  # noqa: B008 (it is frozen)
    suits: Callable[[Grid], bool] | None = None,
) -> Grid:
    """The rows of a file, a DataFrame or cells. `suits` chooses among a workbook's sheets."""
    if not is_path(source):
        return frame_grid(source, name) if hasattr(source, "iloc") else cells_grid(source, name)
    data = read_bytes(source)
    name = "standard input" if str(source) == "-" else Path(source).name
    for start, kind in _NOT_READ.items():
        if re.match(start, data[:200]):
            raise InputError(f"{name} is {kind}, neither CSV nor xlsx. Save the table as one of those.")
    if data.startswith((_ZIP, _OLD_OFFICE)):
        grid = _choose(name, *_workbook(name, data), reading.sheet, suits)
    else:
        text, notes = _as_utf8(name, data, reading.encoding)
        if _MARKUP.match(text[:2000]):
            grid = _choose(name, _web_page(name, text), set(), reading.sheet, suits)
        elif reading.sheet is not None:
            raise InputError(f"{name} is a CSV file, which has no sheets. Leave out {option('sheet')}.")
        else:
            grid = read_delimited(name, text, reading)
        grid.notes = notes
    if not grid.head:
        raise InputError(f"There is nothing in {grid.name}: it is empty.")
    if max(len(cells) for _, cells in grid.head) > MAX_COLUMNS:
        raise past_limit(grid.name, MAX_COLUMNS, "columns")
    grid.files = (InputFile(name, hashlib.sha256(data).hexdigest()),)
    return grid


def _as_utf8(name: str, data: bytes, encoding: str | None) -> tuple[bytes, tuple[str, ...]]:
    """The text in UTF-8, and a note if its encoding had to be assumed."""
    from charset_normalizer import from_bytes

    if encoding:
        try:
            return data.decode(encoding).removeprefix("\ufeff").encode(), ()
        except (LookupError, UnicodeError):
            way_out = f"Save it as CSV UTF-8, or give another {option('encoding')}, such as cp1251."
            raise InputError(f'{name} is not text in an encoding named "{encoding}". {way_out}') from None

    def rank(encoding: str) -> tuple[int, int]:
        """The library ranks by language, which figures lack. It takes a short UTF-8 file for Windows-1252."""
        return -len(re.findall("[0-9\n]", data[:4000].decode(encoding, "ignore"))), _ENCODINGS.index(encoding)

    fitting = from_bytes(data, cp_isolation=_ENCODINGS, threshold=100, preemptive_behaviour=False)
    if not fitting:
        raise InputError(
            f"{name} is not UTF-8, UTF-16 or Windows-1252 text. Save it as CSV UTF-8, or name its encoding, "
            f"as in {option('encoding', 'cp1251')}."
        )
    encoding = min((match.encoding for match in fitting), key=rank)
    text = data if encoding == "utf_8" else data.decode(encoding).encode()
    note = f"{name} is read as Windows-1252. If names look wrong, give {option('encoding')}."
    return text.removeprefix(codecs.BOM_UTF8), (note,) if encoding == "cp1252" else ()


def _workbook(name: str, data: bytes) -> tuple[dict[str, Grid], set[str]]:
    if data.startswith(_OLD_OFFICE):
        return read_other_workbook(name, data, lambda: scan_xls(name, data))
    archive = Archive(name, data)
    if "content.xml" in archive and "mimetype" in archive:
        return read_other_workbook(name, data, lambda: scan_ods(archive))
    with refusing_damage(name):
        main = dict(archive.links("").values()).get("officeDocument", "")
    if main.endswith(".bin"):
        return read_other_workbook(name, data, lambda: scan_xlsb(archive, main))
    if not main:
        raise InputError(f"{name} is a zip file, not a workbook. Unpack it, or save it as .xlsx or CSV.")
    return read_worksheets(archive, main)


def _web_page(name: str, text: bytes) -> dict[str, Grid]:
    if (
        re.match(rb"\s*<(?:\?xml|workbook)", text[:2000], re.IGNORECASE)
        and b"<html" not in text[:2000].lower()
    ):
        raise InputError(
            f"{name} is XML, whatever its name says. Open it in a spreadsheet and save it as .xlsx."
        )
    return read_web_page(name, text.decode())


def _choose(
    name: str,
    sheets: dict[str, Grid],
    hidden: set[str],
    wanted: str | None,
    suits: Callable[[Grid], bool] | None,
) -> Grid:
    if wanted is not None:
        for title, sheet in sheets.items():
            if title.strip().casefold() == wanted.strip().casefold():
                return sheet
        raise InputError(f'{name} has no sheet "{wanted}". Its sheets are {quoted_list(list(sheets))}.')
    filled = [title for title, sheet in sheets.items() if title not in hidden and sheet.head]
    if not filled:
        raise InputError(f"There is nothing on the visible sheets of {name}.")
    suited = [title for title in filled if suits and suits(sheets[title])] or filled
    if len(suited) > 1:
        raise InputError(
            f"{name} has several sheets to choose from: {quoted_list(suited)}. "
            f"Name one with {option('sheet')}."
        )
    return sheets[suited[0]]
