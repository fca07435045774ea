"""The space of a smooth family's components, between 'component min' and 'component max'."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlsemibound.errors import ImpossibleFactsError, InputError
from xlsemibound.families.component import Component
from xlsemibound.families.smooth import SmoothFamily
from xlsemibound.limits import MAX_SMOOTH
from xlsemibound.model.facts import Facts
from xlsemibound.piecewise import Piecewise, polynomial
from xlsemibound.solver.cg.columns import Oracle
from xlsemibound.solver.cg.loop import LoopResult
from xlsemibound.solver.cg.precision import Precision
from xlsemibound.solver.oracles.scaling import Units
from xlsemibound.solver.oracles.smooth import SmoothOracle, where_unit
from xlsemibound.solver.oracles.smooth_face import touched_components
from xlsemibound.solver.oracles.smooth_grid import SmoothGrid, grid_of_atoms, grid_over
from xlsemibound.solver.oracles.space import Objective
from xlsemibound.words import amount, apart

GridLayout = tuple[list[Piecewise], SmoothGrid]


@dataclass(frozen=True)
class SmoothSpace:
    """The components whose mixing parameter lies between `ends`, or is one of `atoms` if there are any."""

    family: SmoothFamily
    units: Units
    functions: list[Piecewise]
    """Total probability and the rows, scaled."""
    ends: tuple[float, float]
    atoms: tuple[float, ...] | None = None
    limits: tuple[float, float] | None = None
    exact = polynomial = False

    @property
    def unbounded(self) -> bool:
        return self.atoms is None and self.ends[1] == math.inf

    @property
    def empty(self) -> bool:
        return self.atoms == ()

    def refusal(self, objective: Objective) -> InputError | None:
        if len(objective.payoff.knots) <= MAX_SMOOTH:
            return None
        return InputError(f"A smooth family takes a payout of at most {MAX_SMOOTH} points. Use fewer.")

    def layout(self, objective: Objective, precision: Precision) -> tuple[Hashable, int, GridLayout]:
        functions = [*self.functions, objective.payoff * (1 / objective.unit)]
        degree = max(function.degree for function in functions)
        if self.atoms is None:
            knots = {knot for function in functions for knot in function.knots}
            grid = grid_over(self.family, self.ends, knots, self.units, degree, self.limits)
        else:
            grid = grid_of_atoms(self.atoms)
        if not np.isfinite(self.family.central_moments(grid.points[[0, -1]], degree)).all():
            raise OverflowError
        # The time goes into the family's formulas, which lock-step would not share: each problem goes alone.
        return object(), 1, (functions, grid)

    def oracle(self, layouts: Sequence[GridLayout], precision: Precision) -> Oracle:
        ((functions, grid),) = layouts
        return SmoothOracle(self.family, functions, grid, self.units)

    def inset(self, margin: float, far: float) -> SmoothSpace:
        return replace(self, limits=(margin, far))

    def face(self, oracle: Oracle, outcome: LoopResult) -> SmoothSpace | None:
        assert isinstance(oracle, SmoothOracle)
        atoms = touched_components(oracle, outcome)
        return None if atoms is None else replace(self, atoms=tuple(atoms))

    def components(self, where: float, tag: int, payoff: Piecewise) -> list[tuple[float, Component]]:
        if math.isinf(where):
            return []
        x = self.family.admitted(np.array(where * where_unit(self.units)))
        return [(1.0, self.family.component(float(x)))]


def check_size(units: Units) -> None:
    knots = {knot for row in units.rows for knot in row.constraint.function.knots}
    if max(len(units.rows), len(knots)) > MAX_SMOOTH:
        raise InputError(f"A smooth family takes at most {MAX_SMOOTH} facts and thresholds. Leave some out.")


def scaled_functions(units: Units) -> list[Piecewise]:
    """Total probability and the rows."""
    return [
        polynomial((1.0,)),
        *((row.constraint.function - row.offset) * (1 / row.scale) for row in units.rows),
    ]


def smooth_space(facts: Facts, units: Units) -> SmoothSpace:
    check_size(units)
    family = facts.smooth_family()
    assert family is not None
    low, high = ends = family.admitted_range(*facts.components)
    if low > high or high <= family.low:
        least = f"start at {amount(family.step)} and go in steps of it" if family.step else "are above 0"
        raise ImpossibleFactsError(
            f"No {family.kind} lies between 'component min' and 'component max': their means {least}. "
            "Widen that range."
        )
    atoms = (low,) if low == high else None
    mean = facts.exact_mean
    if mean is not None:
        if mean <= family.low:
            raise ImpossibleFactsError(
                f"A mean of {amount(mean)} is impossible for a mixture of {family.kind}s, whose losses lie "
                "between 0 and infinity. For negative losses use 'normal sd'."
            )
        atoms = _narrowest(facts, units, family, mean, ends) or atoms
    return SmoothSpace(family, units, scaled_functions(units), ends, atoms)


def _narrowest(
    facts: Facts, units: Units, family: SmoothFamily, mean: float, ends: tuple[float, float]
) -> tuple[float] | None:
    """The one component that is left if the facts allow just its variance: any mixture has more."""
    assert facts.family is not None
    x = family.with_mean(mean)
    least = float(family.sd(np.array(x))) ** 2
    for row in units.rows:
        constraint = row.constraint
        if constraint.order != 2 or constraint.high <= 0:
            continue
        spare = (constraint.high - least) / row.scale
        if spare < -row.allowance:
            name, given = facts.family
            low, high = family.allowed(mean, constraint.high)
            if low < math.inf:
                allowed = (
                    f"at least {apart(low, given)}" if low else f"above 0 and at most {apart(high, given)}"
                )
                raise ImpossibleFactsError(
                    f"With '{name}' at {amount(given, 12)} each component is wider than "
                    f"{constraint.fact.describe()} allows. It must be {allowed}."
                )
        elif spare <= row.allowance and ends[0] <= x <= ends[1]:
            nearest = float(family.admitted(np.array(x)))
            if abs(nearest - x) <= row.allowance * units.spread:
                return (nearest,)
    return None
