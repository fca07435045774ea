"""A year of losses: one measure of it, or its cost with a risk load."""

from collections.abc import Sequence

from xlsemibound.errors import InputError, SemiboundError
from xlsemibound.functions.arguments import ANNUAL_FACTS, ANNUAL_LAYERS, QUERY
from xlsemibound.functions.declarations import worksheet_function
from xlsemibound.model.bound import Bounds
from xlsemibound.model.options import as_options
from xlsemibound.readers.facts import read_facts
from xlsemibound.readers.payout import read_payout
from xlsemibound.readers.queries import Term, read_terms
from xlsemibound.tables.cells import (
    Cells,
    Rows,
    as_grid,
    extent,
    filled_rows,
    one_cell,
    parse_label,
    refuse_error,
)

_YEAR = ANNUAL_FACTS | {
    "measure": '"annual cost", "annual premium", "annual sd", "annual at risk", "annual tvar", "largest '
    'above" or "largest at risk". Or two columns: the year\'s total, and a payout on it.',
    "at": "The attachment of each loss; for largest above, the threshold. Blank means from the ground up.",
    "width": "The most that one loss pays. Blank means unlimited.",
    "aad": "The annual deductible, taken from the year's sum of what each loss pays. Blank means none.",
    "aal": "The annual limit, above that deductible. Blank means none, or what the reinstatements give.",
    "reinstatements": "How many times the width is restored. The annual limit is then that many widths and "
    "one more.",
    "rate": "What a whole reinstatement costs, as a share of the up-front premium: 100%, or 0 if it is free.",
    "level": "The probability level, such as 99.5%, of annual at risk, annual tvar and largest at risk.",
    "share": "The reinsurer's share, from 0 to 100%, applied last. Blank means 100%.",
    "trend": QUERY["trend"],
}
_LOADED = {
    "facts": "The facts table of one loss. With a claim count or a frequency, the year is loaded.",
    "layers": ANNUAL_LAYERS,
    "load": 'One row: "sd", k; "proportional hazard", r; "wang", k; "dual power", m; or "tvar blend", p, d.',
}


@worksheet_function(_YEAR, example='=SEMIBOUND_YEAR(A1:B5, "annual cost", 40, 40, 20, 80)', spills=True)
def SEMIBOUND_YEAR(
    facts: Cells,
    measure: Cells,
    at: Cells = None,
    width: Cells = None,
    aad: Cells = None,
    aal: Cells = None,
    reinstatements: Cells = None,
    rate: Cells = None,
    level: Cells = None,
    share: Cells = None,
    trend: Cells = None,
) -> Rows:
    """Bounds on a year of losses: lower, upper, lowest attained and highest attained, for each set of terms.

    The first two are valid bounds. They are sharp where they meet the last two.
    """
    from xlsemibound.annual import AnnualMeasure
    from xlsemibound.annual.frequency import count_of
    from xlsemibound.annual.kinds import YEAR_TERMS
    from xlsemibound.annual.measures import annual_name
    from xlsemibound.outputs.table import Table
    from xlsemibound.pricing.year_exhibit import COLUMNS, year_answer, year_figures

    known = read_facts(facts)
    cells = (at, width, aad, aal, reinstatements, rate, level, share, trend)
    _, queries = read_terms(dict(zip(YEAR_TERMS, cells, strict=True)), known)
    named = extent(measure) == (1, 1)
    asked_for = (
        annual_name(parse_label(one_cell(measure, "measure"), "measure"))
        if named
        else read_payout(measure, name="measure")
    )
    if not known.is_yearly:
        count_of(known)

    def answer(query: Sequence[Term]) -> Bounds | SemiboundError:
        if refusals := [term for term in query if isinstance(term, InputError)]:
            return refusals[0]
        try:
            asked = AnnualMeasure.of(asked_for, **dict(zip(YEAR_TERMS, query, strict=True)))
        except InputError as error:
            return error.with_traceback(None)
        return year_answer(known, asked, as_options(None))

    return Table(COLUMNS, [year_figures(answer(query)) for query in queries]).cells()[1:]


@worksheet_function(_LOADED, example='=SEMIBOUND_LOADED(A1:B4, D2:E3, {"wang",0.4})', spills=True)
def SEMIBOUND_LOADED(facts: Cells, layers: Cells, load: Cells) -> Rows:
    """Bounds on each layer's cost with a risk load: lower, upper, lowest attained and highest attained."""
    from xlsemibound.pricing.loaded import loaded

    cells = [cell for _, row in filled_rows(as_grid(load)) for cell in row]
    for cell in cells:
        refuse_error(cell, "load")
    return loaded(read_facts(facts), layers, cells).cells(remarks=True)
