"""The risk profile, and the layers rated on it."""

from xlsemibound.outputs import style as look
from xlsemibound.template import layout, reasons
from xlsemibound.template.layout import Field
from xlsemibound.template.model import Sheet
from xlsemibound.template.sheets import treaty
from xlsemibound.template.workings import Workings

_BANDS, _SPARE = 50, 10  # rows
_FACTS = [("swiss re curve",), ("mean",), ("prob at least", None, None, 1)]
_HOW = (
    "Optional. Paste a profile over the table, with its own headings: sums insured or bands for property, or "
    "limit and attachment for casualty, each with its premium. With a profile, Claims may stay empty."
)
_CURVE = (
    "For property these describe the destruction ratio: a Swiss Re curve's c or a range of c, the mean, or "
    "the chance of a total loss. For casualty they describe the ground-up loss."
)
_RESULTS = (
    (
        "Annual cost from the profile",
        (
            ("Estimate", "exposure cost estimate"),
            ("Lower", "exposure cost lower"),
            ("Upper", "exposure cost upper"),
        ),
    ),
    (
        "With the experience",
        (("Lower", "joint cost lower"), ("Upper", "joint cost upper"), ("Selected", "selected cost")),
    ),
)


def sheet(work: Workings) -> Sheet:
    """The sheet."""
    purpose = "The risk profile, what is known of its exposure curve, and each layer's cost from them."
    s = layout.page("Profile", "Exposure rating", purpose, (16, *[88] * 8, 24, 170, *[88] * 6, 16))
    reasons.treaty_status(s, "B4:Q4")
    layout.section(s, "B6:I6", "The risk profile")
    layout.paragraph(s, "B7:I8", _HOW)
    header = [("sum insured", "premium", "loss ratio")]
    profile = layout.grid(
        s, f"B9:I{9 + _BANDS}", header, [look.INPUT.showing(look.AS_TYPED)], "Profile_Table"
    )
    layout.head(s, profile)
    work.cell("Cells of the profile", f"COUNTA({profile.body()})", "Profile_Rows")

    layout.section(s, "K6:Q6", "Its basis")
    layout.fields(
        s,
        "K7:Q8",
        Field(
            "Loss ratio",
            "Profile_Loss_Ratio",
            None,
            look.TYPED_PERCENT,
            "For all bands, if the profile has no such column",
        ),
        Field(
            "Credibility",
            "Profile_Credibility",
            None,
            look.TYPED_PERCENT,
            "The weight of experience in the selected cost",
        ),
    )
    facts = layout.facts_input(s, "K9:P15", _FACTS, "Profile_Facts")
    layout.paragraph(s, "K16:Q17", _CURVE)
    most = profile.bottom + _SPARE
    work.copy("The profile", profile, most, "Profile_Rows>0", "Profile_Given")
    work.copy("Its facts", facts, facts.bottom + _SPARE, "Profile_Rows>0", "Profile_Facts_Given")
    layout.section(s, "K18:Q18", "Each layer")
    treaty.results(s, s.area("K19"), _RESULTS, "Profile_Results", "Profile_Rows>0")
    beyond = f"COUNTA({profile.row(profile.height)},{profile.column(profile.width)})=0"
    reasons.check(
        work,
        "Profile_Check",
        reasons.unless(
            beyond,
            f"The profile is larger than its table, of {_BANDS} bands and {profile.width} columns. Undo the "
            "paste.",
        ),
        reasons.within(profile, most),
        reasons.within(facts, facts.bottom + _SPARE),
    )
    return s
