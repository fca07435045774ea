"""The outer search for where a bound crosses a level, which gives quantiles and ratios."""

import math
from collections.abc import Callable
from typing import NamedTuple

from xlsemibound.clock import OutOfTimeError, out_of_time
from xlsemibound.errors import SemiboundError, UnsettledError
from xlsemibound.solver.program.expectation import Job, Solution
from xlsemibound.solver.search.interval import ROUNDS, Interval, Stretch, unfinished
from xlsemibound.solver.search.scheduler import Task, without_bracket
from xlsemibound.solver.tolerances import TOLERANCES


class Bracket(NamedTuple):
    """The last x found above the level and the first not, with the best guess between and its gap."""

    before: float
    after: float
    x: float
    gap: float


def invert(
    job_at: Callable[[float], Job],
    sign: int,
    level: float,
    interval: Interval,
    tolerance: Callable[[float], float],
    near: Stretch | None = None,
    wide: bool = True,
) -> Task[Bracket]:
    """Where `sign` times a job's bound, which never rises with x, stops being above `level`.

    `near` is a guess and a first step from it. A `wide` round tries several points at once.
    """
    excess: dict[float, float] = {}
    noise: dict[float, float] = {}
    interval = interval._replace(furthest=TOLERANCES.furthest_crossing)
    if near:
        points = [near[0] + (near[1] - near[0]) * k for k in ((0, 0.1, 1, 10) if wide else (0, 1))]
    else:
        points = interval.seeds(every=3) if wide else [interval.centre + k * interval.unit for k in (0, 2)]
    points = sorted({interval.clipped(x) for x in points})
    above: list[float] = []
    rest: list[float] = []
    for _ in range(ROUNDS * (1 if wide else 3)):
        for x, solution in zip(points, (yield list(map(job_at, points))), strict=True):
            if isinstance(solution, OutOfTimeError):
                raise out_of_time((max(above, default=-math.inf), min(rest, default=math.inf)))
            # A bound that only equals the level must not count, whatever its rounding.
            value, noise[x] = reading(solution)
            excess[x] = sign * value - level
        xs = sorted(excess)
        count = next((i for i, x in enumerate(xs) if excess[x] <= noise[x]), len(xs))
        above, rest = xs[:count], xs[count:]
        if not above or not rest:
            end, way, limit = (xs[-1], 1, interval.high) if above else (xs[0], -1, interval.low)
            points = [] if end == limit else _further(xs, end, way, interval, wide)
            if not points:
                return Bracket(limit, limit, limit, 0.0)
            continue
        a, b = above[-1], rest[0]
        close = max(tolerance(a), 8 * math.ulp(a))
        if b - a <= close or (b - a < 8 * close and excess[a] - excess[b] < noise[a] and excess[b] > 0):
            break
        if wide:
            closer = _closer(above[-2:], rest[:2], excess, interval, close)
        else:
            closer = _one_closer(
                a, b, {x: y for x, y in excess.items() if abs(y) > noise[x]}, [*excess], interval, close
            )
        points = sorted(x for x in closer if a < x < b) or [(a + b) / 2]
    else:
        raise unfinished()
    # The slope turns the noise into a distance, so it must be taken over a fall that is more than noise.
    clear = next((x for x in reversed(above) if excess[x] - excess[b] > 3 * (noise[x] + noise[b])), above[0])
    slope = (excess[clear] - excess[b] - noise[clear] - noise[b]) / (b - clear)
    gap = b - a + (2 * noise[b] / slope if slope > 0 else math.inf)
    share = min(excess[a] / (excess[a] - excess[b]), 1.0) if excess[b] < excess[a] < math.inf else 1.0
    marks = (x for x in (b, a, *interval.marks) if interval.marked(x) and a - close / 8 <= x <= b + close / 8)
    return Bracket(a, b, next(marks, a + share * (b - a)), gap)


def noise_of(solution: Solution) -> float:
    """How far a bound may be from a level that it really equals."""
    return solution.gap + TOLERANCES.tie * solution.scale


def reading(solution: Solution | SemiboundError) -> tuple[float, float]:
    """A job's value and noise. An unsettled one still has a bracket, whose width goes into the gap."""
    if isinstance(solution, Solution):
        return solution.value, noise_of(solution)
    if type(solution) is UnsettledError and solution.bracket and all(map(math.isfinite, solution.bracket)):
        low, high = solution.bracket
        return (low + high) / 2, high - low
    raise without_bracket(solution)


def _further(xs: list[float], end: float, way: int, interval: Interval, wide: bool) -> list[float]:
    """Points beyond all those tried, if that is not far enough yet."""
    if interval.remoteness(end) >= interval.furthest and math.isinf(
        interval.high if way > 0 else interval.low
    ):
        return []
    step = xs[-1] - xs[0] or interval.unit
    steps = (4, 40, 400) if wide else (3 if len(xs) < 6 else 100,)
    return sorted({interval.clipped(end + way * step * k) for k in steps})


def _one_closer(
    a: float, b: float, clear: dict[float, float], order: list[float], interval: Interval, close: float
) -> set[float]:
    """A secant step from the `clear` values nearest the level, or a bisection if that is not closing in."""
    if marks := sorted(mark for mark in interval.marks if a < mark < b):
        return {marks[len(marks) // 2]}
    for end, way in ((a, 1), (b, -1)):
        if end not in clear and interval.marked(end):
            return {end + way * close / 2}
    if len(clear) > 1:
        p, q = sorted(clear, key=lambda x: abs(clear[x]))[:2]
        guess = p + clear[p] * (q - p) / (clear[p] - clear[q] or math.nan)
        if b not in clear and abs(guess - b) < close:
            # The secant confirms a tie with the level, so only the point just before it is in doubt.
            return {b - close / 2}
        closing = len(order) < 5 or abs(guess - order[-1]) < abs(order[-2] - order[-3]) / 2
        if (
            a - close < guess < b + close
            and abs(guess - p) < 300 * close
            and min(abs(guess - x) for x in order[-2:]) > close / 2
        ):
            return {guess - close / 3, guess + close / 3}
        if a < guess < b and closing:
            return {min(max(guess, a + close / 2), b - close / 2)}
    if b - a > interval.unit:
        return {interval.at_angle((interval.angle(a) + interval.angle(b)) / 2)}
    return {(a + b) / 2}


def _closer(
    above: list[float], rest: list[float], excess: dict[float, float], interval: Interval, close: float
) -> set[float]:
    """Points around where secants meet the level: across the bracket, and from each side of it."""
    a, b = above[-1], rest[0]
    guesses = []
    for pair in ((a, b), above, rest):
        if len(pair) == 2 and 0 < (drop := excess[pair[0]] - excess[pair[1]]) < math.inf:
            guess = pair[0] + excess[pair[0]] * (pair[1] - pair[0]) / drop
            if a - close < guess < b + close:
                guesses.append(guess)
    points = {a + (b - a) * k / 3 for k in (1, 2)}
    if b - a > 30 * interval.unit:
        points.add(interval.at_angle((interval.angle(a) + interval.angle(b)) / 2))
    for guess in guesses:
        points |= {guess - close / 3, guess + close / 3} if b - a < 1e5 * close else {guess}
    if guesses:
        doubt = max(max(guesses) - min(guesses), close) if len(guesses) > 1 else (b - a) / 10
        points |= {guesses[0] + doubt * k for k in (-0.5, -0.05, 0.05, 0.5)}
    marks = sorted(mark for mark in interval.marks if a < mark < b)
    points.update(marks[:: len(marks) // 4 + 1])
    # At a mark the bound may jump.
    return points | {x for end, x in ((a, a + close / 2), (b, b - close / 2)) if interval.marked(end)}
