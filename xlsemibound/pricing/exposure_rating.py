"""Exposure rating: what a risk profile says of each layer's year, alone or beside the experience."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import chain, pairwise

import numpy as np

from xlsemibound.errors import ImpossibleFactsError, InputError
from xlsemibound.families.point import Point
from xlsemibound.model.counts import ClaimCount
from xlsemibound.model.distribution import Distribution
from xlsemibound.model.facts import Fact, Facts
from xlsemibound.model.layer import Layer
from xlsemibound.model.measures import Measure
from xlsemibound.model.options import Options, as_options
from xlsemibound.model.origin import Origin
from xlsemibound.model.profile import Band, Profile
from xlsemibound.model.yearly import for_year
from xlsemibound.pricing.exposure_facts import (
    checked_group,
    one_curve,
    refuse_empty_bands,
    refuse_other_scale,
)
from xlsemibound.pricing.exposure_groups import Extremes, Group, Scale, Slice
from xlsemibound.solver import remembered, solve
from xlsemibound.tables.units import shared_currency
from xlsemibound.words import amount, listed, normalise

# Points at which a range of curves is stated: for a layer's cost, and for the many slices of its year.
_FINE, _COARSE = 96, 24
# Slices of a layer that become facts: where each takes the solver, and under one curve, where none does.
_FEW_SLICES, _MANY_SLICES = 6, 16
_ESTIMATE_CELLS = 400
_ROUNDING = 1e-9
_JOINT_SLACK = 1e-3  # one curve's exact costs leave the solver no room beside the claims' own facts
# Layers so far above the largest risk, or so far below it, are in other units.
_TOO_HIGH, _TOO_LOW = 2.0, 1e-3


class ExposureRating:
    """A profile, the facts on its curve, and the layers to be rated.

    `facts` are those of every group, or a mapping from each group's name to its own.
    """

    def __init__(
        self,
        profile: Profile,
        facts: Facts | Mapping[str, Facts],
        layers: Sequence[Layer],
        options: Options | None = None,
    ) -> None:
        self.profile, self.layers, self.options = profile, tuple(layers), as_options(options)
        self.stated = _by_group(profile, facts)
        self.groups = {name: self._group(name) for name in profile.groups}
        self.largest = max(float(group.largest_payments.max()) for group in self.groups.values())
        self._check_layers()

    def _group(self, name: str) -> Group:
        bands = tuple(band for band in self.profile.bands if band.group == name)
        facts = self.stated[name]
        if not self.profile.is_property:
            shared_currency(self.profile.origin.currency, facts.origin.currency)
            refuse_other_scale(bands, self.profile.origin.scale, facts)
        return _checked(bands, self.profile.is_property, facts, facts.origin, self.options)

    def _check_layers(self) -> None:
        lowest = min(layer.attachment for layer in self.layers)
        highest = max(layer.attachment + layer.limit for layer in self.layers)
        if lowest < 0:
            raise InputError(f"A layer over a profile attaches at 0 or above, not at {amount(lowest)}.")
        sizes = [band.size for band in self.profile.bands]
        if lowest > _TOO_HIGH * max(*sizes, self.largest) or highest < min(*sizes, _TOO_LOW * max(sizes)):
            raise InputError(
                f"The profile and the layers seem to be in different units. Its bands run from "
                f"{amount(min(sizes))} to {amount(max(sizes))}, and the layers from {amount(lowest)} to "
                f"{amount(highest)}. If one is in thousands or millions, put both in the same units."
            )
        if not self.profile.is_property:
            for group in self.groups.values():
                refuse_empty_bands(group, lowest)

    def extremes(self, layer: Layer) -> dict[str, Extremes]:
        """Each group's least and greatest cost, before annual terms and the share."""
        whole = Slice(layer.attachment, min(layer.attachment + layer.limit, self.largest))
        if whole.top <= whole.start:
            return {}
        return {name: _bounds(group, (whole,), _FINE)[0] for name, group in self.groups.items()}

    def cost(self, layer: Layer) -> tuple[float, float]:
        """Bounds on the expected loss in a year, before annual terms and after the share."""
        low, high = _added(list(self.extremes(layer).values()))
        return low * layer.placed, high * layer.placed

    def facts(self, layer: Layer) -> Facts:
        """Facts about the year's losses to this layer, which hold under every curve that fits."""
        return Facts(self._rows(layer), min=layer.attachment, max=max(self.largest, 2 * layer.attachment))

    def joint(self, experience: Facts) -> dict[Layer, Facts] | None:
        """For each layer, the experience's facts with the profile's; or None if they cannot both be true."""
        # A Pareto tail never ends, and the profile's losses do. The profile speaks for that part instead.
        claims = [row for row in experience if not row.is_tail]
        rows = {layer: self._rows(layer, joint=True) for layer in self.layers}
        lowest = min(layer.attachment for layer in self.layers)
        try:
            both = for_year(Facts([*claims, *dict.fromkeys(chain(*rows.values()))]), lowest)
            (found,) = solve([(both, Measure("prob above", lowest), "upper")], self.options, explain=False)
        except ImpossibleFactsError:
            return None
        if isinstance(found, ImpossibleFactsError):
            return None
        return {layer: Facts([*claims, *each]).with_origin(experience.origin) for layer, each in rows.items()}

    def _rows(self, layer: Layer, *, joint: bool = False) -> list[Fact]:
        """The number of losses that reach the layer, and the costs of its slices."""
        start, top = layer.attachment, min(layer.attachment + layer.limit, self.largest)
        rows = []
        if start + layer.limit > self.largest:
            rows.append(Fact("annual cost", 0.0, at=max(start, self.largest), place="the profile"))
        if top <= start:
            return [*rows, Fact("frequency", 0.0, 1.0, at=start, place="the profile")]
        exact = all(group.is_one_curve for group in self.groups.values())
        count = _MANY_SLICES if exact and not joint else _FEW_SLICES
        slack = _JOINT_SLACK if joint else _ROUNDING
        offset = max(start, (top - start) / 100)  # so that the slices are thinnest where losses are commonest
        steps = np.geomspace(offset, offset + top - start, count + 1)
        knots = [start, *(start + steps[1:-1] - offset).tolist(), top]
        slices = [Slice(start, top), Slice(start, start), *(Slice(*pair) for pair in pairwise(knots))]
        if not exact:
            slices += [each for knot in knots[2:-2] for each in (Slice(start, knot), Slice(knot, top))]
        found = [_bounds(group, tuple(slices), _COARSE) for group in self.groups.values()]
        ranges = [_added(each) for each in zip(*found, strict=True)]
        ranges[0] = _added(list(self.extremes(layer).values()))
        if ranges[1][1] == math.inf:
            raise InputError(
                "The profile's facts put no limit on the number of small losses, so a layer from the ground "
                "up has no bounds after annual terms. Raise its attachment, or state a least 'mean'."
            )
        for (low, high), each in zip(ranges, slices, strict=True):
            width = each.top - each.start or None
            name = "annual cost" if width else "frequency"
            rows.append(
                Fact(name, low * (1 - slack), high * (1 + slack), each.start, width, place="the profile")
            )
        return rows

    @cached_property
    def _curves(self) -> dict[str, tuple[Scale, str]] | None:
        curves = {
            name: curve
            for name, group in self.groups.items()
            if (curve := one_curve(group, self.stated[name]))
        }
        return curves if len(curves) == len(self.groups) else None

    def estimate(self) -> tuple[Distribution, ClaimCount] | None:
        """The losses from the lowest attachment up under one curve, and their Poisson number. It is no bound.

        Each loss is shared between the two nearest of many amounts, which keeps the cost of every layer.
        """
        if self._curves is None:
            return None
        nodes = np.array([self.largest, 2 * self.largest])
        for layer in self.layers:
            width = min(layer.limit, max(self.largest - layer.attachment, 0.0))
            shares = np.append(np.linspace(0, 1, _ESTIMATE_CELLS + 1), np.geomspace(1e-5, 0.01, 20))
            nodes = np.union1d(nodes, layer.attachment + width * shares)
        nodes = nodes[np.diff(nodes, prepend=-math.inf) > _ROUNDING * nodes]
        below = sum(
            group.limited(self._curves[name][0], nodes).sum(axis=1) for name, group in self.groups.items()
        )
        passing = np.maximum.accumulate(np.maximum(np.diff(below) / np.diff(nodes), 0)[::-1])[::-1]
        if not (count := float(passing[0])):
            return Distribution([1.0], [Point(0.0)]), ClaimCount(1.0, 1.0)
        weights = -np.diff(passing, append=0.0) / count
        return Distribution(weights, map(Point, nodes[1:].tolist())), ClaimCount(count, count)

    def assumptions(self) -> tuple[tuple[str, str], ...]:
        """A topic and a sentence, for all that the exposure cost rests on."""
        profile = self.profile
        whole = amount(math.fsum(band.expected_loss for band in profile.bands))
        if profile.is_property:
            basis = (
                "Every risk has its band's average sum insured, and one curve holds for all bands of a group."
            )
        else:
            basis = (
                "The bounds are a sum over bands, each bounded alone, so they are valid but may not be sharp."
            )
        said = [("Profile", f"The expected loss of all its bands is {whole} a year. {basis}")]
        what = "the destruction ratio" if profile.is_property else "the ground-up loss"
        for name, facts in self.stated.items():
            topic, rows = f"Curve of {name}" if name else "Curve", [row.describe() for row in facts]
            said.append((topic, f"Known of {what}: {'; '.join(rows) or 'nothing'}."))
        return tuple(said)

    def estimate_basis(self) -> str:
        """The estimate's curve in a sentence, or else why there is no estimate."""
        if self._curves is None:
            return (
                "An exposure estimate needs one curve: a 'swiss re curve', or a whole table of exact points."
            )
        names = listed(dict.fromkeys(name for _, name in self._curves.values()))
        return f"The exposure estimate is no bound. It follows {names}, with a Poisson number of losses."

    @property
    def cautions(self) -> tuple[str, ...]:
        said = [*self.profile.origin.cautions]
        for facts in self.stated.values():
            said += facts.origin.cautions
            if facts.min > 0 and not self.profile.is_property:
                said.append(
                    f"The profile's facts allow no loss below {amount(facts.min, 10)}. They must describe "
                    "every loss from the ground up, or too much of the premium goes to the layers."
                )
        return tuple(dict.fromkeys(said))


@remembered(64)
def _checked(bands: tuple[Band, ...], is_property: bool, facts: Facts, _: Origin, options: Options) -> Group:
    """Facts are equal whatever their origin, but it can decide a refusal, so it is part of the key."""
    return checked_group(bands, is_property, facts, options)


_bounds = remembered(256)(Group.bounds)


def _added(extremes: Sequence[Extremes]) -> tuple[float, float]:
    return math.fsum(low.value for low, _ in extremes), math.fsum(high.value for _, high in extremes)


def _by_group(profile: Profile, facts: Facts | Mapping[str, Facts]) -> dict[str, Facts]:
    if isinstance(facts, Facts):
        return dict.fromkeys(profile.groups, facts)
    named = {normalise(name): each for name, each in facts.items()}
    groups = {normalise(name): name for name in profile.groups}
    if strays := [name for name in facts if name and normalise(name) not in groups]:
        known = f"Its groups are {listed(profile.groups)}." if any(groups) else "Give it a column 'group'."
        raise InputError(f"There are facts for the group {strays[0]!r:.60}, which the profile lacks. {known}")
    if "" not in named and (bare := [name for key, name in groups.items() if key not in named]):
        raise InputError(f"There are no facts for the group {bare[0]!r:.60}. Give it some, if only a 'max'.")
    return {name: named[key if key in named else ""] for key, name in groups.items()}
