"""The report's two pages, to print. Nothing is typed here.

The tables follow one another down the left of the first page, each with only the rows and columns that have
figures. So Workings has a plan of which figure each cell shows.
"""

from dataclasses import replace

from xlsemibound.outputs import style as look
from xlsemibound.outputs.look import ORANGE
from xlsemibound.pricing.treaty_columns import SHARES
from xlsemibound.template import layout
from xlsemibound.template.layout import quiet, said, significant
from xlsemibound.template.model import Area, Chart, Formula, Sheet, StyleRule
from xlsemibound.template.sheets import experience, treaty
from xlsemibound.template.submission import MOST_LAYERS, PRICED, column, look_up, looked_up
from xlsemibound.template.workings import Workings

_READY = f"AND({PRICED},Programme_Rows>0)"
_LINES, _YEARS, _LINE_HEIGHT = 42, 28, 16
_TEXT = look.Style(size=9)


def _ranged(figure: str) -> dict[str, str]:
    labels = {"estimate": "Estimate (no bound)", "lower": "Lower bound", "upper": "Upper bound"}
    return {f"{figure} {side}": label for side, label in labels.items()}


_TABLES = {
    "Terms": {
        "width": "Limit",
        "attachment": "Retention",
        "share": "Share",
        "aad": "AAD",
        "aal": "Annual limit",
        "reinstatement terms": "Reinstatements",
    },
    "Expected annual cost": {"burning cost": "Burning cost", **_ranged("annual cost")},
    "Exposure rating": {
        **_ranged("exposure cost"),
        "joint cost lower": "Joint lower",
        "joint cost upper": "Joint upper",
        "selected cost": "Selected",
    },
    "Technical premium": {
        **_ranged("technical premium"),
        "technical rate on line estimate": "Rate on line",
        "rate on premium estimate": "Rate on premium",
        "selected premium": "Selected",
    },
    "Quote": {"quote": "Quote", **_ranged("loss ratio"), "loss ratio estimate": "Loss ratio"},
}
_EXPERIENCE = {
    "exposure": "Exposure",
    "index factor": "Index",
    "reported": "Reported",
    "development": "Development",
    "development high": "Up to",
    "adjusted amount": "Adjusted amount",
    "claims": "Claims",
}


def sheet(work: Workings, recoveries: Chart, exceedance: Chart) -> Sheet:
    """The sheet, with copies of two charts."""
    purpose = "Two pages to print: the terms, the price and what it assumes; then the experience."
    s = layout.page("Summary", "", purpose, (12, 150, *[108] * 6, *[66] * 8, 12), ORANGE)
    second = 7 + _LINES
    s.pages, s.breaks = 2, (second - 1,)
    s.heights |= {3: 44, 4: 8} | dict.fromkeys(range(5, second + 14 + _YEARS), _LINE_HEIGHT)
    s.put("B1", Formula('IFERROR(IF(Treaty_Title="","Excess of loss pricing",Treaty_Title),"")'), look.TITLE)
    money = (
        'IF(Treaty_Currency="","Amounts are in the money of the loss run and the slip","Amounts in '
        '"&Treaty_Currency)'
    )
    s.put("B2", Formula(quiet(money)), look.SUBTITLE)
    unchosen = "Not ready. Type the slip's layers on Treaty."
    ready = f'IF({PRICED},IF(Programme_Rows>0,Headline,"{unchosen}"),"Not ready. "&Treaty_Check)'
    headline = Formula(f'IF(Link_Check="OK",{ready},"Not ready. "&Link_Check)')
    layout.paragraph(s, "B4:P4", headline, replace(look.HEADLINE, size=10), "Summary_Status")
    s.conditions.append(StyleRule(s.area("B4"), 'LEFT(B4,10)="Not ready."', look.FAULT))

    _tables(s, work, s.area(f"B6:H{5 + _LINES}"))
    text = work.cell("Cautions and assumptions", quiet(treaty.explanation(), _READY))
    layout.paragraph(
        s, f"I6:P{5 + _LINES}", Formula(layout.cut(str(text), 3400)), look.TEXT, "Summary_Assumptions"
    )
    s.charts = [
        replace(recoveries, area=s.area(f"B{second}:F{second + 12}")),
        replace(exceedance, area=s.area(f"G{second}:P{second + 12}")),
    ]
    _experience(s, work, second + 14)
    return s


def _tables(s: Sheet, work: Workings, area: Area) -> None:
    figures = _figures(work)
    # Each table's rows, with its header and a gap, and the rows before it.
    sizes = work.columns(
        "Rows of each table",
        len(_TABLES),
        f"IF(AND({_READY},ISNUMBER(MATCH(10*{{k}}+1,{figures.column(4)},0))),IF({{k}}=1,Treaty_Count,Treaty_Rows)+2,0)",
        "IF({k}=1,0,C{p}+D{p})",
    )
    titles = work.values("Their titles", [[title] for title in _TABLES])
    # Each line's table, and its row of the exhibit, which is 0 in a gap.
    lines = work.columns(
        "The lines",
        area.height,
        f"SUMPRODUCT(1*({sizes.column(1)}<{{k}}))",
        f"IF({{k}}-INDEX({sizes},C{{r}},2)<INDEX({sizes},C{{r}},1),{{k}}-INDEX({sizes},C{{r}},2),0)",
    )
    plans = [
        work.columns(
            "A column: its figure, heading, value and text",
            area.height,
            f"IFERROR(IF(INDEX({lines},{{k}},2)>0,MATCH(10*INDEX({lines},{{k}},1)+{j},{figures.column(4)},0),0),0)",
            quiet(f"INDEX({figures},C{{r}},1)", "C{r}>0"),
            quiet(looked_up("Treaty_Exhibit", f"INDEX({lines},{{k}},2)", "D{r}"), "C{r}>0"),
            quiet(_as_text("E{r}", f"INDEX({figures},C{{r}},3)", "D{r}"), "C{r}>0"),
        )
        for j in range(1, area.width)
    ]
    for k in range(area.height):
        table, row = lines.cell(k, 0), lines.cell(k, 1)
        name = f"IF({row}=1,INDEX({titles},{table},1),INDEX(Treaty_Names,{row}-1,1))"
        s.put(area.cell(k), Formula(quiet(name, f"{row}>0")), _TEXT.fitted)
        for j, plan in enumerate(plans, 1):
            figure, heading, _, text = (str(plan.cell(k, each)) for each in range(4))
            # The look-up is there for "Explain this cell".
            shown = f'IF(ISERROR(INDEX(Treaty_Exhibit,{row},{column("Treaty_Exhibit", heading)})),"",{text})'
            cell = quiet(f"IF({row}=1,INDEX({figures},{figure},2),{shown})", f"{figure}>0")
            s.put(area.cell(k, j), Formula(cell), _TEXT.showing(""))
    more = quiet('"The rest is on Treaty and Profile."', f"SUM({sizes.column(0)})>{area.height + 1}")
    s.put(area.cell(area.height), Formula(more), look.NOTE.left)
    s.names["Summary_Tables"] = area
    _rule(s, area)


def _figures(work: Workings) -> Area:
    """Each figure's heading, label and kind; how many of its table's are in use so far; and its place.

    The place is ten times the table's number, plus the column's. A figure that no layer has gets none.
    """
    rows: list[list[Formula | str | float]] = []
    top = work.next_row
    for number, table in enumerate(_TABLES.values(), 1):
        for place, (heading, label) in enumerate(table.items()):
            row = top + len(rows)
            where = column("Treaty_Exhibit", f"C{row}")
            cells = f"INDEX(Treaty_Exhibit,2,{where}):INDEX(Treaty_Exhibit,{MOST_LAYERS + 2},{where})"
            # A blank limit is a term too.
            used = "1" if heading == "width" else f'IFERROR(IF(SUMPRODUCT(1*({cells}<>""))>0,1,0),0)'
            before = f"F{row - 1}" if place else "0"
            kind = (
                "share" if heading in SHARES else "exact" if number == 1 or heading == "quote" else "amount"
            )
            key = f"IF(F{row}>{before},{10 * number}+F{row},0)"
            rows.append([heading, label, kind, Formula(f"{before}+{used}"), Formula(key)])
    return work.values("The figures printed", rows)


def _as_text(value: str, kind: str, heading: str) -> str:
    """A figure to three significant digits, with a bound rounded outwards."""

    def rounded(number: str) -> str:
        down, up, near = (significant(number, way) for way in ("ROUNDDOWN", "ROUNDUP", "ROUND"))
        return f'IF(RIGHT({heading},5)="lower",{down},IF(RIGHT({heading},5)="upper",{up},{near}))'

    share = f'IF({heading}="share",{layout.percent(value)},{rounded(f"100*{value}")}&"%")'
    number = f'IF({kind}="share",{share},IF({kind}="exact",{said(value)},{rounded(value)}))'
    return f'IF(ISNUMBER({value}),{number},IF(AND({value}="",{heading}="width"),"unlimited",{value}&""))'


def _experience(s: Sheet, work: Workings, top: int) -> None:
    """The last years, under their headings."""
    area = s.area(f"B{top}:P{top + _YEARS}")
    years = work.columns(
        "Its years", work.sheet.names["Treaty_Experience"].height, look_up("Treaty_Experience", "{k}", "year")
    )
    count = work.cell("Years", f"IF({_READY},COUNT({years}),0)")
    headings = [f'"{heading}"' for heading in ("year", *_EXPERIENCE)]
    layers = range(1, area.width - len(headings) + 1)
    headings += map(experience.recovery, layers)
    title = f'IF({count}>{_YEARS},"The last {_YEARS} years","Experience by year")'
    title += f'&IF(Treaty_Count>{len(layers)},", and the first {len(layers)} layers","")'
    labels = [title, *(f'"{label}"' for label in _EXPERIENCE.values())]
    labels += [f'IF({k}<=Treaty_Count,INDEX(Treaty_Names,{k},1),"")' for k in layers]
    formats = {
        "year": "0",
        "index factor": look.FACTOR,
        "development": look.FACTOR,
        "development high": look.FACTOR,
        "claims": look.WHOLE,
        "reported": look.ROUND_PERCENT,
    }
    s.heights[area.top] = 40
    for j, (heading, label) in enumerate(zip(headings, labels, strict=True)):
        style = _TEXT.showing(formats.get(heading.strip('"'), look.PRICE))
        header = replace(style, wrap=True, shrink=False, size=8 if j > len(_EXPERIENCE) else 9)
        s.put(area.cell(0, j), Formula(quiet(label, f"{count}>0")), header if j else header.left)
        for k in range(1, area.height):
            cell = looked_up("Treaty_Experience", f"MAX({count}-{_YEARS},0)+{k + 1}", heading)
            s.put(area.cell(k, j), Formula(quiet(cell, f"{k}<={count}")), style if j else style.left)
    s.names["Summary_Experience"] = area
    _rule(s, area)


def _rule(s: Sheet, area: Area) -> None:
    """A row in use is ruled, and the first of a table is its header."""
    row = area.top + 1
    s.conditions += [
        StyleRule(area, f'AND($B{row}<>"",$B{row - 1}="")', look.HEADER),
        StyleRule(area, f'$B{row}<>""', look.ROW),
    ]
