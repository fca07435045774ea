"""One layer's year. Each figure comes straight from per-loss bounds where it can, and else by search."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from xlsemibound.annual.effort import QUICK
from xlsemibound.annual.envelopes import Envelopes, envelopes_of, lattice_reach
from xlsemibound.annual.frequency import Frequency
from xlsemibound.annual.losses import LayerLoss, from_loss, layer_loss
from xlsemibound.annual.payouts import Payout, charges_of, parts_of
from xlsemibound.annual.sides import both_sides
from xlsemibound.annual.targets import AtRisk, Chance, Cost, Expected, Premium, Tvar
from xlsemibound.errors import InputError
from xlsemibound.model.bound import SHARP, SIDES, Attainment, Bound, Bounds
from xlsemibound.model.facts import Facts
from xlsemibound.model.layer import Layer
from xlsemibound.model.measures import Measure
from xlsemibound.model.options import Options
from xlsemibound.model.yearly import for_year
from xlsemibound.piecewise import Piecewise
from xlsemibound.words import amount

MAX_LAYER_CLAIMS = 100_000
"""The most claims a year that may be expected to reach a layer with annual terms."""
_MOST_REACH = 20 * MAX_LAYER_CLAIMS
_NEVER = 1e-17  # a chance that is lost in rounding
_ALIKE = 1e-4  # two covers whose costs differ by less than this share count as one


class LayerYear:
    """Bounds on a layer's year, before its share.

    The recovery is the part of the year's total from `start` to `top`. If the time limit passes, a figure may
    come back wider than it should: ask through `annual_bounds`, which turns that into an error.
    """

    def __init__(self, facts: Facts, layer: Layer, trend: float | None, options: Options) -> None:
        self.facts, self.layer, self.trend, self.options = facts, layer, trend, options
        self.start = layer.aad or 0.0
        self.top = self.start + layer.annual_limit

    @cached_property
    def loss(self) -> LayerLoss:
        """One loss to the layer."""
        return self._loss(cost_only=False)

    def _loss(self, cost_only: bool) -> LayerLoss:
        at, width, growth = self.layer.attachment, self.layer.width, 1 + (self.trend or 0.0)
        facts = for_year(self.facts, at / growth, (at + self.layer.limit) / growth, cost_only=cost_only)
        return layer_loss(facts, Layer(width, at), self.trend, self.options)

    @property
    def counts(self) -> dict[int, Frequency]:
        """The lowest (-1) and the highest (1) number of losses."""
        return self.loss.counts

    def envelopes(self, horizon: float = math.inf) -> Envelopes:
        """Bounds on layers of the total. Under no annual limit, they start within the horizon."""
        endless = self.top == math.inf
        return envelopes_of(
            self.loss, horizon if endless else self.top, endless, self.loss.usual_atoms, QUICK
        )

    def cost(self) -> Bounds:
        """The expected recovery."""
        plain = not self.start and self.top == math.inf
        if not plain and self._pays_nothing:
            return self._nothing()
        if plain or (not self.start and self._top == math.inf):
            loss = self._loss(cost_only=plain)
            return _from_one_loss(loss, loss.measure, lambda count, cost: count.mean * cost)
        if self._has_remote_limit:
            return self._under_remote_limit(LayerYear.cost, 0.0)
        return both_sides(self.loss, Cost(self.start, self._top))

    def premium(self) -> Bounds:
        """The up-front premium that, with the reinstatement premiums, pays for the expected recovery."""
        charges = charges_of(self.layer)
        if charges is None or self._pays_nothing:
            return self.cost()
        if prices := self._prices(charges):
            least, most = prices
            cost = self.cost()
            return _between(cost.mapped(_premium_at(most)), cost.mapped(_premium_at(least)))
        return both_sides(self.loss, Premium(self.start, self.top, charges=charges))

    def reinstatement_share(self) -> Bounds:
        """The expected reinstatement premium, as a share of the up-front premium."""
        charges = charges_of(self.layer)
        if charges is None or self._pays_nothing:
            return self._nothing()
        if prices := self._prices(charges):
            least, most = prices
            cost = self.cost()
            return _between(cost.mapped(times(least)), cost.mapped(times(most)))
        return both_sides(self.loss, Expected(self.start, self.top, paid=charges))

    def rough_reinstatement_share(self) -> Bounds:
        """The same from the envelopes alone, which the cost has already found. No distribution is sought."""
        charges = charges_of(self.layer)
        if charges is None or self._pays_nothing or self._prices(charges):
            return self.reinstatement_share()
        envelopes, most = self.envelopes(), float(charges(np.array([self.top]))[0])
        lower, upper = (min(max(envelopes.expected(charges, sign), 0.0), most) for sign in (-1, 1))
        doubt = math.inf, False, most, Attainment()
        return Bounds(Bound("lower", lower, *doubt), Bound("upper", upper, *doubt))

    def chance_of_a_loss(self) -> Bounds:
        """The chance of any recovery."""
        if not self.start and self.top and self.layer.limit:
            above = Measure("prob above", self.layer.attachment, trend=self.trend)
            return _from_one_loss(self.loss, above, lambda count, chance: count.any_of(min(chance, 1.0)))
        if self._pays_nothing:
            return self._nothing()
        return both_sides(self.loss, Chance(self.start, 1.5 * self.start))

    def at_risk(self, level: float) -> Bounds:
        """The value at risk of the recovery."""
        if self._pays_nothing:
            return self._nothing()
        return both_sides(self.loss, AtRisk(self.start, self._top, level))

    def tvar(self, level: float) -> Bounds:
        """The TVaR of the recovery."""
        if self._pays_nothing:
            return self._nothing()
        if self._has_remote_limit:
            return self._under_remote_limit(lambda year: year.tvar(level), level)
        return both_sides(self.loss, Tvar(self.start, self._top, level))

    def payout(self, function: Piecewise) -> Bounds:
        """The expectation of any function of the recovery that is made of straight pieces."""
        base, paid, jumps = parts_of(function, self.start, self.top)
        if not (paid.knots or jumps) or self._pays_nothing:
            return self._nothing().mapped(lambda _: base)
        if paid.knots == (self.start,) and not jumps:
            cost = self.cost().mapped(times(abs(paid.last_slope)))
            found = cost if paid.last_slope > 0 else Bounds(_negated(cost.upper), _negated(cost.lower))
            return found.mapped(lambda value: base + value)
        last = max([*paid.knots, *(at for at, _ in jumps)]) or self.loss.typical(math.inf)
        top = math.inf if paid.last_slope else 1.25 * last if jumps else last
        return both_sides(self.loss, Expected(self.start, top, paid=paid, base=base, jumps=jumps))

    @cached_property
    def _most_total(self) -> float:
        """A total that no year reaches, since none has so many claims."""
        claims = self.counts[1].thinned(self.loss.chance)
        if claims.mean > MAX_LAYER_CLAIMS * (1 + SHARP):
            raise InputError(
                f"These facts let {amount(claims.mean)} claims a year reach the layer, and the limit is "
                f"{MAX_LAYER_CLAIMS:,}. Check 'claim count', or add a 'prob above' at the attachment. An "
                "annual cost with no annual terms has no such limit."
            )
        if claims.reach > _MOST_REACH:
            raise InputError(
                f"With this 'claim count variance' a bad year brings over {_MOST_REACH:,} claims to the "
                "layer, which is the limit. Check the variance."
            )
        return (claims.most(_NEVER) + 1) * self.loss.width

    @property
    def _top(self) -> float:
        """The top, or infinity if no year reaches it."""
        return self.top if self.top < self._most_total else math.inf

    @property
    def _pays_nothing(self) -> bool:
        if not (self.layer.annual_limit and self.layer.limit) or self.loss.unreached:
            return True
        return self.start > 0 and self.start >= self._most_total

    def _nothing(self) -> Bounds:
        return _from_one_loss(self.loss, Measure("layer", self.layer.attachment, 0.0), lambda *_: 0.0)

    def _prices(self, charges: Payout) -> tuple[float, float] | None:
        """The least and the most that a year is charged for each unit that it recovers.

        They are given only where they settle the premium well enough, or where no lattice could do better.
        """
        if not isinstance(self.layer.rate, tuple) and (
            charges.last_slope or charges.knots[1] >= self._most_total
        ):
            return charges.bends[0], charges.bends[0]
        if not self._has_remote_limit:
            return None
        totals = np.array([knot for knot in (*charges.knots, self.top) if knot > self.start])
        prices = charges(totals) / (totals - self.start)
        return float(prices.min()), float(prices.max())

    @property
    def _has_remote_limit(self) -> bool:
        return self._top < math.inf and lattice_reach(self.loss) < self.layer.annual_limit

    def _under_remote_limit(self, figure: Callable[[LayerYear], Bounds], level: float) -> Bounds:
        """A limit such as 999,999,999 is too far out for a lattice. It lies between a lower one and none."""
        layer, reach = self.layer, lattice_reach(self.loss)
        nearer = replace(layer, aal=reach, reinstatements=None, rate=None)
        unlimited = replace(nearer, aal=None, width=min(layer.limit, self.top))
        less, more = (
            figure(LayerYear(self.facts, each, self.trend, self.options)) for each in (nearer, unlimited)
        )
        found = _between(less, more.mapped(lambda value: min(value, layer.annual_limit)))
        far = Measure(
            "layer", layer.attachment + reach / 2, max(unlimited.limit - reach / 2, 0), trend=self.trend
        )

        def checked(side: Bound) -> Bound:
            """If its claims reach so far that the two covers differ, neither value is the distribution's."""
            if side.gap < math.inf and side.claim_count is not None:
                apart = side.claim_count * side.distribution.expect(far.payoff()) / (1 - level)
                if apart <= _ALIKE * side.attained_value:
                    return side
            return replace(side, attained_value=math.nan, gap=math.inf, evidence=Attainment())

        return Bounds(checked(found.lower), checked(found.upper))


def times(factor: float) -> Callable[[float], float]:
    """Multiplication, in which 0 times infinity is 0."""
    return lambda value: value * factor if factor else 0.0


def _premium_at(price: float) -> Callable[[float], float]:
    """The premium from the cost, where each unit recovered is charged this share of the premium."""
    return lambda cost: cost / (1 + price * cost) if cost < math.inf else 1 / price if price else cost


def _negated(bound: Bound) -> Bound:
    side = SIDES[bound.side == "lower"]
    return replace(bound, side=side, value=-bound.value, attained_value=-bound.attained_value)


def _between(less: Bounds, more: Bounds) -> Bounds:
    """Bounds on a measure that always lies between two others. Each side claims the inner as attained."""

    def side(outer: Bound, inner: Bound) -> Bound:
        apart = abs(outer.value - inner.value) if outer.value != inner.value else 0.0
        return replace(inner, value=outer.value, gap=apart + inner.gap).cautioned(*outer.cautions)

    return Bounds(side(less.lower, more.lower), side(more.upper, less.upper))


def _from_one_loss(loss: LayerLoss, measure: Measure, rising: Callable[[Frequency, float], float]) -> Bounds:
    """A measure that rises with the count and with one per-loss expectation, so is as sharp as that."""

    def side(bound: Bound, count: Frequency) -> Bound:
        return from_loss(bound, count, lambda value: rising(count, max(value, 0.0)))

    lower, upper = loss.bounds([(measure, side) for side in SIDES])
    return Bounds(side(lower, loss.counts[-1]), side(upper, loss.counts[1]))
