"""The line on each sheet that says OK, or in words why a result is missing.

A step is a formula that gives "OK" or a sentence. The line shows the first that is not OK.
"""

from __future__ import annotations

from xlsemibound.outputs import style as look
from xlsemibound.template import layout
from xlsemibound.template.model import Area, Formula, Sheet, StyleRule
from xlsemibound.template.workings import Workings

NO_ADD_IN = (
    "The add-in is not answering, so figures are missing or as they were last saved. In Excel, choose Enable "
    "Content; if this line stays, run Doctor.cmd in the install folder. For Calc, run: xlsemibound doctor"
)
NOTE = "Note: "  # starts a line that is amber
_BROKEN = "Cells that this sheet needs have been deleted. Undo that, or start from a new template."
_MISSING = (
    "A result is missing, although its inputs are sound. Its formula has been changed, or its table has "
    "more rows than the template has room for."
)


def link(work: Workings) -> None:
    """Define Link_Check, which TODAY has asked again at every opening, so that it is never a stored OK.

    Excel recalculates all that depends on it at every edit, so only what is displayed may.
    """
    asked = work.cell(
        "The add-in's answer", f'IFERROR(IF(TODAY()>0,SEMIBOUND_CHECK(Test_Bounded),""),"{NO_ADD_IN}")'
    )
    work.cell("The link", in_words(str(asked)), "Link_Check")


def check(work: Workings, name: str, *steps: str) -> None:
    """Name a cell that holds OK, or the first reason that the `steps` give."""
    last = None
    for step in steps:
        formula = f'IFERROR({step},"{_BROKEN}")'
        last = work.cell(name, formula if last is None else f'IF({last}="OK",{formula},{last})')
    work.cell(name, in_words(str(last)), name)


def status(sheet: Sheet, address: str, name: str, checked: str, caution: str = "") -> None:
    """Show the cell `checked`: red with a reason, amber with a `caution`, and otherwise green."""
    sound = f'IF({caution}="","OK","{NOTE}"&{layout.cut(caution, 420)})' if caution else '"OK"'
    formula = f'IF(Link_Check<>"OK",Link_Check,IF({checked}<>"OK",{checked},{sound}))'
    layout.paragraph(sheet, address, Formula(formula), look.REASON, name)
    amber = f'LEFT({address.partition(":")[0]},{len(NOTE)})="{NOTE}"'
    sheet.conditions.append(StyleRule(sheet.names[name], amber, look.CAUTION))


def treaty_status(sheet: Sheet, address: str) -> None:
    """The treaty's line, in row 4 of each of its sheets, where it stays in view."""
    sheet.heights |= {3: 46, 4: 6}
    sheet.frozen = 4
    status(sheet, address, f"{sheet.name}_Status", "Treaty_Check", "Cautions")


def line(sheet: Sheet, work: Workings, address: str, name: str, *steps: str, caution: str = "") -> None:
    """A check, which is named `name`, and the line that shows it."""
    check(work, name, *steps)
    status(sheet, address, name.replace("_Check", "_Status"), name, caution)


def unless(sound: str, sentence: str) -> str:
    """A step that gives a fixed sentence."""
    return f'IF({sound},"OK","{sentence}")'


def after(check: str, where: str) -> str:
    """A step that passes on the reason from an earlier sheet."""
    return f'IF({check}="OK","OK","See {where}. "&{check})'


def possible(facts: Area) -> str:
    """A step: some distribution has these facts."""
    return f"SEMIBOUND_CHECK({numbered(facts)})"


def why(done: str, function: str, *arguments: str) -> tuple[str, str]:
    """Steps that ask the add-in why a call failed. They cost nothing while `done` holds."""
    return f'IF({done},"OK",{_why(function, arguments)})', unless(done, _MISSING)


def each_row(work: Workings, given: Area, results: Area, function: str, *arguments: str) -> str:
    """A step for a table with a call in each row. In `arguments`, {0} is that row's first input, and so on.

    `given` includes the header, so that a row inserted just under it is seen.
    """
    results = results._replace(top=given.top)
    filled = "+".join(f'({layout.as_given(str(given.column(j)))}<>"")' for j in range(given.width))
    done = "*".join(f"ISNUMBER({results.column(j)})" for j in range(results.width))
    rows = f"ROW({given.column(0)})"
    first = work.cell(
        "First row without a result", f"IFERROR(MATCH(1,({rows}>MIN({rows}))*({filled}>0)*(1-{done}),0),0)"
    )
    cells = [layout.as_given(f"INDEX({given},{first},{j + 1})") for j in range(given.width)]
    call = _why(function, tuple(argument.format(*cells) for argument in arguments))
    asked = work.cell("Why", f'IF({first}=0,"OK",IFERROR({call},"{_BROKEN}"))')
    said = f'IF({asked}="OK","It lacks its formulas. Copy them from another row.",{in_words(str(asked))})'
    return f'IF({first}=0,"OK","Row "&(MIN({rows})+{first}-1)&": "&{said})'


def closed(table: Area) -> str:
    """A step: no row has been inserted just below a table, where it would look like part of it."""
    last = Area(table.sheet, table.bottom, 0, table.bottom, 0)
    return (
        f'IF(ROW({last.cell(1)})=ROW({last})+1,"OK","Row "&(ROW({last})+1)&" was inserted below the end of '
        'a table, and is not read. Delete it, and insert a row higher up.")'
    )


def within(table: Area, most: int) -> str:
    """A step: a table ends within the first `most` rows of its sheet, which is all that is copied."""
    last = f"MAX(ROW({table.column(0)}))"
    return (
        f'IF({last}<={most},"OK","The table that ends in row "&{last}&'
        '" has more rows than the template can take. Delete some.")'
    )


def numbered(table: Area) -> str:
    """A table with blank rows above it, so that the add-in names its rows as the sheet numbers them.

    It reads the cells above the table, so the line that it feeds must not be among them.
    """
    whole = table._replace(top=0)
    return f'IF(ROW({whole})<MIN(ROW({table})),"",{layout.as_given(str(whole))})'


def _why(function: str, arguments: tuple[str, ...]) -> str:
    return f'SEMIBOUND_WHY("{function}",{",".join(arguments)})'


def in_words(cell: str) -> str:
    """A reason without the name of the error that starts it."""
    return f'IF(LEFT({cell},1)="#",MID({cell},FIND(" ",{cell})+1,2000),{cell})'
