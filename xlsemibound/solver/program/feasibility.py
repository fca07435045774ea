"""Whether facts are inside the moment set, on its boundary, or outside it, and a start for the first two.

Inside, limits such as mass at infinity are harmless: real distributions come as close as one likes. On the
boundary they can fake a fit, so facial reduction first keeps only the components that a real fit can use.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xlsemibound import clock
from xlsemibound.errors import ImpossibleFactsError, SemiboundError, UnsettledError
from xlsemibound.model.facts import Fact
from xlsemibound.solver.cg.columns import AT_KNOT, AUXILIARY, Columns, Oracle, joined, normalised
from xlsemibound.solver.cg.linprog import chosen_master
from xlsemibound.solver.cg.loop import Goal, LoopResult, generate
from xlsemibound.solver.cg.precision import DECIMAL, DOUBLE, Array, Precision
from xlsemibound.solver.oracles.kernel_space import KernelSpace
from xlsemibound.solver.oracles.scaling import RAW_MOMENTS_ADVICE
from xlsemibound.solver.oracles.space import Space
from xlsemibound.solver.program.crash import crash_start
from xlsemibound.solver.program.faults import arithmetic_fault
from xlsemibound.solver.program.linear_face import is_straight, linear_face
from xlsemibound.solver.program.phase_one import (
    NOTHING,
    Start,
    absorbed,
    first_pool,
    margins,
    phase_one,
    start_from,
)
from xlsemibound.solver.program.problem import MomentProblem, batches
from xlsemibound.solver.tolerances import TOLERANCES

DECIMAL_ROWS = 48
"""With more rows than this, decimals are too slow to try."""
# With more than this, a Phase I that fell short is too costly to try another way.
_MANY_ROWS = 250
# The share need only be known roughly, and no more of it is wanted than is clear.
_SHARE_GOALS = {
    DOUBLE: Goal(accuracy=0.1, floor=1e-12, enough=TOLERANCES.clear_share, newton=False, feasibility=True),
    DECIMAL: Goal(accuracy=1e-3, floor=1e-18, enough=TOLERANCES.clear_share, newton=False, feasibility=True),
}
# A row is part of a refutation if its dual is this share of the largest.
_IN_PROOF = 1e-9


class RefutedError(ImpossibleFactsError):
    """No distribution fits. `rows` are those that the proof uses, and `miss` is by how much."""

    def __init__(self, message: str, rows: tuple[Fact, ...] = (), miss: float = 0.0) -> None:
        super().__init__(message)
        self.rows, self.miss = rows, miss


def starts_of(problems: Sequence[MomentProblem]) -> list[Start | SemiboundError]:
    """Phase I in lock-step. Only a problem that this leaves in doubt is looked at alone."""
    results: dict[int, Start | SemiboundError | None] = dict(enumerate(map(crash_start, problems)))
    rest = [place for place, start in results.items() if start is None]
    for members, oracle in batches([problems[place].space for place in rest], [NOTHING] * len(rest), DOUBLE):
        places = [rest[member] for member in members]
        if clock.expired():
            break
        limits = np.array([problems[place].limits(DOUBLE) for place in places])
        low, high = limits[:, 0], limits[:, 1]
        outcome = phase_one(oracle, low, high)
        for b, (place, margin) in enumerate(zip(places, margins(outcome, low, high).tolist(), strict=True)):
            problem = problems[place]
            if clock.expired():
                break
            if margin > TOLERANCES.interior:
                results[place] = start_from(problem, DOUBLE, outcome, b, low, high)
                continue
            try:
                start = _start_within_allowance(problem, DOUBLE, outcome, b, low, high)
                if start is None and len(problem.units.rows) > _MANY_ROWS:
                    raise _unsettled(problem)
                found = start and (start, oracle.take(np.array([b])))
                # Facial reduction misses an empty band when a high moment dominates the scaling.
                if _top_degree(problem) > 2 and (reduced := _face_of_fewer_rows(problem, 1)):
                    problem, found = reduced, start_in(reduced, DOUBLE, widen=False)
                results[place] = _facially_reduced(problem, found)
            except SemiboundError as error:
                results[place] = error.with_traceback(None)
    if clock.expired():  # a step that was cut short may have passed for one that found nothing
        return [clock.out_of_time() for _ in problems]
    return [results.get(place) or arithmetic_fault(problem.facts) for place, problem in enumerate(problems)]


def precisions(problem: MomentProblem) -> tuple[Precision, ...]:
    fine = problem.space.polynomial and len(problem.units.rows) < DECIMAL_ROWS
    return (DOUBLE, DECIMAL) if fine else (DOUBLE,)


def start_in(problem: MomentProblem, precision: Precision, widen: bool) -> tuple[Start, Oracle] | None:
    """Phase I alone, with any miss that is within the allowance absorbed. None if it falls short of that."""
    _, oracle = next(batches([problem.space], [NOTHING], precision))
    low, high = (np.array([side]) for side in problem.limits(precision))
    if widen:
        least = TOLERANCES.allowance if precision is DOUBLE else 0.0
        room = precision.array([max(min(r.rounding, TOLERANCES.blurred), least) for r in problem.units.rows])
        low[:, 1:] -= room
        high[:, 1:] += room
    start = _start_within_allowance(problem, precision, phase_one(oracle, low, high), 0, low, high)
    return start and (start, oracle)


def _start_within_allowance(
    problem: MomentProblem, precision: Precision, outcome: LoopResult, b: int, low: Array, high: Array
) -> Start | None:
    _refuse_if_refuted(problem, outcome, b)
    allowance = sum(row.allowance for row in problem.units.rows)
    if problem.reductions:
        allowance = max(allowance, TOLERANCES.reduced_allowance)
    # Phase I stops short of the least miss, so it is given twice the room.
    if not outcome.value[b] >= -2 * allowance:
        return None
    return absorbed(start_from(problem, precision, outcome, b, low, high), outcome.primal[b])


def _refuse_if_refuted(problem: MomentProblem, outcome: LoopResult, b: int) -> None:
    miss, rows = -float(outcome.dual_bound[b]), problem.units.rows
    if not miss > 0:
        return
    prices = abs(outcome.duals[b, 1:].astype(float))
    if miss <= prices @ [row.allowance for row in rows] or (
        problem.reductions and miss <= TOLERANCES.reduced_refusal
    ):
        return
    rounding = [TOLERANCES.noise * row.constraint.size / row.scale for row in rows]
    if problem.units.blurred(TOLERANCES.blurred_refusal) and miss <= prices @ rounding:
        raise _unsettled(problem)
    least = _IN_PROOF * prices.max()
    used = [row.constraint.fact for row, price in zip(rows, prices, strict=True) if price > least]
    raise RefutedError(
        "No distribution has these facts. SEMIBOUND_CHECK shows which rows conflict.",
        () if problem.reductions else tuple(used),
        -float(outcome.value[b]),
    )


def _unsettled(problem: MomentProblem) -> UnsettledError:
    if len(problem.units.rows) > _MANY_ROWS:
        return UnsettledError("Whether so many facts fit could not be settled. Leave some out.")
    blurred = problem.units.blurred(TOLERANCES.allowance)
    advice = RAW_MOMENTS_ADVICE if blurred else "Give ranges, or leave out a fact."
    return UnsettledError(f"These facts are too close to the edge of the possible to be settled. {advice}")


def _facially_reduced(problem: MomentProblem, found: tuple[Start, Oracle] | None) -> Start:
    """Facial reduction, until the facts are inside the face that is left. `found` is Phase I in doubles."""
    top = _top_degree(problem)
    step, fewer_tried = _first_step(problem, found), top < 2
    while True:
        if step is None and not fewer_tried:
            step, fewer_tried = _face_of_fewer_rows(problem, top - 1), True
        if step is None and DECIMAL in precisions(problem):
            found = start_in(problem, DECIMAL, widen=True)
            step = found and _interior_or_face(*found)
            if isinstance(step, Start):
                # So near the boundary even that widening moves a bound; do without it if the facts allow.
                exact = start_in(problem, DECIMAL, widen=False)
                step = exact[0] if exact and not exact[0].dependent else step
        if step is None and problem.space.exact and not problem.space.polynomial:
            step = _step_without_decimals(problem, found)
        if step is None:
            raise _unsettled(problem)
        if isinstance(step, Start):
            return step
        problem, found = step, start_in(step, DOUBLE, widen=False)
        step = found and _interior_or_face(*found)


def _step_without_decimals(
    problem: MomentProblem, found: tuple[Start, Oracle] | None
) -> Start | MomentProblem | None:
    """For a Pareto tail whose face is in doubt: a start on the edge, from which duals still prove a bound."""
    if found is None:
        # Phase I stalls as it closes in on a whole Pareto, but its own duals then expose the face.
        _, oracle = next(batches([problem.space], [NOTHING], DOUBLE))
        low, high = (np.array([side]) for side in problem.limits(DOUBLE))
        outcome = phase_one(oracle, low, high)
        exposing = outcome.dual_bound[0] <= TOLERANCES.allowance * abs(outcome.duals).max()
        if exposing and (face := problem.space.face(oracle, outcome)):
            return _reduced(problem, face)
        found = start_in(problem, DOUBLE, widen=True)
    return found and found[0]._replace(clear=False, on_edge=True)


def _first_step(problem: MomentProblem, found: tuple[Start, Oracle] | None) -> Start | MomentProblem | None:
    """On the boundary, one step on the linear rows can save hundreds on them all.

    Where rows repeat each other, as they do around an empty band, it is tried without asking first.
    """
    if problem.reductions or not _top_degree(problem):
        return found and _interior_or_face(*found)
    if found and found[0].dependent:
        return _linear_face(problem, found) or _interior_or_face(*found)
    step = found and _interior_or_face(*found)
    return step if isinstance(step, Start) else _linear_face(problem, found) or step


def _interior_or_face(start: Start, oracle: Oracle) -> Start | MomentProblem | None:
    """The start if the facts are inside, a face of the problem if on the boundary, or None if in doubt."""
    problem, outcome = start.problem, _greatest_share(start, oracle)
    share, dual_bound = float(outcome.value[0]), float(outcome.dual_bound[0])
    noise = abs(outcome.duals[0].astype(float)) @ noise_in(start)
    if start.precision is DECIMAL:
        clearly = TOLERANCES.no_share
    else:
        clearly = TOLERANCES.some_share if problem.space.polynomial else TOLERANCES.some_smooth_share
    if share >= TOLERANCES.clear_share or share > noise * clearly > 0:
        return start
    on_boundary = share <= TOLERANCES.no_share * noise and dual_bound <= TOLERANCES.no_share_proven * noise
    if not on_boundary or problem.units.blurred(TOLERANCES.blurred):
        return None
    face = problem.space.face(oracle, outcome)
    if face is None:
        # Where rounding leaves the atoms' places in doubt, keep all that fits to within rounding.
        return None if start.precision is DOUBLE else start
    return _reduced(problem, face)


def _top_degree(problem: MomentProblem) -> int:
    """The highest power in a kernel's rows, at least 1. Other spaces give 0: their rows cannot be dropped."""
    space = problem.space
    return max([f.degree or 1 for f in space.functions], default=0) if isinstance(space, KernelSpace) else 0


def _up_to_degree(problem: MomentProblem, degree: int) -> MomentProblem | None:
    """The problem without the rows that have higher powers, if any rows are left."""
    space, rows = problem.space, problem.units.rows
    assert isinstance(space, KernelSpace)
    kept = [place for place, function in enumerate(space.functions) if function.degree <= degree]
    if len(kept) == len(rows):
        return problem
    if not kept or (degree < 2 < _top_degree(problem) and len(space.edges) < 3):
        return None
    return problem.with_rows(kept)


def _on_face(problem: MomentProblem, face: Space, steps: int) -> MomentProblem:
    """The problem on a face that some of its rows have exposed."""
    assert isinstance(face, KernelSpace)
    assert isinstance(problem.space, KernelSpace)
    space = replace(face, units=problem.space.units, functions=problem.space.functions)
    return _reduced(problem, space, steps)


def _reduced(problem: MomentProblem, face: Space, steps: int = 1) -> MomentProblem:
    if face.empty:
        raise RefutedError("No distribution has these facts: they can be approached but never met.")
    return problem._replace(space=face, reductions=problem.reductions + steps)


def _linear_face(problem: MomentProblem, found: tuple[Start, Oracle] | None) -> MomentProblem | None:
    """The face that the rows expose which are straight between knots, such as a listing's empty bands."""
    simpler = _up_to_degree(problem, 1)
    if simpler is None or not is_straight(simpler.space):
        return None
    if simpler is not problem:
        try:
            found = start_in(simpler, DOUBLE, widen=False)
        except UnsettledError:
            return None
    face = found and linear_face(*found, noise_in(found[0]))
    return _on_face(problem, face, 1) if face else None


def _face_of_fewer_rows(problem: MomentProblem, degree: int) -> MomentProblem | None:
    """The face that the facts expose without their powers above `degree`, if any.

    A listing's empty bands show in its linear facts, and its few values in its low moments, far more
    sharply and cheaply than among all its facts.
    """
    if (simpler := _up_to_degree(problem, degree)) is None:
        return None
    try:
        reduced = _facially_reduced(simpler, start_in(simpler, DOUBLE, widen=False)).problem
    except UnsettledError:
        return None
    steps = reduced.reductions - problem.reductions
    return _on_face(problem, reduced.space, steps) if steps else None


def widening(start: Start) -> Array:
    """How far each row's limits were moved out to make the start."""
    low, high = map(np.array, start.problem.limits(start.precision))
    moved = np.fmax((low - start.low).astype(float), (start.high - high).astype(float))
    return np.asarray(np.nan_to_num(moved))


def noise_in(start: Start) -> Array:
    """How far each row may be out through rounding."""
    return np.asarray(
        widening(start) + np.array([TOLERANCES.noise, *(row.rounding for row in start.problem.units.rows)])
    )


def _greatest_share(start: Start, oracle: Oracle) -> LoopResult:
    """The greatest weight that a fit can give a blend of all components. It is 0 on the boundary alone."""
    pool, basis, low, high = first_pool(oracle, [start])
    rows = low.shape[1]
    real = pool.values[:, 2 * rows :][:, pool.tag[0, 2 * rows :] <= AT_KNOT]
    blend = normalised(real.sum(axis=1, keepdims=True))
    blend[:, :, -1] += 1
    column = Columns(blend, start.precision.zeros(1, 1), np.full((1, 1), AUXILIARY, dtype=np.int8))
    goal, master = _SHARE_GOALS[start.precision], chosen_master(start.precision)
    return generate(oracle, joined(pool, column), basis, low, high, goal, master)
