"""What one figure of a treaty's exhibit means, for the command "Explain this cell"."""

import re

from xlsemibound.hosts.formulas import constant
from xlsemibound.tables.cells import Cells, as_grid, error_name

# How the template looks a figure up, with Excel's separators or Calc's.
_LOOK_UP = re.compile(r"INDEX\((\w+_Exhibit)[,;]([^,;()]+)[,;]MATCH\(([^,;()]+)[,;]", re.IGNORECASE)
_SIDES = {
    "estimate": "This is the estimate: the figure under one distribution, and no bound.",
    "lower": "This is the lower bound: if the assumptions are true, no distribution gives less.",
    "upper": "This is the upper bound: if the assumptions are true, no distribution gives more.",
}


def look_up(formula: str) -> list[str]:
    """The table, row and heading that `formula` looks up, and the name of the assumptions; or nothing."""
    found = _LOOK_UP.search(formula)
    if found is None:
        return []
    return [*found.groups(), "Assumptions"] if found[1] == "Treaty_Exhibit" else list(found.groups())


def references(formula: str) -> list[str]:
    """Those parts of its look-up whose values only the host can give."""
    return [text for text in look_up(formula) if constant(text) is None]


def explain_look_up(formula: str, *values: Cells) -> list[str]:
    """Lines on the figure that `formula` looks up. The `values` are those of its `references`."""
    known = dict(zip(references(formula), values, strict=True))
    table, *others = (known.get(text, constant(text)) for text in look_up(formula))
    row, heading, *assumptions = (as_grid(cells)[0][0] for cells in others)
    lines = explain_figure(table, int(row) - 1 if isinstance(row, int | float) else 0, str(heading))
    return lines + [f"\nIt assumes:\n{text}" for text in assumptions if text]


def explain_figure(table: Cells, row: int, heading: str) -> list[str]:
    """Lines on the cell under `heading` of the layers part of SEMIBOUND_PRICE. Its header is row 0."""
    from xlsemibound.pricing.treaty_columns import MEANINGS, SHARES

    rows = as_grid(table)
    if not 0 < row < len(rows) or heading not in rows[0] or not rows[row][0]:
        return ["No figure is here. If one is missing, the line at the top of the sheet says why."]
    cells = dict(zip(rows[0], rows[row], strict=True))
    figure, _, side = heading.rpartition(" ")
    lines = [": ".join(dict.fromkeys(str(cells[name]) for name in ("layer", "terms") if cells[name]))]
    share = heading in SHARES
    lines += [
        f"{heading.capitalize()}: {_shown(cells[heading], share)}.",
        MEANINGS.get(heading) or MEANINGS.get(figure, ""),
    ]
    if side in _SIDES:
        others = (
            f"{each} {_shown(cells[f'{figure} {each}'], share)}"
            for each in _SIDES
            if f"{figure} {each}" in cells
        )
        lines += [_SIDES[side], f"{', '.join(others).capitalize()}."]
    return [line for line in (*lines, str(cells["error"] or "")) if line]


def _shown(cell: object, share: bool) -> str:
    if isinstance(cell, int | float) and not error_name(cell):
        if share:
            return f"{100 * cell:.4g}%"
        return f"{cell:,.0f}" if abs(cell) >= 1000 else f"{cell:.4g}"
    return str(cell or "not given")
