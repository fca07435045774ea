"""A tower of layers on one loss: each layer's bounds, and the total bounded jointly."""

import math
import operator
from functools import reduce

from xlsemibound.errors import InputError
from xlsemibound.model.bound import SIDES
from xlsemibound.model.cautions import cautions_on_all
from xlsemibound.model.checks import as_number
from xlsemibound.model.facts import Facts
from xlsemibound.model.measures import Measure
from xlsemibound.model.options import Options
from xlsemibound.model.truncated import refuse_listed_count
from xlsemibound.outputs.exhibit import Exhibit
from xlsemibound.outputs.table import Cell, Column, Table
from xlsemibound.pricing.bounds import figures, known_facts
from xlsemibound.pricing.layer_rows import by_layer, layer_pairs, sound_layers, spoilt, with_programme
from xlsemibound.readers.programme import read_programme
from xlsemibound.words import amount

_TERMS = (
    Column("width", "money", typed=True),
    Column("attachment", "money", typed=True),
    Column("share", "share", typed=True),
)
_MEANING = (
    "The bounds hold if the facts are true. No one distribution need be the worst for every layer, so the "
    "total's range lies within the sum of theirs."
)


def tower(
    facts: Facts, layers: object, claim_count: float | None = None, *, options: Options | None = None
) -> Exhibit:
    """Bound each layer per loss, and their total. For annual terms, see `treaty`.

    Args:
        facts: What is known of one loss.
        layers: Each a `Layer`, (width, attachment) or (width, attachment, share); or a DataFrame or file of
            them. A width of None is unlimited, and a share of None is 100%.
        claim_count: The expected number of losses that the facts describe. It adds the cost for the period.
        options: The master and the time limit.
    """
    periods = {"per loss": 1.0}
    if claim_count is not None:
        count = as_number(claim_count, "claim_count")
        if not 0 < count < math.inf:
            raise InputError(f"The claim count must be above 0, not {amount(count)}; or leave it blank.")
        periods[f"for {amount(count)} claims"] = count
    known = known_facts(facts)
    if claim_count is not None:
        refuse_listed_count(known)
    programme = read_programme(layers, annual=False, losses=known.origin)
    measures = [layer.measure for layer in sound_layers(programme)]
    total = Measure(reduce(operator.add, (measure.payoff() for measure in measures)))
    *costs, joint = (
        [figure for times in periods.values() for figure in figures(pair, times)]
        for pair in layer_pairs(known, [*measures, total], options)
    )
    columns = [*_TERMS, *(Column(f"{side} {period}", "money", side) for period in periods for side in SIDES)]
    table = by_layer(
        programme, columns, ([*_terms(each), *cost] for each, cost in zip(measures, costs, strict=True))
    )
    refusals = [row.layer for row in programme.rows if isinstance(row.layer, InputError)]
    last = spoilt(columns, refusals[0]) if refusals else [None, None, None, *joint]
    return Exhibit(
        "Bounds on a tower",
        {"layers": Table(table.columns, [*table.rows, ["Total, bounded jointly", *last]])},
        meaning=(_MEANING,),
        cautions=cautions_on_all(known, measures),
        origin=with_programme(known.origin, programme),
    )


def _terms(layer: Measure) -> list[Cell]:
    at, width, share = layer.terms
    return [width, at, share]
