"""Each measure of the year's recovery: its value under one distribution, and ever better valid bounds on it.

All are before the share. The recovery is the part of the total S from `start` to `top`.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from xlsemibound.annual.envelopes import Envelopes
from xlsemibound.annual.losses import LayerLoss, side_of
from xlsemibound.annual.outer import Curve, Outer
from xlsemibound.annual.payouts import Jumps, Payout
from xlsemibound.annual.totals import Total, steps_to
from xlsemibound.families.component import Array

_GRID, _REFINEMENTS = 4096, 3
_PASSES = 3
_PAIRS = 400
_DOUBLINGS = 12
_WORTH_ANOTHER_PASS = 0.02
_RAMP_FINENESS = 2
_RAMPS = (8, 32, 128, 512)  # a ramp in place of a jump is the horizon over one of these


@dataclass(frozen=True)
class Cost:
    """E R."""

    start: float
    top: float
    level: float = 0.0
    is_step = False
    rises = True
    least = 0.0

    @property
    def limit(self) -> float:
        return self.top - self.start

    @property
    def most(self) -> float:
        return self.limit

    @property
    def horizon(self) -> float:
        return self.top if self.top < math.inf else self.start

    def natural_size(self, loss: LayerLoss) -> float:
        return min(loss.counts[1].mean * loss.scale, self.most)

    def infinite(self, loss: LayerLoss, sign: int) -> float:
        """The infinity that one unlimited claim brings to this side, or else 0."""
        if self.top == loss.width == math.inf and loss.mean_bound(sign).value == math.inf:
            return math.inf
        return 0.0

    def value(self, total: Total, smooth: bool = False) -> float:
        return max(float(total.expect(Payout.layer(self.start, self.top))), 0.0)

    def payout(self, total: Total, blur: float) -> Payout:
        return Payout.layer(self.start, self.top)

    def bounds(self, outer: Outer) -> Iterator[float]:
        start, top, sign, endless = self.start, self.top, outer.sign, self.top == math.inf
        yield min(self.limit, outer.mean) if sign > 0 else max(outer.mean - start, 0.0) if endless else 0.0
        envelopes = outer.envelopes(start if endless else top, endless)
        yield float(envelopes.layer(start, top, sign))
        if (bound := outer.within_reach(envelopes, Payout.layer(start, top))) is not None:
            yield bound
        if not endless and (lattice := outer.lattice(top, [])) and self.limit < lattice.step:
            yield from (self.limit * chance for chance in _chances(outer, top if sign < 0 else start))


@dataclass(frozen=True, kw_only=True)
class Expected(Cost):
    """The expectation of `base` plus `paid` plus the `jumps`, which is level beyond a finite `top`."""

    paid: Payout
    base: float = 0.0
    jumps: Jumps = ()

    @cached_property
    def _values(self) -> Array:
        """The payout at 0 and on both sides of each corner."""
        totals = np.array([0.0, *self.paid.knots, *(at for at, _ in self.jumps)])
        totals = np.concatenate([totals, np.nextafter(totals, math.inf)])
        return np.asarray(
            self.base + self.paid(totals) + sum(jump * (totals > at) for at, jump in self.jumps)
        )

    @property
    def least(self) -> float:  # type: ignore[override]
        return -math.inf if self.paid.last_slope < 0 else float(self._values.min())

    @property
    def most(self) -> float:
        return math.inf if self.paid.last_slope > 0 else float(self._values.max())

    @property
    def rises(self) -> bool:  # type: ignore[override]
        return min([*self.paid.slopes, *(jump for _, jump in self.jumps)]) >= 0

    @property
    def horizon(self) -> float:
        if self.top < math.inf:
            return self.top
        last = max([*self.paid.knots, *(1.25 * at for at, _ in self.jumps)])
        return last or abs(self._jumped / self.paid.last_slope)

    @property
    def _jumped(self) -> float:
        return math.fsum(abs(jump) for _, jump in self.jumps)

    def natural_size(self, loss: LayerLoss) -> float:
        steepest = max(map(abs, self.paid.slopes), default=0.0)
        return min(steepest * loss.counts[1].mean * loss.scale + self._jumped, self.most - self.least)

    def infinite(self, loss: LayerLoss, sign: int) -> float:
        way = -1 if self.paid.last_slope < 0 else 1
        return way * super().infinite(loss, way * sign)

    def value(self, total: Total, smooth: bool = False) -> float:
        if smooth:
            return self.base + float(total.expect(self.payout(total, 0.0)))
        jumped = math.fsum(jump * total.chance_above(at) for at, jump in self.jumps)
        return self.base + float(total.expect(self.paid)) + jumped

    def payout(self, total: Total, blur: float) -> Payout:
        return self._with_ramps(self.jumps, 0, self.horizon / _RAMPS[1])

    def _with_ramps(self, jumps: Jumps, sign: int, width: float) -> Payout:
        """With a ramp for each jump: above it (`sign` 1), below it (-1), or across it (0)."""
        payout = self.paid
        for at, jump in jumps:
            low = max(at - width * (1 + sign * math.copysign(1, jump)) / 2, 0.0)
            high = at if sign * jump > 0 else low + width
            payout = payout.plus(Payout.layer(low, high), jump / (high - low))
        return payout

    def bounds(self, outer: Outer) -> Iterator[float]:
        sign, loss, horizon = outer.sign, outer.loss, self.horizon
        base, jumps = self.base, tuple((at, jump) for at, jump in self.jumps if at)
        if len(jumps) < len(self.jumps):
            # No ramp fits below a total of 0, but the chance of passing that is known.
            jump = self.jumps[0][1]
            way = sign if jump > 0 else -sign
            base += jump * outer.counts[way].any_of(loss.chance if way > 0 else loss.least_chance)
        if not (self.paid.knots or jumps):
            yield base
            return
        envelopes = outer.envelopes(horizon, self.top == math.inf)
        for parts in _RAMPS if jumps else _RAMPS[:1]:
            yield base + envelopes.expected(self._with_ramps(jumps, sign, horizon / parts), sign)
        if lattice := outer.lattice(horizon, [*(at for at, _ in jumps), *self.paid.knots]):
            payout = self._with_ramps(jumps, sign, min(lattice.step, horizon / _RAMPS[0]))
            if (bound := outer.within_reach(envelopes, payout)) is not None:
                yield base + bound


@dataclass(frozen=True, kw_only=True)
class Premium(Cost):
    """E R / (1 + E C), where the `charges` C are the reinstatement premiums for an up-front premium of 1."""

    charges: Payout

    @cached_property
    def _corners(self) -> tuple[Array, Array]:
        """R and C wherever either changes its slope, once there is a recovery."""
        totals = np.array([knot for knot in (*self.charges.knots, self.top) if knot > self.start])
        return totals - self.start, self.charges(totals)

    def value(self, total: Total, smooth: bool = False) -> float:
        return super().value(total) / (1 + float(total.expect(self.charges)))

    def payout(self, total: Total, blur: float) -> Payout:
        return self._net(self.value(total))

    def _net(self, premium: float) -> Payout:
        """The recovery less the reinstatement premiums."""
        return Payout.layer(self.start, self.top).plus(self.charges, -premium)

    def bounds(self, outer: Outer) -> Iterator[float]:
        sign, (recovered, charged) = outer.sign, self._corners
        most = min(float((recovered / (1 + charged)).max()), outer.mean)  # no year asks more than the worst
        yield most if sign > 0 else 0.0
        envelopes = outer.envelopes(self.top, False)
        first = outer.found.value if outer.found else 0.0 if sign > 0 else most
        *_, bound = self._break_even(lambda net: envelopes.expected(net, sign), first, sign, _PASSES)
        yield bound
        if not outer.found:
            first = 0.9 * bound if sign > 0 else 1.1 * bound
        yield from self._break_even(partial(outer.within_reach, envelopes), first, sign, 1)

    def _break_even(
        self, bound_on: Callable[[Payout], float | None], first: float, sign: int, passes: int
    ) -> Iterator[float]:
        """Ever better bounds, from bounds on the surplus: the expected recovery less all the premiums."""

        def surplus_at(premium: float) -> float | None:
            net = bound_on(self._net(premium))
            return None if net is None else net - premium

        if (surplus := surplus_at(first)) is None:
            return
        yield (safe := self._beyond(first, surplus, sign))
        for _ in range(passes):
            if abs(safe - first) <= _WORTH_ANOTHER_PASS * first and passes == 1:
                return
            other = surplus_at(safe)
            if other is None or not sign * surplus > 0 > sign * other:
                return
            # The highest surplus is convex in the premium, and the lowest concave, so the chord is safe.
            yield (safe := first + (safe - first) * surplus / (surplus - other))

    def _beyond(self, premium: float, surplus: float, sign: int) -> float:
        """The bound that follows from the surplus at one premium.

        The true premium P is that one plus the surplus over 1 + E C. That divisor is at least 1 / (1 - P r),
        where r is the least that C / R can be.
        """
        if sign * surplus <= 0:
            return premium
        recovered, charged = self._corners
        divisor = 1 + surplus * float((charged / recovered).min())
        return max((premium + surplus) / divisor, 0.0) if divisor > 0 else 0.0


@dataclass(frozen=True)
class Chance(Cost):
    """P(R > 0), behind an annual deductible."""

    is_step = True

    @property
    def most(self) -> float:
        return 1.0

    def natural_size(self, loss: LayerLoss) -> float:
        return 1.0

    def value(self, total: Total, smooth: bool = False) -> float:
        return total.chance_above(self.start)

    def payout(self, total: Total, blur: float) -> Payout:
        return _ramp(self.start + math.copysign(total.step, blur), blur / 8)

    def bounds(self, outer: Outer) -> Iterator[float]:
        return _chances(outer, self.start)


@dataclass(frozen=True)
class AtRisk(Cost):
    """The least r with P(R <= r) >= level."""

    is_step = True

    def infinite(self, loss: LayerLoss, sign: int) -> float:
        if not self.is_step:
            return super().infinite(loss, sign)
        asked = loss.largest(loss.counts[sign], self.level) if self.top == loss.width == math.inf else None
        return math.inf if asked and loss.bounds([(asked, side_of(sign))])[0].value == math.inf else 0.0

    def recovery(self, total: float) -> float:
        return min(max(total - self.start, 0.0), self.limit)

    def value(self, total: Total, smooth: bool = False) -> float:
        quantile = total.quantile(self.level, smooth)
        return quantile if smooth else self.recovery(quantile)

    def payout(self, total: Total, blur: float) -> Payout:
        return _ramp(total.quantile(self.level) + blur / 2, blur / 2)

    def _near(self, outer: Outer) -> float:
        """A total near this side's quantile."""
        usual = outer.loss.typical(math.inf)
        guess = outer.found.total.quantile(self.level) if outer.found else 2 * min(outer.mean, 1e6 * usual)
        return max(min(guess, self.top), min(usual, self.top) / 4)

    def _markov(self, outer: Outer) -> float:
        if outer.sign < 0 or outer.counts[1].any_of(outer.loss.chance) <= (1 - self.level) * self.is_step:
            return 0.0
        return min(outer.mean / (1 - self.level), self.limit)

    def bounds(self, outer: Outer) -> Iterator[float]:
        yield self._markov(outer)
        sign, tail, horizon = outer.sign, 1 - self.level, 1.3 * self._near(outer)
        for _ in range(_DOUBLINGS):
            quantile = _quantile_by(outer.envelopes(horizon, False), tail, sign)
            if quantile < math.inf or horizon >= self.top:
                break
            horizon *= 2
        yield self.recovery(quantile)
        horizon = min(quantile, self.top, 2 * self._near(outer)) if sign > 0 else self._near(outer)
        if horizon > 0 and (dominant := outer.dominant(1.02 * horizon)):
            yield self.recovery(_quantile_between(dominant[0], *dominant, tail, sign))
        if horizon > 0 and (lattice := outer.lattice(1.02 * horizon, [], _RAMP_FINENESS)):
            lattice = lattice._replace(size=lattice.size + 1)
            starts = np.linspace(0, (lattice.size - 1) * lattice.step, _GRID)
            chances = outer.layers(lattice, lattice.step)(starts) / lattice.step
            yield self.recovery(_quantile_between(starts, starts + lattice.step, chances, tail, sign))


@dataclass(frozen=True)
class Tvar(AtRisk):
    """The least, over d, of d + E (R - d)+ / (1 - level): Rockafellar and Uryasev's form of TVaR."""

    is_step = False

    def _threshold(self, total: float) -> float:
        return min(max(total, self.start), self.top)

    def value(self, total: Total, smooth: bool = False) -> float:
        threshold = self._threshold(total.quantile(self.level))
        return threshold - self.start + self._excess(total, threshold) / (1 - self.level)

    def _excess(self, total: Total, threshold: float) -> float:
        return (
            max(float(total.expect(Payout.layer(threshold, self.top))), 0.0) if threshold < self.top else 0.0
        )

    def payout(self, total: Total, blur: float) -> Payout:
        return Payout.layer(
            min(self._threshold(total.quantile(self.level)), max(self.top - abs(blur), 0)), self.top
        )

    def bounds(self, outer: Outer) -> Iterator[float]:
        yield self._markov(outer)
        start, top, sign, endless = self.start, self.top, outer.sign, self.top == math.inf
        near = max(self._threshold(self._near(outer)), min(outer.loss.typical(math.inf), top) / 4)
        # No threshold above a value that is attained can give a lower one.
        last = near * 1.15 if sign > 0 or not outer.found else max(start + outer.found.value, near)
        last = min(last, top)
        envelopes = outer.envelopes(last if endless else 1.05 * top, endless)

        def enveloped(threshold: Array) -> Array:
            return envelopes.layer(threshold, top, sign)

        first = start if endless or sign > 0 else self._threshold(_quantile_by(envelopes, 1 - self.level, -1))
        yield self._least([enveloped], first, last, sign)[0]
        if endless:
            if lattice := outer.lattice(last, []):
                yield self._least([enveloped, outer.layers(lattice, math.inf)], first, last, sign)[0]
            return
        end, omitted = outer.reach(envelopes, near, top) if near < top else (top, 0.0)
        if sign < 0:
            yield from self._lower_bounds(outer, enveloped, (first, near, last), end)
        elif near < end and (excess := outer.expected(Payout.layer(near, end))) is not None:
            yield near - start + (excess + omitted) / (1 - self.level)

    def _lower_bounds(
        self, outer: Outer, enveloped: Curve, thresholds: tuple[float, float, float], end: float
    ) -> Iterator[float]:
        """Under an annual limit, a pass is exact at one threshold alone. The next goes to the weakest."""
        (first, near, last), curves = thresholds, [enveloped]
        for _ in range(_PASSES):
            if not (lattice := outer.lattice(last + end - near, [])):
                return
            thickness = max(2, math.floor((end - near) / lattice.step)) * lattice.step
            layers = outer.layers(lattice._replace(size=steps_to(last + thickness, lattice.step)), thickness)
            starts = np.linspace(0, last, _GRID)
            least = _quantile_between(starts, starts, layers(starts) / thickness, 1 - self.level, -1)
            first = max(first, self._threshold(least))
            curves.append(partial(_cut_off, layers, thickness, self.top))
            bound, weakest = self._least(curves, first, last, -1)
            yield bound
            if abs(weakest - near) < max(2 * lattice.step, 0.1 * thickness):
                return
            near = min(weakest, end)

    def _least(self, curves: Sequence[Curve], first: float, last: float, sign: int) -> tuple[float, float]:
        """The least over these thresholds, and where. Any gives an upper bound; a lower needs them all."""
        first, bound = min(first, last), math.inf if sign > 0 else last
        for refinement in range(_REFINEMENTS + 1):
            grid = np.linspace(first, last, _GRID)
            values = grid + sign * np.min([sign * curve(grid) for curve in curves], axis=0) / (1 - self.level)
            if sign > 0:
                bound = min(bound, float(values.min()))
                kept = np.clip(values.argmin() + np.array([-1, 0]), 0, _GRID - 2)
            else:
                floors = values[1:] - np.diff(grid)  # E (R - d)+ falls as d rises
                kept = np.flatnonzero(floors <= values[1:].min())
                inside = np.s_[kept[0] : kept[-1] + 1] if refinement < _REFINEMENTS else np.s_[:0]
                bound = min(bound, float(np.delete(floors, inside).min(initial=math.inf)))
            first, last = grid[kept[0]], grid[kept[-1] + 1]
        return self.recovery(bound), float(grid[values.argmin()])


def _chances(outer: Outer, start: float) -> Iterator[float]:
    """Bounds on P(S > start), from layers just below it or just above."""
    sign = outer.sign
    yield outer.counts[1].any_of(outer.loss.chance) if sign > 0 else 0.0
    if not start:
        return
    envelopes = outer.envelopes(start * (1 if sign > 0 else 1.5), False)
    ends = np.linspace(0, start, _PAIRS) if sign > 0 else np.linspace(envelopes.horizon, start, _PAIRS)
    others = ends[:-1]
    spans = envelopes.layer(np.minimum(others, start), np.maximum(others, start), sign)
    yield sign * float((sign * spans / abs(others - start)).min())
    if dominant := outer.dominant(1.01 * start):
        totals, chances = dominant
        yield float(chances[totals <= start * (1 + 1e-12 * (sign < 0))][-1])
    if lattice := outer.lattice(start, [start]):
        width = min(lattice.step, start)
        low = start - width * (sign > 0)
        if (bound := outer.expected(Payout.layer(low, low + width, 1 / width))) is not None:
            yield bound


def _ramp(start: float, width: float) -> Payout:
    """In place of a step, which would give the search no slope to follow. The width may be negative."""
    low = max(min(start, start + width), 0.0)
    return Payout.layer(low, low + abs(width))


def _cut_off(layers: Curve, thickness: float, top: float, start: Array) -> Array:
    """A layer that is cut off at the top keeps at least its share of the cost."""
    return np.asarray(layers(start) * np.minimum((top - start) / thickness, 1))


def _quantile_by(envelopes: Envelopes, tail: float, sign: int) -> float:
    """A bound on the total's quantile, from the costs of its layers."""
    grid = np.linspace(0, envelopes.horizon, _PAIRS)
    starts, tops = (grid[index] for index in np.triu_indices(_PAIRS, 1))
    return _quantile_between(starts, tops, envelopes.layer(starts, tops, sign) / (tops - starts), tail, sign)


def _quantile_between(starts: Array, tops: Array, chances: Array, tail: float, sign: int) -> float:
    """A layer's cost over its thickness is at most P(S > start), and at least P(S > top)."""
    if sign > 0:
        return float(tops[chances <= tail].min(initial=math.inf))
    return float(starts[chances > tail].max(initial=0.0))
