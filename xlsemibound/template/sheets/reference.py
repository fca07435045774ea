"""The functions, from their declarations, and the names of measures and facts."""

import math
from collections.abc import Iterable, Sequence

from xlsemibound import udfs  # noqa: F401 (declares the functions)
from xlsemibound.annual.measures import ANNUAL_KINDS
from xlsemibound.functions.declarations import FUNCTIONS
from xlsemibound.model.fact_kinds import FACT_KINDS
from xlsemibound.model.loads import LOAD_KINDS
from xlsemibound.model.measure_kinds import MEASURE_KINDS
from xlsemibound.outputs import style as look
from xlsemibound.outputs.look import PALE_GREY
from xlsemibound.pricing.settings import SETTINGS
from xlsemibound.settings import label
from xlsemibound.template import layout
from xlsemibound.template.model import Sheet
from xlsemibound.words import capitalised

_WIDTHS = (16, 360, 600, 360, 16)
_CHARACTER, _LINE = 6.0, 16  # pixels, on the generous side

_ERRORS = {
    "#VALUE!": "Malformed input, or past a limit. SEMIBOUND_WHY says why.",
    "#N/A": "No distribution has these facts. SEMIBOUND_CHECK names the rows that conflict.",
    "#NUM!": "The bound is infinite, or could not be settled.",
    "#NAME?": (
        "The add-in is not loaded. In Excel, choose Enable Content, or run Doctor.cmd. For Calc, run: "
        "xlsemibound doctor"
    ),
}


def sheet() -> Sheet:
    """The sheet."""
    purpose = (
        "Every function and its arguments, the names of measures, facts, loads and settings, and what each "
        "error means."
    )
    s = layout.page("Reference", "Reference", purpose, _WIDTHS, PALE_GREY)
    s.pages = 6
    functions = [(each.signature, each.summary, each.example) for each in FUNCTIONS.values()]
    arguments: dict[str, str] = {}  # as the first function to take each describes it
    for argument in (argument for each in FUNCTIONS.values() for argument in each.arguments):
        arguments.setdefault(argument.name, argument.help)
    facts = {name: kind.help for name, kind in FACT_KINDS.items() if not kind.measured}
    measured = ", ".join(name for name, kind in FACT_KINDS.items() if kind.measured)
    row = _listing(s, 4, "Functions", functions)
    for title, meanings in (
        ("Arguments", arguments),
        ("Measures", {name: kind.help for name, kind in MEASURE_KINDS.items()}),
        ("Facts", facts | {"A measure, with its terms": f"One of: {measured}."}),
        ("Annual measures", {kind.name: kind.help for kind in ANNUAL_KINDS}),
        ("Loads", {name: kind.help for name, kind in LOAD_KINDS.items()}),
        ("Settings", {label(name): f"{capitalised(each.means)}." for name, each in SETTINGS.items()}),
        ("Errors", _ERRORS),
    ):
        row = _listing(s, row, title, meanings.items())
    return s


def _listing(s: Sheet, row: int, title: str, entries: Iterable[Sequence[str]]) -> int:
    """Write a section, and return the row for the next."""
    layout.section(s, f"B{row}:D{row}", title)
    for entry in entries:
        row += 1
        cells = layout.grid(s, f"B{row}:D{row}", [entry], [look.STRONG.wrapped, look.ROW.wrapped])
        widths: Sequence[int] = _WIDTHS[1:4]
        if len(entry) == 2:
            s.merges.append(cells._replace(left=cells.left + 1))
            widths = (widths[0], sum(widths[1:]))
        lines = max(
            math.ceil(len(text) * _CHARACTER / width) for text, width in zip(entry, widths, strict=True)
        )
        s.heights[cells.top] = lines * _LINE + 4
    return row + 2
