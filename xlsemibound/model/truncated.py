"""Questions that claims above their own deductibles cannot answer."""

import numpy as np

from xlsemibound.errors import InputError
from xlsemibound.model.facts import Facts
from xlsemibound.model.forms import Ratio
from xlsemibound.model.measures import Measure
from xlsemibound.words import amount


def refuse_unlisted(facts: Facts, measure: Measure) -> None:
    """Refuse a cover or a ratio in which losses too small to have been listed would count."""
    start = facts.origin.listed_above
    if not start or not (isinstance(measure.form, Ratio) or measure.record.is_policy):
        return
    unlisted = start * np.array([0.5, 1 - 1e-9])
    if any(part(unlisted).any() for part in measure.parts()):
        least = start * (1 + max(measure.trend or 0.0, 0.0))
        raise InputError(
            f"Losses up to {amount(start, 10)} were never listed, and {measure.describe()} depends on them. "
            f"Ask for a cover, or a ratio of two covers, with a deductible of at least {amount(least, 10)}."
        )
