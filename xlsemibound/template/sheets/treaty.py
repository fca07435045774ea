"""The programme and its price."""

from collections.abc import Sequence
from dataclasses import replace

from xlsemibound.model.loads import LOAD_KINDS
from xlsemibound.outputs import style as look
from xlsemibound.outputs.charts import BOUNDS, DISTRIBUTIONS, FREQUENCY, OBSERVED, Axis
from xlsemibound.outputs.look import BAND
from xlsemibound.pricing.suggestions import LAYERS
from xlsemibound.pricing.treaty_columns import SHARES
from xlsemibound.template import layout, plots, reasons
from xlsemibound.template.layout import Field, example, figures, quiet, sentence, significant
from xlsemibound.template.model import Area, Chart, Formula, Sheet
from xlsemibound.template.submission import MOST_LAYERS, PRICED, look_up, started
from xlsemibound.template.workings import Workings

Groups = Sequence[tuple[str, Sequence[tuple[str, str]]]]  # titles, each over its labels and their headings

_TERMS = ("name", "limit", "retention", "share", "AAD", "annual limit", "reinstatements", "rate", "quote")
_EXAMPLE = (
    ("First", 2_000_000, 3_000_000, None, None, None, "2 at 100%", None, 560_000),
    ("Second", 5_000_000, 5_000_000, None, None, None, "1 at 100%", None, 520_000),
    ("Third", 10_000_000, 10_000_000, None, None, None, "1 at 100%", None, 400_000),
)
_MOST_ROWS = 24  # of this sheet, down to the programme's last
_LEAST_RATE = 0.05
_HOW = (
    "Type the slip's layers, or paste them with their own headings. A blank limit is unlimited, and a blank "
    "share is 100%. Write reinstatements as 1 at 100% or 2 free. The quote is for the share written."
)
_READING = (
    "The estimate is the figure under one distribution, and no bound. If the assumptions are true, the "
    "figure lies between the bounds under every distribution."
)


def _ranged(figure: str) -> tuple[tuple[str, str], ...]:
    return tuple((side.title(), f"{figure} {side}") for side in ("estimate", "lower", "upper"))


_RESULTS: Groups = (
    ("Expected annual cost", (*_ranged("annual cost"), ("Burning cost", "burning cost"))),
    (
        "Technical premium",
        (
            *_ranged("technical premium"),
            ("Rate on line", "technical rate on line estimate"),
            ("On premium", "rate on premium estimate"),
            ("Reinst. prem.", "expected reinstatement premium estimate"),
        ),
    ),
    ("Loss ratio at the quote", _ranged("loss ratio")),
    ("Chance of", (("a loss", "chance of a loss estimate"),)),
)


def sheet(work: Workings) -> Sheet:
    """The sheet."""
    purpose = (
        "Each layer's expected cost and technical premium: an estimate, and how far any distribution could "
        "move it."
    )
    s = layout.page("Treaty", "Price a treaty", purpose, (16, 190, *[88] * 14, 16))
    s.heights |= {5: 44, 19: 34}
    reasons.treaty_status(s, "B4:P4")
    layout.paragraph(s, "B6:P6", Formula(_headline(work)), look.HEADLINE, "Treaty_Headline")
    _programme(s, work)
    _loads(s)
    shown = results(s, s.area("B21"), _RESULTS, "Treaty_Results")
    row = shown.bottom + 2
    layout.paragraph(s, f"B{row}:P{row}", _READING)
    layout.section(s, f"B{row + 1}:H{row + 1}", "Cautions and assumptions")
    layout.paragraph(s, f"B{row + 2}:H{row + 25}", Formula(explanation()), look.TEXT)
    s.charts.append(_chart(work, s.area(f"J{row + 2}:P{row + 19}")))
    return s


def results(s: Sheet, corner: Area, groups: Groups, name: str, gate: str = "1") -> Area:
    """A row for each layer and their total, under two rows of headings."""
    top, left = corner.corner
    columns = [("Layer", "layer"), *(pair for _, pairs in groups for pair in pairs)]
    area = Area(s.name, top + 2, left, top + 2 + MOST_LAYERS, left + len(columns) - 1)
    s.put(corner, None, look.HEADER)
    start = 1
    for title, pairs in groups:
        layout.merged(s, area.row(-2).columns(start, start + len(pairs) - 1), title, look.GROUP)
        start += len(pairs)
    layout.grid(
        s, area.row(-1), [[label for label, _ in columns]], [look.HEADER.left, look.HEADER.showing("")]
    )
    for j, (label, heading) in enumerate(columns):
        style = (
            look.Style(colour=look.RESULT.colour, bold=True) if label in ("Layer", "Estimate") else look.PLAIN
        )
        style = style.showing(look.PERCENT if heading in SHARES else look.PRICE) if j else style.fitted
        for k in range(area.height):
            cell = quiet(look_up("Treaty_Exhibit", k + 2, heading), f"AND({gate},{k + 1}<=Treaty_Rows)")
            s.put(area.cell(k, j), Formula(cell), replace(style, lit=label == "Estimate"))
    s.names[name] = area
    return area


def explanation() -> str:
    """A formula for the cautions and the assumptions, as one text."""
    text = (
        'IF(Cautions="","","CAUTIONS"&CHAR(10)&Cautions&CHAR(10)&CHAR(10))&"ASSUMPTIONS"&CHAR(10)&Assumptions'
    )
    return quiet(text, PRICED)


def _headline(work: Workings) -> str:
    def said(figure: str) -> str:
        ends = (look_up("Treaty_Exhibit", "Treaty_Rows+1", heading) for _, heading in _ranged(figure))
        estimate, lower, upper = (str(work.cell(figure, end)) for end in ends)
        low, high = significant(lower, "ROUNDDOWN"), significant(upper, "ROUNDUP")
        middle = f'IF(ISNUMBER({estimate}),"an estimate of "&{significant(estimate)}&", and ","")'
        bounds = f'IF(ISNUMBER({upper}),"between "&{low}&" and "&{high},"at least "&{low})'
        return str(work.cell("In words", f'IFERROR({middle}&{bounds},"not given")'))

    text = sentence(
        "Expected annual cost{}: {}.{}Technical premium: {}.",
        'IF(Treaty_Count>1," of all layers","")',
        said("annual cost"),
        "CHAR(10)",
        said("technical premium"),
    )
    starting = "No layers are typed, so three starting layers are priced. Type the slip's in the table below."
    return str(
        work.cell("The headline", quiet(f'IF(Programme_Rows>0,{text},"{starting}")', PRICED), "Headline")
    )


def _programme(s: Sheet, work: Workings) -> None:
    layout.section(s, "B8:L8", "The programme")
    amount, share = look.AS_TYPED, look.TYPED_PERCENT
    styles = [
        look.INPUT.fitted,
        *figures(amount, amount, share, amount, amount, "", share, amount, style=look.INPUT),
    ]
    typed = layout.grid(s, f"B9:L{9 + MOST_LAYERS}", [_TERMS], styles, "Treaty_Programme")
    layout.head(s, typed)
    for i, layer in enumerate(_EXAMPLE, 1):
        for j, term in enumerate(layer):
            if term is not None:
                layout.follow(s, typed.cell(i, j), [[example(term).text]])
    layout.paragraph(s, "B20:P20", _HOW)

    given = work.copy("The programme", typed, _MOST_ROWS)
    used = "+".join(f'({given.column(j)}<>"")' for j in range(given.width))
    work.cell("Layers typed", f"SUMPRODUCT(1*({used}>0))-1", "Programme_Rows")
    start = [[Formula(started(f"{term} {k + 1}")) for term in ("width", "attachment")] for k in range(LAYERS)]
    starting = work.values("Starting layers", [["width", "attachment"], *start])
    s.ranges["Treaty_Layers"] = Formula(f"IF(Programme_Rows>0,{given},{starting})")

    # In a cell that shows a percentage, a typed 1 is 1%.
    place = f'MATCH("rate",{typed.row(0)},0)'
    rates = work.columns("Its rates", _MOST_ROWS, quiet(f"INDEX({given},{{k}},{place})"))
    low = work.cell(
        "A rate that is too low",
        f"IFERROR(MATCH(1,ISNUMBER({rates})*({rates}>0)*({rates}<{_LEAST_RATE}),0),0)",
    )
    doubt = sentence(
        "The rate in row {} of Treaty is {}. For a full premium type 100%. If it is meant, write it with the "
        "reinstatements, as 1 at {}.",
        str(low),
        *[layout.percent(f"INDEX({rates},{low},1)")] * 2,
    )
    reasons.check(
        work,
        "Programme_Check",
        reasons.unless(
            "OR(Programme_Rows>0,ISNUMBER(Claims_Count))",
            "There are no layers. Type a limit and a retention on Treaty.",
        ),
        reasons.unless(
            f"Programme_Rows<={MOST_LAYERS}",
            f"The template has room for {MOST_LAYERS} layers. For more, run: xlsemibound treaty",
        ),
        reasons.unless(
            f"COUNTA({typed.row(typed.height).columns(1, 2)},{typed.column(typed.width)})=0",
            f"The slip is larger than its table on Treaty, of {MOST_LAYERS} layers and {typed.width} "
            "columns. Undo the paste.",
        ),
        reasons.within(typed, _MOST_ROWS),
        reasons.closed(typed),
        f'IF({low}=0,"OK",{doubt})',
    )


def _loads(s: Sheet) -> None:
    layout.section(s, "N8:P8", "Loads and names")
    share = look.TYPED_PERCENT
    rows = (
        Field("Load", "Treaty_Load", example("proportional hazard"), "", choices=tuple(LOAD_KINDS)),
        Field("Its parameter", "Treaty_Load_First", example(0.9)),
        Field("Its second", "Treaty_Load_Second", None),
        Field("Brokerage", "Treaty_Brokerage", example(0.1), share),
        Field("Expenses", "Treaty_Expenses", example(0.03), share),
        Field("Subject premium", "Treaty_Subject_Premium", example(60_000_000)),
        Field("Currency", "Treaty_Currency", None, ""),
        Field("Title", "Treaty_Title", None, ""),
    )
    layout.fields(s, f"N9:O{8 + len(rows)}", *rows)
    for row in range(8, 8 + len(rows)):
        label, (content, style) = s.cells[row, 13].content, s.cells[row, 14]
        s.put(f"N{row + 1}", label, look.ROW.fitted)
        layout.merged(s, f"O{row + 1}:P{row + 1}", content, style)
    helps = (f'IF(Treaty_Load="{name}","{kind.help}",' for name, kind in LOAD_KINDS.items())
    note = "".join(helps) + '"A blank load adds nothing for risk."' + ")" * len(LOAD_KINDS)
    layout.paragraph(s, "N17:P19", Formula(quiet(note)), replace(look.NOTE, size=8))


def _chart(work: Workings, area: Area) -> Chart:
    """The claims a year above each loss. A point without a figure repeats the one before."""
    height = work.sheet.names["Treaty_Chart"].height
    headings = ("loss", "lower", "upper", "estimate", "observed")
    head = work.values("The chart", [[heading.title() for heading in headings]])
    cells = work.columns("", height - 1, *(look_up("Treaty_Chart", "{k}+1", each) for each in headings))
    x, lower, upper, estimate, observed = (cells._replace(top=head.top).column(j) for j in range(5))
    band = plots.points(work, x, lower, upper)
    high = work.cell("Highest loss charted", f"MAX({band.column(0)})")
    bottoms, widths = (
        [look_up("Treaty_Exhibit", k + 2, term) for k in range(MOST_LAYERS)]
        for term in ("attachment", "width")
    )
    layers = [(bottom, f"{bottom}+{width}") for bottom, width in zip(bottoms, widths, strict=True)]
    series = (
        *plots.filled(work, "Bounds", band.column(0), band.columns(1, 2), BAND, BOUNDS[0], count=20),
        plots.marks(work, "Layers", layers, high, f"MAX({band.column(2)})"),
        *plots.lines(work, x, (estimate, *DISTRIBUTIONS[0]), log=True),
        *plots.lines(work, x, (observed, *OBSERVED), log=True),
    )
    axes = Axis("Loss", look.AS_TYPED), Axis("Claims a year", look.AS_NEEDED, 1e-3, log=True)
    return Chart(area, FREQUENCY, *axes, series)
