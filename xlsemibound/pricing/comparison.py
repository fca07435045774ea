"""A fitted curve's cost for each layer, beside the bounds that the facts put on it."""

import math
import os
from dataclasses import replace

from xlsemibound import clock
from xlsemibound.errors import InputError, SemiboundError, UnsettledError
from xlsemibound.model.bound import Bound
from xlsemibound.model.cautions import cautions_on_all
from xlsemibound.model.curves import Curve, as_curve
from xlsemibound.model.facts import Facts
from xlsemibound.model.layer import Layer
from xlsemibound.model.options import Options
from xlsemibound.model.truncated import reporting_threshold
from xlsemibound.outputs.exhibit import Exhibit
from xlsemibound.outputs.table import Column, bound_columns
from xlsemibound.pricing.bounds import Outcome, figures, known_facts
from xlsemibound.pricing.layer_rows import by_layer, layer_pairs, sound_layers, with_programme
from xlsemibound.readers.curves import read_curve
from xlsemibound.readers.programme import read_programme
from xlsemibound.words import amount

# A curve that the facts were taken from must come out inside, though the two agree only to rounding.
_ROUNDING, _ROUNDING_OF_SCALE = 1e-9, 1e-13
# A curve fitted to the listed claims as they stand spills less than this below their threshold.
_FROM_THE_GROUND_UP = 0.3
_NO_MEAN = "The curve's tail is so heavy that this layer's cost is infinite. Give the layer a width."
_COLUMNS = (Column("curve", "money", if_infinite=_NO_MEAN), *bound_columns(), Column("verdict"))
_MEANING = "Costs are per loss. A curve that is inside is not ruled out, which does not show it to be right."


def compare(facts: Facts, layers: object, curve: object, *, options: Options | None = None) -> Exhibit:
    """Test a fitted curve: is its cost for each layer one that the facts allow?

    Args:
        facts: What is known of the loss.
        layers: As for `tower`.
        curve: A mapping such as `{"family": "lognormal", "mu": 10, "sigma": 1}`, with any "threshold",
            "prob above" and "shift"; a table of the same; or a frozen distribution of scipy.stats.
        options: How the solver is to work.
    """
    known = known_facts(facts)
    programme = read_programme(layers, annual=False, losses=known.origin)
    is_table = isinstance(curve, str | os.PathLike | list | tuple) or hasattr(curve, "iloc")
    sound, fitted = sound_layers(programme), read_curve(curve) if is_table else as_curve(curve)
    fitted, measures = _of_the_same_losses(fitted, known), [layer.measure for layer in sound]
    pairs = layer_pairs(known, measures, options)
    costs = [_cost(fitted, layer) for layer in sound]
    rows = ([cost, *figures(pair), verdict(cost, *pair)] for cost, pair in zip(costs, pairs, strict=True))
    return Exhibit(
        "A fitted curve against the bounds",
        {"layers": by_layer(programme, _COLUMNS, rows)},
        meaning=(_MEANING,),
        cautions=cautions_on_all(known, measures),
        notes=fitted.notes,
        origin=with_programme(known.origin, programme),
    )


def verdict(cost: float | SemiboundError, lower: Outcome, upper: Outcome) -> str | SemiboundError:
    """A cost is "below" or "above" only if it is beyond the bound by more than the bound's gap."""
    if isinstance(cost, SemiboundError):
        return cost
    if isinstance(lower, Bound) and cost < lower.value - _doubt(lower):
        return "below"
    if isinstance(upper, Bound) and cost > upper.value + _doubt(upper):
        return "above"
    return next((side for side in (lower, upper) if isinstance(side, SemiboundError)), "inside")


def _of_the_same_losses(curve: Curve, facts: Facts) -> Curve:
    """A listing lacks the losses below its threshold, so a curve from the ground up must lack them too."""
    start = reporting_threshold(facts)
    below = curve.chance_below(start) if start and curve.threshold is None else 0.0
    if below and facts.origin.listed_above:
        note = f"The curve is taken for losses above {amount(start, 10)}, as the facts are."
        return replace(curve, threshold=start, notes=(*curve.notes, note))
    if below > _FROM_THE_GROUND_UP:
        raise InputError(
            f"The claims are listed only above about {amount(start, 3)}, and the curve puts {below:.0%} of "
            "losses below that. If it is a curve from the ground up, give it that 'threshold'. If every "
            "claim is listed, state a 'min' of 0."
        )
    return curve


def _cost(curve: Curve, layer: Layer) -> float | SemiboundError:
    share = layer.placed
    try:
        clock.check()
        return share and share * curve.layer_cost(layer.attachment, layer.limit)
    except (InputError, UnsettledError) as error:
        return error


def _doubt(bound: Bound) -> float:
    if math.isinf(bound.value):
        return 0.0
    return bound.gap + _ROUNDING * abs(bound.value) + _ROUNDING_OF_SCALE * bound.scale
