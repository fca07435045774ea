"""The search for a bound's highest peak along a mean or an sd that no relaxation covers.

It tries a round of points side by side, then looks closer wherever the answer could still change. That is
numerical: a peak narrower than the points' spacing could be missed.
"""

import math
from collections.abc import Callable

from xlsemibound.clock import OutOfTimeError, out_of_time
from xlsemibound.errors import ImpossibleFactsError, InputError, SemiboundError, UnsettledError
from xlsemibound.solver.program.expectation import unsettled
from xlsemibound.solver.search.infeasibility import all_but_fits, miss_of, where_facts_may_fit
from xlsemibound.solver.search.interval import ROUNDS, Interval, too_close_to_the_edge, unfinished
from xlsemibound.solver.search.samples import Samples
from xlsemibound.solver.search.scheduler import Answer, Task, together
from xlsemibound.solver.tolerances import TOLERANCES

Result = Answer | SemiboundError
# How many of the most promising intervals are split in one round.
_INTERVALS = 4
# At least so many points cover the values that fit, and more where the best of them lie on a plateau.
_DENSITY, _ON_A_PLATEAU = 16, 48


def maximise(
    ask: Callable[[float], Task[Answer]], interval: Interval, sign: int, accuracy: float, ceiling: float
) -> Task[tuple[float, Answer]]:
    """The x where `sign` times the answer is highest, and that answer. It cannot be above `ceiling`.

    An x at which the facts are impossible is left out.
    """
    tried: dict[float, Result] = {}
    points, estimate = interval.seeds(), math.inf
    for _ in range(2 * ROUNDS):
        for x, result in zip(points, (yield from together(map(ask, points))), strict=True):
            if isinstance(result, OutOfTimeError):
                heights = (sign * r.value for r in tried.values() if isinstance(r, Answer))
                raise out_of_time((sign * max(heights, default=-math.inf), sign * ceiling))
            if isinstance(result, InputError):
                raise result
            tried[x] = unfinished() if isinstance(result, Answer) and result.gap == math.inf else result
        reached = [(x, r) for x, r in tried.items() if isinstance(r, Answer) and sign * r.value >= ceiling]
        if reached:
            x, found = min(reached, key=lambda pair: abs(pair[0] - interval.centre))
            return x, found._replace(proven=False)
        points, estimate = _next_round(tried, interval, sign, accuracy)
        if not points:
            break
    else:
        raise unfinished()
    xs = sorted(tried)
    results = [tried[x] for x in xs]
    fits = [
        (sign * r.value, -abs(xs[i] - interval.centre), i, r)
        for i, r in enumerate(results)
        if isinstance(r, Answer)
    ]
    _check_doubts(xs, results, interval, bool(fits))
    if not fits:
        errors = [result for result in results if isinstance(result, ImpossibleFactsError)]
        raise min(errors, key=lambda error: miss_of(error) or math.inf)
    height, _, place, best = max(fits)
    best = best._replace(scale=max(best.scale, _usual_scale(tried, interval)), proven=False)
    remote = interval.remoteness(xs[place]) > TOLERANCES.unbounded_remoteness
    if estimate == math.inf and place in (0, len(xs) - 1) and remote:
        return xs[place], best._replace(value=sign * math.inf, gap=0.0)
    gap = best.gap + (max(estimate - height, 0.0) if height > -math.inf else 0.0)
    # A search at another value may have left more than this one gained.
    gap = max([gap, *(each + r.gap - height for each, _, _, r in fits if not r.sharp)])
    if gap > TOLERANCES.wider_margins[-1] * best.size:
        raise unsettled(best.value, best.value + sign * gap)
    return xs[place], best._replace(gap=gap)


def _usual_scale(tried: dict[float, Result], interval: Interval) -> float:
    """Beside a cv the scale shrinks with the mean, so the middle of the search sets the least."""
    middle = interval.centre + interval.unit
    return min((abs(x - middle), r.scale) for x, r in tried.items() if isinstance(r, Answer))[1]


def _check_doubts(xs: list[float], results: list[Result], interval: Interval, fits: bool) -> None:
    """A point that was not settled can be stepped around; a stretch of them cannot."""
    for i, result in enumerate(results):
        if isinstance(result, UnsettledError):
            wide = i and xs[i] - xs[i - 1] > TOLERANCES.unsettled_step * interval.unit
            stretch = wide and isinstance(results[i - 1], UnsettledError)
            if stretch or not fits:
                raise result if result.bracket is None else unfinished()
    if all_but_fits(list(map(miss_of, results))):
        raise too_close_to_the_edge()


def _next_round(
    tried: dict[float, Result], interval: Interval, sign: int, accuracy: float
) -> tuple[list[float], float]:
    """The points to try next, and the highest that any interval could still reach."""
    xs = sorted(tried)
    results = [tried[x] for x in xs]
    found = [r if isinstance(r, Answer) and math.isfinite(r.value) else None for r in results]
    fits = [(sign * r.value, r.size, x) for x, r in zip(xs, found, strict=True) if r]
    points = where_facts_may_fit(xs, list(map(miss_of, results)), interval, bool(fits))
    if not fits:
        return [x for x in interval.within(points) if x not in tried], -math.inf
    best, size, _ = max(fits, key=lambda fit: (fit[0], -abs(fit[2] - interval.centre)))
    tolerance, top = accuracy * TOLERANCES.size(size, _usual_scale(tried, interval)), best
    # A point with a far larger scale has a larger gap, which must not pass for a slope here.
    errors = [min(r.gap, tolerance / 6) if r else 0.0 for r in found]
    samples = Samples(xs, [r and sign * r.value for r in found], errors)
    on_a_plateau = sum(best - height <= tolerance for height, _, _ in fits) > len(fits) / 3
    density = _ON_A_PLATEAU if on_a_plateau else _DENSITY
    coarse = (interval.angle(fits[-1][2]) - interval.angle(fits[0][2])) / density or math.inf
    estimates = []
    for i in range(len(xs) - 1):
        if not (found[i] or found[i + 1]):
            continue
        a, b, estimate = xs[i], xs[i + 1], samples.estimate(i)
        narrow = b - a <= interval.finest(a)
        # A jump or a lone fit hides nothing, but a curve that climbs where the fits end may have no top.
        if narrow and ((found[i] and found[i + 1]) or estimate == math.inf):
            continue
        top = max(top, estimate)
        if estimate > best + tolerance and b - a > interval.last_digit(a):
            estimates.append((estimate, i))
        elif not narrow and (parts := (interval.angle(b) - interval.angle(a)) / coarse) > 1.5:
            count = min(round(parts), 8)
            points += [a + (b - a) * k / count for k in range(1, count)]
    for estimate, i in sorted(estimates, reverse=True)[:_INTERVALS]:
        points += samples.down_a_slope(i, best + tolerance) or samples.split(i, (estimate - best) / tolerance)
    for end, way, limit in ((0, -1, interval.low), (-1, 1, interval.high)):
        if math.isinf(limit) and (last := samples.heights[end]) is not None:
            halfway = (xs[end] + interval.centre) / 2
            before = next((height for height, _, x in fits[::-way] if way * x <= way * halfway), -math.inf)
            if last - before > tolerance / 4:
                if TOLERANCES.is_unbounded(last, before, interval.remoteness(xs[end])):
                    return [], math.inf
                points += interval.beyond(xs[end], way)
                top = max(top, 2 * last - before)
    return [x for x in interval.within(points) if x not in tried], top
