"""Bounds on a year of losses to a layer: its cost, its premium, its bad years and its largest loss.

The year's recovery is neither convex nor concave in the distribution of one loss. So each side has two
figures: a bound that is valid (`envelopes` and `recursion`), and a value that is attained (`attained`).
"""

from collections.abc import Sequence

from xlsemibound.annual.figures import LayerBounds, layer_bounds
from xlsemibound.annual.known import KnownYear
from xlsemibound.annual.measures import AnnualMeasure, annual_bounds
from xlsemibound.model.bound import Bound, Bounds
from xlsemibound.model.facts import Facts, as_facts
from xlsemibound.model.options import Options, as_options
from xlsemibound.piecewise import Piecewise

__all__ = [
    "AnnualMeasure",
    "KnownYear",
    "LayerBounds",
    "YearBound",
    "YearBounds",
    "annual_bounds",
    "layer_bounds",
    "year",
]

YearBound, YearBounds = Bound, Bounds


def year(
    facts: Facts,
    measure: str | Piecewise,
    at: float | None = None,
    width: float | None = None,
    aad: float | None = None,
    aal: float | None = None,
    reinstatements: float | None = None,
    rate: float | Sequence[float] | None = None,
    level: float | None = None,
    share: float | None = None,
    trend: float | None = None,
    *,
    options: Options | None = None,
) -> Bounds:
    """The least and the most that an annual measure can be, and distributions that come near each.

    Args:
        facts: What is known of one loss, with its "claim count". The count is independent of the sizes.
        measure: "annual cost", "annual premium", "annual sd", "annual at risk", "annual tvar", "largest
            above" or "largest at risk"; or a payout of the year's total.
        at: The attachment, 0 if None; for "largest above", the threshold.
        width: The most that one loss pays. None is unlimited.
        aad: The annual deductible, taken from the year's sum of what each loss pays.
        aal: The annual limit, above that deductible.
        reinstatements: How many times the width is restored, which sets the annual limit. It may be `inf`.
        rate: What a whole reinstatement costs, as a share of the up-front premium.
        level: The probability level of a value at risk or a TVaR.
        share: The reinsurer's share, from 0 to 1, applied last.
        trend: Growth of each loss before the terms apply: 0.1 multiplies it by 1.1.
        options: The master and the time limit. Past the limit the answer is an error.

    Raises:
        InputError: The question is malformed, or the facts have no count.
        ImpossibleFactsError: No distribution has these facts.
        UnsettledError: The cost of one loss could not be settled.
    """
    terms = {"aad": aad, "aal": aal, "reinstatements": reinstatements, "rate": rate}
    asked = AnnualMeasure.of(measure, at=at, width=width, level=level, share=share, trend=trend, **terms)
    return annual_bounds(as_facts(facts), asked, as_options(options))
