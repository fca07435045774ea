"""Measures that are the least, over t, of an expectation: TVaR (Rockafellar and Uryasev) and the variance.

For the upper bound the least and the most change places, and the curve in t is convex. For the lower bound it
is not, so t is an axis to branch on.
"""

import math
from functools import partial
from typing import NamedTuple, Protocol

from xlsemibound import payoffs
from xlsemibound.errors import SemiboundError
from xlsemibound.model.facts import Facts
from xlsemibound.model.measures import Measure
from xlsemibound.piecewise import Piecewise, polynomial, power
from xlsemibound.solver.oracles.scaling import size_of
from xlsemibound.solver.program.expectation import Job, Solution
from xlsemibound.solver.search.axes import amount_at, last_loss_within, steepest
from xlsemibound.solver.search.convex import Minimum, minimise
from xlsemibound.solver.search.interval import Interval, Stretch
from xlsemibound.solver.search.scheduler import (
    Answer,
    Task,
    checked,
    in_lock_step,
    of_a_kernel,
    solved,
    together,
)
from xlsemibound.solver.search.subproblem import NOTHING, Incumbent, Probe, Subproblem, fits, outer_bound
from xlsemibound.solver.tolerances import TOLERANCES

# A root magnifies the error of a square under the first share of its scale, so it is solved to the second.
_SMALL_SQUARE, _FINER = 1e-4, 1e-8


class Floor(NamedTuple):
    """A lower bound on a measure, for the distributions whose own t lies in a stretch."""

    least: float
    solution: Solution | None = None
    near: Stretch | None = None
    """The chances of passing the stretch's high end and its low end, if a point mass lies between."""
    at: float = math.nan
    """The solution's own t, if that is in the stretch."""


class LowerEnvelope(Protocol):
    """A measure as the least of a family of expectations."""

    interval: Interval
    """The range of t."""
    amount: Piecewise
    """The function of the loss that is measured, in the units of t."""

    def at(self, facts: Facts, t: float, sign: int) -> Task[tuple[Answer, Solution]]:
        """The bound on one member of the family."""

    def floor(self, facts: Facts, over: Stretch, near: Stretch | None) -> Task[Floor]:
        """`near` is from the floor of a wider stretch."""


class TailEnvelope:
    """t + E (amount - t)+ / (1 - level), which is least where t is the amount's value at risk."""

    def __init__(self, measure: Measure, losses: Interval) -> None:
        self.amount, self.tail, self.losses = measure.payoff(), 1 - measure.probability, losses
        self.scale = size_of(self.amount, losses.unit)
        low, high, centre = (amount_at(self.amount, x) for x in losses[:3])
        unit = min(losses.unit * steepest(self.amount), (high - low) / 2 or math.inf)
        self.interval = Interval(low, high, centre, unit, {self.amount(x) for x in losses.marks})
        # Rounding must not move a mark off its knot.
        self._marked = {self.amount(x): x for x in sorted(losses.within((*losses[:2], *losses.marks)))}

    def _loss(self, t: float) -> float:
        return self._marked[t] if t in self._marked else last_loss_within(self.amount, t)

    def at(self, facts: Facts, t: float, sign: int) -> Task[tuple[Answer, Solution]]:
        x = self._loss(t)
        excess = payoffs.excess_over(self.amount, x) if math.isfinite(x) else polynomial((0.0,))
        job = Job(facts, excess, sign, self.scale * self.tail)
        (found,) = yield from solved([job])
        return Answer(t + found.value / self.tail, found.gap / self.tail, self.scale, (job,)), found

    def floor(self, facts: Facts, over: Stretch, near: Stretch | None) -> Task[Floor]:
        """For one distribution the curve in t is convex, so it lies above its tangent at either end.

        A stretch holds its high end. Only the first holds its low end too.
        """
        low, high = over
        x = self._loss(high) if high < math.inf else high
        if x == math.inf:
            return Floor(low)
        if low == -math.inf:
            least, solution = yield from outer_bound(Job(facts, payoffs.above(x), -1, self.tail))
            return Floor(
                math.inf if -least > self.tail * (1 + TOLERANCES.clearly_above_tail) else low, solution
            )
        start = self._loss(low)
        if near:
            # A point mass puts a corner in the curve, where the tangents fall short by the stretch's width.
            # A blend of them is level there. It is straight in t, so it is least at one end.
            share = (self.tail - near[0]) / (near[1] - near[0])
            lines = [
                (t, self._tangent(start, low, t) * share + self._tangent(x, high, t) * (1 - share))
                for t in over
            ]
            choose = min
        else:
            # Each tangent is read at the other end.
            lines, choose = [(low, self._tangent(x, high, low))], max
            if low > self.interval.low and of_a_kernel(facts):
                lines.append((high, self._tangent(start, low, high)))
        jobs = (Job(facts, payoff, -1, self.scale * self.tail) for _, payoff in lines)
        floors = []
        for (t, _), found in zip(lines, (yield from together(map(outer_bound, jobs))), strict=True):
            if isinstance(found, SemiboundError):
                raise found
            floors.append(Floor(t - found[0] / self.tail, found[1]))
        return self._located(choose(floors, key=lambda floor: floor.least), start, x)

    def _tangent(self, x: float, touches: float, t: float) -> Piecewise:
        """What the tangent at one t, whose loss is x, puts in place of (amount - t)+ at another."""
        return payoffs.excess_over(self.amount, x) + payoffs.above(x) * (touches - t)

    def _located(self, floor: Floor, low: float, high: float) -> Floor:
        """With what its solution shows of a value at risk between two losses."""
        if floor.solution is None or not math.isfinite(high - low):
            return floor
        parts, blur = floor.solution.mixture(floor.solution.atoms(), NOTHING), (high - low) / 1000
        beyond, within = (sum(w * float(part.sf(x)) for w, part in parts) for x in (high + blur, low - blur))
        points = [(w, part.low) for w, part in parts if low - blur <= part.low == part.high <= high + blur]
        if not beyond < self.tail < within:
            return floor
        share = (self.tail - beyond) / (within - beyond)
        loss = min(max(max(points)[1] if points else high - share * (high - low), low), high)
        # Where no loss passes the point, a single tangent rules out more than a blend.
        cornered = points and beyond > 1e-5 * self.tail
        return floor._replace(at=self.amount(loss), near=(beyond, within) if cornered else None)


class SpreadEnvelope:
    """E (X - t)^2 after any trend, or its root, which is least where t is the mean."""

    amount = power(1)

    def __init__(self, means: Interval, growth: float, root: bool) -> None:
        self.interval, self.growth, self.root = means, growth, root

    def at(self, facts: Facts, t: float, sign: int) -> Task[tuple[Answer, Solution]]:
        job = Job(facts, power(2, t) * self.growth**2, sign)
        (square,) = yield from solved([job])
        scale = square.scale
        if not self.root:
            return Answer(square.value, square.gap, scale, (job,)), square
        if 0 < abs(square.value) < _SMALL_SQUARE * scale:
            job = job._replace(scale=_FINER * scale)
            (square,) = yield from solved([job])
        root = math.sqrt(max(square.value, 0.0))
        gap = (
            abs(math.sqrt(max(square.value + sign * square.gap, 0.0)) - root) if 0 < root < math.inf else 0.0
        )
        return Answer(root, gap, math.sqrt(scale), (job,)), square

    def floor(self, facts: Facts, over: Stretch, near: Stretch | None) -> Task[Floor]:
        """With the mean between a and b, the variance is at least E (X - a)(X - b)."""
        low, high = over
        if math.isinf(high - low):
            return Floor(0.0)
        chord = polynomial((0.0, low - high, 1.0), low) * self.growth**2
        least, solution = yield from outer_bound(Job(facts, chord, -1))
        return Floor(math.sqrt(max(-least, 0.0)) if self.root else max(-least, 0.0), solution)


class LeastOfLowerBounds(Subproblem):
    """The least of the lower bounds. Each of those is a value that some distribution is no higher than."""

    sign, direct = -1, True

    def __init__(self, envelope: LowerEnvelope) -> None:
        self.envelope = envelope
        self.axis = envelope.interval

    def axis_at(self, loss: float) -> float:
        return self.envelope.amount(loss)

    def settle(self, facts: Facts, at: float | None, near: Stretch | None) -> Task[Answer]:
        assert at is not None
        return (yield from self.envelope.at(facts, at, -1))[0]

    def probe(
        self, facts: Facts, over: Stretch | None, target: Incumbent | None, near: Stretch | None
    ) -> Task[Probe]:
        assert over is not None
        floor = yield from self.envelope.floor(facts, over, near)
        return Probe(math.inf, floor.solution, -floor.least, floor.near, floor.at)


class LeastOfUpperBounds(Subproblem):
    """The least of the upper bounds. Any one of them that is below the target rules the facts out."""

    sign, direct = 1, False

    def __init__(self, envelope: LowerEnvelope) -> None:
        self.envelope = envelope

    def _least(self, facts: Facts, near: Stretch | None, against: float | None = None) -> Task[Minimum]:
        ask, accuracy = partial(self.envelope.at, facts, sign=1), TOLERANCES.nested_search_gap
        return minimise(ask, self.envelope.interval, accuracy, near, in_lock_step(facts), against)

    def settle(self, facts: Facts, at: float | None, near: Stretch | None) -> Task[Answer]:
        found = yield from self._least(facts, near)
        jobs = tuple(answer.jobs[0] for answer in (found.least, *found.beside))
        return checked(found.least._replace(gap=found.gap, jobs=jobs, blend=True, near=found.near))

    def probe(
        self, facts: Facts, over: Stretch | None, target: Incumbent | None, near: Stretch | None
    ) -> Task[Probe]:
        if target is None:
            return (yield from fits(facts))
        best = target.best
        found = yield from self._least(facts, near or best.near, best.value + target.margin)
        lead = (found.least.value - best.value - target.margin) / best.size
        return Probe(lead, found.solution, near=found.near)


class KnownMeanSubproblem(Subproblem):
    """A spread about a mean that is known, which is one member of its envelope."""

    direct = True

    def __init__(self, envelope: LowerEnvelope, mean: float, sign: int) -> None:
        self.envelope, self.mean, self.sign = envelope, mean, sign

    def settle(self, facts: Facts, at: float | None, near: Stretch | None) -> Task[Answer]:
        found, solution = yield from self.envelope.at(facts, self.mean, self.sign)
        return found._replace(proven=solution.start.problem.space.exact)

    def probe(
        self, facts: Facts, over: Stretch | None, target: Incumbent | None, near: Stretch | None
    ) -> Task[Probe]:
        found, solution = yield from self.envelope.at(facts, self.mean, self.sign)
        return Probe(math.inf, solution, self.sign * found.value)
