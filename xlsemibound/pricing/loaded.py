"""Bounds on each layer's cost with a risk load, as an exhibit."""

from collections.abc import Sequence
from functools import partial

from xlsemibound.annual.figures import or_error
from xlsemibound.annual.loaded import attained_loaded_bounds
from xlsemibound.errors import InputError
from xlsemibound.model.cautions import cautions_on_all
from xlsemibound.model.facts import Fact, Facts
from xlsemibound.model.loads import as_load
from xlsemibound.model.options import Options, as_options
from xlsemibound.outputs.exhibit import Exhibit
from xlsemibound.pricing.layer_rows import by_layer, sound_layers, with_programme
from xlsemibound.pricing.year_exhibit import COLUMNS, count_sentence, year_figures
from xlsemibound.readers.facts import read_facts
from xlsemibound.readers.programme import read_programme

_ONE_LOSS = (Fact("claim count", 1.0), Fact("claim count variance", 0.0))


def loaded(
    facts: Facts, layers: object, load: str | Sequence[object], *, options: Options | None = None
) -> Exhibit:
    """Bound each layer's loaded cost: of the year's recovery if the facts have a count, or else of one loss.

    Args:
        facts: What is known of one loss, and perhaps of their number.
        layers: The programme: a table, or `Layer`s.
        load: A name and its parameters, as in "wang 0.4" or ("tvar blend", 0.99, 0.1).
        options: The master and the time limit.
    """
    known, chosen = read_facts(facts), as_load(load)
    annual = known.count is not None or known.is_yearly
    programme = read_programme(layers, annual=annual, losses=known.origin)
    sound, year = sound_layers(programme), known if annual else Facts([*known, *_ONE_LOSS])
    found = [
        or_error(partial(attained_loaded_bounds, year, layer, chosen, as_options(options))) for layer in sound
    ]
    if all(isinstance(each, InputError) for each in found) and isinstance(found[0], InputError):
        raise found[0]
    what = "the year's recovery" if annual else "what one loss recovers"
    return Exhibit(
        "Bounds with a risk load",
        {"layers": by_layer(programme, COLUMNS, map(year_figures, found))},
        meaning=(f"The bounds are on {what}, loaded by {chosen.describe()}.",),
        cautions=cautions_on_all(known, [layer.measure for layer in sound], annual=annual),
        assumptions=(("Claim count", count_sentence(known)),) if annual else (),
        origin=with_programme(known.origin, programme),
    )
