"""What must hold of every answer, for each fact, shape and measure outside the smooth families."""

import math
from dataclasses import replace
from functools import cache
from itertools import cycle, pairwise

import pytest

from tests import names as vocabulary
from tests.oracle import Mixture, Query, value_of
from tests.solver.known_losses import (
    FACTS,
    MEASURES,
    SHAPES,
    SUPPORTS,
    Row,
    draw_case,
    draw_query,
    seeded,
    unit_power,
)
from xlsemibound.model.bound import Bound
from xlsemibound.model.forms import Expectation
from xlsemibound.solver import clear_cache, solve

SIDES = ("lower", "upper")
TWO_MOMENTS = {"mean": 0.0, "sd": 0.0}


def cases(seed=0):
    """Every measure and fact, plain and under a mode; then a spread of them under the costlier shapes."""
    found = {}

    def add(shape, measure, facts, support=None):
        known = ", ".join(f"{name} range" if slack else name for name, slack in facts.items())
        label = f"{measure} from {known}: {shape}" + (f", {support}" if support else "")
        found[label] = draw_case(seeded(label, seed), shape, measure, facts, support)

    for shape in ("any", "mode"):
        for measure in MEASURES:
            loose = {"mean": 0.0, "limited": 0.0} if measure in ("sd", "variance") else TWO_MOMENTS
            add(shape, measure, {"sd": 0.0, "call": 0.0} if measure == "mean" else loose)
    measures = cycle(["layer", "prob above", "payment", "limited", "franchise"])
    for fact in FACTS:
        beside = {"mean": 0.0} if fact in ("sd", "variance", "cv", "mean") else TWO_MOMENTS
        for shape, slack in (("any", 0.0), ("any", 0.1), ("mode", 0.0)):
            add(shape, next(measures), beside | {fact: slack})
    for shape in SHAPES[2:]:
        for measure in ("layer", "prob at least", "ilf", "per payment", "value at risk", "payment tvar"):
            add(shape, measure, TWO_MOMENTS)
        add(shape, "sd", {"mean": 0.0, "limited": 0.05}, "bounded")
        add(shape, "call", {"mean": 0.0, "quantile": 0.0, "mean absolute deviation": 0.1})
    for support in SUPPORTS:
        add("any", "layer", {"mean": 0.0, "sd": 0.0, "skewness": 0.0, "excess kurtosis": 0.0}, support)
        add("any", "layer", {"mean": 0.1, "sd": 0.2}, support)
    add("any", "layer", {"mean": 0.1, "cv": 0.0})
    add("any", "layer", {"mean": 0.0, "sd": 0.2, "skewness": 0.0})
    add("any", "layer", {"mean": 0.0, "sd": 0.2, "raw kurtosis": 0.1})
    add("any", "layer", {"mean": 0.1, "sd": 0.0, "skewness": 0.0})
    add("mode", "layer", {"mean": 0.05, "sd": 0.1})
    add("symmetric", "layer", {"mean": 0.05, "sd": 0.1})
    add("any", "ler", {"mean": 0.1, "moment": 0.0}, "half interval")
    add("any", "variance", {"mean": 0.1, "limited": 0.0}, "bounded")
    add("any", "sd", {"limited": 0.0, "prob above": 0.0}, "bounded")
    add("any", "tvar", {"mean": 0.1, "sd": 0.1})
    return found


CASES = cases()
every_case = pytest.mark.parametrize("case", CASES.values(), ids=CASES)
some_cases = pytest.mark.parametrize("case", list(CASES.values())[::2], ids=list(CASES)[::2])


def ask(*asked):
    """Both bounds for each case, all in one call."""
    found = solve([(case.facts(), case.measure(), side) for case in asked for side in SIDES])
    for bound in found:
        if not isinstance(bound, Bound):
            raise bound
    return found


solved = cache(ask)


def needs_a_search(case):
    exact = {row.query.name for row in case.rows if not row.slack}
    names = {row.query.name for row in case.rows}
    linear_given_the_mean = case.query.name in ("ler", "variance", "sd")
    return (
        "unimodal" in case.shape
        or not (isinstance(case.measure().form, Expectation) or (linear_given_the_mean and "mean" in exact))
        or ("mean" not in exact and ("symmetric" in case.shape or names & set(vocabulary.ABOUT_THE_MEAN)))
        or ("sd" not in exact and names & set(vocabulary.STANDARDISED))
    )


def allowance(case, bound):
    """The promised accuracy of a bound, which is 0 for an infinite one."""
    size = max(abs(bound.value), bound.scale / 100) if math.isfinite(bound.value) else 0.0
    return (1e-6 if needs_a_search(case) else 1e-8) * size


@every_case
def test_a_known_loss_costs_something_within_the_bounds_from_its_own_facts(case):
    lower, upper = solved(case)
    cost = value_of(case.query, case.loss)
    assert lower.value - allowance(case, lower) <= cost <= upper.value + allowance(case, upper)
    assert all(0 <= bound.gap <= allowance(case, bound) for bound in (lower, upper))


@every_case
def test_each_distribution_meets_the_facts_and_gives_its_bound(case):
    for bound in solved(case):
        if math.isinf(bound.value):
            continue
        loss = Mixture.of_distribution(bound.distribution)
        assert min(weight for weight, _, _ in loss.parts) > 0
        assert math.fsum(weight for weight, _, _ in loss.parts) == pytest.approx(1, abs=1e-12)
        assert case.support[0] <= loss.ends[0] <= loss.ends[-1] <= case.support[1]
        check_shape(case, loss)
        for row in case.rows:
            low, high = case.limits(row)
            rounding = 1e-7 * max(abs(low), case.loss.sd ** unit_power(row.query))
            assert low - rounding <= value_of(row.query, loss) <= high + rounding, (bound.side, row)
        reach = max(1e-6 * bound.scale, allowance(case, bound))
        assert value_of(case.query, loss) == pytest.approx(bound.value, rel=0, abs=reach), bound.side


def check_shape(case, loss):
    if case.shape == "mode":
        assert all(case.mode in (low, high) for _, low, high in loss.parts)
    if "unimodal" in case.shape:
        assert max(low for _, low, _ in loss.parts) <= min(high for _, _, high in loss.parts)
    if "symmetric" in case.shape:
        for distance in (abs(end - loss.mean) for end in loss.ends):
            above = value_of(Query("call", loss.mean + distance), loss)
            below = value_of(Query("put", loss.mean - distance), loss)
            assert above == pytest.approx(below, rel=0, abs=1e-7 * case.loss.sd)


@some_cases
def test_another_fact_never_widens_the_bounds(case):
    generator = seeded(repr(case))
    name = str(generator.choice(["limited", "prob above", "layer", "put", "quantile"]))
    extra = Row(draw_query(generator, name, case.loss), float(generator.choice([0, 0.1])))
    check_nested(case, replace(case, rows=(*case.rows, extra)))


@pytest.mark.parametrize("measure", ["layer", "prob above", "value at risk"])
def test_another_shape_or_limit_never_widens_the_bounds(measure):
    tightest = draw_case(seeded(measure), "symmetric unimodal", measure, TWO_MOMENTS, "real interval")
    for shapes in (
        ("any", "unimodal", "mode", "symmetric unimodal"),
        ("any", "symmetric", "symmetric unimodal"),
    ):
        for wide, narrow in pairwise(shapes):
            check_nested(replace(tightest, shape=wide), replace(tightest, shape=narrow))
    supports = (-math.inf, math.inf), (0.0, math.inf), (0.0, tightest.loss.ends[-1])
    for wide, narrow in pairwise(replace(tightest, shape="any", support=support) for support in supports):
        check_nested(wide, narrow)


def check_nested(wide, narrow):
    for sign, outer, inner in zip((-1, 1), solved(wide), solved(narrow), strict=True):
        assert sign * inner.value <= sign * outer.value + allowance(wide, outer) + allowance(narrow, inner)


@every_case
def test_a_change_of_currency_unit_changes_only_the_unit(case):
    factor = 10 ** seeded(repr(case)).uniform(-4, 6)
    growth = factor ** unit_power(case.query)
    for before, after in zip(solved(case), ask(case.times(factor)), strict=True):
        assert after.value / growth == pytest.approx(before.value, rel=0, abs=2 * allowance(case, before))
        assert after.scale / growth == pytest.approx(before.scale, rel=1e-6)


@pytest.mark.parametrize("case", list(CASES.values())[1::4], ids=list(CASES)[1::4])
def test_an_answer_does_not_depend_on_what_was_asked_before_or_beside_it(case):
    generator = seeded(repr(case))
    name = case.query.name if isinstance(case.query.name, str) else "custom"
    before, beside = (replace(case, query=draw_query(generator, name, case.loss)) for _ in range(2))
    stranger = draw_case(generator, "any", "layer", TWO_MOMENTS)
    clear_cache()
    alone = []
    for side in SIDES:
        (bound,) = solve([(case.facts(), case.measure(), side)])
        alone.append((bound, math.isfinite(bound.value) and bound.distribution.rows()))
        clear_cache()
    ask(before)
    for (first, table), again in zip(alone, ask(stranger, beside, case)[-2:], strict=True):
        assert again.value == pytest.approx(first.value, rel=0, abs=allowance(case, first))
        if table:
            assert again.distribution.rows() == table
