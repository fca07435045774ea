"""A fitted curve from rows of label and value."""

from xlsemibound.errors import InputError
from xlsemibound.model.curves import Curve, curve_of, names_family
from xlsemibound.tables.cells import is_blank, is_heading, parse_label, refuse_error
from xlsemibound.tables.grid import Grid, is_percentage, text_of, texts_among
from xlsemibound.tables.notation import SmallTableNumbers
from xlsemibound.tables.reading import Reading
from xlsemibound.tables.source import open_grid
from xlsemibound.tables.units import refuse_other_units
from xlsemibound.words import Percentage, normalise

_MOST_ROWS = 100
_LAYOUT = 'Give two columns, a label and its value, such as "family" and "lognormal", "mu" and 10.'


def read_curve(source: object, reading: Reading | None = None) -> Curve:
    """The curve in a file, a DataFrame or cells. A row with no value, such as a title, is passed over."""
    reading = reading or Reading()
    grid = open_grid(source, "curve", reading, lambda grid: bool(_label_columns(grid)))
    rows = grid.all_rows(_MOST_ROWS)
    cells = {(n, i): cell for n, row in rows for i, cell in enumerate(row) if not is_blank(cell)}
    for spot, cell in cells.items():
        refuse_error(cell, grid.place(*spot))
    if not (found := _label_columns(grid)):
        raise InputError(f"There is no curve in {grid.name}: it needs one row labelled 'family'. {_LAYOUT}")
    refuse_other_units(texts_among(list(cells.values())), grid.name)
    notation = SmallTableNumbers(grid, cells, reading.decimal)
    labels, values, remarks = found[-1], found[-1] + 1, set[int]()
    pairs: list[tuple[object, object]] = []
    for number, row in rows:
        filled = {i: cell for i, cell in enumerate(row) if not is_blank(cell)}
        if headed := [i for i, cell in filled.items() if normalise(text_of(cell)) in ("value", "values")]:
            values, remarks = headed[0], filled.keys() - {labels, headed[0]}
        elif len(filled) > 1 or not is_heading(*filled.values()):
            if strays := filled.keys() - {labels, values} - remarks:
                raise InputError(
                    f"The value in {grid.place(number, min(strays))} is outside the table. {_LAYOUT}"
                )
            if values in filled:
                label = parse_label(filled.get(labels), grid.place(number, labels))
                if names_family(label):
                    pairs.append((label, parse_label(filled[values], grid.place(number, values))))
                else:
                    value = notation.at(number, values)
                    pairs.append((label, Percentage(value) if is_percentage(filled[values]) else value))
    return curve_of(pairs)


def _label_columns(grid: Grid) -> list[int]:
    """The row that names the family shows which column holds the labels."""
    return [row.index(cell) for _, row in grid.head for cell in texts_among(row) if names_family(cell)]
