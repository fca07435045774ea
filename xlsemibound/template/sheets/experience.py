"""The listing's years: what each is adjusted by, and what it would have cost the layers."""

from xlsemibound.outputs import style as look
from xlsemibound.outputs.charts import Axis
from xlsemibound.outputs.look import NAVY, ORANGE, PALE_GREY
from xlsemibound.template import layout, plots, reasons
from xlsemibound.template.layout import figures, quiet
from xlsemibound.template.model import Area, Chart, Formula, Sheet, StyleRule
from xlsemibound.template.submission import MOST_LAYERS, MOST_YEARS, PRICED, look_up, looked_up
from xlsemibound.template.workings import Workings

_INPUTS = ("year", "exposure", "index", "reported", "development", "development high", "threshold")
_HEADER = 9  # its row
_HOW = (
    "The years follow the loss run, and the last is the year priced. All else is optional. Exposure is on "
    "that year's level. Reported is the share of a year's claims that are listed so far. Development is the "
    "factor, or its range, that takes an open claim to its final amount. What you type stays in its row if "
    "the years change, so paste a table with its own years over them."
)


def recovery(layer: int | str) -> str:
    """A formula for the heading of a layer's recoveries."""
    return f'"recovery: "&INDEX(Treaty_Names,{layer},1)'


def sheet(work: Workings) -> Sheet:
    """The sheet."""
    purpose = (
        "Each year's exposure, inflation and development, its claims, and what the layers would have paid."
    )
    s = layout.page(
        "Experience",
        "Experience by year",
        purpose,
        (16, 60, *[96] * 6, 16, *[88] * 4, *[100] * MOST_LAYERS, 16),
    )
    s.heights |= {5: 190, 6: 36, 7: 22, _HEADER - 1: 36}
    reasons.treaty_status(s, "B4:Q4")
    layout.paragraph(s, "B7:Q7", _HOW)
    for address, title in (
        ("B8:H8", "You give"),
        ("J8:K8", "As listed"),
        ("L8:M8", "Adjusted"),
        ("N8:Q8", "As-if recoveries"),
    ):
        layout.section(s, address, title)
    table = _inputs(s, work)
    _results(s, work, table)
    return s


def _inputs(s: Sheet, work: Workings) -> Area:
    last = _HEADER + MOST_YEARS + 1
    typed = look.AS_TYPED
    styles = figures("0", typed, typed, look.TYPED_PERCENT, typed, style=look.INPUT)
    table = layout.grid(s, f"B{_HEADER}:H{last}", [], styles, "Experience_Table")
    layout.header(s, f"B{_HEADER}:H{_HEADER}", *_INPUTS, tall=True)
    listed = work.columns("The years listed", 2 * MOST_YEARS - 1, look_up("Claims_Years", "{k}+1", "year"))
    first, final = (work.cell(end, quiet(f"{end}({listed})", f"COUNT({listed})>0")) for end in ("MIN", "MAX"))
    priced = work.cell(
        "The year priced", quiet(f"IF(ISNUMBER(Basis_To),Basis_To,{final}+1)", f"ISNUMBER({final})")
    )
    # Each goes on from the years above it, so that none is repeated under a pasted table.
    above = (f"MAX(B${_HEADER}:B{row})" for row in range(_HEADER + 1, last))
    later = (f'IF({top}<{final},MAX({top}+1,{first}),IF({top}<{priced},{priced},""))' for top in above)
    layout.follow(s, table.body(), [[str(first)], *([quiet(year, f"ISNUMBER({first})")] for year in later)])

    inputs = table.body().columns(1, len(_INPUTS) - 1)
    used = work.cell("Cells of experience", f"COUNTA({inputs})")
    work.copy("The experience table", table, last + 4, f"{used}>0", "Experience_Given")
    reasons.check(
        work,
        "Experience_Check",
        reasons.unless(
            f"IF(ISNUMBER({first}),{final}-{first}<{MOST_YEARS},1)",
            f"The loss run spans more than the {MOST_YEARS} years that Experience has room for. Mend a "
            "mistyped year, or choose the years under Other settings on Basis.",
        ),
        reasons.within(table, last + 4),
    )
    return table


def _results(s: Sheet, work: Workings, table: Area) -> None:
    top, last = _HEADER + 1, table.bottom + 1
    layout.header(s, f"I{_HEADER}:M{_HEADER}", None, "Claims", "Amount", "Claims", "Amount", tall=True)
    s.put(f"I{_HEADER}", None)
    rows = {}
    for name in ("Claims_Years", "Treaty_Experience"):
        years = work.columns("Its years", work.sheet.names[name].height, look_up(name, "{k}", "year"))
        rows[name] = f"MATCH(B{{r}},{years},0)"
    count, amount = look.PLAIN.showing(look.WHOLE), look.PLAIN.showing(look.PRICE)
    for letter, name, heading, style in (
        ("J", "Claims_Years", "claims", count),
        ("K", "Claims_Years", "amount", amount),
        ("L", "Treaty_Experience", "adjusted claims", count),
        ("M", "Treaty_Experience", "adjusted amount", amount),
    ):
        cell = quiet(look_up(name, rows[name], heading), "ISNUMBER(B{r})")
        layout.fill(s, f"{letter}{top}:{letter}{last}", cell, style)
    for k, letter in enumerate("NOPQRSTUVW"[:MOST_LAYERS], 1):
        name = quiet(f"INDEX(Treaty_Names,{k},1)", f"{k}<=Treaty_Count")
        s.put(f"{letter}{_HEADER}", Formula(name), look.Style(size=9, wrap=True).showing(""))
        cell = quiet(
            looked_up("Treaty_Experience", rows["Treaty_Experience"], recovery(k)),
            f"AND({PRICED},ISNUMBER(B{{r}}))",
        )
        layout.fill(s, f"{letter}{top}:{letter}{last}", cell, amount)
    s.conditions += [
        StyleRule(s.area(f"N{_HEADER}:W{_HEADER}"), f'N{_HEADER}<>""', look.HEADER),
        StyleRule(s.area(f"N{top}:W{last}"), f'N{top}<>""', look.FILLED),
    ]
    s.names["Experience_Results"] = s.area(f"J{top}:W{last}")

    head = work.values("The years charted", [["Year", "As listed", "Adjusted", "All layers"]])
    year, listed, adjusted = (f"INDEX({s.area(f'{letter}{top}:{letter}{last}')},{{k}},1)" for letter in "BJL")
    paid = f"INDEX(Experience_Results,{{k}},5):INDEX(Experience_Results,{{k}},{4 + MOST_LAYERS})"
    total = quiet(f"SUM({paid})", f"COUNT({paid})>0")
    charted = work.columns("", last - top + 1, *map(quiet, (year, listed, adjusted)), total)
    x, *ys = (charted._replace(top=head.top).column(j) for j in range(4))
    axis = Axis("", "0")
    counts = (*plots.lines(work, x, (ys[0], PALE_GREY, "both")), *plots.lines(work, x, (ys[1], NAVY, "both")))
    costs = plots.lines(work, x, (ys[2], ORANGE, "both"))
    s.charts = [
        Chart(s.area("B6:H6"), "Claims in each year", axis, Axis("", look.WHOLE, low=0), counts),
        Chart(s.area("J6:Q6"), "As-if recoveries of all layers", axis, Axis("", look.AS_TYPED, low=0), costs),
    ]
