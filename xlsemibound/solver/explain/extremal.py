"""A true distribution behind a bound, checked against the facts and the measure in the user's own units."""

import math
from collections.abc import Iterator
from itertools import product

from xlsemibound.errors import SemiboundError, UnsettledError
from xlsemibound.model.distribution import Distribution
from xlsemibound.model.evaluation import quantile_of, value_under
from xlsemibound.model.facts import Fact, Facts
from xlsemibound.model.forms import Ratio
from xlsemibound.model.measures import Measure
from xlsemibound.model.tails import ParetoTail, is_endless
from xlsemibound.solver.cg.columns import INSIDE
from xlsemibound.solver.cg.precision import arithmetic
from xlsemibound.solver.oracles.atoms import Atom, merged
from xlsemibound.solver.program.expectation import (
    Job,
    Solution,
    solve_alone,
    solve_from,
    start_alone,
    strict_tests,
)
from xlsemibound.solver.program.feasibility import starts_of
from xlsemibound.solver.program.phase_one import Start
from xlsemibound.solver.program.problem import MomentProblem
from xlsemibound.solver.search.scheduler import Answer
from xlsemibound.solver.tolerances import TOLERANCES
from xlsemibound.words import amount

# How near to a jump, and how far out, a distribution may go in place of a limit. Each is tried in turn.
_INSETS = ((1e-3, 1e3), (1e-7, 1e7), (1e-10, 1e10), (1e-12, 1e15), (1e-12, 1e27))
# How many spreads out one side may go, and how far the other.
_LOPSIDED = ((1e4, 1e12), (2e6, 1e15), (3e7, 1e17))
_SPECK = 1e-13
_SPLIT = 1e-4


def extremal(found: Answer, facts: Facts, measure: Measure) -> tuple[Distribution, bool]:
    """A distribution that gives the bound or comes close, and whether it gives it."""
    exact = max(2 * found.gap if found.sharp else 0.0, 1e-9 * found.size)
    nearest, least = None, TOLERANCES.extremal_value * max(found.size, found.scale)
    for distribution, plain in _all_candidates(found, measure):
        miss = abs(value_under(distribution, measure) - found.value)
        if miss <= max(exact, TOLERANCES.extremal_value / 2 * found.size):
            return distribution, plain and miss <= exact
        if miss < least:
            nearest, least = distribution, miss
    if nearest is None:
        raise UnsettledError(
            "The bound is only approached, and no distribution was found close enough to it. "
            + _way_out(facts)
        )
    return nearest, False


def _way_out(facts: Facts) -> str:
    if isinstance(facts.tail, ParetoTail):
        # A stated moment can escape to infinity unless alpha is above its order.
        order = max(facts.tail.low, *(row.order for row in facts.rows))
        return f"Start the range of alpha a little above {amount(order)}."
    if facts.family:
        return "Add a 'component min' and a 'component max'."
    if facts.tail and is_endless(facts.tail):
        return "Cap the cover, or add a moment."
    if math.isfinite(facts.max - facts.min):
        return "Give ranges in place of exact facts."
    return "Add a 'max'." if facts.min > -math.inf else "Add a finite 'min' and 'max'."


def _all_candidates(found: Answer, measure: Measure) -> Iterator[tuple[Distribution, bool]]:
    if not found.blend:
        for place, job in enumerate(found.jobs):
            yield from (
                (distribution, plain and not place) for distribution, plain in _strict_candidates(job)
            )
        return
    # At the best t several distributions may tie, and only a mixture of them has t as its quantile or mean.
    for (best, plain), *others in zip(*map(_strict_candidates, found.jobs), strict=False):
        yield best, plain
        for other, also_plain in others:
            yield _best_blend(best, other, measure), plain and also_plain


def _mixed(one: Distribution, other: Distribution, share: float) -> Distribution:
    return Distribution.mixed((1 - share, share), (one, other))


def _best_blend(one: Distribution, other: Distribution, measure: Measure) -> Distribution:
    """TVaR and variance are concave along a mixture."""
    from scipy.optimize import minimize_scalar

    def loss(share: float) -> float:
        return -value_under(_mixed(one, other, share), measure)

    best = minimize_scalar(loss, bounds=(0, 1), method="bounded", options={"xatol": 1e-10})
    return _mixed(one, other, float(best.x))


def _strict_candidates(job: Job) -> Iterator[tuple[Distribution, bool]]:
    """Candidates that also meet the strict inequalities, if need be by a trace of one that does."""
    for distribution, plain in _candidates(job):
        if _meets_strictly(distribution, job.facts):
            yield distribution, plain
            continue
        for test, _, _ in strict_tests(job.facts, 0.0):
            for other, _ in _candidates(test):
                distribution = _mixed(distribution, other, 1e-9)
                break
        if _meets_strictly(distribution, job.facts):
            yield distribution, False


def _meets_strictly(distribution: Distribution, facts: Facts) -> bool:
    for row in facts.rows:
        if row.measure is not None and isinstance(row.measure.form, Ratio):
            ratio = value_under(distribution, row.measure)
            slack = TOLERANCES.extremal_fact * abs(ratio)
            if not row.low - slack <= ratio <= row.high + slack:
                return False
        elif row.record.level and not facts.family:
            # A smooth mixture has no gap, though its cdf may be flat to rounding.
            x = quantile_of(distribution, facts.level_of(row))
            if x < row.low - TOLERANCES.extremal_fact * abs(row.low):
                return False
    return True


def _candidates(job: Job) -> Iterator[tuple[Distribution, bool]]:
    """Distributions that meet the facts, ever nearer the bound, and whether each keeps clear of limits."""
    solution = solve_alone(job)
    if isinstance(solution, SemiboundError):
        return
    problem, direct = solution.start.problem, _read(solution, job)
    if direct is not None and _near(direct, problem, job):
        yield direct, True
        direct = None
    for inset in _INSETS:
        if (distribution := _within(problem, job, inset)) is not None:
            yield distribution, inset == _INSETS[0]
    if direct is not None:
        yield direct, False
    yield from ((distribution, False) for distribution in _lopsided(job, problem))


def _lopsided(job: Job, problem: MomentProblem) -> Iterator[Distribution]:
    """On the real line, a remote component may need one far more remote on the other side to balance it."""
    facts, units = job.facts, problem.units
    if facts.min > -math.inf or facts.max < math.inf or any(map(math.isfinite, facts.components)):
        return
    for (near, far), (way, end) in product(_LOPSIDED, ((1, "max"), (-1, "min"))):
        limit = Fact(f"component {end}" if facts.family else end, units.centre + way * near * units.spread)
        start = start_alone(Facts([*facts.rows, limit]))
        if isinstance(start, Start) and (found := _within(start.problem, job, (1e-10, far))) is not None:
            yield found


def _within(problem: MomentProblem, job: Job, inset: tuple[float, float]) -> Distribution | None:
    """The best distribution that keeps clear of limits."""
    with arithmetic():
        (inner,) = solve_from(starts_of([problem._replace(space=problem.space.inset(*inset))]), [job])
    return _read(inner, job) if isinstance(inner, Solution) else None


def _near(distribution: Distribution, problem: MomentProblem, job: Job) -> bool:
    """Whether no component is so far out that it only stands for mass at infinity."""
    units, facts = problem.units, problem.facts
    marks = [mark for mark in (facts.min, facts.max, *job.payoff.knots) if math.isfinite(mark)]
    marks += [knot for row in units.rows for knot in row.constraint.function.knots]
    reach = max([units.reach * units.spread, *(abs(mark - units.centre) for mark in marks)])
    return all(
        abs((part.mean if part.mean < math.inf else part.low) - units.centre) < 1e5 * reach
        for part in distribution.components
    )


def _read(solution: Solution, job: Job) -> Distribution | None:
    """The solution's mixture, with split points joined if that keeps it true."""
    columns = sorted(solution.atoms(_SPECK))
    joined = merged(columns, _straddle)
    for choice in (joined, columns) if len(joined) < len(columns) else (columns,):
        mixture = solution.mixture(choice, job.payoff)
        if abs(sum(weight for weight, _ in mixture) - 1) < 1e-9:
            distribution = Distribution(*zip(*mixture, strict=True))
            miss = abs(distribution.expect(job.payoff) - solution.value)
            if _meets(distribution, solution) and (
                choice is columns or miss <= solution.gap + 1e-12 * solution.scale
            ):
                return distribution
    return None


def _straddle(left: Atom, right: Atom) -> bool:
    near = right.where - left.where < _SPLIT * (1 + abs(right.where))
    return left.tag == right.tag == INSIDE and near and left.weight + right.weight > 0


def _meets(distribution: Distribution, solution: Solution) -> bool:
    for row in solution.start.problem.units.rows:
        constraint = row.constraint
        total = distribution.expect(constraint.function)
        slack = (TOLERANCES.extremal_fact + 2 * row.allowance) * max(row.scale, abs(total))
        if not constraint.low - slack <= total <= constraint.high + slack:
            return False
    return True
