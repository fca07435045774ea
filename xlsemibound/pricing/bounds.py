"""Bounds from Python."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from xlsemibound.errors import SemiboundError
from xlsemibound.model.bound import SIDES, Bound, Bounds, Conflict, Side
from xlsemibound.model.facts import Facts, as_facts
from xlsemibound.model.layer import Layer
from xlsemibound.model.measures import TERMS, Measure, as_measure
from xlsemibound.model.options import Options
from xlsemibound.piecewise import Piecewise
from xlsemibound.readers.facts import read_facts
from xlsemibound.readers.queries import broadcast
from xlsemibound.solver import conflict_in, solve, solve_or_raise
from xlsemibound.words import amount

if TYPE_CHECKING:
    import pandas as pd

Term = float | None
Asked = str | Piecewise | Measure | Layer
Outcome = Bound | SemiboundError
Pair = tuple[Outcome, Outcome]


def upper(
    facts: Facts,
    measure: Asked,
    at: Term = None,
    cap: Term = None,
    coinsurance: Term = None,
    trend: Term = None,
    level: Term = None,
    *,
    options: Options | None = None,
) -> Bound:
    """The most that a measure can be under any distribution that fits the facts.

    Args:
        facts: What is known of the loss.
        measure: A name or a payout, with the terms that follow; or a `Measure` or `Layer`, with its own.
        at: The deductible, attachment, threshold or strike; the level of "value at risk" and "tvar".
        cap: For "payment" the largest covered loss, for "layer" the width, and for "ilf" the limit.
        coinsurance: The insurer's share, from 0 to 1, applied last.
        trend: Growth of the loss before the terms apply: 0.1 multiplies it by 1.1.
        level: The probability level of "payment tvar" and its like.
        options: The master and the time limit.

    Raises:
        InputError: The question is malformed.
        ImpossibleFactsError: No distribution has these facts.
        UnsettledError: The bound could not be settled.
    """
    return settled(facts, [_measure(measure, at, cap, coinsurance, trend, level)], ["upper"], options)[0]


def lower(
    facts: Facts,
    measure: Asked,
    at: Term = None,
    cap: Term = None,
    coinsurance: Term = None,
    trend: Term = None,
    level: Term = None,
    *,
    options: Options | None = None,
) -> Bound:
    """The least that a measure can be under any distribution that fits the facts.

    Args:
        facts, measure, at, cap, coinsurance, trend, level, options: As for `upper`.
    """
    return settled(facts, [_measure(measure, at, cap, coinsurance, trend, level)], ["lower"], options)[0]


def bounds(
    facts: Facts,
    measure: Asked,
    at: Term = None,
    cap: Term = None,
    coinsurance: Term = None,
    trend: Term = None,
    level: Term = None,
    *,
    options: Options | None = None,
) -> Bounds:
    """The least and the most.

    Args:
        facts, measure, at, cap, coinsurance, trend, level, options: As for `upper`.
    """
    return Bounds(*settled(facts, [_measure(measure, at, cap, coinsurance, trend, level)], SIDES, options))


def sweep(
    facts: Facts,
    measure: Asked,
    at: ArrayLike | None = None,
    cap: ArrayLike | None = None,
    coinsurance: ArrayLike | None = None,
    trend: ArrayLike | None = None,
    level: ArrayLike | None = None,
    *,
    options: Options | None = None,
) -> pd.DataFrame:
    """Both bounds for many terms: a row for each query, with the terms given, then `lower` and `upper`.

    The cautions on any of the rows are in the frame's `attrs["cautions"]`.

    Args:
        facts, measure, options: As for `upper`.
        at, cap, coinsurance, trend, level: Numbers or arrays, which broadcast as numpy's do.
    """
    import pandas as pd

    given = {
        name: values
        for name, values in zip(TERMS, (at, cap, coinsurance, trend, level), strict=True)
        if values is not None
    }
    measures = [_measure(measure, **dict(zip(given, terms, strict=True))) for terms in broadcast(given)[1]]
    found = settled(facts, measures, SIDES, options)
    values = [bound.value for bound in found]
    columns = {name: [getattr(asked, name) for asked in measures] for name in given}
    frame = pd.DataFrame({**columns, "lower": values[::2], "upper": values[1::2]}, dtype=float)
    frame.attrs["cautions"] = tuple(dict.fromkeys(each for bound in found[::2] for each in bound.cautions))
    return frame


def check(facts: Facts, *, options: Options | None = None) -> Conflict | None:
    """None if some distribution fits the facts, or else rows that conflict.

    Args:
        facts, options: As for `upper`.
    """
    return conflict_in(known_facts(facts), options)


def known_facts(facts: Facts) -> Facts:
    """The facts, which may be given as a DataFrame."""
    return read_facts(facts) if hasattr(facts, "iloc") else as_facts(facts)


def solved(facts: Facts, measures: Sequence[Measure], options: Options | None = None) -> list[Pair]:
    """Each measure's lower and upper bound, or the errors that stand for them."""
    outcomes = solve([(facts, measure, side) for measure in measures for side in SIDES], options)
    return list(zip(outcomes[::2], outcomes[1::2], strict=True))


def figures(pair: Pair, times: float = 1.0) -> list[float | SemiboundError]:
    """Both bounds as the cells of a table."""
    return [side if isinstance(side, SemiboundError) else side.value * times for side in pair]


def not_sharp(measures: Sequence[Measure], pairs: Sequence[Pair]) -> tuple[str, ...]:
    """A note on the first finite bound that is valid but not sharp, if there is one."""
    loose = [
        (measure, side)
        for measure, pair in zip(measures, pairs, strict=True)
        for side in pair
        if isinstance(side, Bound) and math.isfinite(side.value) and not side.sharp
    ]
    if not loose:
        return ()
    measure, bound = loose[0]
    gap = amount(bound.gap, 2)
    note = f"The {bound.side} bound on {measure.describe()} is {bound.status}, with a gap of {gap}."
    return (f"{note} So are {len(loose) - 1:,} more." if len(loose) > 1 else note,)


def _measure(measure: Asked, *terms: Term, **named: Term) -> Measure:
    if isinstance(measure, Layer):
        measure.refuse_annual_terms()
        measure = measure.measure
    return as_measure(measure, *terms, **named)


def settled(
    facts: Facts, measures: Sequence[Measure], sides: Sequence[Side], options: Options | None = None
) -> list[Bound]:
    """Each measure's bounds in turn. The first refusal is raised."""
    known = known_facts(facts)
    return solve_or_raise([(known, measure, side) for measure in measures for side in sides], options)
