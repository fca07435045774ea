"""The columns of a treaty's exhibit, and what each means. Saved workbooks rely on their order."""

from xlsemibound.outputs.table import Column, Kind, bound_columns

_TERMS = (
    Column("layer"),
    Column("width", "money", typed=True),
    Column("attachment", "money", typed=True),
    Column("share", "share", typed=True),
    Column("aad", "money", typed=True),
    Column("aal", "money", typed=True),
    Column("reinstatements", "count", typed=True),
    Column("rate", "share", typed=True),
)
BOUNDED: dict[str, Kind] = {
    "annual cost": "money",
    "premium": "money",
    "rate on line": "share",
    "chance of a loss": "share",
}
"""The figures that facts alone give, each with a gap."""

FROM_FACTS = (
    *_TERMS,
    *(column for figure, kind in BOUNDED.items() for column in bound_columns(figure, kind)),
    *(Column(f"{figure} gap", kind) for figure, kind in BOUNDED.items()),
)
"""The columns of SEMIBOUND_TREATY."""

FROM_SUBMISSION = (
    *FROM_FACTS,
    Column("burning cost", "money"),
    Column("annual cost estimate", "money"),
    Column("premium estimate", "money"),
    Column("annual sd estimate", "money"),
    *bound_columns("technical premium", estimate=True),
    *bound_columns("rate on premium", "share", estimate=True),
    *bound_columns("loss ratio", "share", estimate=True),
    *bound_columns("exposure cost", estimate=True),
    *bound_columns("joint cost"),
    Column("selected cost", "money"),
    Column("selected premium", "money"),
    Column("rate on line estimate", "share"),
    Column("chance of a loss estimate", "share"),
    *bound_columns("loaded cost", estimate=True),
    *bound_columns("expected reinstatement premium", estimate=True),
    *bound_columns("technical rate on line", "share", estimate=True),
    Column("brokerage", "share", typed=True),
    Column("expenses", "share", typed=True),
    Column("quote", "money", typed=True),
    Column("reinstatement terms"),
    Column("terms"),
)
"""The columns of SEMIBOUND_PRICE, up to `error` and the programme's own."""

ADDITIVE = tuple(
    column.name
    for column in FROM_SUBMISSION[len(_TERMS) :]
    if (column.kind == "money" and not column.name.endswith(("gap", "sd estimate")))
    or column.name.startswith("rate on premium")
)
"""The headings that a total row sums. A sum of bounds is a bound on the sum, though not a sharp one."""

YEAR_COLUMNS = (
    Column("year"),
    Column("exposure", "money"),
    Column("index factor", "factor"),
    Column("reported", "share"),
    Column("development", "factor"),
    Column("development high", "factor"),
    Column("threshold", "money"),
    Column("claims", "count"),
    Column("amount", "money"),
    Column("adjusted claims", "count"),
    Column("adjusted amount", "money"),
)
"""The columns of the experience, before each layer's recoveries."""

SHARES = {column.name for column in FROM_SUBMISSION if column.kind == "share"}

MEANINGS = {
    "burning cost": "What the layer would have paid on the adjusted claims, after annual terms, for a year "
    "of the priced year's exposure.",
    "annual cost": "The expected recovery in a year, after the annual deductible and limit.",
    "premium": "The up-front premium that, with its reinstatement premiums, pays for the annual cost. It has "
    "no load, brokerage or expenses.",
    "rate on line": "The premium without load, brokerage or expenses, over the share of the limit.",
    "chance of a loss": "The chance that a year brings any recovery.",
    "annual sd": "The standard deviation of the year's recovery.",
    "loaded cost": "The annual cost with the risk load.",
    "technical premium": "The up-front premium that, with its reinstatement premiums and after brokerage and "
    "expenses, pays for the loaded annual cost.",
    "expected reinstatement premium": "The reinstatement premiums expected on the technical premium.",
    "technical rate on line": "The technical premium over the share of the limit.",
    "rate on premium": "The technical premium over the subject premium.",
    "loss ratio": "The annual cost over the quote and its expected reinstatement premiums.",
    "exposure cost": "The annual cost from the risk profile alone.",
    "joint cost": "The annual cost if the experience and the risk profile are both true.",
    "selected cost": "The estimates of the annual cost from experience and exposure, blended by credibility.",
    "selected premium": "The technical premiums from experience and exposure, blended by credibility.",
}
"""By figure: a heading without its lower, estimate, upper or gap."""
