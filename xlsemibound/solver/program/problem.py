"""One set of facts as the rows of a linear programme, over the components that they leave open."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from xlsemibound.errors import ImpossibleFactsError
from xlsemibound.model.constraints import Constraint, constraints_of
from xlsemibound.model.fact_kinds import Setting
from xlsemibound.model.facts import Fact, Facts
from xlsemibound.model.tails import ExponentialTail, ParetoTail
from xlsemibound.solver.cg.columns import Oracle
from xlsemibound.solver.cg.precision import Precision
from xlsemibound.solver.oracles.kernel_space import KernelSpace, kernel_space
from xlsemibound.solver.oracles.scaling import Units, units_of
from xlsemibound.solver.oracles.smooth_space import smooth_space
from xlsemibound.solver.oracles.space import Objective, Space
from xlsemibound.solver.oracles.stretch_space import with_points
from xlsemibound.solver.oracles.tail_space import tail_space
from xlsemibound.solver.program.faults import arithmetic_fault, out_of_range
from xlsemibound.solver.program.relaxation import Relaxation
from xlsemibound.solver.tolerances import TOLERANCES
from xlsemibound.words import amount

# Numbers in one lock-step batch: enough to pay for numpy's calls, few enough to stay in the cache.
_BATCH = 500_000
_COMPONENT_ENDS = (Setting.COMPONENT_MIN, Setting.COMPONENT_MAX)


class MomentProblem(NamedTuple):
    facts: Facts
    units: Units
    space: Space
    reductions: int = 0
    """How many steps of facial reduction the space has been through."""

    def limits(self, precision: Precision) -> tuple[list[Any], list[Any]]:
        """Each row's least and greatest sum, total probability first."""
        number = precision.number
        low, high = [number(1)], [number(1)]
        for row in self.units.rows:
            offset, scale = number(row.offset), number(row.scale)
            low.append((number(row.constraint.low) - offset) / scale)
            high.append((number(row.constraint.high) - offset) / scale)
        return low, high

    def with_rows(self, kept: Sequence[int]) -> MomentProblem:
        """The same over a kernel's components, with only the rows in these places."""
        assert isinstance(self.space, KernelSpace)
        units = self.units._replace(rows=tuple(self.units.rows[place] for place in kept))
        space = replace(self.space, units=units, functions=[self.space.functions[place] for place in kept])
        return self._replace(units=units, space=space)


def problem_of(facts: Facts) -> MomentProblem:
    """The facts must need no outer search: any mode is exact, and so are the mean and sd where needed."""
    if facts.family is None and facts.components != (-math.inf, math.inf):
        # Not refused with the table, since the bisection takes such facts and brings its own family.
        end = next(row for row in facts.rows if row.record.setting in _COMPONENT_ENDS)
        raise end.refusal(f"'{end.name}' needs a smooth family. For the loss, use 'min' and 'max'.")
    if facts.min > facts.max:
        raise ImpossibleFactsError(f"The min, {amount(facts.min)}, is above the max, {amount(facts.max)}.")
    relaxed = facts if isinstance(facts, Relaxation) else None
    try:
        constraints = [*(relaxed.constraints if relaxed else ()), *constraints_of(facts)]
        if not all(c.low < math.inf and c.high > -math.inf for c in constraints):
            raise out_of_range()
        if facts.symmetric:
            facts = _centred_on_a_knot(facts, constraints)
            constraints = constraints_of(facts)
            constraints = [c for c in constraints if not (c.order % 2 and c.low <= 0 <= c.high)]
        units = units_of(facts, constraints)
        if relaxed and relaxed.points:
            return MomentProblem(facts, units, with_points(kernel_space(facts, units), relaxed.points))
        if isinstance(facts.tail, ParetoTail | ExponentialTail):
            return MomentProblem(facts, *tail_space(facts, facts.tail, units))
        return MomentProblem(facts, units, (smooth_space if facts.family else kernel_space)(facts, units))
    except ArithmeticError as error:
        raise arithmetic_fault(facts, error=error) from None


def _centred_on_a_knot(facts: Facts, constraints: list[Constraint]) -> Facts:
    """A median that misses a symmetric loss's mean only by rounding would force all but a flat middle."""
    mean = facts.exact_mean
    assert mean is not None
    knots = [
        k for c in constraints for k in c.function.knots if abs(k - mean) <= TOLERANCES.allowance * abs(mean)
    ]
    if not knots or mean in knots:
        return facts
    return Facts(Fact("mean", knots[0]) if row.is_mean and row.exact else row for row in facts.rows)


def batches(
    spaces: Sequence[Space], objectives: Sequence[Objective], precision: Precision
) -> Iterator[tuple[list[int], Oracle]]:
    """The problems' places, with their oracle, in groups that can go in lock-step.

    One whose numbers overflow is left out.
    """
    groups: dict[Hashable, tuple[int, list[int], list[Any]]] = {}
    for place, (space, objective) in enumerate(zip(spaces, objectives, strict=True)):
        try:
            key, size, layout = space.layout(objective, precision)
        except ArithmeticError:
            continue
        group = groups.get(key) or groups.setdefault(key, (size, [], []))
        group[1].append(place)
        group[2].append(layout)
    for size, places, layouts in groups.values():
        step = max(1, _BATCH // size)
        for start in range(0, len(places), step):
            part = slice(start, start + step)
            yield places[part], spaces[places[0]].oracle(layouts[part], precision)
