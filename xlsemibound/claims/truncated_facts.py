"""Facts about a loss, from claims that were each listed only above their own deductible."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from xlsemibound.claims import checks
from xlsemibound.claims.individual import (
    facts_from_claims,
    knot_rows,
    moment_ranges,
    own_knots,
)
from xlsemibound.claims.rows import check_row_count, confidence_note
from xlsemibound.claims.truncation import Flags, product_limit, truncated_envelope
from xlsemibound.families.component import Array
from xlsemibound.model.facts import Fact, Facts
from xlsemibound.model.origin import Origin
from xlsemibound.words import amount

_MOST_TERMS = 8
_DISAGREE = (
    "Policies with different terms have losses of different sizes, by more than chance allows. So these "
    "facts rest on the policies with the least deductible alone, and may not hold for the others. Price "
    "each kind of policy from its own claims."
)


def truncated_facts(
    amounts: Array,
    deductibles: Array,
    moments: int = 2,
    knots: ArrayLike | None = None,
    confidence: float | None = None,
    *,
    censored: Flags | None = None,
    limits: Array | None = None,
    weights: Array | None = None,
    max: float | None = None,
) -> Facts:
    """As `facts_from_claims`, of the losses above the least deductible, which becomes the `min`.

    Without a `confidence` the facts are those of the product-limit estimate.
    """
    start, largest = float(deductibles.min()), float(amounts.max())
    if confidence is None:
        law = product_limit(amounts, deductibles, censored, weights)
        found = facts_from_claims(
            law.amounts, moments, knots, censored=law.censored, max=max, weights=law.weights
        )
        rows, origin = list(found), found.origin
        method = "They are those of the product-limit estimate, which allows"
    else:
        each = (
            slice(None)
            if weights is None
            else np.repeat(np.arange(amounts.size), checks.repeats(weights, amounts.size))
        )
        flags = checks.censoring_flags(censored, amounts.size)[each]
        amounts, deductibles, limits = (
            amounts[each],
            deductibles[each],
            None if limits is None else limits[each],
        )
        level, most = checks.confidence_level(confidence), checks.largest_possible(max, largest)
        envelope, agree = truncated_envelope(amounts, deductibles, flags, limits, level, most)
        given = np.unique(checks.column(() if knots is None else knots, "knot"))
        check_row_count(2 * given.size)
        chosen = given if given.size else _knots(amounts, deductibles, flags)
        rows, notes = moment_ranges(envelope, checks.moment_count(moments), start, most)
        rows += knot_rows(envelope, chosen[chosen > start].tolist(), limited=bool(given.size), layers=True)
        origin = Origin("", level, (confidence_note(level), *notes), () if agree else (_DISAGREE,))
        method = "They allow"
    note = (
        f"The facts describe the ground-up losses above {amount(start, 10)}. {method} for each claim's own "
        "deductible and limit, if those terms say nothing of the size of a policy's losses."
    )
    origin = replace(
        origin,
        source=f"a listing of {amounts.size:,} claims",
        notes=(note, *origin.notes),
        largest=largest,
        listed_above=start,
        highest_deductible=highest if (highest := float(deductibles.max())) > start else None,
    )
    return Facts([*rows, Fact("min", start)]).with_origin(origin)


def _knots(amounts: Array, deductibles: Array, censored: Flags) -> Array:
    """A listing's usual knots, and the commonest deductibles and limits, at which questions will be asked."""
    knots = [own_knots(np.sort(amounts), amounts[censored])]
    for terms in (deductibles, amounts[censored]):
        values, counts = np.unique(terms, return_counts=True)
        knots.append(values[np.argsort(-counts, kind="stable")[:_MOST_TERMS]])
    return np.unique(np.concatenate(knots))
