"""Questions that claims cannot answer, if the small ones were never listed."""

import numpy as np

from xlsemibound.errors import InputError
from xlsemibound.model.facts import Facts
from xlsemibound.model.forms import Ratio
from xlsemibound.model.measures import Measure
from xlsemibound.model.origin import NEAR_THRESHOLD
from xlsemibound.words import amount


def refuse_unlisted(facts: Facts, measure: Measure) -> None:
    """Refuse a cover or a ratio in which losses too small to have been listed would count."""
    # Under a plain threshold a cost per listed claim is still true, but the ratio of two covers is not.
    start = facts.origin.listed_above or (measure.base and reporting_threshold(facts))
    if not start or not (isinstance(measure.form, Ratio) or measure.record.is_policy):
        return
    unlisted = start * np.array([0.5, 1 - 1e-9])
    if any(part(unlisted).any() for part in measure.parts()):
        least = start * (1 + max(measure.trend or 0.0, 0.0))
        raise InputError(
            f"Losses up to {amount(start, 10)} were never listed, and {measure.describe()} depends on them. "
            f"Ask for a cover, or a ratio of two covers, with a deductible of at least {amount(least, 10)}."
        )


def reporting_threshold(facts: Facts) -> float:
    """The reporting threshold of the listing behind the facts, whether stated or apparent; or 0."""
    if not facts.origin.from_claims:
        return 0.0
    if any(row.name == "min" for row in facts):
        return max(facts.min, 0.0)
    return NEAR_THRESHOLD * (facts.origin.threshold or 0.0)


def refuse_uncounted(facts: Facts, measure: Measure) -> None:
    """Refuse a year's figure for a cover that claims below the reporting threshold would reach."""
    at, start = measure.terms.at, reporting_threshold(facts) * (1 + (measure.trend or 0.0))
    if (measure.record.is_policy or measure.record.at_is == "threshold") and at < start * (1 - 1e-9):
        raise InputError(
            f"These facts are from claims listed only above about {amount(start, 3)}, so they cannot count "
            f"those that reach {amount(at, 10)}. Raise the attachment; or, if every claim is listed, state a "
            "'min' of 0."
        )


def refuse_listed_count(facts: Facts) -> None:
    """Refuse a year of losses that no listing could count. The count at hand is far too low for them."""
    if highest := facts.origin.highest_deductible:
        raise InputError(
            f"These facts describe every loss above {amount(facts.min, 10)}, though deductibles of up to "
            f"{amount(highest, 10)} kept many off the listing, so its claim count does not fit them. Price "
            "from the claims and their years. If your count has the unlisted losses too, delete the facts' "
            'row "Highest deductible".'
        )
