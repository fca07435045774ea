"""What is known of the curve behind a risk profile: its checks, and the one curve of an estimate."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from xlsemibound.annual.envelopes import convex_minorant
from xlsemibound.errors import ImpossibleFactsError, InputError
from xlsemibound.families.component import Array
from xlsemibound.model.fact_kinds import Setting
from xlsemibound.model.facts import Fact, Facts
from xlsemibound.model.measures import Measure, ratio_of
from xlsemibound.model.options import Options
from xlsemibound.model.profile import Band
from xlsemibound.model.swiss_re import Mbbefd
from xlsemibound.pricing.bounds import settled
from xlsemibound.pricing.exposure_groups import Group, Scale
from xlsemibound.solver import conflict_in
from xlsemibound.words import amount

_CURVE = "swiss re curve"
_OF_A_YEAR = ("claim count", "claim count variance", "contagion", "frequency", "annual cost", "return period")
_HIGHEST_RATIO = 10.0
_APART = 10  # a table of limits that starts at so many times the highest policy limit is of no use
_IN_FULL = 200  # beside limits in thousands, facts that reach so many times the highest are in full amounts
_ROUNDING = 1e-9


def checked_group(bands: tuple[Band, ...], is_property: bool, facts: Facts, options: Options) -> Group:
    """These bands under these facts, unless the facts cannot describe them."""
    for row in facts:
        if row.name in _OF_A_YEAR:
            raise row.refusal(f"Leave out '{row.name}': a profile's premiums set the year's losses.")
        if row.name == _CURVE and not is_property:
            raise row.refusal(
                f"'{_CURVE}' needs sums insured, and this profile has limits. Give an ILF table."
            )
    if facts.min < 0:
        raise InputError("The losses of a profile cannot be negative. Leave out the 'min'.")
    if is_property:
        group = _property_group(bands, facts, options)
    else:
        group = Group(bands, False, facts, None, options)
    _refuse_unless_concave(group)
    if conflict := conflict_in(group.facts, options):
        hint = " A property profile's facts describe a share of the sum insured." if is_property else ""
        raise ImpossibleFactsError(conflict.message + hint)
    return group


def refuse_other_scale(bands: tuple[Band, ...], unit: float, facts: Facts) -> None:
    """Refuse facts on a casualty loss that are not in the `unit` of the policies' limits."""
    knots = [knot for row in facts if not row.order for knot in row.knots if 0 < knot < math.inf]
    tops, own = [band.attachment + band.size for band in bands], facts.origin.unit
    if not knots:
        return
    is_table = any(row.name == "ilf" for row in facts)
    misses = is_table and (min(knots) > _APART * max(tops) or _APART**2 * max(knots) < min(tops))
    if misses or (own.scale != unit if own else unit > 1 and max(knots) > _IN_FULL * max(tops)):
        raise InputError(
            f"The profile and its facts seem to be in different units. Its limits reach {amount(max(tops))}, "
            f"and the facts run from {amount(min(knots))} to {amount(max(knots))}. Put both in the same "
            "units, and say so in their headings."
        )


def _property_group(bands: tuple[Band, ...], facts: Facts, options: Options) -> Group:
    stated = [row for row in facts if row.name == _CURVE]
    rows = [row for row in facts if row.name != _CURVE]
    if not any(row.record.setting is Setting.MAX for row in rows):
        rows.append(Fact("max", 1.0, place="the sum insured"))
    known = Facts(rows)
    if not 0 < known.max <= _HIGHEST_RATIO:
        raise InputError(
            f"A 'max' of {amount(known.max)} is no share of the sum insured, which is what a property "
            "profile's facts describe. Write 120% or 1.2, or leave it out for 100%."
        )
    if not stated:
        return Group(bands, True, known, None, options)
    row = stated[-1]
    if len(stated) > 1:
        raise row.refusal(f"Give one '{_CURVE}'. For a range, give its 'high'.")
    if known.max < 1:
        raise row.refusal(f"A '{_CURVE}' has total losses, so the 'max' cannot be below 1.")
    if row.exact and (others := [each for each in rows if not _is_support(each)]):
        raise others[0].refusal(
            f"One '{_CURVE}' fixes everything. Leave out '{others[0].name}', or give a range of c."
        )
    try:
        curves = Mbbefd.swiss_re(max(row.low, 0.0)), Mbbefd.swiss_re(row.high)
    except InputError as error:
        raise row.refusal(str(error)) from None
    return Group(bands, True, Facts(known, max=1.0), curves, options)


def _is_support(row: Fact) -> bool:
    return row.name == "max" or (row.name == "min" and not row.low)


def _table(facts: Facts, name: str) -> list[tuple[float, Fact]]:
    """The rows that are points of one table, each with its amount. An ILF table has one basic limit."""
    rows = [row for row in facts if row.name == name and row.coinsurance is None]
    if name != "ilf" or not rows:
        return [(row.at or 0.0, row) for row in rows]
    base = rows[0].at or 0.0
    points = [(row.cap or 0.0, row) for row in rows if row.at == base and row.cap != math.inf]
    return [(base, Fact("ilf", 1.0, at=base, cap=base, place="the basic limit")), *points]


def _refuse_unless_concave(group: Group) -> None:
    """A loss that is always 0 meets every ratio, so the solver would find no conflict among them."""
    facts = group.stated_at(
        np.union1d(np.linspace(0.01, 0.99, 50), [x for x, _ in _table(group.facts, "ler")])
    )
    for name, what in (("ler", "first-loss scale"), ("ilf", "table of increased limit factors")):
        points = [(min(x, facts.max), row) for x, row in _table(facts, name)]
        if not points:
            continue
        floors = {0.0: 0.0}
        for x, row in points:
            if row.low > 0 >= x or (name == "ler" and row.low > 1):
                raise row.refusal(f"No {what} has '{row.describe()}'. Write a share as 45% or 0.45.")
            floors[x] = max(floors.get(x, 0.0), row.low)
        end = facts.max if facts.max < math.inf else 1e15 * max(floors)
        floors[end] = max(*floors.values(), float(name == "ler"))
        places, lows = np.array(sorted(floors.items())).T
        corners, depths = convex_minorant(places, -lows)
        for x, row in sorted(points, key=lambda point: point[1].place == "the curves"):
            if (least := -float(np.interp(x, corners, depths))) > row.high * (1 + _ROUNDING):
                raise row.refusal(
                    f"A {what} is concave: it rises, and ever more slowly. The other points put it at "
                    f"{amount(least)} or more at {amount(x, 10)}, against '{row.describe()}'. Correct "
                    "it; or if the table is rounded, give each point as a range."
                )


def refuse_empty_bands(group: Group, attachment: float) -> None:
    """A casualty band that has an expected loss must have one under every distribution that fits."""
    bands = [band for band in group.bands if band.size > attachment]
    costs = [Measure("layer", band.attachment, band.size) for band in bands]
    if any(row.name in ("ilf", "ler") for row in group.facts):
        # Ratios leave the level of the losses open, so a band is judged against the cover below its top.
        wholes = [Measure("payment", 0, band.attachment + band.size) for band in bands]
        costs = list(map(ratio_of, costs, wholes))
    for band, least in zip(bands, settled(group.facts, costs, ["lower"], group.options), strict=True):
        if least.value <= least.gap + _ROUNDING * least.scale:
            raise InputError(
                f"The facts let the expected loss of the band {band.label} be 0, so they cannot say how it "
                f"is shared. Add a fact that puts losses above {amount(band.attachment, 10)}, such as a "
                f"'limited' mean or an 'ilf' at {amount(band.attachment + band.size, 10)}."
            )


def one_curve(group: Group, facts: Facts) -> tuple[Scale, str] | None:
    """The curve of the estimate and its name, if the facts state one curve, a range of c or a whole table."""
    if row := next((row for row in facts if row.name == _CURVE), None):
        c = (max(row.low, 0.0) + row.high) / 2
        return Mbbefd.swiss_re(c).scale, f"the Swiss Re curve with c = {amount(c)}"
    rows = [row for row in group.facts if not _is_support(row)]
    if not rows or rows[0].name not in ("ler", "ilf", "limited"):
        return None
    points = _table(group.facts, rows[0].name)
    if not all(row.exact and row in (point[1] for point in points) for row in rows):
        return None
    table = {0.0: 0.0} | {x: row.low for x, row in points}
    if rows[0].name == "ler" and group.facts.max < math.inf:
        table[group.facts.max] = 1.0
    ends = [band.attachment + band.size for band in group.bands]
    if max(table) < min(math.inf if group.is_property else max(ends), group.facts.max):
        return None
    places, values = np.array(sorted(table.items())).T
    whole = values[-1] if group.is_property else 1.0
    return partial(_interpolated, places, values / whole), "the stated table, joined by straight lines"


def _interpolated(places: Array, values: Array, amounts: Array) -> Array:
    return np.asarray(np.interp(amounts, places, values))
