"""A priced book as a workbook: one plain table, then its total and its trail."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

from xlsemibound.model.origin import InputFile, Origin
from xlsemibound.outputs import trail
from xlsemibound.outputs.document import Block, Page, Text
from xlsemibound.outputs.table import Column, Table, bound_columns
from xlsemibound.outputs.xlsx_report import write_long_report
from xlsemibound.pricing.priced_book import PricedBook
from xlsemibound.pricing.workings import facts_page
from xlsemibound.words import Percentage

_SAMPLE = 200  # rows from which to choose each column's format and width


def write_book(
    path: Path, priced: PricedBook, rows: Iterable[Sequence[Any]], run: tuple[str, Sequence[InputFile]]
) -> None:
    """Write to `path` the `rows` of a `priced` book. The `run` is the command, and the files that it read."""
    layout, rest = priced.book.layout, iter(rows)
    first = list(islice(rest, _SAMPLE))
    columns = [
        _column(name, cells, index < len(layout.names))
        for index, (name, *cells) in enumerate(zip([*layout.names, *priced.header], *first, strict=True))
    ]
    (command, files), origin, pages = run, _origin(priced), []
    if sentence := priced.total_sentence():
        blocks: list[Block] = [Text(sentence, "headline")]
        blocks += [Text(f"Caution: {caution}", "caution") for caution in origin.cautions]
        if priced.total:
            totals = [Column("policies", "count"), *bound_columns("annual")]
            blocks.append(Table(totals, [(len(priced.results), *priced.total)]))
        pages.append(Page("Total", "The book's total", blocks))
    if layout.shared is not None:
        pages.append(facts_page(layout.shared))
    pages.append(trail.page(origin.plus(files=files), command, origin.cautions, origin.notes))
    write_long_report(path, "Bounds", Table(columns, first), rest, pages)


def _origin(priced: PricedBook) -> Origin:
    own, shared = priced.book.origin, priced.book.layout.shared
    if shared is None:
        return own
    origin = shared.origin
    return replace(
        origin,
        source=f"{own.source}, with facts from {origin.source}",
        notes=(*own.notes, *origin.notes),
        left_out=(*own.left_out, *origin.left_out),
        files=(*own.files, *origin.files),
    )


def _column(name: str, cells: Sequence[object], typed: bool) -> Column:
    """What was `typed` is shown as it was, a year without a comma; results to six figures."""
    kinds = {type(cell) for cell in cells if cell is not None and cell != ""}
    if kinds == {Percentage}:
        return Column(name, "share", typed=True)
    return Column(name, "text" if typed or kinds <= {str} else "money")
