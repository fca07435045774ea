"""The paper's Algorithm 2: the narrowest smooth components whose worst case still has a single peak."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import NamedTuple

from xlsemibound.errors import (
    CancelledError,
    ImpossibleFactsError,
    InputError,
    SemiboundError,
    UnsettledError,
)
from xlsemibound.model.bound import Bound, Side
from xlsemibound.model.constraints import constraints_of
from xlsemibound.model.distribution import Distribution
from xlsemibound.model.fact_kinds import Setting
from xlsemibound.model.facts import Fact, Facts, as_facts
from xlsemibound.model.measures import Measure, as_measure
from xlsemibound.model.options import Options
from xlsemibound.piecewise import Piecewise
from xlsemibound.pricing.bounds import settled
from xlsemibound.pricing.peaks import find_peaks
from xlsemibound.solver import solve_or_raise
from xlsemibound.words import amount, normalise

_PARAMETERS = {"lognormal": "lognormal sd", "normal": "normal sd"}
_FAMILY_ROWS = (Setting.FAMILY, Setting.COMPONENT_MIN, Setting.COMPONENT_MAX)
_SHAPE_ROWS = (Setting.MODE, Setting.SHAPE, Setting.FAMILY)
# The bracket is closed to this share of alpha, and never taken below this share of the largest sd.
_TOLERANCE = 2e-5
_NARROWEST = 2.0**-10
# Where the largest sd gives no single peak, alpha is tried at this many steps below it.
_SCAN = 12


class Step(NamedTuple):
    """One alpha that was tried, the bound there, and the number of peaks of the distribution behind it."""

    alpha: float
    bound: float
    peaks: int


@dataclass(frozen=True)
class SmoothCase:
    """The most cautious smooth mixture with one peak.

    `value` is the measure under `distribution`. It is not a bound over all distributions with one peak.
    """

    alpha: float
    value: float
    steps: tuple[Step, ...]
    distribution: Distribution
    only_single_component: bool
    note: str


def smooth_case(
    facts: Facts,
    measure: str | Piecewise | Measure,
    at: float | None = None,
    cap: float | None = None,
    coinsurance: float | None = None,
    trend: float | None = None,
    level: float | None = None,
    *,
    side: Side = "upper",
    family: str = "lognormal",
    progress: Callable[[Step], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
    options: Options | None = None,
) -> SmoothCase:
    """Find the smallest component sd, alpha, at which the worst (or best) case has one peak.

    Args:
        facts, measure, at, cap, coinsurance, trend, level, options: As for `upper`.
        side: "upper" for the worst case, "lower" for the best.
        family: The components: "lognormal" or "normal".
        progress: Is told of each step.
        cancelled: Is asked before each step; if it says so, `CancelledError` is raised.
    """
    asked = as_measure(measure, at, cap, coinsurance, trend, level)
    steps = bisection_steps(facts, asked, side=side, family=family, options=options)
    while not (cancelled and cancelled()):
        try:
            step = next(steps)
        except StopIteration as end:
            case: SmoothCase = end.value
            return case
        if progress:
            progress(step)
    raise CancelledError("The bisection was cancelled.")


def bisection_steps(
    facts: Facts,
    measure: Measure,
    *,
    side: Side = "upper",
    family: str = "lognormal",
    options: Options | None = None,
) -> Generator[Step, None, SmoothCase]:
    """`smooth_case` one step at a time, for a caller that must stay responsive. There are at most 40."""
    problem = _Mixtures(facts, measure, side, family, options)
    widest = problem.largest_sd()
    steps: list[Step] = []
    best: tuple[Step, Distribution] | None = None

    def attempt(alpha: float) -> Generator[Step, None, int]:
        """The number of peaks at this alpha: none, where no mixture so wide meets the facts."""
        nonlocal best
        try:
            bound = problem.bound(alpha)
        except ImpossibleFactsError:
            return 0
        distribution = bound.distribution
        step = Step(alpha, bound.value, len(find_peaks(distribution)))
        steps.append(step)
        if step.peaks == 1:
            best = step, distribution
        yield step
        return step.peaks

    # Facts beyond two moments can rule out the widest components, or leave them more than one peak.
    for count in range(_SCAN, 0, -1):
        high = widest * (count / _SCAN) if count < _SCAN else widest
        if (yield from attempt(high)) == 1:
            break
    low = 0.0
    if best is None and steps:
        low, high = steps[0].alpha, min(steps[0].alpha + widest / _SCAN, widest)
    while steps and high - low > _TOLERANCE * high and high > _NARROWEST * widest:
        middle = (low + high) / 2
        peaks = yield from attempt(middle)
        if peaks == 1 or (peaks == 0 and best is None):
            high = middle
        else:
            low = middle
    if best is None:
        raise problem.no_single_peak(steps, widest)
    step, distribution = best
    single = step.alpha == widest and len(distribution.components) == 1
    note = problem.note(step.alpha, single, always=low == 0)
    return SmoothCase(step.alpha, step.bound, tuple(steps), distribution, single, note)


def matching_alpha(
    facts: Facts,
    measure: str | Piecewise | Measure,
    mode: float,
    *,
    side: Side = "upper",
    family: str = "lognormal",
    options: Options | None = None,
    **terms: float | None,
) -> float:
    """The alpha at which the smooth mixtures' bound equals that over all distributions with this mode.

    Args:
        facts, measure, side, family, options: As for `smooth_case`.
        mode: The mode to compare with.
        **terms: The terms of a measure given by name, such as `at=40`.
    """
    from scipy.optimize import brentq

    problem = _Mixtures(facts, as_measure(measure, **terms), side, family, options)
    target = settled(Facts(problem.plain, mode=mode), [problem.measure], [side], options)[0].value
    widest = problem.largest_sd()
    reached: dict[float, float] = {}

    def excess(alpha: float) -> float:
        if alpha not in reached:
            reached[alpha] = problem.bound(alpha).value
        return reached[alpha] - target

    above: float | None = None
    for alpha in (*(widest * (count / _SCAN) for count in range(_SCAN, 0, -1)), widest * _NARROWEST):
        try:
            here = excess(alpha)
        except ImpossibleFactsError:
            continue
        if above is not None and here * excess(above) <= 0:
            return float(brentq(excess, alpha, above, xtol=1e-8 * widest))
        above = alpha
    if not reached:
        raise problem.no_single_peak([], widest)
    raise UnsettledError(
        f"No alpha gives the bound of {amount(target)} that a mode of {amount(mode)} does: the {family} "
        f"mixtures give {amount(min(reached.values()))} to {amount(max(reached.values()))}. Try another mode."
    )


class _Mixtures:
    """One question, to be asked at many alphas."""

    def __init__(
        self, facts: Facts, measure: Measure, side: Side, family: str, options: Options | None
    ) -> None:
        facts, self.options = as_facts(facts), options
        if side not in ("lower", "upper"):
            raise InputError(f"The side is 'upper' or 'lower', not {side!r}.")
        self.family = normalise(str(family))
        if self.family not in _PARAMETERS:
            raise InputError(f"The bisection's family is 'lognormal' or 'normal', not {family!r}.")
        self.measure, self.side, self.parameter = measure, side, _PARAMETERS[self.family]
        for row in facts:
            if row.record.setting in _SHAPE_ROWS and row.name != self.parameter:
                raise row.refusal(
                    f"The bisection mixes {self.family}s and finds their sd and peak itself, so it "
                    f"cannot use '{row.describe()}'. Leave that fact out."
                )
        self.rows = [row for row in facts if row.name != self.parameter]
        self.plain = [row for row in facts if row.record.setting not in _FAMILY_ROWS]
        # Refuses a min or max that cuts into the family's support.
        self.plain.append(Fact("min", self._facts(1.0).min))

    def _facts(self, alpha: float) -> Facts:
        return Facts([*self.rows, Fact(self.parameter, alpha)])

    def largest_sd(self) -> float:
        """No component is wider than the whole, so this is the top of the bracket."""
        largest = settled(Facts(self.plain), [Measure("sd")], ["upper"], self.options)[0].value
        if math.isinf(largest):
            raise InputError(
                "These facts put no limit on the sd, so alpha has no range. Add an 'sd' or a 'cv'."
            )
        # The plain component fits only at the sd itself, to more digits than a bound has.
        largest = next((sd for sd in self._stated_sds() if abs(sd - largest) <= 1e-6 * largest), largest)
        if largest <= 0:
            raise ImpossibleFactsError(
                "These facts leave the loss no spread, so no smooth mixture meets them."
            )
        return largest

    def _stated_sds(self) -> list[float]:
        sds = [row.record.as_sd(row.high) for row in self.plain if row.order == 2 and row.record.as_sd]
        if (mean := Facts(self.plain).exact_mean) is not None:
            second = tuple(row for row in self.plain if row.order == 2)
            constraints = constraints_of(Facts([Fact("mean", mean), *second]))
            sds += [math.sqrt(max(each.high, 0.0)) for each in constraints if each.order == 2]
        return sds

    def bound(self, alpha: float) -> Bound:
        (bound,) = solve_or_raise(
            [(self._facts(alpha), self.measure, self.side)], self.options, explain=False
        )
        if math.isinf(bound.value):
            raise UnsettledError(
                f"The {self.side} bound on {self.measure.describe()} is infinite, so no distribution "
                "gives it. Add a cap or a higher moment."
            )
        return bound

    def no_single_peak(self, steps: list[Step], widest: float) -> SemiboundError:
        if not steps:
            return ImpossibleFactsError(
                f"No {self.family} mixture meets these facts at any alpha tried, from "
                f"{amount(widest / _SCAN)} to {amount(widest)}. Widen 'component min' and 'component max', "
                "or leave out a fact."
            )
        alphas = [step.alpha for step in steps]
        return UnsettledError(
            f"The {self._case} has more than one peak at every alpha tried, from {amount(min(alphas))} to "
            f"{amount(max(alphas))}. Leave out a fact, or ask for the bound with the shape 'unimodal'."
        )

    def note(self, alpha: float, single: bool, always: bool) -> str:
        if single:
            found = (
                f"Only the plain {self.family}, of sd {amount(alpha)}, has one peak: every narrower mixture "
                "tried has more."
            )
        elif always:
            found = f"The {self._case} has one peak at every alpha tried, down to {amount(alpha)}."
        else:
            found = f"The {self._case} has one peak at an alpha of {amount(alpha)}, and more just below it."
        return f"{found} The value is one realistic distribution's cost, not a bound over all unimodal ones."

    @property
    def _case(self) -> str:
        return "worst case" if self.side == "upper" else "best case"
