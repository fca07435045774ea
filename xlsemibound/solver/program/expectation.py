"""Bounds on expectations, many at once: doubles first, then decimals, then the other master."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from xlsemibound import clock, payoffs
from xlsemibound.clock import out_of_time
from xlsemibound.errors import SemiboundError, UnsettledError
from xlsemibound.families.component import Component
from xlsemibound.model.facts import Facts
from xlsemibound.model.forms import Ratio
from xlsemibound.piecewise import Piecewise
from xlsemibound.solver.cg.columns import HIGH_END
from xlsemibound.solver.cg.linprog import chosen_master, linprog_master
from xlsemibound.solver.cg.loop import Goal, LoopResult, Status, dual_bound_of, generate
from xlsemibound.solver.cg.precision import DECIMAL, DOUBLE, Array, arithmetic
from xlsemibound.solver.cg.simplex import Master, simplex
from xlsemibound.solver.oracles.atoms import Atom
from xlsemibound.solver.oracles.scaling import size_of
from xlsemibound.solver.oracles.space import Objective
from xlsemibound.solver.program.faults import arithmetic_fault
from xlsemibound.solver.program.feasibility import (
    RefutedError,
    noise_in,
    precisions,
    start_in,
    starts_of,
    widening,
)
from xlsemibound.solver.program.phase_one import Start, first_pool
from xlsemibound.solver.program.problem import MomentProblem, batches, problem_of
from xlsemibound.solver.program.redundant import start_for, with_lesser
from xlsemibound.solver.session import options, remembered
from xlsemibound.solver.tolerances import TOLERANCES
from xlsemibound.words import amount

_EXACT_GOAL, _SMOOTH_GOAL, _DECIMAL_GOAL = (
    Goal(gap, TOLERANCES.floor)
    for gap in (TOLERANCES.exact_gap, TOLERANCES.smooth_gap, TOLERANCES.decimal_gap)
)
_OPTIMAL, _UNBOUNDED = int(Status.OPTIMAL), int(Status.UNBOUNDED)
# A bound is given to so many digits, unless it is so small that shifting them would overflow.
_DIGITS, _LEAST_ROUNDED = 13, 1e-290


class Job(NamedTuple):
    """The most (`sign` 1) or the least (-1) that `E payoff(X)` can be. `scale` overrides its natural size."""

    facts: Facts
    payoff: Piecewise
    sign: int
    scale: float | None = None


class Solution(NamedTuple):
    """A settled bound, with the `b`th place in the outcome behind it."""

    value: float
    gap: float
    scale: float
    start: Start
    outcome: LoopResult
    b: int

    def atoms(self, least: float = 0.0) -> list[Atom]:
        """The components whose column has a weight above `least`, each with its probability."""
        parts = (part[self.b].tolist() for part in (self.outcome.primal, *self.outcome.basis))
        # A float of a special kind may carry more than its value, so only decimals are converted.
        return [
            Atom(z if isinstance(z, float) else float(z), tag, float(weight) * float(column[0]))
            for weight, column, z, tag in zip(*parts, strict=True)
            if tag <= HIGH_END and weight > least and math.isfinite(z)
        ]

    def mixture(self, atoms: Iterable[Atom], payoff: Piecewise) -> list[tuple[float, Component]]:
        """The weighted parts of the distribution that these atoms make."""
        components = self.start.problem.space.components
        return [
            (weight * share, part) for z, tag, weight in atoms for share, part in components(z, tag, payoff)
        ]


def solve_all(
    jobs: Sequence[Job], starts: dict[Facts, Start | SemiboundError]
) -> list[Solution | SemiboundError]:
    """Solve in lock-step. `starts` holds the facts met so far, and gains the new ones."""
    if len(jobs) == 1 and not starts:
        return [solve_alone(jobs[0])]
    new = [facts for facts in dict.fromkeys(job.facts for job in jobs) if facts not in starts]
    with arithmetic():
        found = [start_alone(*new)] if len(new) == 1 else _starts(new)
        starts.update(zip(new, map(with_lesser, found), strict=True))
        return solve_from([start_for(starts[job.facts], job.payoff) for job in jobs], jobs)


@remembered(256)
def solve_alone(job: Job) -> Solution | SemiboundError:
    """Only what is solved alone is kept, so nothing kept depends on what was asked beside it.

    With linprog as master there are no Newton steps, so that the rounds are those of the paper.
    """
    start = start_alone(job.facts)
    with arithmetic():
        return solve_from([start], [job], newton=options().master != "linprog")[0]


@remembered(64)
def start_alone(facts: Facts) -> Start | SemiboundError:
    with arithmetic():
        return _starts([facts])[0]


def _starts(all_facts: Sequence[Facts]) -> list[Start | SemiboundError]:
    problems: list[MomentProblem | SemiboundError] = []
    for facts in all_facts:
        try:
            problems.append(problem_of(facts))
        except SemiboundError as error:
            problems.append(error.with_traceback(None))
    found = iter(starts_of([problem for problem in problems if isinstance(problem, MomentProblem)]))
    return [_strict(next(found)) if isinstance(problem, MomentProblem) else problem for problem in problems]


def strict_tests(facts: Facts, clearance: float) -> list[tuple[Job, float, str]]:
    """The inequalities that a linear programme cannot hold strictly: a job, what it must pass, and why."""
    tests, denominators = [], set()
    for row in facts.rows:
        if row.measure is not None and isinstance(row.measure.form, Ratio):
            # A table of ILFs has one denominator.
            if (denominator := row.measure.denominator()) not in denominators:
                denominators.add(denominator)
                why = f"The {row.describe()} fits the other facts only if its denominator is 0."
                tests.append((Job(facts, denominator, 1), 0.0, why))
        elif row.record.level and row.low > -math.inf:
            why = f"The other facts put the {row.label()} below {amount(row.low)}."
            tests.append((Job(facts, payoffs.below(row.low - clearance), -1), facts.level_of(row), why))
    return tests


def _strict(start: Start | SemiboundError) -> Start | SemiboundError:
    if isinstance(start, SemiboundError) or start.clear:
        return start
    tests = strict_tests(start.problem.facts, TOLERANCES.strict_quantile * start.problem.units.spread)
    solutions = solve_from([start] * len(tests), [job for job, _, _ in tests])
    for (job, level, why), solution in zip(tests, solutions, strict=True):
        if isinstance(solution, SemiboundError):
            return solution
        if job.sign * (solution.value - level) <= TOLERANCES.strict_margin * solution.scale:
            return RefutedError(f"No distribution has these facts. {why}")
    return start


def solve_from(
    starts: Sequence[Start | SemiboundError], jobs: Sequence[Job], newton: bool = True
) -> list[Solution | SemiboundError]:
    """Each job from its own start, which decides the facts."""
    if clock.expired():
        return [start if isinstance(start, SemiboundError) else out_of_time() for start in starts]
    results: dict[int, Solution | SemiboundError] = {}
    places, ready, objectives = [], [], []
    for place, (start, job) in enumerate(zip(starts, jobs, strict=True)):
        if isinstance(start, SemiboundError):
            results[place] = start
            continue
        try:
            objective = Objective(
                job.payoff, job.sign * (job.scale or size_of(job.payoff, start.problem.units.spread))
            )
        except ArithmeticError as error:
            results[place] = arithmetic_fault(job.facts, job.payoff, error)
            continue
        if refusal := start.problem.space.refusal(objective):
            results[place] = refusal
        elif start.precision is DOUBLE:
            places.append(place)
            ready.append(start)
            objectives.append(objective)
        else:
            results[place] = _escalated(start, objective, [])
    for members, oracle in batches([start.problem.space for start in ready], objectives, DOUBLE):
        if clock.expired():
            results.update((places[member], out_of_time()) for member in members)
            continue
        group = [ready[member] for member in members]
        goal = _goal(group[0]) if newton else _goal(group[0])._replace(newton=False)
        outcome = generate(oracle, *first_pool(oracle, group), goal, chosen_master(DOUBLE))
        found = _solutions(outcome, group, [objectives[member].unit for member in members])
        for member, solution in zip(members, found, strict=True):
            trusted = solution.gap < math.inf
            results[places[member]] = (
                solution if trusted else _escalated(ready[member], objectives[member], [solution])
            )
    return [results.get(place) or arithmetic_fault(job.facts, job.payoff) for place, job in enumerate(jobs)]


def _goal(start: Start) -> Goal:
    if start.precision is DECIMAL:
        return _DECIMAL_GOAL
    return _EXACT_GOAL if start.problem.space.exact else _SMOOTH_GOAL


def _solutions(outcome: LoopResult, starts: Sequence[Start], units: Sequence[float]) -> list[Solution]:
    """In the user's units, without the digits that are noise. An unsettled one has an infinite gap."""
    gaps, statuses = abs(outcome.dual_bound - outcome.value) + outcome.error, outcome.status
    if starts[0].precision is DECIMAL:
        gaps, statuses = _decimal_gaps(outcome, starts[0], gaps.astype(float))
    elif any(start.on_edge for start in starts):
        gaps, statuses = _edge_gaps(outcome, starts, gaps)
    solutions = []
    for b, (value, gap, status, start, unit) in enumerate(
        zip(outcome.value.tolist(), gaps.tolist(), statuses.tolist(), starts, units, strict=True)
    ):
        raw, scale = float(value) * unit, abs(unit)
        if status == _OPTIMAL and math.isfinite(raw):
            neat = _without_noise(raw, scale)
            raw, gap = neat, gap * scale + abs(neat - raw)
        elif status == _UNBOUNDED:
            # Tails that cancel each other may do so only to rounding.
            doubtful = (
                start.precision is DOUBLE and DECIMAL in precisions(start.problem) and outcome.ray[b].any()
            )
            gap = math.inf if doubtful else 0.0
        else:
            gap = math.inf
        solutions.append(Solution(raw + 0.0, gap, scale, start, outcome, b))
    return solutions


def _without_noise(value: float, scale: float) -> float:
    """A bound to `_DIGITS` digits of its size."""
    size = max(abs(value), scale * TOLERANCES.floor)
    if not _LEAST_ROUNDED < size < 10.0**_DIGITS:
        return value
    shift = 10.0 ** (_DIGITS - 1 - math.floor(math.log10(size)))
    return round(value * shift) / shift


def _decimal_gaps(outcome: LoopResult, start: Start, gaps: Array) -> tuple[Array, Array]:
    """The gaps and statuses in decimals, which allow for any widening of the rows."""
    size = np.maximum(abs(outcome.value.astype(float)), TOLERANCES.floor)
    statuses = np.where(gaps < TOLERANCES.promised_gap * size, Status.OPTIMAL, outcome.status)
    # Near the boundary a bound moves as the root of a change in the facts: twice what its duals say.
    moved = 2 * abs(outcome.duals.astype(float)) @ widening(start)
    outcome.error = outcome.error + DECIMAL.array(moved)
    return gaps + moved, np.where(moved < TOLERANCES.promised_boundary_gap * size, statuses, Status.STALLED)


def _edge_gaps(outcome: LoopResult, starts: Sequence[Start], gaps: Array) -> tuple[Array, Array]:
    """The gaps and statuses in doubles, with what rounding may add for the facts that are `on_edge`."""
    on_edge = np.array([start.on_edge for start in starts]) & np.isfinite(outcome.value)
    moved = 2 * (abs(outcome.duals) * [noise_in(start) for start in starts]).sum(axis=1) * on_edge
    outcome.error, gaps = outcome.error + moved, gaps + moved
    close = gaps < TOLERANCES.promised_boundary_gap * np.maximum(abs(outcome.value), TOLERANCES.floor)
    return gaps, np.where(on_edge, np.where(close, Status.OPTIMAL, Status.STALLED), outcome.status)


def solve_with(start: Start, objective: Objective, master: Master) -> Solution:
    """One problem, in its start's precision."""
    for _, oracle in batches([start.problem.space], [objective], start.precision):
        outcome = generate(oracle, *first_pool(oracle, [start]), _goal(start), master)
        return _solutions(outcome, [start], [objective.unit])[0]
    raise arithmetic_fault(start.problem.facts, objective.payoff)


def _priced_in_decimals(solution: Solution, objective: Objective) -> Solution:
    """The same mixture and duals, with a dual bound that is free of rounding.

    At a knot a million spreads out, a payoff's terms cancel, and the allowance for that is all of the gap.
    One pricing in decimals can be afforded however many rows there are.
    """
    start, outcome, one = solution.start, solution.outcome, slice(solution.b, solution.b + 1)
    for _, oracle in batches([start.problem.space], [objective], DECIMAL):
        duals, low, high = map(DECIMAL.array, (outcome.duals[one], start.low[None], start.high[None]))
        dual_bound = dual_bound_of(oracle, duals, low, high)[0].astype(float)
        outcome.dual_bound[one] = np.fmin(outcome.dual_bound[one], dual_bound)
    value, gap = outcome.value[solution.b], abs(outcome.dual_bound - outcome.value) + outcome.error
    if not gap[solution.b] <= TOLERANCES.exact_gap * max(abs(value), TOLERANCES.floor) < math.inf:
        return solution
    outcome.status[one] = Status.OPTIMAL
    neat = _without_noise(solution.value, solution.scale)
    return solution._replace(
        value=neat, gap=float(gap[solution.b]) * solution.scale + abs(neat - solution.value)
    )


def _further_tries(start: Start, objective: Objective, first: Solution | None) -> Iterator[Solution]:
    """Escalation of precision: decimals, as far as they can be afforded, and then the other master."""
    if start.precision is DECIMAL:
        yield solve_with(start, objective, simplex)
        return
    fine = DECIMAL in precisions(start.problem)
    if fine and (finer := _in_decimals(start, start.dependent)):
        yield solve_with(finer, objective, simplex)
    elif first and start.problem.space.polynomial and math.isfinite(first.outcome.dual_bound[first.b]):
        yield _priced_in_decimals(first, objective)
    # Rows that repeat each other had every row widened. That may move the bound where the others would not.
    if fine and start.dependent and (finer := _in_decimals(start, False)):
        yield solve_with(finer, objective, simplex)
    yield solve_with(start, objective, linprog_master if chosen_master(DOUBLE) is simplex else simplex)


def _in_decimals(start: Start, widen: bool) -> Start | None:
    if widen not in start.finer and (found := start_in(start.problem, DECIMAL, widen)):
        clock.check()  # a start that was cut short must not be kept
        start.finer[widen] = found[0]
    return start.finer.get(widen)


def _escalated(start: Start, objective: Objective, tried: list[Solution]) -> Solution | SemiboundError:
    """The first further try that settles the bound, or else the bracket that they all reach."""
    try:
        tries = _further_tries(start, objective, tried[0] if tried else None)
        while not clock.expired() and (solution := next(tries, None)):
            if solution.gap < math.inf and not clock.expired():
                return solution
            tried.append(solution)
    except SemiboundError as refusal:
        if not clock.expired():
            return refusal.with_traceback(None)
    reached = max((float(s.outcome.value[s.b] - s.outcome.error[s.b]) for s in tried), default=-math.inf)
    proved = min((float(s.outcome.dual_bound[s.b]) for s in tried), default=math.inf)
    bracket = reached * objective.unit, proved * objective.unit
    return out_of_time(bracket) if clock.expired() else unsettled(*bracket)


def unsettled(one_end: float, other_end: float) -> UnsettledError:
    low, high = sorted((one_end, other_end))
    return UnsettledError(
        f"The bound could not be settled: it lies {clock.between(low, high)}. "
        "Try a finite 'max', ranges in place of exact facts, or fewer moments.",
        (low, high),
    )
