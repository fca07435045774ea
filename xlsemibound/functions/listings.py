"""From a listing of claims to facts, to an account of how it was read, and to starting values."""

import math

from xlsemibound.errors import InputError
from xlsemibound.functions.declarations import worksheet_function
from xlsemibound.limits import MAX_CLAIMS, MAX_FACTS, MAX_ORDER
from xlsemibound.tables.cells import (
    Cells,
    Rows,
    extent,
    is_blank,
    one_cell,
    optional_number,
    whole_number,
)
from xlsemibound.tables.notation import read_amounts

_LISTING = {
    "claims": "A column of amounts; totals and a header are skipped. Under a header it may have "
    "others beside "
    'it: "year", "limit", "censored", "count" or "probability". Or bands: "lower", "upper", "count" '
    'and "total".',
    "moments": "How many population moments to give, from 0 to 8. Blank means 2: the mean and sd.",
    "knots": "Amounts at which to give the limited mean and the probability of a larger claim.",
    "confidence": "A level such as 90%. The facts are then ranges that all hold together with at least "
    "this probability. Blank takes the listing as the whole population.",
}


@worksheet_function(_LISTING, example="=SEMIBOUND_FACTS(A2:A501, 2, C2:C5)", spills=True)
def SEMIBOUND_FACTS(
    claims: Cells, moments: Cells = None, knots: Cells = None, confidence: Cells = None
) -> Rows:
    """A facts table from a claims listing: moments, and the limited mean and exceedance rate at knots.

    It never sets max, since the largest claim seen is no limit.
    """
    from xlsemibound.functions.listing_rows import listing_facts_rows
    from xlsemibound.readers.listing import cells_listing

    blank = is_blank(one_cell(moments, "moments"))
    order = None if blank else whole_number(moments, "moments", range(MAX_ORDER + 1), default=2)
    level = optional_number(one_cell(confidence, "confidence"), "confidence")
    if math.prod(extent(knots)) > MAX_CLAIMS:
        raise InputError(f"There are more knots than the limit of {MAX_FACTS:,} facts allows. Select fewer.")
    at = read_amounts(knots, "knots")
    listing = cells_listing(claims)
    return listing_facts_rows(listing, listing.facts(order, at, level))


@worksheet_function(_LISTING, example="=SEMIBOUND_LISTING(A1:C501)", spills=True, shows_errors=True)
def SEMIBOUND_LISTING(claims: Cells) -> Rows:
    """What was read from a claims listing: its count, total and largest claim, each row left out, and every
    caution. Or why it is refused.
    """
    from xlsemibound.functions.listing_rows import summary_rows
    from xlsemibound.readers.listing import cells_listing

    return summary_rows(cells_listing(claims))


@worksheet_function(
    {"claims": "The listing, as for SEMIBOUND_FACTS."}, example="=SEMIBOUND_SUGGEST(A1:B501)", spills=True
)
def SEMIBOUND_SUGGEST(claims: Cells) -> Rows:
    """Starting values that suit a listing: round knots, layers, deductibles and caps, and a fitted curve.

    The rows are always the same. None of them is a fact.
    """
    from xlsemibound.pricing.suggestions import LABELS, suggestions
    from xlsemibound.readers.listing import cells_listing

    found = suggestions(cells_listing(claims))
    return [[label, found.get(label, "")] for label in LABELS]
