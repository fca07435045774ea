"""How the loss run is read, and what is assumed beside it."""

from xlsemibound.outputs import style as look
from xlsemibound.pricing.settings import SETTINGS
from xlsemibound.settings import label
from xlsemibound.template import layout, reasons, submission
from xlsemibound.template.layout import Field, as_given, example, quiet, said, sentence
from xlsemibound.template.model import Formula, Sheet, StyleRule
from xlsemibound.template.sheets import claims
from xlsemibound.template.submission import READ, started
from xlsemibound.template.workings import Workings

_MOST_ROWS = 60  # of this sheet, down to the last of the other facts
_HOW = (
    f"Paste it on Claims at A1, with its headings: up to {claims.MOST_CLAIMS:,} claims in up to "
    f"{claims.COLUMNS} columns. Titles and total rows may stay. Clear one loss run before you paste another."
)
_ONE_ALPHA = (
    "Type both ends of the tail's alpha on Basis. For exactly one Pareto, type the same number twice."
)
_FIGURES = (
    ("Claims", "count"),
    ("Total", "total"),
    ("Largest", "largest"),
    ("Smallest", "smallest"),
    ("First year", "first year"),
    ("Last year", "last year"),
    ("At their limit", "censored"),
    ("Rows left out", "rows left out"),
)


def sheet(work: Workings) -> Sheet:
    """The sheet. A label's brackets hold the setting's name, which is what a message calls it."""
    purpose = "How the loss run is read, and what is assumed beside it."
    s = layout.page(
        "Basis", "The basis of the price", purpose, (16, 236, 124, *[96] * 4, 24, *layout.PANEL, 16)
    )
    reasons.treaty_status(s, "B4:N4")
    layout.section(s, "B6:G6", "1. The loss run")
    layout.paragraph(s, "B7:G9", _HOW, look.PLAIN)
    layout.link(s, "B10", "Go to Claims", claims.AREA.cell(0))
    layout.link(s, "C10:G10", "To clear it, follow this link and press Delete", claims.AREA)
    _columns(s)
    _what_was_read(s, work)
    _assumptions(s)
    _others(s, work)
    return s


def _columns(s: Sheet) -> None:
    def chosen(title: str, name: str, note: str) -> Field:
        return Field(title, f"Basis_{name}", None, "", note, "Claims_Headings")

    def word(title: str, setting: str, note: str) -> Field:
        return Field(
            f"{title} ({setting})", f"Basis_{setting.title()}", None, "", note, SETTINGS[setting].words
        )

    layout.section(s, "B11:G11", "2. Its columns")
    layout.fields(
        s,
        "B12:G21",
        chosen("Amount (column)", "Amount", "Blank if its heading makes it plain"),
        chosen("Year or date (year column)", "Year", "Blank if its heading makes it plain"),
        chosen("Policy limit (limit column)", "Limit", "A claim at its limit may have been larger"),
        chosen("Status (open column)", "Open", "Only open claims are developed. Blank develops all"),
        chosen("Deductible (deductible column)", "Deductible", "Each claim's own"),
        word("The amounts are", "amounts", "Before or after that deductible"),
        chosen("ALAE (alae column)", "Alae_Column", "Each claim's own expenses"),
        word("ALAE is", "alae", "Blank for no ALAE"),
        word("A claim on several rows", "repeats", "Asked for, if a claim number is repeated"),
        Field(
            "Number of claims", "Basis_Listed", None, note="Optional: a check that all were read, and no more"
        ),
    )


def _what_was_read(s: Sheet, work: Workings) -> None:
    title = 'IF(Is_Example=1,"What was read: a simulated example","What was read")'
    layout.section(s, "I6:N6", Formula(title))
    listing = work.sheet.names["Claims_Listing"]
    half = len(_FIGURES) // 2
    for k, (shown, name) in enumerate(_FIGURES):
        left, right = (("I{}", "J{0}:K{0}"), ("L{0}:M{0}", "N{}"))[k // half]
        style = look.ROW.showing(look.PRICE if name in ("total", "largest", "smallest") else "0")
        figure = Formula(str(work.look_up(listing, name)))
        for address, content, each in ((left, shown, look.ROW.left), (right, figure, style)):
            layout.merged(s, address.format(7 + k % half), content, each)
    layout.section(s, "I11:N11", "How it was read")
    remarks = (
        f'IF(OR(ISNUMBER({value}),{value}=""),"",{value}&"")'
        for value in (listing.cell(row, 1) for row in range(1, listing.height))
    )
    text = work.joined(
        "How it was read", [*remarks, *submission.sentences("Treaty_Notes", "note")], name="Notes"
    )
    layout.paragraph(s, "I12:N21", Formula(quiet(layout.cut(str(text), 1000), READ)), look.TEXT)


def _assumptions(s: Sheet) -> None:
    share = look.TYPED_PERCENT
    layout.section(s, "B22:G22", "3. Assumptions")
    layout.fields(
        s,
        "B23:G29",
        Field(
            "Growth of exposure (growth)",
            "Basis_Growth",
            example(0),
            share,
            "A year; 0 is level. Or give exposures on Experience",
        ),
        Field(
            "Claims inflation (index)", "Basis_Index", None, share, "A year. Or give an index on Experience"
        ),
        Field(
            "Reporting threshold (min)",
            "Basis_Min",
            example(claims.THRESHOLD),
            note="In each year's own money",
        ),
        Field("Year priced (to)", "Basis_To", None, "0", "Blank for the year after the last"),
        Field(
            "Confidence (confidence)",
            "Basis_Confidence",
            0.9,
            share,
            "Blank is 90%. Type none to take the loss run as the truth",
        ),
        Field(
            "Claims a year (claim count)",
            "Basis_Count",
            None,
            note="Only if the loss run has no years, or you know better",
        ),
        Field(
            "Largest possible loss (max)",
            "Basis_Max",
            None,
            note="The largest claim seen is never taken for one",
        ),
    )
    typed, word = look.FOLLOWS.showing(look.AS_TYPED), look.ROW.showing("")
    threshold = Formula(quiet(started("tail from"), "COUNT(C30,E30)>0"))
    tail = ("Pareto tail: alpha from", example(1.8), "to", example(2.8), "above", threshold)
    layout.grid(s, "B30:G30", [tail], [look.ROW.left, typed, word, typed, word, typed])
    s.names |= {
        "Basis_Alpha_From": s.area("C30"),
        "Basis_Alpha_To": s.area("E30"),
        "Basis_Tail": s.area("G30"),
    }
    note = "Blank for the likeliest, within that range"
    layout.fields(s, "B31:G31", Field("The estimate's alpha (alpha)", "Basis_Alpha", None, note=note))
    guide = sentence(
        "Beyond the claims, the bounds are as wide as your range of alpha. As a guide, and no fact: above {} "
        "the Hill estimate of alpha is {}, with a standard error of {}.",
        said(started("tail from")),
        f"FIXED({started('Hill alpha')},2)",
        f"FIXED({started('its standard error')},2)",
    )
    one = "COUNT(Basis_Alpha_From,Basis_Alpha_To)=1"
    text = f'IF({one},"{_ONE_ALPHA}",{quiet(guide, f"""ISNUMBER({started("Hill alpha")})""")})'
    layout.paragraph(s, "B32:G33", Formula(text))
    s.conditions.append(StyleRule(s.area("B32"), "COUNT($C$30,$E$30)=1", look.FAULT))


def _others(s: Sheet, work: Workings) -> None:
    layout.section(s, "I22:N22", "Other settings")
    layout.header(s, "I23:L23", "setting", "value", "second", "third")
    last = 23 + submission.OTHER_SETTINGS
    styles = [look.INPUT.fitted, look.INPUT.showing(look.AS_TYPED)]
    others = layout.grid(s, f"I24:L{last}", [], styles, "Basis_Settings")
    s.choices[others.column(0)] = tuple(sorted({*map(label, SETTINGS)} - submission.LABELLED))

    layout.section(s, "B34:G34", "Other facts about one loss, or about the year")
    facts = layout.facts_input(s, "B35:G43", [], "Basis_Facts")
    given = work.copy("The facts stated", facts, _MOST_ROWS, name="Facts_Given")
    for fact, cells in {
        "claim count": ("Basis_Count",),
        "max": ("Basis_Max",),
        "tail alpha": ("Basis_Alpha_From", "Basis_Alpha_To", "Basis_Tail"),
    }.items():
        stated = "OR(" + ",".join(map(layout.filled, cells[:2])) + ")"
        for j, cell in enumerate((f'"{fact}"', *map(as_given, cells))):
            work.sheet.put(
                given.cell(s.names[cells[0]].top, j), Formula(f'IF({stated},{cell},"")'), look.PLAIN.fitted
            )
    # Straight below, so that one range holds what is stated and what the loss run says of one claim.
    sizes = submission.price("sizes", submission.SIZING)
    made = work.table(
        "Facts of one claim", quiet(sizes, f"AND({READ},{submission.HAS_CLAIMS})"), 200, 6, "Facts_Made"
    )
    work.sheet.names["Shared_Facts"] = given._replace(bottom=made.bottom)
    reasons.check(
        work,
        "Basis_Check",
        "Claims_Check",
        reasons.unless("COUNT(Basis_Alpha_From,Basis_Alpha_To)<>1", _ONE_ALPHA),
        reasons.unless(
            f"ROWS(Basis_Settings)<={submission.OTHER_SETTINGS}",
            "A row was inserted among the other settings on Basis, which have no room for it. Delete it.",
        ),
        reasons.closed(others.row(-1)),
        reasons.closed(others),
        reasons.within(facts, _MOST_ROWS),
        reasons.closed(facts),
    )
