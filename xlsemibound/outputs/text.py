"""Text: aligned tables and HTML for people; CSV and JSON, at full precision, for programs."""

import html
import io
import json
import math
import re
from collections.abc import Iterable, Sequence
from itertools import chain
from pathlib import Path
from typing import TextIO

from xlsemibound.outputs.document import Block, Text
from xlsemibound.outputs.table import Table
from xlsemibound.words import amount

# A spreadsheet that opens a CSV file runs a field that starts like this, unless it is just a number.
_FORMULA = re.compile(r"[\s\x00]*[=+\-@＝＋－＠]|[\t\r]")  # noqa: RUF001
_NEEDS_QUOTES = re.compile('[,;"\t\r\n]')
_SIGNED_NUMBER = re.compile(r"[+-](inf|[0-9][0-9.,]*([eE][+-]?[0-9]+)?)?")


def write_csv(stream: TextIO, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write CSV in which no text can run as a formula: such text gets a leading apostrophe."""
    for row in chain([header], rows):
        stream.write(",".join(map(_field, row)) + "\n")


def write_json(stream: TextIO, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write a list with one object a row. JSON has no infinity, so that is the text "inf" or "-inf"."""
    lines = (json.dumps(dict(zip(header, map(_json_value, row), strict=True))) for row in rows)
    stream.write("[\n  " + ",\n  ".join(lines) + "\n]\n")


def write_table(stream: TextIO, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write columns aligned to the right, with numbers to six figures and whole amounts in full."""
    lines = [list(header), *([shown(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        stream.write("  ".join(cell.rjust(width) for cell, width in zip(line, widths, strict=True)) + "\n")


WRITERS = {"table": write_table, "csv": write_csv, "json": write_json}


def write_file(path: Path, header: Sequence[object], rows: Iterable[Sequence[object]]) -> None:
    """Write rows as CSV or JSON, as the name ends."""
    stream = io.StringIO()
    WRITERS[path.suffix.lower()[1:]](stream, list(map(str, header)), rows)
    text = stream.getvalue()
    # Excel reads accents in a CSV file rightly only if it is marked as UTF-8. The JSON is all ASCII.
    path.write_bytes(text.encode("ascii" if text.isascii() else "utf-8-sig", errors="replace"))


def as_text(blocks: Iterable[Block]) -> str:
    """Paragraphs and tables for a terminal. A blank line parts a table from what follows."""
    stream = io.StringIO()
    for block in blocks:
        if isinstance(block, Table) and all(column.kind == "text" for column in block.columns):
            stream.writelines(": ".join(row) + "\n" for row in block.shown())
            stream.write("\n")
        elif isinstance(block, Table):
            write_table(stream, block.header, block.shown())
            stream.write("\n")
        elif isinstance(block, Text):
            stream.write(f"\n{block.text}\n" if block.style == "heading" else f"{block.text}\n")
    return stream.getvalue().replace("\n\n\n", "\n\n").strip("\n")


def as_html(blocks: Iterable[Block]) -> str:
    """The same for a notebook."""

    def tagged(tag: str, texts: Iterable[str]) -> str:
        return "".join(f"<{tag}>{html.escape(each)}</{tag}>" for each in texts)

    parts = []
    for block in blocks:
        if isinstance(block, Table):
            rows = "".join(f"<tr>{tagged('td', row)}</tr>" for row in block.shown())
            parts.append(f"<table><thead><tr>{tagged('th', block.header)}</tr></thead>{rows}</table>")
        elif isinstance(block, Text):
            parts.append(tagged("h4" if block.style == "heading" else "p", [block.text]))
    # A notebook would set what stands between two dollar signs as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def shown(cell: object) -> str:
    """A cell for people to read."""
    if is_missing(cell):
        return "-"
    return amount(cell) if isinstance(cell, float) else str(cell)


def is_missing(cell: object) -> bool:
    return cell is None or (isinstance(cell, float) and math.isnan(cell))


def _field(cell: object) -> str:
    if isinstance(cell, float):
        return "" if math.isnan(cell) else repr(float(cell) + 0.0).removesuffix(".0")
    text = "" if cell is None else str(cell)
    if _FORMULA.match(text) and not _SIGNED_NUMBER.fullmatch(text):
        text = f"'{text}"
    # Semicolons and tabs are quoted too, since they separate fields where the decimal mark is a comma.
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _json_value(cell: object) -> object:
    if is_missing(cell):
        return None
    return str(cell) if isinstance(cell, float) and math.isinf(cell) else cell
