"""The one submission: the sheets' inputs go to SEMIBOUND_PRICE, and its parts are looked up by heading."""

from __future__ import annotations

from collections.abc import Sequence

from xlsemibound.template import layout, reasons
from xlsemibound.template.layout import as_given, quiet
from xlsemibound.template.model import Area, Formula
from xlsemibound.template.workings import Workings

MOST_LAYERS, MOST_YEARS, MOST_KNOTS, OTHER_SETTINGS, SETTING_WIDTH = 10, 45, 16, 8, 4
HAS_CLAIMS = "OR(Claims_Rows>0,Is_Example=1)"
READ, SOUND, PRICED = 'Claims_Check="OK"', 'Sizes_Check="OK"', 'Treaty_Check="OK"'
TABLES = (
    "Treaty_Layers",
    "Settings",
    "Experience_Given",
    "Facts_Given",
    "Profile_Given",
    "Profile_Facts_Given",
)

READING = ('""', "Settings_Reading")
"""The tables of a call that only reads the claims."""
SIZING = ('""', "Settings_Sizes", "Experience_Given")
"""Those of a call about one claim."""

SENTENCES, _POINTS = 40, 48  # rows of room
# Each setting and its cells, under the name of the range that ends with them. A call is given only the
# settings that it needs, so that it is not made again when another changes.
_SETTINGS: dict[str, dict[str, tuple[str, ...]]] = {
    "Settings_Reading": {
        "column": ("Basis_Amount",),
        "year column": ("Basis_Year",),
        "limit column": ("Basis_Limit",),
        "deductible column": ("Basis_Deductible",),
        "amounts": ("Basis_Amounts",),
        "open column": ("Basis_Open",),
        "repeats": ("Basis_Repeats",),
        "alae column": ("Basis_Alae_Column",),
        "alae": ("Basis_Alae",),
        "min": ("Basis_Min",),
    },
    "Settings_Sizes": {"index": ("Basis_Index",), "to": ("Basis_To",), "confidence": ("Basis_Confidence",)},
    "Settings_Year": {"growth": ("Basis_Growth",)},
    "Settings": {
        "alpha": ("Basis_Alpha",),
        "load": ("Treaty_Load", "Treaty_Load_First", "Treaty_Load_Second"),
        "brokerage": ("Treaty_Brokerage",),
        "expenses": ("Treaty_Expenses",),
        "subject premium": ("Treaty_Subject_Premium",),
        "currency": ("Treaty_Currency",),
        "title": ("Treaty_Title",),
        "loss ratio": ("Profile_Loss_Ratio",),
        "credibility": ("Profile_Credibility",),
    },
}
LABELLED = {label for group in _SETTINGS.values() for label in group}


def price(part: str, tables: Sequence[str] = TABLES) -> str:
    """The call that gives a part, from the loss run and the `tables` that follow it."""
    return f"SEMIBOUND_PRICE({','.join(arguments(part, tables))})"


def arguments(part: str, tables: Sequence[str] = TABLES) -> tuple[str, ...]:
    return ("Loss_Run", *tables, *[""] * (len(TABLES) - len(tables)), f'"{part}"')


def part(work: Workings, name: str, call: str, gate: str, height: int, width: int) -> Area:
    """A table under `name`, and its first row as the name with _Headings, in which Calc can find a text."""
    table = work.table(name, quiet(call, gate), height, width, name)
    work.spill("Its headings", f'IFERROR({table.row(0)}&"","")', 1, width, f"{name}_Headings")
    return table


def column(table: str, heading: str) -> str:
    """Where a heading is. `heading` is a formula, so a fixed one is in quotation marks."""
    return f"MATCH({heading},{table}_Headings,0)"


def look_up(table: str, row: int | str, heading: str) -> str:
    """The cell under a `heading`, in a `row` that counts the header. Empty text if there is none."""
    return looked_up(table, row, f'"{heading}"')


def looked_up(table: str, row: int | str, heading: str) -> str:
    """As `look_up`, for a heading that a formula gives. "Explain this cell" knows this form."""
    cell = f"INDEX({table},{row},{column(table, heading)})"
    return quiet(f'IF({cell}="","",{cell})')


def has(table: str, heading: str) -> str:
    """Whether a part was given."""
    return f'ISNUMBER(MATCH("{heading}",{table}_Headings,0))'


def sentences(table: str, heading: str) -> list[str]:
    """Formulas for the texts under a heading."""
    return [f'{look_up(table, row, heading)}&""' for row in range(2, SENTENCES + 1)]


def define(work: Workings) -> None:
    """The settings, the calls and their checks."""
    _settings(work)
    _read(work)
    _priced(work)


def _settings(work: Workings) -> None:
    """The knots, the other settings, and then the labelled ones."""
    others = [
        [f'IFERROR({as_given(f"INDEX(Basis_Settings,{k},{j})")},"")' for j in range(1, SETTING_WIDTH + 1)]
        for k in range(1, OTHER_SETTINGS + 1)
    ]
    # Bands take no knots.
    free = 'AND(COUNTIF(Basis_Settings,"knots")=0,ISNUMBER(Start_Knot))'
    knots = ['"knots"', *(quiet(f"INDEX(Rating_Knots,{k},1)", free) for k in range(1, MOST_KNOTS + 1))]
    rows, ends = [knots, *others], {}
    for name, group in _SETTINGS.items():
        rows += [[f'"{label}"', *map(as_given, cells)] for label, cells in group.items()]
        ends[name] = len(rows) - 1
    area = work.values("The settings", [[Formula(cell) for cell in row] for row in rows])
    for name, end in ends.items():
        ranged = area._replace(bottom=area.top + end)
        work.sheet.names[name] = (
            ranged if name == "Settings_Sizes" else ranged.body().columns(0, SETTING_WIDTH - 1)
        )


def _read(work: Workings) -> None:
    gate = f'AND({HAS_CLAIMS},Paste_Check="OK")'
    listing = work.table("What was read", quiet(price("listing", READING), gate), 60, 2, "Claims_Listing")
    work.look_up(listing, "count", "Claims_Count")
    read = "ISNUMBER(Claims_Count)"
    start = work.table("Starting values", quiet(price("start", READING), read), 48, 2, "Claims_Start")
    work.look_up(start, "knot 1", "Start_Knot")
    remains = work.look_up(start, "remains")
    part(work, "Claims_Years", price("years", READING), read, 2 * MOST_YEARS, 3)

    faulty = "SUMPRODUCT(MAX(ISERROR(Loss_Run)*ROW(Loss_Run)))"
    mend = layout.sentence("Row {} of Claims holds an error. Mend that cell.", faulty)
    unread = f"OR({read},1-{HAS_CLAIMS})"
    advice = " Clear Claims and paste again. If it is all one listing, type its number of claims on Basis."
    differs = layout.sentence(
        "{} claims were read, and Basis says that there are {}. Clear Claims and paste again, or mend that "
        "number.",
        layout.said("Claims_Count"),
        layout.said("Basis_Listed"),
    )
    reasons.check(
        work,
        "Claims_Check",
        "Paste_Check",
        f'IF({unread},"OK",IF({faulty}=0,"OK",{mend}))',
        *reasons.why(unread, "price", *arguments("listing", READING)),
        f'IF(Basis_Listed="",IF({remains}="","OK",{remains}&"{advice}"),'
        f'IF(Basis_Listed=Claims_Count,"OK",{differs}))',
    )


def started(label: str) -> str:
    """A formula for one of the starting values that the loss run suggests."""
    found = f'MATCH("{label}",Claims_Start_Labels,0)'
    return quiet(f'IF(INDEX(Claims_Start,{found},2)="","",INDEX(Claims_Start,{found},2))')


def _priced(work: Workings) -> None:
    start = work.sheet.names["Claims_Start"]
    work.spill("Their labels", f'IFERROR({start.column(0)}&"","")', start.height, 1, "Claims_Start_Labels")
    reasons.check(work, "Inputs_Check", "Basis_Check", "Experience_Check", "Profile_Check", "Programme_Check")
    exhibit = part(work, "Treaty_Exhibit", price("layers"), 'Inputs_Check="OK"', MOST_LAYERS + 2, 70)
    given = has("Treaty_Exhibit", "layer")
    part(work, "Treaty_Experience", price("experience"), given, MOST_YEARS + 2, 12 + MOST_LAYERS)
    part(work, "Treaty_Assumptions", price("assumptions"), given, SENTENCES, 2)
    part(work, "Treaty_Cautions", price("cautions"), given, SENTENCES, 2)
    part(work, "Treaty_Notes", price("notes"), given, SENTENCES, 2)
    part(work, "Treaty_Chart", price("chart"), given, _POINTS, 6)

    lower = look_up("Treaty_Exhibit", "{k}+1", "annual cost lower")
    rows = work.columns(
        "Each row, and what it lacks",
        exhibit.height - 1,
        look_up("Treaty_Exhibit", "{k}+1", "layer") + '&""',
        look_up("Treaty_Exhibit", "{k}+1", "error") + '&""',
        'IF(D{r}="","",C{r}&": "&D{r})',
        f'IF(AND({{k}}<=Treaty_Count,1-ISNUMBER({lower}),D{{r}}<>""),1,0)',
        name="Treaty_Names",
    )
    shown = work.cell("Rows", f'SUMPRODUCT(1*({rows.column(0)}<>""))')
    work.cell("Layers", f"IF({shown}>1,{shown}-1,{shown})", "Treaty_Count")
    # A total of layers that nobody chose would move with the claims, and mean nothing.
    work.cell("Rows shown", f"IF(Programme_Rows>0,{shown},Treaty_Count)", "Treaty_Rows")
    whole = f"AND({has('Treaty_Cautions', 'caution')},{has('Treaty_Assumptions', 'assumption')})"
    reasons.check(
        work,
        "Treaty_Check",
        "Inputs_Check",
        *reasons.why(given, "price", *arguments("layers")),
        *reasons.why(whole, "price", *arguments("cautions")),
        f'IFERROR(INDEX({rows},MATCH(1,{rows.column(3)},0),3),"OK")',
    )

    example = "These are simulated claims: an example, and no price. Paste your own on Claims."
    starting = "These layers are only a start, which follows the claims. Type the slip's on Treaty."
    work.joined(
        "Cautions",
        [
            f'IF(Is_Example=1,"{example}","")',
            f'IF(Programme_Rows=0,"{starting}","")',
            *sentences("Treaty_Cautions", "caution"),
            *(str(rows.cell(k, 2)) for k in range(rows.height)),
        ],
        name="Cautions",
    )
    topics, texts = (sentences("Treaty_Assumptions", heading) for heading in ("topic", "assumption"))
    lines = [f'IF({topic}="","",{topic}&": ")&{text}' for topic, text in zip(topics, texts, strict=True)]
    work.joined("Assumptions", lines, name="Assumptions")
