"""A policy on the loss run's facts, its relativities, and under them the test of a fitted curve."""

from xlsemibound.outputs import style as look
from xlsemibound.outputs.look import TEAL
from xlsemibound.pricing.suggestions import RELATIVITIES
from xlsemibound.template import layout, plots, reasons, submission
from xlsemibound.template.layout import Field
from xlsemibound.template.model import Axis, Chart, Formula, Sheet
from xlsemibound.template.sheets import curve
from xlsemibound.template.submission import MOST_KNOTS, SOUND, started
from xlsemibound.template.workings import Workings

_NOTE = (
    "A relativity is the cost with that one term changed, over the cost of the policy above. Both costs are "
    "under the same distribution, so it is far narrower than the ratio of their separate bounds."
)
_BASE = "Rating_At,Rating_Cap"
_CAUTIONS = 6  # more than the status line has room for
_ROWS = RELATIVITIES + 2


def sheet(work: Workings) -> Sheet:
    """The sheet."""
    purpose = (
        "A policy priced on the loss run, its relativities for other deductibles and caps, and the test of a "
        "fitted curve."
    )
    s = layout.page("Rating", "Rate a policy", purpose)
    s.heights |= {9: 8, 10: layout.LINE, 11: 8}
    layout.section(s, "B4:G4", "The policy")
    layout.fields(
        s,
        "B5:G8",
        Field("Deductible", "Rating_At", Formula(started("deductible")), note="Blank for none"),
        Field(
            "Cap",
            "Rating_Cap",
            Formula(started("cap")),
            note="The largest covered loss. Blank for none",
        ),
        Field(
            "Coinsurance",
            "Rating_Coinsurance",
            None,
            look.TYPED_PERCENT,
            "The insurer's share. Blank for 100%",
        ),
        Field("Trend to test", "Rating_Trend", 0.05, look.TYPED_PERCENT, "Used only for the leveraged trend"),
    )
    names = ("Rating_At", "Rating_Cap", "Rating_Coinsurance")
    query = f'Shared_Facts,"payment",{",".join(names)}'
    layout.section(s, "I4:N4", "Expected cost")
    layout.header(s, "I5:N5", None, None, None, "Burning cost", "Lower", "Upper")
    labels = [["For each claim"], ["For the year"], ["Growth with that trend"]]
    layout.grid(s, "I6:L8", labels, [look.ROW.left])
    cost = layout.quiet(f"SEMIBOUND_RANGE({query})", SOUND)
    bounds = layout.spill(s, "M6:N6", cost, [look.HEADLINE.showing(look.PRICE)], "Rating_Bounds")
    unpriced = _year(s, work, str(bounds))
    trended = f"AND({SOUND},{layout.filled('Rating_Trend')})"
    growth = layout.quiet(f'SEMIBOUND_RATIO(Shared_Facts,"payment",{_BASE},{_BASE},Rating_Trend)-1', trended)
    grown = layout.spill(s, "M8:N8", growth, [look.RESULT.showing(look.PERCENT)], "Rating_Growth")
    explained = work.table(
        "The policy on the loss run",
        layout.quiet(f"SEMIBOUND_EXPLAIN({query})", f"COUNT({bounds})>0"),
        200,
        2,
        "Rating_Explained",
    )
    work.look_up(explained, "Caution", "Rating_Caution")

    at, cap, share, trend = (layout.as_given(name) for name in (*names, "Rating_Trend"))
    steps = [
        "Sizes_Check",
        *reasons.why(f"COUNT({bounds})=2", "range", "Shared_Facts", '"payment"', at, cap, share),
        *reasons.why(
            f'OR({trend}="",COUNT({grown})=2)', "ratio", "Shared_Facts", '"payment"', at, cap, at, cap, trend
        ),
    ]
    last = 14 + _ROWS
    for letters, term, terms, asked in (
        ("BCDG", "deductible", "B{r}:B{r},Rating_Cap", ("{0}", cap)),
        ("IJKN", "cap", "Rating_At,I{r}:I{r}", (at, "{0}")),
    ):
        first, lower, upper, end = list(letters)
        name = f"Rating_{term.title()}s"
        layout.section(s, f"{first}13:{end}13", f"Relativities by {term}")
        layout.header(s, f"{first}14:{upper}14", term.title(), "Lower", "Upper")
        given = layout.grid(s, f"{first}15:{first}{last}", [], [look.INPUT.showing(look.AS_TYPED).left], name)
        layout.follow(s, given, [[started(f"{term} {k + 1}")] for k in range(RELATIVITIES)])
        call = f'SEMIBOUND_RATIO(Shared_Facts,"payment",{terms},{_BASE})'
        gate = f"AND({SOUND},{layout.filled(first + '{r}')})"
        found = layout.each_row(
            s, f"{lower}15:{upper}{last}", call, look.RESULT.showing(look.FACTOR), gate, f"{name}_Bounds"
        )
        given, found = given._replace(top=13), found._replace(top=13)
        steps.append(
            reasons.each_row(work, given, found, "ratio", "Shared_Facts", '"payment"', *asked, at, cap)
        )
        lines = plots.lines(work, given, *plots.bounds(found, TEAL))
        axes = Axis(term.title(), look.AS_TYPED), Axis("Relativity", "0.00", low=0)
        s.charts.append(
            Chart(s.area(f"{first}{last + 2}:{end}{last + 14}"), f"Relativity by {term}", *axes, lines)
        )
    layout.paragraph(s, f"E14:G{last}", _NOTE, look.TEXT)
    _knots(work)
    example = 'IF(Is_Example=1,"These are simulated claims: an example, and no price.","")'
    alae = (
        'IF(Basis_Alae="pro rata","The cost for the year has pro rata ALAE, and that for each claim has '
        'not.","")'
    )
    # Those on the year, less the one that is said already.
    others = (
        f'IF({text}=Rating_Caution&"","",{text})'
        for text in submission.sentences("Rating_Cautions", "caution")[:_CAUTIONS]
    )
    caution = work.joined(
        "Cautions on the policy", [example, unpriced, alae, 'Rating_Caution&""', *others], '" "'
    )
    reasons.line(s, work, "B11:N11", "Rating_Check", *steps, reasons.closed(given), caution=str(caution))
    s.pages, s.breaks = 2, (last + 15,)
    curve.add(s, work, last + 16)
    return s


def _knots(work: Workings) -> None:
    """Bounds are narrowest at knots, so these are the deductibles and caps in use, in order."""
    names = ("Rating_Deductibles", "Rating_Caps")
    cells = (
        "Rating_At",
        "Rating_Cap",
        *(f"INDEX({name},{k},1)" for name in names for k in range(1, _ROWS + 1)),
    )
    amounts = work.values(
        "Amounts in use",
        [[Formula(layout.quiet(f'IF(AND(ISNUMBER({cell}),{cell}>0),{cell},"")'))] for cell in cells],
    )
    above = f"IF({{k}}=1,0,SUMPRODUCT(ISNUMBER({amounts})*({amounts}<=C{{p}})))"
    work.columns("The knots", MOST_KNOTS, layout.quiet(f"SMALL({amounts},{above}+1)"), name="Rating_Knots")
    sizes = submission.arguments("sizes", submission.SIZING)
    reasons.check(
        work,
        "Sizes_Check",
        reasons.after("Basis_Check", "Basis"),
        reasons.unless(submission.HAS_CLAIMS, "There is no loss run. Paste one on Claims."),
        *reasons.why("COUNT(Facts_Made)>0", "price", *sizes),
        "SEMIBOUND_CHECK(Shared_Facts)",
    )


def _year(s: Sheet, work: Workings, bounds: str) -> str:
    """The policy priced as a layer, so that the confidence level covers the count. Gives why it is not."""
    at = 'IF(Rating_At="",0,Rating_At)'
    terms = (f'IF(Rating_Cap="","",Rating_Cap-{at})', at, 'IF(Rating_Coinsurance="","",Rating_Coinsurance)')
    cells = [Formula(f'IFERROR({term},"#ERROR!")') for term in terms]
    layer = work.values("The policy as a layer", [["width", "attachment", "share"], cells])
    tables = (str(layer), "Settings_Year", "Experience_Given", "Facts_Given")
    submission.part(work, "Rating_Exhibit", submission.price("layers", tables), f"COUNT({bounds})>0", 2, 70)
    priced = submission.has("Rating_Exhibit", "layer")
    submission.part(
        work, "Rating_Cautions", submission.price("cautions", tables), priced, submission.SENTENCES, 2
    )
    headings = ("burning cost", "annual cost lower", "annual cost upper")
    yearly = [Formula(submission.look_up("Rating_Exhibit", 2, heading)) for heading in headings]
    layout.grid(
        s, "L7:N7", [yearly], [look.ROW.showing(look.PRICE), look.RESULT.showing(look.PRICE)], "Rating_Year"
    )
    why, _ = reasons.why(f"COUNT({s.area('M7:N7')})=2", "price", *submission.arguments("layers", tables))
    asked = work.cell("Why the year is not priced", layout.quiet(why, f"COUNT({bounds})>0"))
    reason = (
        f'IF({asked}="OK",{submission.look_up("Rating_Exhibit", 2, "error")},{reasons.in_words(str(asked))})'
    )
    return f'IF(COUNT({s.area("M7:N7")})=2,"","There is no cost for the year. "&{reason})'
