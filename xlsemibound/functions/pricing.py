"""Layers per loss: a tower, observed costs, the test of a fitted curve, and the ratio of two covers."""

from collections.abc import Sequence

from xlsemibound.errors import InputError
from xlsemibound.functions.arguments import FACTS, LAYERS
from xlsemibound.functions.declarations import worksheet_function
from xlsemibound.model.measures import Measure
from xlsemibound.readers.facts import read_facts
from xlsemibound.readers.queries import read_measure, read_terms
from xlsemibound.tables.cells import Cells, Rows, one_cell, optional_number

_BURN = LAYERS | {
    "claims": "The listing, as for SEMIBOUND_FACTS: one column of amounts, or a table under a header.",
    "confidence": "The least probability with which one layer's interval holds its expected cost. Blank "
    "means 90%.",
}
_COMPARE = (FACTS | LAYERS) | {
    "curve": "Rows of label and value: family (lognormal, gamma, Weibull, Pareto, Lomax, generalised Pareto "
    "or Burr), its parameters by name, and optionally a threshold and the prob above it.",
}
_TOWER = (FACTS | LAYERS) | {
    "claim_count": "The expected number of claims, which turns costs per loss into costs for the period.",
}
_RATIO = FACTS | {
    "measure": 'An expected cost, such as "payment", "layer" or "limited". Both covers are of this kind.',
    "at": "The cover's deductible or attachment. Blank in a policy means no deductible.",
    "cap": "The cover's largest covered loss; for a layer, its width. Blank means no cap.",
    "base_at": "The base cover's deductible or attachment. Blank in a policy means no deductible.",
    "base_cap": "The base cover's largest covered loss; for a layer, its width. Blank means no cap.",
    "trend": "Growth of the loss under the first cover alone. With equal terms, this gives leveraged trend.",
}


@worksheet_function(_BURN, example="=SEMIBOUND_BURN(A2:A501, D2:F4, 90%)", spills=True)
def SEMIBOUND_BURN(claims: Cells, layers: Cells, confidence: Cells = None) -> Rows:
    """Each layer's hits and observed cost per claim, with a confidence interval for that layer alone.

    The interval is valid for any distribution and any number of claims.
    """
    from xlsemibound.pricing.burning_cost import burning_cost
    from xlsemibound.pricing.settings import USUAL_CONFIDENCE
    from xlsemibound.readers.listing import cells_listing

    level = optional_number(one_cell(confidence, "confidence"), "confidence")
    exhibit = burning_cost(cells_listing(claims), layers, USUAL_CONFIDENCE if level is None else level)
    return exhibit.cells(remarks=True)


@worksheet_function(_COMPARE, example="=SEMIBOUND_COMPARE(A1:B4, D2:F4, H1:I3)", spills=True)
def SEMIBOUND_COMPARE(facts: Cells, layers: Cells, curve: Cells) -> Rows:
    """A fitted curve's cost for each layer, both bounds, and whether it is inside, below or above them."""
    from xlsemibound.pricing.comparison import compare
    from xlsemibound.readers.curves import read_curve

    return compare(read_facts(facts), layers, read_curve(curve)).cells(remarks=True)


@worksheet_function(_RATIO, example='=SEMIBOUND_RATIO(A1:B4, "payment", 40, 90, 20, 90)', spills=True)
def SEMIBOUND_RATIO(
    facts: Cells,
    measure: Cells,
    at: Cells = None,
    cap: Cells = None,
    base_at: Cells = None,
    base_cap: Cells = None,
    trend: Cells = None,
) -> Rows:
    """The least and the most that one cover can cost over a base cover, under the same distribution.

    There is one row for each set of terms, with no header.
    """
    from xlsemibound.functions.answers import measure_rows
    from xlsemibound.pricing.ratios import RATIO_TERMS, ratio_measure

    known, name = read_facts(facts), read_measure(measure)
    _, queries = read_terms(dict(zip(RATIO_TERMS, (at, cap, base_at, base_cap, trend), strict=True)), known)

    def asked(query: Sequence[float | InputError | None]) -> Measure | InputError:
        try:
            return ratio_measure(name, *map(_number, query))
        except InputError as error:
            return error.with_traceback(None)

    return measure_rows(known, list(map(asked, queries)))


def _number(term: float | InputError | None) -> float | None:
    if isinstance(term, InputError):
        raise term
    return term


@worksheet_function(_TOWER, example="=SEMIBOUND_TOWER(A1:B4, D2:F4, 12)", spills=True)
def SEMIBOUND_TOWER(facts: Cells, layers: Cells, claim_count: Cells = None) -> Rows:
    """An exhibit of bounds on each layer of a tower. The total is bounded jointly, not summed."""
    from xlsemibound.pricing.towers import tower

    known = read_facts(facts)
    count = optional_number(one_cell(claim_count, "claim_count"), "claim_count")
    return tower(known, layers, count).cells(remarks=True)
