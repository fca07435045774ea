"""The range that a search runs along, and the points at which to try or to cut it."""

import math
from collections.abc import Collection, Iterable
from typing import NamedTuple

from xlsemibound.errors import UnsettledError
from xlsemibound.solver.tolerances import TOLERANCES

Stretch = tuple[float, float]

ROUNDS = 40
# First points lie at the sinh of these, in units each side of the centre.
_ANGLES = (*(k / 4 for k in range(1, 10)), 2.7, 3.4, 4.4, 5.6, 7.0)


class Interval(NamedTuple):
    """The range of a search's variable. It is likely to matter within a few `unit`s of the `centre`.

    `marks` are the values at which a fact or the payoff changes its form, so the bound may have a corner.
    """

    low: float
    high: float
    centre: float
    unit: float
    marks: Collection[float] = ()
    furthest: float = TOLERANCES.furthest_sample
    """The remoteness at which to stop looking."""

    def seeds(self, every: int = 1) -> list[float]:
        steps = [self.unit * math.sinh(angle) for angle in _ANGLES[every - 1 :: every]]
        centre = self.clipped(self.centre)
        around = (centre + sign * step for step in steps for sign in (-1, 1))
        points = self.within((self.low, self.high, centre, *self.marks))
        # One that all but repeats a mark would only measure rounding.
        return self.within(
            [*points, *(x for x in around if min(abs(x - p) for p in points) > self.unit / 100)]
        )

    def first_cuts(self, many: bool) -> list[float]:
        """The ends, with points that divide the range around its centre. An end may be infinite."""
        centre = self.clipped(self.centre)
        steps = (0.7, 2, 6) if many else (1.5,)
        around = [
            self.snapped(centre + k * self.unit * way, k * self.unit / 3) for k in steps for way in (-1, 1)
        ]
        inner = [x for x in around if min(x - self.low, self.high - x) > self.unit / 10]
        cuts = sorted({self.low, centre, self.high, *inner})
        return cuts if len(cuts) > 1 else cuts * 2

    def cuts(self, low: float, high: float, ways: int) -> list[float]:
        """A stretch's ends, and points that divide it, on marks where there are any nearby."""
        if math.isinf(high - low):
            end, way = (low, 1) if high == math.inf else (high, -1)
            distance = max(abs(end - self.centre), self.unit)
            steps = (2, 20, 200)[: ways - 1] if self.remoteness(end) < TOLERANCES.furthest_box else ()
            return [low, high, *(self.snapped(end + way * distance * k, distance * k / 2) for k in steps)]
        if high - low <= self.finest(max(abs(low), abs(high))) * ways:
            return [low, high]
        marks = [mark for mark in self.marks if low < mark < high]
        if 0 < len(marks) < ways:
            return [low, high, *marks]
        if high - low > self.unit:
            first, last = self.angle(low), self.angle(high)
            even = [self.at_angle(first + (last - first) * k / ways) for k in range(1, ways)]
        else:
            even = [low + (high - low) * k / ways for k in range(1, ways)]
        return [low, high, *(min(marks, key=lambda mark: abs(mark - x), default=x) for x in even)]

    def snapped(self, x: float, reach: float) -> float:
        """The nearest mark if it is within reach, or else x."""
        nearest = min(self.marks, key=lambda mark: abs(mark - x), default=x)
        return nearest if abs(nearest - x) < reach else x

    def is_one_value(self) -> bool:
        return self.high - self.low <= self.finest(self.centre) and math.isfinite(self.low)

    def clipped(self, x: float) -> float:
        return min(max(x, self.low), self.high)

    def mirrored(self) -> "Interval":
        return Interval(-self.high, -self.low, -self.centre, self.unit, {-mark for mark in self.marks})

    def within(self, points: Iterable[float]) -> list[float]:
        return sorted({x for x in points if self.low <= x <= self.high and math.isfinite(x)})

    def marked(self, x: float) -> bool:
        return x in self.marks or x in (self.low, self.high)

    def angle(self, x: float) -> float:
        return math.asinh((x - self.centre) / self.unit)

    def at_angle(self, angle: float) -> float:
        return self.centre + self.unit * math.sinh(angle)

    def remoteness(self, x: float) -> float:
        """How many times further out x is than any mark."""
        return abs(x - self.centre) / max([self.unit, *(abs(mark - self.centre) for mark in self.marks)])

    def beyond(self, x: float, sign: int) -> list[float]:
        """Points further out than x, if that is not far enough yet."""
        distance = max(abs(x - self.centre), self.unit)
        return [x + sign * distance * k for k in (5, 50, 500) if self.remoteness(x) < self.furthest]

    def finest(self, x: float) -> float:
        """Two values nearer than this are as good as one."""
        return max(TOLERANCES.finest_step * self.unit, 16 * math.ulp(x))

    def last_digit(self, x: float) -> float:
        return max(1e-15 * self.unit, 8 * math.ulp(x))


def unfinished() -> UnsettledError:
    return UnsettledError(
        "Part of the search could not be settled. Give an exact mean, sd or mode, or a finite 'max'."
    )


def too_close_to_the_edge() -> UnsettledError:
    return UnsettledError("These facts are too close to the edge of the possible for a search. Give ranges.")
