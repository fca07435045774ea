"""Both sides of a measure that no per-loss bound settles: for each a distribution, then better bounds."""

from __future__ import annotations

import math
from collections.abc import Iterator

from xlsemibound import clock
from xlsemibound.annual.attained import Attained, attain, first_guess
from xlsemibound.annual.effort import QUICK, SEARCHED, THOROUGH, Effort
from xlsemibound.annual.losses import LayerLoss, failed_check, side_of
from xlsemibound.annual.outer import Outer
from xlsemibound.annual.targets import Cost
from xlsemibound.errors import UnsettledError
from xlsemibound.model.bound import Attainment, Bound, Bounds

_AS_GOOD_AS_NONE = 1e-4  # of a measure's natural size: below it, a gap is judged against this instead
# A gap gets no more work once it is this share of the value, or this share of the bounds' own width.
_EXACT, _SMALL_BESIDE_WIDTH = 2e-5, 1.2e-2
# Only a gap above this share of the value, or of the width, repays a search for a better distribution.
_WORTH_MORE_EFFORT, _WORTH_A_SEARCH = 5e-3, 2e-2
# The quick bounds are tried again at a better distribution's atoms if it leaves only this share of the gap.
_WORTH_NEW_ATOMS = 0.8
# Shares of a value: the most by which a distribution may seem to pass its bound, and the most doubt with
# which its value is still given.
_LATTICE_ERROR, _MOST_DOUBT = 1e-4, 2e-2


def both_sides(loss: LayerLoss, target: Cost) -> Bounds:
    """The sides take turns, cheapest methods first. If time runs out, these are the bounds so far."""
    floor = target.natural_size(loss) * _AS_GOOD_AS_NONE
    lower, upper = going = [_OneSide(loss, target, sign, floor) for sign in (-1, 1)]
    lower.other, upper.other = upper, lower
    while going:
        going = [side for side in going if side.improve()]
    return Bounds(lower.result(), upper.result())


class _OneSide:
    """One side's distribution, and its best bound so far."""

    other: _OneSide

    def __init__(self, loss: LayerLoss, target: Cost, sign: int, floor: float) -> None:
        self.loss, self.target, self.sign, self.floor = loss, target, sign, floor
        self.found: Attained | None = None
        self.cautions: tuple[str, ...] = ()
        self.infinite = target.infinite(loss, sign)
        self.value = self.infinite or (target.most if sign > 0 else target.least)
        self._steps = self._each_step()

    def improve(self) -> bool:
        """Try the next method, and say whether there may be another."""
        if self.infinite or self._within(_EXACT) or self._within(_WORTH_MORE_EFFORT, _SMALL_BESIDE_WIDTH):
            return False
        try:
            clock.check()
            bound = next(self._steps, None)
        except UnsettledError as error:
            if isinstance(error, clock.OutOfTimeError) and not clock.expired():
                raise
            self.cautions = (f"The {side_of(self.sign)} bound is wider than it might be. {error}",)
            return False
        if bound is not None and self.sign * bound < self.sign * self.value:
            self.value = bound
        return bound is not None

    def _each_step(self) -> Iterator[float]:
        loss, target, sign = self.loss, self.target, self.sign
        if guess := first_guess(loss, target, sign):
            self._consider(guess)
            yield self.value  # so that the other side has its guess too, and the width is known
            yield from self._bounds(QUICK, loss.usual_atoms)
            if self._within(_WORTH_MORE_EFFORT, _WORTH_A_SEARCH):
                return
        before = self._distance()
        self._consider(attain(loss, target, sign))
        yield self.value
        self._consider(self.other.found)
        atoms = loss.atoms(self.found.law) if self.found else ()
        if not guess or self._distance() < _WORTH_NEW_ATOMS * before:
            yield from self._bounds(QUICK, atoms)
        if not self._within(_WORTH_MORE_EFFORT):
            yield from self._bounds(SEARCHED if loss.searched else THOROUGH, atoms)

    def _bounds(self, effort: Effort, atoms: tuple[float, ...]) -> Iterator[float]:
        return self.target.bounds(Outer(self.loss, self.sign, self.found, effort, atoms))

    def _consider(self, found: Attained | None) -> None:
        if found is None or found.doubt > _MOST_DOUBT * max(abs(found.value), self.floor):
            return
        if self.found is None or self.sign * (found.value - self.found.value) > -self.found.doubt:
            self.found = found

    def _distance(self) -> float:
        return self.sign * (self.value - self.found.value) if self.found else math.inf

    def _within(self, of_value: float, of_width: float | None = None) -> bool:
        allowed = of_value * max(abs(self.value), self.floor)
        if of_width is not None:
            width = abs(self.found.value - self.other.found.value) if self.found and self.other.found else 0.0
            allowed = min(allowed, of_width * width)
        return self._distance() <= allowed < math.inf

    def result(self) -> Bound:
        side, found = side_of(self.sign), self.found
        value = min(max(float(self.value), self.target.least), self.target.most)
        evidence = Attainment(found.law if found else None, self.cautions)
        count = (found.frequency if found else self.loss.counts[self.sign]).mean
        if self.infinite:
            return Bound(side, self.infinite, 0.0, False, self.floor, evidence, self.infinite, count)
        if found is None:
            return Bound(side, value, math.inf, False, self.floor, evidence, math.nan, count)
        distance = self._distance()
        if distance < -(10 * found.doubt + _LATTICE_ERROR * max(abs(found.value), self.floor)):
            raise failed_check(side, value, found.value)
        attained, gap = found.value if distance > 0 else value, abs(distance) + found.doubt
        return Bound(side, value, gap, False, self.floor, evidence, attained, count)
